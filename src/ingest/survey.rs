//! Transects and strata.

use rustc_hash::FxHashMap;

use super::audit::{Fate, Fault, Kind};
use super::reader::{Ledger, Reader};
use super::source::Source;
use super::table::roles::{self, SURVEYED_GROUND};
use super::table::{Column, Numbers, Schema, Table};
use crate::error::{Error, Result};
use crate::names::{Names, any_among, suggestion};
use crate::records::{Stratum, Transect};

/// A single stratum and a single ground need no column.
const ALL: &str = "all";
const METRES: [(&str, f64); 4] = [("km", 1000.0), ("cm", 0.01), ("ft feet pies pieds", 0.3048), ("mm", 0.001)];
pub(super) const MILLIMETRES: [(&str, f64); 2] = [("cm", 10.0), ("inch inches pulgadas pouces", 25.4)];

/// What the header's unit is worth in the role's own; 1 if it names none of these.
pub(super) fn scale(column: &Column, units: &[(&str, f64)]) -> f64 {
    units.iter().find(|(names, _)| any_among(&column.words(), names)).map_or(1.0, |(_, scale)| *scale)
}

/// Square metres in the header's unit of area.
fn area_unit(column: &Column) -> Option<f64> {
    let units = [
        ("ha hectares hectareas", 1e4),
        ("km", 1e6),
        ("acres", 4046.8564224),
        ("ft feet", 0.09290304),
        ("m metres meters metros sqm", 1.0),
    ];
    units.into_iter().find(|(names, _)| any_among(&column.words(), names)).map(|(_, scale)| scale)
}

/// One row: a transect, or one shell on a transect.
struct Row {
    transect: Transect,
    ground: Option<u32>,
    stratum: u32,
    /// Shells with the same key lie on one transect.
    shell_key: Option<Option<u32>>,
    place: (u32, u32),
}

/// Reads both tables, so that each transect can be matched with the area of its stratum.
pub(crate) fn read(
    reader: &mut Reader,
    transects: &Source,
    strata: &Source,
    adult_lip_mm: f64,
) -> Result<(Vec<Transect>, Vec<Stratum>)> {
    let mut names = Names::default();
    let (areas, rows) =
        (read_strata(reader, strata, &mut names), read_transects(reader, transects, &mut names, adult_lip_mm));
    Error::all([areas.as_ref().err(), rows.as_ref().err()].into_iter().flatten().cloned().collect())?;
    let (mut areas, mut rows) = (areas?, rows?);
    // A table without grounds takes the other's, when there is just one.
    let mut grounds: Vec<u32> =
        rows.iter().filter_map(|row| row.ground).chain(areas.iter().filter_map(|area| area.0)).collect();
    grounds.extend(reader.rules().grounds.all().map(|(id, _)| id));
    grounds.sort_unstable();
    grounds.dedup();
    if rows.iter().any(|row| row.ground.is_none()) || areas.iter().any(|area| area.0.is_none()) {
        if grounds.len() > 1 {
            return Err(Error::new(
                "the survey has rows without a ground, and there are several grounds",
                "Add a ground column to both tables, or give the ground as a setting.",
            )
            .at(transects.files.join(", ")));
        }
        rows.iter_mut().for_each(|row| row.ground = grounds.first().copied());
        areas.iter_mut().for_each(|area| area.0 = grounds.first().copied());
    }
    let ground_name = |ground: Option<u32>| ground.map_or(ALL, |id| reader.ledger.grounds.name(id)).to_owned();
    let mut faults: Vec<Error> = Vec::new();
    let mut checked = rustc_hash::FxHashSet::default();
    for row in rows.iter().filter(|row| checked.insert((row.ground, row.transect.year, row.stratum))) {
        let year = Some(row.transect.year)
            .filter(|&year| areas.iter().any(|area| (area.0, area.1) == (row.ground, Some(year))));
        let in_force = || areas.iter().filter(|area| (area.0, area.1) == (row.ground, year));
        if !in_force().any(|area| area.2 == row.stratum) {
            let stratum = names.name(row.stratum);
            let hint = suggestion(stratum, in_force().map(|area| names.name(area.2)));
            let message = format!(
                "the stratum \"{stratum}\" of {} has no area for {}",
                ground_name(row.ground),
                row.transect.year
            );
            let place = format!("{}, row {}", reader.ledger.audit.sheets[row.place.0 as usize].place(), row.place.1);
            faults.push(Error::new(message, format!("{hint}Add it to {}.", strata.files.join(", "))).at(place));
        }
    }
    Error::all(faults)?;
    let mut transects: Vec<Transect> = Vec::with_capacity(rows.len());
    let mut of_shells: FxHashMap<_, usize> = FxHashMap::default();
    for row in rows {
        let key =
            row.shell_key.map(|key| (row.ground, row.transect.year, row.stratum, row.transect.station.clone(), key));
        match key.map(|key| *of_shells.entry(key).or_insert(transects.len())).and_then(|i| transects.get_mut(i)) {
            Some(first) if (first.area_m2 / row.transect.area_m2 - 1.0).abs() > 1e-9 => {
                let place =
                    format!("{}, row {}", reader.ledger.audit.sheets[row.place.0 as usize].place(), row.place.1);
                let remedy = "If the station had several transects, add a transect column that tells them apart.";
                return Err(Error::new("the shells of one transect give it two different areas", remedy).at(place));
            }
            Some(first) => {
                first.count += row.transect.count;
                first.juveniles = first.juveniles.zip(row.transect.juveniles).map(|(a, b)| a + b);
            }
            None => transects.push(Transect {
                ground: ground_name(row.ground),
                stratum: names.name(row.stratum).to_owned(),
                ..row.transect
            }),
        }
    }
    let stratum = |(ground, year, name, area_ha): Area| Stratum {
        ground: ground_name(ground),
        year,
        name: names.name(name).to_owned(),
        area_ha,
    };
    Ok((transects, areas.into_iter().map(stratum).collect()))
}

