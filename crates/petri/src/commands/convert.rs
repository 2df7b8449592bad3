//! `petri convert`.

use crate::Status;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args) -> anyhow::Result<Status> {
    anyhow::bail!("this build has no `convert` command")
}
