//! `petri lsp`.

use petri_lsp::Ending;

use crate::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Use standard input and output, as it does anyway
    #[arg(long)]
    stdio: bool,
    /// Some clients pass this; the server takes the editor's process from `initialize`
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<u32>,
}

pub(crate) fn run(_: Args) -> anyhow::Result<Status> {
    Ok(match petri_lsp::serve_stdio()? {
        Ending::Orderly => Status::Done,
        Ending::Abrupt => Status::No,
    })
}
