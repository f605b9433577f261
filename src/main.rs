//! lambi turns a country's queen conch records into a CITES non-detriment finding for each fishing ground.

mod cli;
mod error;
mod finding;
mod ingest;
mod limits;
mod models;
mod names;
mod note;
mod pipeline;
mod quantities;
mod records;
mod report;
mod stats;
mod wording;

fn main() -> std::process::ExitCode {
    cli::main()
}
