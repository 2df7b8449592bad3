//! The `petri` command.

mod commands;
mod files;
mod input;
mod limits;
mod output;
mod progress;
mod snippet;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

/// Checks, analyses, draws and converts Petri nets, and serves editors.
#[derive(Parser)]
#[command(name = "petri", version, after_help = "Exit status: 0 done, 1 findings or a \"no\", 2 could not run.")]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// How a command ended. One that could not run returns an error instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// There are findings, or the answer is no.
    No = 1,
    /// A part could not run, and the command has said why.
    Failed = 2,
}

fn main() -> ExitCode {
    limits::start_clock();
    let status = Cli::parse().command.run().unwrap_or_else(|error| {
        output::error(&error);
        Status::Failed
    });
    ExitCode::from(status as u8)
}
