//! A grid of cells. Each distinct value is stored once, so a million rows stay small and each is parsed once.

use std::fmt;
use std::sync::Arc;

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::ingest::values::date;
use crate::limits;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Blank,
    Text(Arc<str>),
    Number(f64),
    Date(NaiveDate),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => number.fmt(f),
            Self::Date(date) => date.fmt(f),
        }
    }
}

impl Value {
    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// A number or a date, however written: what data rows hold and headers do not.
    fn is_figure(&self) -> bool {
        let Some(text) = self.text() else { return *self != Self::Blank };
        let digits = text.trim_start_matches(['-', '−', '+', '(', '.', '$', ' ']);
        let letters = || digits.chars().filter(|c| c.is_alphabetic()).count();
        (digits.starts_with(char::is_numeric) && !digits.contains('%') && letters() <= 4)
            || (text.len() < 50 && text.contains(|c: char| c.is_ascii_digit()) && date::is_day(text))
    }
}

/// A value's number in its sheet, marked when the cell only lies under a merged one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cell(u32);

impl Cell {
    const COVERED: u32 = 1 << 31;
    pub(crate) const BLANK: Self = Self(0);

    pub(crate) fn is_blank(self) -> bool {
        self == Self::BLANK
    }

    pub(crate) fn is_covered(self) -> bool {
        self.0 & Self::COVERED != 0
    }

    pub(crate) fn uncovered(self) -> Self {
        Self(self.0 & !Self::COVERED)
    }

    /// The same for a merged cell and the cells under it.
    pub(crate) fn id(self) -> usize {
        self.uncovered().0 as usize
    }
}

#[derive(Debug, Clone, Copy)]
struct Row {
    number: u32,
    start: u32,
    length: u16,
    /// How many fields a line of text had, blank ones included.
    fields: u16,
}

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    /// `None` for a text file.
    pub(crate) name: Option<String>,
    pub(crate) hidden: bool,
    pub(crate) epoch_1904: bool,
    pub(crate) separator: Option<u8>,
    /// The text stops without a line end.
    pub(crate) ends_abruptly: bool,
    rows: Vec<Row>,
    cells: Vec<Cell>,
    values: Vec<(Value, bool)>,
    texts: FxHashMap<Arc<str>, Cell>,
    /// Most cells are short, and are found faster packed into an integer than by comparing text.
    short_texts: FxHashMap<u64, Cell>,
    numbers: FxHashMap<(bool, u64), Cell>,
}

impl Sheet {
    pub(super) fn new(name: Option<String>) -> Self {
        Self { name, values: vec![(Value::Blank, false)], ..Self::default() }
    }

    /// Rows that hold something. They are addressed by position, and `number` gives the one that a spreadsheet shows.
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn number(&self, row: usize) -> u32 {
        self.rows[row].number
    }

    pub(crate) fn position(&self, number: u32) -> Option<usize> {
        self.rows.binary_search_by_key(&number, |row| row.number).ok()
    }

    pub(crate) fn fields(&self, row: usize) -> usize {
        self.rows[row].fields.into()
    }

    pub(crate) fn row(&self, row: usize) -> &[Cell] {
        let Row { start, length, .. } = self.rows[row];
        &self.cells[start as usize..][..length.into()]
    }

