//! Lists the commands, and hands each to its own module.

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

use std::path::Path;

use crate::Status;
use crate::limits::LimitFlags;

#[derive(clap::Subcommand)]
pub(crate) enum Subcommand {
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
    /// Unfold colours and modules into a plain net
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

impl Subcommand {
    pub(crate) fn limits(&self) -> Option<&LimitFlags> {
        match self {
            Subcommand::Check(args) => Some(&args.limits),
            Subcommand::Analyze(args) => Some(&args.limits),
            Subcommand::Query(args) => Some(&args.limits),
            Subcommand::Run(args) => Some(&args.limits),
            Subcommand::Graph(args) => Some(&args.limits),
            Subcommand::Convert(args) => Some(&args.limits),
            Subcommand::Mcc(args) => Some(&args.limits),
            _ => None,
        }
    }

    pub(crate) fn log_file(&self) -> Option<&Path> {
        match self {
            Subcommand::Lsp(args) => args.log.as_deref(),
            _ => None,
        }
    }

    pub(crate) fn run(self) -> anyhow::Result<Status> {
        match self {
            Subcommand::Check(args) => check::run(args),
            Subcommand::Analyze(args) => analyze::run(args),
            Subcommand::Query(args) => query::run(args),
            Subcommand::Run(args) => run::run(args),
            Subcommand::Graph(args) => graph::run(args),
            Subcommand::Convert(args) => convert::run(args),
            Subcommand::Fmt(args) => fmt::run(args),
            Subcommand::Fold(args) => fold::run(args),
            Subcommand::Unfold(args) => unfold::run(args),
            Subcommand::Explain(args) => explain::run(args),
            Subcommand::Mcc(args) => mcc::run(args),
            Subcommand::Lsp(args) => lsp::run(args),
            Subcommand::Completions(args) => completions::run(args),
            Subcommand::Man => man::run(),
        }
    }
}
