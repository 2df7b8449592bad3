//! `petri completions`: prints the script with which a shell completes petri's commands and flags.

use clap::CommandFactory;

use crate::{Cli, Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "petri", &mut script);
    output::print(script)?;
    Ok(Status::Done)
}
