//! OpenDocument sheets to grids. calamine is not used here because it reports no merged cells for this format,
//! and a merged ground would then be read as none.

use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::sheet::{Cell, Sheet, Value};
use super::workbook::{damaged, encrypted};
use crate::error::Result;
use crate::limits;

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.try_get_attribute(name).ok()??;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|text| text.parse::<u32>().ok()).unwrap_or(1).max(1) as usize
}

#[derive(Default)]
struct Progress {
    sheets: Vec<Sheet>,
    row: usize,
    row_repeats: usize,
    column: usize,
    cells: Vec<(usize, Cell)>,
    merges: Vec<((u32, usize), (u32, usize))>,
    /// The open cell's typed value, if it has one, and how many columns it fills.
    open: Option<(Option<Value>, usize)>,
    text: String,
    in_comment: bool,
}

pub(super) fn read(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<Vec<Sheet>> {
    let mut manifest = String::new();
    if archive.by_name("META-INF/manifest.xml").is_ok_and(|mut part| part.read_to_string(&mut manifest).is_ok())
        && manifest.contains("encryption-data")
    {
        return Err(encrypted());
    }
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    xml.config_mut().expand_empty_elements = true;
    let (mut progress, mut buffer) = (Progress::default(), Vec::new());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => progress.start(&element),
            Event::End(element) => progress.end(element.name().0)?,
            Event::Text(text) => progress.push(&text),
            Event::GeneralRef(name) => {
                progress.push(&quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?)
            }
            Event::Eof => return Ok(progress.sheets),
            _ => {}
        }
    }
}

impl Progress {
    fn push(&mut self, text: &str) {
        if self.open.is_some() && !self.in_comment {
            self.text += text;
        }
    }

    fn start(&mut self, element: &BytesStart) {
        match element.name().0 {
            "table:table" => {
                self.sheets.push(Sheet::new(attribute(element, "table:name").or(Some(String::new()))));
                self.row = 1;
            }
            "table:table-row" => (self.column, self.row_repeats) = (0, count(element, "table:number-rows-repeated")),
            "table:table-cell" | "table:covered-table-cell" => {
                let (rows, columns) =
                    (count(element, "table:number-rows-spanned"), count(element, "table:number-columns-spanned"));
                if rows > 1 || columns > 1 {
                    self.merges.push((
                        (self.row as u32, self.column),
                        ((self.row + rows - 1) as u32, self.column + columns - 1),
                    ));
                }
                let is_error = attribute(element, "calcext:value-type").is_some_and(|kind| kind == "error");
                let number = attribute(element, "office:value").and_then(|text| text.parse().ok()).map(Value::Number);
                let date = || attribute(element, "office:date-value")?.get(..10)?.parse().ok().map(Value::Date);
                self.open =
                    Some((number.or_else(date).filter(|_| !is_error), count(element, "table:number-columns-repeated")));
                self.text.clear();
            }
            "office:annotation" => self.in_comment = true,
            "text:s" | "text:tab" | "text:line-break" | "text:p" => self.push(" "),
            _ => {}
        }
    }

    fn end(&mut self, name: &str) -> Result<()> {
        let Some(sheet) = self.sheets.last_mut() else { return Ok(()) };
        match name {
            "office:annotation" => self.in_comment = false,
            "table:table-cell" | "table:covered-table-cell" => {
                let (typed, repeats) = self.open.take().unwrap_or((None, 1));
                let cell = match typed {
                    Some(value) => sheet.intern(value),
                    None => sheet.intern_text(&self.text),
                };
                if !cell.is_blank() {
                    limits::at_most("columns", (self.column + repeats) as u64, limits::COLUMNS, "Remove columns.")?;
                    self.cells.extend((self.column..self.column + repeats).map(|column| (column, cell)));
                }
                self.column += repeats;
            }
            "table:table-row" => {
                if let Some(&(last, _)) = self.cells.last() {
                    limits::at_most("rows", (self.row + self.row_repeats) as u64, limits::ROWS, "Split the file.")?;
                    limits::at_most("cells", ((last + 1) * self.row_repeats) as u64, limits::CELLS, "Split the file.")?;
                    for row in self.row..self.row + self.row_repeats {
                        self.cells.iter().try_for_each(|&(column, cell)| sheet.set(row as u32, column, cell))?;
                    }
                }
                self.cells.clear();
                self.row += self.row_repeats;
            }
            "table:table" => self.merges.drain(..).try_for_each(|(first, last)| sheet.merge(first, last))?,
            _ => {}
        }
        Ok(())
    }
}
