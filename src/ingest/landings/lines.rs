//! A table's rows as lines: one for each weight, converted to clean meat or held with the reason why not.

use super::describing::{Catch, Describing};
use super::settling::settle;
use super::{LABELS, Landing, Landings, layout};
use crate::error::{Error, Result};
use crate::ingest::audit::{Fate, Fault, Kind, Origin};
use crate::ingest::reader::Ledger;
use crate::ingest::source::WideBy;
use crate::ingest::table::{Column, Numbers, Reading, Table, Time, roles};
use crate::ingest::values::date::{self, When};
use crate::ingest::values::unit;
use crate::names::{among, any_among, key, words};
use crate::quantities::{CleanKg, Landed};

const NO_TICKET: &str =
    "0 s/n sn none nil no noticket noreceipt missing unknown sin sinnumero ninguno sans aucun x ?? ???";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Conch,
    /// Another species or product, by its number among `Read::others`.
    Other(Fate, u32),
    Faulty(u32),
    /// Its unit or grade needs a setting.
    Unsettled(u32),
    Fated(Fate),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    /// Among the table's data rows.
    pub(crate) row: u32,
    pub(crate) status: Status,
    /// Filled in as far as the row could be read: `amount` is NaN and `time.year` 0 where it could not.
    pub(crate) landing: Landing,
}

impl Line {
    pub(crate) fn year(&self) -> Option<i32> {
        Some(self.landing.time.year).filter(|&year| year != 0)
    }
}

/// A table as read. Nothing here reaches the audit until the table is known not to be a summary.
#[derive(Debug, Default)]
pub(super) struct Read {
    pub(super) lines: Vec<Line>,
    pub(super) others: Vec<String>,
    pub(super) faults: Vec<Fault>,
    pub(super) questions: Vec<Error>,
    pub(super) warnings: Vec<(Origin, Fault)>,
    pub(super) blank_months: Vec<(Option<u32>, i32)>,
    /// Why the table as a whole cannot be read.
    pub(super) blocked: Option<Error>,
    pub(super) is_summary: bool,
}

pub(super) fn read(table: &Table, ledger: &mut Ledger, landings: &mut Landings) -> Read {
    let mut read = Read::default();
    if let Err(question) = fill(table, ledger, landings, &mut read) {
        read.blocked = Some(question);
    }
    read
}

/// A weight cell's amount and the unit typed in it; `None` where a wide table has nothing.
fn amount<'a>(
    numbers: &'a Numbers,
    row: usize,
    by: Option<WideBy>,
    table: &Table,
) -> Option<std::result::Result<(f64, &'a str), Fault>> {
    Some(match numbers.readings.get(row) {
        Reading::Number { covered: true, .. } => return None,
        Reading::Blank if by.is_some() => return None,
        Reading::Dash if by == Some(WideBy::Grade) => return None,
        Reading::Dash if by.is_some() => Ok((0.0, "")),
        Reading::Number { value, suffix, .. } if *value >= 0.0 && !suffix.is_empty() => {
            match unit::ounces_after_pounds(suffix) {
                Some(ounces) => Ok((value + ounces / 16.0, "lb")),
                // "12 cubos" has an unknown unit, which stops the run; "12O" is only a slip.
                None if table.with.rules.units.parse(suffix).is_some()
                    || (suffix.len() > 2 && suffix.chars().all(char::is_alphabetic)) =>
                {
                    Ok((*value, suffix))
                }
                None => Err(numbers.fault(row, Kind::UnreadableNumber, "write a number")),
            }
        }
        _ => numbers.required(row).map(|value| (value, "")),
    })
}

