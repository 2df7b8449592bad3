//! What a temporal engine works on, and what it can find.

use std::sync::{Arc, OnceLock};

use petri_kernel::{Checker, Lasso};
use petri_net::{Fairness, Marking, Net, PlaceId, TransitionId};

use super::logic::{Automaton, Formulas, Id};
use crate::Budget;
use crate::behaviour::board::KnownBounds;
use crate::behaviour::evidence::{Technique, Trusted};
use crate::behaviour::explicit::{Cursor, GuardIndex, Monitor, PlaceRange};
use crate::behaviour::questions::{Options, Scrutiny, Traces};
use crate::behaviour::reduce::Lift;

/// A marked net, which is the user's or a reduced one, with what all tasks on it share.
pub(super) struct Model {
    pub(super) net: Net,
    pub(super) initial: Marking,
    pub(super) units: Vec<Vec<PlaceId>>,
    /// `None` on the user's net.
    pub(super) lift: Option<Lift>,
    pub(super) options: Options,
    pub(super) scrutiny: Scrutiny,
    guards: OnceLock<GuardIndex>,
    bounds: OnceLock<KnownBounds>,
}

impl Model {
    pub(super) fn new(net: Net, initial: Marking, options: &Options, scrutiny: &Scrutiny) -> Self {
        Model {
            net,
            initial,
            units: Vec::new(),
            lift: None,
            options: Options { hints: Vec::new(), ..options.clone() },
            scrutiny: scrutiny.clone(),
            guards: OnceLock::new(),
            bounds: OnceLock::new(),
        }
    }

    /// A cursor at the initial marking.
    pub(super) fn cursor(&self) -> Cursor<'_> {
        let guards = self.guards.get_or_init(|| GuardIndex::new(&self.net)).clone();
        Cursor::with_index(&self.net, guards, &self.initial, Monitor::new(&self.initial, std::iter::empty()))
    }

    pub(super) fn bounds(&self) -> &KnownBounds {
        self.bounds.get_or_init(|| {
            let checker = Checker::new(&self.net, &self.initial);
            self.unsliced(|budget| KnownBounds::new(&self.net, &self.initial, &checker, &self.scrutiny, budget))
        })
    }

    /// The bounds, if some engine has already paid for them.
    pub(super) fn place_ranges(&self) -> Vec<PlaceRange> {
        let range = |place| self.bounds.get().and_then(|bounds| bounds.of(place));
        self.net.places().map(|place| range(place).map_or(PlaceRange::Unknown, PlaceRange::AtMost)).collect()
    }

    pub(super) fn wants_traces(&self) -> bool {
        self.options.traces != Traces::None || self.scrutiny.certifies
    }

    /// For work that cannot be resumed: a budget that outlasts the slice, but not the search.
    pub(super) fn unsliced<T>(&self, run: impl FnOnce(&Budget) -> T) -> T {
        self.options.with_budget(u64::MAX, run)
    }
}

/// One formula on one model.
pub(super) struct Task {
    pub(super) model: Arc<Model>,
    pub(super) formulas: Formulas,
    /// For CTL, the formula to evaluate at the initial marking. For LTL, what a run that violates the question satisfies.
    pub(super) root: Id,
    /// That of `root`, for LTL.
    pub(super) automaton: Option<Automaton>,
    /// Both lists are sorted.
    pub(super) fairness: Fairness,
    /// Whether a search must go on to a loop even where every continuation would do.
    pub(super) needs_loop: bool,
    /// Whether the value of a part of the root is of use.
    pub(super) reports_parts: bool,
}

/// What an engine has found, in terms of its task.
pub(super) enum Finding {
    /// A fair run that the automaton accepts.
    Run(Lasso, Technique),
    /// A run that the automaton accepts in its first round. It may be unfair, or grow into one that is not accepted.
    Candidate(Lasso),
    Value(Value),
}

/// For CTL, the value at the initial marking of the root or of a part of it. For LTL, whether some fair run satisfies
/// the root.
pub(super) struct Value {
    pub(super) formula: Id,
    pub(super) holds: bool,
    pub(super) trusted: Trusted,
    /// If the formula is `EF g` and holds, or is the negation of that and fails, a trace to `g`.
    pub(super) trace: Option<Vec<TransitionId>>,
}

impl Finding {
    pub(super) fn value(formula: Id, holds: bool, trusted: Trusted) -> Finding {
        Finding::Value(Value { formula, holds, trusted, trace: None })
    }
}
