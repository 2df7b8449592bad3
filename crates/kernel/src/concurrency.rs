//! Checks a concurrency relation: the places that may be marked, and the pairs of places that may be marked together.
//!
//! The relation stands for the markings in which each token lies on a markable place, and any two tokens lie on
//! related places. A place is related to itself if it may hold two tokens. This set must hold the start. No firing
//! leaves it if, for each transition whose needs fit the relation, what the transition leaves behind fits too, both
//! among itself and beside each token that could lie beside all that it needs.
//!
//! The tokens under a read arc count as taken and given back. Inhibitor arcs and capacities only take firings away.
//! A reset is counted by what it leaves at least, since that is exactly what it leaves.

use petri_net::{ArcKind, Net, PlaceId, Tokens, TransitionId};

use crate::condition::TokenRange;
use crate::rejection::require;
use crate::{Check, Checker, Condition, Meter, SparseMarking, Verified};

/// A set of places: place `p` is bit `p % usize::BITS` of word `p / usize::BITS`.
#[derive(Clone, Debug)]
pub struct PlaceSet(pub Vec<usize>);

const WORD: usize = usize::BITS as usize;

impl PlaceSet {
    fn contains(&self, place: PlaceId) -> bool {
        (self.0[place.index() / WORD] >> (place.index() % WORD)) & 1 == 1
    }

    fn intersect(&mut self, other: &PlaceSet) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word &= other;
        }
    }

    fn is_subset(&self, other: &PlaceSet) -> bool {
        self.0.iter().zip(&other.0).all(|(word, other)| word & !other == 0)
    }
}

/// A concurrency relation that has been verified.
#[derive(Debug)]
pub struct Relation {
    markable: PlaceSet,
    /// For each place, those that may be marked together with it.
    rows: Vec<PlaceSet>,
    /// For each transition, whether its needs fit the relation.
    fireable: Vec<bool>,
}

impl Checker<'_> {
    /// Verifies and keeps the relation in which `rows[p]` holds the places that may be marked together with `p`.
    pub fn admit_relation(&self, markable: PlaceSet, rows: Vec<PlaceSet>, meter: &dyn Meter) -> Check<Verified> {
        let net = self.net;
        let words = net.place_count().div_ceil(WORD);
        let fits = rows.len() == net.place_count() && rows.iter().chain([&markable]).all(|row| row.0.len() == words);
        require(fits, "a relation is of another size than the net")?;

        let mut relation = Relation { markable, rows, fireable: Vec::new() };
        require(relation.is_symmetric(meter)?, "a relation is not symmetric")?;
        let start: Vec<_> = self.start.marked().collect();
        require(relation.holds(&start, meter)?, "a relation lacks the initial marking")?;
        for transition in net.transitions() {
            let fires = self.keeps_relation(&relation, transition, meter)?;
            relation.fireable.push(fires);
        }
        _ = self.relation.set(relation);
        Ok(Verified(()))
    }

    /// Says whether the transition can fire within the relation. It is rejected if it can leave it.
    fn keeps_relation(&self, relation: &Relation, transition: TransitionId, meter: &dyn Meter) -> Check<bool> {
        let counted = |kinds: [ArcKind; 2], count: &dyn Fn(PlaceId) -> Tokens| {
            let arcs = kinds.iter().flat_map(|&kind| self.net.places_of(transition, kind));
            let mut tokens: Vec<_> = arcs.map(|&(place, _)| (place, count(place))).collect();
            tokens.sort_unstable();
            tokens.dedup();
            tokens.retain(|&(_, count)| count > 0);
            tokens
        };
        let needed = counted([ArcKind::Input, ArcKind::Read], &|place| self.least_before(transition, place));
        if !relation.holds(&needed, meter)? {
            return Ok(false);
        }
        let left = counted([ArcKind::Output, ArcKind::Read], &|place| self.least_after(transition, place));
        meter.spend((needed.len() + left.len() + 1) * relation.markable.0.len())?;

        // The places that may hold further tokens when the transition fires.
        let mut bystanders = relation.markable.clone();
        for (place, _) in &needed {
            bystanders.intersect(&relation.rows[place.index()]);
        }
        let fits_beside = left.iter().all(|(place, _)| bystanders.is_subset(&relation.rows[place.index()]));
        require(fits_beside && relation.holds(&left, meter)?, "a firing leaves a relation")?;
        Ok(true)
    }
}

impl Relation {
    pub fn may_fire(&self, transition: TransitionId) -> bool {
        self.fireable[transition.index()]
    }

    pub fn may_meet(&self, one: PlaceId, other: PlaceId) -> bool {
        self.rows[one.index()].contains(other)
    }

    /// The bound of a place that never holds two tokens.
    pub fn bound(&self, place: PlaceId) -> Option<Tokens> {
        match (self.markable.contains(place), self.may_meet(place, place)) {
            (false, _) => Some(0),
            (true, false) => Some(1),
            (true, true) => None,
        }
    }

    /// Whether no marking of the relation satisfies `goal`, as far as its bounds and its pairs tell.
    pub fn excludes(&self, net: &Net, goal: &Condition) -> bool {
        match goal {
            Condition::Deadlock => false,
            Condition::AtLeast(_) => !goal.may_hold(net, &|place| TokenRange { least: 0, most: self.bound(place) }),
            Condition::Any(parts) => parts.iter().all(|part| self.excludes(net, part)),
            Condition::All(parts) => {
                self.marks_unrelated_places(parts) || parts.iter().any(|part| self.excludes(net, part))
            }
        }
    }

    /// Whether two of the conditions ask for tokens on places that are not related.
    fn marks_unrelated_places(&self, conditions: &[Condition]) -> bool {
        let mut marked = Vec::new();
        for condition in conditions {
            if let Condition::AtLeast(inequality) = condition
                && let [(place, 1)] = inequality.terms[..]
                && inequality.constant > 0
            {
                if marked.iter().any(|&other| other != place && !self.may_meet(other, place)) {
                    return true;
                }
                marked.push(place);
            }
        }
        false
    }

    /// Compares each square of one word's width with its mirror image, as that keeps to the cache.
    fn is_symmetric(&self, meter: &dyn Meter) -> Check<bool> {
        let square = |down: usize, across: usize| -> [usize; WORD] {
            std::array::from_fn(|row| self.rows.get(down * WORD + row).map_or(0, |row| row.0[across]))
        };
        for down in 0..self.markable.0.len() {
            for across in 0..=down {
                meter.spend(WORD * WORD / 8)?;
                let (rows, mirror) = (square(down, across), square(across, down));
                let column = |at: usize| (0..WORD).map(|row| ((mirror[row] >> at) & 1) << row).sum::<usize>();
                if (0..WORD).any(|at| rows[at] != column(at)) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether the marking is one of the relation's.
    fn holds(&self, marking: &SparseMarking, meter: &dyn Meter) -> Check<bool> {
        for (at, &(place, tokens)) in marking.iter().enumerate() {
            meter.spend(at + 1)?;
            let meets_earlier = marking[..at].iter().all(|&(other, _)| self.may_meet(place, other));
            if !meets_earlier || self.bound(place).is_some_and(|bound| bound < tokens) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
