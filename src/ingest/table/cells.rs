//! A column's cells as labels or numbers. Each distinct cell is read once.

use rustc_hash::FxHashMap;

use super::{Column, Table, roles};
use crate::error::{Error, Result};
use crate::ingest::audit::{Fault, Kind};
use crate::ingest::grid::{Cell, Value};
use crate::ingest::source::Decimal;
use crate::ingest::values::{self, number};
use crate::limits;
use crate::names::{Names, among, words};

/// One value for each data row, stored once for each distinct cell.
#[derive(Debug, Clone)]
pub(crate) struct Coded<T> {
    pub(crate) values: Vec<T>,
    /// For each value, its first row and how many rows have it.
    pub(crate) uses: Vec<(usize, usize)>,
    codes: Vec<u32>,
}

impl<T> Coded<T> {
    pub(crate) fn get(&self, row: usize) -> &T {
        &self.values[self.codes[row] as usize]
    }

    pub(crate) fn map<U>(self, mut read: impl FnMut(T, (usize, usize)) -> U) -> Coded<U> {
        let values = self.values.into_iter().zip(&self.uses).map(|(value, uses)| read(value, *uses)).collect();
        Coded { values, uses: self.uses, codes: self.codes }
    }

    /// Each value with its first row.
    pub(crate) fn distinct(&self) -> impl Iterator<Item = (&T, usize)> + Clone {
        self.values.iter().zip(self.uses.iter().map(|uses| uses.0))
    }
}

/// Numbers in a `Names`; `None` where a cell is blank or missing.
pub(crate) type Labels = Coded<Option<u32>>;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Reading {
    Number { value: f64, suffix: Box<str>, covered: bool },
    Blank,
    Missing,
    Dash,
    Unreadable,
}

pub(crate) struct Numbers<'t> {
    table: &'t Table<'t>,
    pub(crate) column: &'t Column,
    pub(crate) readings: Coded<Reading>,
}

impl<'t> Table<'t> {
    pub(crate) fn cells(&self, column: &Column) -> Coded<Cell> {
        let mut coded = Coded { values: Vec::new(), uses: Vec::new(), codes: Vec::with_capacity(self.len()) };
        // A list is faster than a map, unless the sheet has far more values than this table has rows.
        let distinct = self.with.sheet.values().len();
        let mut listed = vec![u32::MAX; if distinct < 16 * self.len() { distinct } else { 0 }];
        let mut mapped: FxHashMap<Cell, u32> = FxHashMap::default();
        for (i, &row) in self.rows.iter().enumerate() {
            let cell = self.with.sheet.cell(row as usize, column.index);
            let code = match listed.get_mut(cell.id()).filter(|_| !cell.is_covered()) {
                Some(code) => code,
                None => mapped.entry(cell).or_insert(u32::MAX),
            };
            if *code == u32::MAX {
                *code = coded.values.len() as u32;
                coded.values.push(cell);
                coded.uses.push((i, 0));
            }
            coded.uses[*code as usize].1 += 1;
            coded.codes.push(*code);
        }
        coded
    }

    /// `None` where a cell is blank or missing.
    pub(crate) fn texts(&self, column: &Column) -> Coded<Option<String>> {
        let present = |text: &String| !values::is_dash(text) && !values::is_missing(text);
        self.cells(column).map(|cell, _| Some(self.with.sheet.value(cell).to_string()).filter(present))
    }

    pub(crate) fn labels(&self, column: &Column, names: &mut Names) -> Labels {
        self.texts(column).map(|text, (_, uses)| Some(names.add(&text?, uses)))
    }

