//! `lambi clean`

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::landings::LandingsArgs;
use super::print::{self, Output, facts, fixed, table};
use super::table::warn_of_problems;
use crate::error::{Error, Result};
use crate::ingest::audit::{Counts, Problem};
use crate::ingest::files::Input;
use crate::ingest::landings::{self, LANDINGS, Landings, Total};
use crate::note::some_of;
use crate::pipeline::folder::Folder;
use crate::pipeline::run::write_tables;

/// Turn landings in any layout into one table of 100% clean meat, with an audit of every row
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lambi clean landings/*.xlsx --unit lb --grade 85% --out cleaned")]
pub(crate) struct Args {
    /// Write landings.csv, landings.xlsx and audit.csv to this folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    reading: LandingsArgs,
    /// Stop at a row that cannot be read, instead of setting it aside
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct Outcome<'a> {
    rows: Counts,
    total_clean_kg: f64,
    totals: &'a [Total],
    left_out_by_name: &'a BTreeMap<String, usize>,
    problems: &'a [Problem],
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut folder = Folder::open(&args.out)?;
    let outputs = folder.earlier_outputs();
    refuse_own_outputs(&args.reading.files, &outputs)?;
    let (mut reader, sources) = args.reading.prepare(args.strict.then_some(true), outputs)?;
    let mut landings = Landings::new();
    Error::all(sources.iter().filter_map(|source| landings.read(&mut reader, source, LANDINGS, None).err()).collect())?;
    args.reading.check_corrections(&mut reader)?;
    let totals = landings::review(&landings, &mut reader);
    write_tables(&mut folder, &landings, &totals, &reader)?;
    folder.commit(&reader.inputs.iter().map(named_from_working_folder).collect::<Vec<_>>(), None)?;

    let audit = &reader.ledger.audit;
    warn_of_problems(audit);
    let outcome = Outcome {
        rows: audit.counts(Some(LANDINGS)),
        total_clean_kg: total_clean_kg(&totals),
        totals: &totals,
        left_out_by_name: &landings.left_out,
        problems: &audit.problems,
    };
    args.output.print(&outcome, || describe(&outcome))?;
    print::stderr(format_args!("Wrote landings.csv, landings.xlsx and audit.csv in {}.", args.out.display()));
    Ok(())
}

/// A shell expands `*.csv` before lambi can pass over what it wrote the last time.
fn refuse_own_outputs(files: &[PathBuf], outputs: &[PathBuf]) -> Result<()> {
    let Some(file) = files.iter().find(|file| file.canonicalize().is_ok_and(|path| outputs.contains(&path))) else {
        return Ok(());
    };
    let remedy = "Choose another --out. If a pattern matched it, put the pattern in quotes: \"*.csv\".";
    Err(Error::new("this is an input, and the output would overwrite it", remedy).at(file.display()))
}

/// The manifest of a command names inputs so, while a pipeline's blocks name them from its folder.
fn named_from_working_folder(input: &Input) -> Input {
    let path: &Path = input.path.strip_prefix(".").unwrap_or(&input.path);
    Input { name: path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), ..input.clone() }
}

pub(super) fn total_clean_kg(totals: &[Total]) -> f64 {
    totals.iter().fold(0.0, |sum, total| sum + total.clean_kg)
}

/// The fates, which add up to the rows read.
pub(super) fn describe_rows(rows: &Counts) -> String {
    let fates = [
        ("read", rows.read),
        ("  kept", rows.kept),
        ("  set aside", rows.set_aside),
        ("  duplicates", rows.duplicates),
        ("  other species, shells, pearls", rows.other_species),
        ("  left out by a setting or correction", rows.left_out),
        ("  titles, headers, totals, notes", rows.not_data),
    ];
    table(["Rows", ""], fates.map(|(fate, count)| [fate.to_owned(), fixed(count as f64, 0)]))
}

fn describe(outcome: &Outcome) -> String {
    let row = |total: &Total| {
        let remark = if total.part_year { "part of the year" } else { "" };
        let rows = fixed(total.rows as f64, 0);
        [total.ground.clone(), total.year.to_string(), fixed(total.clean_kg, 1), rows, remark.to_owned()]
    };
    let mut left_out: Vec<(&String, &usize)> = outcome.left_out_by_name.iter().collect();
    left_out.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let left_out = (!left_out.is_empty())
        .then(|| ("Not conch meat", some_of(left_out.iter().map(|(name, count)| format!("{name} ({count})")))));
    let total = ("Total", format!("{} kg of 100% clean meat", fixed(outcome.total_clean_kg, 1)));
    [
        table(["Ground", "Year", "Clean meat (kg)", "Rows", ""], outcome.totals.iter().map(row)),
        describe_rows(&outcome.rows),
        facts(left_out.into_iter().chain([total])),
    ]
    .concat()
}
