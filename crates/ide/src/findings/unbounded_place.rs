//! Reports the places that the search has proved unbounded.
//!
//! The proof is usually a chain of pumps, that is, of firing sequences which can be repeated for ever and each time
//! leave more tokens. The message names the last pump that fills the place. A place that is filled by draining another
//! unbounded place gets only a hint, since the mistake lies before it.

use petri_analysis::behaviour::{Outcome, Pump, Verdict};
use petri_net::{Net, Node, PlaceId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Finding, ReportBuilder, Rule, Severity, causes, phrases};
use crate::Snapshot;
use crate::topics::Topic;
use crate::wording::{count, sequence};

pub(super) const RULE: Rule = Rule {
    code: "unbounded-place",
    severity: Severity::Warning,
    summary: "A place can gain tokens without limit.",
    explanation: "\
Some firing sequence, the pump, can be repeated for ever and leaves more tokens on the place each time. Where the pump
lives on tokens that another one piles up first, the message names the chain. A place that only inherits its tokens
from another unbounded place gets a hint, and so do all but the first in a workflow net.

It is reported only with such a proof. A place that no invariant covers may still be bounded, and is not reported.

**Fixes:** add a complement place that holds the free room, or give the place a capacity.",
    example: "
pl idle (1)
tr work idle -> idle backlog
#                    ^^^^^^^ unbounded-place: `backlog` is unbounded: each firing of `work` adds 1 token
",
    find,
};

/// The most earlier pumps that a message names. A larger value tells the whole chain, and lengthens the line.
const MAX_EARLIER_PUMPS: usize = 3;

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if !snapshot.has_answers() {
        return;
    }
    let proof = |place| snapshot.answer_if(Topic::Bound(place), Verdict::No);
    let unbounded: Vec<_> = snapshot.net().places().filter_map(|place| Some((place, proof(place)?))).collect();
    let origins = origins(snapshot.net(), &unbounded);
    let is_origin = |place: PlaceId| origins[&place.into()] == place.into();
    // A loop that forks makes a workflow unsound once, however many places it fills.
    let first_origin = unbounded.iter().map(|&(place, _)| place).find(|&place| is_origin(place));
    let is_workflow = snapshot.document().topics.is_workflow();
    let is_secondary = |place: PlaceId| if is_workflow { Some(place) != first_origin } else { !is_origin(place) };
    // One instance speaks for a coloured place: the first that is a cause, or else the first.
    let mut by_symbol = FxHashMap::default();
    for &(place, answer) in &unbounded {
        let kept = by_symbol.entry(snapshot.source().symbol_of(place)).or_insert((place, answer));
        if is_secondary(kept.0) && !is_secondary(place) {
            *kept = (place, answer);
        }
    }
    let symbol = |&(place, _): &(PlaceId, _)| snapshot.source().symbol_of(place);
    let folded = report.fold(by_symbol.into_values().collect(), symbol, |&(p, _)| is_secondary(p));
    let shown = report.nearest_causes_first(folded, |&(p, _)| snapshot.range_of(p), |&(p, _)| is_secondary(p));
    for (place, answer) in shown {
        let origin = origins[&place.into()];
        // A pump may take a million steps, by a few transitions.
        let mut seen = FxHashSet::default();
        let mut pumping = Vec::new();
        for &step in answer.pumps().iter().flat_map(|pump| &pump.cycle) {
            if seen.insert(step) {
                pumping.push(step);
            }
        }
        report.add(
            Finding::on(&RULE, snapshot, place, message(snapshot, place, answer))
                .involving(snapshot, [origin], "is unbounded, and feeds it")
                .involving(snapshot, pumping, "is part of the pump")
                .secondary(is_secondary(place))
                .resting_on(snapshot, Topic::Bound(place), answer),
        );
    }
}

