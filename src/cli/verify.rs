//! `lambi verify`

use std::path::PathBuf;

use super::print::Output;
use crate::error::{Error, Result};
use crate::pipeline::manifest;

/// Tell whether a run's inputs and outputs are still as its manifest lists them
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lambi verify findings-2025")]
pub(super) struct Args {
    /// The output folder of a run
    folder: PathBuf,
    /// The folder of the pipeline file, if it has moved since the run
    #[arg(long, value_name = "DIR")]
    inputs: Option<PathBuf>,
    /// Check the outputs alone, for a reader who was not given the inputs
    #[arg(long, conflicts_with = "inputs")]
    outputs_only: bool,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<()> {
    let verified = manifest::verify(&args.folder, args.inputs.as_deref(), args.outputs_only)?;
    let differing = verified.mismatches.len();
    args.output.print(&verified, || {
        let verdict =
            if differing == 0 { "all match the manifest".to_owned() } else { format!("{differing} do not match") };
        format!("Checked {} inputs and {} outputs: {verdict}.", verified.inputs, verified.outputs)
    })?;
    verified.mismatches.iter().for_each(|mismatch| super::print::stderr(format_args!("error: {mismatch}")));
    if differing == 0 {
        Ok(())
    } else {
        Err(Error::new("the files are not those of the run", "").at(args.folder.display()))
    }
}
