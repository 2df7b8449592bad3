//! The items of the first release, as views of [`Outcome`] and [`Search`].

#![allow(deprecated)]

use petri_net::{Marking, Net, PlaceId, Tokens, TransitionId};

use super::portfolio::{OldEvidence, reverify};
use super::{Goal, Options, Outcome, Proof, Pump, Reason, Search, StateCount, Technique, Unsoundness, Verdict};

/// How a verdict was reached, or why there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[deprecated = "use `Technique` and `Reason`"]
pub enum Method {
    InitialMarking,
    Structure,
    /// A theorem of structure theory, by name.
    Theorem(&'static str),
    Invariant,
    StateEquation,
    ConcurrencyRelation,
    Reductions,
    Walk,
    Search,
    StubbornSearch,
    Coverability,
    BackwardCoverability,
    DecisionDiagrams,
    NoWorkflow,
    TimeLimit,
    MemoryLimit,
    Cancelled,
    /// No engine applies, or every one has given up.
    Undecided,
}

impl Method {
    /// Words that fit after "by", or after "unknown:".
    pub fn describe(self) -> &'static str {
        match self {
            Method::Theorem(name) => name,
            Method::InitialMarking => Technique::InitialMarking.describe(),
            Method::Structure => Technique::Structure.describe(),
            Method::Invariant => Technique::Invariant.describe(),
            Method::StateEquation => Technique::StateEquation.describe(),
            Method::ConcurrencyRelation => Technique::ConcurrencyRelation.describe(),
            Method::Reductions => Technique::Reductions.describe(),
            Method::Walk => Technique::Walk.describe(),
            Method::Search => Technique::Search.describe(),
            Method::StubbornSearch => Technique::StubbornSearch.describe(),
            Method::Coverability => Technique::Coverability.describe(),
            Method::BackwardCoverability => Technique::BackwardCoverability.describe(),
            Method::DecisionDiagrams => Technique::DecisionDiagrams.describe(),
            Method::NoWorkflow => Technique::NoWorkflow.describe(),
            Method::TimeLimit => Reason::TimeLimit.describe(),
            Method::MemoryLimit => Reason::MemoryLimit.describe(),
            Method::Cancelled => Reason::Cancelled.describe(),
            Method::Undecided => Reason::Undecided.describe(),
        }
    }

    fn of(outcome: &Outcome) -> Method {
        match outcome {
            Outcome::Decided(decision) => match decision.case.technique {
                Technique::InitialMarking => Method::InitialMarking,
                Technique::Structure => Method::Structure,
                Technique::Invariant => Method::Invariant,
                Technique::StateEquation => Method::StateEquation,
                Technique::ConcurrencyRelation => Method::ConcurrencyRelation,
                Technique::Reductions => Method::Reductions,
                Technique::Walk => Method::Walk,
                Technique::Search => Method::Search,
                Technique::StubbornSearch => Method::StubbornSearch,
                Technique::Coverability => Method::Coverability,
                Technique::BackwardCoverability => Method::BackwardCoverability,
                Technique::DecisionDiagrams => Method::DecisionDiagrams,
                Technique::NoWorkflow => Method::NoWorkflow,
                other @ (Technique::Theorem(_) | Technique::Descent | Technique::Rewriting) => {
                    Method::Theorem(other.describe())
                }
            },
            Outcome::Unknown(Reason::TimeLimit) => Method::TimeLimit,
            Outcome::Unknown(Reason::MemoryLimit) => Method::MemoryLimit,
            Outcome::Unknown(Reason::Cancelled) => Method::Cancelled,
            Outcome::Unknown(Reason::Undecided | Reason::Disagreement | Reason::FormulaTooLarge) => Method::Undecided,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[deprecated = "use `Outcome::bound`, `Outcome::states` and `Outcome::unsoundness`"]
pub enum Value {
    Bound(Tokens),
    States(StateCount),
    Unsound(Unsoundness),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[deprecated = "use `Outcome`"]
pub struct Answer {
    pub verdict: Verdict,
    pub method: Method,
    /// From the initial marking to one that shows the verdict. It has been replayed on the net.
    /// Where there are pumps, it is the approach of the first. A run of more than a million steps is left out.
    pub trace: Option<Vec<TransitionId>>,
    /// Whether no shorter trace shows the same.
    pub shortest: bool,
    /// For an unbounded place, a chain; for an unbounded net, one pump.
    pub pumps: Vec<Pump>,
    /// After the trace, the firing sequence that realises a T-semiflow.
    pub cycle: Option<Vec<TransitionId>>,
    /// The place that is unbounded, unsafe or stuck.
    pub place: Option<PlaceId>,
    /// The transition that is dead after the trace.
    pub transition: Option<TransitionId>,
    pub proofs: Vec<Proof>,
    pub value: Option<Value>,
}

impl Answer {
    /// An answer without evidence.
    pub fn new(verdict: Verdict, method: Method) -> Self {
        Answer {
            verdict,
            method,
            trace: None,
            shortest: false,
            pumps: Vec::new(),
            cycle: None,
            place: None,
            transition: None,
            proofs: Vec::new(),
            value: None,
        }
    }
}

impl From<&Outcome> for Answer {
    fn from(outcome: &Outcome) -> Answer {
        let value = match (outcome.unsoundness(), outcome.bound()) {
            (Some(fault), _) => Some(Value::Unsound(fault)),
            (None, Some(bound)) => Some(Value::Bound(bound)),
            (None, None) => outcome.states().cloned().map(Value::States),
        };
        Answer {
            verdict: outcome.verdict(),
            method: Method::of(outcome),
            trace: outcome.trace().map(<[_]>::to_vec),
            shortest: outcome.is_shortest(),
            pumps: outcome.pumps().to_vec(),
            cycle: outcome.cycle().map(<[_]>::to_vec),
            place: outcome.place(),
            transition: outcome.transition(),
            proofs: outcome.proofs().to_vec(),
            value,
        }
    }
}

/// Answers each goal, in order. `report` is called with each yes or no as soon as it is known, perhaps on another
/// thread.
#[deprecated = "use `Search::decide`"]
pub fn decide(
    net: &Net,
    initial: &Marking,
    goals: &[Goal],
    options: &Options,
    report: &(dyn Fn(usize, &Answer) + Sync),
) -> Vec<Answer> {
    let outcomes = Search::new(net, initial, options).decide(goals, &|index, outcome| report(index, &outcome.into()));
    outcomes.iter().map(Answer::from).collect()
}

/// The old answer, if its trace or its pumps still prove it. Its nodes must be numbered as in `net`.
#[deprecated = "use `Outcome::rechecked`"]
pub fn recheck(net: &Net, initial: &Marking, goal: &Goal, old: &Answer) -> Option<Answer> {
    let evidence =
        OldEvidence { trace: old.trace.as_deref(), pumps: &old.pumps, place: old.place, transition: old.transition };
    reverify(net, initial, goal, old.verdict, evidence)?;
    Some(Answer { shortest: false, proofs: Vec::new(), ..old.clone() })
}
