//! Reports a workflow net that the search has proved unsound, at the node nearest to the mistake.
//!
//! Soundness fails in one of three ways. A *case*, which is one execution of the workflow, may leave surplus tokens,
//! which usually means that parallel branches merge in a place; the finding then sits on the first place that gets two
//! tokens. A case may get stuck, which usually means that the branches of a choice meet in a transition; the finding
//! then sits on that join. Or a transition may be dead, which is left to `dead-transition`.

use petri_analysis::behaviour::{Outcome, Technique, Unsoundness, Verdict};
use petri_analysis::structure;
use petri_net::{Marking, Node, PlaceId, TransitionId};

use super::{Finding, ReportBuilder, Rule, Severity, Witness, causes, phrases, unbounded_place, unmarked_siphon};
use crate::Snapshot;
use crate::topics::Topic;
use crate::workflow::Workflow;

pub(super) const RULE: Rule = Rule {
    code: "unsound-workflow",
    severity: Severity::Warning,
    summary: "A case of a workflow can get stuck, or leave tokens behind.",
    explanation: "\
It applies to a net whose source place holds the only token, and whose every node lies on a path from there to a sink.
Isolated nodes are set aside, and a net without tokens is judged as if its source had one. With one sink, the net is
sound if every case can end, ends with that one token alone, and no transition is dead. With several, it must be safe,
have no dead transition, and always be able to end with tokens on sinks alone. Where the file declares ends, a case must
reach one of those, and the paths do not matter.

The warning sits on the join where tokens stick, which usually follows a choice, or on the place that gets two tokens,
which usually merges parallel branches. Where the only fault is a dead transition, the finding is `dead-transition`.

A net that is only nearly a workflow may do these things on purpose: it has resources, a branch where the token vanishes
or loops for ever, or ends that are more than single tokens on sinks. There a case that cannot end is only information,
and a dead marking is left to `deadlock`.",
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

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let Some(workflow) = snapshot.document().topics.workflow else { return };
    if !snapshot.has_answers() {
        return;
    }
    let case = Case { snapshot, workflow, start: workflow.start_marking(&snapshot.model().marking) };
    if workflow.is_unmarked {
        if let Some(finding) = case.of_unmarked_net(report) {
            report.add_even_if_muted(finding);
        }
        return;
    }
    let finding = if workflow.is_certain { case.diagnose(report) } else { case.of_doubtful_net(report) };
    if let Some(finding) = finding {
        report.add(finding.secondary(report.has(&unbounded_place::RULE)));
    }
}

/// One execution of the workflow, as the answers show it.
struct Case<'a> {
    snapshot: &'a Snapshot,
    workflow: Workflow,
    start: Marking,
}

