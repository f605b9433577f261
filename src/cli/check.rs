//! `lambi check`

use std::path::PathBuf;

use serde_json::json;

use super::print::{Output, fixed, table};
use super::table::warn_of_problems;
use crate::error::Result;
use crate::pipeline::load;

/// Find every problem in a pipeline's settings and data, without fitting anything
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lambi check pipeline.toml")]
pub(super) struct Args {
    /// The pipeline file
    pipeline: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<()> {
    let loaded = load::load(&args.pipeline, Vec::new())?;
    let audit = &loaded.reader.ledger.audit;
    warn_of_problems(audit);
    let rows = audit.counts_by_table();
    args.output.print(&json!({ "rows": rows, "problems": audit.problems }), || {
        let by_table = rows.iter().map(|(holds, counts)| {
            let [read, kept, set_aside] = [counts.read, counts.kept, counts.set_aside].map(|n| fixed(n as f64, 0));
            [(*holds).to_owned(), read, kept, set_aside]
        });
        let by_ground = loaded.pipeline.grounds.iter().zip(&loaded.grounds).map(|(settings, data)| {
            let counts = [data.landings.len(), data.trips.len(), data.surveys.len(), data.weights.specimens.len()];
            let [years, trips, surveys, weights] = counts.map(|n| fixed(n as f64, 0));
            [settings.name.clone(), years, trips, surveys, weights]
        });
        table(["Table", "Rows read", "Kept", "Set aside"], by_table)
            + &table(["Ground", "Years of landings", "Trips", "Surveys", "Weights"], by_ground)
            + &format!("The pipeline can be run. Problems to look at: {}; --json lists each.", audit.problems.len())
    })
}
