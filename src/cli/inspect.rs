//! `lambi inspect`

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Value, json};

use super::clean::{describe_rows, total_clean_kg};
use super::landings::LandingsArgs;
use super::print::{Output, fixed, table};
use super::table::warn_of_problems;
use crate::error::{Error, Result};
use crate::ingest::audit::{Counts, Decision, Problem, SheetRecord, TableRecord};
use crate::ingest::landings::{self, LANDINGS, Landings};
use crate::ingest::source::Source;

/// Settings that answer a question: the flag that its remedy names, the key, and an example.
const ANSWERS: [(&str, &str, &str); 7] = [
    ("--unit ", "unit", "\"lb\""),
    ("--grade ", "grade", "\"85%\""),
    ("--date-order ", "date_order", "\"dmy\""),
    ("--decimal ", "decimal", "\"point\""),
    ("--year ", "year", "2021"),
    ("--map ", "columns", "{ ROLE = \"HEADER\" }"),
    ("--wide ", "wide", "{ by = \"ground\" }"),
];

/// Show how files of landings will be read, and the settings to paste into a pipeline file
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lambi inspect landings/2019.xlsx --grade 85%")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: LandingsArgs,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct Inspection<'a> {
    sheets: Vec<&'a SheetRecord>,
    /// What stops the reading and belongs to no one sheet.
    faults: Vec<String>,
    /// This and the total are null until every question is answered.
    rows: Option<Counts>,
    total_clean_kg: Option<f64>,
    problems: &'a [Problem],
    block: String,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (mut reader, sources) = args.reading.prepare(Some(false), Vec::new())?;
    let (mut landings, mut blocks, mut faults) = (Landings::new(), Vec::new(), Vec::new());
    let mut is_readable = true;
    for source in &sources {
        let first = reader.ledger.audit.sheets.len();
        let outcome = landings.read(&mut reader, source, LANDINGS, None);
        let sheets = &reader.ledger.audit.sheets[first..];
        match outcome {
            Err(error) if sheets.is_empty() => return Err(error),
            Err(error) => {
                is_readable = false;
                faults.extend(apart_from_questions(&error, sheets));
            }
            Ok(()) => {}
        }
        blocks.push(block(source, sheets));
    }
    if is_readable && let Err(error) = args.reading.check_corrections(&mut reader) {
        is_readable = false;
        faults.extend(apart_from_questions(&error, &[]));
    }
    let totals = is_readable.then(|| landings::review(&landings, &mut reader));
    let elsewhere = args.reading.settings_elsewhere();
    let elsewhere: String = elsewhere
        .iter()
        .map(|(table, key, value)| format!("# Also, in {table}: {key} = {}\n", inline(value)))
        .collect();

    let audit = &reader.ledger.audit;
    warn_of_problems(audit);
    let inspection = Inspection {
        sheets: audit.sheets.iter().filter(|sheet| sheet.holds == LANDINGS).collect(),
        faults,
        rows: is_readable.then(|| audit.counts(Some(LANDINGS))),
        total_clean_kg: totals.as_deref().map(total_clean_kg),
        problems: &audit.problems,
        block: blocks.join("\n") + &elsewhere,
    };
    args.output.print(&inspection, || describe(&inspection))
}

/// The reader returns all that stopped it as one error, the sheets' own questions included.
fn apart_from_questions(error: &Error, sheets: &[SheetRecord]) -> Vec<String> {
    let asked: BTreeSet<String> = sheets.iter().flat_map(|sheet| &sheet.questions).map(Error::to_string).collect();
    error.to_string().split("\nerror: ").filter(|fault| !asked.contains(*fault)).map(String::from).collect()
}

fn describe(inspection: &Inspection) -> String {
    let mut text: String = inspection.sheets.iter().map(|sheet| describe_sheet(sheet)).collect();
    text.extend(inspection.faults.iter().map(|fault| format!("To answer: {fault}\n\n")));
    match inspection.rows.as_ref().zip(inspection.total_clean_kg) {
        Some((rows, total)) => {
            text += &describe_rows(rows);
            text += &format!("Nothing is left to answer. The total is {} kg of 100% clean meat.\n\n", fixed(total, 1));
        }
        None => text += "Answer with flags and inspect again: one answer may uncover the next question.\n\n",
    }
    text + "For the pipeline file, where paths start at that file's folder:\n\n" + &inspection.block
}

