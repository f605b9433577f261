//! Finding headers, which may take several rows, lie anywhere, and come again further down.

use std::ops::Range;

use chrono::Datelike;

use super::Setting;
use super::roles::{self, Role};
use crate::ingest::grid::{Cell, Sheet, Value, column_letter};
use crate::ingest::values::{date, grade, unit};
use crate::names::{key, words};

/// The kind of table that a reader looks for.
#[derive(Debug)]
pub(crate) struct Schema {
    /// What the table holds, for messages and the audit: "landings".
    pub(crate) holds: &'static str,
    pub(crate) roles: Vec<Role>,
    /// Columns asked for by name, such as the terms of a model.
    pub(crate) named: Vec<String>,
    /// The columns that it needs, for the message when there are none.
    pub(crate) needs: &'static str,
    /// Whether a file with only a header is a list of none, and no fault.
    pub(crate) may_be_empty: bool,
}

impl Schema {
    pub(crate) fn new(holds: &'static str, roles: &[Role], needs: &'static str) -> Self {
        Self { holds, roles: roles.to_vec(), named: Vec::new(), needs, may_be_empty: false }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub(crate) text: String,
    pub(crate) words: Vec<String>,
    /// Written over this column alone, and not over a group of columns.
    pub(crate) own: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) index: usize,
    /// From the top down.
    pub(crate) parts: Vec<Part>,
    pub(crate) name: String,
}

impl Column {
    pub(crate) fn label(&self) -> String {
        if self.name.is_empty() {
            column_letter(self.index)
        } else {
            format!("{} \"{}\"", column_letter(self.index), self.name)
        }
    }

    pub(crate) fn words(&self) -> Vec<String> {
        self.parts.iter().flat_map(|part| part.words.clone()).collect()
    }

    /// The words of the lowest part.
    pub(crate) fn own_words(&self) -> &[String] {
        self.parts.last().map_or(&[], |part| &part.words)
    }

    /// By the whole header, or the lowest part, or the part above a row of units.
    pub(crate) fn rank(&self, role: Role) -> Option<usize> {
        let above_units = || match self.parts.as_slice() {
            [.., upper, lowest] if upper.own || lowest.words.iter().all(|word| roles::is_padding(word)) => {
                role.rank(&upper.words).filter(|_| is_gloss(&lowest.text))
            }
            _ => None,
        };
        role.rank(&self.words()).or_else(|| role.rank(self.own_words())).or_else(above_units)
    }
}

/// A unit, a grade or a remark in brackets: what stands under a header to explain it.
fn is_gloss(text: &str) -> bool {
    let explains = |word: &String| {
        roles::is_padding(word) || unit::is_unit_word(word) || grade::is_grade_word(word) || word.parse::<u8>().is_ok()
    };
    text.starts_with(['(', '[']) || words(text).iter().all(explains)
}

