//! `petri query`.

use std::path::PathBuf;

use anyhow::anyhow;
use petri_analysis::behaviour::{Goal, Options, Traces, Verdict};
use petri_syntax::language::parse_question;

use crate::limits::Limits;
use crate::progress::Progress;
use crate::{Status, input, output, verdict};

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
    limits: Limits,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Status> {
    let parsed = args.limits.read(&args.file)?.parsed;
    let question = parse_question(&args.question, &parsed);
    let goals = [Goal::Ask(question.map_err(|error| input::errors("<question>", &args.question, &[error]))?)];
    let traces = if args.shortest { Traces::Shortest } else { Traces::Short };
    let options = Options { traces, ..args.limits.options() };

    let progress = Progress::until(options.deadline, "searching");
    let answers = petri_ide::ask::decide(&parsed, &goals, &options, &|_, _| ());
    drop(progress);
    let (goal, answer) = (&goals[0], &answers.map_err(|error| anyhow!("{}", error.message))?[0]);

    let has_trace = args.shortest && answer.trace.is_some();
    if args.json {
        let mut object = verdict::json(&parsed, goal, answer);
        if has_trace {
            object["shortest"] = answer.shortest.into();
        }
        output::print_json(&object)?;
    } else {
        output::print(verdict::text(&parsed, goal, answer))?;
        if has_trace && !answer.shortest {
            output::warn("this trace is not known to be a shortest one");
        }
    }
    Ok(if answer.verdict == Verdict::No { Status::No } else { Status::Done })
}
