//! A table of transects, or of the shells found on them, to rows.

use rustc_hash::FxHashSet;

use super::kinds::{Kind as Counted, Kinds};
use super::sizes::{self, METRES, MILLIMETRES, SQUARE_METRES};
use super::{Row, strata_of};
use crate::error::{Error, Result};
use crate::ingest::audit::Kind;
use crate::ingest::reader::{Ledger, Reader};
use crate::ingest::source::Source;
use crate::ingest::table::roles::{self, SURVEYED_GROUND};
use crate::ingest::table::{Column, Numbers, Schema, Table};
use crate::ingest::unused;
use crate::ingest::values::species;
use crate::names::{Names, among, any_among, words};
use crate::records::Transect;

pub(super) fn read_transects(
    reader: &mut Reader,
    source: &Source,
    names: &mut Names,
    adult_lip_mm: f64,
) -> Result<Vec<Row>> {
    use roles::{
        ADULTS, AREA_M2, COUNT, DATE, JUVENILES, LATITUDE, LENGTH_M, LIP, LONGITUDE, STATION, STRATUM, TRANSECT,
        WIDTH_M, YEAR,
    };
    let all = [
        SURVEYED_GROUND,
        YEAR,
        DATE,
        STRATUM,
        STATION,
        TRANSECT,
        AREA_M2,
        LENGTH_M,
        WIDTH_M,
        ADULTS,
        JUVENILES,
        COUNT,
        LIP,
        LATITUDE,
        LONGITUDE,
    ];
    let schema =
        Schema::new("transects", &all, "station, area_m2 (or length_m and width_m), and adults, count or lip_mm");
    let (mut rows, mut stations) = (Vec::new(), Names::default());
    let fits = |table: &Table| [ADULTS, COUNT, LIP].into_iter().any(|role| table.has(role));
    reader.each_table(source, &schema, fits, |ledger, table| {
        rows.extend(transects_of(table, ledger, (names, &mut stations), adult_lip_mm)?);
        Ok(())
    })?;
    Ok(rows)
}

fn transects_of(
    table: &Table,
    ledger: &mut Ledger,
    (strata, stations): (&mut Names, &mut Names),
    adult_lip_mm: f64,
) -> Result<Vec<Row>> {
    use roles::{ADULTS, AREA_M2, COUNT, JUVENILES, LATITUDE, LENGTH_M, LIP, LONGITUDE, STATION, TRANSECT, WIDTH_M};
    let area = table.column(AREA_M2)?;
    let (length, width) = match area {
        None if table.has(WIDTH_M) || table.has(LENGTH_M) => {
            (Some(table.require(LENGTH_M)?), Some(table.require(WIDTH_M)?))
        }
        _ => table.require(AREA_M2).map(|_| (None, None))?,
    };
    let adults = table.column(ADULTS)?;
    let [count, lip] = if adults.is_some() { [None, None] } else { [table.column(COUNT)?, table.column(LIP)?] };
    let count = if lip.is_some() { unused::unless_serial(table, count) } else { count };
    if adults.is_none() && lip.is_none() && table.has(JUVENILES) {
        table.require(ADULTS)?;
    }
    let [area, length, width, adults, juveniles, count, lip] =
        table.measures([area, length, width, adults, table.column(JUVENILES)?, count, lip])?;
    // Positions only draw the map, so unreadable ones cost nothing else.
    let position = table
        .measures([table.column(LONGITUDE).ok().flatten(), table.column(LATITUDE).ok().flatten()])
        .unwrap_or_default();
    let replicates = table.column(TRANSECT)?.map(|column| table.labels(column, stations));
    let station_column = table
        .column(STATION)?
        .map_or_else(|| table.column(TRANSECT)?.map_or_else(|| table.require(STATION), Ok), Ok)?;
    let station = table.labels(station_column, stations);
    let (times, stratum) = (table.times(true)?.require_years()?, strata_of(table, strata)?);
    let grounds = table.grounds(SURVEYED_GROUND, &mut ledger.grounds)?;
    let ground_column = table.column(SURVEYED_GROUND)?;
    let to_m2 = sizes::of_measure(table, &area, SQUARE_METRES)?
        * sizes::of_measure(table, &length, METRES)?
        * sizes::of_measure(table, &width, METRES)?;
    let to_mm = sizes::of_measure(table, &lip, MILLIMETRES)?;
    adults.iter().chain(&count).try_for_each(|counted| refuse_densities(table, counted))?;
    check_the_rest(
        table,
        adults.as_ref().map(|adults| adults.column),
        width.as_ref().map(|width| width.column),
        lip.is_some(),
    )?;
    let replicate_of = |row: usize| replicates.as_ref().and_then(|labels| *labels.get(row));
    let transect_of =
        |row: usize| (grounds[row], times.year(row).ok(), stratum(row).ok(), *station.get(row), replicate_of(row));
    let kinds = Kinds::of(table, transect_of, lip.is_some())?;
    unused::warn_of_figures(table);
    let (mut seen, mut repeated) = (FxHashSet::default(), None);
    let read = |row: usize| {
        let area_m2 = match (&area, &length, &width) {
            (Some(area), ..) => area.positive(row)? * to_m2,
            (_, Some(length), Some(width)) => length.positive(row)? * width.positive(row)? * to_m2,
            _ => f64::NAN,
        };
        let (count, juveniles) = match (&adults, &lip) {
            _ if kinds.at(row) == Counted::Other => {
                (0.0, (juveniles.is_some() || lip.is_some() || kinds.tell_adults()).then_some(0.0))
            }
            (Some(adults), _) => {
                (adults.required(row)?, juveniles.as_ref().and_then(|juveniles| juveniles.amount(row).ok()?))
            }
            (_, Some(lip)) => {
                let measured = lip.amount(row)?.map(|thickness| thickness * to_mm);
                let shells = count.as_ref().map_or(Ok(f64::from(measured.is_some())), |count| count.required(row))?;
                if shells > 0.0 && measured.is_none() {
                    return Err(lip.fault(
                        row,
                        Kind::MissingValue,
                        "write the lip's thickness, or 0 for a shell without a lip",
                    ));
                }
                if measured.is_some_and(|thickness| thickness >= adult_lip_mm) {
                    (shells, Some(0.0))
                } else {
                    (0.0, Some(shells))
                }
            }
            _ => {
                let animals = count.as_ref().map_or(Ok(f64::NAN), |count| count.required(row))?;
                match kinds.at(row) {
                    _ if !kinds.tell_adults() => (animals, None),
                    Counted::Adult => (animals, Some(0.0)),
                    _ => (0.0, Some(animals)),
                }
            }
        };
        if let Some(column) = ground_column.filter(|_| grounds[row].is_none()) {
            return Err(table.fault(row, column, Kind::MissingValue, "name the ground"));
        }
        let station =
            station.get(row).ok_or_else(|| table.fault(row, station_column, Kind::MissingValue, "name the station"))?;
        let [longitude, latitude] = position.each_ref().map(|numbers| numbers.as_ref()?.optional(row).ok()?);
        let transect = Transect {
            ground: String::new(),
            year: times.year(row)?,
            stratum: String::new(),
            station: crate::names::key(stations.name(station)),
            area_m2,
            count,
            adults_told_apart: adults.is_some() || lip.is_some() || kinds.tell_adults(),
            juveniles,
            position: longitude
                .zip(latitude)
                .filter(|(x, y)| x.abs() <= 180.0 && y.abs() < 85.0 && (*x, *y) != (0.0, 0.0)),
        };
        let (stratum, shell_key) = (stratum(row)?, (lip.is_some() || kinds.sort_rows()).then(|| replicate_of(row)));
        if lip.is_none() && kinds.sort_rows() && !seen.insert((transect_of(row), kinds.written(table, row))) {
            repeated.get_or_insert(row);
        }
        Ok(Row {
            transect,
            ground: grounds[row],
            stratum,
            shell_key,
            place: (table.with.sheet_id, table.row_number(row)),
        })
    };
    let rows = table.collect_on_grounds(ledger, &grounds, read);
    repeated.map_or(Ok(rows), |row| {
        let remedy = "Add a transect column that tells the station's transects apart, or add up the rows.";
        Err(Error::new("the station has a second row for the same kind of animal", remedy)
            .at(table.place_of(row, station_column)))
    })
}