pub(super) struct Finder<'a> {
    with: Setting<'a>,
    mapped: Vec<String>,
    /// Whether each text met so far names a column.
    names_column: Vec<Option<bool>>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(with: Setting<'a>) -> Self {
        let mapped = with
            .source
            .columns
            .values()
            .chain(&with.schema.named)
            .filter(|name| !name.is_empty())
            .map(|name| key(name))
            .collect();
        Self { with, mapped, names_column: vec![None; with.sheet.values().len()] }
    }

    fn names_column(&mut self, cell: Cell) -> bool {
        let Some(text) = self.with.sheet.value(cell).text().filter(|text| text.len() < 120) else { return false };
        *self.names_column[cell.id()].get_or_insert_with(|| {
            let (header, wanted) = (words(text), &self.with.schema.roles);
            let weight = wanted.contains(&roles::WEIGHT)
                && (roles::speaks_of_weight(&header) || roles::speaks_of_quantity(&header));
            weight || self.mapped.contains(&key(text)) || wanted.iter().any(|role| role.rank(&header).is_some())
        })
    }

    /// How many distinct cells of the row look like headers.
    fn score(&mut self, row: usize) -> usize {
        let sheet = self.with.sheet;
        let mut cells: Vec<Cell> = sheet.filled(row).map(|(_, cell)| cell).filter(|cell| !cell.is_covered()).collect();
        let is_caption = |cell: &Cell| sheet.value(*cell).text().is_some_and(|text| text.ends_with(':'));
        if cells.iter().any(is_caption) && !cells.iter().all(is_caption) {
            return 0;
        }
        cells.sort_by_key(|cell| cell.id());
        cells.dedup();
        let is_month = |cell: &&Cell| {
            sheet.value(**cell).text().is_some_and(|text| text.len() < 20 && date::mentioned(text).0.month.is_some())
        };
        let keys =
            cells.iter().filter(is_month).count() >= 2 || sheet.filled(row).any(|(_, cell)| sheet.is_figure(cell));
        usize::from(keys) + cells.into_iter().filter(|&cell| self.names_column(cell)).count()
    }

    /// The row has no figures, unless they head columns: a run of years, of months, or of grades.
    fn is_wordy(&mut self, row: usize, in_body: bool) -> bool {
        let sheet = self.with.sheet;
        let figures =
            || sheet.filled(row).filter(|(_, cell)| sheet.is_figure(*cell)).map(|(_, cell)| sheet.value(cell));
        let Some(first) = figures().next() else { return true };
        // Most rows are data, and two cells usually show it.
        if figures().nth(1).is_none() || (in_body && !sheet.filled(row).any(|(_, cell)| !sheet.is_figure(cell))) {
            return false;
        }
        if in_body
            && (!sheet.filled(row).take(3).any(|(_, cell)| !sheet.is_figure(cell) && self.names_column(cell))
                || figures().nth(2).is_none())
        {
            return false;
        }
        let rising = |keys: Option<Vec<i32>>, most_step: i32| {
            keys.is_some_and(|mut keys| {
                keys.dedup();
                let steps = || keys.windows(2).map(|pair| pair[1] - pair[0]);
                keys.len() > 1
                    && (steps().all(|step| (1..=most_step).contains(&step)) || steps().all(|step| step == -1))
            })
        };
        let year = |value: &Value| {
            date::year(value, false)
                .filter(|_| {
                    value.to_string().len() >= 4
                        && !matches!(value, Value::Date(_))
                        && !date::is_day(&value.to_string())
                })?
                .year
        };
        let small = |value: &Value| value.to_string().parse::<f64>().ok();
        let month = |value: &Value| match value {
            Value::Date(date) => Some(date.year() * 12 + date.month() as i32),
            _ => date::month(value, false).and_then(|when| Some(when.year.unwrap_or(0) * 12 + i32::from(when.month?))),
        };
        let is_grade = |value: &Value| small(value).is_some_and(|share| [0.5, 0.85, 1.0].contains(&share));
        rising(figures().map(year).collect(), 10)
            || (rising(figures().map(month).collect(), 4) && (small(first).is_none() || figures().count() == 12))
            || (!in_body && matches!(first, Value::Number(_)) && figures().all(is_grade) && self.score(row) > 1)
    }

    fn distinct(&self, row: usize) -> usize {
        let mut ids: Vec<usize> = self.with.sheet.filled(row).map(|(_, cell)| cell.id()).collect();
        ids.dedup();
        ids.len()
    }

    /// The rows of each header in the sheet.
    pub(super) fn headers(&mut self) -> Vec<Range<usize>> {
        let (sheet, source) = (self.with.sheet, self.with.source);
        let mut found: Vec<Range<usize>> = Vec::new();
        let mut row = 0;
        if let Some(first) = source.header_row {
            let position =
                |number: u32| (0..sheet.len()).find(|&row| sheet.number(row) >= number).unwrap_or(sheet.len());
            let rows = position(first)..position(first.saturating_add(source.header_rows.unwrap_or(1)));
            row = if rows.is_empty() { sheet.len() } else { rows.end };
            found.extend((!rows.is_empty()).then_some(rows));
        }
        // How many headers had been found when the last was judged, and whether it heads a table.
        let (mut unnamed, mut clear) = (None, (0, false));
        while row < sheet.len() {
            let start = row;
            if clear.0 != found.len() {
                clear = (found.len(), found.last().is_some_and(|last| self.score_is_clear(last)));
            }
            let in_body = clear.1;
            while row < sheet.len() && (self.is_wordy(row, in_body) || self.repeats(row, &found)) {
                row += 1;
            }
            if row == start {
                row += 1;
                continue;
            }
            let best = (start..row).filter(|&row| self.distinct(row) > 1 || self.is_narrow(row)).collect::<Vec<_>>();
            let best = best.into_iter().map(|row| (self.score(row), row)).max();
            match best {
                Some((score, anchor)) if score >= 2 || (score == 1 && (!in_body || self.repeats(anchor, &found))) => {
                    found.push(self.extent(start..row, anchor));
                }
                Some((_, anchor)) if anchor + 1 == row && row < sheet.len() => unnamed = unnamed.or(Some(anchor..row)),
                _ => {}
            }
            row += 1;
        }
        if found.is_empty() { unnamed.into_iter().collect() } else { found }
    }

    /// Whether a header is wide enough to be a table's, and not a line such as "Ground, North Bank" above one.
    fn score_is_clear(&self, header: &Range<usize>) -> bool {
        let sheet = self.with.sheet;
        let width = |row: usize| sheet.row(row).len();
        (header.end..sheet.len().min(header.end + 12)).all(|row| width(row) <= 2)
            || header.clone().any(|row| width(row) > 2)
    }

    fn repeats(&self, row: usize, earlier: &[Range<usize>]) -> bool {
        let sheet = self.with.sheet;
        earlier.last().is_some_and(|header| header.clone().any(|other| sheet.row(other) == sheet.row(row)))
    }

    /// A lone cell heads a table only if lone cells follow it.
    fn is_narrow(&self, row: usize) -> bool {
        let sheet = self.with.sheet;
        row + 1 < sheet.len() && (row + 1..sheet.len().min(row + 12)).all(|below| sheet.filled(below).count() == 1)
    }

    /// The anchor with the rows of group names above it and of units or sub-headers below.
    fn extent(&mut self, run: Range<usize>, anchor: usize) -> Range<usize> {
        let sheet = self.with.sheet;
        if let Some(count) = self.with.source.header_rows.map(|count| count as usize) {
            let end = run.end.min(anchor + count);
            return end.saturating_sub(count).min(anchor)..end.max(anchor + 1);
        }
        let left = |row: usize| sheet.filled(row).next().map_or(0, |(column, _)| column);
        let adjacent = |row: usize| sheet.number(row) + 1 == sheet.number(row + 1);
        let texts = |row: usize| {
            sheet.filled(row).filter(|(_, cell)| !cell.is_covered()).map(|(_, cell)| sheet.value(cell).to_string())
        };
        // A first column without a header is still part of the table.
        let edge = left(anchor).min(if run.end < sheet.len() { left(run.end) } else { usize::MAX });
        let mut rows = anchor..anchor + 1;
        while rows.start > run.start && adjacent(rows.start - 1) {
            let above = rows.start - 1;
            let is_title = self.distinct(above) == 1 && left(above) <= edge;
            if is_title || texts(above).any(|text| text.ends_with(':') || text.starts_with('#')) || rows.len() == 4 {
                break;
            }
            rows.start = above;
        }
        while rows.end < run.end && adjacent(rows.end - 1) && rows.len() < 6 {
            let below = rows.end;
            let first = sheet.cell(below, left(anchor));
            let under_a_group = sheet.filled(below).any(|(column, _)| {
                let over = sheet.cell(below - 1, column);
                over.is_blank() || over.is_covered() || (column > 0 && over == sheet.cell(below - 1, column - 1))
            });
            let subheads = (first.is_blank() || first.is_covered() || self.score(below) >= 2)
                && under_a_group
                && self.distinct(below) > 1;
            let beside_the_keys = edge < left(anchor) && sheet.cell(below, edge).is_blank() && self.distinct(below) > 1;
            if !subheads
                && !beside_the_keys
                && !texts(below).all(|text| is_gloss(&text) && text.contains(char::is_alphanumeric))
            {
                break;
            }
            rows.end += 1;
        }
        rows
    }
}

