//! Grids to tables: where the headers are, which rows are data, and what each column holds.

mod cells;
mod facts;
mod header;
mod labels;
pub(crate) mod roles;
mod rows;
pub(crate) mod statements;
mod summary_rows;
mod times;

use std::cell::RefCell;
use std::ops::Range;

pub(crate) use cells::{Coded, Labels, Numbers, Reading};
pub(crate) use facts::Facts;
pub(crate) use header::{Column, Schema};
pub(crate) use rows::find;
pub(crate) use times::Time;

use self::roles::Role;
use super::audit::{Audit, Decision, Fate, Fault, Kind, Origin};
use super::grid::{Sheet, Value, column_index, column_letter};
use super::reader::Ledger;
use super::rules::Rules;
use super::source::Source;
use crate::error::{Error, Result};
use crate::names::{any_among, key, suggestion};
use crate::note::some_of;

/// What a table is read with.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub(crate) sheet: &'a Sheet,
    /// The sheet's number in the audit.
    pub(crate) sheet_id: u32,
    /// The file and sheet, for messages.
    pub(crate) place: &'a str,
    /// Whether other sheets of the file hold tables too, so that this one's name may matter.
    pub(crate) among_others: bool,
    pub(crate) source: &'a Source,
    pub(crate) schema: &'a Schema,
    pub(crate) rules: &'a Rules,
}

pub(crate) struct Table<'a> {
    pub(crate) with: Setting<'a>,
    pub(crate) columns: Vec<Column>,
    pub(crate) header: Range<usize>,
    /// Positions in the sheet of the data rows. Methods take an index into this.
    pub(crate) rows: Vec<u32>,
    /// Positions of the rows that hold printed totals.
    pub(crate) totals: Vec<u32>,
    pub(crate) titles: Vec<String>,
    /// The lines under the last row.
    pub(crate) notes: Vec<String>,
    /// What titles and headings say, from each data row on.
    facts: Vec<(usize, Facts)>,
    /// What was decided about the table and why.
    pub(crate) decisions: RefCell<Vec<Decision>>,
}