    /// Each row's ground: from its column, or else a site, a heading, a title, the sheet's name or the setting.
    pub(crate) fn grounds(&self, role: roles::Role, names: &mut Names) -> Result<Vec<Option<u32>>> {
        let setting = self.with.source.ground.as_ref();
        let column = self.column(role)?;
        let is_named = |name: &String| {
            let all = words(name);
            !among(&all.concat(), "unassigned unknown desconocido inconnu total")
                && (!roles::means_everywhere(&all) || self.with.rules.grounds.find(name).is_some())
        };
        let cells = column
            .map(|column| self.texts(column).map(|text, (_, uses)| Some(names.add(&text.filter(is_named)?, uses))));
        // A site is a ground only by alias, unless nothing else names one.
        let nothing_else =
            column.is_none() && setting.is_none() && self.stretches().all(|(_, facts)| facts.ground.is_none());
        let site_column = if self.with.schema.roles.contains(&roles::SITE) { self.column(roles::SITE)? } else { None };
        let site = |text: String, uses| {
            if nothing_else { Some(names.add(&text, uses)) } else { self.with.rules.grounds.find(&text) }
        };
        let mut site = site;
        let sites = site_column.map(|column| self.texts(column).map(|text, (_, uses)| site(text?, uses)));
        let mut grounds = Vec::with_capacity(self.len());
        for (rows, facts) in self.stretches() {
            let is_listed = |name: &&String| self.with.rules.grounds.find(name).is_some();
            let outranked = column.is_some() || (facts.ground_is_weak && setting.is_some());
            let said = facts.ground.as_ref().filter(|name| !outranked || (is_listed(name) && column.is_none()));
            if let Some(name) = said.filter(|name| !is_listed(name)) {
                let warning = format!(
                    "the ground \"{name}\" is taken from the sheet's name or a heading; if it is no ground, use --sheet-names ignore or --header-row"
                );
                self.decide_aloud("ground", name, warning);
            }
            let mut fallback = None;
            for row in rows {
                let own = [&cells, &sites].into_iter().flatten().find_map(|labels| *labels.get(row));
                grounds.push(own.or_else(|| *fallback.get_or_insert_with(|| Some(names.add(said.or(setting)?, 1)))));
            }
        }
        Ok(grounds)
    }

    pub(crate) fn number_column(&'t self, column: &'t Column) -> Result<Numbers<'t>> {
        Ok(self.numbers(&[column])?.remove(0))
    }

    /// Columns that share a decimal mark, which their cells settle together.
    pub(crate) fn numbers(&'t self, columns: &[&'t Column]) -> Result<Vec<Numbers<'t>>> {
        let sheet = self.with.sheet;
        let scan = |column: &&Column| {
            self.cells(column).map(|cell, _| (cell, sheet.value(cell).text().and_then(number::scan)))
        };
        let scanned: Vec<Coded<(Cell, Option<number::Written>)>> = columns.iter().map(scan).collect();
        let first = |test: &dyn Fn(&number::Written) -> bool| {
            let mut all = columns
                .iter()
                .zip(&scanned)
                .flat_map(|(column, coded)| coded.distinct().map(move |(read, row)| (read, row, *column)));
            all.find(|((_, written), ..)| written.as_ref().is_some_and(test)).map(|(_, row, column)| (row, column))
        };
        let shown = |(row, column): (usize, &Column)| {
            format!("\"{}\" in row {}", self.value(row, column), self.row_number(row))
        };
        let [point, comma] =
            [Decimal::Point, Decimal::Comma].map(|mark| first(&|written| written.evidence() == Some(mark)));
        const REMEDY: &str =
            "Say which mark is the decimal one: --decimal point or --decimal comma (decimal = \"point\").";
        let mark = match (self.with.source.decimal, point, comma, first(&number::Written::is_ambiguous)) {
            (Some(mark), ..) => Some((mark, "a setting".to_owned())),
            (None, Some(point), None, _) => Some((Decimal::Point, shown(point))),
            (None, None, Some(comma), _) => Some((Decimal::Comma, shown(comma))),
            (None, Some(point), Some(comma), Some(unclear)) => {
                let message = format!(
                    "{} and {} contradict each other, so {} cannot be read",
                    shown(point),
                    shown(comma),
                    shown(unclear)
                );
                return Err(Error::new(message, REMEDY).at(self.place_of(unclear.0, unclear.1)));
            }
            (None, Some(point), Some(comma), None) => {
                self.decide_aloud(
                    "decimal",
                    "both",
                    format!("both decimal marks are used: {} and {}", shown(point), shown(comma)),
                );
                None
            }
            (None, None, None, Some((row, column))) => {
                // Where commas part the cells, nobody writes thousands with points.
                let has_comma = |coded: &Coded<(Cell, _)>| {
                    coded.values.iter().any(|(cell, _)| sheet.value(*cell).to_string().contains(','))
                };
                if sheet.separator != Some(b',') || scanned.iter().any(has_comma) {
                    let message = format!(
                        "the number \"{}\" may have a decimal or a thousands mark, and no other cell shows which",
                        self.value(row, column)
                    );
                    return Err(Error::new(message, REMEDY).at(self.place_of(row, column)));
                }
                Some((Decimal::Point, "commas part the cells".to_owned()))
            }
            (None, None, None, None) => None,
        };
        if let Some((mark, evidence)) = &mark {
            self.decide("decimal", None, format!("{mark:?}").to_lowercase(), evidence);
        }
        let mark = mark.map(|(mark, _)| mark);
        let read = |(cell, written): (Cell, Option<number::Written>), _| {
            let number = |value: f64, suffix: &str| Reading::Number {
                value: value + 0.0,
                suffix: suffix.into(),
                covered: cell.is_covered(),
            };
            match sheet.value(cell) {
                Value::Blank => Reading::Blank,
                Value::Number(value) if value.abs() < limits::NUMBER => number(*value, ""),
                Value::Text(text) if values::is_dash(text) => Reading::Dash,
                Value::Text(text) if values::is_missing(text) => Reading::Missing,
                _ => written
                    .and_then(|written| Some(number(written.value(mark)?, &written.suffix)))
                    .unwrap_or(Reading::Unreadable),
            }
        };
        Ok(columns
            .iter()
            .zip(scanned)
            .map(|(column, coded)| Numbers { table: self, column, readings: coded.map(read) })
            .collect())
    }

    /// Columns of plain measurements. A unit typed in the cells must be the header's, or the same in all.
    pub(crate) fn measures<const N: usize>(
        &'t self,
        columns: [Option<&'t Column>; N],
    ) -> Result<[Option<Numbers<'t>>; N]> {
        let present: Vec<&Column> = columns.iter().flatten().copied().collect();
        // A column that cannot settle its mark alone may be settled by its neighbours.
        let apart: Result<Vec<Numbers>> = present.iter().map(|column| self.number_column(column)).collect();
        let mut read = apart.or_else(|_| self.numbers(&present))?.into_iter().map(Numbers::with_one_unit);
        Ok(columns.map(|column| column.and_then(|_| read.next())))
    }

    pub(crate) fn fault(&self, row: usize, column: &Column, kind: Kind, complaint: &str) -> Fault {
        let found: String = self.value(row, column).to_string().chars().take(60).collect();
        let message = if found.is_empty() {
            format!("the cell is blank; {complaint}")
        } else {
            format!("found \"{found}\"; {complaint}")
        };
        Fault { column: Some((column.index as u16, column.name.clone())), kind, message }
    }
}

