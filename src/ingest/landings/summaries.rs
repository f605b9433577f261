//! Tables that only repeat the detail of others in the same file.

use std::collections::BTreeMap;

use super::lines::{Line, Read, Status};
use crate::ingest::audit::{Audit, Fate, Kind};
use crate::ingest::table::{Table, roles};
use crate::names::{any_among, words};
use crate::note::year_ranges;

const SUMMARY_NAMES: &str = "summary summaries resumen resume recap recapitulatif recapitulation synthese bilan pivot overview consolidado consolidated";

#[derive(Debug, Clone, Copy, Default)]
struct Sum {
    written: f64,
    clean: f64,
    lines: usize,
}

impl Sum {
    fn of<'a>(lines: impl Iterator<Item = &'a Line>) -> Self {
        lines.fold(Self::default(), Self::with)
    }

    fn with(self, line: &Line) -> Self {
        Self {
            written: self.written + line.landing.amount,
            clean: self.clean + line.landing.clean.0,
            lines: self.lines + 1,
        }
    }

    /// Each figure of a summary may have been rounded.
    fn repeats(self, detail: Self) -> bool {
        let near = |a: f64, b: f64| (a - b).abs() <= (0.5 * self.lines as f64).min(0.01 * b) + 1e-9 * b;
        near(self.written, detail.written) || near(self.clean, detail.clean)
    }
}

fn weighed(read: &Read) -> impl Iterator<Item = &Line> + Clone {
    read.lines.iter().filter(|line| {
        !read.is_summary && matches!(line.status, Status::Conch | Status::Unsettled(_)) && line.landing.amount > 0.0
    })
}

/// How finely a table tells its rows apart: by day, month, ground and vessel.
fn detail<'a>(mut lines: impl Iterator<Item = &'a Line> + Clone) -> [bool; 4] {
    let [day, month, ground] = [
        |line: &Line| line.landing.time.when.day.is_some(),
        |line: &Line| line.landing.time.when.month.is_some(),
        |line: &Line| line.landing.ground.is_some(),
    ]
    .map(|has: fn(&Line) -> bool| lines.clone().any(has));
    [day, month, ground, lines.any(|line| line.landing.labels != [0; 4])]
}

/// The same rows in the same order, in another unit.
fn is_converted(first: &[&Line], second: &[&Line]) -> bool {
    let repeats = |(a, b): (&&Line, &&Line)| {
        let (a, b) = (&a.landing, &b.landing);
        a.unit != b.unit
            && (a.time, a.ground, a.labels) == (b.time, b.ground, b.labels)
            && (a.clean.0 / b.clean.0 - 1.0).abs() < 0.02
    };
    first.len() == second.len() && first.len() > 1 && first.iter().zip(second).all(repeats)
}

/// Two tables under the same header are read as one, though the second may be the first in another unit.
fn mark_second_half(table: &Table, read: &mut Read, audit: &mut Audit) {
    let lines: Vec<&Line> = if table.stretches().count() > 1 { weighed(read).collect() } else { return };
    let (first, second) = lines.split_at(lines.len() / 2);
    if is_converted(first, second) && first[first.len() - 1].row < second[0].row {
        let (from, origin) = (second[0].row, second[0].landing.origin);
        read.lines
            .iter_mut()
            .filter(|line| line.row >= from && line.status == Status::Conch)
            .for_each(|line| line.status = Status::Fated(Fate::Summary));
        audit.warn(
            Some(origin),
            Kind::Skipped,
            "the rows from here on repeat those above in another unit, and are not counted".to_owned(),
        );
    }
}

fn is_named_as_summary(table: &Table) -> bool {
    let name = words(table.with.sheet.name.as_deref().unwrap_or_default());
    name.iter().any(|word| roles::is_total_word(word))
        || any_among(&name, SUMMARY_NAMES)
        || table.titles.iter().any(|title| any_among(&words(title), SUMMARY_NAMES))
}

