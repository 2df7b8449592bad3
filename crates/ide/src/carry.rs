//! Takes answers across an edit, so that a warning which still holds does not flicker. Nothing is kept on trust.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Duration;

use petri_analysis::behaviour::{self, Answer, Options, Proof, Pump, Verdict};
use petri_db::Component;
use petri_net::{PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use crate::agenda::{Answers, Topic, is_decided};
use crate::document::Document;
use crate::{Snapshot, ask};

/// Places and steps that the replays of one edit may visit.
const REPLAY_WORK: usize = 1_000_000;
/// A net of up to this size gets a glance from the portfolio, for the verdicts that no replay proves.
const SMALL_NET: usize = 10_000;
/// A test must not depend on the load of its machine.
const GLANCE: Duration = Duration::from_millis(if cfg!(test) { 5_000 } else { 5 });
const MAX_HINTS: usize = 16;

/// The answers of `earlier` that hold for `document`.
pub(crate) fn answers(earlier: &Snapshot, document: &Document) -> Answers {
    let mut answers = Answers::default();
    if earlier.known.answers.decided() == 0 {
        return answers;
    }
    if document.has_same_net(earlier.document()) {
        keep_same_goals(earlier, document, &mut answers);
    } else {
        keep_unchanged_components(earlier, document, &mut answers);
    }
    let open = replay(earlier, document, &mut answers);
    if !open.is_empty() && document.parsed.model.net.size() <= SMALL_NET {
        glance(document, &open, &mut answers);
    }
    answers
}

/// Only the assertions or the final markings have changed.
fn keep_same_goals(earlier: &Snapshot, document: &Document, answers: &mut Answers) {
    let (before, net) = (&earlier.document().agenda, earlier.net());
    for topic in document.agenda.topics() {
        let goal = document.agenda.goal(net, topic);
        let asked = if topic == Topic::Stuck {
            Some(topic).filter(|_| before.goal(net, topic) == goal)
        } else {
            before.topic(&goal)
        };
        if let Some(answer) = asked.and_then(|asked| earlier.known.answers.get(before, asked)).filter(|a| is_decided(a))
        {
            answers.set(&document.agenda, topic, answer.clone());
        }
    }
}

/// A place's bound, and whether a transition can fire, depend on their component alone.
fn keep_unchanged_components(earlier: &Snapshot, document: &Document, answers: &mut Answers) {
    for new in &document.facts.components {
        let same = |old: &&Component| old.marking == new.marking && old.net == new.net;
        let Some(old) = earlier.facts().components.iter().find(same) else { continue };
        let renumbering = Renumbering {
            place: &|place| old.nodes.places.binary_search(&place).ok().map(|at| new.nodes.places[at]),
            transition: &|t| old.nodes.transitions.binary_search(&t).ok().map(|at| new.nodes.transitions[at]),
        };
        let bounds = old.nodes.places.iter().map(|&place| Topic::Bound(place));
        for topic in bounds.chain(old.nodes.transitions.iter().map(|&transition| Topic::CanFire(transition))) {
            let answer = earlier.answer_on(topic).filter(|answer| is_decided(answer));
            if let Some((topic, answer)) = renumbering.topic(topic).zip(answer.and_then(|a| renumbering.answer(a))) {
                answers.set(&document.agenda, topic, Arc::new(answer));
            }
        }
    }
}

/// Checks the evidence behind each finding on the new net. Gives the topics that this leaves open.
fn replay(earlier: &Snapshot, document: &Document, answers: &mut Answers) -> Vec<Topic> {
    let (model, agenda, old) = (&document.parsed.model, &document.agenda, &earlier.model().names);
    let (places, transitions) = (NameIndex::of(&model.names.places), NameIndex::of(&model.names.transitions));
    let renumbering = Renumbering {
        place: &|place| places.find(&old.places, place.index()).map(PlaceId::new),
        transition: &|transition| transitions.find(&old.transitions, transition.index()).map(TransitionId::new),
    };
    let (mut open, mut work) = (Vec::new(), 0);
    for asked in earlier.document().agenda.topics() {
        let Some(answer) = earlier.answer_on(asked).filter(|answer| is_shown(earlier, asked, answer)) else { continue };
        let Some(topic) = renumbering.topic(asked).filter(|&topic| agenda.asks(topic)) else { continue };
        if answers.get(agenda, topic).is_some() {
            continue;
        }
        work += model.net.place_count() + answer.trace.as_ref().map_or(0, Vec::len);
        if work > REPLAY_WORK {
            break;
        }
        let answer = renumbering.answer(answer);
        let goal = agenda.goal(&model.net, topic);
        match answer.as_ref().and_then(|answer| behaviour::recheck(&model.net, &model.marking, &goal, answer)) {
            Some(answer) => answers.set(agenda, topic, Arc::new(answer)),
            None => {
                open.push(topic);
                answers.hints.extend(answer.and_then(|answer| answer.trace).filter(|trace| !trace.is_empty()));
            }
        }
    }
    answers.hints.truncate(MAX_HINTS);
    open
}

/// Whether an answer may stand behind a finding, or behind the mark of an assertion.
fn is_shown(earlier: &Snapshot, topic: Topic, answer: &Answer) -> bool {
    match topic {
        Topic::Stuck => answer.verdict == Verdict::Yes,
        Topic::Assertion(_) => is_decided(answer),
        Topic::CanFire(transition) if earlier.facts().is_starved(transition) => false,
        Topic::Live | Topic::Reversible | Topic::Safe => {
            let shown = |finding: &crate::Finding| finding.topic == Some(topic);
            answer.verdict == Verdict::No && earlier.findings().iter().any(shown)
        }
        Topic::Sound | Topic::Bound(_) | Topic::CanFire(_) => answer.verdict == Verdict::No,
        Topic::DeadlockFree | Topic::Bounded => false,
    }
}

fn glance(document: &Document, topics: &[Topic], answers: &mut Answers) {
    let (model, agenda) = (&document.parsed.model, &document.agenda);
    // What explains another finding is asked with it, or the other would show alone for a moment.
    let live = topics.contains(&Topic::Reversible).then_some(Topic::Live);
    let causes = [Topic::Stuck, Topic::Sound].into_iter().chain(live);
    let causes = causes.filter(|&cause| agenda.asks(cause) && answers.get(agenda, cause).is_none());
    let topics: Vec<_> = causes.filter(|cause| !topics.contains(cause)).chain(topics.iter().copied()).collect();
    let goals: Vec<_> = topics.iter().map(|&topic| agenda.goal(&model.net, topic)).collect();
    let options = Options { hints: answers.hints.clone(), ..Options::within(GLANCE) };
    for (topic, answer) in topics.into_iter().zip(ask::decide_model(model, &goals, &options, &|_, _| ())) {
        if is_decided(&answer) {
            answers.set(agenda, topic, Arc::new(answer));
        }
    }
}

/// Finds old nodes among the new ones. Most keep their index, so the map is seldom built.
struct NameIndex<'a> {
    names: &'a [String],
    map: OnceCell<FxHashMap<&'a str, usize>>,
}

