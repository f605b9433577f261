//! Bytes to grids of cells. A file's kind is known by its content.

mod decode;
mod delimited;
mod ods;
mod sheet;
mod workbook;

use std::fs;
use std::path::Path;

pub(crate) use decode::decode;
pub(crate) use sheet::{Cell, Sheet, Value, column_index, column_letter};

use super::source::Source;
use crate::error::{Error, Result};
use crate::limits;

const SPLIT: &str = "Split the file, by year for instance.";

pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let remedy = if limit == limits::FILE_BYTES { SPLIT } else { "Check that this is the right file." };
    let metadata = fs::metadata(path).map_err(|cause| Error::reading(path, &cause))?;
    limits::at_most("bytes", metadata.len(), limit, remedy).map_err(|error| error.at(path.display()))?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // A pipe or a device reports no length, so the limit holds while reading too.
    fs::File::open(path)
        .and_then(|file| std::io::Read::read_to_end(&mut std::io::Read::take(file, limit + 1), &mut bytes))
        .map_err(|cause| Error::reading(path, &cause))?;
    limits::at_most("bytes or more", bytes.len() as u64, limit, remedy).map_err(|error| error.at(path.display()))?;
    Ok(bytes)
}

/// A small text file, however Notepad saved it.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    decode(read_bytes(path, limits::SETTINGS_BYTES)?, None).map_err(|error| error.at(path.display()))
}

pub(crate) fn sheets(bytes: Vec<u8>, source: &Source) -> Result<Vec<Sheet>> {
    if workbook::is_workbook(&bytes) {
        return workbook::read(&bytes);
    }
    let line_ends = [b'\n', b'\r'].map(|end| delimited::count(&bytes, end));
    limits::at_most("rows", line_ends[0].max(line_ends[1]), limits::ROWS, SPLIT)?;
    let text = decode(bytes, source.encoding.as_deref())?;
    let start = text.trim_start();
    if start.is_empty() {
        return Err(Error::new("the file is empty", "Copy or export it again."));
    }
    let opening: String = start.chars().take(12).collect::<String>().to_lowercase();
    if ["%pdf", "<?xml", "<html", "<!doctype", "<table", "<meta", "<style", "<head", "<body", "<div", "<!--", "{\\rtf"]
        .iter()
        .any(|mark| opening.starts_with(mark))
    {
        let remedy = "Open it in Excel and save it as a workbook (.xlsx) or as CSV.";
        return Err(Error::new("this is a document or a web page, not a table", remedy));
    }
    Ok(vec![delimited::read(text, source.separator.as_deref())?])
}
