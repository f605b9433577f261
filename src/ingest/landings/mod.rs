//! Landings in any layout to rows of 100% clean meat.

mod describing;
mod layout;
mod lines;
mod repeats;
mod review;
mod settling;
mod summaries;
mod totals;
mod wide;

use std::collections::BTreeMap;

pub(crate) use lines::{Line, Status};
pub(crate) use review::{Total, review};

use super::audit::{Fate, Kind, Origin};
use super::reader::{Ledger, Reader};
use super::source::Source;
use super::table::{Schema, Table, Time, roles};
use super::trips::TripsBuilder;
use crate::error::{Result, positive};
use crate::names::Names;
use crate::quantities::{CleanKg, Unit};

pub(crate) const LANDINGS: &str = "landings";
/// How catch with no ground is shown.
pub(crate) const UNASSIGNED: &str = "unassigned";

#[derive(Debug, Clone, Copy)]
pub(crate) struct Landing {
    pub(crate) origin: Origin,
    pub(crate) time: Time,
    pub(crate) ground: Option<u32>,
    /// Vessel, fisher, plant and ticket, as numbers in `Landings::names`; 0 is none.
    pub(crate) labels: [u32; 4],
    /// As written, in `unit` and `grade`.
    pub(crate) amount: f64,
    pub(crate) unit: u16,
    pub(crate) grade: u16,
    pub(crate) clean: CleanKg,
    /// Tables of one block with the same headers are one family of records.
    pub(crate) family: u32,
}

pub(crate) const LABELS: [roles::Role; 4] = [roles::VESSEL, roles::FISHER, roles::PLANT, roles::TICKET];
const TICKET: usize = 3;

#[derive(Debug, Default)]
pub(crate) struct Landings {
    pub(crate) rows: Vec<Landing>,
    pub(crate) names: [Names; 4],
    pub(crate) units: Vec<Unit>,
    /// Rows of other species, shells and pearls, by name.
    pub(crate) left_out: BTreeMap<String, usize>,
    /// The ground and year of each row set aside, as far as they are known.
    pub(crate) set_aside: Vec<(Option<u32>, Option<i32>)>,
    /// Grounds and years with a blank month in a wide table.
    blank_months: Vec<(Option<u32>, i32)>,
    families: Vec<String>,
    blocks: usize,
    repeats: repeats::Repeats,
}

impl Landings {
    pub(crate) fn new() -> Self {
        let mut landings = Self::default();
        landings.names.iter_mut().for_each(|names| _ = names.fix(""));
        landings
    }

    /// Adds a block of files. Given `trips`, their rows become trips as well.
    pub(crate) fn read(
        &mut self,
        reader: &mut Reader,
        source: &Source,
        holds: &'static str,
        mut trips: Option<&mut TripsBuilder>,
    ) -> Result<()> {
        use roles::{CATCH, DATE, DAY, EFFORT, GRADE, GROUND, MONTH, PRODUCT, SITE, SPECIES, UNIT, WEIGHT, YEAR};
        let mut schema = Schema::new(
            holds,
            &[DATE, YEAR, MONTH, DAY, GROUND, SITE, WEIGHT, UNIT, GRADE, SPECIES, PRODUCT],
            "a weight",
        );
        schema.roles.extend(LABELS);
        if let Some(trips) = &trips {
            schema.roles.extend([CATCH, EFFORT]);
            schema.named = trips.columns();
        }
        let rules = reader.rules();
        source.unit.as_ref().map(|unit| rules.units.resolve(&rules.units.require(unit)?)).transpose()?;
        source.grade.as_ref().map(|grade| rules.grades.require(grade)).transpose()?;
        source.raising_factor.map(|factor| positive("raising_factor", factor)).transpose()?;
        self.blocks += 1;
        reader.each_file(
            source,
            &schema,
            |table| !matches!(layout::of(table), Ok(None)),
            |ledger, tables| {
                let mut read: Vec<lines::Read> = tables.iter().map(|table| lines::read(table, ledger, self)).collect();
                summaries::mark(tables, &mut read, &mut ledger.audit);
                for (table, mut read) in tables.iter().zip(read) {
                    self.accept(table, &mut read, ledger);
                    if let Some(Err(question)) =
                        trips.as_mut().map(|trips| trips.add_landings(table, &read.lines, &mut ledger.audit))
                    {
                        ledger.ask(table, question);
                    }
                }
            },
        )
    }

    /// Settles the fate of each line of a table.
    fn accept(&mut self, table: &Table, read: &mut lines::Read, ledger: &mut Ledger) {
        if read.is_summary {
            (0..table.len()).for_each(|row| ledger.audit.record(table.origin(row), Fate::Summary));
            return read.lines.clear();
        }
        read.blocked.take().into_iter().for_each(|question| ledger.ask(table, question));
        for (origin, fault) in read.warnings.drain(..) {
            ledger.audit.report(Some(origin), super::audit::Severity::Warning, fault);
        }
        let headers: Vec<String> = table
            .columns
            .iter()
            .map(|column| super::values::date::mentioned(&column.name).1.concat())
            .filter(|name| !name.is_empty())
            .collect();
        let family = format!("{} {headers:?}", self.blocks);
        let family = self.families.iter().position(|known| *known == family).unwrap_or_else(|| {
            self.families.push(family);
            self.families.len() - 1
        });
        self.rows.reserve(read.lines.len());
        let mut last_year = None;
        for line in &mut read.lines {
            let (row, origin) = (line.row as usize, line.landing.origin);
            line.landing.family = family as u32;
            let year = line.year().or(last_year);
            last_year = year;
            let in_years = line
                .year()
                .zip(table.with.source.years)
                .is_none_or(|(year, [first, last])| (first..=last).contains(&year));
            let is_settled = matches!(line.status, Status::Other(..) | Status::Fated(_));
            if !(is_settled || (in_years && ledger.admits(line.landing.ground, table, row))) {
                line.status = Status::Fated(Fate::LeftOut);
            }
            if line.status == Status::Conch
                && self.repeats.is_duplicate(&line.landing, (table, row), &self.rows, &mut ledger.audit)
            {
                line.status = Status::Fated(Fate::Duplicate);
            }
            match line.status {
                Status::Conch => {
                    ledger.audit.record(origin, Fate::Kept);
                    self.rows.push(line.landing);
                }
                Status::Other(fate, name) => {
                    let name = &read.others[name as usize];
                    let count = self.left_out.entry(name.clone()).or_default();
                    *count += 1;
                    if *count == 1 && table.with.rules.species.resembles_conch(name) {
                        let message = format!(
                            "\"{name}\" is left out; if it is queen conch, add it: --species \"{name}\" (species in [cleaning])"
                        );
                        ledger.audit.warn(Some(origin), Kind::SimilarNames, message);
                    }
                    ledger.audit.record(origin, fate);
                    ledger.audit.remarks.insert(origin, name.clone());
                }
                Status::Faulty(fault) => {
                    ledger.audit.set_aside(origin, read.faults[fault as usize].clone());
                    self.set_aside.push((line.landing.ground, year));
                }
                Status::Unsettled(question) => ledger.ask(table, read.questions[question as usize].clone()),
                Status::Fated(fate) => ledger.audit.record(origin, fate),
            }
        }
        self.blank_months.append(&mut read.blank_months);
    }
}
