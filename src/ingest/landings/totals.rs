//! Printed totals: never counted, always compared with the rows.

use super::layout::Layout;
use super::lines::{Read, Status};
use crate::error::{Error, Result};
use crate::ingest::audit::{Fate, Fault, Kind, Origin};
use crate::ingest::grid::Value;
use crate::ingest::source::{Decimal, WideBy};
use crate::ingest::table::{Column, Numbers, Reading, Table, roles};
use crate::ingest::values::number;
use crate::stats::summary::extremes;

/// Equal but for the rounding of a printed figure.
pub(super) fn agree(printed: f64, sum: f64) -> bool {
    (printed - sum).abs() <= if printed.fract() == 0.0 { 0.5 } else { 0.051 } + 1e-9 * sum.abs()
}

fn written(numbers: &Numbers, row: usize) -> f64 {
    match numbers.readings.get(row) {
        Reading::Number { value, covered: false, .. } => *value,
        _ => 0.0,
    }
}

/// What the cell could mean under either decimal mark.
fn printed(value: &Value) -> Vec<f64> {
    match value {
        Value::Number(number) => vec![*number],
        _ => number::scan(&value.to_string())
            .into_iter()
            .flat_map(|read| [Decimal::Point, Decimal::Comma].map(|mark| read.value(Some(mark))))
            .flatten()
            .collect(),
    }
}

fn differs(column: &Column, printed: f64, sum: f64) -> Fault {
    let message = format!(
        "the printed total is {printed}, but the weights add up to {}; the weights are used",
        (sum * 1e3).round() / 1e3
    );
    Fault { column: Some((column.index as u16, column.name.clone())), kind: Kind::TotalDiffers, message }
}

/// `keys` are the columns that every real row fills in.
pub(super) fn check(
    table: &Table,
    layout: &Layout,
    numbers: &[Numbers],
    keys: &[&Column],
    read: &mut Read,
) -> Result<()> {
    let mut unlabelled = unlabelled_totals(table, numbers, keys);
    unlabelled.extend(named_totals(table, numbers));
    unlabelled.sort_unstable();
    for line in &mut read.lines {
        if unlabelled.binary_search(&(line.row as usize)).is_ok() {
            line.status = Status::Fated(Fate::Total);
        }
    }
    let sheet = table.with.sheet;
    for numbers in numbers.iter().filter(|_| !table.totals.is_empty()) {
        let mut running = vec![0.0];
        for row in 0..table.len() {
            running
                .push(running[row] + if unlabelled.binary_search(&row).is_ok() { 0.0 } else { written(numbers, row) });
        }
        let ends: Vec<usize> =
            table.totals.iter().map(|&total| table.rows.partition_point(|&row| row < total)).collect();
        for (i, &total) in table.totals.iter().enumerate() {
            let label = crate::names::words(&sheet.line(total as usize));
            let values = printed(sheet.value(sheet.cell(total as usize, numbers.column.index)));
            // A total covers the rows since some earlier total, or, placed on top, those down to a later one.
            let starts = ends[..i].iter().rev().take(400).chain(&[0]);
            let above = starts.map(|&start| running[ends[i]] - running[start]);
            let below = ends[i + 1..]
                .iter()
                .take(400)
                .chain(&[usize::MAX])
                .map(|&end| running[end.min(table.len())] - running[ends[i]]);
            let is_sum = label.iter().any(|word| roles::is_total_word(word));
            if is_sum
                && !values.is_empty()
                && !above.chain(below).any(|sum| values.iter().any(|&value| agree(value, sum)))
            {
                let start = ends[..i]
                    .iter()
                    .rev()
                    .find(|&&start| start < ends[i] && ends[i - 1] < ends[i])
                    .copied()
                    .unwrap_or(0);
                let sum = if ends[i] == 0 { running[table.len()] } else { running[ends[i]] - running[start] };
                let origin = Origin { row: sheet.number(total as usize), ..table.header_origin() };
                read.warnings.push((origin, differs(numbers.column, values[0], sum)));
            }
        }
    }
    if let Some(column) = layout.total {
        table.decide("role", Some(column), "total, compared with the weights", "its header");
        for row in 0..table.len() {
            let (values, sum) =
                (printed(table.value(row, column)), numbers.iter().map(|numbers| written(numbers, row)).sum());
            if !values.is_empty() && !values.iter().any(|&value| agree(value, sum)) {
                read.warnings.push((table.origin(row), differs(column, values[0], sum)));
            }
        }
    }
    match layout.by {
        Some(WideBy::Grade) if table.with.source.wide.is_none() => refuse_conversions(table, layout, numbers),
        Some(WideBy::Ground) => column_that_sums(table, numbers)
            .map_or(Ok(()), |i| doubt_ground(table, layout.weights[i].ground.as_deref().unwrap_or_default())),
        _ => ground_that_sums(table, numbers)?.map_or(Ok(()), |name| doubt_ground(table, &name)),
    }
}

