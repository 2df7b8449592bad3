//! Reports a reachable dead marking that is no proper end, and points at its cause.
//!
//! The search proves that the net can get stuck, and this rule replays its trace to see why. In an ordinary net the
//! empty places of a dead marking form a siphon, so the finding sits on a place of the siphon that has run empty. It
//! sits on a blocked transition instead if there is no such siphon, or if that transition can never fire at all, which
//! is then the likelier mistake.

use petri_analysis::behaviour::{Outcome, Verdict};
use petri_analysis::structure::RootCause;
use petri_net::{Marking, PlaceId, TransitionId};
use rustc_hash::FxHashSet;

use super::{Finding, ReportBuilder, Rule, Severity, causes, phrases, unmarked_siphon, unsound_workflow};
use crate::Snapshot;
use crate::topics::Topic;

pub(super) const RULE: Rule = Rule {
    code: "deadlock",
    severity: Severity::Warning,
    summary: "The net can reach a marking where tokens wait and nothing can fire.",
    explanation: "\
The message gives a short trace, and the siphon that has run empty: once it is empty, nothing can fill it again. With
weights, inhibitor arcs or capacities there may be no such siphon, and it names a transition that is blocked.

A proper end is no deadlock: that is a dead marking with tokens on sink places alone, or one that the file declares to
be final. A net that ends with a resource back in its place needs such a declaration, or an `allow` comment. In a
workflow net the finding is `unsound-workflow`.

**Fix:** add a monitor place, which holds back the firing that would take the siphon's last token. It is offered only
where the net is then proved free of deadlocks.",
    example: "
pl pen (1)
#  ^^^ deadlock: the net can deadlock: after `take_pen`, `take_pad` nothing can fire, as the siphon of `pen` and `pad` has run empty
pl pad (1)
tr take_pen pen -> has_pen
tr take_pad pad -> has_pad
tr write has_pen pad -> pen pad
tr draw has_pad pen -> pen pad
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let Some(answer) = snapshot.answer_if(Topic::Stuck, Verdict::Yes) else { return };
    if unsound_workflow::applies(snapshot) {
        return;
    }
    let Some(dead) = causes::reached(snapshot, answer.trace()) else {
        return without_trace(snapshot, report, answer);
    };
    if report.has(&unmarked_siphon::RULE) && causes::is_starvation(snapshot, &dead) {
        return;
    }
    let waiting: Vec<_> = causes::waiting(snapshot.net(), &dead).collect();
    let blocked: Vec<_> = waiting.iter().flat_map(|&place| causes::takers(snapshot.net(), place)).collect();
    let opening = format!("the net can deadlock: {} nothing can fire", phrases::moment(snapshot, answer.trace()));
    // A starved transition is the fault of an unmarked siphon, so it is the last to be blamed here.
    let is_starved = |t: TransitionId| snapshot.facts().is_starved(t);
    let finding = if let Some(&t) = blocked.iter().find(|&&t| never_fires(snapshot, t) && !is_starved(t)) {
        on_transition(snapshot, &dead, t, &opening)
    } else if let Some(siphon) = awaited_siphon(snapshot, &dead, &blocked) {
        on_siphon(snapshot, &siphon.places, &opening)
    } else if let Some(&t) = blocked.iter().min_by_key(|&&t| is_starved(t)) {
        on_transition(snapshot, &dead, t, &opening)
    } else {
        return;
    };
    report.blamed.extend(blocked);
    report.add(finding.involving(snapshot, waiting, "keeps a token").resting_on(snapshot, Topic::Stuck, answer));
}

/// Whether `transition` is dead, and if it is coloured, all the other instances too.
fn never_fires(snapshot: &Snapshot, transition: TransitionId) -> bool {
    snapshot.symbol_of(transition).instances.clone().all(|instance| snapshot.is_dead(TransitionId(instance)))
}

