//! A net that can be rewritten in place.

use petri_net::{ArcKind, Capacity, MAX_TOKENS, Marking, Net, PlaceId, Table, Tokens};
use rustc_hash::FxHashSet;

use super::Keep;
use super::labels::Labels;
use super::recipes::{Recipe, Recipes};
use crate::behaviour::condition::merged;
use crate::behaviour::query::Query;

/// Sorted by place.
pub(super) type Arcs = Vec<(PlaceId, Tokens)>;

/// A read arc is a self-loop here.
#[derive(Clone, Default)]
pub(super) struct Transition {
    pub(super) pre: Arcs,
    pub(super) post: Arcs,
    /// The arcs to special places. No rule touches a transition that has some, unless it is dead.
    pub(super) special: Vec<(ArcKind, PlaceId, Tokens)>,
    pub(super) recipe: Recipe,
    pub(super) labels: Vec<u32>,
    pub(super) alive: bool,
}

/// A place that loses all its arcs keeps `tokens` for ever, as far as any query can tell.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub(super) tokens: Tokens,
    /// It has a capacity, or an inhibitor or reset arc.
    pub(super) special: bool,
    pub(super) capacity: Option<Capacity>,
    /// These two may list removed transitions.
    consumers: Vec<u32>,
    producers: Vec<u32>,
}

#[derive(Clone)]
pub(super) struct Graph {
    pub(super) keep: Keep,
    pub(super) places: Vec<Place>,
    pub(super) transitions: Vec<Transition>,
    pub(super) recipes: Recipes,
    /// What has been fired from the user's initial marking to get the present one.
    pub(super) prefix: Vec<(Recipe, u64)>,
    pub(super) labels: Labels,
    /// For each place, the sums that the queries want high, with its weight in each.
    observers: Table<(u32, i64)>,
    pub(super) changes: usize,
    pub(super) pairs_tried: bool,
    arcs: usize,
    /// Fusions may add arcs up to this number.
    most_arcs: usize,
}

pub(super) fn weight(arcs: &[(PlaceId, Tokens)], place: PlaceId) -> Tokens {
    arcs.binary_search_by_key(&place, |&(p, _)| p).map_or(0, |at| arcs[at].1)
}

/// `first` and `times` times `second`, without `except`. `None` where a weight grows too large.
pub(super) fn sum(first: &Arcs, second: &Arcs, times: u64, except: PlaceId) -> Option<Arcs> {
    let mut arcs: Vec<(PlaceId, u128)> = first.iter().map(|&(p, w)| (p, w.into())).collect();
    arcs.extend(second.iter().map(|&(p, w)| (p, u128::from(w) * u128::from(times))));
    arcs.retain(|&(place, _)| place != except);
    arcs.sort_by_key(|&(place, _)| place);
    let total = |same: &[(PlaceId, u128)]| Tokens::try_from(same.iter().map(|arc| arc.1).sum::<u128>()).ok();
    arcs.chunk_by(|a, b| a.0 == b.0).map(|same| Some((same[0].0, total(same).filter(|&w| w <= MAX_TOKENS)?))).collect()
}

impl Transition {
    pub(super) fn size(&self) -> usize {
        1 + self.pre.len() + self.post.len() + self.special.len()
    }

    pub(super) fn change(&self, place: PlaceId) -> i64 {
        weight(&self.post, place) as i64 - weight(&self.pre, place) as i64
    }

    pub(super) fn effect(&self) -> Vec<(PlaceId, i64)> {
        merged(self.pre.iter().map(|&(p, w)| (p, -(w as i64))).chain(self.post.iter().map(|&(p, w)| (p, w as i64))))
    }
}

impl Graph {
    pub(super) fn new(net: &Net, initial: &Marking, keep: Keep) -> Self {
        let place = |p: PlaceId| {
            let tested = net.is_reset(p) || !net.transitions_of(p, ArcKind::Inhibitor).is_empty();
            let capacity = net.capacity(p);
            // A self-loop for a read arc could pass the largest weight.
            let heavy = net
                .transitions_of(p, ArcKind::Read)
                .iter()
                .any(|&(t, read)| read + net.weight(ArcKind::Output, p, t).unwrap_or(0) > MAX_TOKENS);
            Place { tokens: initial[p], special: tested || heavy || capacity.is_some(), capacity, ..Place::default() }
        };
        let mut graph = Graph {
            keep,
            places: net.places().map(place).collect(),
            transitions: Vec::with_capacity(net.transition_count()),
            recipes: Recipes::new(net.transition_count()),
            prefix: Vec::new(),
            labels: Labels::default(),
            observers: Table::default(),
            changes: 0,
            pairs_tried: false,
            arcs: 0,
            most_arcs: 2 * net.size() + 100,
        };
        for t in net.transitions() {
            let is_special = |place: PlaceId| graph.places[place.index()].special;
            let plain =
                |kind| net.places_of(t, kind).iter().copied().filter(|&(p, _)| !is_special(p)).collect::<Arcs>();
            let (mut pre, mut post) = (plain(ArcKind::Input), plain(ArcKind::Output));
            let mut loops = plain(ArcKind::Read);
            if !loops.is_empty() {
                loops.iter_mut().for_each(|(place, read)| *read = read.saturating_sub(weight(&pre, *place)));
                loops.retain(|&(_, extra)| extra > 0);
                let looped = |arcs: &Arcs| sum(arcs, &loops, 1, PlaceId(u32::MAX)).unwrap_or_default();
                (pre, post) = (looped(&pre), looped(&post));
            }
            let special =
                net.arcs_of(t).filter(|arc| is_special(arc.place)).map(|arc| (arc.kind, arc.place, arc.weight));
            graph.add(Transition { pre, post, special: special.collect(), recipe: t.into(), ..Transition::default() });
        }
        graph
    }

