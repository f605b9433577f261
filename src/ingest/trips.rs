//! Fishing trips: from a table of catch and effort as written, or from landings converted to clean meat.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::audit::{Audit, Fault, Severity};
use super::landings::{Line, Status};
use super::one_unit::OneUnit;
use super::reader::Reader;
use super::source::Source;
use super::table::roles::{self, CATCH, DATE, DAY, EFFORT, GROUND, MONTH, YEAR};
use super::table::{Column, Labels, Numbers, Schema, Table, Time};
use super::unused::rows_of_conch;
use crate::error::{Error, Result};
use crate::limits;
use crate::names::{Names, any_among, key, words};
use crate::records::{Factor, Trips};

pub(crate) const TRIPS: &str = "trips";
const OTHER_SPECIES: &str =
    "rows of other species are left out; a trip that caught no conch needs a row of conch with 0";

/// Gathers trips with the columns that a model needs.
#[derive(Debug, Default)]
pub(crate) struct TripsBuilder {
    trips: Trips,
    factors: Vec<(String, Names, Vec<u32>)>,
    numbers: Vec<(String, Vec<f64>)>,
    /// The first that any table states.
    effort_unit: Option<&'static str>,
}

/// One table's columns for a builder.
struct Bound<'t> {
    effort: Numbers<'t>,
    /// `None` for the month, which comes from the row's time.
    factors: Vec<Option<Labels>>,
    numbers: Vec<Numbers<'t>>,
}

fn find<'t>(table: &'t Table, name: &str) -> Result<&'t Column> {
    let known =
        [roles::VESSEL, roles::GEAR, roles::DEPTH, roles::PRICE, roles::FISHER, roles::SITE, roles::PLANT, GROUND];
    let by_role = || known.into_iter().find(|role| role.name == key(name)).map_or(Ok(None), |role| table.column(role));
    let with_unit =
        || table.columns.iter().find(|column| column.name.split('(').next().is_some_and(|head| key(head) == key(name)));
    let column = match table.mapped(name)?.flatten().or(table.named(name)?) {
        Some(column) => Some(column),
        None => by_role()?.or_else(with_unit),
    };
    let column = column.ok_or_else(|| table.no_column(name, "Correct the term, or name its column with --map."))?;
    table.decide("role", Some(column), name, "the model's terms");
    Ok(column)
}

fn warn_of_pooled_grounds(table: &Table) {
    let unused = table
        .columns
        .iter()
        .find(|column| column.rank(roles::SURVEYED_GROUND).is_some() && !table.plays_a_role(column));
    if let Some(column) = unused.filter(|column| table.cells(column).values.len() > 1) {
        let warning =
            format!("the grounds of column {} are pooled; make it a term, or choose one with --keep", column.label());
        table.decide_aloud("grounds", "pooled", warning);
    }
}

impl TripsBuilder {
    /// The year is always read.
    pub(crate) fn new(factors: impl IntoIterator<Item = String>, numbers: impl IntoIterator<Item = String>) -> Self {
        let factors: BTreeMap<String, ()> =
            factors.into_iter().filter(|name| name != "year").map(|name| (name, ())).collect();
        let numbers: BTreeMap<String, Vec<f64>> = numbers.into_iter().map(|name| (name, Vec::new())).collect();
        let factors = factors.into_keys().map(|name| (name, Names::default(), Vec::new())).collect();
        Self { factors, numbers: numbers.into_iter().collect(), ..Self::default() }
    }

    pub(crate) fn columns(&self) -> Vec<String> {
        self.factors
            .iter()
            .map(|factor| factor.0.clone())
            .chain(self.numbers.iter().map(|number| number.0.clone()))
            .collect()
    }

