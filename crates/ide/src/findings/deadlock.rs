use petri_analysis::behaviour::{Answer, Verdict};
use petri_analysis::structure::RootCause;
use petri_net::{Marking, PlaceId, TransitionId};
use rustc_hash::FxHashSet;

use super::{Finding, Report, Rule, Severity, causes, phrases, unmarked_siphon, unsound_workflow};
use crate::Snapshot;
use crate::agenda::Topic;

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

fn find(snapshot: &Snapshot, report: &mut Report) {
    let Some(answer) = snapshot.stuck().filter(|answer| answer.verdict == Verdict::Yes) else { return };
    if unsound_workflow::applies(snapshot) {
        return;
    }
    let Some(dead) = causes::reached(snapshot, answer.trace.as_deref()) else {
        return without_trace(snapshot, report, answer);
    };
    if report.has(&unmarked_siphon::RULE) && causes::is_starvation(snapshot, &dead) {
        return;
    }
    let waiting: Vec<_> = causes::waiting(snapshot.net(), &dead).collect();
    let blocked: Vec<_> = waiting.iter().flat_map(|&place| causes::takers(snapshot.net(), place)).collect();
    let start =
        format!("the net can deadlock: {} nothing can fire", phrases::moment(snapshot, answer.trace.as_deref()));
    let on_transition = |transition| {
        let obstacle = phrases::obstacle(snapshot, &dead, transition).unwrap_or_default();
        Finding::on(&RULE, snapshot, transition, format!("{start}, and {obstacle}"))
    };
    let never = blocked.iter().find(|&&t| never_fires(snapshot, t) && !snapshot.facts().is_starved(t));
    let first = blocked.iter().min_by_key(|&&transition| snapshot.facts().is_starved(transition));
    let finding = match (never, culprit(snapshot, &dead, &blocked), first) {
        (None, Some(siphon), _) => on_siphon(snapshot, &siphon.places, &start),
        (Some(&transition), _, _) | (None, None, Some(&transition)) => on_transition(transition),
        (None, None, None) => return,
    };
    report.blamed.extend(blocked);
    report.add(finding.involving(snapshot, waiting, "keeps a token").resting_on(snapshot, Topic::Stuck, answer));
}

/// For a coloured transition, with no binding.
fn never_fires(snapshot: &Snapshot, transition: TransitionId) -> bool {
    let symbol = snapshot.source().symbol(snapshot.source().symbol_of(transition));
    symbol.instances.clone().all(|instance| snapshot.is_dead(TransitionId(instance)))
}

/// The siphon that the waiting tokens wait for. A source that was used up long before is not to blame.
fn culprit(snapshot: &Snapshot, dead: &Marking, blocked: &[TransitionId]) -> Option<RootCause> {
    let (net, blocked) = (snapshot.net(), blocked.iter().copied().collect::<FxHashSet<_>>());
    let is_source = |siphon: &RootCause| net.producers(siphon.entry).is_empty();
    let mut siphons = causes::emptied_siphons(net, &snapshot.model().marking, dead);
    siphons.retain(|siphon| !is_source(siphon) || causes::takers(net, siphon.entry).any(|t| blocked.contains(&t)));
    siphons.into_iter().min_by_key(|siphon| (!siphon.dead.iter().any(|t| blocked.contains(t)), is_source(siphon)))
}

fn on_siphon(snapshot: &Snapshot, places: &[PlaceId], start: &str) -> Finding {
    let resource = places.iter().find(|&&place| snapshot.model().marking[place] > 0).unwrap_or(&places[0]);
    let siphon = phrases::siphon(snapshot, places);
    let message = format!("{start}, as {siphon} has run empty");
    Finding::on(&RULE, snapshot, *resource, message).involving(snapshot, places.iter().copied(), "is in the siphon")
}

fn without_trace(snapshot: &Snapshot, report: &mut Report, answer: &Answer) {
    if let Some(place) = causes::waiting(snapshot.net(), &snapshot.model().marking).next() {
        let message = format!("the net can deadlock, by {}", answer.method.describe());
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