    /// Transitions and arcs.
    pub(super) fn size(&self) -> usize {
        self.arcs
    }

    pub(super) fn has_room_for(&self, arcs: usize) -> bool {
        self.arcs + arcs <= self.most_arcs
    }

    pub(super) fn plain_places(&self) -> Vec<PlaceId> {
        let has_arcs = |place: &Place| !place.consumers.is_empty() || !place.producers.is_empty();
        (0..self.places.len()).filter(|&p| has_arcs(&self.places[p])).map(PlaceId::new).collect()
    }

    pub(super) fn alive(&self) -> impl Iterator<Item = (u32, &Transition)> {
        (0..).zip(&self.transitions).filter(|(_, transition)| transition.alive)
    }

    pub(super) fn transition(&self, id: u32) -> &Transition {
        &self.transitions[id as usize]
    }

    pub(super) fn consumers(&self, place: PlaceId) -> impl Iterator<Item = u32> + Clone {
        self.places[place.index()].consumers.iter().copied().filter(|&t| self.transition(t).alive)
    }

    pub(super) fn producers(&self, place: PlaceId) -> impl Iterator<Item = u32> + Clone {
        self.places[place.index()].producers.iter().copied().filter(|&t| self.transition(t).alive)
    }

    /// Drops removed transitions from the lists of a place, and gives the number that stay.
    pub(super) fn tidy(&mut self, place: PlaceId) -> usize {
        let (place, transitions) = (&mut self.places[place.index()], &self.transitions);
        place.consumers.retain(|&t| transitions[t as usize].alive);
        place.producers.retain(|&t| transitions[t as usize].alive);
        place.consumers.len() + place.producers.len()
    }

    pub(super) fn add(&mut self, mut transition: Transition) {
        let id = self.transitions.len() as u32;
        transition.pre.iter().for_each(|&(place, _)| self.places[place.index()].consumers.push(id));
        transition.post.iter().for_each(|&(place, _)| self.places[place.index()].producers.push(id));
        self.labels.enter(&mut transition.labels);
        self.arcs += transition.size();
        self.changes += 1;
        self.transitions.push(Transition { alive: true, ..transition });
    }

    pub(super) fn remove(&mut self, id: u32) -> Transition {
        let transition = std::mem::take(&mut self.transitions[id as usize]);
        self.labels.leave(&transition.labels);
        self.arcs -= if transition.alive { transition.size() } else { 0 };
        self.changes += 1;
        transition
    }

    /// Removes all arcs of some places.
    pub(super) fn detach(&mut self, places: &[PlaceId]) {
        let mut touched = Vec::new();
        for place in places {
            let place = &mut self.places[place.index()];
            touched.append(&mut place.consumers);
            touched.append(&mut place.producers);
        }
        touched.sort_unstable();
        touched.dedup();
        for id in touched {
            let (transition, all) = (&mut self.transitions[id as usize], &self.places);
            let before = transition.size();
            transition.pre.retain(|(place, _)| !all[place.index()].consumers.is_empty());
            transition.post.retain(|(place, _)| !all[place.index()].producers.is_empty());
            self.arcs -= before - transition.size();
            self.changes += before - transition.size();
        }
    }

    pub(super) fn observe<'q>(&mut self, queries: impl Iterator<Item = &'q Query>) {
        let (mut sums, mut owned) = (FxHashSet::<&[(PlaceId, i64)]>::default(), Vec::<Vec<_>>::new());
        for query in queries {
            match query {
                Query::Reach(goal) | Query::Home(goal) => {
                    goal.for_each_inequality(&mut |at_least| _ = sums.insert(&at_least.terms))
                }
                Query::Maximum(places) => owned.push(places.iter().map(|&place| (place, 1)).collect()),
                Query::Bounded(places) => owned.extend(places.iter().map(|&place| vec![(place, 1)])),
                _ => {}
            }
        }
        let sums: Vec<_> = sums.into_iter().chain(owned.iter().map(Vec::as_slice)).collect();
        let terms =
            sums.iter().zip(0..).flat_map(|(terms, sum)| terms.iter().map(move |&(p, w)| (p.index(), (sum, w))));
        self.observers = Table::grouped(self.places.len(), terms);
    }

    pub(super) fn is_observed(&self, place: PlaceId) -> bool {
        !self.observers[place.index()].is_empty()
    }

    /// Whether a transition without special arcs raises some observed sum, and whether it lowers some.
    pub(super) fn visibility(&self, transition: &Transition) -> (bool, bool) {
        let mut changes = Vec::new();
        for (arcs, sign) in [(&transition.pre, -1), (&transition.post, 1)] {
            for &(place, tokens) in arcs {
                let observers = self.observers[place.index()].iter();
                changes.extend(observers.map(|&(sum, weight)| (sum, sign * i128::from(weight) * i128::from(tokens))));
            }
        }
        changes.sort_unstable();
        let totals = changes.chunk_by(|a, b| a.0 == b.0).map(|same| same.iter().map(|change| change.1).sum::<i128>());
        totals.fold((false, false), |(raises, lowers), total| (raises || total > 0, lowers || total < 0))
    }
}