impl Table<'_> {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn value(&self, row: usize, column: &Column) -> &Value {
        self.with.sheet.value(self.with.sheet.cell(self.rows[row] as usize, column.index))
    }

    pub(crate) fn row_number(&self, row: usize) -> u32 {
        self.with.sheet.number(self.rows[row] as usize)
    }

    pub(crate) fn origin(&self, row: usize) -> Origin {
        Origin { sheet: self.with.sheet_id, row: self.row_number(row), column: None }
    }

    pub(crate) fn header_origin(&self) -> Origin {
        Origin { sheet: self.with.sheet_id, row: self.with.sheet.number(self.header.start), column: None }
    }

    pub(crate) fn place_of_header(&self) -> String {
        format!("{}, row {}", self.with.place, self.header_origin().row)
    }

    pub(crate) fn place_of(&self, row: usize, column: &Column) -> String {
        format!("{}, row {}, column {}", self.with.place, self.row_number(row), column.label())
    }

    pub(crate) fn facts(&self, row: usize) -> &Facts {
        &self.facts[self.facts.partition_point(|(from, _)| *from <= row) - 1].1
    }

    /// The data rows in runs that share their facts.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = (Range<usize>, &Facts)> {
        let end = |i: usize| self.facts.get(i + 1).map_or(self.len(), |next| next.0);
        self.facts
            .iter()
            .enumerate()
            .map(move |(i, (from, facts))| (*from..end(i), facts))
            .filter(|(rows, _)| !rows.is_empty())
    }

    pub(crate) fn decide(
        &self,
        topic: &str,
        column: Option<&Column>,
        choice: impl Into<String>,
        evidence: impl Into<String>,
    ) {
        let (column, header) = column.map(|column| (column_letter(column.index), column.name.clone())).unzip();
        let decision = Decision {
            topic: topic.to_owned(),
            column,
            header,
            choice: choice.into(),
            evidence: evidence.into(),
            warns: None,
        };
        let mut decisions = self.decisions.borrow_mut();
        if !decisions.iter().any(|known| Decision { warns: None, ..known.clone() } == decision) {
            decisions.push(decision);
        }
    }

    /// A decision that the user should confirm.
    pub(crate) fn decide_aloud(&self, topic: &str, choice: impl Into<String>, warning: impl Into<String>) {
        let warning = warning.into();
        self.decide(topic, None, choice, &warning);
        let mut decisions = self.decisions.borrow_mut();
        decisions
            .iter_mut()
            .filter(|decision| decision.evidence == warning)
            .for_each(|decision| decision.warns = Some(Kind::Reading));
    }

    /// The column with this header, or else this letter.
    pub(crate) fn named(&self, name: &str) -> Result<Option<&Column>> {
        let wanted = key(name);
        let whole: Vec<&Column> = self.columns.iter().filter(|column| key(&column.name) == wanted).collect();
        let by_part = || {
            self.columns
                .iter()
                .filter(|column| column.parts.iter().any(|part| part.own && key(&part.text) == wanted))
                .collect()
        };
        let found = if whole.is_empty() { by_part() } else { whole };
        match found.as_slice() {
            [] => Ok(column_index(name).and_then(|index| self.columns.iter().find(|column| column.index == index))),
            [one] => Ok(Some(one)),
            several => Err(self.rivals(name, several)),
        }
    }

    pub(crate) fn rivals(&self, role: &str, columns: &[&Column]) -> Error {
        let labels = some_of(columns.iter().map(|column| column.label()));
        let remedy = format!(
            "Name the right one by header or letter: --map {role}=LETTER (columns = {{ {role} = \"LETTER\" }})."
        );
        Error::new(format!("more than one column could be the {role}: {labels}"), remedy).at(self.place_of_header())
    }

    pub(crate) fn no_column(&self, name: &str, remedy: &str) -> Error {
        let headers = || self.columns.iter().map(|column| column.name.as_str()).filter(|name| !name.is_empty());
        let remedy = format!(
            "{}{remedy} The headers are: {}.",
            suggestion(name, headers()),
            headers().take(30).collect::<Vec<_>>().join(", ")
        );
        Error::new(format!("there is no column \"{name}\""), remedy).at(self.place_of_header())
    }

    /// `Some` when a setting speaks of the role, holding `None` when it says that no column plays it.
    pub(crate) fn mapped(&self, role: &str) -> Result<Option<Option<&Column>>> {
        let Some(header) = self.with.source.columns.get(role) else { return Ok(None) };
        if header.is_empty() {
            return Ok(Some(None));
        }
        let column =
            self.named(header)?.ok_or_else(|| self.no_column(header, &format!("Correct the setting for {role}.")))?;
        self.decide("role", Some(column), role, "a setting");
        Ok(Some(Some(column)))
    }

    /// Whether a setting gives the column a role.
    pub(crate) fn is_mapped(&self, column: &Column) -> bool {
        let mut headers = self.with.source.columns.values().filter(|header| !header.is_empty());
        headers
            .any(|header| self.named(header).is_ok_and(|found| found.is_some_and(|found| found.index == column.index)))
    }

    /// As the header ranks, less what the group above it or the column beside it rules out.
    fn rank(&self, column: &Column, role: Role) -> Option<usize> {
        if [roles::ADULTS, roles::JUVENILES, roles::COUNT].contains(&role) && roles::speaks_of_the_dead(&column.words())
        {
            return None;
        }
        // Spanish has one word for length and longitude. Next to a latitude, and not in metres, it is the coordinate.
        let words = column.own_words();
        let is_beside =
            |other: &Column| other.index.abs_diff(column.index) == 1 && other.rank(roles::LATITUDE).is_some();
        let is_coordinate = words.first().is_some_and(|word| word == "longitud")
            && !any_among(words, "m metros mm cm ft transecto concha")
            && self.columns.iter().any(is_beside);
        if is_coordinate { (role == roles::LONGITUDE).then_some(0) } else { column.rank(role) }
    }

    pub(crate) fn column(&self, role: Role) -> Result<Option<&Column>> {
        if let Some(mapped) = self.mapped(role.name)? {
            return Ok(mapped);
        }
        let ranked: Vec<(usize, &Column)> = self
            .columns
            .iter()
            .filter_map(|column| Some((self.rank(column, role)?, column)))
            .filter(|(_, column)| !self.is_mapped(column))
            .collect();
        let best = ranked.iter().map(|(rank, _)| *rank).min();
        let found: Vec<&Column> =
            ranked.iter().filter(|(rank, _)| Some(*rank) == best).map(|(_, column)| *column).collect();
        match found.as_slice() {
            [] => Ok(None),
            [column] => {
                self.decide("role", Some(column), role.name, "its header");
                Ok(Some(column))
            }
            several => Err(self.rivals(role.name, several)),
        }
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        !matches!(self.column(role), Ok(None))
    }

    pub(crate) fn require(&self, role: Role) -> Result<&Column> {
        let remedy = || format!("Add it, or name it: --map {0}=HEADER (columns = {{ {0} = \"HEADER\" }}).", role.name);
        self.column(role)?.ok_or_else(|| self.no_column(role.name, &remedy()))
    }

    /// A line of text with more cells than its header, as an unquoted 1,268.5 gives, has its values in the wrong columns.
    #[inline]
    pub(crate) fn check_shape(&self, row: usize) -> std::result::Result<(), Fault> {
        let sheet = self.with.sheet;
        if sheet.fields(self.rows[row] as usize) <= sheet.fields(self.header.start)
            && sheet.row(self.rows[row] as usize).len() <= sheet.fields(self.header.start)
        {
            return Ok(());
        }
        let expected = self.header.clone().map(|header| sheet.fields(header)).max().unwrap_or(0);
        let found = sheet.row(self.rows[row] as usize).len();
        let padded_alike = || sheet.fields(self.rows[0] as usize).min(sheet.fields(self.rows[self.len() - 1] as usize));
        let shifted = sheet.fields(self.rows[row] as usize) > expected.max(padded_alike()) && found == expected;
        if sheet.separator.is_none() || (found <= expected && !shifted) {
            return Ok(());
        }
        let message = format!(
            "the row has more cells than the header's {expected}; put quotes around any value that holds the separator"
        );
        Err(Fault { column: None, kind: Kind::ExtraCells, message })
    }

    /// Whether this is lambi's own table of cleaned landings, in which every row is data and none is a duplicate.
    pub(crate) fn is_cleaned(&self) -> bool {
        self.columns.len() > 10
            && ["as_recorded", "source_row"].iter().all(|name| self.columns.iter().any(|column| column.name == *name))
    }

    pub(crate) fn plays_a_role(&self, column: &Column) -> bool {
        let letter = Some(column_letter(column.index));
        self.decisions.borrow().iter().any(|decision| decision.topic == "role" && decision.column == letter)
    }

    /// A fault as an error, for tables that cannot do without any of their rows.
    pub(crate) fn refuse(&self, row: usize, fault: Fault) -> Error {
        let column = fault.column.map(|(index, name)| format!(", column {} \"{name}\"", column_letter(index.into())));
        Error::new(fault.message, "").at(format!(
            "{}, row {}{}",
            self.with.place,
            self.row_number(row),
            column.unwrap_or_default()
        ))
    }

    /// As `collect`, passing over the rows of grounds that are left out.
    pub(crate) fn collect_on_grounds<T>(
        &self,
        ledger: &mut Ledger,
        grounds: &[Option<u32>],
        read: impl FnMut(usize) -> std::result::Result<T, Fault>,
    ) -> Vec<T> {
        self.collect_some_on_grounds(0..self.len(), ledger, grounds, read)
    }

    pub(crate) fn collect_some_on_grounds<T>(
        &self,
        rows: impl IntoIterator<Item = usize>,
        ledger: &mut Ledger,
        grounds: &[Option<u32>],
        read: impl FnMut(usize) -> std::result::Result<T, Fault>,
    ) -> Vec<T> {
        let (admitted, left_out): (Vec<usize>, Vec<usize>) =
            rows.into_iter().partition(|&row| ledger.admits(grounds[row], self, row));
        left_out.into_iter().for_each(|row| ledger.audit.record(self.origin(row), Fate::LeftOut));
        self.collect_rows(admitted, &mut ledger.audit, read)
    }

    /// Reads each data row, and records its fate.
    pub(crate) fn collect<T>(
        &self,
        audit: &mut Audit,
        read: impl FnMut(usize) -> std::result::Result<T, Fault>,
    ) -> Vec<T> {
        self.collect_rows(0..self.len(), audit, read)
    }

    pub(crate) fn collect_rows<T>(
        &self,
        rows: impl IntoIterator<Item = usize>,
        audit: &mut Audit,
        mut read: impl FnMut(usize) -> std::result::Result<T, Fault>,
    ) -> Vec<T> {
        let mut kept = Vec::with_capacity(self.len());
        audit.fates.reserve(self.len() + 100);
        for row in rows {
            match self.check_shape(row).and_then(|()| read(row)) {
                Ok(record) => {
                    audit.record(self.origin(row), Fate::Kept);
                    kept.push(record);
                }
                Err(fault) => audit.set_aside(self.origin(row), fault),
            }
        }
        kept
    }
}
