//! The case for a verdict: its evidence, and the ground on which that is believed.

use num_bigint::BigUint;
use petri_kernel::{Pump, Verified};
use petri_net::{PlaceId, Tokens, TransitionId};

use super::Technique;

/// The argument for a verdict. It has nothing to do with a case of a workflow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub(crate) evidence: Evidence,
    pub(crate) ground: Ground,
    pub(crate) technique: Technique,
    /// Facts that a reader can follow, where they make the whole case or explain a witness.
    pub(crate) proofs: Vec<Proof>,
}

impl Case {
    pub(crate) fn new(evidence: Evidence, ground: Ground, technique: Technique) -> Case {
        Case { evidence, ground, technique, proofs: Vec::new() }
    }

    /// A case that rests on the word of an engine.
    pub(crate) fn trusting(evidence: Evidence, trusted: Trusted) -> Case {
        Case::new(evidence, Ground::Trusted(trusted), trusted.technique())
    }
}

/// What was found. The [`Ground`] says whether it has been checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Evidence {
    /// A run ends at a marking that shows the verdict.
    Run(Witness),
    /// A run ends at a marking from which a condition cannot be reached.
    PointOfNoReturn(Witness),
    /// The chain fills the place without bound.
    Pumps { place: PlaceId, chain: Vec<Pump> },
    /// There is no witness.
    Exclusion,
    /// Some marking has so many tokens on the places in question, and none has more.
    Maximum(Tokens),
    /// The marking graph is finite, and has this size.
    Count(StateCount),
    /// Each of several clauses has a case of its own.
    Clauses,
    /// The shape of the net decides, with no look at its runs.
    Shape,
}

impl Evidence {
    /// Whether the query that it settles has a witness. `None` for what settles no single query.
    pub(crate) fn has_witness(&self) -> Option<bool> {
        match self {
            Evidence::Run(_) | Evidence::PointOfNoReturn(_) | Evidence::Pumps { .. } => Some(true),
            Evidence::Exclusion | Evidence::Maximum(_) | Evidence::Count(_) => Some(false),
            Evidence::Clauses | Evidence::Shape => None,
        }
    }

    pub(crate) fn witness(&self) -> Option<&Witness> {
        match self {
            Evidence::Run(witness) | Evidence::PointOfNoReturn(witness) => Some(witness),
            _ => None,
        }
    }

    pub(crate) fn witness_mut(&mut self) -> Option<&mut Witness> {
        match self {
            Evidence::Run(witness) | Evidence::PointOfNoReturn(witness) => Some(witness),
            _ => None,
        }
    }
}

/// The run of a witness, as the user sees it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Witness {
    /// `None` where the run is too long to show, or was not asked for.
    pub(crate) trace: Option<Vec<TransitionId>>,
    /// Whether no shorter trace shows the same.
    pub(crate) shortest: bool,
    /// What fires after the trace, and can be repeated for ever.
    pub(crate) cycle: Option<Vec<TransitionId>>,
}

/// Why a case is believed. There is no third way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ground {
    /// The kernel has verified all of it, on the user's net.
    Checked(Verified),
    Trusted(Trusted),
}

impl Ground {
    pub(crate) fn is_checked(self) -> bool {
        matches!(self, Ground::Checked(_))
    }

    /// The ground of a case that needs both. It is checked only if both are.
    pub(crate) fn and(self, other: Ground) -> Ground {
        if self.is_checked() { other } else { self }
    }
}

/// The kinds of result that are believed without a check by the kernel. `docs/methods.md` says how each is tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trusted {
    /// A search has seen every reachable marking.
    Search,
    /// A search has seen every marking that its stubborn sets lead to.
    StubbornSearch,
    /// A decision diagram holds exactly the reachable markings.
    Diagrams,
    /// Another net has the same answer as the user's.
    Reductions,
    /// The net meets the conditions of the theorem of this name.
    Theorem(&'static str),
    /// The net's arcs meet a definition, or do not.
    Definition,
    /// A temporal formula has the same value as a simpler one, or accepts the same runs as its automaton.
    Rewriting,
}

impl Trusted {
    pub(crate) fn technique(self) -> Technique {
        match self {
            Trusted::Search => Technique::Search,
            Trusted::StubbornSearch => Technique::StubbornSearch,
            Trusted::Diagrams => Technique::DecisionDiagrams,
            Trusted::Reductions => Technique::Reductions,
            Trusted::Theorem(name) => Technique::Theorem(name),
            Trusted::Definition => Technique::Structure,
            Trusted::Rewriting => Technique::Rewriting,
        }
    }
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

/// The size of a marking graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateCount {
    pub markings: BigUint,
    pub edges: BigUint,
}
