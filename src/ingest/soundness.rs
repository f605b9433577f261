//! Whether a sheet can be read as it stands: it has a table, it is whole, and its ditto marks are spelt out.

use super::grid::{Cell, Sheet};
use super::table::{Schema, Table};
use super::values::date;
use crate::error::{Error, Result};
use crate::names::among;

pub(super) fn no_table(schema: &Schema, nearest: Option<&Table>) -> Error {
    let headers = nearest.map(|table| {
        let names = table.columns.iter().map(|column| column.name.as_str()).filter(|name| !name.is_empty());
        format!(" Row {} has: {}.", table.header_origin().row, names.take(30).collect::<Vec<_>>().join(", "))
    });
    let remedy = format!(
        "It needs rows under a header with {}; name columns with --map ROLE=HEADER (columns).{}",
        schema.needs,
        headers.unwrap_or_default()
    );
    Error::new(format!("no table of {} was found", schema.holds), remedy)
}

pub(super) fn is_only_a_header(sheet: &Sheet) -> bool {
    sheet.len() <= 1 && !sheet.values().any(|(_, is_figure)| is_figure)
}

/// A sheet of figures that is named like one that was read, "2021" beside "2020", must not be skipped.
pub(super) fn is_unread_sibling(sheet: &Sheet, read: &[&Table]) -> bool {
    let pattern = |sheet: &Sheet| {
        let (when, rest) = date::mentioned(sheet.name.as_deref()?);
        (when != date::When::default()).then_some(rest)
    };
    let has_figures = |row: usize| sheet.filled(row).filter(|(_, cell)| sheet.is_figure(*cell)).count() > 1;
    !read.iter().any(|table| std::ptr::eq(table.with.sheet, sheet))
        && pattern(sheet).is_some_and(|own| read.iter().any(|table| pattern(table.with.sheet).as_ref() == Some(&own)))
        && (0..sheet.len()).any(has_figures)
}

/// Text that stops in the middle of a data row has lost an unknown number of rows after it.
pub(super) fn check_whole(table: &Table) -> Result<()> {
    let sheet = table.with.sheet;
    let last = sheet.len() - 1;
    let usual = table.rows.iter().rev().skip(1).take(5).map(|&row| sheet.fields(row as usize)).min().unwrap_or(0);
    if sheet.ends_abruptly && table.rows.last() == Some(&(last as u32)) && sheet.fields(last) < usual {
        let place = format!("{}, row {}", table.with.place, sheet.number(last));
        return Err(
            Error::new("the file is cut short: it ends in the middle of a row", "Copy or export it again.").at(place)
        );
    }
    Ok(())
}

pub(super) fn repeat_dittos(sheet: &mut Sheet) -> Result<()> {
    let is_ditto = |text: &str| {
        text.len() <= 8
            && (text == "id." || among(&text.to_lowercase(), "\" \"\" '' ” “ ″ 〃 „ ,, -\"- ditto do. idem ídem idem."))
    };
    let dittos: Vec<bool> = sheet.values().map(|(value, _)| value.text().is_some_and(is_ditto)).collect();
    if !dittos.contains(&true) {
        return Ok(());
    }
    for row in 1..sheet.len() {
        let marked: Vec<(usize, Cell)> = sheet.filled(row).filter(|(_, cell)| dittos[cell.id()]).collect();
        for (column, _) in marked {
            sheet.set(sheet.number(row), column, sheet.cell(row - 1, column).uncovered())?;
        }
    }
    Ok(())
}
