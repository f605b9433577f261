//! Sorting the rows under each header into data, totals, headings and filler.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::header::{self, Column, Finder};
use super::{Facts, Setting, Table, roles};
use crate::ingest::grid::{Cell, Sheet, Value};
use crate::ingest::values::{self, date, grade, species, unit};
use crate::names::{among, any_among, words};

const SUMMARY_WORDS: &str = "average avg promedio moyenne mean count minimum maximum carried brought \
    ttl cumul acumulado sumatoria";
const OTHER_ROWS: &str =
    "fishers pescadores pecheurs boats vessels trips difference diferencia change variation % last previous";
const TOTAL_PADDING: &str = "grand gran general generale sub sous for to date year ano annee month monthly mes mensual mois \
    mensuel daily day diario weekly week page all season temporada forward quarter q trimestre trips por par rows";

#[derive(Clone, Copy, PartialEq)]
enum Label {
    Other,
    /// "Ground:"
    Caption,
    /// Dashes, dots and rules.
    Filler,
    /// "Subtotal 2021": nothing but a total's name.
    Total,
    /// "Total North Bank", but also a boat called "Total Eclipse".
    PerhapsTotal,
    /// "National": a total, unless nothing else is recorded for its year.
    Everywhere,
    /// "Quota", "Exports", "of which": figures that are not more catch.
    OtherMeasure,
}

fn label(value: &Value, is_figure: bool) -> Label {
    let Some(text) = value.text().filter(|text| !is_figure && text.len() < 100) else { return Label::Other };
    match label_of(text) {
        Label::Other if text.ends_with(':') => Label::Caption,
        label => label,
    }
}

fn label_of(text: &str) -> Label {
    if !text.contains(char::is_alphanumeric) {
        return Label::Filler;
    }
    let lower = deunicode::deunicode(text).to_lowercase();
    if text == "Σ" || among(lower.trim_start_matches("balance "), "b/f c/f b/fwd c/fwd") {
        return Label::Total;
    }
    // Most cells are codes, which need not be taken apart.
    if !lower.as_bytes().windows(3).any(|three| three.iter().all(u8::is_ascii_alphabetic)) && !lower.contains(' ') {
        return Label::Other;
    }
    let all = words(text);
    if roles::means_everywhere(&all) {
        return Label::Everywhere;
    }
    let is_total = |word: &String| roles::is_total_word(word) || among(word, SUMMARY_WORDS);
    let idle = |word: &String| {
        is_total(word)
            || among(word, TOTAL_PADDING)
            || roles::is_padding(word)
            || roles::is_weight_word(word)
            || unit::is_unit_word(word)
            || grade::is_grade_word(word)
            || species::is_conch_word(word)
            || date::month_named(word).is_some()
            || word.parse::<u32>().is_ok()
    };
    let everything = all.len() <= 3
        && any_among(&all[..all.len().min(1)], "all todos todas tous toutes")
        && (all.len() == 1 || any_among(&all, "years months vessels boats grades species"));
    let measures =
        |word: &String| roles::is_other_measure(word) || roles::is_export_word(word) || among(word, OTHER_ROWS);
    let is_a_part =
        ["of which", "dont ", "de los cuales", "de las cuales"].iter().any(|start| lower.starts_with(start));
    if everything || all.concat() == "total" || (all.iter().any(is_total) && all.iter().all(idle)) {
        Label::Total
    } else if all.iter().any(|word| roles::is_total_word(word)) || lower.starts_with("number of") {
        Label::PerhapsTotal
    } else if is_a_part
        || (all.iter().any(measures)
            && all.iter().all(|word| measures(word) || word == "us" || idle(word))
            && !all[0].starts_with(char::is_numeric))
    {
        Label::OtherMeasure
    } else {
        Label::Other
    }
}

