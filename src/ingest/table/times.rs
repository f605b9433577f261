//! Each row's date, from a column of dates, separate columns, or what stands above the table.

use super::{Coded, Column, Table, roles};
use crate::error::{Error, Result};
use crate::ingest::audit::{Fault, Kind};
use crate::ingest::grid::Value;
use crate::ingest::source::DateOrder;
use crate::ingest::values::date::{self, When, Written};
use crate::ingest::values::{self, number};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Read {
    Blank,
    Impossible,
    Found(When),
}

pub(crate) struct Times<'t> {
    table: &'t Table<'t>,
    date: Option<(&'t Column, Coded<Read>)>,
    year: Option<(&'t Column, Coded<Read>)>,
    month: Option<(&'t Column, Coded<Read>)>,
    day: Option<(&'t Column, Coded<Read>)>,
}

/// When a row happened, and the year that it counts in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Time {
    pub(crate) year: i32,
    pub(crate) when: When,
}

const ORDER_REMEDY: &str = "Say how they are written: --date-order dmy, mdy or ymd (date_order = \"dmy\").";

impl<'t> Table<'t> {
    /// With `years_only`, dates and months are not read, or judged, where a column gives the year.
    pub(crate) fn times(&'t self, years_only: bool) -> Result<Times<'t>> {
        let epoch = self.with.sheet.epoch_1904;
        let year = self.column(roles::YEAR)?;
        let skip = years_only && year.is_some() && self.with.rules.season_start.is_none();
        let [mut date, mut month, day] = match skip {
            true => [None; 3],
            false => [self.column(roles::DATE)?, self.column(roles::MONTH)?, self.column(roles::DAY)?],
        };
        let mut year = year;
        if let Some(first) = self.columns.first().filter(|first| first.name.is_empty() && date.is_none()) {
            let share = |read: &dyn Fn(&Value) -> bool| {
                (0..self.len()).filter(|&row| read(self.value(row, first))).count() * 2 > self.len()
            };
            let has_day = |value: &Value| matches!(value, Value::Date(_)) || value.text().is_some_and(date::is_day);
            let (role, slot) = if share(&has_day) {
                ("date", Some(&mut date))
            } else if share(&|value| value.to_string().len() >= 4 && date::year(value, epoch).is_some()) {
                ("year", Some(&mut year))
            } else {
                (
                    "month",
                    share(&|value| {
                        value.text().is_some_and(|text| text.len() > 2) && date::month(value, epoch).is_some()
                    })
                    .then_some(&mut month),
                )
            };
            if let Some(slot) = slot.filter(|slot| slot.is_none()) {
                self.decide("role", Some(first), role, "it has no header, but its cells show it");
                *slot = Some(first);
            }
        }
        let read = |column: Option<&'t Column>, parse: &dyn Fn(&Value) -> Option<When>| {
            column.map(|column| (column, self.cells(column).map(|cell, _| judge(self.with.sheet.value(cell), parse))))
        };
        let day_number = |value: &Value| {
            let day = number::scan(&value.to_string()).filter(|day| day.suffix.is_empty())?.value(None)?;
            ((1.0..=31.0).contains(&day) && day.fract() == 0.0)
                .then(|| When { day: Some(day as u8), ..When::default() })
        };
        // A "Day" column may hold whole dates, or names of weekdays.
        let holds = |column: &&Column, test: &dyn Fn(&Value) -> bool| {
            (0..self.len().min(20)).any(|row| test(self.value(row, column)))
        };
        date = date.or(day.filter(|day| {
            holds(day, &|value| matches!(value, Value::Date(_)) || value.text().is_some_and(date::is_day))
        }));
        let day = day.filter(|day| date.is_none() && holds(day, &|value| day_number(value).is_some()));
        let month = month.filter(|_| {
            date.is_none() || holds(&date.unwrap_or(&self.columns[0]), &|value| day_number(value).is_some())
        });
        // On a sheet for one month, a "Date" column may hold only the day.
        let days_as_dates = date.filter(|column| {
            (0..self.len()).all(|row| {
                matches!(self.value(row, column), Value::Blank) || day_number(self.value(row, column)).is_some()
            })
        });
        let date = date
            .filter(|_| days_as_dates.is_none())
            .map(|column| self.dates(column).map(|dates| (column, dates)))
            .transpose()?;
        Ok(Times {
            table: self,
            date,
            year: read(year, &|value| date::year(value, epoch)),
            month: read(month, &|value| date::month(value, epoch)),
            day: read(day.or(days_as_dates), &day_number),
        })
    }

    fn dates(&self, column: &Column) -> Result<Coded<Read>> {
        let sheet = self.with.sheet;
        let written =
            self.cells(column).map(|cell, _| (sheet.value(cell), date::scan(sheet.value(cell), sheet.epoch_1904)));
        let unordered: Vec<(Written, usize)> = written
            .distinct()
            .filter_map(|((_, read), row)| Some((read.filter(|read| matches!(read, Written::Unordered(..)))?, row)))
            .collect();
        let order = if unordered.is_empty() { DateOrder::Dmy } else { self.date_order(column, &unordered)? };
        let typed: Vec<u32> = written
            .values
            .iter()
            .filter_map(
                |(value, _)| if let Value::Date(date) = value { Some(chrono::Datelike::day(date)) } else { None },
            )
            .collect();
        if !unordered.is_empty() && typed.len() >= 5 && typed.iter().all(|&day| day <= 12) {
            let warning = "only days up to 12 are stored as dates and the rest as text, so Excel may have swapped their day and month; years are not affected";
            self.decide_aloud("dates", "as stored", warning);
        }
        Ok(written.map(|(value, read), _| judge(value, &|_| read?.under(order))))
    }

    fn date_order(&self, column: &Column, unordered: &[(Written, usize)]) -> Result<DateOrder> {
        let settle = |order: DateOrder, evidence: String| {
            self.decide("date_order", Some(column), format!("{order:?}").to_lowercase(), evidence);
            Ok(order)
        };
        if let Some(order) = self.with.source.date_order {
            return settle(order, "a setting".to_owned());
        }
        let shown = |row: usize| format!("\"{}\" in row {}", self.value(row, column), self.row_number(row));
        let refuse =
            |row: usize, message: String| Err(Error::new(message, ORDER_REMEDY).at(self.place_of(row, column)));
        // Years vary less than days do: 21-03-05, 21-04-17 has the year first.
        let variety = |field: &dyn Fn(&Written) -> Option<u32>| {
            unordered.iter().map(|(read, _)| field(read)).collect::<std::collections::BTreeSet<_>>().len()
        };
        let [firsts, lasts] = [true, false].map(|first| {
            variety(&|read| {
                if let Written::Unordered(a, _, c) = *read { if first { Some(a) } else { c } } else { None }
            })
        });
        if firsts < lasts
            && firsts > 1 - usize::from(unordered.iter().all(|(read, _)| matches!(read, Written::Unordered(13.., ..))))
            && unordered.iter().all(|(read, _)| read.under(DateOrder::Ymd).is_some())
        {
            return refuse(
                unordered[0].1,
                format!("dates such as {} may begin or end with the year", shown(unordered[0].1)),
            );
        }
        let fits = |read: &Written, row: usize, order: DateOrder| {
            read.under(order)
                .is_some_and(|when| self.facts(row).when.month.is_none_or(|month| when.month == Some(month)))
        };
        let only = |order: DateOrder, other: DateOrder| {
            let by_calendar =
                unordered.iter().find(|(read, _)| read.under(order).is_some() && read.under(other).is_none());
            let by_heading = || {
                unordered
                    .iter()
                    .find(|(read, row)| fits(read, *row, order) && !fits(read, *row, other))
                    .filter(|_| unordered.iter().all(|(read, row)| fits(read, *row, order)))
            };
            by_calendar.or_else(by_heading).map(|(_, row)| *row)
        };
        let header = column.words().concat();
        let unclear = unordered.iter().find(|(read, _)| read.under(DateOrder::Dmy) != read.under(DateOrder::Mdy));
        match (only(DateOrder::Dmy, DateOrder::Mdy), only(DateOrder::Mdy, DateOrder::Dmy), unclear) {
            (Some(dmy), Some(mdy), _) => {
                refuse(mdy, format!("the dates {} and {} contradict each other", shown(dmy), shown(mdy)))
            }
            (Some(row), None, _) => settle(DateOrder::Dmy, shown(row)),
            (None, Some(row), _) => settle(DateOrder::Mdy, shown(row)),
            _ if header.contains("ddmm") || header.contains("jjmm") => settle(DateOrder::Dmy, "its header".to_owned()),
            _ if header.contains("mmdd") => settle(DateOrder::Mdy, "its header".to_owned()),
            (None, None, Some((_, row))) => refuse(
                *row,
                format!("day and month cannot be told apart in {}, or in any other date of the column", shown(*row)),
            ),
            (None, None, None) => Ok(DateOrder::Dmy),
        }
    }
}

fn judge(value: &Value, parse: &dyn Fn(&Value) -> Option<When>) -> Read {
    if *value == Value::Blank || value.text().is_some_and(|text| values::is_missing(text) || values::is_dash(text)) {
        return Read::Blank;
    }
    parse(value).map_or(Read::Impossible, Read::Found)
}

impl<'t> Times<'t> {
    pub(crate) fn columns(&self) -> impl Iterator<Item = &'t Column> {
        [&self.date, &self.year, &self.month, &self.day].into_iter().flatten().map(|(column, _)| *column)
    }

    /// Whether anything gives rows a year.
    pub(crate) fn has_years(&self) -> bool {
        let gives_year = |(_, read): &(_, Coded<Read>)| {
            read.values.iter().any(|read| matches!(read, Read::Found(When { year: Some(_), .. })))
        };
        self.year.is_some()
            || self.table.with.source.year.is_some()
            || [&self.date, &self.month].into_iter().flatten().any(gives_year)
            || self.table.stretches().all(|(_, facts)| facts.when.year.is_some())
    }

    pub(crate) fn require_years(self) -> Result<Self> {
        if self.has_years() { Ok(self) } else { Err(self.no_years()) }
    }

    pub(crate) fn no_years(&self) -> Error {
        let remedy =
            "Add a date or year column, name one (--map year=HEADER), or give the year: --year 2021 (year = 2021).";
        Error::new("no column, title or sheet name gives a readable year", remedy).at(self.table.place_of_header())
    }

    pub(crate) fn year(&self, row: usize) -> std::result::Result<i32, Fault> {
        Ok(self.at(row, When::default())?.year)
    }

    /// The row's time, with what a wide table's header adds.
    #[inline]
    pub(crate) fn at(&self, row: usize, from_header: When) -> std::result::Result<Time, Fault> {
        let table = self.table;
        let read = |part: &Option<(&Column, Coded<Read>)>, wanted: &str| match part {
            Some((column, read)) => match *read.get(row) {
                Read::Impossible => Err(table.fault(row, column, Kind::BadDate, &format!("write a possible {wanted}"))),
                Read::Found(when) => Ok(when),
                Read::Blank => Ok(When::default()),
            },
            None => Ok(When::default()),
        };
        let (dated, year) = (read(&self.date, "date")?, read(&self.year, "year")?);
        let own = dated.or(from_header).or(year).or(read(&self.month, "month")?).or(read(&self.day, "day")?);
        let mut above = table.facts(row).when.or(When { year: table.with.source.year, ..When::default() });
        // A blank among years is not filled from a title: it is a gap, or an unlabelled total.
        if self.year.is_some() && table.with.source.year.is_none() {
            above.year = None;
        }
        let mut when = own.or(above);
        let undated =
            self.date.is_some() && dated == When::default() && own.year.is_none() && table.with.source.year.is_none();
        let place = self.columns().next().unwrap_or(&table.columns[0]);
        let Some(mut counted) = when.year.filter(|_| !undated) else {
            return Err(table.fault(row, place, Kind::BadDate, "write a date with its year"));
        };
        if when.day.is_some() && when.month.is_some() && !when.is_season && when.date().is_none() {
            return Err(table.fault(
                row,
                self.day.as_ref().map_or(place, |day| day.0),
                Kind::BadDate,
                "write a day that the month has",
            ));
        }
        let before_season =
            table.with.rules.season_start.zip(when.month).is_some_and(|(start, month)| u32::from(month) < start);
        match year.year {
            Some(stated) if dated.year.is_some() => counted = stated,
            _ if when.is_season && table.with.rules.season_start.is_some() && when.month.is_some() => {
                when = When { year: Some(counted + i32::from(before_season)), is_season: false, ..when };
            }
            _ if !when.is_season => counted -= i32::from(before_season),
            _ => {}
        }
        Ok(Time { year: counted, when })
    }
}
