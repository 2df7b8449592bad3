//! A net that the reduction rules can rewrite in place.
//!
//! Nodes keep their numbers: a transition that is removed leaves an empty slot, and a place only loses its arcs. The
//! rules reason about input and output arcs alone. A place on which more tokens can do harm is *special*, and its arcs
//! are kept apart from theirs.

use petri_kernel::merged;
use petri_net::{ArcKind, Capacity, MAX_TOKENS, Marking, Net, PlaceId, Table, Tokens, TransitionId};

use super::Keep;
use super::expansions::{Expansion, Expansions};
use super::labels::Labels;

/// Fusions may make the graph so many times as large as the user's net, and so much larger again. A larger value lets
/// them remove more places, at the cost of more transitions.
const MOST_GROWTH: usize = 2;
const GROWTH_ALLOWANCE: usize = 100;

/// Places with their weights, sorted by place.
pub(super) type Arcs = Vec<(PlaceId, Tokens)>;

/// A read arc is a self-loop here.
#[derive(Clone, Default)]
pub(super) struct Transition {
    pub(super) pre: Arcs,
    pub(super) post: Arcs,
    /// The arcs to special places. No rule touches a transition that has some, unless it is dead.
    pub(super) special: Vec<(ArcKind, PlaceId, Tokens)>,
    pub(super) expansion: Expansion,
    /// The groups of a liveness query that it is a member of.
    pub(super) labels: Vec<u32>,
    /// False once it is removed. This has nothing to do with liveness.
    pub(super) alive: bool,
}

/// A place that loses all its arcs keeps `tokens` for ever, as far as any query can tell.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub(super) tokens: Tokens,
    /// It has a capacity, an inhibitor or reset arc, or a read arc that is too heavy to become a self-loop.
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
    pub(super) expansions: Expansions,
    /// What has been fired from the user's initial marking to get the present one.
    pub(super) prefix: Vec<(Expansion, u64)>,
    pub(super) labels: Labels,
    /// For each place, the sums that the queries want high, with its weight in each.
    pub(super) observers: Table<(u32, i64)>,
    /// Rises with every change, so that the caller of a rule can tell whether it has applied.
    pub(super) changes: usize,
    /// Whether the rule for exclusive inputs has had its one try.
    pub(super) pairs_tried: bool,
    size: usize,
    /// Fusions may raise the size up to this number.
    most_size: usize,
}

/// The weight of the place, or 0 if it has no arc.
pub(super) fn weight(arcs: &[(PlaceId, Tokens)], place: PlaceId) -> Tokens {
    arcs.binary_search_by_key(&place, |&(p, _)| p).map_or(0, |at| arcs[at].1)
}

/// `first` plus `times` times `second`, without the place `except`. `None` where a weight grows too large.
pub(super) fn sum(first: &Arcs, second: &Arcs, times: u64, except: Option<PlaceId>) -> Option<Arcs> {
    let mut arcs: Vec<(PlaceId, u128)> = first.iter().map(|&(p, weight)| (p, weight.into())).collect();
    arcs.extend(second.iter().map(|&(p, weight)| (p, u128::from(weight) * u128::from(times))));
    arcs.retain(|&(place, _)| Some(place) != except);
    arcs.sort_by_key(|&(place, _)| place);

    let mut totals = Vec::new();
    for same_place in arcs.chunk_by(|(one, _), (other, _)| one == other) {
        let (place, _) = same_place[0];
        let total: u128 = same_place.iter().map(|&(_, weight)| weight).sum();
        if total > MAX_TOKENS.into() {
            return None;
        }
        totals.push((place, total as Tokens));
    }
    Some(totals)
}

impl Place {
    fn new(net: &Net, initial: &Marking, place: PlaceId) -> Self {
        let capacity = net.capacity(place);
        let inhibits = !net.transitions_of(place, ArcKind::Inhibitor).is_empty();
        // A self-loop for a read arc could pass the largest weight.
        let has_heavy_read = net
            .transitions_of(place, ArcKind::Read)
            .iter()
            .any(|&(t, read)| read + net.weight(ArcKind::Output, place, t).unwrap_or(0) > MAX_TOKENS);
        let special = net.is_reset(place) || inhibits || has_heavy_read || capacity.is_some();
        Place { tokens: initial[place], special, capacity, ..Place::default() }
    }
}