/// Every table of the sheet, top to bottom and left to right. Rows in `excluded` are passed over.
pub(crate) fn find<'a>(with: Setting<'a>, excluded: &[u32]) -> Vec<Table<'a>> {
    let sheet = with.sheet;
    let labels: Vec<Label> = sheet.values().map(|(value, is_figure)| label(value, is_figure)).collect();
    let mut headers = Finder::new(with).headers();
    // A line such as "Ground, North Bank" above the table is a title, though it names a role.
    let is_caption = |header: &Range<usize>, next: &Range<usize>| {
        let width = |rows: Range<usize>| rows.map(|row| sheet.filled(row).count()).max().unwrap_or(0);
        width(header.start..next.start) <= 2 && width(next.clone()) > 2 && next.start - header.start < 10
    };
    while headers.len() > 1 && with.source.header_row.is_none() && is_caption(&headers[0], &headers[1]) {
        headers.remove(0);
    }
    let mut tables: Vec<Table> = Vec::new();
    let (mut inherited, mut first_title) = (Facts::of_sheet(with), 0);
    for (i, header) in headers.iter().enumerate() {
        let body = header.end..headers.get(i + 1).map_or(sheet.len(), |next| next.start);
        // A stated header row says that nothing above it is to be read.
        let stated = i == 0 && with.source.header_row.is_some();
        let titles: Vec<String> =
            (first_title..header.start).filter(|_| !stated).take(30).map(|row| sheet.line(row)).collect();
        let facts = Facts::of_titles(&titles, &inherited, i > 0, with);
        first_title = header.end;
        for columns in side_by_side(header::columns(sheet, header.clone()), sheet, body.clone()) {
            let (rows, totals, decisions) = (Vec::new(), Vec::new(), RefCell::default());
            let (header, titles, facts) = (header.clone(), titles.clone(), vec![(0, facts.clone())]);
            let mut table = Table { with, columns, header, rows, totals, titles, facts, decisions };
            sort(&mut table, body.clone(), &labels, excluded);
            first_title =
                first_title.max(table.rows.last().max(table.totals.last()).map_or(0, |&last| last as usize + 1));
            inherited = table.facts(table.len().saturating_sub(1)).clone();
            match tables.last_mut().filter(|last| continues(last, &table)) {
                Some(last) => {
                    last.facts.extend(table.facts.into_iter().map(|(from, facts)| (from + last.rows.len(), facts)));
                    last.rows.append(&mut table.rows);
                    last.totals.append(&mut table.totals);
                }
                None => tables.push(table),
            }
        }
    }
    tables.retain(|table| !table.rows.is_empty());
    tables
}

/// The same header on a later page: one table, so that a column's evidence is weighed whole.
fn continues(earlier: &Table, later: &Table) -> bool {
    let same = |(a, b): (&Column, &Column)| a.index == b.index && a.name == b.name;
    earlier.columns.len() == later.columns.len() && earlier.columns.iter().zip(&later.columns).all(same)
}

/// Parts the columns where a header comes again after a gap, or the whole header repeats, and drops unused ones.
fn side_by_side(columns: Vec<Column>, sheet: &Sheet, body: Range<usize>) -> Vec<Vec<Column>> {
    let is_unused = |column: &Column| {
        column.name.is_empty() && body.clone().take(200).all(|row| sheet.cell(row, column.index).is_blank())
    };
    let named = || columns.iter().filter(|column| !column.name.is_empty());
    let mut groups: Vec<Vec<Column>> = vec![Vec::new()];
    let mut after_gap = false;
    for column in &columns {
        if is_unused(column) {
            after_gap = true;
            continue;
        }
        let group = &groups[groups.len() - 1];
        let is_key =
            [roles::DATE, roles::YEAR, roles::MONTH, roles::GROUND].iter().any(|role| column.rank(*role).is_some());
        let repeats = |other: &Column| other.own_words() == column.own_words();
        let comes_again = || {
            named().any(|later| {
                later.index >= column.index && group.iter().any(|other| other.own_words() == later.own_words())
            })
        };
        if group.len() > 1 && is_key && (repeats(&group[0]) || (after_gap && comes_again())) {
            groups.push(Vec::new());
        }
        groups.last_mut().into_iter().for_each(|group| group.push(column.clone()));
        after_gap = false;
    }
    groups.retain(|group| !group.is_empty());
    groups
}

