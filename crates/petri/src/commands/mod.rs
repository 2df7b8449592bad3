//! One module for each command.

mod analyze;
mod check;
mod completions;
mod convert;
mod explain;
mod fmt;
mod fold;
mod graph;
mod lsp;
mod man;
mod mcc;
mod query;
mod run;
mod unfold;

use crate::Status;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Report the findings in files and folders
    Check(check::Args),
    /// Report the structure and behaviour of a net
    Analyze(analyze::Args),
    /// Answer one question about a net
    Query(query::Args),
    /// Fire transitions, and show where they lead
    Run(run::Args),
    /// Draw a net, its markings or its runs
    Graph(graph::Args),
    /// Write a net in another format
    Convert(convert::Args),
    /// Format .petri and Tina files
    Fmt(fmt::Args),
    /// Fold a plain net into a coloured one
    Fold(fold::Args),
    /// Unfold a coloured net into a plain one
    Unfold(unfold::Args),
    /// Say what a finding means
    Explain(explain::Args),
    /// Run an examination of the Model Checking Contest
    Mcc(mcc::Args),
    /// Serve an editor over standard input and output
    Lsp(lsp::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Print the manual page
    Man,
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<Status> {
        match self {
            Command::Check(args) => check::run(args),
            Command::Analyze(args) => analyze::run(args),
            Command::Query(args) => query::run(args),
            Command::Run(args) => run::run(args),
            Command::Graph(args) => graph::run(args),
            Command::Convert(args) => convert::run(args),
            Command::Fmt(args) => fmt::run(args),
            Command::Fold(args) => fold::run(args),
            Command::Unfold(args) => unfold::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Mcc(args) => mcc::run(args),
            Command::Lsp(args) => lsp::run(args),
            Command::Completions(args) => completions::run(args),
            Command::Man => man::run(),
        }
    }
}
