//! The flags that say how a table is read, and the warnings that reading it gives.

use std::collections::BTreeMap;
use std::path::Path;

use super::print;
use crate::error::{Error, Result};
use crate::ingest::audit::{Audit, Problem};
use crate::ingest::reader::Reader;
use crate::ingest::rules::Rules;
use crate::ingest::sample;
use crate::ingest::source::{Cleaning, Conversion, DateOrder, Decimal, Source};
use crate::records::Sample;

const HEADING: &str = "Reading the table";

/// A flag's value of the form NAME=VALUE.
pub(super) fn pair(text: &str) -> std::result::Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write a name, then =, then its value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

#[derive(Debug, clap::Args)]
pub(super) struct TableArgs {
    /// Name the column that plays a role, by its header or letter
    #[arg(long, value_name = "ROLE=HEADER", value_parser = pair, help_heading = HEADING)]
    map: Vec<(String, String)>,
    /// Read only this sheet; may be repeated
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Vec<String>,
    /// The number of the first header row
    #[arg(long, value_name = "ROW", help_heading = HEADING)]
    header_row: Option<u32>,
    /// How many rows the header takes
    #[arg(long, value_name = "N", help_heading = HEADING)]
    header_rows: Option<u32>,
    /// The order of day, month and year in dates such as 03/04/2021
    #[arg(long, help_heading = HEADING)]
    date_order: Option<DateOrder>,
    /// The decimal mark of numbers written as text
    #[arg(long, help_heading = HEADING)]
    decimal: Option<Decimal>,
    /// The encoding of a text file, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
    /// The separator of a text file: one character, or "tab"
    #[arg(long, value_name = "CHARACTER", help_heading = HEADING)]
    separator: Option<String>,
}

impl TableArgs {
    /// Lays the flags over what `source` already says.
    pub(super) fn apply(&self, source: &mut Source) -> Result<()> {
        let mut mapped = BTreeMap::new();
        for (role, header) in &self.map {
            if mapped.insert(role.clone(), header.clone()).is_some_and(|earlier| earlier != *header) {
                return Err(Error::new(format!("--map names two columns for {role}"), "Keep one of them."));
            }
        }
        source.columns.append(&mut mapped);
        if !self.sheet.is_empty() {
            source.sheets = self.sheet.clone();
        }
        source.header_row = self.header_row.or(source.header_row);
        source.header_rows = self.header_rows.or(source.header_rows);
        source.date_order = self.date_order.or(source.date_order);
        source.decimal = self.decimal.or(source.decimal);
        source.encoding = self.encoding.clone().or(source.encoding.take());
        source.separator = self.separator.clone().or(source.separator.take());
        Ok(())
    }

    pub(super) fn source(&self, path: &Path) -> Result<Source> {
        let mut source = Source::of([path.to_string_lossy()]);
        self.apply(&mut source)?;
        Ok(source)
    }

    pub(super) fn reader(&self) -> Result<Reader> {
        Ok(Reader::new(Rules::new(&Cleaning::default(), &Conversion::default(), [], false)?, Path::new("")))
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&mut Reader, &Source) -> Result<T>, path: &Path) -> Result<T> {
        let mut reader = self.reader()?;
        let records = read(&mut reader, &self.source(path)?);
        warn_of_problems(&reader.ledger.audit);
        records
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct SampleArgs {
    /// The unit of weights whose header names none
    #[arg(long, help_heading = HEADING)]
    unit: Option<String>,
    /// The grade of weights that name none [default: 100%]
    #[arg(long, help_heading = HEADING)]
    grade: Option<String>,
    /// Use this ground's animals only
    #[arg(long, value_name = "NAME")]
    ground: Option<String>,
    #[command(flatten)]
    table: TableArgs,
}

impl SampleArgs {
    pub(super) fn read(&self, path: &Path) -> Result<Sample> {
        let read = |reader: &mut Reader, source: &Source| {
            let source = Source { unit: self.unit.clone(), grade: self.grade.clone(), ..source.clone() };
            sample::read(reader, &source)
        };
        let mut sample = self.table.read(read, path)?;
        let names: std::collections::BTreeSet<String> =
            sample.specimens.iter().filter_map(|specimen| specimen.ground.clone()).collect();
        let listed = crate::note::some_of(&names);
        match &self.ground {
            Some(wanted) => {
                let is_wanted = |name: &String| crate::names::key(name) == crate::names::key(wanted);
                sample.specimens.retain(|specimen| specimen.ground.as_ref().is_some_and(is_wanted));
                if sample.specimens.is_empty() {
                    let remedy = if names.is_empty() {
                        "Leave out --ground.".to_owned()
                    } else {
                        format!("The grounds are: {listed}.")
                    };
                    return Err(Error::new(format!("no animal is from \"{wanted}\""), remedy).at(path.display()));
                }
            }
            None if names.len() > 1 => {
                print::warn([format!(
                    "the animals of several grounds are pooled ({listed}); choose one with --ground"
                )]);
            }
            None => {}
        }
        Ok(sample)
    }
}

/// The first few problems of each kind, and a count of the rest.
pub(super) fn warn_of_problems(audit: &Audit) {
    const SHOWN: usize = 5;
    let mut kinds: BTreeMap<_, Vec<&Problem>> = BTreeMap::new();
    audit.problems.iter().for_each(|problem| kinds.entry((problem.severity, problem.kind)).or_default().push(problem));
    for ((_, kind), problems) in kinds {
        print::warn(problems.iter().take(SHOWN));
        if problems.len() > SHOWN {
            print::warn([format!(
                "and {} more of this kind ({}); clean and run list each in audit.csv",
                problems.len() - SHOWN,
                kind.name()
            )]);
        }
    }
}
