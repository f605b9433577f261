//! Wide tables: a column of weights for each month, year, grade or ground.

use super::layout::{Layout, Weight, is_known};
use crate::error::{Error, Result};
use crate::ingest::source::WideBy;
use crate::ingest::table::{Column, Table, roles};
use crate::ingest::values::date::{self, When};
use crate::ingest::values::unit::{self, Mention};
use crate::ingest::values::{grade, species};
use crate::names::{among, key, words};
use crate::note::some_of;

/// The header as a ground's name: its lowest part that says more than weight, unit, grade or time.
fn ground_name(table: &Table, column: &Column, containing: Option<&str>) -> Option<String> {
    let listed = &table.with.rules.grounds;
    column.parts.iter().rev().find_map(|part| {
        if listed.find(&part.text).is_some() {
            return Some(part.text.clone());
        }
        let is_plain = !part
            .words
            .iter()
            .any(|word| roles::is_weight_word(word) || unit::is_mass(word) || species::is_conch_word(word));
        if is_plain
            && containing.is_none()
            && roles::names_a_place(&part.words)
            && date::mentioned(&part.text).0.year.is_none()
            && !part.text.contains(['(', '%'])
        {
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

/// A wide layout, if headers differ by month, year, grade or ground.
pub(super) fn by_keys<'t>(table: &Table, free: &[Weight<'t>], stated: Option<WideBy>) -> Result<Option<Layout<'t>>> {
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
    let is_beside_catch = |weight: &Weight| weight.column.own_words().iter().any(|word| roles::is_export_word(word));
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
        _ if by_grounds => (
            WideBy::Ground,
            parts
                .iter()
                .copied()
                .filter(|weight| named(weight).is_some() && (containing.is_some() || !is_beside_catch(weight)))
                .collect(),
        ),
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
        // Next to the last month or year, "Abirl" or "Unknown month" may be more catch.
        let at_the_end = weight.column.index == *span.end()
            && matches!(by, WideBy::Month | WideBy::Year)
            && stated.is_none()
            && weight.when == When::default()
            && !weight.unknown.is_empty()
            && !is_beside_catch(weight)
            && has_figures(table, weight.column);
        let ungraded = by == WideBy::Grade
            && !weight.is_total
            && roles::speaks_of_weight(weight.column.own_words())
            && stated.is_none();
        !weights.iter().any(|used| used.column.index == weight.column.index)
            && weight.quarter.is_none()
            && ((inside && !weight.unknown.is_empty() && by != WideBy::Grade) || like_a_month || at_the_end || ungraded)
    };
    if let Some(stray) = parts.iter().find(is_stray) {
        let message =
            format!("column {} lies among the weights, but it is not clear what it stands for", stray.column.label());
        return Err(Error::new(message, "Correct its header, or name the one column of weights: --map weight=HEADER. A last column that holds no catch is passed over once --wide is given.")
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
    let is_passed_over = |column: &&Column| {
        let is_used = |weight: &Weight| weight.column.index == column.index;
        let is_a_sum = free.iter().any(|weight| is_used(weight) && (weight.is_total || weight.quarter.is_some()));
        let has_role =
            table.with.schema.roles.iter().any(|role| *role != roles::WEIGHT && column.rank(*role).is_some());
        let is_key = column.index < weights[0].column.index && (has_role || column.name.is_empty());
        !weights.iter().any(is_used) && !is_a_sum && !is_key && !table.is_mapped(column) && has_figures(table, column)
    };
    let passed: Vec<String> = table.columns.iter().filter(is_passed_over).map(Column::label).collect();
    if containing.is_none() && !passed.is_empty() {
        table.decide_aloud(
            "columns",
            "not counted",
            format!("these columns hold figures that are not counted: {}", some_of(passed)),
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

fn has_figures(table: &Table, column: &Column) -> bool {
    table.rows.iter().any(|&row| table.with.sheet.is_figure(table.with.sheet.cell(row as usize, column.index)))
}
