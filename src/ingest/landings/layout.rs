//! Which columns hold weights, and what their headers say about them.

use crate::error::{Error, Result};
use crate::ingest::source::WideBy;
use crate::ingest::table::{Column, Table, roles};
use crate::ingest::values::date::{self, When};
use crate::ingest::values::unit::{self, Mention};
use crate::ingest::values::{grade, species};
use crate::names::{among, any_among, key, words};
use crate::note::some_of;

#[derive(Debug, Clone)]
pub(super) struct Weight<'t> {
    pub(super) column: &'t Column,
    pub(super) when: When,
    quarter: Option<u32>,
    pub(super) ground: Option<String>,
    /// `None` when the header names two units.
    pub(super) unit: Option<Mention>,
    pub(super) grade: Option<String>,
    /// The header's words that say nothing that lambi knows.
    unknown: Vec<String>,
    is_total: bool,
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

fn is_known(word: &str, table: &Table) -> bool {
    roles::is_padding(word)
        || roles::is_weight_word(word)
        || roles::is_total_word(word)
        || unit::is_unit_word(word)
        || grade::is_grade_word(word)
        || species::is_conch_word(word)
        || word.parse::<u32>().is_ok()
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
    let is_total = column.words().iter().any(|word| roles::is_total_word(word));
    Weight { column, when, quarter, ground: None, unit, grade, unknown, is_total, among_grades: false }
}

