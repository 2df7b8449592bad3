//! The questions that the background search answers for a document, and their answers so far.

use std::sync::Arc;

use petri_analysis::behaviour::{Answer, Goal, Verdict};
use petri_analysis::structure;
use petri_net::{Formula, Net, PlaceId, Question, Relation, TransitionId};
use petri_syntax::{Model, Parsed};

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

const OF_THE_NET: [Topic; 7] =
    [Topic::Stuck, Topic::DeadlockFree, Topic::Bounded, Topic::Safe, Topic::Live, Topic::Reversible, Topic::Sound];

#[derive(Debug, PartialEq)]
pub(crate) struct Agenda {
    final_markings: Vec<petri_net::Marking>,
    assertions: Vec<Question>,
    places: usize,
    transitions: usize,
    /// The source holds the only token, and every node lies on a path from it to a sink.
    pub(crate) is_workflow: bool,
}

impl Agenda {
    pub(crate) fn of(parsed: &Parsed) -> Self {
        let Model { net, marking, final_markings, .. } = &parsed.model;
        // A file with errors gets no verdict on its assertions.
        let assertions = parsed.assertions.iter().filter(|_| parsed.errors.is_empty());
        let is_workflow = marking.total() == 1 && net.transition_count() > 0 && {
            let shape = structure::workflow_shape(net);
            shape.is_workflow() && shape.source().is_some_and(|source| marking[source] == 1)
        };
        Agenda {
            final_markings: final_markings.clone(),
            assertions: assertions.map(|assertion| assertion.question.clone()).collect(),
            places: net.place_count(),
            transitions: net.transition_count(),
            is_workflow,
        }
    }

    pub(crate) fn topics(&self) -> impl Iterator<Item = Topic> + '_ {
        (OF_THE_NET.into_iter().filter(|&topic| self.asks(topic)))
            .chain((0..self.assertions.len()).map(Topic::Assertion))
            .chain((0..self.places).map(|index| Topic::Bound(PlaceId::new(index))))
            .chain((0..self.transitions).map(|index| Topic::CanFire(TransitionId::new(index))))
    }

    pub(crate) fn asks(&self, topic: Topic) -> bool {
        self.slot(topic).is_some() && (topic != Topic::Sound || self.is_workflow)
    }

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

    fn slot(&self, topic: Topic) -> Option<usize> {
        let (assertions, nodes) = (OF_THE_NET.len(), OF_THE_NET.len() + self.assertions.len());
        match topic {
            Topic::Assertion(index) => (index < self.assertions.len()).then_some(assertions + index),
            Topic::Bound(place) => (place.index() < self.places).then_some(nodes + place.index()),
            Topic::CanFire(t) => (t.index() < self.transitions).then_some(nodes + self.places + t.index()),
            _ => OF_THE_NET.iter().position(|&own| own == topic),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Answers {
    slots: Vec<Option<Arc<Answer>>>,
    /// Witnesses from before an edit that prove nothing now, for the search to try first.
    pub(crate) hints: Vec<Vec<TransitionId>>,
}

impl Answers {
    pub(crate) fn get(&self, agenda: &Agenda, topic: Topic) -> Option<&Arc<Answer>> {
        self.slots.get(agenda.slot(topic)?)?.as_ref()
    }

    /// An unknown never replaces a verdict.
    pub(crate) fn set(&mut self, agenda: &Agenda, topic: Topic, answer: Arc<Answer>) {
        let Some(slot) = agenda.slot(topic) else { return };
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, None);
        }
        if answer.verdict != Verdict::Unknown || self.slots[slot].as_ref().is_none_or(|old| !is_decided(old)) {
            self.slots[slot] = Some(answer);
        }
    }

    pub(crate) fn decided(&self) -> usize {
        self.slots.iter().flatten().filter(|answer| is_decided(answer)).count()
    }
}

pub(crate) fn is_decided(answer: &Answer) -> bool {
    answer.verdict != Verdict::Unknown
}
