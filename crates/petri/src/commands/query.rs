//! `petri query`: answers one question about a net, with its evidence.

use std::path::PathBuf;
use std::sync::OnceLock;

use petri::Answer;
use petri::steps::Inquiry;
use petri_analysis::behaviour::{Options, Traces, Verdict};

use crate::constants::Constants;
use crate::limits::LimitFlags;
use crate::names::NameCheck;
use crate::progress::TimeBar;
use crate::scrutiny::CrossCheck;
use crate::{Status, input, output};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  petri query net.pnml deadlock_free\n  \
    petri query net.petri 'always busy + idle == 1'\n  petri query net.net 'reachable done == 1 avoiding error > 0'")]
pub(crate) struct Args {
    /// A net in any format, or - for standard input
    file: PathBuf,
    /// What can follow `assert` in a .petri file
    question: String,
    /// Print a verdict object
    #[arg(long)]
    json: bool,
    /// Look for a shortest trace
    #[arg(long)]
    shortest: bool,
    #[command(flatten)]
    cross_check: CrossCheck,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let net = args.limits.read_with(&args.file, &args.constants)?;
    let mut inquiry =
        Inquiry::new(&net, &args.question).map_err(|error| input::errors("<question>", &args.question, &[error]))?;
    let mut names = NameCheck::of(net.file());
    for (kind, name) in &inquiry.names {
        names.check(&[*kind], name);
    }
    drop(net);
    args.limits.require("unfolding every binding of the net", || inquiry.unfold_if_needed());
    let traces = if args.shortest { Traces::Shortest } else { Traces::Short };
    let options = Options { traces, ..args.limits.options() };

    let (progress, reported) = (TimeBar::until(options.deadline, "searching"), OnceLock::new());
    let answer = args.limits.attempt(
        || inquiry.decide(&options, args.cross_check.scrutiny(), &|answer| _ = reported.set(answer)),
        |limit| print(&args, reported.get().unwrap_or(&inquiry.unknown(limit.reason()))),
    );
    drop(progress);
    print(&args, &answer)
}

fn print(args: &Args, answer: &Answer) -> anyhow::Result<Status> {
    let has_trace = answer.outcome().is_some_and(|outcome| outcome.trace().is_some());
    let is_shortest = answer.outcome().is_some_and(|outcome| outcome.is_shortest());
    if args.json {
        let mut object = answer.json();
        if args.shortest && has_trace {
            object.put("shortest", is_shortest);
        }
        output::print_json(&object)?;
    } else {
        output::print_lines(answer)?;
        if args.shortest && has_trace && !is_shortest {
            output::warn("this trace is not known to be a shortest one");
        }
    }
    Ok(args.cross_check.status(if answer.verdict() == Verdict::No { Status::No } else { Status::Done }))
}
