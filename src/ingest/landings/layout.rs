//! Which columns hold weights, and what their headers say about them.

use super::wide::by_keys;
use crate::error::{Error, Result};
use crate::ingest::source::WideBy;
use crate::ingest::table::{Column, Table, roles};
use crate::ingest::values::date::{self, When};
use crate::ingest::values::species;
use crate::ingest::values::unit::{self, Mention};
use crate::names::{among, any_among, key, words};

#[derive(Debug, Clone)]
pub(super) struct Weight<'t> {
    pub(super) column: &'t Column,
    pub(super) when: When,
    pub(super) quarter: Option<u32>,
    pub(super) ground: Option<String>,
    /// `None` when the header names two units.
    pub(super) unit: Option<Mention>,
    pub(super) grade: Option<String>,
    /// The header's words that say nothing that lambi knows.
    pub(super) unknown: Vec<String>,
    pub(super) is_total: bool,
    /// One of several columns that stand for grades, which a single setting cannot serve.
    pub(super) among_grades: bool,
}

#[derive(Debug)]
pub(super) struct Layout<'t> {
    pub(super) weights: Vec<Weight<'t>>,
    /// What the columns stand for, when the table is wide.
    pub(super) by: Option<WideBy>,
    pub(super) total: Option<&'t Column>,
    pub(super) ounces: Option<&'t Column>,
}

pub(super) fn is_known(word: &str, table: &Table) -> bool {
    roles::is_commonplace(word)
        || roles::is_total_word(word)
        || table.with.rules.units.parse(word).is_some()
        || among(word, "q quarter trimestre trim st nd rd th er quantity qty cantidad quantite")
}

fn describe<'t>(table: &Table, column: &'t Column) -> Weight<'t> {
    let rules = table.with.rules;
    let (mut when, mut unknown, mut unit, mut grade) = (When::default(), Vec::new(), Some(Mention::default()), None);
    let mut quarter = None;
    for part in column.parts.iter().rev() {
        let (mut said, rest) = date::mentioned(&part.text);
        let is_quarter = matches!(part.words.as_slice(), [q, n] if among(q, "q t") && among(n, "1 2 3 4"))
            || any_among(&part.words, "quarter trimestre trim");
        if is_quarter {
            quarter = part.words.iter().find_map(|word| word.parse().ok().filter(|n| (1..=4).contains(n)));
        } else {
            unit = unit.and_then(|lower| {
                if lower.name.is_some() {
                    Some(lower.or(&rules.units.mentioned(&rest).unwrap_or_default()))
                } else {
                    Some(lower.or(&rules.units.mentioned(&rest)?))
                }
            });
        }
        said.month = said.month.or(part.text.parse().ok().filter(|month| (1..=12).contains(month)));
        when = when.or(said);
        let named =
            rules.grades.mentioned(&part.words).or_else(|| among(&part.text, "50 85 100").then(|| part.text.clone()));
        let named_words = named.as_deref().map(words).unwrap_or_default();
        unknown.extend(rest.into_iter().filter(|word| !is_known(word, table) && !named_words.contains(word)));
        grade = grade.or(named);
    }
    let is_total = column.words().iter().any(|word| roles::is_total_word(word))
        || (roles::means_everywhere(column.own_words()) && rules.grounds.find(&column.name).is_none());
    Weight { column, when, quarter, ground: None, unit, grade, unknown, is_total, among_grades: false }
}

