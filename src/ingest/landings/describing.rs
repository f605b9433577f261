//! What a weight is a weight of: its species, unit and grade, from the cells beside it and what stands above.

use super::Landings;
use super::layout::{Layout, Weight};
use crate::error::{Error, Result};
use crate::ingest::audit::{Fate, Fault, Kind};
use crate::ingest::table::{Coded, Column, Table, roles};
use crate::ingest::values::unit::{self, Mention};
use crate::ingest::values::{grade, species};
use crate::names::{among, any_among, key, words};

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
        graded = graded
            .or(product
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
            unit: unit.map(|column| (column, table.texts(column))),
            grade: graded.map(|column| (column, table.texts(column))).or(in_names),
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

/// The unit and the grade of a weight. The nearest statement wins: cell, column, header, title, setting.
pub(super) fn settle(
    table: &Table,
    describing: &Describing,
    weight: &Weight,
    (row, suffix): (usize, &str),
    landings: &mut Landings,
) -> Result<(u16, u16)> {
    let (rules, source, facts) = (table.with.rules, table.with.source, table.facts(row));
    let here = |column: &Column| table.place_of(row, column);
    let cell = |part: &'_ Option<(&Column, Coded<Option<String>>)>| {
        part.as_ref().and_then(|(column, texts)| Some((here(column), texts.get(row).clone()?)))
    };
    let contradiction = |role: &str, found: &str| {
        let remedy = format!(
            "If the header is right, pass over the column: --map {role}= (columns = {{ {role} = \"\" }}). If not, correct the header."
        );
        Error::new(format!("the {role} is \"{found}\" here, but the header says \"{}\"", weight.column.name), remedy)
    };
    let two_units = || {
        Error::new(
            format!("the header \"{}\" names two units, or an unclear scale", weight.column.name),
            "Give each row its unit, or correct the header.",
        )
    };
    let in_cell = (!suffix.is_empty())
        .then(|| rules.units.require(suffix).map_err(|error| error.at(here(weight.column))))
        .transpose()?;
    let in_column = cell(&describing.unit).map(|(place, text)| {
        let mention = rules.units.require(&text).map_err(|error| error.at(&place))?;
        let header = weight.unit.as_ref().and_then(|unit| unit.name.as_ref());
        if header.is_some_and(|name| Some(name) != mention.name.as_ref()) {
            Err(contradiction("unit", &text).at(place))
        } else {
            Ok(mention)
        }
    });
    let setting = source.unit.as_ref().map(|unit| rules.units.require(unit)).transpose()?.unwrap_or_default();
    let own = in_cell.clone().or(in_column.transpose()?);
    let header = weight.unit.clone().or(own.as_ref().map(|_| Mention::default())).ok_or_else(two_units)?;
    let changed = facts.unit.name.as_ref().filter(|_| facts.unit.name != table.facts(0).unit.name && own.is_none());
    if let Some(name) = changed.filter(|name| header.name.as_ref().is_some_and(|stated| stated != *name)) {
        let message = format!("a line above this row says {name}, but the header says \"{}\"", weight.column.name);
        let remedy = "Repeat the header there with the right unit, or exclude that line with a correction.";
        return Err(Error::new(message, remedy).at(here(weight.column)));
    }
    let in_file = in_cell.unwrap_or_else(|| own.clone().unwrap_or_default().or(&header).or(&facts.unit));
    let mention = if in_file.name.is_some() { in_file } else { in_file.or(&setting) };
    let no_unit =
        || Error::new("no unit is given for this weight", "Say what it is: --unit lb, kg, g, t or oz (unit = \"lb\").");
    let unit = rules
        .units
        .resolve(&mention)
        .and_then(|unit| unit.ok_or_else(no_unit))
        .map_err(|error| error.at(here(weight.column)))?;
    let sources = [
        (own.is_some(), "the cells"),
        (header.name.is_some(), "the header"),
        (facts.unit.name.is_some(), "a title or the sheet's name"),
    ];
    let said_by = sources.into_iter().find(|(said, _)| *said).map_or("a setting", |(_, by)| by);
    table.decide("unit", Some(weight.column), &*unit.label, said_by);
    if own.is_none() && source.unit.is_some() && mention != setting && mention.name.is_some() && said_by != "a setting"
    {
        table.decide_aloud(
            "unit setting",
            &*unit.label,
            format!("{said_by} says {}, so the unit setting is not used here", unit.label),
        );
    }

    let in_header = weight
        .grade
        .as_ref()
        .map(|text| rules.grades.require(text).map_err(|error| error.at(table.place_of_header())))
        .transpose()?;
    let hint = grade::unsettled(&weight.column.words()).cloned();
    let (grade, said_by) = match (cell(&describing.grade), in_header, &facts.grade, &source.grade) {
        (Some((place, text)), ..) => {
            let grade = rules.grades.require(&text).map_err(|error| error.at(&place))?;
            if in_header.is_some_and(|header| header != grade) {
                return Err(contradiction("grade", &text).at(place));
            }
            (grade, "the cells")
        }
        (_, Some(grade), ..) => (grade, "the header"),
        (.., Some(text), _) => (rules.grades.require(text)?, "a title or the sheet's name"),
        (.., Some(text)) if hint.is_none() || !weight.among_grades => (rules.grades.require(text)?, "a setting"),
        _ => {
            let column = describing.grade.as_ref().map_or(weight.column, |(column, _)| column);
            let error = hint.and_then(|word| rules.grades.require(&word).err());
            return Err(error
                .unwrap_or_else(|| {
                    Error::new(
                        "no grade is given for this weight",
                        "Say what it is: --grade live, dirty, 50%, 85% or 100% (grade = \"85%\").",
                    )
                })
                .at(here(column)));
        }
    };
    let name = &rules.grades.grades[grade].name;
    table.decide("grade", Some(weight.column), name, said_by);
    if said_by.starts_with("a title")
        && source.grade.as_ref().is_some_and(|text| rules.grades.require(text) != Ok(grade))
    {
        table.decide_aloud(
            "grade setting",
            name,
            format!("{said_by} says {name}, so the grade setting is not used here"),
        );
    }
    let position = landings.units.iter().position(|known| *known == unit).unwrap_or_else(|| {
        landings.units.push(unit);
        landings.units.len() - 1
    });
    Ok((position as u16, grade as u16))
}