/// The header as a ground's name: its lowest part that says more than weight, unit, grade or time.
fn ground_name(table: &Table, column: &Column, containing: Option<&str>) -> Option<String> {
    let listed = &table.with.rules.grounds;
    column.parts.iter().rev().find_map(|part| {
        if listed.find(&part.text).is_some() {
            return Some(part.text.clone());
        }
        let marker = containing.map(words).unwrap_or_default();
        let is_spare = |piece: &&str| {
            let (when, rest) = date::mentioned(piece);
            let numbers_a_place = when == When::default()
                && piece.len() <= 2
                && piece.chars().all(char::is_alphanumeric)
                && !unit::is_mass(&piece.to_lowercase())
                && !among(piece, "of de in en");
            rest.iter().all(|word| (is_known(word, table) && word != "st") || marker.contains(word)) && !numbers_a_place
        };
        let pieces: Vec<&str> = part.text.split([' ', '_']).collect();
        let (first, last) =
            (pieces.iter().position(|piece| !is_spare(piece))?, pieces.iter().rposition(|piece| !is_spare(piece))?);
        Some(pieces[first..=last].join(" ").trim_matches([',', '-', ':', ' ']).to_owned())
    })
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
        2 * cells().filter(|&cell| is_word(cell)).count() <= cells().count()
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
        species::mentions_other(&weight.column.words()) || species::is_not_meat(&weight.column.words())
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
    if rivals.is_empty() && table.has(roles::UNIT) {
        rivals =
            free.iter().filter(|weight| any_among(weight.column.own_words(), "amount number numero nombre")).collect();
    }
    let is_in =
        |weight: &Weight, name: &str| weight.unit.as_ref().is_some_and(|unit| unit.name.as_deref() == Some(name));
    match rivals.as_slice() {
        [] => Ok(None),
        [only] => long(counted_in_animals((*only).clone()), None),
        [pounds, ounces] if is_in(pounds, "lb") && is_in(ounces, "oz") && under_sixteen(table, ounces.column) => {
            long((*pounds).clone(), Some(ounces.column))
        }
        _ => {
            let mut error = table.rivals("weight", &rivals.iter().map(|weight| weight.column).collect::<Vec<_>>());
            error.remedy +=
                " If each is a ground or a grade, say so: --wide ground or --wide grade (wide = { by = \"ground\" }).";
            Err(error)
        }
    }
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

/// A wide layout, if headers differ by month, year, grade or ground.
fn by_keys<'t>(table: &Table, free: &[Weight<'t>], stated: Option<WideBy>) -> Result<Option<Layout<'t>>> {
    let containing = table.with.source.wide.as_ref().and_then(|wide| wide.containing.as_deref());
    let (totals, parts): (Vec<&Weight>, Vec<&Weight>) = free.iter().partition(|weight| {
        let by_month = free.iter().any(|other| other.when.month.is_some());
        weight.is_total && weight.grade.is_none() && (weight.when.year.is_none() || by_month)
    });
    let keyed = |has: &dyn Fn(&Weight) -> bool, differs: &dyn Fn(&Weight, &Weight) -> bool| -> Vec<&Weight<'t>> {
        let found: Vec<&Weight> = parts.iter().copied().filter(|weight| has(weight)).collect();
        if found.iter().any(|weight| differs(weight, found[0])) || stated.is_some() { found } else { Vec::new() }
    };
    let graded = |weight: &Weight| weight.grade.is_some() || grade::unsettled(&weight.column.words()).is_some();
    let by_month = keyed(&|weight| weight.when.month.is_some(), &|a, b| a.when != b.when);
    let by_quarter = keyed(&|weight| weight.quarter.is_some(), &|a, b| a.quarter != b.quarter);
    let by_year = keyed(&|weight| weight.when.year.is_some(), &|a, b| a.when != b.when);
    let by_grade = keyed(&|weight| graded(weight) && !weight.is_total, &|a, b| a.grade != b.grade);
    let named = |weight: &Weight| ground_name(table, weight.column, containing);
    let is_place = |weight: &&Weight| {
        named(weight).is_some_and(|name| {
            table.with.rules.grounds.find(&name).is_some() || roles::sounds_like_place(&words(&name))
        })
    };
    let has_no_weight_column = parts.iter().all(|weight| named(weight).is_some());
    let titled = table
        .titles
        .iter()
        .any(|title| roles::speaks_of_weight(&words(title)) || species::mentions_conch(&words(title)));
    let unitless = parts.iter().all(|weight| !roles::speaks_of_weight(weight.column.own_words()));
    let is_yearly = !table.has(roles::GROUND) && !table.has(roles::VESSEL) && !table.has(roles::TICKET);
    let grounds_differ = parts.iter().any(|weight| named(weight) != named(parts[0]));
    let by_grounds = stated == Some(WideBy::Ground)
        || (is_yearly
            && has_no_weight_column
            && grounds_differ
            && (parts.iter().any(is_place)
                || (unitless && (titled || !totals.is_empty() || table.columns[0].name.is_empty()))));
    let candidates =
        [(WideBy::Month, by_month), (WideBy::Month, by_quarter), (WideBy::Year, by_year), (WideBy::Grade, by_grade)];
    let found =
        candidates.into_iter().find(|(by, found)| !found.is_empty() && stated.is_none_or(|stated| stated == *by));
    let (by, chosen) = match found {
        Some((by, found)) if !(by_grounds && by == WideBy::Grade) => (by, found),
        _ if by_grounds => (WideBy::Ground, parts.iter().copied().filter(|weight| named(weight).is_some()).collect()),
        _ => (WideBy::Ground, Vec::new()),
    };
    if chosen.is_empty() {
        let holds_weights = table.columns.iter().any(|column| roles::speaks_of_weight(&column.words()));
        return match stated.filter(|_| holds_weights) {
            Some(by) => Err(Error::new(
                format!("no column stands for a {}", format!("{by:?}").to_lowercase()),
                "Check the wide setting, and the text that headers must contain.",
            )),
            None => Ok(None),
        };
    }
    let mut weights: Vec<Weight> = chosen
        .iter()
        .map(|weight| Weight {
            ground: named(weight).filter(|_| by_grounds),
            among_grades: by == WideBy::Grade,
            ..(*weight).clone()
        })
        .collect();
    let identity = |weight: &Weight| {
        (
            weight.when,
            weight.quarter,
            weight.ground.as_deref().map(key),
            weight.grade.clone().or(grade::unsettled(&weight.column.words()).cloned()),
        )
    };
    if let Some(twin) = weights.iter().enumerate().find_map(|(i, weight)| {
        weights[..i]
            .iter()
            .find(|earlier| identity(earlier) == identity(weight))
            .map(|earlier| [earlier.column, weight.column])
    }) {
        let mut error = table.rivals("weight", &twin);
        error.remedy =
            "Keep only the headers that hold some text: --wide BY --containing TEXT (wide = { by = …, containing = \"TEXT\" })."
                .to_owned();
        return Err(error);
    }
    // A misspelt month, or a weight of no grade, must not drop out of the total unseen.
    let span = weights[0].column.index.saturating_sub(1)..=weights[weights.len() - 1].column.index + 1;
    let is_stray = |weight: &&&Weight| {
        let inside = (span.start() + 2..*span.end()).contains(&weight.column.index);
        let like_a_month = by == WideBy::Month
            && span.contains(&weight.column.index)
            && weight
                .column
                .own_words()
                .first()
                .is_some_and(|word| date::month_named(&word[..word.len().min(3)]).is_some());
        let ungraded = by == WideBy::Grade
            && !weight.is_total
            && roles::speaks_of_weight(weight.column.own_words())
            && stated.is_none();
        !weights.iter().any(|used| used.column.index == weight.column.index)
            && weight.quarter.is_none()
            && ((inside && !weight.unknown.is_empty() && by != WideBy::Grade) || like_a_month || ungraded)
    };
    if let Some(stray) = parts.iter().find(is_stray) {
        let message =
            format!("column {} lies among the weights, but it is not clear what it stands for", stray.column.label());
        return Err(Error::new(message, "Correct its header, or name the one column of weights: --map weight=HEADER.")
            .at(table.place_of_header()));
    }
    if by_grounds
        && stated.is_none()
        && weights
            .iter()
            .any(|weight| weight.ground.as_ref().is_some_and(|name| table.with.rules.grounds.find(name).is_none()))
    {
        let names = some_of(weights.iter().filter_map(|weight| weight.ground.as_ref()));
        table.decide_aloud(
            "wide",
            "ground",
            format!("the columns are read as grounds: {names}; confirm it with --wide ground"),
        );
    }
    if by == WideBy::Month
        && weights.iter().all(|weight| weight.when.year == weights[0].when.year)
        && table.has(roles::YEAR)
    {
        weights.iter_mut().for_each(|weight| weight.when.year = None);
    }
    table.decide(
        "wide",
        None,
        format!("{by:?}").to_lowercase(),
        if stated.is_some() { "a setting" } else { "the headers" },
    );
    let total = totals
        .iter()
        .find(|total| total.unit == weights[0].unit || total.unit == Some(Mention::default()))
        .filter(|_| totals.len() == 1);
    Ok(Some(Layout { weights, by: Some(by), total: total.map(|total| total.column), ounces: None }))
}