/// `None` when the table holds no weights.
pub(super) fn of<'t>(table: &'t Table) -> Result<Option<Layout<'t>>> {
    let long = |weight: Weight<'t>, ounces| Ok(Some(Layout { weights: vec![weight], by: None, total: None, ounces }));
    let mapped = ["weight", "catch"]
        .into_iter()
        .find_map(|role| table.with.source.columns.get(role).map(|header| (role, header)));
    if let Some((role, header)) = mapped {
        // A notes sheet lacks the column and is skipped; a sheet with other weights must not be.
        if table.named(header)?.is_none()
            && !table.columns.iter().any(|column| roles::speaks_of_weight(&column.words()))
        {
            return Ok(None);
        }
        return table.mapped(role)?.flatten().map_or(Ok(None), |column| long(describe(table, column), None));
    }
    let sheet = table.with.sheet;
    let others = [
        roles::DATE,
        roles::YEAR,
        roles::MONTH,
        roles::DAY,
        roles::GROUND,
        roles::SITE,
        roles::UNIT,
        roles::GRADE,
        roles::SPECIES,
        roles::PRODUCT,
        roles::EFFORT,
    ];
    let holds_figures = |column: &Column| {
        let cells = || {
            table
                .rows
                .iter()
                .map(|&row| sheet.cell(row as usize, column.index))
                .filter(|cell| !cell.is_blank())
                .take(200)
        };
        let is_word = |cell| {
            !sheet.is_figure(cell)
                && sheet.value(cell).text().is_some_and(|text| {
                    text.starts_with(char::is_alphabetic) && !crate::ingest::values::is_missing(text)
                })
        };
        // A month that was mostly "closed" still has its catch.
        let is_of_a_time = || {
            column.parts.last().is_some_and(|part| matches!(date::mentioned(&part.text), (when, rest) if when != When::default() && rest.is_empty()))
        };
        2 * cells().filter(|&cell| is_word(cell)).count() <= cells().count()
            || (is_of_a_time() && cells().any(|cell| sheet.is_figure(cell)))
    };
    let is_free = |column: &&Column| {
        let listed = column.parts.last().is_some_and(|part| table.with.rules.grounds.find(&part.text).is_some());
        let is_weighty =
            roles::speaks_of_weight(column.own_words()) && column.own_words().iter().any(|word| unit::is_mass(word));
        let has_role = others.iter().chain(&super::LABELS).any(|role| column.rank(*role).is_some()) && !is_weighty;
        let own_says_weight = column.own_words().iter().any(|word| roles::is_weight_word(word));
        let ruled_out = roles::rules_out_weight(column.own_words())
            || (!own_says_weight && roles::rules_out_weight(&column.words()));
        let is_term = table.with.schema.named.iter().any(|name| key(name) == key(&column.name));
        !column.name.is_empty()
            && !table.is_mapped(column)
            && !is_term
            && (listed || !(has_role || ruled_out))
            && holds_figures(column)
    };
    let wide = table.with.source.wide.as_ref();
    let containing = wide.and_then(|wide| wide.containing.as_deref());
    let mut free: Vec<Weight> = table.columns.iter().filter(is_free).map(|column| describe(table, column)).collect();
    free.retain(|weight| containing.is_none_or(|text| key(&weight.column.name).contains(&key(text))));
    let is_other = |weight: &Weight| {
        let is_of_other = |words: &[String]| species::mentions_other(words) || species::is_not_meat(words);
        let is_a_place = |words: &[String]| {
            roles::is_named_feature(words)
                || (roles::names_a_place(words)
                    && weight.unknown.len() <= 3
                    && !any_among(words, "lobster langosta langouste"))
        };
        weight.column.parts.iter().any(|part| is_of_other(&part.words) && !is_a_place(&part.words))
            && is_of_other(&weight.column.words())
    };
    free.retain(|weight| {
        !is_other(weight)
            || weight.column.parts.last().is_some_and(|part| table.with.rules.grounds.find(&part.text).is_some())
    });
    let of_conch = |weight: &Weight| {
        species::mentions_conch(&weight.column.words())
            && !any_among(&weight.column.words(), "no number numero nombre count")
    };
    if free.iter().any(of_conch) && table.columns.iter().any(|column| species::mentions_other(&column.words())) {
        free.retain(of_conch);
    }
    // A total stands at one end, so "National" between two other columns is a cooperative.
    let parts: Vec<usize> = (0..free.len()).filter(|&i| !free[i].is_total).collect();
    for weight in parts.first().zip(parts.last()).map_or(&mut [][..], |(&first, &last)| &mut free[first..last]) {
        weight.is_total &= !any_among(weight.column.own_words(), "national nacional") || weight.column.parts.len() > 1;
    }
    if let Some(layout) = by_keys(table, &free, wide.map(|wide| wide.by))? {
        return Ok(Some(layout));
    }
    let speaks = |weight: &&Weight| {
        let counts =
            weight.unit.as_ref().is_some_and(|unit| unit.name.as_deref().is_some_and(|name| !unit::is_mass(name)));
        let counted = counts
            || (any_among(weight.column.own_words(), "no number numero nombre count #")
                && !weight.column.own_words().iter().any(|word| unit::is_mass(word)));
        (roles::speaks_of_weight(weight.column.own_words()) && !counted)
            || (weight.unknown.is_empty()
                && (weight.grade.is_some() || (roles::speaks_of_weight(&weight.column.words()) && !counted)))
    };
    let mut rivals: Vec<&Weight> = free.iter().filter(speaks).collect();
    if rivals.is_empty() {
        rivals = free
            .iter()
            .filter(|weight| {
                roles::speaks_of_quantity(&weight.column.words())
                    || (weight.unknown.is_empty() && weight.unit.as_ref().is_some_and(|unit| unit.name.is_some()))
            })
            .collect();
    }
    // Beside a price, a bare "Total" is money.
    let has_price = table.columns.iter().any(|column| any_among(column.own_words(), "price precio prix rate"));
    rivals.retain(|weight| !(has_price && weight.column.words() == ["total"]));
    if rivals.is_empty() && (has_price || table.has(roles::UNIT)) {
        rivals =
            free.iter().filter(|weight| any_among(weight.column.own_words(), "amount number numero nombre")).collect();
    }
    let is_in =
        |weight: &Weight, name: &str| weight.unit.as_ref().is_some_and(|unit| unit.name.as_deref() == Some(name));
    match rivals.as_slice() {
        [] => Ok(None),
        [only] if let Some(doubt) = doubt_about(table, only, &free) => Err(doubt.at(table.place_of_header())),
        [only] => long(counted_in_animals((*only).clone()), None),
        [pounds, ounces] if is_in(pounds, "lb") && is_in(ounces, "oz") && under_sixteen(table, ounces.column) => {
            long((*pounds).clone(), Some(ounces.column))
        }
        _ => {
            let mut error = table.rivals("weight", &rivals.iter().map(|weight| weight.column).collect::<Vec<_>>());
            error.remedy += " If each is a ground or a grade, say so: --wide ground or --wide grade (wide = { by = \"ground\" }). \
                If they are parts of one catch, add a column with their sum.";
            Err(error)
        }
    }
}