impl Numbers<'_> {
    fn with_one_unit(mut self) -> Self {
        let header = self.column.words().concat();
        let suffix = |reading: &Reading| {
            if let Reading::Number { suffix, .. } = reading { Some(words(suffix).concat()) } else { None }
        };
        let is_plain = |reading: &Reading| !matches!(reading, Reading::Number { suffix, .. } if !suffix.is_empty());
        if self.readings.values.iter().all(is_plain) {
            return self;
        }
        let first = self.readings.values.iter().find_map(suffix);
        let alike = self.readings.values.len() > 1
            && self.readings.values.iter().filter_map(suffix).all(|found| Some(found) == first);
        let header_has_unit = self.column.words().len() > 1;
        for reading in self.readings.values.iter_mut().filter(|reading| !is_plain(reading)) {
            let fits =
                |found: String| !found.is_empty() && if header_has_unit { header.ends_with(&found) } else { alike };
            if !suffix(reading).is_some_and(fits) {
                *reading = Reading::Unreadable;
            }
        }
        self
    }

    pub(crate) fn fault(&self, row: usize, kind: Kind, complaint: &str) -> Fault {
        self.table.fault(row, self.column, kind, complaint)
    }

    pub(crate) fn optional(&self, row: usize) -> std::result::Result<Option<f64>, Fault> {
        match self.readings.get(row) {
            Reading::Number { value, .. } => Ok(Some(*value)),
            Reading::Blank | Reading::Missing | Reading::Dash => Ok(None),
            Reading::Unreadable => Err(self.fault(row, Kind::UnreadableNumber, "write a number")),
        }
    }

    /// Missing, or zero and above.
    pub(crate) fn amount(&self, row: usize) -> std::result::Result<Option<f64>, Fault> {
        match self.optional(row)? {
            Some(value) if value < 0.0 => Err(self.fault(row, Kind::Negative, "write a number that is not negative")),
            value => Ok(value),
        }
    }

    pub(crate) fn required(&self, row: usize) -> std::result::Result<f64, Fault> {
        self.amount(row)?.ok_or_else(|| self.fault(row, Kind::MissingValue, "write a number, or 0 for none"))
    }

    pub(crate) fn positive(&self, row: usize) -> std::result::Result<f64, Fault> {
        Some(self.required(row)?)
            .filter(|&value| value > 1e-12)
            .ok_or_else(|| self.fault(row, Kind::MissingValue, "write a number above 0"))
    }
}
