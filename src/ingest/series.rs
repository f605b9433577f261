//! Yearly series: catch with its indices for a production model, and indices made elsewhere.

use std::collections::BTreeMap;

use super::audit::{Fate, Kind};
use super::one_unit::OneUnit;
use super::reader::Reader;
use super::source::Source;
use super::table::roles::{CATCH, DATE, EFFORT, GROUND, INDEX, YEAR};
use super::table::{Column, Numbers, Schema, Table};
use crate::error::{Error, Result};
use crate::limits;
use crate::note::year_ranges;

/// Consecutive years.
#[derive(Debug, Clone)]
pub(crate) struct Yearly {
    pub(crate) first_year: i32,
    pub(crate) catch: Vec<f64>,
    pub(crate) effort: Option<Vec<Option<f64>>>,
    /// The index, unless indices are named; then each column that was asked for.
    pub(crate) columns: BTreeMap<String, Vec<Option<f64>>>,
}

pub(crate) const DEFAULT_INDEX: &str = "index";

fn named<'t>(table: &'t Table, name: &str) -> Result<&'t Column> {
    let column = table
        .mapped(name)?
        .flatten()
        .or(table.named(name)?)
        .ok_or_else(|| table.no_column(name, "Name a column of the table."))?;
    table.decide("role", Some(column), name, "a setting");
    Ok(column)
}

/// `asked` are columns beside year and catch. With `needs_index`, an index is read too, or made from effort.
pub(crate) fn read_yearly(reader: &mut Reader, source: &Source, asked: &[String], needs_index: bool) -> Result<Yearly> {
    let mut schema = Schema::new("yearly catch", &[YEAR, DATE, CATCH, INDEX, EFFORT], "year, catch and index");
    schema.named = asked.to_vec();
    let names: Vec<&str> = asked.iter().map(String::as_str).chain(needs_index.then_some(DEFAULT_INDEX)).collect();
    /// Catch, effort, and a value for each of `names`.
    type Figures = (f64, Option<f64>, Vec<Option<f64>>);
    let mut years: BTreeMap<i32, Figures> = BTreeMap::new();
    let (mut has_effort, mut one_unit) = (false, OneUnit::default());
    reader.each_table(
        source,
        &schema,
        |table| table.has(CATCH) || table.has(INDEX),
        |ledger, table| {
            let times = table.times(true)?.require_years()?;
            let index = if !needs_index {
                None
            } else if table.has(EFFORT) {
                table.column(INDEX)?
            } else {
                Some(table.require(INDEX)?)
            };
            let [Some(catch), effort, index] =
                table.measures([Some(table.require(CATCH)?), table.column(EFFORT)?, index])?
            else {
                return Ok(());
            };
            let extra =
                asked.iter().map(|name| table.measures([Some(named(table, name)?)])).collect::<Result<Vec<_>>>()?;
            has_effort |= effort.is_some();
            for (row, factor) in one_unit.factors(table, catch.column).into_iter().enumerate() {
                let year =
                    table.check_shape(row).and_then(|()| times.year(row)).map_err(|fault| table.refuse(row, fault))?;
                let no_catch = || {
                    Error::new(
                        format!("the catch of {year} is missing"),
                        "Give it: the model needs every year's catch, 0 if there was none.",
                    )
                };
                let amount = |numbers: &Numbers| numbers.amount(row).map_err(|fault| table.refuse(row, fault));
                let catch = factor * amount(&catch)?.ok_or_else(|| no_catch().at(table.place_of(row, catch.column)))?;
                let effort = effort.as_ref().map(amount).transpose()?.flatten();
                let mut observed = |numbers: &Numbers| {
                    let value = numbers.optional(row).map_err(|fault| table.refuse(row, fault))?;
                    if value.is_some_and(|value| value <= 0.0) {
                        let fault =
                            numbers.fault(row, Kind::Reading, "an index must be above 0, so this year has none");
                        ledger.audit.report(Some(table.origin(row)), super::audit::Severity::Warning, fault);
                    }
                    Ok(value.filter(|&value| value > 0.0))
                };
                let mut values =
                    extra.iter().flatten().flatten().chain(&index).map(&mut observed).collect::<Result<Vec<_>>>()?;
                if needs_index && index.is_none() {
                    values.push(effort.map(|effort| catch / effort).filter(|rate| rate.is_finite() && *rate > 0.0));
                }
                if years.insert(year, (catch, effort, values)).is_some() {
                    return Err(Error::new(
                        format!("{year} comes twice"),
                        "Give one row for each year, for one ground.",
                    )
                    .at(format!("{}, row {}", table.with.place, table.row_number(row))));
                }
                ledger.audit.record(table.origin(row), Fate::Kept);
            }
            Ok(())
        },
    )?;
    let listed: Vec<i32> = years.keys().copied().collect();
    let gaps = year_ranges(listed.windows(2).flat_map(|pair| pair[0] + 1..pair[1]));
    if !gaps.is_empty() {
        return Err(Error::new(
            format!("the catch of {gaps} is missing"),
            "Add a row for every year, with 0 if there was no catch.",
        )
        .at(source.files.join(", ")));
    }
    limits::at_most("years", listed.len() as u64, limits::SERIES_YEARS, "Shorten the series.")?;
    Ok(Yearly {
        first_year: listed.first().copied().unwrap_or_default(),
        catch: years.values().map(|year| year.0).collect(),
        effort: has_effort.then(|| years.values().map(|year| year.1).collect()),
        columns: names
            .iter()
            .enumerate()
            .map(|(i, name)| ((*name).to_owned(), years.values().map(|year| year.2[i]).collect()))
            .collect(),
    })
}

/// An index's values by ground and year.
pub(crate) type Index = BTreeMap<(Option<u32>, i32), f64>;

pub(crate) fn read_index(reader: &mut Reader, source: &Source) -> Result<Index> {
    let schema = Schema::new("indices", &[GROUND, YEAR, DATE, INDEX], "ground, year and index");
    let mut index = Index::new();
    reader.each_table(
        source,
        &schema,
        |table| table.has(INDEX),
        |ledger, table| {
            let (times, grounds) = (table.times(true)?.require_years()?, table.grounds(GROUND, &mut ledger.grounds)?);
            let [Some(values)] = table.measures([Some(table.require(INDEX)?)])? else { return Ok(()) };
            let read = table.collect_on_grounds(ledger, &grounds, |row| {
                let value = values.optional(row)?.map(|_| values.positive(row)).transpose()?;
                Ok((row, times.year(row)?, value))
            });
            for (row, year, value) in read {
                if value.is_some_and(|value| {
                    index.insert((grounds[row], year), value).is_some_and(|earlier| earlier != value)
                }) {
                    let remedy =
                        "Give one value for each ground and year, and put another index in a block of its own.";
                    return Err(Error::new(format!("the index has two values for {year}"), remedy)
                        .at(table.place_of(row, values.column)));
                }
            }
            Ok(())
        },
    )?;
    Ok(index)
}
