//! The one reader: files to tables, with an audit. Each kind of record says only what to do with a table.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::accounting::{account_for_the_rest, describe};
use super::audit::{Audit, Fate, Kind, Origin, Severity, SheetRecord};
use super::corrections::Corrections;
use super::files::{self, Input};
use super::grid::{self, Sheet};
use super::rules::Rules;
use super::soundness::{check_whole, is_only_a_header, is_unread_sibling, no_table, repeat_dittos};
use super::source::Source;
use super::table::{self, Schema, Setting, Table};
use crate::error::{Error, Result};
use crate::limits;
use crate::names::{Names, key, suggestion};
use crate::note::some_of;

pub(crate) struct Reader {
    rules: Rules,
    /// Relative paths start here.
    base: PathBuf,
    /// Files that a glob must pass over, because an earlier run wrote them.
    pub(crate) outputs: Vec<PathBuf>,
    pub(crate) corrections: Corrections,
    pub(crate) inputs: Vec<Input>,
    /// Whether inputs need their digests even when there is no file to compare them with.
    pub(crate) keeps_digests: bool,
    pub(crate) ledger: Ledger,
    /// Tables already read, by file content, so that none counts twice.
    seen: BTreeMap<String, String>,
}

/// What readers of records write to.
#[derive(Default)]
pub(crate) struct Ledger {
    pub(crate) audit: Audit,
    pub(crate) grounds: Names,
    /// Everything that stops the run, gathered so that one pass shows it all.
    pub(crate) stops: Vec<Error>,
    refused_grounds: FxHashSet<u32>,
}

impl Ledger {
    /// Stops the run, at the table where the matter arose.
    pub(crate) fn ask(&mut self, table: &Table, question: Error) {
        let question = question.at(table.place_of_header());
        let questions = &mut self.audit.sheets[table.with.sheet_id as usize].questions;
        if !questions.iter().any(|asked| asked.message == question.message) {
            questions.push(question.clone());
            self.stops.push(question);
        }
    }

    /// Whether rows of this ground count. A ground that is neither listed nor left out on purpose stops the run.
    pub(crate) fn admits(&mut self, ground: Option<u32>, table: &Table, row: usize) -> bool {
        let (rules, Some(id)) = (table.with.rules, ground) else { return true };
        if self.grounds.is_fixed(id) {
            return true;
        }
        let name = self.grounds.name(id);
        if rules.leaves_out(name) {
            return false;
        }
        if rules.only_listed && self.refused_grounds.insert(id) {
            let hint = suggestion(name, rules.grounds.all().map(|(_, listed)| listed));
            let remedy = format!(
                "{hint}Add it to [[grounds]] or to a ground's aliases, or name it in leave_out_grounds under [cleaning]."
            );
            let place = format!("{}, row {}", table.with.place, table.row_number(row));
            self.ask(table, Error::new(format!("the ground \"{name}\" is not in the pipeline"), remedy).at(place));
        }
        true
    }
}

