//! What a weight is a weight of: its species, unit and grade, from the cells beside it and what stands above.

use super::layout::Layout;
use crate::error::{Error, Result};
use crate::ingest::audit::{Fate, Fault, Kind};
use crate::ingest::table::{Coded, Column, Table, roles, statements};
use crate::ingest::values::{grade, species, unit};
use crate::names::{among, any_among, key, words};
use crate::note::some_of;

/// Not "cancelado", which on a receipt means paid.
const VOID: &str = "void voided cancelled canceled anulado anulada annule annulee";
/// Columns whose words are about something other than the row's catch.
const ASIDE: &str = "payment pago paiement cheque check licence license licencia permit permiso permis target objetivo cible \
    per por par by clerk initials water agua eau";

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Catch {
    Conch,
    Unnamed,
    Other(Fate, String),
}

/// The columns that say what was caught and how it was weighed.
pub(super) struct Describing<'t> {
    pub(super) species: Option<(&'t Column, Coded<Catch>)>,
    pub(super) has_other_species: bool,
    products: Vec<Coded<Option<String>>>,
    pub(super) unit: Option<(&'t Column, Coded<Option<String>>)>,
    pub(super) grade: Option<(&'t Column, Coded<Option<String>>)>,
    /// Columns that mark some rows as cancelled.
    voids: Vec<(&'t Column, Coded<bool>)>,
    /// Whether a title about values or numbers of boats can be believed over the columns.
    is_bare_of_units: bool,
    is_by_day: bool,
}

/// The columns that play no role and hold only a few different words, with those words.
fn spare_columns<'t>(table: &'t Table) -> Vec<(&'t Column, Coded<Option<String>>)> {
    const MOST_WORDS: usize = 200;
    let sheet = table.with.sheet;
    let has_role = |column: &Column| table.with.schema.roles.iter().any(|role| column.rank(*role).is_some());
    let is_spare = |column: &&Column| {
        let is_wordy = || {
            let cells = table.cells(column).values;
            cells.len() <= MOST_WORDS && cells.iter().any(|&cell| !cell.is_blank() && !sheet.is_figure(cell))
        };
        !table.plays_a_role(column)
            && !table.is_mapped(column)
            && !has_role(column)
            && !any_among(column.own_words(), ASIDE)
            && is_wordy()
    };
    table.columns.iter().filter(is_spare).map(|column| (column, table.texts(column))).collect()
}

/// How many rows hold a text that passes the test.
fn rows_with(texts: &Coded<Option<String>>, test: impl Fn(&str) -> bool) -> usize {
    let passing = texts.values.iter().zip(&texts.uses).filter(|(text, _)| text.as_deref().is_some_and(&test));
    passing.map(|(_, uses)| uses.1).sum()
}

/// A remark such as "weighed in shell" changes no figure, but perhaps it should.
fn warn_of_remarks(table: &Table, column: &Column, texts: &Coded<Option<String>>) {
    let speaks = |(text, row): (&Option<String>, usize)| {
        let (unit, grade) = statements::named(text.as_ref()?, table.with.rules);
        unit.or(grade).map(|_| format!("\"{}\" in row {}", table.value(row, column), table.row_number(row)))
    };
    let found: Vec<String> = texts.distinct().filter_map(speaks).collect();
    if !found.is_empty() {
        let warning = format!("column {} is not used, but names a unit or a grade: {}", column.label(), some_of(found));
        table.decide_aloud("remark", "noted", warning);
    }
}

impl<'t> Describing<'t> {
    pub(super) fn of(table: &'t Table, layout: &Layout) -> Result<Self> {
        let rules = table.with.rules;
        let apart = |role| {
            Ok::<_, Error>(
                table
                    .column(role)?
                    .filter(|column| layout.weights.iter().all(|weight| weight.column.index != column.index)),
            )
        };
        let (mut named, mut graded, product) = (apart(roles::SPECIES)?, apart(roles::GRADE)?, apart(roles::PRODUCT)?);
        // "Product" heads species in some files and grades in others.
        let holds = |column: &&Column, test: &dyn Fn(&str) -> bool| {
            table.texts(column).values.iter().flatten().any(|text| test(text))
        };
        let is_conch = |text: &str| rules.species.is_conch(text) || rules.species.grade_beside_name(text).is_some();
        let is_species = |text: &str| is_conch(text) || species::mentions_other(&words(text));
        named = named.or(product.filter(|column| holds(column, &is_species)));
        let is_grade = |text: &str| rules.grades.require(text).is_ok() || grade::unsettled(&words(text)).is_some();
        // "State" is also Puerto Rico.
        let is_a_region = |column: &&Column| {
            any_among(column.own_words(), "state estado etat") && !table.is_mapped(column) && !holds(column, &is_grade)
        };
        graded =
            graded.filter(|column| !is_a_region(column)).or(product
                .filter(|column| named.is_none_or(|named| named.index != column.index) && holds(column, &is_grade)));
        // Under a header such as "Type" or "U/M", only the cells show what a column is.
        let spare = spare_columns(table);
        let by_cells = |role: &str, fits: &dyn Fn(&Coded<Option<String>>) -> bool| {
            let (column, _) = spare
                .iter()
                .find(|(_, texts)| fits(texts))
                .filter(|_| !table.with.source.columns.contains_key(role))?;
            table.decide("role", Some(column), role, "its cells");
            let warning = format!(
                "column {} is read as the {role}, from its cells; if it is not, use --map {role}=",
                column.label()
            );
            table.decide_aloud(&format!("{role} column"), role, warning);
            Some(*column)
        };
        let only = |texts: &Coded<Option<String>>, test: &dyn Fn(&str) -> bool| {
            rows_with(texts, test) > 0 && rows_with(texts, |text| !test(text)) == 0
        };
        named = named.or_else(|| {
            let is_headed = layout.weights.iter().all(|weight| species::mentions_conch(&weight.column.words()));
            by_cells("species", &|texts| {
                !is_headed && rows_with(texts, is_conch) > 0 && 2 * rows_with(texts, is_species) > table.len()
            })
        });
        graded = graded.or_else(|| {
            let has_a_word = |text: &str| text.contains(char::is_alphabetic);
            by_cells("grade", &|texts| {
                only(texts, &|text| rules.grades.require(text).is_ok()) && rows_with(texts, has_a_word) > 0
            })
        });
        let is_mass =
            |text: &str| rules.units.parse(text).and_then(|unit| unit.name).is_some_and(|name| unit::is_mass(&name));
        let unit = apart(roles::UNIT)?.or_else(|| {
            by_cells("unit", &|texts| only(texts, &is_mass) && rows_with(texts, |text| text.len() > 1) > 0)
        });
        // FAO writes "Tonnes - live weight".
        let in_units =
            unit.map(|column| (column, table.texts(column).map(|text, _| rules.grades.mentioned(&words(&text?)))));
        let in_units = in_units.filter(|(_, grades)| grades.values.iter().any(Option::is_some));
        let without_grade = |text: Option<String>, _| {
            let (text, all) = text.map(|text| (text.clone(), words(&text)))?;
            let of_unit: Vec<&str> = all.iter().map(String::as_str).filter(|word| unit::is_unit_word(word)).collect();
            Some(if rules.grades.mentioned(&all).is_some() { of_unit.join(" ") } else { text })
        };
        spare
            .iter()
            .filter(|(column, _)| !table.plays_a_role(column))
            .for_each(|(column, texts)| warn_of_remarks(table, column, texts));
        let is_void = |text: &str| among(&key(text), VOID);
        let voids = spare.iter().filter(|(_, texts)| rows_with(texts, is_void) > 0);
        let voids = voids
            .map(|(column, texts)| (*column, texts.clone().map(|text, _| text.as_deref().is_some_and(is_void))))
            .collect();
        let in_names =
            named.map(|column| (column, table.texts(column).map(|text, _| rules.species.grade_beside_name(&text?))));
        let in_names = in_names.filter(|(_, grades)| grades.values.iter().any(Option::is_some));
        let classify = |text: Option<String>, _| match text {
            None => Catch::Unnamed,
            Some(text) if is_conch(&text) => Catch::Conch,
            Some(text) => {
                Catch::Other(if species::is_not_meat(&words(&text)) { Fate::NotMeat } else { Fate::OtherSpecies }, text)
            }
        };
        let species = named.map(|column| (column, table.texts(column).map(classify)));
        let not_meat = |column| {
            table.texts(column).map(|text, _| {
                text.filter(|text| species::is_not_meat(&words(text)) && rules.grades.require(text).is_err())
            })
        };
        Ok(Self {
            has_other_species: species
                .iter()
                .flat_map(|(_, read)| &read.values)
                .any(|catch| matches!(catch, Catch::Other(..))),
            species,
            products: [product, graded].into_iter().flatten().map(not_meat).collect(),
            unit: unit.map(|column| (column, table.texts(column).map(without_grade))),
            grade: graded.map(|column| (column, table.texts(column))).or(in_names).or(in_units),
            voids,
            is_by_day: table.has(roles::DATE),
            is_bare_of_units: layout.by.is_some()
                && unit.is_none()
                && layout.weights.iter().all(|weight| !roles::speaks_of_weight(&weight.column.words())),
        })
    }

    pub(super) fn void(&self, table: &Table, row: usize) -> Option<Fault> {
        let (column, _) = self.voids.iter().find(|(_, is_void)| *is_void.get(row))?;
        Some(table.fault(
            row,
            column,
            Kind::Reading,
            "a cancelled row is not counted; if it was landed, clear the cell with a correction",
        ))
    }

    /// The title that says that a row holds quotas, values or the like.
    fn other_measure<'a>(&self, table: &'a Table, row: usize) -> Option<&'a String> {
        let title = table.facts(row).other_measure.as_ref()?.as_ref()?;
        let is_only_a_quota = || {
            let (_, rest) = crate::ingest::values::date::mentioned(title);
            rest.iter().all(|word| {
                among(word, "quota quotas cuota cupo tac export annual")
                    || unit::is_mass(word)
                    || species::is_conch_word(word)
            })
        };
        (self.is_bare_of_units || (!self.is_by_day && is_only_a_quota())).then_some(title)
    }

    /// Rows that a title, and no cell, leaves out deserve a word.
    pub(super) fn warn_of_titles(&self, table: &Table) {
        for (rows, facts) in table.stretches() {
            let other_catch = facts.other_catch.as_ref().and_then(Option::as_ref).filter(|_| self.species.is_none());
            if let Some(title) = self.other_measure(table, rows.start).or(other_catch) {
                let warning = format!(
                    "the rows under \"{title}\" are not counted as conch landings; if they are, use --header-row or --sheet-names ignore"
                );
                table.decide_aloud("title", title, warning);
            }
        }
    }

    pub(super) fn other<'a>(&'a self, table: &'a Table, row: usize) -> Option<(Fate, &'a String)> {
        if let Some(title) = self.other_measure(table, row) {
            return Some((Fate::SkippedSheet, title));
        }
        match self.species.as_ref().map(|(_, read)| read.get(row)) {
            Some(Catch::Other(fate, name)) => return Some((*fate, name)),
            Some(Catch::Conch) => {}
            _ if let Some(Some(name)) = &table.facts(row).other_catch => return Some((Fate::OtherSpecies, name)),
            _ => {}
        }
        self.products.iter().find_map(|product| Some((Fate::NotMeat, product.get(row).as_ref()?)))
    }
}