    /// (column, cell) for each cell that is not blank.
    pub(crate) fn filled(&self, row: usize) -> impl Iterator<Item = (usize, Cell)> + Clone {
        self.row(row).iter().copied().enumerate().filter(|(_, cell)| !cell.is_blank())
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Cell {
        self.row(row).get(column).copied().unwrap_or_default()
    }

    pub(crate) fn value(&self, cell: Cell) -> &Value {
        &self.values[cell.id()].0
    }

    pub(crate) fn is_figure(&self, cell: Cell) -> bool {
        self.values[cell.id()].1
    }

    /// Every distinct value, in the order of `Cell::id`.
    pub(crate) fn values(&self) -> impl ExactSizeIterator<Item = (&Value, bool)> {
        self.values.iter().map(|(value, is_figure)| (value, *is_figure))
    }

    /// The row's own cells as one line of text.
    pub(crate) fn line(&self, row: usize) -> String {
        let own = self.filled(row).filter(|(_, cell)| !cell.is_covered());
        own.map(|(_, cell)| self.value(cell).to_string()).collect::<Vec<_>>().join(" ")
    }

    fn store(&mut self, value: Value) -> Cell {
        let is_figure = value.is_figure();
        self.values.push((value, is_figure));
        Cell(self.values.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn intern_text(&mut self, raw: &str) -> Cell {
        if raw.is_empty() {
            return Cell::BLANK;
        }
        let packed = (raw.len() < 8).then(|| raw.bytes().fold(1, |packed, byte| packed << 8 | u64::from(byte)));
        if let Some(&cell) = packed.map_or_else(|| self.texts.get(raw), |packed| self.short_texts.get(&packed)) {
            return cell;
        }
        self.store_text(raw, packed)
    }

    #[cold]
    fn store_text(&mut self, raw: &str, packed: Option<u64>) -> Cell {
        let raw: Arc<str> = raw.into();
        let cell = match tidy(&raw) {
            Some(tidied) => self.intern_text(&tidied),
            None => self.store(Value::Text(raw.clone())),
        };
        match packed {
            Some(packed) => self.short_texts.insert(packed, cell),
            None => self.texts.insert(raw, cell),
        };
        cell
    }

    pub(crate) fn intern(&mut self, value: Value) -> Cell {
        let key = match &value {
            Value::Blank => return Cell::BLANK,
            Value::Text(text) => return self.intern_text(text),
            Value::Number(number) => (false, number.to_bits()),
            Value::Date(date) => (true, chrono::Datelike::num_days_from_ce(date) as u64),
        };
        self.numbers.get(&key).copied().unwrap_or_else(|| {
            let cell = self.store(value);
            self.numbers.insert(key, cell);
            cell
        })
    }

    /// Appends a line of a text file.
    pub(super) fn push_row(&mut self, number: u32, cells: &[Cell]) -> Result<()> {
        limits::at_most("columns", cells.len() as u64, limits::COLUMNS, "Check the separator, or remove columns.")?;
        let Some(last) = cells.iter().rposition(|cell| !cell.is_blank()) else { return Ok(()) };
        let start = self.cells.len() as u32;
        self.reserve(last + 1)?;
        self.rows.push(Row { number, start, length: last as u16 + 1, fields: cells.len() as u16 });
        self.cells.extend_from_slice(&cells[..=last]);
        Ok(())
    }

    /// Appends the later lines of the same text file.
    pub(super) fn append(&mut self, later: &Self) -> Result<()> {
        let own: Vec<Cell> = later.values().map(|(value, _)| self.intern(value.clone())).collect();
        let offset = self.cells.len() as u32;
        self.reserve(later.cells.len())?;
        self.cells.extend(later.cells.iter().map(|cell| own[cell.id()]));
        self.rows.extend(later.rows.iter().map(|row| Row { start: row.start + offset, ..*row }));
        Ok(())
    }

    fn reserve(&mut self, more: usize) -> Result<()> {
        let (needed, limit) = (self.cells.len() + more, limits::CELLS as usize);
        limits::at_most(
            "cells",
            needed as u64,
            limits::CELLS,
            "Clear the cells outside the table, or split the file.",
        )?;
        if needed > self.cells.capacity() {
            self.cells.reserve_exact((2 * needed).min(limit) - self.cells.len());
        }
        Ok(())
    }

    /// Sets the cell in the row that a spreadsheet shows as `number`.
    pub(crate) fn set(&mut self, number: u32, column: usize, cell: Cell) -> Result<()> {
        limits::at_most("columns", column as u64 + 1, limits::COLUMNS, "Remove columns.")?;
        let found = match self.rows.last() {
            Some(last) if last.number == number => Ok(self.rows.len() - 1),
            Some(last) if last.number < number => Err(self.rows.len()),
            _ => self.rows.binary_search_by_key(&number, |row| row.number),
        };
        if cell.is_blank() && found.is_err() {
            return Ok(());
        }
        let at = found.unwrap_or_else(|at| {
            self.rows.insert(at, Row { number, start: self.cells.len() as u32, length: 0, fields: 0 });
            at
        });
        let (start, length) = (self.rows[at].start as usize, usize::from(self.rows[at].length));
        if column >= length {
            self.reserve(column + 1)?;
            if start + length != self.cells.len() {
                self.rows[at].start = self.cells.len() as u32;
                self.cells.extend_from_within(start..start + length);
            }
            self.cells.resize(self.rows[at].start as usize + column + 1, Cell::BLANK);
            self.rows[at].length = column as u16 + 1;
        }
        self.cells[self.rows[at].start as usize + column] = cell;
        Ok(())
    }

    /// Lets the cells under a merged one show its value. Corners are (row number, column).
    pub(super) fn merge(&mut self, first: (u32, usize), last: (u32, usize)) -> Result<()> {
        // A title merged across the whole sheet need not be spelt out 16,384 times.
        const WIDEST: usize = 400;
        let Some(top) = self.position(first.0) else { return Ok(()) };
        let anchor = self.cell(top, first.1);
        let bottom = self.rows.partition_point(|row| row.number <= last.0);
        for row in (top..bottom).filter(|_| !anchor.is_blank()) {
            for column in
                (first.1..=last.1.min(first.1 + WIDEST)).rev().filter(|&column| (row, column) != (top, first.1))
            {
                self.set(self.number(row), column, Cell(anchor.0 | Cell::COVERED))?;
            }
        }
        Ok(())
    }
}

/// The text without invisible characters, outer spaces, or the damage of UTF-8 once read as Windows-1252.
/// `None` when it is tidy already.
fn tidy(raw: &str) -> Option<String> {
    let invisible = |c: char| {
        matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}') || (c.is_control() && c != '\n')
    };
    if raw.contains(invisible) {
        return Some(raw.replace('\t', " ").replace(invisible, ""));
    }
    if raw.trim().len() < raw.len() {
        return Some(raw.trim().to_owned());
    }
    // Databases write ="007" to keep Excel from dropping the zeros.
    if let Some(inner) =
        raw.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.contains('"'))
    {
        return Some(inner.to_owned());
    }
    // The apostrophe that keeps a cleaned table's text from running as a formula.
    if let Some(text) = raw.strip_prefix('\'').filter(|text| text.starts_with(['=', '+', '-', '@'])) {
        return Some(text.to_owned());
    }
    if raw.contains(['Ã', 'Â']) {
        let (bytes, _, unmappable) = encoding_rs::WINDOWS_1252.encode(raw);
        return String::from_utf8(bytes.into_owned()).ok().filter(|_| !unmappable);
    }
    None
}

/// 0 is A and 26 is AA.
pub(crate) fn column_letter(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", column_letter(column / 26 - 1)) }
}

pub(crate) fn column_index(letters: &str) -> Option<usize> {
    let valid = (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    valid.then(|| letters.bytes().fold(0, |index, byte| index * 26 + usize::from(byte - b'A') + 1) - 1)
}
