//! The `petri` command. It is built on the `petri` library, and adds flags, terminals, and limits for the whole process.
//!
//! Its commands, flags and output are an API boundary, which `docs/cli.md` describes.

mod atomic_write;
mod commands;
mod constants;
mod files;
mod input;
mod limits;
mod log;
mod names;
mod output;
mod progress;
mod scrutiny;
mod snippet;
mod watchdog;

use std::process::ExitCode;

use clap::Parser;

/// Checks, analyses, draws and converts Petri nets, and serves editors.
#[derive(Parser)]
#[command(name = "petri", version, after_help = "Exit status: 0 done, 1 findings or a \"no\", 2 could not run.")]
struct Cli {
    #[command(subcommand)]
    command: commands::Subcommand,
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

impl Status {
    /// Prints the error, if there is one.
    fn of(outcome: anyhow::Result<Status>) -> Status {
        outcome.unwrap_or_else(|error| {
            output::error(&error);
            Status::Failed
        })
    }
}

fn main() -> ExitCode {
    limits::start_clock();
    let command = Cli::parse().command;
    log::start(command.log_file());
    let outcome = match command.limits().cloned() {
        Some(limits) => limits.enforce(|| command.run()),
        None => command.run(),
    };
    ExitCode::from(Status::of(outcome) as u8)
}