impl Reader {
    pub(crate) fn new(rules: Rules, base: &Path) -> Self {
        let ledger = Ledger { grounds: rules.grounds.clone(), ..Ledger::default() };
        let (outputs, inputs, corrections, seen) = Default::default();
        Self { rules, base: base.to_owned(), outputs, corrections, inputs, keeps_digests: false, ledger, seen }
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    pub(crate) fn finds(&self, name: &str) -> bool {
        self.base.join(name).exists()
    }

    /// Reads a file that is not a table, such as a logo, and lists it among the inputs.
    pub(crate) fn attach(&mut self, name: &str) -> Result<Vec<u8>> {
        let path = self.base.join(name);
        let bytes = grid::read_bytes(&path, limits::SETTINGS_BYTES)?;
        self.list(Input { name: name.replace('\\', "/"), path, sha256: files::digest(&bytes) });
        Ok(bytes)
    }

    fn list(&mut self, input: Input) {
        if !self.inputs.iter().any(|listed| listed.name == input.name) {
            self.inputs.push(input);
        }
    }

    /// Calls `read` for each table that `fits`, and stops if any fails.
    pub(crate) fn each_table(
        &mut self,
        source: &Source,
        schema: &Schema,
        fits: impl Fn(&Table) -> bool,
        mut read: impl FnMut(&mut Ledger, &Table) -> Result<()>,
    ) -> Result<()> {
        self.each_file(source, schema, fits, |ledger, tables| {
            for table in tables {
                if let Err(question) = read(ledger, table) {
                    ledger.ask(table, question);
                }
            }
        })
    }

    /// Calls `read` with the tables of each file that `fits`. It goes on past a fault, and returns them all together.
    pub(crate) fn each_file(
        &mut self,
        source: &Source,
        schema: &Schema,
        fits: impl Fn(&Table) -> bool,
        mut read: impl FnMut(&mut Ledger, &[&Table]),
    ) -> Result<()> {
        let known = || schema.roles.iter().map(|role| role.name).chain(schema.named.iter().map(String::as_str));
        if let Some(role) = source.columns.keys().find(|role| !known().any(|known| known == *role)) {
            let remedy =
                format!("{}The roles are: {}.", suggestion(role, known()), known().collect::<Vec<_>>().join(", "));
            return Err(Error::new(format!("\"{role}\" is not a role of a column of {}", schema.holds), remedy));
        }
        if source.header_rows == Some(0) || source.header_row == Some(0) {
            return Err(Error::new("the header's row or height is 0", "Count from 1: a table needs a header."));
        }
        let mut passed = Vec::new();
        let found = files::expand(&source.files, &self.base, &self.outputs, &mut passed)?;
        if !passed.is_empty() {
            let message = format!(
                "lambi wrote these files, so a pattern passes over them; name one in full to read it: {}",
                some_of(&passed)
            );
            self.ledger.audit.warn(None, Kind::Skipped, message);
        }
        let first_problem = self.ledger.audit.problems.len();
        let (needs_digest, mut unseen_sheets) = (self.keeps_digests || found.len() > 1, source.sheets.clone());
        let mut sheet_names = Vec::new();
        for (name, path) in found {
            let opened = grid::read_bytes(&path, limits::FILE_BYTES).and_then(|bytes| {
                let sha256 = if needs_digest { files::digest(&bytes) } else { name.clone() };
                self.list(Input { name: name.clone(), path, sha256: sha256.clone() });
                Ok((sha256, grid::sheets(bytes, source)?))
            });
            let outcome = opened.and_then(|(digest, mut sheets)| {
                sheet_names.extend(sheets.iter().filter_map(|sheet| sheet.name.clone()));
                let is_named =
                    |sheet: &Sheet, wanted: &String| sheet.name.as_ref().is_none_or(|name| key(name) == key(wanted));
                unseen_sheets.retain(|wanted| !sheets.iter().any(|sheet| is_named(sheet, wanted)));
                sheets.retain(|sheet| {
                    source.sheets.is_empty() || source.sheets.iter().any(|wanted| is_named(sheet, wanted))
                });
                if schema.may_be_empty && sheets.iter().all(is_only_a_header) {
                    return Ok(());
                }
                self.read_sheets(&name, &digest, sheets, (source, schema), &fits, &mut read)
            });
            self.ledger.stops.extend(outcome.err().map(|error| error.at(&name)));
        }
        for wanted in unseen_sheets.iter().filter(|_| !sheet_names.is_empty()) {
            let remedy = format!(
                "{}The sheets are: {}.",
                suggestion(wanted, sheet_names.iter().map(String::as_str)),
                some_of(&sheet_names)
            );
            self.ledger
                .stops
                .push(Error::new(format!("there is no sheet \"{wanted}\""), remedy).at(source.files.join(", ")));
        }
        if self.rules.strict {
            let set_aside = self.ledger.audit.problems[first_problem..]
                .iter()
                .filter(|problem| problem.severity == Severity::Error);
            let remedy = "Correct it, or run without --strict to set such rows aside.";
            self.ledger.stops.extend(set_aside.take(50).map(|problem| problem.as_error(remedy)));
        }
        Error::all(std::mem::take(&mut self.ledger.stops))
    }

    fn read_sheets(
        &mut self,
        file: &str,
        digest: &str,
        mut sheets: Vec<Sheet>,
        (source, schema): (&Source, &Schema),
        fits: &impl Fn(&Table) -> bool,
        read: &mut impl FnMut(&mut Ledger, &[&Table]),
    ) -> Result<()> {
        let audit = &mut self.ledger.audit;
        let (first_id, first_fate) = (audit.sheets.len() as u32, audit.fates.len());
        let mut excluded = Vec::new();
        for sheet in &mut sheets {
            let (tables, questions) = Default::default();
            audit.sheets.push(SheetRecord {
                file: file.to_owned(),
                sheet: sheet.name.clone(),
                holds: schema.holds,
                tables,
                questions,
            });
            excluded.push(self.corrections.apply(file, sheet, audit)?);
            repeat_dittos(sheet)?;
        }
        let places: Vec<String> = audit.sheets[first_id as usize..].iter().map(SheetRecord::place).collect();
        let among_others = sheets.iter().filter(|sheet| sheet.values().any(|(_, is_figure)| is_figure)).count() > 1;
        let setting = |i: usize| Setting {
            sheet: &sheets[i],
            sheet_id: first_id + i as u32,
            place: &places[i],
            among_others,
            source,
            schema,
            rules: &self.rules,
        };
        let all: Vec<Table> = (0..sheets.len()).flat_map(|i| table::find(setting(i), &excluded[i])).collect();
        let (fitting, skipped): (Vec<&Table>, Vec<&Table>) = all.iter().partition(|table| fits(table));
        if fitting.is_empty() && (source.sheets.is_empty() || !sheets.is_empty()) {
            return Err(no_table(schema, all.first()));
        }
        for (i, sheet) in sheets.iter().enumerate().filter(|_| source.sheets.is_empty()) {
            if is_unread_sibling(sheet, &fitting) {
                let nearest = all.iter().find(|table| table.with.sheet_id == first_id + i as u32);
                let mut error = no_table(schema, nearest).at(&places[i]);
                error.remedy += " To pass over the sheet, name the others with --sheet (sheets).";
                self.ledger.stops.push(error);
            }
        }
        let mut tables = Vec::new();
        for &table in &fitting {
            check_whole(table)?;
            let identity = format!(
                "{digest} {} {:?} {:?} {} {:?} {:?} {:?}",
                schema.holds,
                table.with.sheet.name,
                table.header,
                table.columns[0].index,
                source.columns,
                source.wide,
                source.years
            );
            match self.seen.get(&identity) {
                Some(earlier) => {
                    let message = format!("this is the same as {earlier}, and is counted once");
                    audit.warn(Some(Origin { row: 0, ..table.header_origin() }), Kind::Skipped, message);
                    (0..table.len()).for_each(|row| audit.record(table.origin(row), Fate::Duplicate));
                }
                None => tables.push(table),
            }
            self.seen.entry(identity).or_insert_with(|| table.with.place.to_owned());
        }
        let stops_before = self.ledger.stops.len();
        read(&mut self.ledger, &tables);
        let audit = &mut self.ledger.audit;
        fitting.iter().for_each(|table| describe(table, audit));
        for (i, sheet) in sheets.iter().enumerate() {
            let id = first_id + i as u32;
            let unread: Vec<&Table> = skipped.iter().copied().filter(|table| table.with.sheet_id == id).collect();
            let read: Vec<&Table> = fitting.iter().copied().filter(|table| table.with.sheet_id == id).collect();
            account_for_the_rest(audit, first_fate, (id, sheet), (&read, &unread), &excluded[i], schema);
        }
        let mut fates = audit.fates[first_fate..].iter().map(|(_, fate)| *fate);
        if self.ledger.stops.len() == stops_before
            && !tables.is_empty()
            && !fates.any(|fate| matches!(fate, Fate::Kept | Fate::Duplicate | Fate::LeftOut))
        {
            let first = audit.problems.iter().find(|problem| {
                problem.severity == Severity::Error && problem.origin.is_some_and(|origin| origin.sheet >= first_id)
            });
            let records = audit.sheets[first_id as usize..].iter().flat_map(|sheet| &sheet.tables);
            let of_title = records.flat_map(|table| &table.decisions).find(|decision| decision.topic == "title");
            let remedy = match (first, of_title) {
                (Some(problem), _) => format!("The first fault: {problem}."),
                (_, Some(decision)) => format!("The cause: {}.", decision.evidence),
                _ => {
                    "If its rows are queen conch under another name, add that: --species NAME (species in [cleaning])."
                        .to_owned()
                }
            };
            return Err(Error::new(format!("there is not one usable row of {}", schema.holds), remedy));
        }
        Ok(())
    }
}