/// Marks what repeats, smallest table first, so that the detail is what remains.
pub(super) fn mark(tables: &[&Table], read: &mut [Read], audit: &mut Audit) {
    tables.iter().zip(read.iter_mut()).for_each(|(table, read)| mark_second_half(table, read, audit));
    let mut order: Vec<usize> = (0..tables.len()).filter(|_| tables.len() > 1).collect();
    order.sort_by_key(|&i| (weighed(&read[i]).count(), std::cmp::Reverse(i)));
    for i in order {
        let table = tables[i];
        let rest: Vec<&Line> = read
            .iter()
            .enumerate()
            .filter(|(j, other)| *j != i && other.blocked.is_none())
            .flat_map(|(_, other)| weighed(other))
            .collect();
        let own: Vec<&Line> = weighed(&read[i]).collect();
        let is_named = is_named_as_summary(table);
        let (mine, theirs) = (detail(own.iter().copied()), detail(rest.iter().copied()));
        let is_finer = mine[..2].iter().zip(&theirs).any(|(mine, theirs)| mine > theirs);
        let is_coarser = !is_finer && mine.iter().zip(&theirs).any(|(mine, theirs)| mine < theirs);
        let warn =
            |audit: &mut Audit, kind: Kind, message: String| audit.warn(Some(table.header_origin()), kind, message);
        if rest.is_empty() || is_finer {
            continue;
        }
        if read[i].blocked.is_some() {
            let (sum, detail) = (Sum::of(own.iter().copied()), Sum::of(rest.iter().copied()));
            read[i].is_summary = is_named || (is_coarser && sum.repeats(detail));
            if read[i].is_summary {
                let compared = if sum.repeats(detail) {
                    "repeats the other tables"
                } else {
                    "is named as one, though it could not be matched with the other tables"
                };
                warn(audit, Kind::Skipped, format!("this table is not counted: it is a summary, and {compared}"));
            }
            continue;
        }
        // A ground that only a sheet's name supplies may be a word such as "Overall".
        let by_ground = mine[2]
            && theirs[2]
            && (!is_coarser
                || table.has(roles::GROUND)
                || own.iter().any(|line| {
                    line.landing.origin.column.is_some()
                        || rest.iter().any(|other| other.landing.ground == line.landing.ground)
                }));
        let by_month = mine[1] && theirs[1];
        let cell = |line: &Line| {
            (
                line.landing.time.year,
                line.landing.ground.filter(|_| by_ground),
                line.landing.time.when.month.filter(|_| by_month),
            )
        };
        let sums = |lines: &[&Line]| {
            let mut sums: BTreeMap<_, Sum> = BTreeMap::new();
            for line in lines {
                let sum = sums.entry(cell(line)).or_default();
                *sum = sum.with(line);
            }
            sums
        };
        let (own_sums, detail_sums) = (sums(&own), sums(&rest));
        let (equal, unequal): (Vec<_>, Vec<_>) = own_sums
            .iter()
            .filter_map(|(cell, sum)| Some((*cell, sum.repeats(*detail_sums.get(cell)?))))
            .partition(|(_, equal)| *equal);
        let is_copy = !is_coarser
            && table.with.source.sheets.is_empty()
            && own.len() >= 3
            && equal.len() == own_sums.len()
            && own.iter().all(|line| line.landing.labels[super::TICKET] == 0)
            && own_sums.iter().all(|(cell, sum)| detail_sums.get(cell).is_some_and(|detail| detail.lines >= sum.lines))
            && {
                let entry = |line: &&Line| (line.landing.time.when, line.landing.amount.to_bits());
                let elsewhere: rustc_hash::FxHashSet<_> = rest.iter().map(entry).collect();
                own.iter().all(|line| elsewhere.contains(&entry(line))) || is_converted(&own, &rest)
            };
        // Each plant may call its own sheet a summary, so among tables that are as fine the name is weak evidence.
        let is_shorter = own.len() < rest.len()
            && (equal.len() > unequal.len() || !(mine[0] || tables.iter().all(|table| is_named_as_summary(table))));
        let repeats = (is_named && equal.len() + unequal.len() > 0 && (is_coarser || is_shorter))
            || (is_coarser && equal.len() > unequal.len())
            || is_copy;
        if !repeats {
            continue;
        }
        let covered = |line: &Line| {
            let (year, ground, _) = cell(line);
            detail_sums.contains_key(&cell(line))
                || (line.landing.amount == 0.0
                    && detail_sums.keys().any(|key| key.0 == year && (key.1 == ground || line.landing.amount == 0.0)))
        };
        let alone: Vec<i32> =
            own_sums.keys().filter(|cell| !detail_sums.contains_key(cell)).map(|cell| cell.0).collect();
        read[i].is_summary = alone.is_empty();
        read[i]
            .lines
            .iter_mut()
            .filter(|line| covered(line))
            .for_each(|line| line.status = Status::Fated(Fate::Summary));
        let distinct = |mut years: Vec<i32>| {
            years.dedup();
            year_ranges(years)
        };
        let except =
            if alone.is_empty() { String::new() } else { format!(", except what only it has, in {}", distinct(alone)) };
        warn(audit, Kind::Skipped, format!("this table repeats other tables of the file, and is not counted{except}"));
        if !unequal.is_empty() {
            let years = distinct(unequal.iter().map(|(cell, _)| cell.0).collect());
            warn(
                audit,
                Kind::TotalDiffers,
                format!("this summary differs from the detail in {years}; the detail is used"),
            );
        }
    }
}
