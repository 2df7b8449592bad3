//! `petri mcc`: the examinations of the Model Checking Contest.

mod properties;
mod whole_net;

use std::path::PathBuf;

use clap::ValueEnum;
use petri_analysis::behaviour::{self, Answer, Goal, Method, Options, Traces, Value, Verdict};
use petri_net::Question;
use petri_syntax::Parsed;

use crate::limits::Limits;
use crate::{Status, output};

#[derive(Clone, Copy, Debug, ValueEnum)]
#[value(rename_all = "verbatim")]
enum Examination {
    ReachabilityDeadlock,
    OneSafe,
    QuasiLiveness,
    Liveness,
    StableMarking,
    ReachabilityCardinality,
    ReachabilityFireability,
    UpperBounds,
    StateSpace,
}

#[derive(clap::Args)]
pub(crate) struct Args {
    examination: Examination,
    /// Holds model.pnml, and EXAMINATION.xml where the examination has formulas
    folder: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

pub(crate) fn run(Args { examination, folder, limits }: Args) -> anyhow::Result<Status> {
    let input = limits.read(&folder.join("model.pnml"))?;
    let (parsed, options) = (&input.parsed, Options { traces: Traces::None, ..limits.options() });
    let name = format!("{examination:?}");
    let decided = match examination {
        Examination::ReachabilityDeadlock => whole_net::can_deadlock(parsed, &options),
        Examination::OneSafe => whole_net::is_safe(parsed, &options),
        Examination::QuasiLiveness => whole_net::is_quasi_live(parsed, &options),
        Examination::Liveness => whole_net::is_live(parsed, &options),
        Examination::StableMarking => whole_net::has_stable_place(parsed, &options),
        Examination::StateSpace => {
            whole_net::print_state_space(parsed, &options);
            None
        }
        Examination::ReachabilityCardinality | Examination::ReachabilityFireability | Examination::UpperBounds => {
            let (ids, goals) = properties::read(&folder.join(name.clone() + ".xml"), parsed)?;
            decide(parsed, &goals, &options, &|index, answer| print_formula(&ids[index], &goals[index], answer));
            None
        }
    };
    if let Some((holds, method)) = decided {
        print_line("FORMULA", &name, truth(holds), method);
    }
    Ok(Status::Done)
}

/// A binding that the unfolding left out can never fire, so it has no bearing on what is asked of coloured nodes.
fn decide(parsed: &Parsed, goals: &[Goal], options: &Options, report: &(dyn Fn(usize, &Answer) + Sync)) -> Vec<Answer> {
    behaviour::decide(&parsed.model.net, &parsed.model.marking, goals, options, report)
}

fn truth(holds: bool) -> &'static str {
    if holds { "TRUE" } else { "FALSE" }
}

fn print_formula(id: &str, goal: &Goal, answer: &Answer) {
    let value = match (goal, &answer.value) {
        (Goal::Bound(_), Some(Value::Bound(bound))) => bound.to_string(),
        (Goal::Bound(_), _) => "+inf".to_owned(),
        _ => truth(answer.verdict == Verdict::Yes).to_owned(),
    };
    print_line("FORMULA", id, &value, answer.method);
}

fn print_line(kind: &str, id: &str, value: &str, method: Method) {
    let technique = match method {
        Method::InitialMarking => "INITIAL_STATE",
        Method::StateEquation => "STATE_EQUATION SAT_SMT",
        Method::ConcurrencyRelation => "CONCURRENT_PLACES",
        Method::Reductions => "STRUCTURAL_REDUCTION",
        Method::Walk => "RANDOM_WALK",
        Method::Search => "EXPLICIT",
        Method::StubbornSearch => "EXPLICIT STUBBORN_SETS",
        Method::Coverability | Method::BackwardCoverability => "COVERABILITY",
        Method::DecisionDiagrams => "DECISION_DIAGRAMS",
        _ => "TOPOLOGICAL",
    };
    if let Err(error) = output::print(format!("{kind} {} {value} TECHNIQUES {technique}\n", output::safe(id))) {
        output::error(&error);
    }
}

fn ask(parsed: &Parsed, question: Question, options: &Options) -> Option<(bool, Method)> {
    verdict(&decide(parsed, &[Goal::Ask(question)], options, &|_, _| {})[0])
}

fn verdict(answer: &Answer) -> Option<(bool, Method)> {
    (answer.verdict != Verdict::Unknown).then_some((answer.verdict == Verdict::Yes, answer.method))
}
