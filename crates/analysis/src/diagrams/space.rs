//! The sets of markings of one net under one order of its places, and the operations that the rest of the crate uses on
//! them.

use num_bigint::BigUint;
use petri_net::{Marking, Net, PlaceId, TransitionId};

use super::events::{Test, enabling};
use super::forest::{EMPTY, NodeRef};
use super::layers::{LayerCache, WeightedSum};
use super::levels::{Levels, Order};
use super::relations::{RelationKind, Relations};
use super::saturation::{ANYWHERE, Saturation};
use super::select::Selections;
use super::store::{DiagramStore, Stop};
use crate::Budget;

/// A set of markings of one [`Space`]. Equal sets compare equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set(pub(super) NodeRef);

impl Set {
    pub(crate) const EMPTY: Set = Set(EMPTY);

    pub(crate) fn is_empty(self) -> bool {
        self == Set::EMPTY
    }
}

/// Owns the diagrams of one net. A method that takes a net must be given the one that the space was made for. After
/// [`Stop::Paused`], call the same method again with the same arguments to go on.
pub(crate) struct Space {
    pub(super) levels: Levels,
    pub(super) store: DiagramStore,
    pub(super) tests: Relations,
    pub(super) selections: Selections,
    pub(super) layers: LayerCache,
    forward: Saturation,
    backward: Option<Saturation>,
    initial: NodeRef,
    /// The onion rings of a breadth-first search: ring `i` holds the markings within `i` firings of the initial one, on
    /// paths inside `rings_within`.
    rings: Vec<NodeRef>,
    rings_within: NodeRef,
    /// The rough number of markings of each node before `first_unmeasured`, by ordinal.
    sizes: Vec<f64>,
    first_unmeasured: NodeRef,
}

