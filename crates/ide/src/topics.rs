//! The questions that the background search answers for a document, and their answers so far.
//!
//! A [`Topic`] is a short name for a question, such as "the bound of this place". [`Topics`] knows which of them one
//! version of a file asks, and turns each into a goal for the search. It also numbers them, so that [`Answers`] can be
//! a plain vector: first the questions about the whole net, then the assertions, the places and the transitions.

use std::sync::Arc;

use petri_analysis::behaviour::{Goal, Outcome, Reason, Verdict};
use petri_analysis::structure::is_isolated;
use petri_net::{Formula, PlaceId, Question, Relation, TransitionId};
use petri_syntax::{Model, ParsedFile};

use crate::ends::Ends;
use crate::released::Viewable;
use crate::workflow::Workflow;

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
    /// Whether a case of a workflow can lose all its tokens.
    Vanishes,
    Assertion(usize),
    Bound(PlaceId),
    CanFire(TransitionId),
}

const WHOLE_NET_TOPICS: [Topic; 8] = [
    Topic::Stuck,
    Topic::DeadlockFree,
    Topic::Bounded,
    Topic::Safe,
    Topic::Live,
    Topic::Reversible,
    Topic::Sound,
    Topic::Vanishes,
];

/// All the questions about one version of a file.
#[derive(Debug, PartialEq)]
pub(crate) struct Topics {
    pub(crate) ends: Ends,
    assertions: Vec<Question>,
    places: usize,
    transitions: usize,
    pub(crate) workflow: Option<Workflow>,
}

impl Topics {
    pub(crate) fn of(parsed: &ParsedFile) -> Self {
        let (net, ends) = (&parsed.model.net, Ends::of(parsed));
        // A file with errors gets no verdict on its assertions.
        let assertions = if parsed.errors.is_empty() { &parsed.assertions[..] } else { &[] };
        Topics {
            assertions: assertions.iter().map(|assertion| assertion.question.clone()).collect(),
            places: net.place_count(),
            transitions: net.transition_count(),
            workflow: Workflow::of(&parsed.model, &ends),
            ends,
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
        match topic {
            Topic::Sound => self.workflow.is_some(),
            Topic::Vanishes => self.workflow.is_some_and(|workflow| workflow.may_vanish && !workflow.is_unmarked),
            _ => self.slot(topic).is_some(),
        }
    }

    /// Whether the net is a workflow beyond doubt.
    pub(crate) fn is_workflow(&self) -> bool {
        self.workflow.is_some_and(|workflow| workflow.is_certain)
    }

    /// What to ask the search, to get an answer on `topic`.
    pub(crate) fn goal(&self, Model { net, marking, .. }: &Model, topic: Topic) -> Goal {
        Goal::Ask(match topic {
            Topic::Stuck => return can_reach(self.ends.stuck(net, marking)),
            Topic::DeadlockFree => Question::DeadlockFree,
            Topic::Bounded => Question::Bounded,
            Topic::Safe => Question::Safe,
            Topic::Live => Question::Live,
            Topic::Reversible => Question::Reversible,
            Topic::Sound => Question::Sound,
            Topic::Vanishes => {
                let places = net.places().filter(|&place| !is_isolated(net, place));
                return can_reach(Formula::tokens(places, Relation::LessOrEqual, 0));
            }
            Topic::Assertion(index) => self.assertions[index].clone(),
            Topic::Bound(place) => return Goal::Bound(vec![place]),
            Topic::CanFire(transition) => return can_reach(Formula::Enabled(vec![transition])),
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
            Goal::Ask(Question::Sound) if self.asks(Topic::Sound) => Some(Topic::Sound),
            Goal::Ask(question) => self.assertions.iter().position(|own| own == question).map(Topic::Assertion),
            _ => None,
        }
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

/// The question whether a marking that satisfies `goal` can be reached.
pub(crate) fn can_reach(goal: Formula) -> Goal {
    Goal::Ask(Question::Reachable { goal, avoiding: None })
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
