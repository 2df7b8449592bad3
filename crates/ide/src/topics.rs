//! The questions that the background search answers for a document, and their answers so far.
//!
//! A [`Topic`] is a short name for a question, such as "the bound of this place". [`Topics`] knows which of them one
//! version of a file asks, and turns each into a goal for the search. It also numbers them, so that [`Answers`] can be
//! a plain vector: first the questions about the whole net, then the assertions, the places and the transitions.

use std::sync::Arc;

use petri_analysis::behaviour::{Goal, Outcome, Reason, Verdict};
use petri_analysis::structure;
use petri_net::{Formula, Net, PlaceId, Question, Relation, TransitionId};
use petri_syntax::{Model, ParsedFile};

use crate::released::Viewable;

/// A question, named so that it can be found again after an edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Topic {
    /// Whether a dead marking that is no proper end can be reached.
    Stuck,
    DeadlockFree,
    Bounded,
    Safe,
    Live,
    Reversible,
    Sound,
    Assertion(usize),
    Bound(PlaceId),
    CanFire(TransitionId),
}

const WHOLE_NET_TOPICS: [Topic; 7] =
    [Topic::Stuck, Topic::DeadlockFree, Topic::Bounded, Topic::Safe, Topic::Live, Topic::Reversible, Topic::Sound];

/// All the questions about one version of a file.
#[derive(Debug, PartialEq)]
pub(crate) struct Topics {
    pub(crate) final_markings: Vec<petri_net::Marking>,
    assertions: Vec<Question>,
    places: usize,
    transitions: usize,
    /// The source holds the only token, and every node lies on a path from it to a sink.
    pub(crate) is_workflow: bool,
}