/// The one column of weights may still not be the weight of the catch.
fn doubt_about(table: &Table, weight: &Weight, free: &[Weight]) -> Option<Error> {
    let (header, label) = (weight.column.words(), weight.column.label());
    let counts_the_same = |other: &&Weight| {
        let container = other.unit.as_ref().and_then(|unit| unit.name.as_ref()).filter(|name| !unit::is_mass(name));
        let is_one = |word: &String| {
            !word.ends_with('s')
                && table.with.rules.units.parse(word).is_some_and(|unit| unit.name.as_ref() == container)
        };
        container.is_some() && other.column.index != weight.column.index && header.iter().any(is_one)
    };
    if let Some(count) = free.iter().find(counts_the_same) {
        let message = format!("{label} may be the weight of each of {}", count.column.label());
        return Some(Error::new(
            message,
            "If it is the row's whole weight, name it with --map weight=HEADER. If not, add a column with the product.",
        ));
    }
    let has_tare = table.columns.iter().any(|column| any_among(column.own_words(), "tare tara"));
    (has_tare && any_among(&header, "brut bruto gross")).then(|| {
        Error::new(
            format!("{label} stands beside a tare, so it includes the packing"),
            "Add a column of net weights, and name it with --map weight=HEADER.",
        )
    })
}

/// "Number of conch" is a count, whatever unit a setting gives to weights.
fn counted_in_animals(mut weight: Weight) -> Weight {
    let header = weight.column.words();
    if any_among(&header, "no number numero nombre count #")
        && weight.unit == Some(Mention::default())
        && species::mentions_conch(&header)
    {
        weight.unit = Some(Mention { name: Some("animal".to_owned()), scale: None });
    }
    weight
}

/// Ounces beside pounds are a remainder; larger ones are the same weight again.
fn under_sixteen(table: &Table, column: &Column) -> bool {
    (0..table.len()).all(|row| table.value(row, column).to_string().parse::<f64>().map_or(true, |ounces| ounces < 16.0))
}