/// A ground whose catch is that of all the others may be the country.
fn doubt_ground(table: &Table, name: &str) -> Result<()> {
    let (rules, message) = (table.with.rules, format!("the weights of \"{name}\" are the sum of the other grounds'"));
    if rules.leaves_out(name) {
        return Ok(());
    } else if rules.grounds.find(name).is_some()
        || roles::sounds_like_place(&crate::names::words(name))
        || name.len() < 3
    {
        table.decide_aloud("sum", name, format!("{message}; it counts as a ground, so leave it out if it is a total"));
        return Ok(());
    }
    let remedy = format!(
        "If it is a total, use --leave-out-ground \"{name}\". If it is a ground, list it: --alias \"{name}={name}\" ([[grounds]])."
    );
    Err(Error::new(message, remedy).at(table.place_of_header()))
}

fn column_that_sums(table: &Table, numbers: &[Numbers]) -> Option<usize> {
    let sums = |&i: &usize| {
        let others = |row: usize| (0..numbers.len()).filter(move |&j| j != i).map(move |j| written(&numbers[j], row));
        let telling = (0..table.len()).filter(|&row| others(row).filter(|&weight| weight > 0.0).count() >= 2);
        (0..table.len()).all(|row| agree(written(&numbers[i], row), others(row).sum())) && telling.count() >= 2
    };
    [0, numbers.len() - 1].into_iter().find(sums)
}

/// The last row's ground, if each of its rows is the sum of those since its previous one.
fn ground_that_sums(table: &Table, numbers: &[Numbers]) -> Result<Option<String>> {
    let Some(column) = table.column(roles::GROUND)? else { return Ok(None) };
    let name = table.value(table.len() - 1, column);
    let (mut since, mut count, mut summed) = (0.0, 0, 0);
    for row in 0..table.len() {
        let weight: f64 = numbers.iter().map(|numbers| written(numbers, row)).sum();
        if table.value(row, column) != name {
            (since, count) = (since + weight, count + usize::from(weight > 0.0));
        } else if count >= 2 && agree(weight, since) {
            (since, count, summed) = (0.0, 0, summed + count * numbers.len());
        } else {
            return Ok(None);
        }
    }
    Ok(name.text().filter(|_| summed >= 3).map(String::from))
}

/// Rows that bear the last row's name, such as "Region", and are each the sum of those since the one before.
fn named_totals(table: &Table, numbers: &[Numbers]) -> Vec<usize> {
    let of_column = |column: &Column| {
        let name = table.value(table.len() - 1, column);
        let (mut found, mut start) = (Vec::new(), 0);
        for row in (0..table.len()).filter(|&row| table.value(row, column) == name) {
            let sums = |numbers: &Numbers| {
                let parts = || (start..row).map(|above| written(numbers, above));
                agree(written(numbers, row), parts().sum()) && parts().filter(|&part| part > 0.0).count() >= 2
            };
            if !numbers.iter().all(sums) {
                return None;
            }
            found.push(row);
            start = row + 1;
        }
        // One figure may be the sum of others by chance.
        let name = name.text().filter(|name| name.contains(char::is_alphabetic) && found.len() * numbers.len() >= 2)?;
        table.decide_aloud(
            "rows",
            "not counted",
            format!("rows labelled \"{name}\" are the sum of those above, and are not counted"),
        );
        Some(found)
    };
    // A ground that sums the others is asked about instead.
    table.columns.iter().filter(|column| column.rank(roles::GROUND).is_none()).find_map(of_column).unwrap_or_default()
}

