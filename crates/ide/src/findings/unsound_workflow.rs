//! Reports a workflow net that the search has proved unsound, at the node nearest to the mistake.
//!
//! Soundness fails in one of three ways. A *case*, which is one execution of the workflow, may leave surplus tokens,
//! which usually means that parallel branches merge in a place; the finding then sits on the first place that gets two
//! tokens. A case may get stuck, which usually means that the branches of a choice meet in a transition; the finding
//! then sits on that join. Or a transition may be dead, which is left to `dead-transition`.

use petri_analysis::behaviour::{Outcome, Unsoundness, Verdict};
use petri_net::{Marking, Node, PlaceId, TransitionId};

use super::{Finding, ReportBuilder, Rule, Severity, Witness, causes, phrases, unbounded_place, unmarked_siphon};
use crate::Snapshot;
use crate::topics::Topic;

pub(super) const RULE: Rule = Rule {
    code: "unsound-workflow",
    severity: Severity::Warning,
    summary: "A case of a workflow can get stuck, or leave tokens behind.",
    explanation: "\
It applies to a net whose source place holds the only token, and whose every node lies on a path from there to a sink.
With one sink, the net is sound if every case can end, ends with that one token alone, and no transition is dead. With
several, it must be safe, have no dead transition, and always be able to end with tokens on sinks alone.

The warning sits on the join where tokens stick, which usually follows a choice, or on the place that gets two tokens,
which usually merges parallel branches. Where the only fault is a dead transition, the finding is `dead-transition`.",
    example: "
pl order (1)
tr accept order -> accepted
tr refuse order -> refused
tr close accepted refused -> closed
#  ^^^^^ unsound-workflow: the workflow cannot always end: after `accept` a token sticks on `accepted`, as `close` needs a token on `refused`
#  ^^^^^ dead-transition (hint): …
",
    find,
};

/// Whether the net is judged as a workflow. A declared final marking of another shape than single tokens on sinks means
/// that the author wants something other than soundness.
pub(super) fn applies(snapshot: &Snapshot) -> bool {
    let is_end =
        |marking: &Marking| marking.marked().all(|(place, tokens)| tokens == 1 && snapshot.net().is_sink(place));
    snapshot.document().topics.is_workflow && snapshot.model().final_markings.iter().all(is_end)
}

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if applies(snapshot)
        && let Some(finding) = diagnose(snapshot, report)
    {
        report.add(finding.secondary(report.has(&unbounded_place::RULE)));
    }
}

/// The most telling of the faults that the answers show.
fn diagnose(snapshot: &Snapshot, report: &mut ReportBuilder) -> Option<Finding> {
    let unsound = snapshot.answer_if(Topic::Sound, Verdict::No);
    let clause = unsound.and_then(Outcome::unsoundness);
    let has_surplus =
        matches!(clause, Some(Unsoundness::ImproperCompletion | Unsoundness::Unsafe | Unsoundness::Unbounded));
    if has_surplus {
        let doubled = [Topic::Safe, Topic::Sound].into_iter().filter_map(|topic| doubling(snapshot, topic));
        // A place that gets two before the sink does is nearer the mistake.
        if let Some((_, finding)) = doubled.min_by_key(|&(place, _)| snapshot.net().is_sink(place)) {
            return Some(finding);
        }
    }
    if let Some(stuck) = snapshot.answer_if(Topic::Stuck, Verdict::Yes) {
        return sticking(snapshot, report, Topic::Stuck, stuck);
    }
    let unsound = unsound?;
    match clause {
        Some(Unsoundness::CannotComplete) => sticking(snapshot, report, Topic::Sound, unsound),
        Some(_) if has_surplus => leftover(snapshot, unsound),
        Some(_) => None,
        None => unexplained(snapshot, report, unsound),
    }
}

/// The first place that gets a second token on the trace that refutes `topic`. The witness ends there.
fn doubling(snapshot: &Snapshot, topic: Topic) -> Option<(PlaceId, Finding)> {
    let answer = snapshot.answer_if(topic, Verdict::No)?;
    let (net, trace) = (snapshot.net(), answer.trace()?);
    let mut marking = snapshot.model().marking.clone();
    for (index, &step) in trace.iter().enumerate() {
        if net.fire(&mut marking, step).is_err() {
            continue;
        }
        let Some(&(place, _)) = net.outputs(step).iter().find(|&&(place, _)| marking[place] > 1) else { continue };
        let prefix = &trace[..=index];
        let (name, moment) = (phrases::node(snapshot, place), phrases::moment(snapshot, Some(prefix)));
        let fault = format!("{name} holds {} tokens of one case {moment}", marking[place]);
        let mut finding = on_place(snapshot, place, &fault).resting_on(snapshot, topic, answer);
        finding.witness = Some(Witness { trace: prefix.to_vec(), pumps: Vec::new() });
        return Some((place, finding));
    }
    None
}

