//! Which two tokens may ever be on the net together: Kovalyov's concurrency relation, known in planning as h².
//!
//! The least relation that holds the pairs of the initial marking, and is closed under firing a transition whose needs
//! are pairwise in it, beside any token that is related to all of them. Every reachable marking has only such pairs.
//! Inhibitor arcs, capacities and resets only take markings or tokens away, so they are left out.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petri_net::{ArcKind, Net, PlaceId, Table, Tokens};

use super::condition::Condition;
use crate::{Budget, Exhausted};

/// The relation takes a bit for each pair.
const MOST_PLACES: usize = 12_000;

/// A place is related to itself if it may hold two tokens.
#[derive(Default)]
pub(crate) struct Pairs {
    markable: FixedBitSet,
    rows: Vec<FixedBitSet>,
    fireable: Vec<bool>,
}

impl Pairs {
    pub(crate) fn may_fire(&self, transition: usize) -> bool {
        self.fireable[transition]
    }

    pub(crate) fn may_meet(&self, one: PlaceId, other: PlaceId) -> bool {
        self.rows[one.index()].contains(other.index())
    }

    pub(crate) fn limit(&self, place: PlaceId) -> Option<Tokens> {
        (!self.may_meet(place, place)).then(|| self.markable.contains(place.index()).into())
    }

    /// Whether the relation alone shows that no reachable marking satisfies `condition`.
    pub(crate) fn refutes(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Deadlock => false,
            Condition::AtLeast(at_least) => {
                let positive = at_least.terms.iter().filter(|term| term.1 > 0);
                let most = positive
                    .map(|&(p, weight)| Some(i128::from(self.limit(p)?) * i128::from(weight)))
                    .sum::<Option<i128>>();
                most.is_some_and(|most| most < at_least.constant)
            }
            Condition::Any(parts) => parts.iter().all(|part| self.refutes(part)),
            Condition::All(parts) => {
                let marked = |part: &Condition| match part {
                    Condition::AtLeast(at_least) if at_least.terms.len() == 1 && at_least.constant > 0 => {
                        Some(at_least.terms[0].0)
                    }
                    _ => None,
                };
                let places: Vec<_> = parts.iter().filter_map(marked).collect();
                let meets_earlier = |(at, &place): (usize, &PlaceId)| {
                    places[..at].iter().all(|&p| p == place || self.may_meet(p, place))
                };
                !places.iter().enumerate().all(meets_earlier) || parts.iter().any(|part| self.refutes(part))
            }
        }
    }
}

/// The computation of [`Pairs`], which can be resumed.
pub(crate) struct Closure {
    pairs: Pairs,
    /// What each transition needs, and the least that it leaves.
    pre: Table<(PlaceId, Tokens)>,
    post: Table<(PlaceId, Tokens)>,
    needers: Table<u32>,
    sources: Vec<u32>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// The places whose rows have grown since their needers were last queued.
    grown: FixedBitSet,
}

impl Closure {
    pub(crate) fn of(net: &Net, tokens: &[Tokens]) -> Option<Closure> {
        let (mut pre, mut post) = (Table::default(), Table::default());
        for t in net.transitions() {
            let reads = net.places_of(t, ArcKind::Read).iter();
            let extra = reads.map(|&(p, read)| (p, read.saturating_sub(net.weight(ArcKind::Input, p, t).unwrap_or(0))));
            let extra = extra.filter(|&(_, extra)| extra > 0);
            pre.push_row(net.inputs(t).iter().copied().chain(extra.clone()));
            post.push_row(net.outputs(t).iter().copied().chain(extra));
        }
        Closure::new(tokens, pre, post)
    }