impl Case<'_> {
    fn unsound(&self) -> Option<&Outcome> {
        let answer = self.snapshot.answer_if(Topic::Sound, Verdict::No)?;
        if answer.technique() == Some(Technique::NoWorkflow) { None } else { Some(answer) }
    }

    fn has_surplus(&self) -> bool {
        let clause = self.unsound().and_then(Outcome::unsoundness);
        matches!(clause, Some(Unsoundness::ImproperCompletion | Unsoundness::Unsafe | Unsoundness::Unbounded))
    }

    /// The most telling of the faults that the answers show.
    fn diagnose(&self, report: &mut ReportBuilder) -> Option<Finding> {
        if let Some(finding) = self.doubling() {
            return Some(finding);
        }
        if !self.workflow.is_unmarked
            && let Some(stuck) = self.snapshot.answer_if(Topic::Stuck, Verdict::Yes)
        {
            return self.sticking(report, Topic::Stuck, stuck);
        }
        let unsound = self.unsound()?;
        match unsound.unsoundness() {
            Some(Unsoundness::CannotComplete) => self.sticking(report, Topic::Sound, unsound),
            Some(_) if self.has_surplus() => self.leftover(unsound),
            Some(_) => None,
            None => self.unexplained(report, unsound),
        }
    }

    /// No other rule speaks of a net without tokens, so this one reports its dead transitions too. The token game starts
    /// at the initial marking, and could not replay the trace.
    fn of_unmarked_net(&self, report: &mut ReportBuilder) -> Option<Finding> {
        let (snapshot, unsound) = (self.snapshot, self.unsound()?);
        if !snapshot.file().errors.is_empty() {
            return None;
        }
        let finding = match (unsound.unsoundness(), unsound.transition()) {
            (Some(Unsoundness::DeadTransition), Some(dead)) => {
                let message = format!("the workflow is unsound: {} can never fire", phrases::node(snapshot, dead));
                Finding::on(&RULE, snapshot, dead, message).resting_on(snapshot, Topic::Sound, unsound)
            }
            _ => self.diagnose(report)?,
        };
        let source = phrases::node(snapshot, self.workflow.start);
        let finding =
            Finding { message: format!("with a token on {source}, {}", finding.message), witness: None, ..finding };
        // Where a siphon stays unmarked, the net may only lack more tokens than that one.
        let lacks_more = !structure::unmarked_siphon(snapshot.net(), &self.start).dead.is_empty();
        Some(if self.workflow.is_certain && !lacks_more { finding } else { finding.doubtful() })
    }

    /// Only two tokens of one case on one place are a warning here, and only where nothing suggests that tokens are goods
    /// to be counted.
    fn of_doubtful_net(&self, report: &mut ReportBuilder) -> Option<Finding> {
        let (snapshot, net) = (self.snapshot, self.snapshot.net());
        if report.has_fault() || snapshot.deadlock_answer()?.verdict() == Verdict::Yes {
            return None;
        }
        if let Some(vanishes) = snapshot.answer_if(Topic::Vanishes, Verdict::Yes) {
            return Some(self.sticking(report, Topic::Vanishes, vanishes)?.doubtful());
        }
        let unsound = self.unsound()?;
        if unsound.trace().is_none() || unsound.ignores_tokens() {
            return None;
        }
        // A net that can never end was hardly meant to, unless its file says so.
        if unsound.trace() == Some(&[]) && !snapshot.file().declares_an_end() {
            return None;
        }
        if !self.has_surplus() {
            return Some(self.diagnose(report)?.doubtful());
        }
        // A run may well pass through more than a declared end, such as a resource beside a job. What is left over when
        // the run stops is a `deadlock`.
        let counts_goods = self.start.marked().any(|(_, tokens)| tokens > 1) || net.arcs().any(|arc| arc.weight > 1);
        if counts_goods || snapshot.file().declares_an_end() {
            return None;
        }
        self.doubling().or_else(|| Some(self.leftover(unsound)?.doubtful()))
    }

    /// The finding for a surplus of tokens, on the place that gets a second one.
    fn doubling(&self) -> Option<Finding> {
        if !self.has_surplus() {
            return None;
        }
        let doubled = [Topic::Safe, Topic::Sound].into_iter().filter_map(|topic| self.doubling_in(topic));
        // A place that gets two before the sink does is nearer the mistake.
        doubled.min_by_key(|&(place, _)| self.snapshot.net().is_sink(place)).map(|(_, finding)| finding)
    }

    /// The first place that gets a second token on the trace that refutes `topic`. The witness ends there.
    fn doubling_in(&self, topic: Topic) -> Option<(PlaceId, Finding)> {
        let (snapshot, answer) = (self.snapshot, self.snapshot.answer_if(topic, Verdict::No)?);
        let (net, trace, ends) = (snapshot.net(), answer.trace()?, &snapshot.model().final_markings);
        let mut marking = self.start.clone();
        for (index, &step) in trace.iter().enumerate() {
            net.fire(&mut marking, step).ok()?;
            let is_doubled = |place: PlaceId| marking[place] > 1 && ends.iter().all(|end| end[place] < marking[place]);
            let Some(&(place, _)) = net.outputs(step).iter().find(|&&(place, _)| is_doubled(place)) else { continue };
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
    fn leftover(&self, answer: &Outcome) -> Option<Finding> {
        let snapshot = self.snapshot;
        let (name, moment) = (phrases::node(snapshot, answer.place()?), phrases::moment(snapshot, answer.trace()));
        let fault = match answer.pumps() {
            [] => format!("{moment} the case has ended, and a token is left on {name}"),
            _ => format!("{name} is unbounded"),
        };
        Some(on_place(snapshot, answer.place()?, &fault).resting_on(snapshot, Topic::Sound, answer))
    }

    /// The finding for a case that cannot end.
    fn sticking(&self, report: &mut ReportBuilder, topic: Topic, answer: &Outcome) -> Option<Finding> {
        let (snapshot, net) = (self.snapshot, self.snapshot.net());
        let Some(trace) = answer.trace() else { return self.unexplained(report, answer) };
        let marking = net.replay(&self.start, trace).ok()?;
        if report.has(&unmarked_siphon::RULE) && causes::is_starvation(snapshot, &marking) {
            return None;
        }
        let waiting = causes::unfinished_work(snapshot, &marking);
        report.blamed.extend(waiting.iter().flat_map(|&place| causes::takers(net, place)));
        let (node, fault) = match answer.place().zip(answer.transition()).or_else(|| join(snapshot, &marking, &waiting))
        {
            Some((place, join)) if waiting.contains(&place) => {
                let obstacle = phrases::obstacle(snapshot, &marking, join).map(|obstacle| format!(", as {obstacle}"));
                (
                    join.into(),
                    format!("a token sticks on {}{}", phrases::node(snapshot, place), obstacle.unwrap_or_default()),
                )
            }
            _ if net.enabled(&marking).all(|transition| structure::is_isolated(net, transition)) => {
                causes::missed_end(snapshot, &marking, trace)?
            }
            _ => (waiting.first().copied().or(answer.place())?.into(), "no run leads to its end".to_owned()),
        };
        let message = format!("the workflow cannot always end: {} {fault}", phrases::moment(snapshot, Some(trace)));
        let finding = Finding::on(&RULE, snapshot, node, message);
        Some(finding.involving(snapshot, waiting, "keeps a token").resting_on(snapshot, topic, answer))
    }

    /// A theorem may give the verdict without a run.
    fn unexplained(&self, report: &ReportBuilder, answer: &Outcome) -> Option<Finding> {
        if report.has_fault() && !self.workflow.is_unmarked {
            return None;
        }
        let message = format!("the workflow is unsound, by {}", answer.method());
        let finding = Finding::on(&RULE, self.snapshot, self.workflow.start, message);
        Some(finding.resting_on(self.snapshot, Topic::Sound, answer))
    }
}

fn on_place(snapshot: &Snapshot, place: PlaceId, fault: &str) -> Finding {
    let producers = snapshot.net().producers(place).iter().map(|&(transition, _)| transition);
    let finding = Finding::on(&RULE, snapshot, place, format!("the workflow is unsound: {fault}"));
    finding.involving(snapshot, producers, "puts a token there")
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

#[cfg(test)]
mod tests {
    use crate::testing::{Editor, check};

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

    #[test]
    fn a_net_without_tokens_is_judged_from_its_source() {
        check(
            "
tr split i -> a b
#        ^ no-tokens: …
tr join a b -> o*2
#              ^ unsound-workflow: with a token on `i`, the workflow is unsound: `o` holds 2 tokens of one case …
",
        );
        assert_eq!(Editor::check("tr split i -> a b\ntr join a b -> o\n").codes(), ["no-tokens"]);
        let dead = Editor::check("tr x i -> a\ntr y i -> b\ntr u a -> o\ntr v b -> o\ntr both a b -> o\n").snapshot();
        assert!(dead.findings()[1].message.ends_with("`both` can never fire") && dead.findings()[1].witness.is_none());
    }

    #[test]
    fn an_isolated_node_does_not_hide_the_fault() {
        let codes = Editor::check("pl i (1)\npl spare (1)\ntr idle\ntr a i -> o*2\n").codes();
        assert_eq!(codes, ["isolated-node", "isolated-node", "unsound-workflow"]);
    }

    #[test]
    fn a_missed_end_is_a_warning() {
        check(
            "
place i = 1
place o, x
#        ^ unsound-workflow: the workflow cannot always end: after `b` it stops at `x`, which is no declared end
transition a: i -> o
transition b: i -> x
final o
",
        );
    }

    #[test]
    fn a_token_that_vanishes_or_loops_for_ever_is_information() {
        for (rest, fault) in [
            ("tr b i ->\n", "after `b` no token is left"),
            ("tr b i ->\ntr c i -> other\n", "after `b` no token is left"),
            ("tr c i -> q\ntr d q -> q\n", "after `c` no run leads to its end"),
        ] {
            let snapshot = Editor::check(&format!("pl i (1)\ntr a i -> o\n{rest}")).snapshot();
            let [finding] = snapshot.findings() else { panic!("{:?}", snapshot.findings()) };
            assert_eq!((finding.code, finding.severity), ("unsound-workflow", crate::Severity::Information));
            assert!(finding.message.ends_with(fault), "{}", finding.message);
        }
    }

    #[test]
    fn a_resource_does_not_hide_branches_that_merge() {
        let codes = Editor::check("pl i (1)\npl r (1)\ntr split i -> a b\ntr x a r -> o r\ntr y b -> o\n").codes();
        assert!(codes.contains(&"unsound-workflow"), "{codes:?}");
    }

    #[test]
    fn nets_that_only_resemble_a_workflow_are_left_alone() {
        for text in [
            "pl i (1)\ntr boot i -> o server\ntr serve server -> server\n",
            "pl i (1)\ntr split i -> a b\ntr x a -> o\ntr y b ->\n",
            "pl i (1)\ntr a i -> m flag\ntr b m flag?1 -> o\n",
            "pl i (1)\npl press (1)\ntr cut i press -> parts*2 press\n",
            "pl i (1)\npl old (1)\npl link (1)\ntr update i old -> o logged new\n\
             tr before old link -> old link\ntr after new link -> new link\n",
        ] {
            assert!(Editor::check(text).codes().iter().all(|&code| code == "redundant-place"), "{text}");
        }
    }
}