/// The header's columns. A name over a group of columns is carried across the blanks to its right.
pub(super) fn columns(sheet: &Sheet, rows: Range<usize>) -> Vec<Column> {
    let width = rows.clone().map(|row| sheet.row(row).len()).max().unwrap_or(0);
    let mut carried = vec![Cell::BLANK; rows.len()];
    let column = |index: usize| {
        let mut parts: Vec<Part> = Vec::new();
        let mut group_began = false;
        for (level, row) in rows.clone().enumerate() {
            let cell = sheet.cell(row, index);
            let has_lower = (row + 1..rows.end).any(|lower| !sheet.cell(lower, index).is_blank());
            let began = !cell.is_blank() && cell.id() != carried[level].id();
            if !cell.is_blank() || !has_lower || group_began {
                carried[level] = cell;
            }
            group_began |= began;
            let shown = carried[level];
            if !has_lower {
                carried[level] = Cell::BLANK;
            }
            let text = match sheet.value(shown) {
                Value::Date(date) => date.format("%b %Y").to_string(),
                Value::Number(share) if [0.5, 0.85].contains(share) => format!("{}%", share * 100.0),
                value => value.to_string().split_whitespace().collect::<Vec<_>>().join(" "),
            };
            if !text.is_empty() && parts.last().is_none_or(|last| last.text != text) {
                let own = !cell.is_blank() && (!has_lower || (began && sheet.cell(row, index + 1).id() != cell.id()));
                parts.push(Part { words: words(&text), text, own });
            }
        }
        let name = parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(" ");
        Column { index, parts, name }
    };
    (0..width).map(column).collect()
}