fn sort(table: &mut Table, body: Range<usize>, labels: &[Label], excluded: &[u32]) {
    let sheet = table.with.sheet;
    let indices: Vec<usize> = table.columns.iter().map(|column| column.index).collect();
    let among_roles = |wanted: &[roles::Role]| -> Vec<usize> {
        let plays = |column: &&Column| wanted.iter().any(|role| column.rank(*role).is_some());
        table.columns.iter().filter(plays).map(|column| column.index).collect()
    };
    let times = among_roles(&[roles::DATE, roles::YEAR, roles::MONTH]);
    let keys = among_roles(&[
        roles::DATE,
        roles::YEAR,
        roles::MONTH,
        roles::DAY,
        roles::GROUND,
        roles::SITE,
        roles::GRADE,
        roles::SPECIES,
        roles::STRATUM,
        roles::STATION,
    ]);
    let names = among_roles(&[roles::VESSEL, roles::FISHER, roles::PLANT, roles::TICKET]);
    let of_landings = table.with.schema.roles.contains(&roles::WEIGHT);
    let detailed: OnceCell<FxHashSet<Vec<Cell>>> = OnceCell::new();
    let shares_its_time = |row: usize, column: usize| {
        let time = |row: usize| times.iter().map(|&column| sheet.cell(row, column).uncovered()).collect::<Vec<Cell>>();
        let is_detail = |row: &usize| labels[sheet.cell(*row, column).id()] != Label::Everywhere;
        times.contains(&column)
            || time(row).iter().all(|cell| cell.is_blank())
            || detailed.get_or_init(|| body.clone().filter(is_detail).map(time).collect()).contains(&time(row))
    };
    let mut notes = Vec::new();
    let (mut headed_by_ground, mut constant) = (false, FxHashMap::default());
    let (is_cleaned, mut cells) = (table.is_cleaned(), Vec::<(usize, Cell)>::new());
    for row in body.clone().filter(|&row| excluded.binary_search(&sheet.number(row)).is_err()) {
        // Nearly every row has two figures and no label that calls for thought.
        let mut plain = indices.iter().map(|&column| sheet.cell(row, column));
        if plain.clone().filter(|&cell| sheet.is_figure(cell) && !cell.is_covered()).nth(1).is_some()
            && plain.all(|cell| labels[cell.id()] == Label::Other)
        {
            table.rows.push(row as u32);
            notes.clear();
            continue;
        }
        cells.clear();
        let all = indices.iter().map(|&column| (column, sheet.cell(row, column)));
        cells.extend(all.filter(|(_, cell)| !cell.is_blank() && !cell.is_covered()));
        let figures = cells.iter().filter(|(_, cell)| sheet.is_figure(*cell)).count();
        let is_dated = || !times.is_empty() && times.iter().all(|&column| sheet.is_figure(sheet.cell(row, column)));
        let is_sparse = || !is_dated() || keys.iter().chain(&names).any(|&column| sheet.cell(row, column).is_blank());
        let is_total = !is_cleaned
            && cells.iter().any(|&(column, cell)| {
                let marks_total = match labels[cell.id()] {
                    Label::Total => {
                        keys.contains(&column) || names.contains(&column) || column == indices[0] || !is_dated()
                    }
                    Label::PerhapsTotal => {
                        keys.contains(&column)
                            || ((column == indices[0] || names.contains(&column)) && is_sparse() && !is_dated())
                    }
                    Label::Everywhere => {
                        (keys.contains(&column) || column == indices[0] || !is_dated()) && shares_its_time(row, column)
                    }
                    Label::OtherMeasure => {
                        of_landings
                            && (column == indices[0] || keys.contains(&column))
                            && !(names.contains(&column) && is_dated())
                            && (keys.contains(&column) || !is_dated())
                    }
                    _ => false,
                };
                // A label on every row, such as "All grounds", describes the data.
                let on_every_row = || {
                    body.len() > 1
                        && body.clone().filter(|&row| sheet.cell(row, column) == cell).count() * 10 >= body.len() * 9
                };
                marks_total && figures > 0 && !*constant.entry((column, cell)).or_insert_with(on_every_row)
            });
        let Some(&(first_column, first)) = cells.first() else { continue };
        let text = sheet.value(first).text().unwrap_or_default();
        let lone_year = cells.len() == 1
            && indices.len() > 1
            && !among_year(table, first_column)
            && first_column == indices[0]
            && !matches!(sheet.value(first), Value::Date(_))
            && date::mentioned(&sheet.value(first).to_string()).0.year.is_some()
            && !date::is_day(text);
        let stands_for_value = |&(_, cell): &(usize, Cell)| {
            sheet
                .value(cell)
                .text()
                .is_some_and(|text| values::is_missing(text) || (text.starts_with('#') && !text.contains(' ')))
        };
        let is_data = figures > 0
            || (cells.len() > 1 && 2 * cells.len() > indices.len().min(5))
            || cells.iter().any(stands_for_value)
            || (indices.len() == 1 && text.len() < 15);
        if is_total {
            table.totals.push(row as u32);
            if let Some((_, cell)) = cells.iter().find(|(_, cell)| labels[cell.id()] == Label::OtherMeasure) {
                let label = sheet.value(*cell);
                table.decide_aloud("rows", "not catch", format!("rows labelled \"{label}\" are not counted as catch"));
            }
        } else if cells.iter().all(|(_, cell)| labels[cell.id()] == Label::Filler) && indices.len() > 1 {
            continue;
        } else if is_data && !text.ends_with(':') && !lone_year {
            table.rows.push(row as u32);
            notes.clear();
        } else {
            let heads_table = table.rows.is_empty();
            let facts =
                table.facts(table.len()).under_heading(&sheet.line(row), heads_table || headed_by_ground, table.with);
            headed_by_ground |= heads_table && facts.ground != table.facts(0).ground;
            table.facts.push((table.rows.len(), facts));
            notes.push(row);
        }
    }
    // Between two tables a line is as likely to be the title of the next.
    for row in notes.into_iter().filter(|_| body.end == sheet.len()).take(10) {
        let (note, with) = (sheet.line(row), table.with);
        table.facts.iter_mut().for_each(|(_, facts)| facts.add_footnote(&note, with));
    }
}

fn among_year(table: &Table, index: usize) -> bool {
    let column = table.columns.iter().find(|column| column.index == index);
    column.is_some_and(|column| column.name.is_empty() || column.rank(roles::YEAR).is_some())
}
