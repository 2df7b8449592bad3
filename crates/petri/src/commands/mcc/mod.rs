//! `petri mcc`: the examinations of the Model Checking Contest.

mod properties;
mod temporal;
mod whole_net;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use petri_analysis::behaviour::{Goal, Options, Outcome, Reason, Scrutiny, Technique, Traces, Verdict};
use petri_syntax::ParsedFile;

use self::properties::PropertyReader;
use crate::limits::LimitFlags;
use crate::scrutiny::CrossCheck;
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
    #[value(name = "CTLCardinality")]
    CtlCardinality,
    #[value(name = "CTLFireability")]
    CtlFireability,
    #[value(name = "LTLCardinality")]
    LtlCardinality,
    #[value(name = "LTLFireability")]
    LtlFireability,
}

#[derive(clap::Args)]
pub(crate) struct Args {
    examination: Examination,
    /// Holds model.pnml, and EXAMINATION.xml where the examination has formulas
    folder: PathBuf,
    /// Look for a certificate for each answer, and add the technique CHECKED where the proof kernel has verified one
    #[arg(long)]
    certify: bool,
    #[command(flatten)]
    cross_check: CrossCheck,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

/// A net, and how its questions are searched and printed.
struct Examiner<'a> {
    parsed: &'a ParsedFile,
    options: Options,
    scrutiny: Scrutiny,
    certifies: bool,
}

/// What an answer rests on.
#[derive(Clone, Copy)]
struct Basis {
    technique: Technique,
    is_checked: bool,
}

impl Basis {
    fn of(outcome: &Outcome) -> Option<Basis> {
        Some(Basis { technique: outcome.technique()?, is_checked: outcome.is_checked() })
    }
}

pub(crate) fn run(Args { examination, folder, certify, cross_check, limits }: Args) -> anyhow::Result<Status> {
    let input = limits.read(&folder.join("model.pnml"))?;
    let examiner = Examiner {
        parsed: input.file(),
        options: Options { traces: Traces::None, ..limits.options() },
        scrutiny: if certify { cross_check.scrutiny().certifying() } else { cross_check.scrutiny() },
        certifies: certify,
    };
    // Each answer is printed when it is decided, so at a limit there is nothing to add.
    limits.attempt(|| examiner.examine(examination, &folder), |_| Ok(cross_check.status(Status::Done)))?;
    Ok(cross_check.status(Status::Done))
}

impl Examiner<'_> {
    fn examine(&self, examination: Examination, folder: &Path) -> anyhow::Result<()> {
        let name = examination.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let path = folder.join(format!("{name}.xml"));
        let decided = match examination {
            Examination::ReachabilityDeadlock => self.can_deadlock(),
            Examination::OneSafe => self.is_safe(),
            Examination::QuasiLiveness => self.is_quasi_live(),
            Examination::Liveness => self.is_live(),
            Examination::StableMarking => self.has_stable_place(),
            Examination::StateSpace => {
                self.print_state_space();
                None
            }
            Examination::ReachabilityCardinality | Examination::ReachabilityFireability | Examination::UpperBounds => {
                let (ids, goals) = properties::read(&path, self.parsed, PropertyReader::goal)?;
                self.decide(&goals, &|index, outcome, basis| {
                    self.print_line("FORMULA", &ids[index], &value(&goals[index], outcome), basis)
                });
                None
            }
            Examination::CtlCardinality | Examination::CtlFireability => {
                self.print_temporal(properties::read(&path, self.parsed, PropertyReader::ctl_question)?);
                None
            }
            Examination::LtlCardinality | Examination::LtlFireability => {
                self.print_temporal(properties::read(&path, self.parsed, PropertyReader::ltl_question)?);
                None
            }
        };
        if let Some((holds, basis)) = decided {
            self.print_line("FORMULA", &name, truth(holds), basis);
        }
        Ok(())
    }

    /// `report` is called once with each yes or no. One that may yet get a certificate waits until the search has
    /// ended.
    fn decide(&self, goals: &[Goal], report: &(dyn Fn(usize, &Outcome, Basis) + Sync)) -> Vec<Outcome> {
        let is_reported: Vec<_> = goals.iter().map(|_| AtomicBool::new(false)).collect();
        let report_once = |index: usize, outcome: &Outcome| {
            if let Some(basis) = Basis::of(outcome)
                && !is_reported[index].swap(true, Ordering::Relaxed)
            {
                report(index, outcome, basis);
            }
        };
        let report_early = |index: usize, outcome: &Outcome| {
            if outcome.is_checked() || !self.certifies {
                report_once(index, outcome);
            }
        };
        let outcomes = petri_ide::ask::outcomes(self.parsed, goals, &self.options, &self.scrutiny, &report_early);
        let outcomes = outcomes.unwrap_or_else(|_| vec![Outcome::Unknown(Reason::Undecided); goals.len()]);
        for (index, outcome) in outcomes.iter().enumerate() {
            report_once(index, outcome);
        }
        outcomes
    }

    fn print_line(&self, kind: &str, id: &str, value: &str, basis: Basis) {
        let technique = match basis.technique {
            Technique::InitialMarking => "INITIAL_STATE",
            Technique::StateEquation => "STATE_EQUATION SAT_SMT",
            Technique::ConcurrencyRelation => "CONCURRENT_PLACES",
            Technique::Reductions => "STRUCTURAL_REDUCTION",
            Technique::Rewriting => "QUERY_REDUCTION",
            Technique::Walk => "RANDOM_WALK",
            Technique::Search => "EXPLICIT",
            Technique::StubbornSearch => "EXPLICIT STUBBORN_SETS",
            Technique::Coverability | Technique::BackwardCoverability => "COVERABILITY",
            Technique::DecisionDiagrams => "DECISION_DIAGRAMS",
            _ => "TOPOLOGICAL",
        };
        let checked = if self.certifies && basis.is_checked { " CHECKED" } else { "" };
        if let Err(error) =
            output::print(format!("{kind} {} {value} TECHNIQUES {technique}{checked}\n", output::safe(id)))
        {
            output::error(&error);
        }
    }
}

fn truth(holds: bool) -> &'static str {
    if holds { "TRUE" } else { "FALSE" }
}

fn value(goal: &Goal, outcome: &Outcome) -> String {
    match (goal, outcome.bound(), outcome.states()) {
        (_, Some(bound), _) => bound.to_string(),
        (_, _, Some(count)) => count.markings.to_string(),
        (Goal::Bound(_) | Goal::States, _, _) => "+inf".to_owned(),
        _ => truth(outcome.verdict() == Verdict::Yes).to_owned(),
    }
}
