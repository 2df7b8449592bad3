//! The table of a report's keys.

use petri_analysis::Budget;
use petri_analysis::behaviour::Outcome;
use petri_net::Question;

use super::behaviour::{self, Goals};
use super::subject::Subject;
use super::{invariants, shape, siphons, theory};

pub(super) type Key = (&'static str, Source);

/// How a key gets its section, which is JSON or text as the report asks.
pub(super) enum Source {
    Structure(fn(&Subject, &Budget) -> String),
    Verdict(Question),
    Search(fn(&Subject, &Budget) -> Goals, fn(&Subject, &Goals, &[Outcome]) -> String),
}

/// In the order of the report. The structural keys come first.
pub(super) static KEYS: [Key; 27] = [
    ("size", Source::Structure(shape::size)),
    ("classes", Source::Structure(shape::classes)),
    ("failed-classes", Source::Structure(shape::failed_classes)),
    ("parts", Source::Structure(shape::parts)),
    ("incidence", Source::Structure(invariants::incidence)),
    ("p-flows", Source::Structure(invariants::p_flows)),
    ("t-flows", Source::Structure(invariants::t_flows)),
    ("p-semiflows", Source::Structure(invariants::p_semiflows)),
    ("t-semiflows", Source::Structure(invariants::t_semiflows)),
    ("coverage", Source::Structure(invariants::coverage)),
    ("structural-bounds", Source::Structure(theory::structural_bounds)),
    ("siphons", Source::Structure(siphons::siphons)),
    ("traps", Source::Structure(siphons::traps)),
    ("siphon-trap", Source::Structure(siphons::property)),
    ("redundant-places", Source::Structure(theory::redundant_places)),
    ("theorems", Source::Structure(theory::theorems)),
    ("states", Source::Search(behaviour::ask_states, behaviour::states)),
    ("bounds", Source::Search(behaviour::ask_bounds, behaviour::bounds)),
    ("dead-transitions", Source::Search(behaviour::ask_dead_transitions, behaviour::dead_transitions)),
    ("realisable", Source::Search(behaviour::ask_realisable, behaviour::realisable)),
    ("bounded", Source::Verdict(Question::Bounded)),
    ("safe", Source::Verdict(Question::Safe)),
    ("deadlock-free", Source::Verdict(Question::DeadlockFree)),
    ("quasi-live", Source::Verdict(Question::QuasiLive)),
    ("live", Source::Verdict(Question::Live)),
    ("reversible", Source::Verdict(Question::Reversible)),
    ("sound", Source::Verdict(Question::Sound)),
];

/// The names of the keys, in the order of the report.
pub fn keys() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|key| key.0)
}
