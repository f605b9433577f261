//! What the audit is told of a sheet once it has been read: how, and what became of the rows outside its tables.

use super::audit::{Audit, Fate, Kind, Origin, TableRecord};
use super::grid::Sheet;
use super::table::{Schema, Table};
use crate::note::some_of;

pub(super) fn describe(table: &Table, audit: &mut Audit) {
    let unused =
        table.columns.iter().filter(|column| !table.plays_a_role(column)).map(|column| column.label()).collect();
    let (sheet, decisions) = (table.with.sheet, table.decisions.take());
    for decision in &decisions {
        decision
            .warns
            .into_iter()
            .for_each(|kind| audit.warn(Some(table.header_origin()), kind, decision.evidence.clone()));
    }
    if sheet.hidden {
        audit.warn(
            Some(table.header_origin()),
            Kind::Reading,
            "the sheet is hidden, and is read like any other; choose sheets with --sheet".to_owned(),
        );
    }
    let header_rows = [table.header.start, table.header.end - 1].map(|row| sheet.number(row));
    let data_rows = [0, table.len() - 1].map(|row| table.row_number(row));
    audit.sheets[table.with.sheet_id as usize].tables.push(TableRecord {
        header_rows,
        data_rows,
        rows: table.len(),
        decisions,
        unused,
    });
}

/// Gives a fate to each row that no reader claimed, and names what was skipped.
pub(super) fn account_for_the_rest(
    audit: &mut Audit,
    first_fate: usize,
    (id, sheet): (u32, &Sheet),
    (read, unread): (&[&Table], &[&Table]),
    excluded: &[u32],
    schema: &Schema,
) {
    let mut fates = vec![Some(if read.is_empty() { Fate::SkippedSheet } else { Fate::NotData }); sheet.len()];
    for table in unread {
        table.rows.iter().for_each(|&row| fates[row as usize] = Some(Fate::SkippedSheet));
    }
    read.iter().flat_map(|table| &table.totals).for_each(|&row| fates[row as usize] = Some(Fate::Total));
    excluded.iter().filter_map(|&number| sheet.position(number)).for_each(|row| fates[row] = Some(Fate::LeftOut));
    let mut next = 0;
    for (origin, _) in audit.fates[first_fate..].iter().filter(|(origin, _)| origin.sheet == id) {
        let row = if next < sheet.len() && sheet.number(next) == origin.row {
            Some(next)
        } else {
            sheet.position(origin.row)
        };
        row.into_iter().for_each(|row| (fates[row], next) = (None, row + 1));
    }
    let origin = |row: u32| Origin { sheet: id, row, column: None };
    audit.fates.extend(fates.iter().enumerate().filter_map(|(row, fate)| Some((origin(sheet.number(row)), (*fate)?))));
    let lacks = format!("it has no header with {}", schema.needs);
    if read.is_empty() && sheet.len() > 0 {
        audit.warn(Some(origin(0)), Kind::Skipped, format!("the sheet is skipped: {lacks}"));
        return;
    }
    unread.iter().for_each(|table| {
        audit.warn(Some(table.header_origin()), Kind::Skipped, format!("this table is skipped: {lacks}"))
    });
    // Figures outside every table may be data whose header was not recognised.
    let figures =
        |row: usize| sheet.filled(row).filter(|(_, cell)| sheet.is_figure(*cell) && !cell.is_covered()).count();
    let in_header =
        |row: usize| read.iter().any(|table| table.header.clone().any(|header| sheet.row(header) == sheet.row(row)));
    let stray: Vec<u32> = (0..sheet.len())
        .filter(|&row| fates[row] == Some(Fate::NotData) && figures(row) > 1 && !in_header(row))
        .map(|row| sheet.number(row))
        .collect();
    // A table that raised a question has claimed no rows, and the question says more.
    if let Some(&first) = stray.first().filter(|_| audit.sheets[id as usize].questions.is_empty()) {
        audit.warn(
            Some(origin(first)),
            Kind::Skipped,
            format!("rows with figures lie outside the table and are not read: {}", some_of(&stray)),
        );
    }
}