/// Rows with nothing but a weight that is the sum of those above, and empty lines of a form whose formulas show 0.
fn unlabelled_totals(table: &Table, numbers: &[Numbers], keys: &[&Column]) -> Vec<usize> {
    let (mut found, mut since, mut all, mut count) = (Vec::new(), 0.0, 0.0, 0);
    let mut start = 0;
    for row in 0..table.len() {
        let weight: f64 = numbers.iter().map(|numbers| written(numbers, row)).sum();
        let is_bare = if keys.is_empty() {
            let has_text = |column: &Column| {
                numbers.iter().all(|numbers| numbers.column.index != column.index)
                    && table.value(row, column).text().is_some_and(|text| text.contains(char::is_alphabetic))
            };
            row + 1 == table.len() && count >= 3 && !table.columns.iter().any(has_text)
        } else {
            keys.iter().all(|column| *table.value(row, column) == Value::Blank)
        };
        let is_zero = weight == 0.0
            && !keys.is_empty()
            && numbers.iter().any(|numbers| matches!(numbers.readings.get(row), Reading::Number { .. }));
        // A subtotal may keep its year or date, and leave blank only what it sums over.
        let is_blank = |row: usize, column: &Column| *table.value(row, column) == Value::Blank;
        let sums_over = |column: &&Column| is_blank(row, column) && (start..row).all(|above| !is_blank(above, column));
        let is_kept = |column: &&Column| {
            is_blank(row, column) || (start..row).all(|above| table.value(above, column) == table.value(row, column))
        };
        if !is_bare
            && row - start >= 2
            && weight > 0.0
            && (weight - since).abs() <= 1e-9 * since
            && keys.iter().any(sums_over)
            && keys.iter().all(is_kept)
        {
            found.push(row);
            table.decide_aloud(
                "subtotals",
                "not counted",
                "rows with a blank cell and the sum of the rows above are taken for subtotals; audit.csv lists them",
            );
            (since, start) = (0.0, row + 1);
        } else if is_bare && (is_zero || (count >= 2 && weight > 0.0 && (agree(weight, since) || agree(weight, all)))) {
            found.push(row);
            (since, start) = if is_zero { (since, start) } else { (0.0, row + 1) };
        } else {
            (since, all, count) = (since + weight, all + weight, count + 1);
        }
    }
    found
}

/// Two grades in a fixed ratio on every row, or always near that of their factors, are one catch written twice.
fn refuse_conversions(table: &Table, layout: &Layout, numbers: &[Numbers]) -> Result<()> {
    let grades = &table.with.rules.grades;
    let factor = |i: usize| Some(grades.grades[grades.require(layout.weights[i].grade.as_ref()?).ok()?].to_live);
    for (i, a) in numbers.iter().enumerate() {
        for (j, b) in numbers.iter().enumerate().skip(i + 1) {
            let pairs: Vec<(f64, f64)> = (0..table.len())
                .map(|row| (written(a, row), written(b, row)))
                .filter(|(a, b)| *a > 0.0 || *b > 0.0)
                .collect();
            let (low, high) = extremes(pairs.iter().map(|(a, b)| a / b));
            let is_yield = factor(i)
                .zip(factor(j))
                .is_some_and(|(a, b)| pairs.len() >= 3 && low > 0.8 * b / a && high < 1.25 * b / a);
            if is_yield || (pairs.len() >= 2 && low > 0.0 && high < 1.05 * low) {
                let message = format!(
                    "{} and {} keep nearly the same ratio on every row, so they could each be the weight of one catch",
                    a.column.label(),
                    b.column.label()
                );
                return Err(Error::new(
                    message,
                    "Name the one to use: --map weight=HEADER. If they are separate catches, say so: --wide grade.",
                )
                .at(table.place_of_header()));
            }
        }
    }
    Ok(())
}