fn fill(table: &Table, ledger: &mut Ledger, landings: &mut Landings, read: &mut Read) -> Result<()> {
    let Some(layout) = layout::of(table)? else { return Ok(()) };
    let columns: Vec<&Column> = layout.weights.iter().map(|weight| weight.column).chain(layout.ounces).collect();
    columns.iter().for_each(|column| table.decide("role", Some(column), "weight", "its header"));
    let mut numbers = table.numbers(&columns)?;
    let ounces = layout.ounces.and_then(|_| numbers.pop());
    let describing = Describing::of(table, &layout)?;
    let times = table.times(false)?;
    if !times.has_years() && layout.weights.iter().any(|weight| weight.when.year.is_none()) {
        read.blocked = Some(times.no_years());
    }
    describing.warn_of_titles(table);
    let is_dated = table.has(roles::YEAR) || table.has(roles::DATE) || layout.weights[0].when.year.is_some();
    read.blocked = read.blocked.take().or(doubt_about_sheet(table, is_dated));
    let in_headers: Vec<Option<u32>> =
        layout.weights.iter().map(|weight| Some(ledger.grounds.add(weight.ground.as_ref()?, 1))).collect();
    let grounds = if in_headers.iter().all(Option::is_some) {
        Vec::new()
    } else {
        table.grounds(roles::GROUND, &mut ledger.grounds)?
    };
    let mut labels = Vec::new();
    for (role, names) in LABELS.into_iter().zip(&mut landings.names) {
        // These only tell rows apart, so two rival columns need not stop the run.
        let column = if table.with.source.columns.contains_key(role.name) {
            table.column(role)?
        } else {
            table.column(role).ok().flatten()
        };
        let is_a_number = |text: &String| role != roles::TICKET || !among(&key(text), NO_TICKET);
        labels.push(column.map(|column| {
            table.texts(column).map(|text, (_, uses)| Some(names.add(&text.filter(is_a_number)?, uses)))
        }));
    }
    let raise = table.with.source.raising_factor.unwrap_or(1.0);
    let mut settled = rustc_hash::FxHashMap::default();
    read.lines.reserve(table.len());
    for (rows, _) in table.stretches() {
        settled.clear();
        for row in rows {
            let labels = [0, 1, 2, 3].map(|i| labels[i].as_ref().and_then(|labels| *labels.get(row)).unwrap_or(0));
            let lines_before = read.lines.len();
            let line = |i: usize, is_own: bool| {
                let weight = &layout.weights[i];
                let origin = Origin {
                    column: (is_own && layout.by.is_some()).then_some(weight.column.index as u16),
                    ..table.origin(row)
                };
                let header_time = if layout.by.is_some() || !times.has_years() { weight.when } else { When::default() };
                let time = times.at(row, header_time);
                let ground = in_headers[i].or_else(|| *grounds.get(row)?);
                let known = time.as_ref().ok().copied().unwrap_or(Time { year: 0, when: When::default() });
                let landing = Landing {
                    origin,
                    time: known,
                    ground,
                    labels,
                    amount: f64::NAN,
                    unit: 0,
                    grade: 0,
                    clean: CleanKg(f64::NAN),
                    family: 0,
                };
                (Line { row: row as u32, status: Status::Conch, landing }, time.err())
            };
            for (i, (weight, numbers)) in layout.weights.iter().zip(&numbers).enumerate() {
                let Some(amount) = amount(numbers, row, layout.by, table) else {
                    if layout.by == Some(WideBy::Month)
                        && *numbers.readings.get(row) == Reading::Blank
                        && describing.other(table, row).is_none()
                    {
                        let blank = line(i, true).0;
                        read.blank_months.extend(blank.year().map(|year| (blank.landing.ground, year)));
                    }
                    continue;
                };
                let (mut line, bad_time) = line(i, true);
                let extra = ounces.as_ref().map_or(Ok(None), |ounces| ounces.amount(row));
                let amount = match (amount, extra) {
                    (Ok((value, suffix)), Ok(ounces)) => Ok((value + ounces.unwrap_or(0.0) / 16.0, suffix)),
                    (Err(_), Ok(Some(ounces))) if *numbers.readings.get(row) == Reading::Blank => {
                        Ok((ounces / 16.0, ""))
                    }
                    (Err(fault), _) | (_, Err(fault)) => Err(fault),
                };
                line.landing.amount = amount.as_ref().map_or(f64::NAN, |(value, _)| *value);
                let unnamed = describing
                    .species
                    .as_ref()
                    .filter(|(_, read)| describing.has_other_species && *read.get(row) == Catch::Unnamed);
                let unnamed = unnamed.map(|(column, _)| {
                    table.fault(row, column, Kind::MissingValue, "name the species, since the file has several")
                });
                let fault = table
                    .check_shape(row)
                    .err()
                    .or(amount.as_ref().err().cloned())
                    .or(bad_time.filter(|_| read.blocked.is_none()))
                    .or(unnamed)
                    .or(describing.void(table, row));
                if let Some((fate, name)) = describing.other(table, row).filter(|_| table.check_shape(row).is_ok()) {
                    let known = read.others.iter().rposition(|known| known == name);
                    read.others.extend(known.is_none().then(|| name.clone()));
                    line.status = Status::Other(fate, known.unwrap_or(read.others.len() - 1) as u32);
                } else if let Some(fault) = fault {
                    line.status = Status::Faulty(read.faults.len() as u32);
                    read.faults.push(fault);
                } else if let Ok((value, suffix)) = amount {
                    let [unit_cell, grade_cell] = [&describing.unit, &describing.grade]
                        .map(|part| part.as_ref().and_then(|(_, texts)| texts.get(row).as_deref()));
                    let found = *settled.entry((i, suffix, unit_cell, grade_cell)).or_insert_with(|| {
                        settle(table, &describing, weight, (row, suffix), landings).map_err(|question| {
                            read.questions.push(question);
                            read.questions.len() as u32 - 1
                        })
                    });
                    match found {
                        Ok((unit, grade)) => {
                            let landed = Landed {
                                amount: value * raise,
                                unit: &landings.units[usize::from(unit)],
                                grade: &table.with.rules.grades.grades[usize::from(grade)],
                            };
                            line.landing = Landing { unit, grade, clean: landed.clean(), ..line.landing };
                        }
                        // Nothing weighs nothing in any unit and grade.
                        Err(_) if value == 0.0 => {
                            line.landing = Landing { unit: u16::MAX, clean: CleanKg(0.0), ..line.landing }
                        }
                        Err(question) => line.status = Status::Unsettled(question),
                    }
                }
                read.lines.push(line);
            }
            if read.lines.len() == lines_before {
                let (mut line, _) = line(0, false);
                let readings = || numbers.iter().map(|numbers| numbers.readings.get(row));
                if readings().any(|reading| matches!(reading, Reading::Number { covered: true, .. })) {
                    line.status = Status::Fated(Fate::Duplicate);
                } else if readings().any(|reading| *reading == Reading::Dash) && line.year().is_some() {
                    line.landing = Landing { amount: 0.0, unit: u16::MAX, clean: CleanKg(0.0), ..line.landing };
                } else {
                    line.status = Status::Faulty(read.faults.len() as u32);
                    read.faults.push(numbers[0].fault(row, Kind::MissingValue, "the row has no weight in any column"));
                }
                read.lines.push(line);
            }
        }
    }
    let keys: Vec<&Column> = times
        .columns()
        .chain([roles::GROUND, roles::SITE].into_iter().chain(LABELS).filter_map(|role| table.column(role).ok()?))
        .collect();
    super::totals::check(table, &layout, &numbers, &keys, read)?;
    warn_of_years(table, read);
    Ok(())
}

