//! Transects and strata.

mod kinds;
pub(super) mod sizes;
mod transects;

use rustc_hash::FxHashMap;

use self::sizes::SQUARE_METRES;
use self::transects::read_transects;
use super::audit::{Fate, Fault, Kind};
use super::reader::Reader;
use super::source::Source;
use super::table::roles::{self, SURVEYED_GROUND};
use super::table::{Schema, Table};
use crate::error::{Error, Result};
use crate::names::{Names, suggestion};
use crate::records::{Stratum, Transect};

/// A single stratum and a single ground need no column.
const ALL: &str = "all";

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
    for row in rows.iter_mut().filter(|row| names.name(row.stratum) == ALL) {
        let mut of_ground = areas.iter().filter(|area| area.0 == row.ground).map(|area| area.2);
        row.stratum = of_ground.next().filter(|first| of_ground.all(|other| other == *first)).unwrap_or(row.stratum);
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
        let to_hectares = sizes::of(table, column, SQUARE_METRES, 1e4)? / 1e4;
        if sizes::stated(column, SQUARE_METRES).is_none() && !table.is_mapped(column) {
            return Err(no_unit());
        }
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
