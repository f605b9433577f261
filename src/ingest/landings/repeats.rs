//! Rows that come twice. A ticket settles it; without one, both count and the user is told.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Landing, TICKET};
use crate::ingest::audit::{Audit, Kind};
use crate::ingest::table::{Table, roles};
use crate::names::any_among;

/// A ticket's lines are few; the bound keeps a column wrongly taken for tickets from making the work quadratic.
const LINES_COMPARED: usize = 200;

#[derive(Debug, Default)]
pub(super) struct Repeats {
    /// For each ticket and day, the kept rows and a hash of all their cells.
    tickets: FxHashMap<u64, Vec<(u32, u64)>>,
    unticketed: FxHashMap<u64, u32>,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Repeats {
    /// Whether `new` repeats one of `kept`. If it does not, the caller must push it onto `kept`.
    pub(super) fn is_duplicate(
        &mut self,
        new: &Landing,
        (table, row): (&Table, usize),
        kept: &[Landing],
        audit: &mut Audit,
    ) -> bool {
        let same_day =
            |old: &Landing| old.time == new.time && old.grade == new.grade && old.labels[TICKET] == new.labels[TICKET];
        let same_weight = |old: &Landing| (old.clean.0 - new.clean.0).abs() <= 1e-9 * new.clean.0;
        if new.labels[TICKET] == 0 {
            let identity =
                hash((new.time.year, new.time.when, new.ground, new.labels, new.grade, new.amount.to_bits()));
            let first = *self.unticketed.entry(identity).or_insert(kept.len() as u32);
            let twin = kept.get(first as usize).filter(|old| {
                same_day(old) && same_weight(old) && old.ground == new.ground && old.labels == new.labels
            });
            if let Some(old) = twin.filter(|_| new.amount > 0.0) {
                let message = format!(
                    "a possible duplicate of {}; with no ticket number to tell, both count",
                    audit.describe(old.origin, Some(new.origin))
                );
                audit.warn(Some(new.origin), Kind::PossibleDuplicate, message);
            }
            return false;
        }
        let sheet = table.with.sheet;
        let texts = table.columns.iter().map(|column| sheet.cell(table.rows[row] as usize, column.index).id());
        let cells = texts.fold(0, |sum, id| hash((sum, id)));
        let lines = self.tickets.entry(hash((new.labels[TICKET], new.time.year, new.time.when))).or_default();
        // One file may lack a column that the other has.
        let alike = |old: &Landing| {
            let elsewhere = old.origin.sheet != new.origin.sheet;
            let labels_agree =
                old.labels.iter().zip(new.labels).all(|(&a, b)| a == b || (elsewhere && (a == 0 || b == 0)));
            same_day(old)
                && labels_agree
                && (old.ground == new.ground || (elsewhere && (old.ground.is_none() || new.ground.is_none())))
        };
        let mut warning = None;
        for (old, old_cells) in lines
            .iter()
            .rev()
            .take(LINES_COMPARED)
            .map(|&(i, cells)| (&kept[i as usize], cells))
            .filter(|(old, _)| alike(old))
        {
            let earlier = audit.describe(old.origin, Some(new.origin));
            if !same_weight(old) {
                warning = Some(format!("the same ticket as {earlier}, differing only in weight; both count"));
            } else if table.is_cleaned()
                && audit.sheets[old.origin.sheet as usize].file == audit.sheets[new.origin.sheet as usize].file
                && old.origin.sheet != new.origin.sheet
            {
                // A long table goes on in a second sheet, which may part two lines of one ticket.
                continue;
            } else if old.origin.sheet == new.origin.sheet
                && old_cells != cells
                && differ_unseen(table, row, old.origin.row)
            {
                warning =
                    Some(format!("the same ticket and weight as {earlier}, but another column differs; both count"));
            } else {
                let column = table.column(roles::TICKET).ok().flatten();
                if column.is_some_and(|column| {
                    any_among(column.own_words(), "trip viaje") && !any_among(column.own_words(), "ticket")
                }) {
                    let message = format!(
                        "the same trip and weight as {earlier}, so it counts once; if each line is a bag, use --map ticket="
                    );
                    audit.warn(Some(new.origin), Kind::PossibleDuplicate, message);
                }
                audit.remarks.insert(new.origin, format!("the same as {earlier}"));
                return true;
            }
        }
        warning.into_iter().for_each(|message| audit.warn(Some(new.origin), Kind::TicketDiffers, message));
        lines.push((kept.len() as u32, cells));
        false
    }
}

/// Whether two rows of one table differ in a column that plays no role, such as a line number.
fn differ_unseen(table: &Table, row: usize, other_number: u32) -> bool {
    let sheet = table.with.sheet;
    let Some(other) = sheet.position(other_number) else { return false };
    let mut unused = table.columns.iter().filter(|column| !table.plays_a_role(column));
    unused.any(|column| sheet.cell(other, column.index).id() != sheet.cell(table.rows[row] as usize, column.index).id())
}