/// Columns without a role that would change the adults or the area, and so the quota.
fn check_the_rest(table: &Table, adults: Option<&Column>, width: Option<&Column>, has_lips: bool) -> Result<()> {
    const ADULTS: &str = "adult adults adulto adultos adulte adultes ad lipped flared labio stoned mature maduros";
    const OF_A_PART: &str = "male males female females machos hembras femelles";
    if let Some(width) = width.filter(|width| any_among(&width.words(), "each per half side lado cote par por")) {
        let message = format!("{} may be only part of the width", width.label());
        return Err(Error::new(message, "Give the whole width or the area in a column of its own."));
    }
    for column in unused::with_figures(table) {
        let header = column.words();
        let is_live =
            !roles::speaks_of_the_dead(&header) && !roles::is_per_area(&header) && !species::mentions_other(&header);
        let is_settled = has_lips
            || adults.is_some_and(|adults| {
                let is_whole = !any_among(&adults.words(), OF_A_PART);
                is_whole
                    && (table.is_mapped(adults) || any_among(&header, OF_A_PART) || any_among(&adults.words(), "total"))
            });
        if is_live
            && any_among(&header, ADULTS)
            && !any_among(&header, "sub sin % fraction share proportion weight peso poids length")
            && !is_settled
        {
            let remedy = "Put all the live adults in one column, adding up if need be, and name it: --map adults=HEADER (columns).";
            return Err(Error::new(format!("{} may count adults, and is not used", column.label()), remedy));
        }
        let counts_transects = any_among(&header, "transects transectos replicates replicas");
        if counts_transects
            && width.is_some()
            && (0..table.len()).any(|row| table.value(row, column).to_string() != "1")
        {
            let message = format!("{} says that a row may stand for several transects", column.label());
            return Err(Error::new(message, "Give the whole area searched in a column area_m2."));
        }
    }
    Ok(())
}

/// Numbers per hectare would be divided by the area a second time.
fn refuse_densities(table: &Table, counted: &Numbers) -> Result<()> {
    let says_so = |line: &&String| {
        words(line).windows(2).any(|pair| among(&pair[0], "per por par") && roles::is_per_area(&pair[1..]))
    };
    let in_title = table.titles.iter().find(says_so);
    let in_header = roles::is_per_area(&counted.column.words()).then_some(&counted.column.name);
    in_header.or(in_title).filter(|_| in_header.is_some() || !table.is_mapped(counted.column)).map_or(Ok(()), |text| {
        let remedy =
            "Give the number of conch seen on each transect. If the column holds that, correct the header or title.";
        Err(Error::new(format!("\"{text}\" speaks of densities, where counts are needed"), remedy))
    })
}
