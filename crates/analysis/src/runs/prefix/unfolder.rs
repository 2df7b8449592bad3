//! Builds a prefix event by event.
//!
//! Each condition knows the conditions that are concurrent with it. A possible extension is a transition with pairwise
//! concurrent conditions for its inputs. These are found whenever a condition is added, and wait in a queue that gives
//! the least in the adequate order first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use petri_net::{Marking, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::configuration::{MarkingChange, Rank, gain};
use super::{Companion, Extent, Prefix, PrefixCondition, PrefixEvent, PrefixLimits};
use crate::runs::PlainNet;
use crate::{Budget, Exhausted};

/// The work of ranking one event of a configuration.
const RANKING_COST: usize = 20;

pub(super) enum Abort {
    Limit,
    Unbounded(PlaceId),
    /// The net was assumed to be safe, and is not.
    Unsafe,
}

impl From<Exhausted> for Abort {
    fn from(_: Exhausted) -> Self {
        Abort::Limit
    }
}

/// A possible extension: an event that can be added. Extensions compare by rank first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    rank: Rank,
    transition: TransitionId,
    preset: Vec<usize>,
    /// The number of events on the longest causal chain that ends in it.
    depth: usize,
    /// The events that precede it.
    past: FixedBitSet,
}

struct UnfoldedEvent {
    extension: Extension,
    /// The marking that its local configuration leads to.
    change: MarkingChange,
    postset: std::ops::Range<usize>,
    cutoff: Option<Companion>,
}

struct UnfoldedCondition {
    place: PlaceId,
    producer: Option<usize>,
    concurrent: FixedBitSet,
}

pub(super) struct Unfolder<'a> {
    plain: &'a PlainNet<'a>,
    limits: PrefixLimits,
    /// Whether the net is assumed to be safe.
    safe: bool,
    budget: &'a Budget<'a>,
    conditions: Vec<UnfoldedCondition>,
    events: Vec<UnfoldedEvent>,
    /// For each place, its conditions that follow no cut-off.
    usable: Vec<Vec<usize>>,
    extensions: BinaryHeap<Reverse<Extension>>,
    /// The first event that reached each marking.
    reached: FxHashMap<MarkingChange, usize>,
    extent: Extent,
}

impl<'a> Unfolder<'a> {
    pub(super) fn new(plain: &'a PlainNet<'a>, limits: PrefixLimits, safe: bool, budget: &'a Budget<'a>) -> Self {
        Unfolder {
            plain,
            limits,
            safe,
            budget,
            conditions: Vec::new(),
            events: Vec::new(),
            usable: vec![Vec::new(); plain.net.place_count()],
            extensions: BinaryHeap::new(),
            reached: FxHashMap::default(),
            extent: Extent::Complete,
        }
    }

    pub(super) fn unfold(&mut self, initial: &Marking) -> Result<Extent, Abort> {
        self.add_conditions(&initial.marked().collect::<Vec<_>>(), None, &FixedBitSet::new());
        self.queue_sources()?;
        for condition in 0..self.conditions.len() {
            self.extend_from(condition)?;
        }
        while let Some(Reverse(extension)) = self.extensions.pop() {
            self.add_event(extension)?;
        }
        Ok(self.extent)
    }

    pub(super) fn into_prefix(self, extent: Extent) -> Prefix {
        let condition =
            |c: &UnfoldedCondition| PrefixCondition { origin: self.plain.origin(c.place), producer: c.producer };
        let event = |UnfoldedEvent { extension: Extension { transition, preset, .. }, postset, cutoff, .. }| {
            PrefixEvent { transition, preset, postset, cutoff }
        };
        let conditions = self.conditions.iter().map(condition).collect();
        Prefix { conditions, events: self.events.into_iter().map(event).collect(), extent }
    }

    /// A transition without inputs can occur any number of times at once. It gets one event for each level of depth.
    fn queue_sources(&mut self) -> Result<(), Abort> {
        let net = &self.plain.net;
        for transition in net.transitions().filter(|&transition| net.inputs(transition).is_empty()) {
            let copies = match self.limits.depth {
                Some(depth) if !net.outputs(transition).is_empty() => {
                    self.extent = Extent::Depth;
                    depth.min(self.limits.events + 1)
                }
                _ => 1,
            };
            for _ in 0..copies {
                self.queue_extension(transition, Vec::new())?;
            }
        }
        Ok(())
    }

    fn add_event(&mut self, extension: Extension) -> Result<(), Abort> {
        let index = self.events.len();
        let outputs = self.plain.net.outputs(extension.transition);
        let change = extension.rank.change(&self.plain.net);
        self.check_bounded(&extension, &change)?;
        let made: u128 = outputs.iter().map(|&(_, weight)| u128::from(weight)).sum();
        if index >= self.limits.events || self.conditions.len() as u128 + made > self.limits.conditions as u128 {
            return Err(Abort::Limit);
        }

        let concurrent = self.concurrent_with(&extension.preset);
        let meets = |place| concurrent.ones().any(|c| self.conditions[c].place == place);
        if self.safe && outputs.iter().any(|&(place, weight)| weight > 1 || meets(place)) {
            return Err(Abort::Unsafe);
        }

        let cutoff = self.companion(&extension.rank, &change);
        self.reached.entry(change.clone()).or_insert(index);
        let postset = self.add_conditions(outputs, Some(index), &concurrent);
        self.events.push(UnfoldedEvent { extension, change, postset: postset.clone(), cutoff });
        if cutoff.is_none() {
            for condition in postset {
                self.extend_from(condition)?;
            }
        }
        Ok(())
    }

