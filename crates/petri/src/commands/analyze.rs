//! `petri analyze`: the facts about a net, as a report or as JSON.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::bail;
use clap::builder::PossibleValuesParser;
use petri::steps::{Analysis, Style, Supervisor, keys};

use crate::constants::Constants;
use crate::limits::{LimitFlags, Margin};
use crate::progress::TimeBar;
use crate::scrutiny::CrossCheck;
use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The net, or - for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Compute only these facts, and print their lists whole
    #[arg(long, value_name = "KEY,...", value_delimiter = ',', value_parser = PossibleValuesParser::new(keys()))]
    only: Vec<String>,
    #[command(flatten)]
    cross_check: CrossCheck,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

/// Work that runs past a limit is given up: then this prints what is known, and exits.
pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let style = match (args.json, std::io::stdout().is_terminal()) {
        (false, _) => Style::Text,
        (true, false) => Style::Json,
        (true, true) => Style::JsonInLines,
    };
    let (limits, only) = (&args.limits, args.only.iter().map(String::as_str).collect::<Vec<_>>());
    let analysis = Analysis::new(&limits.read_with(&args.file, &args.constants)?, &only, style)?;
    let print = || {
        if args.json {
            output::print_json_text(&analysis)?
        } else {
            output::print_lines(&analysis)?
        }
        anyhow::Ok(args.cross_check.status(Status::Done))
    };

    let progress = TimeBar::until(limits.deadline(), "");
    limits.require("unfolding every binding of the net", || analysis.unfold_if_needed());
    limits.attempt(
        || analysis.find_structure(&WithinLimits { limits, progress: &progress }),
        |limit| {
            let next_key = analysis.next_key();
            print()?;
            bail!("{limit}, so the report ends before `{}`", next_key.unwrap_or("its note"))
        },
    );
    let may_be_given_up = limits.watchdog(Margin::TO_GIVE_UP).is_set();
    limits.attempt(
        || analysis.search(limits.options(), args.cross_check.scrutiny(), may_be_given_up),
        |limit| {
            analysis.give_up(limit.reason());
            print()
        },
    );
    drop(progress);
    print()
}

struct WithinLimits<'a> {
    limits: &'a LimitFlags,
    progress: &'a TimeBar,
}

impl Supervisor for WithinLimits<'_> {
    fn deadline(&self) -> Instant {
        self.limits.deadline()
    }

    fn start_step(&self, name: &str) -> Box<dyn Fn() -> bool> {
        self.progress.set_message(name);
        Box::new(self.limits.stop_signal())
    }
}
