//! `petri check`: the editor's findings for files and folders.

mod jobs;
mod json;
mod pool;
mod sarif;
mod text;

use std::path::PathBuf;

use petri_ide::{Severity, Snapshot};

use crate::limits::Limits;
use crate::snippet::Source;
use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files, folders to search for nets, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: Output,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Output {
    /// With excerpts of the source
    Text,
    /// A list of findings
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

struct Checked {
    /// The path as the user gave it.
    name: String,
    snapshot: Snapshot,
    /// Whether every question behind a finding was decided.
    settled: bool,
}

impl Checked {
    fn source(&self) -> Source {
        Source::new(&self.name, self.snapshot.text())
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let (files, mut failures) = crate::files::nets_in(&args.paths);
    failures.iter().for_each(output::error);
    let (mut summary, mut results, mut is_faulty) = (text::Summary::default(), Vec::new(), false);
    pool::run(jobs::with_settings(files), &args.limits, |result| {
        let checked = match result {
            Ok(checked) => checked,
            Err(error) => {
                output::error(&error);
                failures.push(error);
                return Ok(());
            }
        };
        is_faulty |= checked.snapshot.findings().iter().any(|finding| finding.severity <= Severity::Warning);
        summary.count(&checked);
        match args.format {
            Output::Text => output::print(text::render(&checked))?,
            Output::Json => results.extend(json::findings(&checked)),
            Output::Sarif => results.extend(sarif::results(&checked)),
        }
        Ok(())
    })?;
    match args.format {
        Output::Text => output::print(summary.render())?,
        Output::Json => output::print_json(&results.into())?,
        Output::Sarif => output::print_json(&sarif::log(results, &failures))?,
    }
    summary.unsettled().iter().for_each(|note| output::note(note));
    Ok(match (failures.is_empty(), is_faulty) {
        (false, _) => Status::Failed,
        (true, true) => Status::No,
        (true, false) => Status::Done,
    })
}