    /// Fails if the marking after the extension strictly covers one in its past. A plain net is monotone, so what leads
    /// from a marking to a larger one can be repeated for ever.
    fn check_bounded(&self, extension: &Extension, change: &MarkingChange) -> Result<(), Abort> {
        if self.limits.depth.is_some() {
            return Ok(());
        }
        let initial = MarkingChange::new();
        let mut earlier = extension.past.ones().map(|event| &self.events[event].change).chain([&initial]);
        match earlier.find_map(|earlier| gain(earlier, change)) {
            Some(place) => Err(Abort::Unbounded(place)),
            None => Ok(()),
        }
    }

    /// What makes an event with this rank and marking a cut-off, if anything does.
    fn companion(&self, rank: &Rank, change: &MarkingChange) -> Option<Companion> {
        if change.is_empty() {
            return Some(Companion::InitialMarking);
        }
        let &first = self.reached.get(change)?;
        if self.events[first].extension.rank < *rank { Some(Companion::Event(first)) } else { None }
    }

    /// The conditions that are concurrent with all of `preset`.
    fn concurrent_with(&self, preset: &[usize]) -> FixedBitSet {
        let mut common = FixedBitSet::with_capacity(self.limits.conditions);
        common.insert_range(..self.conditions.len());
        for &condition in preset {
            common.intersect_with(&self.conditions[condition].concurrent);
        }
        common
    }

    /// Adds a condition for each token. They are concurrent with each other, and with those in `concurrent`.
    fn add_conditions(
        &mut self,
        tokens: &[(PlaceId, Tokens)],
        producer: Option<usize>,
        concurrent: &FixedBitSet,
    ) -> std::ops::Range<usize> {
        let places: Vec<_> = tokens.iter().flat_map(|&(place, count)| (0..count).map(move |_| place)).collect();
        let added = self.conditions.len()..self.conditions.len() + places.len();
        for other in concurrent.ones() {
            self.conditions[other].concurrent.insert_range(added.clone());
        }
        for (index, place) in added.clone().zip(places) {
            let mut concurrent = concurrent.clone();
            concurrent.grow(self.limits.conditions);
            concurrent.insert_range(added.clone());
            concurrent.remove(index);
            self.conditions.push(UnfoldedCondition { place, producer, concurrent });
        }
        added
    }

    /// Finds the extensions whose newest condition is `newest`, so that each is found once.
    fn extend_from(&mut self, newest: usize) -> Result<(), Abort> {
        let place = self.conditions[newest].place;
        for &(transition, _) in self.plain.net.consumers(place) {
            let inputs = self.plain.net.inputs(transition);
            self.budget.spend(inputs.len())?;
            // Each token that the transition needs beside `newest` is a slot to fill.
            let others = inputs.iter().map(|&(input, weight)| (input, weight - Tokens::from(input == place)));
            if others.clone().all(|(input, wanted)| wanted <= self.usable[input.index()].len() as Tokens) {
                let slots: Vec<_> = others.flat_map(|(input, wanted)| (0..wanted).map(move |_| input)).collect();
                self.fill_slots(transition, newest, &slots)?;
            }
        }
        self.usable[place.index()].push(newest);
        Ok(())
    }

    /// Queues every way to give each slot a condition of its place, all concurrent with each other and `newest`.
    fn fill_slots(&mut self, transition: TransitionId, newest: usize, slots: &[PlaceId]) -> Result<(), Abort> {
        let mut stack = vec![vec![newest]];
        while let Some(chosen) = stack.pop() {
            let filled = chosen.len() - 1;
            let Some(&place) = slots.get(filled) else {
                self.queue_extension(transition, chosen)?;
                continue;
            };
            let candidates = &self.usable[place.index()];
            self.budget.spend((candidates.len() + 1) * chosen.len())?;
            // Slots of one place are filled in ascending order, and leave enough conditions for the rest.
            let least = if filled > 0 && slots[filled - 1] == place { chosen[filled] + 1 } else { 0 };
            let fits = |&&c: &&usize| c >= least && chosen.iter().all(|&d| self.conditions[d].concurrent.contains(c));
            let later = slots[filled + 1..].iter().take_while(|&&slot| slot == place).count();
            for &candidate in candidates.iter().rev().filter(fits).skip(later) {
                stack.push([&chosen[..], &[candidate]].concat());
            }
        }
        Ok(())
    }

    fn queue_extension(&mut self, transition: TransitionId, mut preset: Vec<usize>) -> Result<(), Abort> {
        let mut past = FixedBitSet::with_capacity(self.events.len());
        let mut depth = 1;
        for cause in preset.iter().filter_map(|&condition| self.conditions[condition].producer) {
            past.union_with(&self.events[cause].extension.past);
            past.insert(cause);
            depth = depth.max(self.events[cause].extension.depth + 1);
        }
        if self.limits.depth.is_some_and(|limit| depth > limit) {
            self.extent = Extent::Depth;
            return Ok(());
        }

        let earlier = past.ones().map(|event| &self.events[event].extension).map(|e| (e.depth, e.transition));
        let events: Vec<_> = earlier.chain([(depth, transition)]).collect();
        self.budget.spend((events.len() + preset.len() + 10) * RANKING_COST)?;
        preset.sort_unstable();
        self.extensions.push(Reverse(Extension { rank: Rank::of(events, self.safe), transition, preset, depth, past }));
        Ok(())
    }
}