impl Transition {
    fn new(net: &Net, places: &[Place], transition: TransitionId) -> Self {
        let is_special = |place: PlaceId| places[place.index()].special;
        let plain = |kind| net.places_of(transition, kind).iter().copied().filter(|&(p, _)| !is_special(p)).collect();
        let mut pre: Arcs = plain(ArcKind::Input);
        let mut post: Arcs = plain(ArcKind::Output);

        // Of the tokens under a read arc, only those that the transition does not also take come back.
        let mut loops: Arcs = plain(ArcKind::Read);
        if !loops.is_empty() {
            for (place, read) in &mut loops {
                *read = read.saturating_sub(weight(&pre, *place));
            }
            loops.retain(|&(_, extra)| extra > 0);
            // These sums fit, since a place with a heavier read arc is special.
            pre = sum(&pre, &loops, 1, None).unwrap_or_default();
            post = sum(&post, &loops, 1, None).unwrap_or_default();
        }

        let special = net.arcs_of(transition).filter(|arc| is_special(arc.place));
        let special = special.map(|arc| (arc.kind, arc.place, arc.weight)).collect();
        Transition { pre, post, special, expansion: transition.into(), ..Transition::default() }
    }

    pub(super) fn size(&self) -> usize {
        1 + self.pre.len() + self.post.len() + self.special.len()
    }

    pub(super) fn change(&self, place: PlaceId) -> i64 {
        weight(&self.post, place) as i64 - weight(&self.pre, place) as i64
    }

    pub(super) fn effect(&self) -> Vec<(PlaceId, i64)> {
        let taken = self.pre.iter().map(|&(place, weight)| (place, -(weight as i64)));
        let given = self.post.iter().map(|&(place, weight)| (place, weight as i64));
        merged(taken.chain(given))
    }
}

impl Graph {
    pub(super) fn new(net: &Net, initial: &Marking, keep: Keep) -> Self {
        let mut graph = Graph {
            keep,
            places: net.places().map(|place| Place::new(net, initial, place)).collect(),
            transitions: Vec::with_capacity(net.transition_count()),
            expansions: Expansions::new(net.transition_count()),
            prefix: Vec::new(),
            labels: Labels::default(),
            observers: Table::default(),
            changes: 0,
            pairs_tried: false,
            size: 0,
            most_size: MOST_GROWTH * net.size() + GROWTH_ALLOWANCE,
        };
        for transition in net.transitions() {
            graph.add(Transition::new(net, &graph.places, transition));
        }
        graph
    }

    /// The number of transitions and arcs.
    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn has_room_for(&self, growth: usize) -> bool {
        self.size + growth <= self.most_size
    }

    /// The places that are not special, and may still have arcs.
    pub(super) fn plain_places(&self) -> Vec<PlaceId> {
        let has_arcs = |place: &Place| !place.consumers.is_empty() || !place.producers.is_empty();
        (0..self.places.len()).filter(|&p| has_arcs(&self.places[p])).map(PlaceId::new).collect()
    }

    /// The transitions that have not been removed, each with its number.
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
        let place = &mut self.places[place.index()];
        place.consumers.retain(|&t| self.transitions[t as usize].alive);
        place.producers.retain(|&t| self.transitions[t as usize].alive);
        place.consumers.len() + place.producers.len()
    }

    pub(super) fn add(&mut self, mut transition: Transition) {
        let id = self.transitions.len() as u32;
        for &(place, _) in &transition.pre {
            self.places[place.index()].consumers.push(id);
        }
        for &(place, _) in &transition.post {
            self.places[place.index()].producers.push(id);
        }
        self.labels.add_carrier(&mut transition.labels);
        self.size += transition.size();
        self.changes += 1;
        self.transitions.push(Transition { alive: true, ..transition });
    }

    pub(super) fn remove(&mut self, id: u32) -> Transition {
        let transition = std::mem::take(&mut self.transitions[id as usize]);
        self.labels.remove_carrier(&transition.labels);
        if transition.alive {
            self.size -= transition.size();
        }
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

        // A place whose lists are empty now is one of those to detach.
        for id in touched {
            let transition = &mut self.transitions[id as usize];
            let before = transition.size();
            transition.pre.retain(|(place, _)| !self.places[place.index()].consumers.is_empty());
            transition.post.retain(|(place, _)| !self.places[place.index()].producers.is_empty());
            self.size -= before - transition.size();
            self.changes += before - transition.size();
        }
    }
}
