//! Takes answers across an edit. Nothing is kept on trust.
//!
//! An answer stays if it is about a part of the net that has not changed, or if the kernel accepts its witness on the
//! new net. This never searches. A witness that no longer proves anything becomes a hint for the next search.

use petri_analysis::behaviour::{Goal, Outcome, Verdict};
use petri_db::Component;
use petri_net::{PlaceId, Question, TransitionId};

use crate::Snapshot;
use crate::document::Document;
use crate::renumbering::Renumbering;
use crate::topics::{Answers, Topic, is_decided};

/// Places and steps that the replays of one edit may visit. A larger value keeps more warnings proved, and delays all
/// findings.
const REPLAY_WORK: usize = 1_000_000;
/// Each hint is tried before the search proper starts.
const MAX_HINTS: usize = 16;

/// The answers of `earlier` that hold for `document`.
pub(super) fn answers(earlier: &Snapshot, document: &Document, has_same_net: bool) -> Answers {
    let mut answers = Answers::default();
    if earlier.known.answers.decided() == 0 {
        return answers;
    }
    if has_same_net {
        keep_same_goals(earlier, document, &mut answers);
    } else {
        keep_unchanged_components(earlier, document, &mut answers);
    }
    replay(earlier, document, &mut answers);
    answers
}

/// Only the assertions or the declared ends have changed.
fn keep_same_goals(earlier: &Snapshot, document: &Document, answers: &mut Answers) {
    let (before, model) = (&earlier.document().topics, earlier.model());
    for topic in document.topics.iter() {
        let goal = document.topics.goal(model, topic);
        if goal == Goal::Ask(Question::Sound) && before.ends != document.topics.ends {
            continue;
        }
        let is_formula = matches!(topic, Topic::Stuck | Topic::Vanishes);
        let asked = if is_formula && before.goal(model, topic) == goal { Some(topic) } else { before.topic(&goal) };
        if let Some(answer) = asked.and_then(|asked| earlier.answer_on(asked))
            && is_decided(answer)
        {
            answers.set(&document.topics, topic, answer.clone());
        }
    }
}

/// A place's bound, and whether a transition can fire, depend on their component alone.
fn keep_unchanged_components(earlier: &Snapshot, document: &Document, answers: &mut Answers) {
    for new in &document.facts.components {
        let is_same = |old: &&Component| old.marking == new.marking && old.net == new.net;
        let Some(old) = earlier.facts().components.iter().find(is_same) else { continue };
        let (old, new) = (&old.nodes, &new.nodes);
        let place = |place: PlaceId| Some(new.places[old.places.binary_search(&place).ok()?]);
        let transition = |t: TransitionId| Some(new.transitions[old.transitions.binary_search(&t).ok()?]);
        let mut keep = |asked: Topic, topic: Topic| {
            if let Some(answer) = earlier.answer_on(asked)
                && is_decided(answer)
                && let Some(answer) = answer.renumbered(&place, &transition)
            {
                answers.set(&document.topics, topic, answer);
            }
        };
        for (&before, &after) in old.places.iter().zip(&new.places) {
            keep(Topic::Bound(before), Topic::Bound(after));
        }
        for (&before, &after) in old.transitions.iter().zip(&new.transitions) {
            keep(Topic::CanFire(before), Topic::CanFire(after));
        }
    }
}

/// Checks the evidence behind each finding on the new net.
fn replay(earlier: &Snapshot, document: &Document, answers: &mut Answers) {
    let (model, topics) = (&document.parsed.model, &document.topics);
    let renumbering = Renumbering::new(&earlier.model().names, &model.names);
    let mut work = 0;
    for asked in earlier.document().topics.iter() {
        let Some(answer) = earlier.answer_on(asked) else { continue };
        if !is_shown(earlier, asked, answer) {
            continue;
        }
        let Some(topic) = renumbering.topic(asked) else { continue };
        if !topics.asks(topic) || answers.get(topics, topic).is_some() {
            continue;
        }
        work += model.net.place_count() + answer.trace().map_or(0, <[_]>::len);
        if work > REPLAY_WORK {
            break;
        }
        let Some(answer) = answer.renumbered(&|p| renumbering.place(p), &|t| renumbering.transition(t)) else {
            continue;
        };
        if let Some(checked) = answer.rechecked(&model.net, &model.marking, &topics.goal(model, topic)) {
            answers.set(topics, topic, checked);
        } else if let Some(trace @ [_, ..]) = answer.trace() {
            answers.hints.push(trace.to_vec());
        }
    }
    answers.hints.truncate(MAX_HINTS);
}

/// Whether an answer may be the basis of a finding, or of the mark of an assertion.
fn is_shown(earlier: &Snapshot, topic: Topic, answer: &Outcome) -> bool {
    match topic {
        Topic::Stuck | Topic::Vanishes => answer.verdict() == Verdict::Yes,
        Topic::Assertion(_) => is_decided(answer),
        Topic::CanFire(transition) if earlier.facts().is_starved(transition) => false,
        Topic::Live | Topic::Reversible | Topic::Safe => {
            let shown = |finding: &crate::Finding| finding.topic == Some(topic);
            answer.verdict() == Verdict::No && earlier.findings().iter().any(shown)
        }
        Topic::Sound | Topic::Bound(_) | Topic::CanFire(_) => answer.verdict() == Verdict::No,
        Topic::DeadlockFree | Topic::Bounded => false,
    }
}
