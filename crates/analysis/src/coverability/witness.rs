//! Turns a path of a Karp-Miller tree into real firing sequences.
//!
//! The path is walked backwards with the tokens that the rest of the run needs. Each accelerated cycle is repeated
//! until the places that it fills need no more than they had.

use petri_net::{ArcKind, Net, PlaceId, Tokens, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::omega::OmegaMarking;
use super::tree::{Acceleration, Cycle, NodeId, Tree};
use crate::behaviour::Pump;

const MAX_STEPS: usize = 1_000_000;

/// A firing sequence that is built from its end.
struct Run<'a> {
    net: &'a Net,
    needs: FxHashMap<PlaceId, Tokens>,
    reversed: Vec<TransitionId>,
    steps: usize,
}

impl<'a> Run<'a> {
    fn ending_above(net: &'a Net, target: &OmegaMarking) -> Self {
        let mut run = Run { net, needs: FxHashMap::default(), reversed: Vec::new(), steps: 0 };
        target.iter().for_each(|&(place, tokens)| run.require(place, tokens));
        run
    }

    fn require(&mut self, place: PlaceId, tokens: Tokens) {
        let need = self.needs.entry(place).or_default();
        *need = tokens.max(*need);
    }

    fn prepend(&mut self, sequence: &[TransitionId]) -> Option<()> {
        for &transition in sequence.iter().rev() {
            for (place, change) in self.net.effect(transition) {
                self.needs.entry(*place).and_modify(|need| *need = need.saturating_add_signed(-change));
            }
            for (place, _) in self.net.places_of(transition, ArcKind::Reset) {
                self.needs.remove(place);
            }
            for guard in self.net.guards(transition).iter().filter(|guard| guard.needs_tokens()) {
                self.require(guard.place, guard.threshold);
            }
            self.reversed.push(transition);
        }
        self.steps += sequence.len();
        (self.steps <= MAX_STEPS).then_some(())
    }

    fn lacks(&self, acceleration: &Acceleration) -> bool {
        acceleration.gains.iter().any(|(place, had)| self.needs.get(place).is_some_and(|need| need > had))
    }

    fn prepend_repeats(&mut self, tree: &Tree, node: NodeId, acceleration: &Acceleration) -> Option<()> {
        if self.lacks(acceleration) {
            let cycle = cycle_of(tree, node, acceleration);
            while self.lacks(acceleration) {
                self.prepend(&cycle)?;
            }
        }
        Some(())
    }

    /// What was prepended since the last call, in firing order.
    fn take(&mut self) -> Vec<TransitionId> {
        self.reversed.drain(..).rev().collect()
    }
}

fn cycle_of(tree: &Tree, node: NodeId, acceleration: &Acceleration) -> Vec<TransitionId> {
    match acceleration.cycle {
        Cycle::Since(ancestor) => tree.fired_between(ancestor, node),
        Cycle::Alone(transition) => vec![transition],
    }
}

pub(super) fn trace(net: &Net, tree: &Tree, end: NodeId, target: &OmegaMarking) -> Option<Vec<TransitionId>> {
    let mut run = Run::ending_above(net, target);
    for node in tree.path(end) {
        for acceleration in tree.accelerations(node).iter().rev() {
            run.prepend_repeats(tree, node, acceleration)?;
        }
        run.prepend(tree.nodes[node].fired.as_slice())?;
    }
    Some(run.take())
}

/// The chain for a place that becomes omega at `end`. A cycle is a link if it fills that place, or one that a later
/// link drains; the other cycles are needed a fixed number of times, and are spelt out.
pub(super) fn pumps(net: &Net, tree: &Tree, end: NodeId, place: PlaceId) -> Option<Vec<Pump>> {
    let mut run = Run::ending_above(net, &[]);
    let mut wanted = FxHashSet::from_iter([place]);
    let mut chain: Vec<Pump> = Vec::new();
    for node in tree.path(end) {
        for acceleration in tree.accelerations(node).iter().rev() {
            let filled = acceleration.gains.iter().filter(|(place, _)| wanted.remove(place)).count();
            if filled > 0 {
                if let Some(later) = chain.last_mut() {
                    later.approach = run.take();
                }
                let cycle = cycle_of(tree, node, acceleration);
                wanted.extend(drained(net, &cycle));
                // One round stands in for all: what else it needs does not grow with their number.
                run.prepend(&cycle)?;
                while run.lacks(acceleration) {
                    run.prepend(&cycle)?;
                }
                run.reversed.clear();
                chain.push(Pump { approach: Vec::new(), cycle });
            } else {
                run.prepend_repeats(tree, node, acceleration)?;
            }
        }
        run.prepend(tree.nodes[node].fired.as_slice())?;
    }
    chain.last_mut()?.approach = run.take();
    chain.reverse();
    shorten(&mut chain);
    Some(chain)
}

/// A firing sequence with `rounds` rounds of the last cycle of a chain, and enough of the earlier ones to feed them.
/// `None` beyond a million steps. Replay it to check the chain.
pub fn unroll(net: &Net, chain: &[Pump], rounds: usize) -> Option<Vec<TransitionId>> {
    let (last, earlier) = chain.split_last()?;
    let mut run = Run::ending_above(net, &[]);
    (0..rounds.min(MAX_STEPS + 1)).try_for_each(|_| run.prepend(&last.cycle))?;
    run.prepend(&last.approach)?;
    for Pump { approach, cycle } in earlier.iter().rev() {
        let touched = || cycle.iter().flat_map(|&transition| net.effect(transition)).map(|(place, _)| place);
        let needs = |run: &Run| touched().map(|place| run.needs.get(place).copied()).collect::<Vec<_>>();
        loop {
            let before = needs(&run);
            run.prepend(cycle)?;
            if needs(&run).iter().zip(&before).all(|(now, before)| now >= before) {
                break;
            }
        }
        run.prepend(approach)?;
    }
    Some(run.take())
}

fn drained(net: &Net, cycle: &[TransitionId]) -> impl Iterator<Item = PlaceId> {
    let mut effect = FxHashMap::<PlaceId, i128>::default();
    for &transition in cycle {
        for &(place, change) in net.effect(transition) {
            *effect.entry(place).or_default() += i128::from(change);
        }
    }
    for &transition in cycle {
        for (place, _) in net.places_of(transition, ArcKind::Reset) {
            effect.remove(place);
        }
    }
    effect.into_iter().filter(|&(_, change)| change < 0).map(|(place, _)| place)
}

/// An approach need not end with rounds of its cycle, and the last cycle may start wherever the run enters it.
fn shorten(chain: &mut [Pump]) {
    for Pump { approach, cycle } in chain.iter_mut() {
        while approach.ends_with(cycle) {
            approach.truncate(approach.len() - cycle.len());
        }
    }
    if let Some(Pump { approach, cycle }) = chain.last_mut() {
        let shared = approach.iter().rev().zip(cycle.iter().rev()).take_while(|(a, b)| a == b).count();
        approach.truncate(approach.len() - shared);
        cycle.rotate_right(shared);
    }
}
