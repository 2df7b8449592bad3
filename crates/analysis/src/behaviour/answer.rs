//! Verdicts and their evidence.

use num_bigint::BigUint;
use petri_net::{PlaceId, Tokens, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Yes,
    No,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Yes => "yes",
            Verdict::No => "no",
            Verdict::Unknown => "unknown",
        }
    }
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Verdict::Yes } else { Verdict::No }
    }
}

/// How a verdict was reached, or why there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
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
    /// A verdict that needed several methods names the one that says most.
    pub(super) fn strength(self) -> u8 {
        match self {
            Method::InitialMarking => 0,
            Method::Structure => 1,
            Method::Walk | Method::Invariant | Method::Reductions => 2,
            _ => 3,
        }
    }

    /// Words that fit after "by", or after "unknown:".
    pub fn describe(self) -> &'static str {
        match self {
            Method::InitialMarking => "the initial marking",
            Method::Structure => "the structure of the net",
            Method::Theorem(name) => name,
            Method::Invariant => "a place invariant",
            Method::StateEquation => "the state equation",
            Method::ConcurrencyRelation => "the pairs of places that can be marked together",
            Method::Reductions => "structural reductions",
            Method::Walk => "a walk through the markings",
            Method::Search => "a search of the marking graph",
            Method::StubbornSearch => "a search with stubborn sets",
            Method::Coverability => "the coverability set",
            Method::BackwardCoverability => "backward coverability",
            Method::DecisionDiagrams => "decision diagrams",
            Method::NoWorkflow => "its shape: this is no workflow net, which has one source place and a sink place",
            Method::TimeLimit => "the time limit was reached",
            Method::MemoryLimit => "the memory limit was reached",
            Method::Cancelled => "the search was cancelled",
            Method::Undecided => "no method decides this",
        }
    }
}

/// One link of a chain that makes a place unbounded: fire `approach` once, then `cycle` as often as wanted.
/// A cycle may drain places that earlier links fill.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pump {
    pub approach: Vec<TransitionId>,
    pub cycle: Vec<TransitionId>,
}

/// A fact that a yes, or an unreachability, rests on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Proof {
    /// The weighted sum of tokens is always `total`, or never above it if not `exact`.
    Invariant { weights: Vec<(PlaceId, i64)>, total: i128, exact: bool },
    /// A trap that is marked at the start, and so always.
    MarkedTrap(Vec<PlaceId>),
    /// A siphon that is empty after the trace, and so for ever.
    EmptySiphon(Vec<PlaceId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateCount {
    pub markings: BigUint,
    pub edges: BigUint,
}

/// The clause of soundness that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unsoundness {
    /// After the trace the end cannot be reached. Tokens stick on `place`, in front of `transition`.
    CannotComplete,
    /// After the trace the sink is marked, and `place` holds a token too many.
    ImproperCompletion,
    /// After the trace `place` holds two tokens, in a net with several sinks.
    Unsafe,
    /// `place` grows without bound.
    Unbounded,
    /// `transition` can never fire.
    DeadTransition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bound(Tokens),
    States(StateCount),
    Unsound(Unsoundness),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