/// A sheet copied from last year's may keep its title, and exports repeat the landings beside them.
fn doubt_about_sheet(table: &Table, is_dated: bool) -> Option<Error> {
    let source = table.with.source;
    let (named, rest) = date::mentioned(table.with.sheet.name.as_deref().filter(|_| source.sheet_names.is_none())?);
    let titled = table.facts(0).when;
    if let Some((named, titled)) =
        named.year.zip(titled.year).filter(|(a, b)| a != b && !is_dated && !named.is_season && !titled.is_season)
    {
        let remedy = "To go by the title, use --sheet-names ignore; to go by the name, give --header-row.";
        return Some(Error::new(format!("the sheet's name says {named}, but its title says {titled}"), remedy));
    }
    let is_of_exports = rest.iter().any(|word| roles::is_export_word(word))
        && !any_among(&words(&table.titles.join(" ")), "landings desembarques debarquements");
    (is_of_exports && table.with.among_others && source.sheets.is_empty()).then(|| {
        Error::new(
            "this sheet holds exports, which may be the catch of other sheets again",
            "Name the sheets that count: --sheet NAME (sheets).",
        )
    })
}

/// A year column wins over the date, and a sheet's year loses to it; either is worth a word.
fn warn_of_years(table: &Table, read: &mut Read) {
    for line in read.lines.iter().filter(|line| line.status == Status::Conch && table.with.rules.season_start.is_none())
    {
        let Time { year, when } = line.landing.time;
        let titled = table.facts(line.row as usize).when;
        let message = match when.date() {
            Some(date) if when.year != Some(year) && when.year.is_none_or(|dated| dated != year + 1) => {
                format!("the date is {date}, and the row counts in {year} as its year column says")
            }
            Some(date)
                if !titled.is_season
                    && titled.year.is_some_and(|titled| titled != year)
                    && !date::is_day(&table.titles.concat()) =>
            {
                format!(
                    "the row counts in {year} by its date, {date}, though the sheet or its title says {}",
                    titled.year.unwrap_or(year)
                )
            }
            _ => continue,
        };
        read.warnings.push((line.landing.origin, Fault { column: None, kind: Kind::YearDiffers, message }));
    }
}
