//! Siphons and traps.

use petri_analysis::Budget;
use petri_analysis::structure::{self, Listing};
use petri_net::PlaceId;
use serde_json::json;

use super::report::{Report, printable, yes_or_no};

pub(super) fn siphons(report: &Report, budget: &Budget) -> String {
    sets(report, "Minimal siphons: once empty, always empty", structure::minimal_siphons(report.net(), budget))
}

pub(super) fn traps(report: &Report, budget: &Budget) -> String {
    sets(report, "Minimal traps: once marked, always marked", structure::minimal_traps(report.net(), budget))
}

fn sets(report: &Report, title: &str, sets: Listing<Vec<PlaceId>>) -> String {
    let state = |set: &[PlaceId]| if set.iter().any(|&p| report.marking()[p] > 0) { "marked" } else { "unmarked" };
    let line = |set: &Vec<PlaceId>| format!("{} {}", report.set(set), state(set));
    report.listing(title, &printable(sets), |set| report.json_names(set), line)
}

pub(super) fn property(report: &Report, budget: &Budget) -> String {
    let outcome = structure::siphon_trap_property(report.net(), report.marking(), budget).ok();
    let verdict = yes_or_no(outcome.as_ref().map(Option::is_none));
    let line = match (outcome.flatten(), report.json) {
        (Some(siphon), true) => return json!({"verdict": verdict, "siphon": report.json_names(&siphon)}).to_string(),
        (None, true) => return json!({"verdict": verdict}).to_string(),
        (Some(siphon), false) => format!("no: {} holds none", report.set(&siphon)),
        (None, false) => verdict.into(),
    };
    report.block("Does every siphon hold a marked trap?", [line].into_iter())
}
