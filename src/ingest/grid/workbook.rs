//! Excel workbooks to grids, cell by cell, so that a stray cell far away costs nothing.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsb, Xlsx};
use chrono::NaiveDate;
use zip::ZipArchive;

use super::ods;
use super::sheet::{Cell, Sheet, Value};
use crate::error::{Error, Result, unless_it_panics};
use crate::limits;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
/// One whole sheet of the old format, which calamine holds densely.
const XLS_CELLS: usize = 20_000_000;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn damaged(cause: impl Display) -> Error {
    let cause = cause.to_string();
    if cause.to_lowercase().contains("password") {
        return encrypted();
    }
    Error::new(
        format!("the workbook is cut short or damaged ({cause})"),
        "Copy it again, or open it in Excel and save it anew.",
    )
}

pub(super) fn encrypted() -> Error {
    Error::new("the workbook is encrypted", "Open it in Excel, remove the password, and save a copy.")
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    // The workbook parsers index into what the file claims, and a damaged one can make them panic.
    unless_it_panics(|| if bytes.starts_with(ZIP) { zipped(bytes) } else { legacy(bytes) })
        .unwrap_or_else(|| Err(damaged("its structure is inconsistent")))
}

/// xlsx and xlsb readers have the same methods but share no trait for them.
macro_rules! stream {
    ($book:expr) => {{
        let mut book = $book.map_err(damaged)?;
        let mut sheets = Vec::new();
        for mut sheet in worksheets(book.sheets_metadata(), book.has_1904_epoch()) {
            let name = sheet.name.clone().unwrap_or_default();
            let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(found) = cells.next_cell().map_err(damaged)? {
                let cell = match found.get_value() {
                    DataRef::SharedString(text) => sheet.intern_text(text),
                    other => intern(&mut sheet, &other.clone().into()),
                };
                place(&mut sheet, found.get_position(), cell)?;
            }
            drop(cells);
            merge(&mut sheet, book.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
            sheets.push(sheet);
        }
        Ok(sheets)
    }};
}

fn zipped(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    check_unpacked_size(&mut archive)?;
    let has = |part: &str| archive.index_for_name(part).is_some();
    if has("content.xml") {
        ods::read(&mut archive)
    } else if has("xl/workbook.bin") {
        stream!(Xlsb::new(Cursor::new(bytes)))
    } else if has("word/document.xml") || !has("[Content_Types].xml") {
        Err(Error::new("this is an archive or a document, not a workbook", "Unpack it, or save the table from Excel."))
    } else {
        stream!(Xlsx::new(Cursor::new(bytes)))
    }
}

/// Adds up the declared sizes, then makes sure that no part is larger than it declares.
fn check_unpacked_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<()> {
    const REMEDY: &str = "Split the workbook, or save its sheets as CSV.";
    let mut total: u64 = 0;
    for i in 0..archive.len() {
        let part = archive.by_index_raw(i).map_err(damaged)?;
        total = total.saturating_add(part.size());
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        if !["worksheets/", "media/", "content.xml"].iter().any(|streamed| name.contains(streamed)) {
            limits::at_most(&format!("bytes unpacked in {name}"), part.size(), limits::SHARED_TEXT_BYTES, REMEDY)?;
        }
    }
    limits::at_most("bytes unpacked", total, limits::UNPACKED_BYTES, REMEDY)?;
    for i in 0..archive.len() {
        let part = archive.by_index(i).map_err(damaged)?;
        let declared = part.size();
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it declares"));
        }
    }
    Ok(())
}

fn legacy(bytes: &[u8]) -> Result<Vec<Sheet>> {
    let mark: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    if bytes.windows(mark.len()).any(|window| window == mark) {
        return Err(encrypted());
    }
    let mut options = XlsOptions::default();
    options.max_cells = XLS_CELLS;
    let mut book = Xls::new_with_options(Cursor::new(bytes), options).map_err(damaged)?;
    let mut sheets = worksheets(book.sheets_metadata(), book.has_1904_epoch());
    for sheet in &mut sheets {
        let name = sheet.name.clone().unwrap_or_default();
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let cell = intern(sheet, data);
            place(sheet, (top + row as u32, left + column as u32), cell)?;
        }
        merge(sheet, book.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
    }
    Ok(sheets)
}

fn worksheets(listed: &[calamine::Sheet], epoch_1904: bool) -> Vec<Sheet> {
    let empty = |listed: &calamine::Sheet| {
        let mut sheet = Sheet::new(Some(listed.name.clone()));
        (sheet.hidden, sheet.epoch_1904) = (listed.visible != SheetVisible::Visible, epoch_1904);
        sheet
    };
    listed.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(empty).collect()
}

fn intern(sheet: &mut Sheet, data: &Data) -> Cell {
    let value = match data {
        Data::Empty => Value::Blank,
        Data::Int(whole) => Value::Number(*whole as f64),
        Data::Float(number) => Value::Number(*number),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            // A time is neither a date nor a count of days; as text it cannot pass for either.
            let minutes = (time.as_f64() * 1440.0).round() as i64;
            Value::Text(format!("{}:{:02}", minutes / 60, minutes % 60).into())
        }
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            // A year or a weight in a cell formatted as a date falls before 1920.
            let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()).filter(|_| year >= 1920);
            date.map_or(Value::Number(time.as_f64()), Value::Date)
        }
        other => Value::Text(other.to_string().into()),
    };
    sheet.intern(value)
}

fn place(sheet: &mut Sheet, (row, column): (u32, u32), cell: Cell) -> Result<()> {
    if cell.is_blank() { Ok(()) } else { sheet.set(row.saturating_add(1), column as usize, cell) }
}

fn merge(sheet: &mut Sheet, regions: Vec<Dimensions>) -> Result<()> {
    let corner = |(row, column): (u32, u32)| (row.saturating_add(1), column as usize);
    regions.into_iter().try_for_each(|region| sheet.merge(corner(region.start), corner(region.end)))
}