impl Topics {
    pub(crate) fn of(parsed: &ParsedFile) -> Self {
        let Model { net, final_markings, .. } = &*parsed.model;
        // A file with errors gets no verdict on its assertions.
        let assertions = if parsed.errors.is_empty() { &parsed.assertions[..] } else { &[] };
        Topics {
            final_markings: final_markings.clone(),
            assertions: assertions.iter().map(|assertion| assertion.question.clone()).collect(),
            places: net.place_count(),
            transitions: net.transition_count(),
            is_workflow: is_workflow(&parsed.model),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Topic> + '_ {
        (WHOLE_NET_TOPICS.into_iter().filter(|&topic| self.asks(topic)))
            .chain((0..self.assertions.len()).map(Topic::Assertion))
            .chain((0..self.places).map(|index| Topic::Bound(PlaceId::new(index))))
            .chain((0..self.transitions).map(|index| Topic::CanFire(TransitionId::new(index))))
    }

    pub(crate) fn count(&self) -> usize {
        let whole_net = WHOLE_NET_TOPICS.into_iter().filter(|&topic| self.asks(topic)).count();
        whole_net + self.assertions.len() + self.places + self.transitions
    }

    /// Whether `topic` is one of this file's questions.
    pub(crate) fn asks(&self, topic: Topic) -> bool {
        self.slot(topic).is_some() && (topic != Topic::Sound || self.is_workflow)
    }

    /// What to ask the search, to get an answer on `topic`.
    pub(crate) fn goal(&self, net: &Net, topic: Topic) -> Goal {
        let reachable = |goal| Question::Reachable { goal, avoiding: None };
        Goal::Ask(match topic {
            Topic::Stuck => reachable(self.stuck(net)),
            Topic::DeadlockFree => Question::DeadlockFree,
            Topic::Bounded => Question::Bounded,
            Topic::Safe => Question::Safe,
            Topic::Live => Question::Live,
            Topic::Reversible => Question::Reversible,
            Topic::Sound => Question::Sound,
            Topic::Assertion(index) => self.assertions[index].clone(),
            Topic::Bound(place) => return Goal::Bound(vec![place]),
            Topic::CanFire(transition) => reachable(Formula::Enabled(vec![transition])),
        })
    }

    /// The topic that asks `goal`, if there is one.
    pub(crate) fn topic(&self, goal: &Goal) -> Option<Topic> {
        match goal {
            Goal::Bound(places) if places.len() == 1 => Some(Topic::Bound(places[0])),
            Goal::Ask(Question::Reachable { goal: Formula::Enabled(any), avoiding: None }) if any.len() == 1 => {
                Some(Topic::CanFire(any[0]))
            }
            Goal::Ask(Question::DeadlockFree) => Some(Topic::DeadlockFree),
            Goal::Ask(Question::Bounded) => Some(Topic::Bounded),
            Goal::Ask(Question::Safe) => Some(Topic::Safe),
            Goal::Ask(Question::Live) => Some(Topic::Live),
            Goal::Ask(Question::Reversible) => Some(Topic::Reversible),
            Goal::Ask(Question::Sound) if self.is_workflow => Some(Topic::Sound),
            Goal::Ask(question) => self.assertions.iter().position(|own| own == question).map(Topic::Assertion),
            _ => None,
        }
    }

    /// Dead, with a token on a place that is no sink, and not a declared final marking.
    pub(crate) fn stuck(&self, net: &Net) -> Formula {
        let waiting = Formula::tokens(net.places().filter(|&place| !net.is_sink(place)), Relation::GreaterOrEqual, 1);
        let unfinished = self.final_markings.iter().map(|marking| Formula::exactly(marking).negated());
        Formula::And([Formula::Deadlock, waiting].into_iter().chain(unfinished).collect())
    }

    /// The index of the answer on `topic`, or `None` if the file has no such assertion or node.
    fn slot(&self, topic: Topic) -> Option<usize> {
        let first_assertion = WHOLE_NET_TOPICS.len();
        let first_place = first_assertion + self.assertions.len();
        let first_transition = first_place + self.places;
        let (first, index, count) = match topic {
            Topic::Assertion(index) => (first_assertion, index, self.assertions.len()),
            Topic::Bound(place) => (first_place, place.index(), self.places),
            Topic::CanFire(transition) => (first_transition, transition.index(), self.transitions),
            _ => return WHOLE_NET_TOPICS.iter().position(|&own| own == topic),
        };
        if index < count { Some(first + index) } else { None }
    }
}

fn is_workflow(Model { net, marking, omitted, .. }: &Model) -> bool {
    // A pruned unfolding has other sources and paths than the user's net.
    if omitted.is_some() || net.transition_count() == 0 {
        return false;
    }
    let mut marked = marking.marked();
    let (Some((start, 1)), None) = (marked.next(), marked.next()) else { return false };
    // This spares most other nets the search for paths.
    if !net.producers(start).is_empty() {
        return false;
    }
    let shape = structure::workflow_shape(net);
    shape.is_workflow() && shape.source() == Some(start)
}

/// What the search has said so far. An answer may also be that a question was left undecided.
#[derive(Clone, Default)]
pub(crate) struct Answers {
    slots: Vec<Option<Arc<Viewable>>>,
    /// Witnesses from before an edit that prove nothing now, for the search to try first.
    pub(crate) hints: Vec<Vec<TransitionId>>,
}

impl Answers {
    pub(crate) fn slot(&self, topics: &Topics, topic: Topic) -> Option<&Viewable> {
        self.slots.get(topics.slot(topic)?)?.as_deref()
    }

    pub(crate) fn get(&self, topics: &Topics, topic: Topic) -> Option<&Outcome> {
        Some(&self.slot(topics, topic)?.outcome)
    }

    /// An unknown never replaces a verdict, unless it is that the verdict is disputed.
    pub(crate) fn set(&mut self, topics: &Topics, topic: Topic, outcome: Outcome) {
        let Some(slot) = topics.slot(topic) else { return };
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, None);
        }
        let has_verdict = self.get(topics, topic).is_some_and(is_decided);
        if !has_verdict || is_decided(&outcome) || outcome == Outcome::Unknown(Reason::Disagreement) {
            self.slots[slot] = Some(Arc::new(outcome.into()));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// How many of the answers are verdicts.
    pub(crate) fn decided(&self) -> usize {
        self.slots.iter().flatten().filter(|slot| is_decided(&slot.outcome)).count()
    }
}

pub(crate) fn is_decided(answer: &Outcome) -> bool {
    answer.verdict() != Verdict::Unknown
}