/// The siphon that the waiting tokens wait for. A source that was used up long before is not to blame.
fn awaited_siphon(snapshot: &Snapshot, dead: &Marking, blocked: &[TransitionId]) -> Option<RootCause> {
    let (net, blocked) = (snapshot.net(), blocked.iter().copied().collect::<FxHashSet<_>>());
    let is_source = |siphon: &RootCause| net.producers(siphon.entry).is_empty();
    let mut siphons = causes::emptied_siphons(net, &snapshot.model().marking, dead);
    siphons.retain(|siphon| !is_source(siphon) || causes::takers(net, siphon.entry).any(|t| blocked.contains(&t)));
    siphons.into_iter().min_by_key(|siphon| (!siphon.dead.iter().any(|t| blocked.contains(t)), is_source(siphon)))
}

fn on_transition(snapshot: &Snapshot, dead: &Marking, transition: TransitionId, opening: &str) -> Finding {
    let obstacle = phrases::obstacle(snapshot, dead, transition).unwrap_or_default();
    Finding::on(&RULE, snapshot, transition, format!("{opening}, and {obstacle}"))
}

/// Sits on a place that was marked at the start, which is usually the resource that is fought over.
fn on_siphon(snapshot: &Snapshot, places: &[PlaceId], opening: &str) -> Finding {
    let resource = places.iter().find(|&&place| snapshot.model().marking[place] > 0).unwrap_or(&places[0]);
    let message = format!("{opening}, as {} has run empty", phrases::siphon(snapshot, places));
    Finding::on(&RULE, snapshot, *resource, message).involving(snapshot, places.iter().copied(), "is in the siphon")
}

/// A theorem may give the verdict without a run.
fn without_trace(snapshot: &Snapshot, report: &mut ReportBuilder, answer: &Outcome) {
    if let Some(place) = causes::waiting(snapshot.net(), &snapshot.model().marking).next() {
        let message = format!("the net can deadlock, by {}", answer.method());
        report.add(Finding::on(&RULE, snapshot, place, message).resting_on(snapshot, Topic::Stuck, answer));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Editor, check};

    #[test]
    fn a_net_that_ends_on_its_sinks_has_no_deadlock() {
        check("pl jobs (3)\ntr start jobs -> running\ntr finish running -> done\ntr drop running ->\n");
    }

    #[test]
    fn a_declared_final_marking_is_no_deadlock() {
        let net = ".type PN\n.places job tool done\n.transitions work\n.flows work: {job, tool} -> {tool, done}\n\
                   .initial_marking {job, tool}\n";
        assert!(Editor::check(net).codes().contains(&"deadlock"));
        assert!(!Editor::check(&format!("{net}.final_markings {{tool, done}}\n")).codes().contains(&"deadlock"));
    }

    #[test]
    fn a_transition_that_never_gets_enough_is_the_one_warning() {
        check(
            "
pl empty (1)
tr fill empty -> full
tr pack full*2 -> empty*2
#  ^^^^ deadlock: the net can deadlock: after `fill` nothing can fire, and `pack` needs 2 tokens on `full`
#  ^^^^ dead-transition (hint): …
",
        );
    }

    #[test]
    fn a_source_that_was_used_up_is_not_blamed() {
        check(
            "
pl start (1)
pl permit (1)
tr go start -> busy
tr finish busy permit -> permit
#  ^^^^^^ deadlock: the net can deadlock: after `go`, `finish` nothing can fire, and `finish` needs a token on `busy`
",
        );
    }

    #[test]
    fn a_coloured_deadlock_is_folded_and_its_trace_replays() {
        let text = "
color Seat = 0..2
place fork: Seat = all
#     ^^^^ deadlock: the net can deadlock: after `left[…
place holding: Seat
transition left(i: Seat): fork[i] -> holding[i]
transition eat(i: Seat): holding[i] + fork[i+1] -> fork[i] + fork[i+1]
";
        let snapshot = check(text);
        let trace = &snapshot.findings()[0].witness.as_ref().unwrap().trace;
        let end = snapshot.net().replay(snapshot.marking(), trace).unwrap();
        assert_eq!((trace.len(), snapshot.net().enabled(&end).count()), (3, 0));
    }
}