/// The finding for a surplus of tokens, where no trace shows two on one place.
fn leftover(snapshot: &Snapshot, answer: &Outcome) -> Option<Finding> {
    let (name, moment) = (phrases::node(snapshot, answer.place()?), phrases::moment(snapshot, answer.trace()));
    let fault = match answer.pumps() {
        [] => format!("{moment} the case has ended, and a token is left on {name}"),
        _ => format!("{name} is unbounded"),
    };
    Some(on_place(snapshot, answer.place()?, &fault).resting_on(snapshot, Topic::Sound, answer))
}

fn on_place(snapshot: &Snapshot, place: PlaceId, fault: &str) -> Finding {
    let producers = snapshot.net().producers(place).iter().map(|&(transition, _)| transition);
    let finding = Finding::on(&RULE, snapshot, place, format!("the workflow is unsound: {fault}"));
    finding.involving(snapshot, producers, "puts a token there")
}

/// The finding for a case that cannot end.
fn sticking(snapshot: &Snapshot, report: &mut ReportBuilder, topic: Topic, answer: &Outcome) -> Option<Finding> {
    let Some(marking) = causes::reached(snapshot, answer.trace()) else {
        return unexplained(snapshot, report, answer);
    };
    if report.has(&unmarked_siphon::RULE) && causes::is_starvation(snapshot, &marking) {
        return None;
    }
    let waiting: Vec<_> = causes::waiting(snapshot.net(), &marking).collect();
    report.blamed.extend(waiting.iter().flat_map(|&place| causes::takers(snapshot.net(), place)));
    let moment = phrases::moment(snapshot, answer.trace());
    let finding = match answer.place().zip(answer.transition()).or_else(|| join(snapshot, &marking, &waiting)) {
        Some((place, join)) => {
            let obstacle = phrases::obstacle(snapshot, &marking, join).map(|obstacle| format!(", as {obstacle}"));
            let fault = format!("a token sticks on {}{}", phrases::node(snapshot, place), obstacle.unwrap_or_default());
            Finding::on(&RULE, snapshot, join, format!("the workflow cannot always end: {moment} {fault}"))
        }
        None => {
            let message = format!("the workflow cannot always end: {moment} no run leads to its end");
            Finding::on(&RULE, snapshot, answer.place().or(waiting.first().copied())?, message)
        }
    };
    Some(finding.involving(snapshot, waiting, "keeps a token").resting_on(snapshot, topic, answer))
}

/// A blocked transition with a token in front of it. The one nearest the source may be what the others wait for.
fn join(snapshot: &Snapshot, marking: &Marking, waiting: &[PlaceId]) -> Option<(PlaceId, TransitionId)> {
    let net = snapshot.net();
    let pairs = waiting.iter().flat_map(|&place| causes::takers(net, place).map(move |join| (place, join)));
    let blocked: Vec<_> = pairs.filter(|&(_, join)| !net.is_enabled(marking, join)).collect();
    let origins = causes::origins(blocked.iter().map(|&(_, join)| join.into()), |node| match node {
        Node::Place(place) => causes::takers(net, place).map(Into::into).collect(),
        Node::Transition(t) => net.outputs(t).iter().map(|&(place, _)| place.into()).collect(),
    });
    blocked.into_iter().find(|&(_, join)| origins[&join.into()] == join.into())
}

/// A theorem may give the verdict without a run.
fn unexplained(snapshot: &Snapshot, report: &ReportBuilder, answer: &Outcome) -> Option<Finding> {
    if report.has_fault() {
        return None;
    }
    let (source, _) = snapshot.model().marking.marked().next()?;
    let message = format!("the workflow is unsound, by {}", answer.method());
    Some(Finding::on(&RULE, snapshot, source, message).resting_on(snapshot, Topic::Sound, answer))
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_sound_workflow_has_no_finding() {
        check("pl start (1)\ntr split start -> a b\ntr x a -> c\ntr y b -> d\ntr join c d -> done\n");
        check("pl start (1)\ntr split start -> a b\ntr x a -> paid\ntr y b -> shipped\n");
    }

    #[test]
    fn parallel_branches_that_merge_are_reported_where_they_meet() {
        check(
            "
pl start (1)
tr split start -> a b
tr x a -> merged
#         ^^^^^^ unsound-workflow: the workflow is unsound: `merged` holds 2 tokens of one case after `split`, …
tr y b -> merged
tr finish merged -> done
",
        );
    }

    #[test]
    fn of_two_blocked_joins_the_earlier_is_blamed() {
        check(
            "
pl start (1)
tr last side joined -> done
#  ^^^^ dead-transition (hint): …
tr split start -> side choice
tr x choice -> a
tr y choice -> b
tr first a b -> joined
#  ^^^^^ unsound-workflow: …
#  ^^^^^ dead-transition (hint): …
",
        );
    }
}