impl Space {
    pub(crate) fn new(net: &Net, initial: &Marking, order: &Order) -> Self {
        let mut levels = Levels::new(order);
        let mut store = DiagramStore::new(usize::MAX);
        Space {
            initial: store.forest.singleton(&levels.encode(initial)),
            tests: Relations::new(net, &levels, RelationKind::Test),
            forward: Saturation::new(Relations::new(net, &levels, RelationKind::Forward), &levels),
            backward: None,
            selections: Selections::default(),
            layers: LayerCache::default(),
            rings: Vec::new(),
            rings_within: EMPTY,
            sizes: Vec::new(),
            first_unmeasured: EMPTY,
            levels,
            store,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let searches = self.forward.bytes() + self.backward.as_ref().map_or(0, Saturation::bytes);
        self.store.bytes() + self.levels.bytes() + self.tests.bytes() + self.layers.bytes() + searches
    }

    pub(crate) fn limit_memory(&mut self, bytes: usize) {
        self.store.meter.memory = bytes;
    }

    pub(crate) fn initial(&self) -> Set {
        Set(self.initial)
    }

    /// All reachable markings. The other methods are for subsets of these.
    pub(crate) fn reachable(&mut self, budget: &Budget) -> Result<Set, Stop> {
        let all = self.descendants(self.initial(), None, budget)?;
        self.layers.pin(all.0);
        Ok(all)
    }

    /// Roughly how many markings a paused [`reachable`](Self::reachable) has found.
    pub(super) fn found_so_far(&mut self) -> f64 {
        self.store.forest.measure(&mut self.first_unmeasured, &mut self.sizes);
        self.forward.found().map(|node| self.sizes[self.store.forest.ordinal(node)]).sum()
    }

    /// The markings that paths from `set` lead to, if they stay inside `within`.
    pub(crate) fn descendants(&mut self, set: Set, within: Option<Set>, budget: &Budget) -> Result<Set, Stop> {
        let within = within.map_or(ANYWHERE, |within| within.0);
        self.forward.closure(&mut self.store, &mut self.levels, set.0, within, budget).map(Set)
    }

    /// The markings from which a path inside `within` leads to `set`.
    pub(crate) fn ancestors(&mut self, net: &Net, set: Set, within: Set, budget: &Budget) -> Result<Set, Stop> {
        let backward = backward(&mut self.backward, net, &self.levels);
        backward.closure(&mut self.store, &mut self.levels, set.0, within.0, budget).map(Set)
    }

    /// The markings of `within` from which one firing leads to `set`. Firings that change nothing may be left out.
    pub(crate) fn predecessors(&mut self, net: &Net, set: Set, within: Set, budget: &Budget) -> Result<Set, Stop> {
        let backward = backward(&mut self.backward, net, &self.levels);
        // Without the constraint, the steps of a fixed point find far more of each other's results in the cache.
        let all = backward.image(&mut self.store, &mut self.levels, set.0, ANYWHERE, budget)?;
        self.store.intersection(all, within.0, budget).map(Set)
    }

    pub(crate) fn intersection(&mut self, a: Set, b: Set, budget: &Budget) -> Result<Set, Stop> {
        self.store.intersection(a.0, b.0, budget).map(Set)
    }

    pub(crate) fn union(&mut self, a: Set, b: Set, budget: &Budget) -> Result<Set, Stop> {
        self.store.union(a.0, b.0, budget).map(Set)
    }

    pub(crate) fn difference(&mut self, a: Set, b: Set, budget: &Budget) -> Result<Set, Stop> {
        self.store.difference(a.0, b.0, budget).map(Set)
    }

    pub(crate) fn singleton(&mut self, marking: &Marking) -> Set {
        Set(self.store.forest.singleton(&self.levels.encode(marking)))
    }

    /// Some marking of the set, unless it is empty.
    pub(crate) fn pick(&self, set: Set) -> Option<Marking> {
        if set.is_empty() {
            return None;
        }
        Some(self.levels.decode(&self.store.forest.pick(set.0)))
    }

    /// Whether some marking of the set passes the test. Many tests of one set are cheap.
    pub(crate) fn any_passes(&mut self, set: Set, test: &Test, budget: &Budget) -> Result<bool, Stop> {
        if set.is_empty() {
            return Ok(false);
        }
        let test = self.tests.events.add_test(&self.levels, test);
        let layers = self.layers.of(&self.store.forest, set.0, self.levels.top(), budget)?;
        Ok(layers.any_passes(&self.levels, &self.tests.events, test, budget)?)
    }

    /// The greatest weighted sum of tokens in a set that is not empty.
    pub(crate) fn maximum(&mut self, set: Set, terms: &[(PlaceId, i64)], budget: &Budget) -> Result<i128, Stop> {
        let layers = self.layers.of(&self.store.forest, set.0, self.levels.top(), budget)?;
        Ok(layers.maximum(&WeightedSum::new(&self.levels, terms)?, budget)?)
    }

    /// The number of markings in a set that is not empty, and that of the firings from them.
    pub(crate) fn count(&mut self, net: &Net, set: Set, budget: &Budget) -> Result<(BigUint, BigUint), Stop> {
        let test = |transition| self.tests.events.add_test(&self.levels, &enabling(net, transition));
        let mut tests: Vec<_> = net.transitions().map(test).collect();
        tests.sort_unstable();
        let layers = self.layers.of(&self.store.forest, set.0, self.levels.top(), budget)?;

        // Each node gets three counts, and no count has more bits than the product of the sizes of the domains.
        let bits: usize = (1..=self.levels.top()).map(|at| self.levels.domain(at).len().ilog2() as usize + 1).sum();
        if layers.nodes.len().saturating_mul(3 * size_of::<BigUint>() + bits / 8) > self.store.meter.memory {
            return Err(Stop::OutOfMemory);
        }

        let mut below = layers.paths_below(budget)?;
        let firings = layers.count_passes(&self.levels, &self.tests.events, &tests, &below, budget)?;
        Ok((below.swap_remove(0), firings))
    }

    /// A shortest firing sequence from the initial marking to `goal`, on which every marking is in `within`.
    pub(crate) fn trace(
        &mut self,
        net: &Net,
        goal: Set,
        within: Set,
        budget: &Budget,
    ) -> Result<Option<Vec<TransitionId>>, Stop> {
        let Some((distance, ends)) = self.first_ring_meeting(goal.0, within.0, budget)? else { return Ok(None) };
        // The trace is built from its end: each step goes back to a predecessor in the next smaller ring.
        let mut state = self.store.forest.pick(ends);
        let mut trace = Vec::new();
        for &ring in self.rings[..distance].iter().rev() {
            budget.spend(net.size())?;
            let end = self.store.forest.singleton(&state);
            let after = self.levels.decode(&state);
            let backward = backward(&mut self.backward, net, &self.levels);
            let starts = backward.image(&mut self.store, &mut self.levels, end, ring, budget)?;
            state = self.store.forest.pick(starts);
            let before = self.levels.decode(&state);
            let leads_there = |&t: &TransitionId| net.successor(&before, t).is_ok_and(|next| next == after);
            trace.extend(net.enabled(&before).find(leads_there));
        }
        trace.reverse();
        Ok(Some(trace))
    }

    /// The index of the first ring that meets `goal`, and the markings that they share. `None` if no ring does.
    fn first_ring_meeting(
        &mut self,
        goal: NodeRef,
        within: NodeRef,
        budget: &Budget,
    ) -> Result<Option<(usize, NodeRef)>, Stop> {
        if self.rings_within != within || self.rings.is_empty() {
            self.rings = vec![self.store.intersection(self.initial, within, budget)?];
            self.rings_within = within;
        }

        let mut far = self.rings.len() - 1;
        while self.store.intersection(self.rings[far], goal, budget)? == EMPTY {
            let next = self.forward.image(&mut self.store, &mut self.levels, self.rings[far], within, budget)?;
            let ring = self.store.union(self.rings[far], next, budget)?;
            if ring == self.rings[far] {
                return Ok(None);
            }
            self.rings.push(ring);
            far += 1;
        }

        // An earlier call may have made more rings than this one needs. They are nested, so bisection finds the first.
        let mut near = 0;
        while near < far {
            let middle = near.midpoint(far);
            match self.store.intersection(self.rings[middle], goal, budget)? {
                EMPTY => near = middle + 1,
                _ => far = middle,
            }
        }
        Ok(Some((far, self.store.intersection(self.rings[far], goal, budget)?)))
    }
}

/// Made on first use, when the local states of all reachable markings are known.
fn backward<'a>(slot: &'a mut Option<Saturation>, net: &Net, levels: &Levels) -> &'a mut Saturation {
    slot.get_or_insert_with(|| Saturation::new(Relations::new(net, levels, RelationKind::Backward), levels))
}
