//! Columns that play no role in a table of animals or trips, and may still change what its rows mean.

use super::audit::{Audit, Fate};
use super::table::{Column, Table, roles};
use crate::names::any_among;
use crate::note::some_of;

/// What is commonly noted beside counts and weights, and changes neither.
const BYSTANDERS: &str = "depth profundidad profondeur temp temperature temperatura visibility visibilidad visibilite time hora \
    heure date fecha day dia jour month mes mois lat latitude latitud lon long longitude x y id code cover rugosity density \
    densidad densite total duration station estacion transect transecto site sitio price precio prix";

pub(super) fn with_figures<'t>(table: &'t Table) -> impl Iterator<Item = &'t Column> {
    let sheet = table.with.sheet;
    let has_figures = move |column: &&Column| {
        table.rows.iter().take(200).any(|&row| sheet.is_figure(sheet.cell(row as usize, column.index)))
    };
    table.columns.iter().filter(|column| !table.plays_a_role(column)).filter(has_figures)
}

/// Call it once every column has its role.
pub(super) fn warn_of_figures(table: &Table) {
    let matters = |column: &&Column| {
        !any_among(&column.words(), BYSTANDERS)
            && !roles::speaks_of_the_dead(&column.words())
            && !is_serial(table, column)
    };
    let labels: Vec<String> = with_figures(table).filter(matters).map(Column::label).collect();
    if !labels.is_empty() {
        table.decide_aloud(
            "columns",
            "not used",
            format!("these columns hold figures that are not used: {}", some_of(labels)),
        );
    }
}

/// 1, 2, 3…, perhaps starting again or sorted by something else: "Número" may number the shells, and not count them.
fn is_serial(table: &Table, column: &Column) -> bool {
    let numbers: Vec<Option<i64>> =
        (0..table.len().min(500)).map(|row| table.value(row, column).to_string().parse().ok()).collect();
    let steps = |test: fn(i64, i64) -> bool| {
        numbers.windows(2).filter(|pair| pair[0].zip(pair[1]).is_some_and(|(a, b)| test(a, b))).count()
    };
    let (rising, restarting) = (steps(|a, b| a.checked_add(1) == Some(b)), steps(|_, b| b == 1));
    let others = numbers.iter().flatten().count().saturating_sub(1 + rising + restarting);
    let is_shuffled = || {
        let all: Vec<Option<usize>> =
            table.texts(column).values.iter().map(|text| text.as_ref()?.parse().ok()).collect();
        all.len() >= 15
            && 2 * all.len() >= table.len()
            && all.iter().all(|number| number.is_some_and(|n| (1..=all.len()).contains(&n)))
    };
    (rising >= 2 && rising > restarting / 2 && 10 * others <= rising && numbers.contains(&Some(3))) || is_shuffled()
}

/// The column that counts animals, unless it only numbers them.
pub(super) fn unless_serial<'t>(table: &Table, column: Option<&'t Column>) -> Option<&'t Column> {
    let column = column?;
    let is_unclear = !table.is_mapped(column) && any_among(column.own_words(), "number numero nombre n");
    let is_numbering = is_unclear && is_serial(table, column);
    if is_numbering {
        let warning = format!("column {} runs 1, 2, 3, so each row is taken for one animal", column.label());
        table.decide_aloud("numbers", "not counts", warning);
    } else if is_unclear && (table.has(roles::LIP) || table.has(roles::SHELL_LENGTH)) {
        let warning = format!(
            "column {} is read as how many animals each row stands for; if it only numbers them, call it id",
            column.label()
        );
        table.decide_aloud("numbers", "counts", warning);
    }
    (!is_numbering).then_some(column)
}

/// All rows, unless a column without a role names conch on some and other species on the rest.
pub(super) fn rows_of_conch(table: &Table, warning: &str, audit: &mut Audit) -> Vec<usize> {
    let column =
        table.columns.iter().find(|column| column.rank(roles::SPECIES).is_some() && !table.plays_a_role(column));
    let is_conch =
        column.map(|column| table.texts(column).map(|text, _| Some(table.with.rules.species.is_conch(&text?))));
    let is_conch = is_conch.filter(|is_conch| is_conch.values.contains(&Some(true)));
    let (others, conch): (Vec<usize>, Vec<usize>) =
        (0..table.len()).partition(|&row| is_conch.as_ref().is_some_and(|is_conch| *is_conch.get(row) == Some(false)));
    if !others.is_empty() {
        table.decide_aloud("species", "conch", warning);
    }
    others.into_iter().for_each(|row| audit.record(table.origin(row), Fate::OtherSpecies));
    conch
}
