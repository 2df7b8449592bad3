use petri_analysis::behaviour::{Answer, Unsoundness, Value, Verdict};
use petri_net::{Marking, Node, PlaceId, TransitionId};

use super::{Finding, Report, Rule, Severity, causes, phrases, unbounded_place, unmarked_siphon};
use crate::Snapshot;
use crate::agenda::Topic;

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

/// A declared final marking of another shape means that the author wants something else than soundness.
pub(super) fn applies(snapshot: &Snapshot) -> bool {
    let is_end = |marking: &Marking| marking.marked().all(|(place, n)| n == 1 && snapshot.net().is_sink(place));
    snapshot.document().agenda.is_workflow && snapshot.model().final_markings.iter().all(is_end)
}

fn find(snapshot: &Snapshot, report: &mut Report) {
    if !applies(snapshot) {
        return;
    }
    let answer = |topic, verdict| snapshot.answer_on(topic).filter(|answer| answer.verdict == verdict);
    let unsound = answer(Topic::Sound, Verdict::No);
    let clause = unsound.and_then(|answer| match answer.value {
        Some(Value::Unsound(clause)) => Some(clause),
        _ => None,
    });
    let has_surplus =
        matches!(clause, Some(Unsoundness::ImproperCompletion | Unsoundness::Unsafe | Unsoundness::Unbounded));
    let runs = [Topic::Safe, Topic::Sound].into_iter().filter_map(|topic| Some((topic, answer(topic, Verdict::No)?)));
    let doubled = runs.filter(|_| has_surplus).filter_map(|(topic, answer)| doubling(snapshot, topic, answer));
    // A place that gets two before the sink does is nearer the mistake.
    let doubled = doubled.min_by_key(|&(place, _)| snapshot.net().is_sink(place)).map(|(_, finding)| finding);
    let finding = doubled.or_else(|| match (answer(Topic::Stuck, Verdict::Yes), unsound, clause) {
        (Some(stuck), _, _) => sticking(snapshot, report, Topic::Stuck, stuck),
        (None, Some(unsound), Some(Unsoundness::CannotComplete)) => sticking(snapshot, report, Topic::Sound, unsound),
        (None, Some(unsound), _) if has_surplus => leftover(snapshot, unsound),
        (None, Some(unsound), None) if snapshot.model().omitted.is_none() => unexplained(snapshot, report, unsound),
        _ => None,
    });
    if let Some(finding) = finding {
        report.add(finding.secondary(report.has(&unbounded_place::RULE)));
    }
}

/// The first place that gets a second token on the trace of `answer`, which is cut there.
fn doubling(snapshot: &Snapshot, topic: Topic, answer: &Answer) -> Option<(PlaceId, Finding)> {
    let (net, trace, mut marking) = (snapshot.net(), answer.trace.as_ref()?, snapshot.model().marking.clone());
    let (length, place) = trace.iter().zip(1..).find_map(|(&step, length)| {
        net.fire(&mut marking, step).ok()?;
        net.outputs(step).iter().find(|&&(place, _)| marking[place] > 1).map(|&(place, _)| (length, place))
    })?;
    let cut = Answer { trace: Some(trace[..length].to_vec()), ..Answer::new(answer.verdict, answer.method) };
    let (name, moment) = (phrases::node(snapshot, place), phrases::moment(snapshot, cut.trace.as_deref()));
    let fault = format!("{name} holds {} tokens of one case {moment}", marking[place]);
    Some((place, on_place(snapshot, place, &fault).resting_on(snapshot, topic, &cut)))
}

fn leftover(snapshot: &Snapshot, answer: &Answer) -> Option<Finding> {
    let (name, moment) = (phrases::node(snapshot, answer.place?), phrases::moment(snapshot, answer.trace.as_deref()));
    let fault = match answer.pumps[..] {
        [] => format!("{moment} the case has ended, and a token is left on {name}"),
        _ => format!("{name} is unbounded"),
    };
    Some(on_place(snapshot, answer.place?, &fault).resting_on(snapshot, Topic::Sound, answer))
}

fn on_place(snapshot: &Snapshot, place: PlaceId, fault: &str) -> Finding {
    let producers = snapshot.net().producers(place).iter().map(|&(transition, _)| transition);
    let finding = Finding::on(&RULE, snapshot, place, format!("the workflow is unsound: {fault}"));
    finding.involving(snapshot, producers, "puts a token there")
}

fn sticking(snapshot: &Snapshot, report: &mut Report, topic: Topic, answer: &Answer) -> Option<Finding> {
    let Some(marking) = causes::reached(snapshot, answer.trace.as_deref()) else {
        return unexplained(snapshot, report, answer);
    };
    if report.has(&unmarked_siphon::RULE) && causes::is_starvation(snapshot, &marking) {
        return None;
    }
    let waiting: Vec<_> = causes::waiting(snapshot.net(), &marking).collect();
    report.blamed.extend(waiting.iter().flat_map(|&place| causes::takers(snapshot.net(), place)));
    let moment = phrases::moment(snapshot, answer.trace.as_deref());
    let finding = match answer.place.zip(answer.transition).or_else(|| join(snapshot, &marking, &waiting)) {
        Some((place, join)) => {
            let obstacle = phrases::obstacle(snapshot, &marking, join).map(|obstacle| format!(", as {obstacle}"));
            let fault = format!("a token sticks on {}{}", phrases::node(snapshot, place), obstacle.unwrap_or_default());
            Finding::on(&RULE, snapshot, join, format!("the workflow cannot always end: {moment} {fault}"))
        }
        None => {
            let message = format!("the workflow cannot always end: {moment} no run leads to its end");
            Finding::on(&RULE, snapshot, answer.place.or(waiting.first().copied())?, message)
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
fn unexplained(snapshot: &Snapshot, report: &Report, answer: &Answer) -> Option<Finding> {
    let (source, _) = snapshot.model().marking.marked().next().filter(|_| !report.has_fault())?;
    let message = format!("the workflow is unsound, by {}", answer.method.describe());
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
