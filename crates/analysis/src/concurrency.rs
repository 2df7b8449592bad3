//! Which two tokens may ever be on the net together: Kovalyov's concurrency relation, known in planning as h².
//!
//! It is the least relation on places that holds the pairs of the initial marking and is closed under this rule. A
//! transition may fire if the tokens that it needs are pairwise related. Its outputs are then related to each other,
//! and to every place that is related to all of its inputs, since a token there may lie beside the firing.
//!
//! By induction on firing sequences, every reachable marking has only related pairs. So two unrelated places are never
//! marked together, and a transition that the rule never fires is dead. The converse does not hold. Inhibitor arcs,
//! capacities and resets only take markings or tokens away, so it is sound to leave them out.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petri_kernel::PlaceSet;
use petri_net::{ArcKind, Net, PlaceId, Table, Tokens};

use crate::{Budget, Exhausted};

/// The largest net that gets a relation. A larger value serves larger nets, at a bit of memory for each pair of places.
const MOST_PLACES: usize = 12_000;

/// The concurrency relation. A place is related to itself if it may hold two tokens.
#[derive(Default)]
pub(crate) struct Pairs {
    /// The places that may hold a token.
    markable: FixedBitSet,
    /// For each place, the places that it is related to.
    rows: Vec<FixedBitSet>,
    fireable: Vec<bool>,
}

impl Pairs {
    pub(crate) fn may_fire(&self, transition: usize) -> bool {
        self.fireable[transition]
    }

    fn may_meet(&self, one: PlaceId, other: PlaceId) -> bool {
        self.rows[one.index()].contains(other.index())
    }

    /// Whether the tokens of `needs[at]` may be there, and together with those of each earlier need.
    fn may_meet_earlier(&self, needs: &[(PlaceId, Tokens)], at: usize) -> bool {
        let (place, weight) = needs[at];
        self.markable.contains(place.index())
            && (weight < 2 || self.may_meet(place, place))
            && needs[..at].iter().all(|&(other, _)| self.may_meet(place, other))
    }

    /// The places that may be marked, and for each place those that it may meet, for the kernel to check.
    pub(crate) fn into_sets(self) -> (PlaceSet, Vec<PlaceSet>) {
        let convert = |set: FixedBitSet| PlaceSet(set.as_slice().to_vec());
        (convert(self.markable), self.rows.into_iter().map(convert).collect())
    }
}

/// The computation of [`Pairs`], which can be resumed.
pub(crate) struct Closure {
    pairs: Pairs,
    /// What each transition needs, and the least that it leaves.
    pre: Table<(PlaceId, Tokens)>,
    post: Table<(PlaceId, Tokens)>,
    /// For each place, the transitions that need it.
    consumers: Table<u32>,
    /// The transitions that need nothing. They fire beside every token, so any growth concerns them.
    sources: Vec<u32>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// The places whose rows have grown since their consumers were last queued.
    grown: FixedBitSet,
}

impl Closure {
    /// The memory that the relation takes for so many places.
    pub(crate) fn bytes(places: usize) -> usize {
        places.saturating_mul(places) / 8
    }

    /// The computation for a net, with each read arc as a self-loop. `None` where there are too many places.
    pub(crate) fn of(net: &Net, tokens: &[Tokens]) -> Option<Closure> {
        let mut pre = Table::default();
        let mut post = Table::default();
        for t in net.transitions() {
            let reads = net.places_of(t, ArcKind::Read).iter();
            let extra = reads.map(|&(p, read)| (p, read.saturating_sub(net.weight(ArcKind::Input, p, t).unwrap_or(0))));
            let extra = extra.filter(|&(_, extra)| extra > 0);
            pre.push_row(net.inputs(t).iter().copied().chain(extra.clone()));
            post.push_row(net.outputs(t).iter().copied().chain(extra));
        }
        Closure::new(tokens, pre, post)
    }

    /// A place may occur twice in a row of `pre` or `post`. `None` where there are too many places.
    pub(crate) fn new(
        tokens: &[Tokens],
        pre: Table<(PlaceId, Tokens)>,
        post: Table<(PlaceId, Tokens)>,
    ) -> Option<Closure> {
        let places = tokens.len();
        let transitions = pre.row_count();
        if places > MOST_PLACES {
            return None;
        }
        let empty = FixedBitSet::with_capacity(places);
        let mut pairs =
            Pairs { markable: empty.clone(), rows: vec![empty.clone(); places], fireable: vec![false; transitions] };
        pairs.markable.extend((0..places).filter(|&place| tokens[place] > 0));
        for place in pairs.markable.ones() {
            pairs.rows[place].union_with(&pairs.markable);
            pairs.rows[place].set(place, tokens[place] > 1);
        }

        let needs = (0..transitions).flat_map(|t| pre[t].iter().map(move |&(place, _)| (place.index(), t as u32)));
        let consumers = Table::grouped(places, needs);
        let all = 0..transitions as u32;
        let sources = all.clone().filter(|&t| pre[t as usize].is_empty()).collect();
        Some(Closure {
            pairs,
            pre,
            post,
            consumers,
            sources,
            queue: all.collect(),
            queued: vec![true; transitions],
            grown: empty,
        })
    }

    /// Applies the rule until nothing grows, and hands over the relation. Call it again only after it has failed.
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

            for &transition in self.grown.ones().flat_map(|place| &self.consumers[place]).chain(&self.sources) {
                if !self.queued[transition as usize] {
                    self.queued[transition as usize] = true;
                    self.queue.push_back(transition);
                }
            }
            self.grown.clear();
        }
    }

    /// Applies the rule to one transition, and returns the work done. `beside` is scratch space.
    fn fire(&mut self, transition: usize, beside: &mut FixedBitSet) -> usize {
        let pairs = &mut self.pairs;
        let pre = &self.pre[transition];
        let post = &self.post[transition];
        let is_first_firing = !pairs.fireable[transition];
        if is_first_firing && let Some(failing) = (0..pre.len()).position(|at| !pairs.may_meet_earlier(pre, at)) {
            return 4 + failing * failing;
        }
        pairs.fireable[transition] = true;

        // The places that may hold a token which the firing leaves alone.
        beside.clone_from(&pairs.markable);
        for &(place, _) in pre {
            beside.intersect_with(&pairs.rows[place.index()]);
        }

        let mut work = 10 + (pre.len() + post.len()) * (1 + beside.len() / 128);
        let mut new = Vec::new();
        for (at, &(place, weight)) in post.iter().enumerate() {
            new.extend(beside.difference(&pairs.rows[place.index()]));
            if is_first_firing {
                new.extend(post[..at].iter().map(|(other, _)| other.index()));
                if weight > 1 {
                    new.push(place.index());
                }
                pairs.markable.insert(place.index());
            }
            if is_first_firing || !new.is_empty() {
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
