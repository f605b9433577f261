//! Sorting the rows under each header into data, totals, headings and filler.

use std::cell::RefCell;
use std::ops::Range;

use super::header::{self, Column, Finder};
use super::labels::{Label, label};
use super::summary_rows::Judge;
use super::{Facts, Setting, Table, roles};
use crate::ingest::grid::{Cell, Sheet, Value};
use crate::ingest::values::{self, date};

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
            let mut table = Table { with, columns, header, rows, totals, titles, notes: Vec::new(), facts, decisions };
            sort(&mut table, body.clone(), &labels, excluded);
            first_title =
                first_title.max(table.rows.last().max(table.totals.last()).map_or(0, |&last| last as usize + 1));
            inherited = table.facts(table.len().saturating_sub(1)).clone();
            match tables.last_mut().filter(|last| continues(last, &table)) {
                Some(last) => {
                    last.facts.extend(table.facts.into_iter().map(|(from, facts)| (from + last.rows.len(), facts)));
                    last.rows.append(&mut table.rows);
                    last.totals.append(&mut table.totals);
                    last.notes = table.notes;
                    last.decisions.get_mut().append(table.decisions.get_mut());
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
    let judge = Judge::new(sheet, &table.columns, body.clone(), labels);
    let (mut notes, mut doubts, mut headed_by_ground) = (Vec::new(), Vec::new(), false);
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
        if !is_cleaned && figures > 0 && judge.is_summary(table, row) {
            table.totals.push(row as u32);
        } else if cells.iter().all(|(_, cell)| labels[cell.id()] == Label::Filler) && indices.len() > 1 {
            continue;
        } else if is_data && !text.ends_with(':') && !lone_year {
            table.rows.push(row as u32);
            notes.clear();
        } else {
            let heads_table = table.rows.is_empty();
            let (line, before) = (sheet.line(row), table.facts(table.len()));
            let facts = before.under_heading(&line, heads_table || headed_by_ground, table.with);
            let doubt = facts.doubt_about(&line, Some(before), table.with);
            doubts.extend(doubt.map(|doubt| (table.rows.len(), doubt)));
            headed_by_ground |= heads_table && facts.ground != table.facts(0).ground;
            table.facts.push((table.rows.len(), facts));
            notes.push(row);
        }
    }
    // Between two tables a line is as likely to be the title of the next.
    let with = table.with;
    table.notes = notes.into_iter().filter(|_| body.end == sheet.len()).take(10).map(|row| sheet.line(row)).collect();
    for note in &table.notes {
        table.facts.iter_mut().for_each(|(_, facts)| facts.add_footnote(note, with));
    }
    doubts.retain(|(row, _)| *row < table.len());
    let outside =
        table.titles.iter().chain(&table.notes).filter_map(|line| table.facts(0).doubt_about(line, None, with));
    let has_years = table.columns.iter().any(|column| column.rank(roles::YEAR).or(column.rank(roles::DATE)).is_some());
    let of_years = table.titles.last().filter(|_| !has_years).and_then(|title| table.facts(0).doubt_about_year(title));
    let of_weights = outside.chain(doubts.into_iter().map(|(_, doubt)| doubt));
    for doubt in of_weights.filter(|_| with.schema.roles.contains(&roles::WEIGHT)).take(20).chain(of_years) {
        table.decide_aloud("remark", "noted", doubt);
    }
}

fn among_year(table: &Table, index: usize) -> bool {
    let column = table.columns.iter().find(|column| column.index == index);
    column.is_some_and(|column| column.name.is_empty() || column.rank(roles::YEAR).is_some())
}
