//! Turns a path of a Karp-Miller tree into real firing sequences.
//!
//! An omega only says that a cycle can be repeated, and not how often it must be. So the path is walked backwards,
//! keeping the tokens that the rest of the run needs. Each accelerated cycle is repeated until the places that it fills
//! need no more than they had before they became omega.

use petri_kernel::{FiringSequence, Pump};
use petri_net::{ArcKind, Net, PlaceId, Tokens, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::omega::OmegaMarking;
use super::tree::{Acceleration, Cycle, NodeId, Tree};

/// The most firings that are spelt out. A larger value gives witnesses for more nets, and costs time and memory.
const MAX_STEPS: usize = 1_000_000;

/// A firing sequence that is built from its end. A method that returns `None` has passed [`MAX_STEPS`], or a count does
/// not fit.
struct Suffix<'a> {
    net: &'a Net,
    /// The tokens that must be there before the sequence so far.
    needs: FxHashMap<PlaceId, Tokens>,
    reversed: Vec<TransitionId>,
    /// How many firings were ever prepended.
    steps: usize,
}

impl<'a> Suffix<'a> {
    fn ending_above(net: &'a Net, target: &OmegaMarking) -> Self {
        let mut suffix = Suffix { net, needs: FxHashMap::default(), reversed: Vec::new(), steps: 0 };
        for &(place, tokens) in target {
            suffix.require(place, tokens);
        }
        suffix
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
        if self.steps <= MAX_STEPS { Some(()) } else { None }
    }

    /// Whether a place that the acceleration fills must have more tokens than it had before.
    fn needs_another_round(&self, acceleration: &Acceleration) -> bool {
        acceleration.gains.iter().any(|(place, had)| self.needs.get(place).is_some_and(|need| need > had))
    }

    /// Prepends as many rounds of the acceleration's cycle as are needed, which may be none.
    fn prepend_repeats(&mut self, tree: &Tree, node: NodeId, acceleration: &Acceleration) -> Option<()> {
        if self.needs_another_round(acceleration) {
            let cycle = cycle_of(tree, node, acceleration);
            while self.needs_another_round(acceleration) {
                self.prepend(&cycle)?;
            }
        }
        Some(())
    }

    /// After one round of `cycle`, accounts at once for all but the last of the rounds that are still needed, and gives
    /// their number. Each changes the needs by the cycle's effect, and the last adds what any round needs by itself.
    fn skip_rounds(&mut self, cycle: &[TransitionId], acceleration: &Acceleration) -> Option<u64> {
        let effect = lasting_effect(self.net, cycle);
        let mut rounds = 0;
        for (place, had) in &acceleration.gains {
            let lacking = self.needs.get(place).map_or(0, |need| need.saturating_sub(*had));
            if let Some(&gain @ 1..) = effect.get(place) {
                rounds = rounds.max(i128::from(lacking.saturating_sub(1)) / gain);
            }
        }
        for (place, change) in effect {
            if let Some(need) = self.needs.get_mut(&place) {
                let before = i128::from(*need).checked_sub(change.checked_mul(rounds)?)?;
                *need = before.max(0).try_into().ok()?;
            }
        }
        rounds.try_into().ok()
    }

    /// What was prepended since the last call, in firing order.
    fn take(&mut self) -> Vec<TransitionId> {
        self.reversed.drain(..).rev().collect()
    }
}

fn cycle_of(tree: &Tree, node: NodeId, acceleration: &Acceleration) -> Vec<TransitionId> {
    match acceleration.cycle {
        Cycle::Since(ancestor) => tree.fired_between(ancestor, node),
        Cycle::Single(transition) => vec![transition],
    }
}