    /// A place may stand twice in a row of `pre` or `post`. `None` where there are too many places.
    pub(crate) fn new(
        tokens: &[Tokens],
        pre: Table<(PlaceId, Tokens)>,
        post: Table<(PlaceId, Tokens)>,
    ) -> Option<Closure> {
        let (places, transitions) = (tokens.len(), pre.row_count());
        (places <= MOST_PLACES).then_some(())?;
        let empty = FixedBitSet::with_capacity(places);
        let mut pairs =
            Pairs { markable: empty.clone(), rows: vec![empty.clone(); places], fireable: vec![false; transitions] };
        pairs.markable.extend((0..places).filter(|&place| tokens[place] > 0));
        for place in pairs.markable.ones() {
            pairs.rows[place].union_with(&pairs.markable);
            pairs.rows[place].set(place, tokens[place] > 1);
        }
        let needs = (0..transitions).flat_map(|t| pre[t].iter().map(move |&(place, _)| (place.index(), t as u32)));
        let (needers, all) = (Table::grouped(places, needs), 0..transitions as u32);
        let sources = all.clone().filter(|&t| pre[t as usize].is_empty()).collect();
        Some(Closure {
            pairs,
            pre,
            post,
            needers,
            sources,
            queue: all.collect(),
            queued: vec![true; transitions],
            grown: empty,
        })
    }

    /// Gives the relation once, when it is closed.
    pub(crate) fn close(&mut self, budget: &Budget) -> Result<Pairs, Exhausted> {
        let mut beside = FixedBitSet::new();
        loop {
            while let Some(transition) = self.queue.pop_front() {
                self.queued[transition as usize] = false;
                budget.spend(self.fire(transition as usize, &mut beside))?;
            }
            if self.grown.is_clear() {
                return Ok(std::mem::take(&mut self.pairs));
            }
            let woken = self.grown.ones().flat_map(|place| &self.needers[place]).chain(&self.sources);
            self.queue.extend(woken.filter(|&&t| !std::mem::replace(&mut self.queued[t as usize], true)));
            self.grown.clear();
        }
    }

    /// Gives the work.
    fn fire(&mut self, transition: usize, beside: &mut FixedBitSet) -> usize {
        let (pairs, pre, post) = (&mut self.pairs, &self.pre[transition], &self.post[transition]);
        let holds = |pairs: &Pairs, arcs: &[(PlaceId, Tokens)], at: usize| {
            let (place, weight) = arcs[at];
            pairs.markable.contains(place.index())
                && (weight < 2 || pairs.may_meet(place, place))
                && arcs[..at].iter().all(|&(other, _)| pairs.may_meet(place, other))
        };
        let first = !pairs.fireable[transition];
        if first && let Some(failing) = (0..pre.len()).position(|at| !holds(pairs, pre, at)) {
            return 4 + failing * failing;
        }
        pairs.fireable[transition] = true;
        beside.clone_from(&pairs.markable);
        pre.iter().for_each(|&(place, _)| beside.intersect_with(&pairs.rows[place.index()]));
        let (mut work, mut new) = (10 + (pre.len() + post.len()) * (1 + beside.len() / 128), Vec::new());
        for (at, &(place, weight)) in post.iter().enumerate() {
            new.extend(beside.difference(&pairs.rows[place.index()]));
            if first {
                new.extend(post[..at].iter().map(|arc| arc.0.index()).chain((weight > 1).then_some(place.index())));
                pairs.markable.insert(place.index());
            }
            if first || !new.is_empty() {
                self.grown.insert(place.index());
            }
            work += 3 * new.len();
            for other in new.drain(..) {
                pairs.rows[place.index()].insert(other);
                pairs.rows[other].insert(place.index());
                self.grown.insert(other);
            }
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{NaiveGraph, Shape, random_net};

    use super::*;

    #[test]
    fn every_reachable_pair_is_in_the_relation() {
        let mut apart = 0;
        for seed in 0..1500 {
            let (net, initial) = random_net(seed, Shape::of(seed));
            let Some(graph) = NaiveGraph::explore(&net, &initial, 200) else { continue };
            let pairs = Closure::of(&net, initial.counts()).unwrap().close(&Budget::unlimited()).unwrap();
            assert!(net.transitions().all(|t| pairs.may_fire(t.index()) || graph.is_dead(t)), "seed {seed}");
            for (p, q) in
                net.places().flat_map(|p| net.places().map(move |q| (p, q))).filter(|&(p, q)| !pairs.may_meet(p, q))
            {
                assert!(graph.markings.iter().all(|m| m[p] == 0 || m[q] == u64::from(p == q)), "seed {seed}");
                apart += 1;
            }
        }
        assert!(apart > 1000);
    }
}
