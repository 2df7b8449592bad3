//! `petri lsp`: runs the language server over standard input and output.

use std::path::PathBuf;

use petri_lsp::Ending;

use crate::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Use standard input and output, as it does anyway
    #[arg(long)]
    stdio: bool,
    /// Add a line for each step to this file, to send with a bug report
    #[arg(long, value_name = "FILE")]
    pub(super) log: Option<PathBuf>,
    /// Some clients pass this; the server takes the editor's process from `initialize`
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<u32>,
}

/// The log has been opened before any command runs, and the other flags change nothing.
pub(crate) fn run(_: Args) -> anyhow::Result<Status> {
    Ok(match petri_lsp::serve_stdio()? {
        Ending::Orderly => Status::Done,
        // The protocol asks for the status 1 if no `shutdown` request came before the end.
        Ending::Abrupt => Status::No,
    })
}
