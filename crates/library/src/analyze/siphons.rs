//! The sections of the report on minimal siphons, minimal traps, and the siphon-trap property.

use petri_analysis::Budget;
use petri_analysis::structure::{self, Listing};
use petri_net::PlaceId;
use serde_json::json;

use super::subject::{Subject, truncate_incomplete, yes_or_no};

pub(super) fn siphons(subject: &Subject, budget: &Budget) -> String {
    sets(subject, "Minimal siphons: once empty, always empty", structure::minimal_siphons(subject.net(), budget))
}

pub(super) fn traps(subject: &Subject, budget: &Budget) -> String {
    sets(subject, "Minimal traps: once marked, always marked", structure::minimal_traps(subject.net(), budget))
}

fn sets(subject: &Subject, title: &str, sets: Listing<Vec<PlaceId>>) -> String {
    let state = |set: &[PlaceId]| if set.iter().any(|&p| subject.marking()[p] > 0) { "marked" } else { "unmarked" };
    let line = |set: &Vec<PlaceId>| format!("{} {}", subject.set(set), state(set));
    subject.listing(title, &truncate_incomplete(sets), |set| subject.json_names(set), line)
}

pub(super) fn property(subject: &Subject, budget: &Budget) -> String {
    let outcome = structure::siphon_trap_property(subject.net(), subject.marking(), budget).ok();
    let verdict = yes_or_no(outcome.as_ref().map(Option::is_none));
    let line = match (outcome.flatten(), subject.json) {
        (Some(siphon), true) => return json!({"verdict": verdict, "siphon": subject.json_names(&siphon)}).to_string(),
        (None, true) => return json!({"verdict": verdict}).to_string(),
        (Some(siphon), false) => format!("no: {} holds none", subject.set(&siphon)),
        (None, false) => verdict.into(),
    };
    subject.block("Does every siphon hold a marked trap?", [line].into_iter())
}