/// Tokens pass from one unbounded place to another through a pump that drains the first.
fn origins(net: &Net, unbounded: &[(PlaceId, &Outcome)]) -> FxHashMap<Node, Node> {
    let places: FxHashSet<_> = unbounded.iter().map(|&(place, _)| place).collect();
    let pumps = unbounded.iter().flat_map(|(_, answer)| answer.pumps());
    let pumping: FxHashSet<_> = pumps.flat_map(|pump| &pump.cycle).collect();
    causes::origins(unbounded.iter().map(|&(place, _)| place.into()), |node| match node {
        Node::Place(place) => {
            let drains = net.changes(place).iter().filter(|(t, change)| *change < 0 && pumping.contains(t));
            drains.map(|&(transition, _)| transition.into()).collect()
        }
        Node::Transition(transition) => {
            let fills = net.effect(transition).iter().filter(|(p, change)| *change > 0 && places.contains(p));
            fills.map(|&(place, _)| place.into()).collect()
        }
    })
}

fn message(snapshot: &Snapshot, place: PlaceId, answer: &Outcome) -> String {
    let name = phrases::symbol(snapshot, place);
    let Some(last) = answer.pumps().iter().rposition(|pump| gain(snapshot.net(), place, pump) > 0) else {
        return format!("{name} is unbounded, by {}", answer.method());
    };
    let pump = &answer.pumps()[last];
    let unit = if pump.cycle.len() == 1 { "firing" } else { "round" };
    let (cycle, tokens) = (phrases::steps(snapshot, &pump.cycle), count(gain(snapshot.net(), place, pump), "token"));
    if last == 0 {
        return format!("{name} is unbounded: each {unit} of {cycle} adds {tokens}");
    }
    let earlier = answer.pumps()[..last].iter().map(|pump| format!("repeat {}", phrases::steps(snapshot, &pump.cycle)));
    let earlier = sequence(earlier, MAX_EARLIER_PUMPS);
    format!("{name} is unbounded: {earlier}, and then each {unit} of {cycle} adds {tokens}")
}

/// The tokens that one round of `pump` adds to `place`.
fn gain(net: &Net, place: PlaceId, pump: &Pump) -> i128 {
    let changes = net.changes(place);
    let change = |step| changes.binary_search_by_key(step, |&(t, _)| t).map_or(0, |at| i128::from(changes[at].1));
    pump.cycle.iter().map(change).sum()
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_pump_of_several_steps_is_named_in_order() {
        check(
            "
pl idle (1)
tr make idle -> working parts*2
#                       ^^^^^ unbounded-place: `parts` is unbounded: each round of `make`, `rest` adds 2 tokens
tr rest working -> idle
",
        );
    }

    #[test]
    fn a_place_behind_an_unbounded_one_has_a_hint_with_the_chain() {
        check(
            "
pl filling (1)
tr fill filling -> filling tank
#                          ^^^^ unbounded-place: …
tr switch filling -> draining
tr drain draining tank -> draining sump
#                                  ^^^^ unbounded-place (hint): `sump` is unbounded: repeat `fill`, and then each firing of `drain` adds 1 token
tr stop draining ->
tr spill tank ->
",
        );
    }

    #[test]
    fn an_inhibitor_arc_or_a_capacity_stops_the_pump() {
        check("tr make stock?-3 -> stock\ntr sell stock ->\n");
        check("place stock capacity 3\ntransition make: () -> stock\ntransition sell: stock -> ()\n");
    }

    #[test]
    fn a_coloured_place_has_one_warning() {
        check(
            "
color Kind = 0..3
place heap: Kind
#     ^^^^ unbounded-place: `heap` is unbounded: each firing of `add[0]` adds 1 token
transition add(k: Kind): () -> heap[k]
",
        );
    }

    #[test]
    fn a_workflow_gets_one_warning_however_many_places_its_loop_fills() {
        check(
            "
pl start (1)
tr begin start -> busy
tr again busy -> busy log mail
#                     ^^^ unbounded-place: …
#                     ^^^ unsound-workflow (hint): …
#                         ^^^^ unbounded-place (hint): …
tr finish busy -> done
",
        );
    }
}