impl<'a> NameIndex<'a> {
    fn of(names: &'a [String]) -> Self {
        NameIndex { names, map: OnceCell::new() }
    }

    fn find(&self, old: &[String], index: usize) -> Option<usize> {
        if self.names.get(index) == Some(&old[index]) {
            return Some(index);
        }
        let map = self.map.get_or_init(|| self.names.iter().map(String::as_str).zip(0..).collect());
        map.get(old[index].as_str()).copied()
    }
}

/// From the ids before an edit to those after it.
struct Renumbering<'a> {
    place: &'a dyn Fn(PlaceId) -> Option<PlaceId>,
    transition: &'a dyn Fn(TransitionId) -> Option<TransitionId>,
}

impl Renumbering<'_> {
    fn topic(&self, topic: Topic) -> Option<Topic> {
        match topic {
            Topic::Bound(place) => (self.place)(place).map(Topic::Bound),
            Topic::CanFire(transition) => (self.transition)(transition).map(Topic::CanFire),
            other => Some(other),
        }
    }

    /// `None` where a node of the evidence is gone.
    fn answer(&self, answer: &Answer) -> Option<Answer> {
        let steps = |steps: &[TransitionId]| steps.iter().map(|&step| (self.transition)(step)).collect::<Option<_>>();
        let pump = |pump: &Pump| Some(Pump { approach: steps(&pump.approach)?, cycle: steps(&pump.cycle)? });
        Some(Answer {
            trace: if_present(answer.trace.as_deref(), steps)?,
            cycle: if_present(answer.cycle.as_deref(), steps)?,
            pumps: answer.pumps.iter().map(pump).collect::<Option<_>>()?,
            place: if_present(answer.place, self.place)?,
            transition: if_present(answer.transition, self.transition)?,
            proofs: answer.proofs.iter().map(|proof| self.proof(proof)).collect::<Option<_>>()?,
            value: answer.value.clone(),
            ..Answer::new(answer.verdict, answer.method)
        })
    }

    fn proof(&self, proof: &Proof) -> Option<Proof> {
        let places = |places: &[PlaceId]| places.iter().map(|&place| (self.place)(place)).collect::<Option<_>>();
        Some(match proof {
            Proof::Invariant { weights, total, exact } => {
                let weights = weights.iter().map(|&(place, weight)| Some(((self.place)(place)?, weight)));
                Proof::Invariant { weights: weights.collect::<Option<_>>()?, total: *total, exact: *exact }
            }
            Proof::MarkedTrap(trap) => Proof::MarkedTrap(places(trap)?),
            Proof::EmptySiphon(siphon) => Proof::EmptySiphon(places(siphon)?),
        })
    }
}

/// `None` only where there is a value and `map` fails on it.
fn if_present<T, U>(value: Option<T>, map: impl Fn(T) -> Option<U>) -> Option<Option<U>> {
    value.map_or(Some(None), |value| map(value).map(Some))
}
