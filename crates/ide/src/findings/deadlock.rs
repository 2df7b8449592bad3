//! Reports a reachable dead marking that is no proper end, and points at its cause.
//!
//! The search proves that the net can get stuck, and this rule replays its trace to see why. It starts from the tokens
//! that stand for unfinished work, and asks what they wait for. In an ordinary net the empty places of a dead marking
//! form a siphon, so that is mostly a siphon which has run empty. With weights it may be a resource that is only short.
//! A start place that was used up long before is not to blame. The finding sits on a blocked transition if there is no
//! better cause, or if that transition can never fire at all, which is then the likelier mistake.

use petri_analysis::behaviour::{Outcome, Verdict};
use petri_net::{Guard, Marking, PlaceId, TransitionId};
use rustc_hash::FxHashSet;

use super::{Finding, ReportBuilder, Rule, Severity, causes, phrases, unmarked_siphon};
use crate::Snapshot;
use crate::topics::Topic;

pub(super) const RULE: Rule = Rule {
    code: "deadlock",
    severity: Severity::Warning,
    summary: "The net can reach a marking where tokens wait and nothing can fire.",
    explanation: "\
The message gives a short trace, and what the tokens wait for: a siphon that has run empty, which nothing can fill again,
or a resource that has too few tokens. Where there is neither, it names a transition that is blocked.

A [proper end](language.md#proper-ends) is no deadlock. Where the file declares ends, those are the only proper ones.
Otherwise a dead marking is a proper end if all its tokens lie on sinks. It is one too if the sinks have gained tokens,
and each other marked place either has no arc that takes from it, or has an input and holds its initial count. In a
workflow net the finding is `unsound-workflow`.

**Fix:** if the net is meant to stop there, declare the marking a proper end.

**Fix:** otherwise add a monitor place, which holds back the firing that would take the siphon's last token. It is offered
only where the net is then proved free of deadlocks.",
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
    if snapshot.document().topics.is_workflow() {
        return;
    }
    let Some(dead) = causes::reached(snapshot, answer.trace()) else {
        return without_trace(snapshot, report, answer);
    };
    if report.has(&unmarked_siphon::RULE) && causes::is_starvation(snapshot, &dead) {
        return;
    }
    let (net, moment) = (snapshot.net(), phrases::moment(snapshot, answer.trace()));
    let work = causes::unfinished_work(snapshot, &dead);
    let has_work = !work.is_empty();
    let waiting = if has_work { work } else { causes::waiting(net, &dead).collect() };
    let blocked: Vec<_> = waiting.iter().flat_map(|&place| causes::takers(net, place)).collect();
    let finding = if !has_work && snapshot.file().declares_an_end() {
        let Some((node, fault)) = causes::missed_end(snapshot, &dead, answer.trace().unwrap_or_default()) else {
            return;
        };
        Finding::on(&RULE, snapshot, node, format!("the net can deadlock: {moment} {fault}"))
    } else {
        let opening = format!("the net can deadlock: {moment} nothing can fire");
        let Some(finding) = on_cause(snapshot, &dead, &blocked, has_work, &opening) else { return };
        finding.involving(snapshot, waiting, "keeps a token")
    };
    report.blamed.extend(causes::waiting(net, &dead).flat_map(|place| causes::takers(net, place)));
    report.add(finding.resting_on(snapshot, Topic::Stuck, answer));
}

/// The finding on the likeliest reason why `blocked` cannot fire. Without work in hand, no start place is waited for.
fn on_cause(
    snapshot: &Snapshot,
    dead: &Marking,
    blocked: &[TransitionId],
    has_work: bool,
    opening: &str,
) -> Option<Finding> {
    // A starved transition is the fault of an unmarked siphon, so it is the last to be blamed here.
    let is_starved = |t: TransitionId| snapshot.facts().is_starved(t);
    if let Some(&transition) = blocked.iter().find(|&&t| never_fires(snapshot, t) && !is_starved(t)) {
        return Some(on_transition(snapshot, dead, transition, opening));
    }
    let (net, is_blocked) = (snapshot.net(), blocked.iter().copied().collect::<FxHashSet<_>>());
    let siphons = causes::emptied_siphons(net, &snapshot.model().marking, dead);
    let (sources, cycles): (Vec<_>, Vec<_>) = siphons.iter().partition(|siphon| net.producers(siphon.entry).is_empty());
    if let Some(siphon) = cycles.iter().find(|siphon| siphon.dead.iter().any(|t| is_blocked.contains(t))) {
        return Some(on_siphon(snapshot, &siphon.places, opening));
    }
    if let Some((transition, guard)) = causes::awaited_resource(snapshot, dead, blocked) {
        return Some(match cycles.iter().find(|siphon| siphon.places.contains(&guard.place)) {
            Some(siphon) => on_siphon(snapshot, &siphon.places, opening),
            None => on_resource(snapshot, dead, transition, guard, opening),
        });
    }
    let is_awaited = |source: PlaceId| has_work && causes::takers(net, source).any(|t| is_blocked.contains(&t));
    if let Some(siphon) = sources.iter().find(|siphon| is_awaited(siphon.entry)) {
        return Some(on_siphon(snapshot, &siphon.places, opening));
    }
    let &transition = blocked.iter().min_by_key(|&&t| is_starved(t))?;
    Some(on_transition(snapshot, dead, transition, opening))
}

/// Whether `transition` is dead, and if it is coloured, all the other instances too.
fn never_fires(snapshot: &Snapshot, transition: TransitionId) -> bool {
    snapshot.symbol_of(transition).instances.clone().all(|instance| snapshot.is_dead(TransitionId(instance)))
}

fn on_resource(snapshot: &Snapshot, dead: &Marking, transition: TransitionId, guard: Guard, opening: &str) -> Finding {
    let (name, need) = (phrases::node(snapshot, transition), phrases::need(snapshot, guard));
    let message = format!("{opening}, as {name} waits for {need}, which has {}", dead[guard.place]);
    Finding::on(&RULE, snapshot, guard.place, message).involving(snapshot, [transition], "waits for it")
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
    fn a_net_that_ends_with_its_resources_back_and_its_flags_set_has_no_deadlock() {
        let with_resource = "pl jobs (2)\npl tool (1)\ntr take jobs tool -> busy\ntr give busy -> done tool\n";
        let with_flag = "pl a (1)\npl b (1)\ntr first a -> ready\ntr second b ready?1 -> done\n";
        for text in [with_resource, with_flag] {
            assert!(!Editor::check(text).codes().contains(&"deadlock"), "{text}");
        }
        let keeps_one = "pl jobs (2)\npl tool (3)\ntr use jobs tool -> done tool\ntr spoil jobs tool -> done\n";
        assert!(Editor::check(keeps_one).codes().contains(&"deadlock"));
    }

    #[test]
    fn a_declared_end_is_no_deadlock_in_any_format() {
        let apt = ".type PN\n.places job tool\n.transitions work\n.flows work: {job, tool} -> {tool}\n\
                   .initial_marking {job, tool}\n";
        let petri = "place job, tool = 1\nplace spare = 1\ntransition work: job + tool -> tool\n";
        let tina = "pl job (1)\npl tool (1)\ntr work job tool -> tool\n";
        let lola = "PLACE job, tool;\nMARKING job, tool;\nTRANSITION work CONSUME job, tool; PRODUCE tool;\n";
        for (net, end) in [
            (apt, ".final_markings {tool}"),
            (petri, "final tool"),
            (petri, "final when job == 0"),
            (tina, "# petri: final tool"),
            (lola, "{ petri: final when job == 0 }"),
        ] {
            assert!(Editor::check(net).codes().contains(&"deadlock"), "{net}");
            let codes = Editor::check(&format!("{net}{end}\n")).codes();
            assert!(codes.iter().all(|code| ["isolated-node", "redundant-place"].contains(code)), "{end}: {codes:?}");
        }
    }

    #[test]
    fn where_ends_are_declared_no_other_is_inferred() {
        check(
            "
place jobs = 2
place done
place scrap
#     ^^^^^ deadlock: the net can deadlock: after `spoil` (2 times) it stops at `2*scrap`, which is no declared end
transition make: jobs -> done
transition spoil: jobs -> scrap
final 2*done
final when done == 1
",
        );
    }

    #[test]
    fn a_resource_that_is_short_is_blamed_and_no_start_place() {
        check(
            "
pl a_ready (1)
pl b_ready (1)
pl machine (2)
#  ^^^^^^^ deadlock: the net can deadlock: after `a_start` nothing can fire, as `b_start` waits for 2 tokens on `machine`, which has 1
tr a_start a_ready machine -> a_running
tr a_finish a_running b_done?1 -> a_done machine
tr b_start b_ready machine*2 -> b_running
tr b_finish b_running -> b_done machine*2
",
        );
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
