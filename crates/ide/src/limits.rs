//! The time and memory that searches may use: the one after an edit, and the short ones that try a fix.

use std::time::Duration;

use petri_analysis::behaviour::Options;

/// What one search may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub time: Duration,
    /// In bytes.
    pub memory: usize,
    pub threads: usize,
}

impl Limits {
    /// For a search that starts now.
    #[doc(hidden)]
    pub fn options(self) -> Options {
        Options { memory: self.memory, threads: self.threads, ..Options::within(self.time) }
    }
}

/// How long the short searches behind one request for fixes may take. Longer ones offer and prefer more fixes on hard
/// nets, and keep the user waiting for the menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TrialTimes {
    /// To prove that one fix mends its finding. A fix that is not proved is not offered.
    pub(crate) proof: Duration,
    /// To tell whether one candidate for a token leaves a deadlock.
    pub(crate) ranking: Duration,
    /// To find what the fixes cost, for all of them together.
    pub(crate) side_effects: Duration,
}

impl Default for TrialTimes {
    fn default() -> Self {
        TrialTimes {
            proof: Duration::from_millis(1000),
            ranking: Duration::from_millis(40),
            side_effects: Duration::from_millis(600),
        }
    }
}