/// Ground, year, stratum and hectares.
type Area = (Option<u32>, Option<i32>, u32, f64);

fn strata_of(table: &Table, names: &mut Names) -> Result<impl Fn(usize) -> std::result::Result<u32, Fault> + use<>> {
    let column = table.column(roles::STRATUM)?;
    let found = column.map(|column| {
        let labels = table.labels(column, names);
        (0..table.len())
            .map(|row| labels.get(row).ok_or_else(|| table.fault(row, column, Kind::MissingValue, "name the stratum")))
            .collect::<Vec<_>>()
    });
    let all = if found.is_none() { names.add(ALL, 1) } else { 0 };
    Ok(move |row: usize| found.as_ref().map_or(Ok(all), |found| found[row].clone()))
}

fn read_strata(reader: &mut Reader, source: &Source, names: &mut Names) -> Result<Vec<Area>> {
    let schema =
        Schema::new("strata", &[SURVEYED_GROUND, roles::YEAR, roles::STRATUM, roles::AREA_HA], "stratum and area_ha");
    let mut areas: Vec<Area> = Vec::new();
    let fits = |table: &Table| table.has(roles::AREA_HA) && !table.has(roles::STATION);
    reader.each_table(source, &schema, fits, |ledger, table| {
        let column = table.require(roles::AREA_HA)?;
        let no_unit = || {
            Error::new(
                format!("the header \"{}\" gives no unit", column.name),
                format!("If it is hectares, say so: --map \"area_ha={}\", or call it area_ha.", column.name),
            )
        };
        let to_hectares = area_unit(column).or(table.is_mapped(column).then_some(1e4)).ok_or_else(no_unit)? / 1e4;
        let [Some(area)] = table.measures([Some(column)])? else { return Ok(()) };
        let (grounds, stratum) = (table.grounds(SURVEYED_GROUND, &mut ledger.grounds)?, strata_of(table, names)?);
        let (year_column, times) = (table.column(roles::YEAR)?, table.times(true)?);
        for (row, &ground) in grounds.iter().enumerate() {
            let has_year = year_column
                .map_or(table.with.among_others && table.facts(row).when.year.is_some(), |column| {
                    !table.value(row, column).to_string().is_empty()
                });
            let read = || {
                Ok((
                    ground,
                    has_year.then(|| times.year(row)).transpose()?,
                    stratum(row)?,
                    area.required(row)? * to_hectares,
                ))
            };
            // A stratum that dropped out would shrink the ground unseen.
            let found: Area = table.check_shape(row).and_then(|()| read()).map_err(|fault| table.refuse(row, fault))?;
            let earlier = areas.iter().find(|other| (other.0, other.1, other.2) == (found.0, found.1, found.2));
            let fate = match earlier {
                _ if !ledger.admits(found.0, table, row) || found.3 == 0.0 => Fate::LeftOut,
                Some(earlier) if earlier.3 == found.3 => Fate::Duplicate,
                Some(_) => {
                    return Err(Error::new(
                        format!("the stratum \"{}\" has two different areas", names.name(found.2)),
                        "Keep one, or add a year column.",
                    )
                    .at(table.place_of(row, column)));
                }
                None => Fate::Kept,
            };
            areas.extend((fate == Fate::Kept).then_some(found));
            ledger.audit.record(table.origin(row), fate);
        }
        Ok(())
    })?;
    Ok(areas)
}

fn read_transects(reader: &mut Reader, source: &Source, names: &mut Names, adult_lip_mm: f64) -> Result<Vec<Row>> {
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
    let scaled = |numbers: &Numbers, row: usize| Ok(numbers.positive(row)? * scale(numbers.column, &METRES));
    let read = |row: usize| {
        let area_m2 = match (&area, &length, &width) {
            (Some(area), ..) => area.positive(row)? * area_unit(area.column).unwrap_or(1.0),
            (_, Some(length), Some(width)) => scaled(length, row)? * scaled(width, row)?,
            _ => f64::NAN,
        };
        let (count, juveniles) = match (&adults, &lip) {
            (Some(adults), _) => {
                (adults.required(row)?, juveniles.as_ref().and_then(|juveniles| juveniles.amount(row).ok()?))
            }
            (_, Some(lip)) => {
                let measured = lip.amount(row)?.map(|thickness| thickness * scale(lip.column, &MILLIMETRES));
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
            _ => (count.as_ref().map_or(Ok(f64::NAN), |count| count.required(row))?, None),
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
            adults_told_apart: adults.is_some() || lip.is_some(),
            juveniles,
            position: longitude
                .zip(latitude)
                .filter(|(x, y)| x.abs() <= 180.0 && y.abs() < 85.0 && (*x, *y) != (0.0, 0.0)),
        };
        let shell_key = lip.as_ref().map(|_| replicates.as_ref().and_then(|labels| *labels.get(row)));
        Ok(Row {
            transect,
            ground: grounds[row],
            stratum: stratum(row)?,
            shell_key,
            place: (table.with.sheet_id, table.row_number(row)),
        })
    };
    Ok(table.collect_on_grounds(ledger, &grounds, read))
}
