//! Corrections: changes that are listed in a file of their own, so that the originals stay untouched.

use super::audit::{Audit, Fault, Kind, Origin, Severity};
use super::grid::{Sheet, Value, column_index};
use super::reader::Reader;
use super::source::{DateOrder, Source};
use super::table::{Column, Schema, roles};
use super::values::{date, number};
use crate::error::{Error, Result};
use crate::names::{among, key};

#[derive(Debug, Clone)]
struct Correction {
    /// Where it is written, for messages.
    place: String,
    file: String,
    sheet: Option<String>,
    rows: (u32, u32),
    /// `None` leaves the rows out.
    column: Option<String>,
    old: Value,
    new: Value,
    reason: String,
    /// The file that it was made in.
    applied_to: Option<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Corrections(Vec<Correction>);

pub(crate) fn read(reader: &mut Reader, file: &str) -> Result<Corrections> {
    use roles::{COLUMN, FILE, NEW, OLD, REASON, ROW, SHEET};
    let roles = [FILE, SHEET, ROW, COLUMN, OLD, NEW, REASON];
    let schema =
        Schema { may_be_empty: true, ..Schema::new("corrections", &roles, "file, row, column, new and reason") };
    let mut corrections = Vec::new();
    reader.each_table(
        &Source::of([file]),
        &schema,
        |table| table.has(FILE) && table.has(ROW),
        |ledger, table| {
            let (file, rows, reason) = (table.require(FILE)?, table.require(ROW)?, table.require(REASON)?);
            let [sheet, column, old, new] =
                [table.column(SHEET)?, table.column(COLUMN)?, table.column(OLD)?, table.column(NEW)?];
            for row in 0..table.len() {
                let value =
                    |column: Option<&Column>| column.map_or(Value::Blank, |column| table.value(row, column).clone());
                let text = |column: Option<&Column>| Some(value(column).to_string()).filter(|text| !text.is_empty());
                let place = format!("{}, row {}", table.with.place, table.row_number(row));
                let lacks =
                    |what: &str, remedy: &str| Error::new(format!("the correction lacks {what}"), remedy).at(&place);
                table.check_shape(row).map_err(|fault| Error::new(fault.message, "").at(&place))?;
                let range = text(Some(rows)).unwrap_or_default();
                let (first, last) = range.split_once(['-', '–', ':']).unwrap_or((&range, &range));
                let rows = first
                    .trim()
                    .parse()
                    .ok()
                    .zip(last.trim().parse().ok())
                    .filter(|(first, last)| 0 < *first && first <= last);
                let leaves_out = text(new).is_some_and(|new| among(&key(&new), "exclude excluir exclure"));
                if !leaves_out && text(column).is_none() {
                    return Err(lacks(
                        "its column",
                        "Name the column to change, or write exclude under new to leave the row out.",
                    ));
                }
                corrections.push(Correction {
                    file: text(Some(file))
                        .ok_or_else(|| lacks("its file", "Give the file's name."))?
                        .replace('\\', "/"),
                    sheet: text(sheet),
                    rows: rows
                        .ok_or_else(|| lacks("a readable row", "Give a row number, or a range such as 12-15."))?,
                    column: text(column).filter(|_| !leaves_out),
                    old: value(old),
                    new: settled(value(new)).map_err(|error| error.at(&place))?,
                    reason: text(Some(reason)).ok_or_else(|| lacks("its reason", "Say why: the audit shows it."))?,
                    applied_to: None,
                    place,
                });
                ledger.audit.record(table.origin(row), super::audit::Fate::Kept);
            }
            Ok(())
        },
    )?;
    Ok(Corrections(corrections))
}

/// The days that a cell could mean.
fn days(value: &Value) -> Vec<chrono::NaiveDate> {
    let written = date::scan(value, false);
    let mut days: Vec<_> =
        [DateOrder::Dmy, DateOrder::Mdy].into_iter().filter_map(|order| written?.under(order)?.date()).collect();
    days.dedup();
    days
}

/// A new value must mean one thing by itself, since the file that it goes into may write numbers and dates otherwise.
fn settled(new: Value) -> Result<Value> {
    let Some(text) = new.text() else { return Ok(new) };
    let unclear = |remedy: &str| Err(Error::new(format!("the new value \"{text}\" could be read in two ways"), remedy));
    match (number::scan(text).filter(|_| text.contains([',', '.'])), days(&new).as_slice()) {
        (Some(written), _) if written.is_ambiguous() => {
            unclear("Write thousands without a mark (1250), and add a zero to three decimals (1.2500).")
        }
        (Some(written), _) if written.suffix.is_empty() => Ok(written.value(None).map_or(new, Value::Number)),
        (None, [_, _]) => unclear("Write the year, month and day: 2021-04-03."),
        (None, [day]) if date::is_day(text) => Ok(Value::Date(*day)),
        _ => Ok(new),
    }
}

/// Whether two cells say the same, though Excel may have respelt a number or a date.
fn agree(a: &Value, b: &Value) -> bool {
    let number =
        |value: &Value| number::scan(&value.to_string()).filter(|written| written.suffix.is_empty())?.value(None);
    let same_day = || days(a).iter().any(|day| days(b).contains(day));
    number(a).zip(number(b)).map_or_else(|| same_day() || key(&a.to_string()) == key(&b.to_string()), |(a, b)| a == b)
}

impl Correction {
    /// By the end of the file's path, or by all of it after "./".
    fn names(&self, file: &str) -> bool {
        let (named, file) = (self.file.to_lowercase(), file.to_lowercase());
        named.strip_prefix("./").unwrap_or(&named) == file || file.ends_with(&format!("/{named}"))
    }
}

impl Corrections {
    /// Changes the sheet last added to the audit, and returns the numbers of the rows to leave out.
    pub(super) fn apply(&mut self, file: &str, sheet: &mut Sheet, audit: &mut Audit) -> Result<Vec<u32>> {
        let mut excluded = Vec::new();
        let (file, sheet_id) = (file.trim_start_matches("./"), audit.sheets.len() as u32 - 1);
        for correction in self.0.iter_mut().filter(|correction| correction.names(file)) {
            let refuse = |message: String, remedy: &str| Err(Error::new(message, remedy).at(&correction.place));
            match (&correction.sheet, &sheet.name) {
                (Some(wanted), Some(name)) if key(wanted) != key(name) => continue,
                (None, Some(name)) => {
                    return refuse(
                        format!("{} is a workbook, and no sheet is named", correction.file),
                        &format!("Name the sheet, such as \"{name}\"."),
                    );
                }
                _ => {}
            }
            if let Some(other) = correction.applied_to.as_ref().filter(|other| *other != file) {
                let remedy = format!("Give its folder too, such as ./{other}.");
                return refuse(format!("{} could be {other} or {file}", correction.file), &remedy);
            }
            let rows: Vec<usize> = (0..sheet.len())
                .filter(|&row| (correction.rows.0..=correction.rows.1).contains(&sheet.number(row)))
                .collect();
            if rows.is_empty() {
                return refuse(
                    format!("row {} of {} is empty", correction.rows.0, correction.file),
                    "Give the number that the spreadsheet shows.",
                );
            }
            let column = match &correction.column {
                Some(name) => {
                    let heads = |row: usize| {
                        sheet.filled(row).find(|(_, cell)| {
                            !sheet.is_figure(*cell) && key(&sheet.value(*cell).to_string()) == key(name)
                        })
                    };
                    let Some(index) =
                        (0..=rows[0]).rev().find_map(heads).map(|(index, _)| index).or(column_index(name))
                    else {
                        return refuse(
                            format!("{} has no column \"{name}\"", correction.file),
                            "Give its header as written, or its letter.",
                        );
                    };
                    Some((index, name))
                }
                None => None,
            };
            for row in rows {
                let number = sheet.number(row);
                let mut message = format!("left out by a correction: {}", correction.reason);
                if let Some((index, _)) = column {
                    let found = sheet.value(sheet.cell(row, index)).clone();
                    if correction.old != Value::Blank && !agree(&found, &correction.old) {
                        let message = format!(
                            "row {number} of {} holds \"{found}\", not \"{}\"",
                            correction.file, correction.old
                        );
                        return refuse(
                            message,
                            "The file has changed since: find the row again, or remove the correction.",
                        );
                    }
                    message = format!("corrected from \"{found}\" to \"{}\": {}", correction.new, correction.reason);
                    let cell = sheet.intern(correction.new.clone());
                    sheet.set(number, index, cell)?;
                } else {
                    excluded.push(number);
                }
                let fault = Fault {
                    column: column.map(|(index, name)| (index as u16, name.clone())),
                    kind: Kind::Correction,
                    message,
                };
                audit.report(Some(Origin { sheet: sheet_id, row: number, column: None }), Severity::Warning, fault);
            }
            correction.applied_to = Some(file.to_owned());
        }
        excluded.sort_unstable();
        Ok(excluded)
    }

    /// One error for each correction that met no file or sheet.
    pub(crate) fn unapplied(&self) -> impl Iterator<Item = Error> {
        self.0.iter().filter(|correction| correction.applied_to.is_none()).map(|correction| {
            let sheet = correction.sheet.as_ref().map(|sheet| format!(", sheet \"{sheet}\"")).unwrap_or_default();
            Error::new(
                format!("{}{sheet} was not read, so the correction was not made", correction.file),
                "Correct the name, or remove the line.",
            )
            .at(&correction.place)
        })
    }
}
