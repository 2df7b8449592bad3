//! How a verdict was reached, and why there is none.

/// How a verdict was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Technique {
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
    Descent,
    NoWorkflow,
    /// A temporal formula is equivalent to true or to false.
    Rewriting,
}

impl Technique {
    /// A verdict that needed several techniques names the one that says most.
    pub(crate) fn strength(self) -> u8 {
        match self {
            Technique::InitialMarking => 0,
            Technique::Structure | Technique::Rewriting => 1,
            Technique::Walk | Technique::Invariant | Technique::Reductions => 2,
            _ => 3,
        }
    }

    /// Words that fit after "by".
    pub fn describe(self) -> &'static str {
        match self {
            Technique::InitialMarking => "the initial marking",
            Technique::Structure => "the structure of the net",
            Technique::Theorem(name) => name,
            Technique::Invariant => "a place invariant",
            Technique::StateEquation => "the state equation",
            Technique::ConcurrencyRelation => "the pairs of places that can be marked together",
            Technique::Reductions => "structural reductions",
            Technique::Walk => "a walk through the markings",
            Technique::Search => "a search of the marking graph",
            Technique::StubbornSearch => "a search with stubborn sets",
            Technique::Coverability => "the coverability set",
            Technique::BackwardCoverability => "backward coverability",
            Technique::DecisionDiagrams => "decision diagrams",
            Technique::Descent => "firing sequences that lead nearer from every reachable marking",
            Technique::Rewriting => "rewriting the formula",
            Technique::NoWorkflow => "its shape: this is no workflow net, which has one source place and a sink place",
        }
    }
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    TimeLimit,
    MemoryLimit,
    Cancelled,
    /// No engine applies, or every one has given up.
    Undecided,
    /// A cross-check has found that two engines differ.
    Disagreement,
    /// The automaton of a formula of LTL would be too large.
    FormulaTooLarge,
}

impl Reason {
    /// Words that fit after "unknown:".
    pub fn describe(self) -> &'static str {
        match self {
            Reason::TimeLimit => "the time limit was reached",
            Reason::MemoryLimit => "the memory limit was reached",
            Reason::Cancelled => "the search was cancelled",
            Reason::Undecided => "no method decides this",
            Reason::Disagreement => "two methods disagree",
            Reason::FormulaTooLarge => "the formula's automaton is too large",
        }
    }
}