fn describe_sheet(sheet: &SheetRecord) -> String {
    let mut text = format!("== {}\n\n", sheet.place());
    if sheet.tables.is_empty() {
        text += "No table of landings is read here.\n\n";
    }
    text.extend(sheet.tables.iter().map(describe_table));
    text.extend(sheet.questions.iter().map(|question| format!("To answer: {question}\n\n")));
    text
}

fn describe_table(found: &TableRecord) -> String {
    let rows = |[first, last]: [u32; 2]| {
        if first == last { format!("row {first}") } else { format!("rows {first} to {last}") }
    };
    let mut decisions: Vec<&Decision> = found.decisions.iter().collect();
    decisions.sort_by_key(|decision| {
        (decision.topic != "role", decision.topic.clone(), decision.column.as_ref().map(|at| (at.len(), at.clone())))
    });
    let line = |decision: &Decision| {
        let topic = match decision.topic.as_str() {
            "date_order" => "date order",
            "decimal" => "decimal mark",
            "wide" => "one column for each",
            other => other,
        };
        let column = [decision.column.as_deref(), decision.header.as_deref()].map(Option::unwrap_or_default);
        [column.join(" "), topic.to_owned(), decision.choice.clone(), decision.evidence.clone()]
    };
    let unused =
        if found.unused.is_empty() { String::new() } else { format!("Not used: {}\n\n", found.unused.join(", ")) };
    format!(
        "Header in {}; data in {} ({} in all).\n\n{}{unused}",
        rows(found.header_rows),
        rows(found.data_rows),
        fixed(found.rows as f64, 0),
        table(["Column", "What", "Read as", "Evidence"], decisions.into_iter().map(line)),
    )
}

/// The settings in force. What was found stays a comment, lest one file's evidence answer for files added later.
fn block(source: &Source, sheets: &[SheetRecord]) -> String {
    let settings = json!(source);
    let given = settings.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let mut lines = vec!["[[landings]]".to_owned()];
    lines.extend(given.map(|(key, value)| format!("{key} = {}", inline(value))));
    let tables: Vec<&TableRecord> = sheets.iter().flat_map(|sheet| &sheet.tables).collect();
    let agreed = |topic: &str| {
        let decisions = tables.iter().flat_map(|table| &table.decisions).filter(|decision| decision.topic == topic);
        only(decisions.map(|decision| decision.choice.as_str()))
    };
    for (flag, key, example) in ANSWERS.into_iter().filter(|(_, key, _)| settings[*key].is_null()) {
        if sheets.iter().flat_map(|sheet| &sheet.questions).any(|question| question.remedy.contains(flag)) {
            lines.push(format!("# {key} = {example}  # to answer: this is only an example"));
            continue;
        }
        lines.extend(match key {
            "date_order" | "decimal" => agreed(key)
                .filter(|choice| *choice != "both")
                .map(|choice| format!("# {key} = \"{choice}\"  # as found")),
            "wide" => agreed(key).map(|by| format!("# wide = {{ by = \"{by}\" }}  # as found")),
            "columns" => common_roles(&tables).map(|roles| format!("# columns = {}  # as found", inline(&roles))),
            _ => None,
        });
    }
    lines.join("\n") + "\n"
}

/// The one value that all the items have.
fn only<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.all(|item| item == first).then_some(first)
}

/// The roles that one header plays in every table.
fn common_roles(tables: &[&TableRecord]) -> Option<Value> {
    let header_of = |table: &TableRecord, role: &str| {
        let plays = table.decisions.iter().filter(|decision| decision.topic == "role" && decision.choice == role);
        only(plays.map(|decision| decision.header.clone()))?.filter(|header| !header.is_empty())
    };
    let roles = tables.first()?.decisions.iter().filter(|decision| decision.topic == "role");
    let common: serde_json::Map<String, Value> = roles
        .map(|decision| decision.choice.as_str())
        // The column of a row's total is described in words, and has no role that a setting could name.
        .filter(|role| !role.contains(' '))
        .filter_map(|role| {
            let header = only(tables.iter().map(|table| header_of(table, role)))??;
            Some((role.to_owned(), Value::String(header)))
        })
        .collect();
    (!common.is_empty()).then_some(Value::Object(common))
}

/// As TOML on one line. Its strings and numbers are written as JSON's are.
fn inline(value: &Value) -> String {
    let entry = |(key, value): (&String, &Value)| {
        let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        format!("{} = {}", if is_bare { key.clone() } else { json!(key).to_string() }, inline(value))
    };
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            let entries: Vec<String> = entries.iter().filter(|(_, value)| !value.is_null()).map(entry).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        plain => plain.to_string(),
    }
}
