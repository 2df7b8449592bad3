//! `petri check`: prints the findings that an editor would show, for files and folders.

mod json;
mod list;
mod pool;
mod sarif;
mod settings;
mod text;

use std::path::PathBuf;

use petri::Findings;
use petri_ide::{Severity, Snapshot};

use crate::constants::Constants;
use crate::limits::LimitFlags;
use crate::scrutiny::CrossCheck;
use crate::snippet::SourceText;
use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files, folders to search for nets, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: OutputFormat,
    #[command(flatten)]
    cross_check: CrossCheck,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum OutputFormat {
    /// With excerpts of the source
    Text,
    /// A list of findings
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

/// A file whose check has ended.
struct Checked {
    /// The path as the user gave it.
    name: String,
    snapshot: Snapshot,
    /// Whether every question behind a finding was decided.
    settled: bool,
}

impl Checked {
    fn new(name: String, findings: &Findings) -> Self {
        Checked { name, snapshot: findings.snapshot().clone(), settled: findings.is_complete() }
    }

    fn source(&self) -> SourceText {
        SourceText::new(&self.name, self.snapshot.text())
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let (files, mut failures) = crate::files::nets_in(&args.paths);
    for failure in &failures {
        output::error(failure);
    }
    let (mut tally, mut results, mut is_faulty) = (text::Tally::default(), list::StreamedList::default(), false);
    if args.format == OutputFormat::Sarif {
        output::print_json_text(sarif::before_results())?;
    }
    let files_with_settings = settings::with_settings(files);
    let mut unused = args.constants.clone();
    pool::run(files_with_settings, &args.limits, args.constants.clone(), args.cross_check.scrutiny(), |result| {
        let checked = match result {
            Ok(checked) => checked,
            Err(error) => {
                output::error(&error);
                failures.push(error);
                return Ok(());
            }
        };
        let file = checked.snapshot.file();
        unused.values.retain(|(name, _)| file.errors.is_empty() && !file.source.has_constant(name));
        let fails = |severity| matches!(severity, Severity::Error | Severity::Warning);
        is_faulty |= checked.snapshot.findings().iter().any(|finding| fails(finding.severity));
        tally.count(&checked);
        match args.format {
            OutputFormat::Text => output::print(text::render(&checked))?,
            OutputFormat::Json => {
                for finding in json::findings(&checked) {
                    results.push(&finding)?;
                }
            }
            OutputFormat::Sarif => {
                for result in sarif::results(&checked) {
                    results.push(&result.into())?;
                }
            }
        }
        Ok(())
    })?;
    if failures.is_empty()
        && let Err(error) = unused.require_known("what was checked", |_| false)
    {
        output::error(&error);
        failures.push(error);
    }
    match args.format {
        OutputFormat::Text => output::print(tally.render())?,
        OutputFormat::Json => results.close("")?,
        OutputFormat::Sarif => results.close(&sarif::after_results(&failures))?,
    }
    if let Some(note) = tally.unsettled() {
        output::note(&note);
    }
    let status = if !failures.is_empty() {
        Status::Failed
    } else if is_faulty {
        Status::No
    } else {
        Status::Done
    };
    // With `--cross-check`, two engines that disagree fail the command too.
    Ok(args.cross_check.status(status))
}
