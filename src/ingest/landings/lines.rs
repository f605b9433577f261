//! A table's rows as lines: one for each weight, converted to clean meat or held with the reason why not.

use super::layout::{self, Layout, Weight};
use super::{LABELS, Landing, Landings};
use crate::error::{Error, Result};
use crate::ingest::audit::{Fate, Fault, Kind, Origin};
use crate::ingest::reader::Ledger;
use crate::ingest::source::WideBy;
use crate::ingest::table::{Coded, Column, Numbers, Reading, Table, Time, roles};
use crate::ingest::values::date::{self, When};
use crate::ingest::values::unit::{self, Mention};
use crate::ingest::values::{grade, species};
use crate::names::words;
use crate::quantities::{CleanKg, Landed};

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

#[derive(Debug, Clone, PartialEq)]
enum Catch {
    Conch,
    Unnamed,
    Other(Fate, String),
}

/// The columns that say what was caught and how it was weighed.
struct Describing<'t> {
    species: Option<(&'t Column, Coded<Catch>)>,
    has_other_species: bool,
    products: Vec<Coded<Option<String>>>,
    unit: Option<(&'t Column, Coded<Option<String>>)>,
    grade: Option<(&'t Column, Coded<Option<String>>)>,
}

impl<'t> Describing<'t> {
    fn of(table: &'t Table, layout: &Layout) -> Result<Self> {
        let rules = table.with.rules;
        let apart = |role| {
            Ok::<_, Error>(
                table
                    .column(role)?
                    .filter(|column| layout.weights.iter().all(|weight| weight.column.index != column.index)),
            )
        };
        let (mut named, mut graded, product) = (apart(roles::SPECIES)?, apart(roles::GRADE)?, apart(roles::PRODUCT)?);
        // "Product" heads species in some files and grades in others.
        let holds = |column: &&Column, test: &dyn Fn(&str) -> bool| {
            table.texts(column).values.iter().flatten().any(|text| test(text))
        };
        named = named.or(product.filter(|column| {
            holds(column, &|text| rules.species.is_conch(text) || species::mentions_other(&words(text)))
        }));
        let is_grade = |text: &str| rules.grades.require(text).is_ok() || grade::unsettled(&words(text)).is_some();
        graded = graded
            .or(product
                .filter(|column| named.is_none_or(|named| named.index != column.index) && holds(column, &is_grade)));
        let classify = |text: Option<String>, _| match text {
            None => Catch::Unnamed,
            Some(text) if rules.species.is_conch(&text) => Catch::Conch,
            Some(text) => {
                Catch::Other(if species::is_not_meat(&words(&text)) { Fate::NotMeat } else { Fate::OtherSpecies }, text)
            }
        };
        let species = named.map(|column| (column, table.texts(column).map(classify)));
        let not_meat = |column| {
            table.texts(column).map(|text, _| {
                text.filter(|text| species::is_not_meat(&words(text)) && rules.grades.require(text).is_err())
            })
        };
        Ok(Self {
            has_other_species: species
                .iter()
                .flat_map(|(_, read)| &read.values)
                .any(|catch| matches!(catch, Catch::Other(..))),
            species,
            products: [product, graded].into_iter().flatten().map(not_meat).collect(),
            unit: apart(roles::UNIT)?.map(|column| (column, table.texts(column))),
            grade: graded.map(|column| (column, table.texts(column))),
        })
    }

    fn other<'a>(&'a self, table: &'a Table, row: usize) -> Option<(Fate, &'a String)> {
        match self.species.as_ref().map(|(_, read)| read.get(row)) {
            Some(Catch::Other(fate, name)) => return Some((*fate, name)),
            Some(Catch::Conch) => {}
            _ if let Some(Some(name)) = &table.facts(row).other_catch => return Some((Fate::OtherSpecies, name)),
            _ => {}
        }
        self.products.iter().find_map(|product| Some((Fate::NotMeat, product.get(row).as_ref()?)))
    }
}

/// The unit and the grade of a weight. The nearest statement wins: cell, column, header, title, setting.
fn settle(
    table: &Table,
    describing: &Describing,
    weight: &Weight,
    (row, suffix): (usize, &str),
    landings: &mut Landings,
) -> Result<(u16, u16)> {
    let (rules, source, facts) = (table.with.rules, table.with.source, table.facts(row));
    let here = |column: &Column| table.place_of(row, column);
    let cell = |part: &'_ Option<(&Column, Coded<Option<String>>)>| {
        part.as_ref().and_then(|(column, texts)| Some((here(column), texts.get(row).clone()?)))
    };
    let contradiction = |role: &str, found: &str| {
        let remedy = format!(
            "If the header is right, pass over the column: --map {role}= (columns = {{ {role} = \"\" }}). If not, correct the header."
        );
        Error::new(format!("the {role} is \"{found}\" here, but the header says \"{}\"", weight.column.name), remedy)
    };
    let two_units = || {
        Error::new(
            format!("the header \"{}\" names two units", weight.column.name),
            "Give each row its unit, or correct the header.",
        )
    };
    let in_cell = (!suffix.is_empty())
        .then(|| rules.units.require(suffix).map_err(|error| error.at(here(weight.column))))
        .transpose()?;
    let in_column = cell(&describing.unit).map(|(place, text)| {
        let mention = rules.units.require(&text).map_err(|error| error.at(&place))?;
        let header = weight.unit.as_ref().and_then(|unit| unit.name.as_ref());
        if header.is_some_and(|name| Some(name) != mention.name.as_ref()) {
            Err(contradiction("unit", &text).at(place))
        } else {
            Ok(mention)
        }
    });
    let setting = source.unit.as_ref().map(|unit| rules.units.require(unit)).transpose()?.unwrap_or_default();
    let own = in_cell.clone().or(in_column.transpose()?);
    let header = weight.unit.clone().or(own.as_ref().map(|_| Mention::default())).ok_or_else(two_units)?;
    let in_file = in_cell.unwrap_or_else(|| own.clone().unwrap_or_default().or(&header).or(&facts.unit));
    let mention = if in_file.name.is_some() { in_file } else { in_file.or(&setting) };
    let no_unit =
        || Error::new("no unit is given for this weight", "Say what it is: --unit lb, kg, g, t or oz (unit = \"lb\").");
    let unit = rules
        .units
        .resolve(&mention)
        .and_then(|unit| unit.ok_or_else(no_unit))
        .map_err(|error| error.at(here(weight.column)))?;
    let sources = [
        (own.is_some(), "the cells"),
        (header.name.is_some(), "the header"),
        (facts.unit.name.is_some(), "a title or the sheet's name"),
    ];
    let said_by = sources.into_iter().find(|(said, _)| *said).map_or("a setting", |(_, by)| by);
    table.decide("unit", Some(weight.column), &*unit.label, said_by);
    if own.is_none() && source.unit.is_some() && mention != setting && mention.name.is_some() && said_by != "a setting"
    {
        table.decide_aloud(
            "unit setting",
            &*unit.label,
            format!("{said_by} says {}, so the unit setting is not used here", unit.label),
        );
    }

    let in_header = weight
        .grade
        .as_ref()
        .map(|text| rules.grades.require(text).map_err(|error| error.at(table.place_of_header())))
        .transpose()?;
    let hint = grade::unsettled(&weight.column.words()).cloned();
    let (grade, said_by) = match (cell(&describing.grade), in_header, &facts.grade, &source.grade) {
        (Some((place, text)), ..) => {
            let grade = rules.grades.require(&text).map_err(|error| error.at(&place))?;
            if in_header.is_some_and(|header| header != grade) {
                return Err(contradiction("grade", &text).at(place));
            }
            (grade, "the cells")
        }
        (_, Some(grade), ..) => (grade, "the header"),
        (.., Some(text), _) => (rules.grades.require(text)?, "a title or the sheet's name"),
        (.., Some(text)) if hint.is_none() || !weight.among_grades => (rules.grades.require(text)?, "a setting"),
        _ => {
            let column = describing.grade.as_ref().map_or(weight.column, |(column, _)| column);
            let error = hint.and_then(|word| rules.grades.require(&word).err());
            return Err(error
                .unwrap_or_else(|| {
                    Error::new(
                        "no grade is given for this weight",
                        "Say what it is: --grade live, dirty, 50%, 85% or 100% (grade = \"85%\").",
                    )
                })
                .at(here(column)));
        }
    };
    let name = &rules.grades.grades[grade].name;
    table.decide("grade", Some(weight.column), name, said_by);
    if said_by.starts_with("a title")
        && source.grade.as_ref().is_some_and(|text| rules.grades.require(text) != Ok(grade))
    {
        table.decide_aloud(
            "grade setting",
            name,
            format!("{said_by} says {name}, so the grade setting is not used here"),
        );
    }
    let position = landings.units.iter().position(|known| *known == unit).unwrap_or_else(|| {
        landings.units.push(unit);
        landings.units.len() - 1
    });
    Ok((position as u16, grade as u16))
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
        labels.push(column.map(|column| table.labels(column, names)));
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
                    .or(unnamed);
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
        .chain([roles::GROUND, roles::VESSEL, roles::TICKET].into_iter().filter_map(|role| table.column(role).ok()?))
        .collect();
    super::totals::check(table, &layout, &numbers, &keys, read)?;
    warn_of_years(table, read);
    Ok(())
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
