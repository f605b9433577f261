//! `lambi completions`

use clap::CommandFactory;

use super::{Cli, print};
use crate::error::Result;

/// Print the script that lets a shell complete lambi's commands and flags
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lambi completions powershell > lambi.ps1")]
pub(super) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "lambi", &mut script);
    print::stdout(&String::from_utf8_lossy(&script))
}