/// A run along the path to `end` that covers `target`, with the rounds of each cycle in compressed form.
pub(super) fn run(net: &Net, tree: &Tree, end: NodeId, target: &OmegaMarking) -> Option<FiringSequence> {
    let mut suffix = Suffix::ending_above(net, target);
    // The parts of the run from its end, each with its rounds.
    let mut parts = Vec::new();
    for node in tree.path(end) {
        for acceleration in tree.accelerations(node).iter().rev() {
            if suffix.needs_another_round(acceleration) {
                let cycle = cycle_of(tree, node, acceleration);
                suffix.prepend(&cycle)?;
                parts.push((suffix.take(), 1));
                let rounds = suffix.skip_rounds(&cycle, acceleration)?;
                parts.push((cycle, rounds));
                suffix.prepend_repeats(tree, node, acceleration)?;
            }
        }
        suffix.prepend(tree.nodes[node].fired.as_slice())?;
    }
    parts.push((suffix.take(), 1));

    let mut run = FiringSequence::default();
    for (steps, rounds) in parts.iter().rev() {
        run.push(steps, *rounds);
    }
    Some(run)
}

/// The chain of pumps for a place that becomes omega at `end`. A cycle is a pump of the chain if it fills that place,
/// or one that a later pump drains. The other cycles are needed a fixed number of times, and are spelt out.
pub(super) fn pumps(net: &Net, tree: &Tree, end: NodeId, place: PlaceId) -> Option<Vec<Pump>> {
    let mut suffix = Suffix::ending_above(net, &[]);
    let mut wanted = FxHashSet::from_iter([place]);
    let mut chain: Vec<Pump> = Vec::new();
    for node in tree.path(end) {
        for acceleration in tree.accelerations(node).iter().rev() {
            let mut fills_wanted = false;
            for (place, _) in &acceleration.gains {
                fills_wanted |= wanted.remove(place);
            }
            if fills_wanted {
                if let Some(later) = chain.last_mut() {
                    later.approach = suffix.take();
                }
                let cycle = cycle_of(tree, node, acceleration);
                wanted.extend(drained(net, &cycle));
                // One round stands in for all: what else it needs does not grow with their number.
                suffix.prepend(&cycle)?;
                while suffix.needs_another_round(acceleration) {
                    suffix.prepend(&cycle)?;
                }
                suffix.reversed.clear();
                chain.push(Pump { approach: Vec::new(), cycle });
            } else {
                suffix.prepend_repeats(tree, node, acceleration)?;
            }
        }
        suffix.prepend(tree.nodes[node].fired.as_slice())?;
    }
    chain.last_mut()?.approach = suffix.take();
    chain.reverse();
    shorten(&mut chain);
    Some(chain)
}

/// A firing sequence with `rounds` rounds of the last cycle of a chain, and enough of the earlier ones to feed them.
/// `None` beyond a million steps. Replay it to check the chain.
pub fn unroll(net: &Net, chain: &[Pump], rounds: usize) -> Option<Vec<TransitionId>> {
    let (last, earlier) = chain.split_last()?;
    let mut suffix = Suffix::ending_above(net, &[]);
    for _ in 0..rounds.min(MAX_STEPS + 1) {
        suffix.prepend(&last.cycle)?;
    }
    suffix.prepend(&last.approach)?;
    for Pump { approach, cycle } in earlier.iter().rev() {
        let touched = || cycle.iter().flat_map(|&transition| net.effect(transition)).map(|(place, _)| place);
        let needs = |suffix: &Suffix| touched().map(|place| suffix.needs.get(place).copied()).collect::<Vec<_>>();
        // Rounds are prepended until one lowers no need any more.
        loop {
            let before = needs(&suffix);
            suffix.prepend(cycle)?;
            if needs(&suffix).iter().zip(&before).all(|(now, before)| now >= before) {
                break;
            }
        }
        suffix.prepend(approach)?;
    }
    Some(suffix.take())
}

/// The places that lose tokens in each round of `cycle`.
fn drained(net: &Net, cycle: &[TransitionId]) -> impl Iterator<Item = PlaceId> {
    lasting_effect(net, cycle).into_iter().filter(|&(_, change)| change < 0).map(|(place, _)| place)
}

/// What each round of `cycle` adds to the places that it does not reset.
fn lasting_effect(net: &Net, cycle: &[TransitionId]) -> FxHashMap<PlaceId, i128> {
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
    effect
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
