//! `cargo xtask woflan`: soundness beside pm4py's Woflan, in one run.

use std::path::PathBuf;

use anyhow::Result;
use xshell::cmd;

use crate::tools;
use crate::workspace::{Profile, build_petri, shell};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Holds workflow nets; those with one sink are measured
    folder: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (sh, folder) = (shell()?, std::path::absolute(args.folder)?);
    sh.set_var("PYTHONPATH", tools::pm4py(&sh)?);
    sh.set_var("PETRI", build_petri(&sh, Profile::Release)?);
    Ok(cmd!(sh, "python3 xtask/woflan.py {folder}").run()?)
}
