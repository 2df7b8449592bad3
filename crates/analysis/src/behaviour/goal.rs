//! What the portfolio can be asked, and its limits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use petri_net::{PlaceId, Question, Tokens, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Ask(Question),
    /// The most tokens that these places hold together: [`Value::Bound`](super::Value::Bound) with a yes,
    /// or a no with pumps.
    Bound(Vec<PlaceId>),
    /// Each of these groups of transitions is live, as in [`Question::TransitionLive`].
    AllLive(Vec<Vec<TransitionId>>),
    /// The size of the marking graph: [`Value::States`](super::Value::States) with a yes, or a no if it is infinite.
    States,
    /// Whether some reachable marking can fire each transition this often, in some order. A yes has a trace and a cycle.
    Realisable(Vec<(TransitionId, Tokens)>),
}

/// How much a search may spend on the length of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traces {
    /// Verdicts alone are wanted.
    None,
    Any,
    /// Shortened within a small budget.
    Short,
    /// Searched for until the deadline. [`Answer::shortest`](super::Answer::shortest) says whether that succeeded.
    Shortest,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub deadline: Instant,
    /// In bytes, for all engines together.
    pub memory: usize,
    pub threads: usize,
    pub traces: Traces,
    /// Ends the search soon after it is set.
    pub cancelled: Arc<AtomicBool>,
    /// Firing sequences to try first, such as the witnesses from before an edit. They need not be firable.
    pub hints: Vec<Vec<TransitionId>>,
}

impl Options {
    /// Short traces, one thread and 1 GiB.
    pub fn within(time: Duration) -> Self {
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        Options {
            deadline: Instant::now() + time.min(YEAR),
            memory: 1 << 30,
            threads: 1,
            traces: Traces::Short,
            cancelled: Arc::default(),
            hints: Vec::new(),
        }
    }
}