    fn bind<'t>(&mut self, table: &'t Table) -> Result<Bound<'t>> {
        let measure = |column: &'t Column| {
            Ok(table.measures([Some(column)])?.into_iter().flatten().collect::<Vec<_>>().remove(0))
        };
        let mut factors = Vec::new();
        for (name, levels, _) in &mut self.factors {
            let is_month = name == "month" && (table.has(MONTH) || table.has(DATE));
            factors.push(if is_month { None } else { Some(table.labels(find(table, name)?, levels)) });
            limits::at_most(
                &format!("levels of {name}"),
                levels.all().len() as u64,
                limits::FACTOR_LEVELS,
                "Group them, or use ln() for a measurement.",
            )?;
        }
        let numbers = self.numbers.iter().map(|(name, _)| measure(find(table, name)?)).collect::<Result<_>>()?;
        if let Some((_, months, _)) =
            self.factors.iter_mut().find(|factor| factor.0 == "month" && factor.1.all().len() == 0)
        {
            (1..=12).for_each(|month| _ = months.fix(&month.to_string()));
        }
        let effort = table.require(EFFORT)?;
        self.require_one_unit(table, effort)?;
        Ok(Bound { effort: measure(effort)?, factors, numbers })
    }

    /// Minutes beside hours would pass for a change in the stock.
    fn require_one_unit(&mut self, table: &Table, effort: &Column) -> Result<()> {
        const UNITS: [(&str, &str); 3] = [
            ("minutes", "min mins minute minutes minutos"),
            ("hours", "h hr hrs hour hours horas heures"),
            ("days", "day days dias jours"),
        ];
        let names_units = |column: &&Column| {
            any_among(&column.words(), "unit units unidad unite") && any_among(&column.words(), "effort esfuerzo")
        };
        let cells = table.columns.iter().filter(names_units).flat_map(|column| table.texts(column).values).flatten();
        for said in cells.map(|text| words(&text)).chain([effort.words()]) {
            let Some((unit, _)) = UNITS.into_iter().find(|(_, names)| any_among(&said, names)) else { continue };
            let first = *self.effort_unit.get_or_insert(unit);
            if first != unit {
                return Err(Error::new(
                    format!("effort is in {unit} here, and in {first} before"),
                    "Give it in one unit throughout.",
                ));
            }
        }
        Ok(())
    }

    /// Adds nothing if a cell is unreadable. A blank is kept as missing, for the model to count.
    fn push(
        &mut self,
        bound: &Bound,
        row: usize,
        time: Time,
        ground: Option<u32>,
        catch: f64,
    ) -> std::result::Result<(), Fault> {
        let effort = bound.effort.optional(row)?;
        bound.numbers.iter().try_for_each(|numbers| numbers.optional(row).map(drop))?;
        for ((_, values), numbers) in self.numbers.iter_mut().zip(&bound.numbers) {
            values.push(numbers.optional(row)?.unwrap_or(f64::NAN));
        }
        for ((.., codes), labels) in self.factors.iter_mut().zip(&bound.factors) {
            let month = || time.when.month.map(|month| u32::from(month) - 1);
            codes.push(labels.as_ref().map_or_else(month, |labels| *labels.get(row)).unwrap_or(Factor::MISSING));
        }
        self.trips.year.push(time.year);
        self.trips.ground.push(ground);
        self.trips.catch.push(catch);
        self.trips.effort.push(effort.unwrap_or(f64::NAN));
        Ok(())
    }

    /// One trip for each row, with its catch as written.
    pub(crate) fn read(&mut self, reader: &mut Reader, source: &Source) -> Result<()> {
        let mut schema =
            Schema::new(TRIPS, &[YEAR, DATE, MONTH, DAY, CATCH, EFFORT, GROUND], "catch, effort, and year or date");
        schema.named = self.columns();
        let needs_month = schema.named.iter().any(|name| name == "month");
        let (mut one_unit, mut first_headers) = (OneUnit::default(), None);
        reader.each_table(
            source,
            &schema,
            |table| table.has(CATCH) || table.has(EFFORT),
            |ledger, table| {
                let times = table.times(!needs_month)?.require_years()?;
                let [Some(catch)] = table.measures([Some(table.require(CATCH)?)])? else { return Ok(()) };
                let bound = self.bind(table)?;
                warn_of_pooled_grounds(table);
                let headers: Vec<String> = table.columns.iter().map(|column| key(&column.name)).collect();
                if *first_headers.get_or_insert_with(|| headers.clone()) != headers {
                    let warning = "this table is read as more trips, though its columns differ; if it is a summary, name the others with --sheet";
                    table.decide_aloud("table", "trips", warning);
                }
                let (factors, of_conch) = (one_unit.factors(table, catch.column), rows_of_conch(table, OTHER_SPECIES, &mut ledger.audit));
                table.collect_rows(of_conch, &mut ledger.audit, |row| {
                    self.push(&bound, row, times.at(row, Default::default())?, None, factors[row] * catch.required(row)?)
                });
                Ok(())
            },
        )
    }

    /// Lines of one ticket, or of one vessel's day, make one trip: their conch adds up and their effort counts once.
    pub(super) fn add_landings(&mut self, table: &Table, lines: &[Line], audit: &mut Audit) -> Result<()> {
        if lines.is_empty() {
            return Ok(());
        }
        let bound = self.bind(table)?;
        let mut trips: FxHashMap<_, (usize, Vec<u16>)> = FxHashMap::default();
        for line in lines.iter().filter(|line| line.year().is_some() && !matches!(line.status, Status::Fated(_))) {
            let (row, landing) = (line.row as usize, &line.landing);
            let catch = if matches!(line.status, Status::Other(..)) { 0.0 } else { landing.clean.0 };
            let has_ticket = landing.labels[3] != 0;
            let is_identified = has_ticket || (landing.time.when.day.is_some() && landing.labels[..2] != [0, 0]);
            let effort = bound.effort.optional(row).ok().flatten();
            let identity = (
                landing.time.year,
                landing.time.when,
                landing.ground,
                landing.labels,
                effort.filter(|_| !has_ticket).map(f64::to_bits),
                (!is_identified).then_some(row),
            );
            // Without a ticket, a second line of the same grade is a second trip.
            let grade = (line.status == Status::Conch).then_some(landing.grade);
            let earlier = trips
                .get_mut(&identity)
                .filter(|(_, grades)| has_ticket || grade.is_none_or(|grade| !grades.contains(&grade)));
            if let Some((trip, grades)) = earlier {
                grades.extend(grade);
                self.trips.catch[*trip] += catch;
                if self.trips.effort[*trip].is_nan() {
                    self.trips.effort[*trip] = effort.unwrap_or(f64::NAN);
                }
            } else if let Err(mut fault) = self.push(&bound, row, landing.time, landing.ground, catch) {
                fault.message += "; the trip is left out of the index";
                audit.report(Some(landing.origin), Severity::Warning, fault);
            } else {
                trips.insert(identity, (self.trips.year.len() - 1, grade.into_iter().collect()));
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Trips {
        let factor = |(name, levels, codes): (String, Names, Vec<u32>)| {
            (name, Factor { levels: levels.all().map(|(_, level)| level.to_owned()).collect(), codes })
        };
        Trips {
            factors: self.factors.into_iter().map(factor).collect(),
            numbers: self.numbers.into_iter().collect(),
            ..self.trips
        }
    }
}
