//! The nodes of a Karp-Miller construction, and the accelerations that give them their omegas.
//!
//! If a new marking strictly covers one of its ancestors, the firings between the two form a cycle that gains tokens.
//! In a monotone net the cycle can be repeated for ever, so each place that gains becomes omega. This is called
//! acceleration.
//!
//! With inhibitor arcs, capacities or resets a second round may fail or gain nothing. The cycle is then fired once more
//! on trial, and counts only if that round loses nothing and the places that gain cannot disable it.

use std::ops::Range;

use petri_net::{ArcKind, Marking, Net, PlaceId, Tokens, TransitionId};

use super::omega::{self, OMEGA, OmegaMarking, Signature};

pub(super) type NodeId = usize;

pub(super) struct TreeNode {
    pub(super) parent: Option<NodeId>,
    /// `None` for the root, and for a node that only accelerates its parent.
    pub(super) fired: Option<TransitionId>,
    /// See [`omega::weight`].
    pub(super) weight: u128,
    pub(super) signature: Signature,
    /// The nearest ancestor of less weight. Only lighter ancestors can be strictly covered, so a search skips along
    /// these.
    lighter: Option<NodeId>,
    depth: usize,
    /// A range of [`Tree::entries`].
    marking: Range<usize>,
    /// A range of [`Tree::accelerations`](field@Tree::accelerations).
    accelerations: Range<usize>,
}

/// The firings that an acceleration repeats.
#[derive(Clone, Copy)]
pub(super) enum Cycle {
    /// What was fired between this ancestor and the accelerated node.
    Since(NodeId),
    /// One transition.
    Single(TransitionId),
}

pub(super) struct Acceleration {
    pub(super) cycle: Cycle,
    /// The places that become omega, with what they held before.
    pub(super) gains: Vec<(PlaceId, Tokens)>,
}

/// A node that is not yet part of the tree.
#[derive(Default)]
pub(super) struct NodeDraft {
    pub(super) parent: Option<NodeId>,
    pub(super) fired: Option<TransitionId>,
    pub(super) marking: Vec<(PlaceId, Tokens)>,
    pub(super) accelerations: Vec<Acceleration>,
}

pub(super) struct Tree {
    pub(super) nodes: Vec<TreeNode>,
    /// The markings of all nodes, one after another.
    entries: Vec<(PlaceId, Tokens)>,
    accelerations: Vec<Acceleration>,
    /// See [`omega::ceilings`].
    ceilings: Vec<Tokens>,
    monotone: bool,
    /// Whether a place gets its omega even below its ceiling, which skips counts that may enable something else.
    pub(super) is_eager: bool,
    /// Whether no marking was lost: to an overflow, or to an omega on a place that could be drained to pass
    /// an inhibitor arc or a capacity.
    pub(super) exact: bool,
}

/// A node looks at this many lighter ancestors, times the largest power of two that divides its depth. So a long path
/// costs `n log n`, and Dickson's lemma still applies to the depths that are powers of two. A larger value finds long
/// cycles sooner, and makes every node dearer.
const ANCESTORS_SEEN: usize = 64;

/// In a net that is not monotone, the work after which a node stops trying cycles. A larger value misses fewer omegas,
/// and lets one step take longer.
const MOST_TRIAL_WORK: usize = 1 << 20;

impl Tree {
    pub(super) fn new(net: &Net, initial: &Marking) -> Self {
        let mut tree = Tree {
            nodes: Vec::new(),
            entries: Vec::new(),
            accelerations: Vec::new(),
            ceilings: omega::ceilings(net),
            monotone: net.is_monotone(),
            is_eager: false,
            exact: true,
        };
        tree.push(&mut NodeDraft { marking: initial.marked().collect(), ..NodeDraft::default() });
        tree
    }

    pub(super) fn marking(&self, node: NodeId) -> &OmegaMarking {
        &self.entries[self.nodes[node].marking.clone()]
    }

    pub(super) fn accelerations(&self, node: NodeId) -> &[Acceleration] {
        &self.accelerations[self.nodes[node].accelerations.clone()]
    }

    pub(super) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<TreeNode>()
            + self.entries.capacity() * size_of::<(PlaceId, Tokens)>()
            + self.accelerations.capacity() * 2 * size_of::<Acceleration>()
    }

    /// From `node` up to the root.
    pub(super) fn path(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// What was fired on the way from `ancestor` down to `node`, without any repetition.
    pub(super) fn fired_between(&self, ancestor: NodeId, node: NodeId) -> Vec<TransitionId> {
        let below = self.path(node).take_while(|&node| node != ancestor);
        let mut fired: Vec<_> = below.filter_map(|node| self.nodes[node].fired).collect();
        fired.reverse();
        fired
    }

    /// Whether `large` can do all that `small` can: it covers it, and agrees with it wherever tokens can disable.
    pub(super) fn simulates(&self, large: &OmegaMarking, small: &OmegaMarking) -> bool {
        let agrees = |&(place, tokens): &(PlaceId, Tokens)| {
            self.ceilings[place.index()] == 0 || omega::tokens_on(small, place) == tokens
        };
        omega::covers(large, small) && (self.monotone || large.iter().all(agrees))
    }

    pub(super) fn push(&mut self, draft: &mut NodeDraft) -> NodeId {
        let weight = omega::weight(&draft.marking);
        let first_entry = self.entries.len();
        let first_acceleration = self.accelerations.len();
        self.entries.extend_from_slice(&draft.marking);
        self.accelerations.append(&mut draft.accelerations);
        self.nodes.push(TreeNode {
            parent: draft.parent,
            fired: draft.fired,
            weight,
            signature: Signature::of(&draft.marking),
            lighter: self.first_lighter(draft.parent, weight),
            depth: draft.parent.map_or(0, |parent| self.nodes[parent].depth + 1),
            marking: first_entry..self.entries.len(),
            accelerations: first_acceleration..self.accelerations.len(),
        });
        self.nodes.len() - 1
    }

    /// The nearest of `from` and its ancestors that weighs less than `weight`.
    fn first_lighter(&self, from: Option<NodeId>, weight: u128) -> Option<NodeId> {
        std::iter::successors(from, |&node| self.nodes[node].lighter).find(|&node| self.nodes[node].weight < weight)
    }

    /// Drafts the child of `parent` by an enabled transition. Returns false if a count overflows.
    pub(super) fn fire(&mut self, net: &Net, parent: NodeId, transition: TransitionId, draft: &mut NodeDraft) -> bool {
        draft.parent = Some(parent);
        draft.fired = Some(transition);
        draft.accelerations.clear();
        let fits = omega::fire(net, self.marking(parent), transition, &mut draft.marking);
        self.exact &= fits;
        fits
    }

    /// Puts an omega wherever a cycle from an ancestor to the draft gains tokens. Returns the work done.
    pub(super) fn accelerate(&mut self, net: &Net, draft: &mut NodeDraft) -> usize {
        let Some(parent) = draft.parent else { return 0 };
        let depth = self.nodes[parent].depth + 1;
        let mut weight = omega::weight(&draft.marking);
        let mut signature = Signature::of(&draft.marking);
        let mut next = Some(parent);
        let mut work = 0;
        for _ in 0..ANCESTORS_SEEN.saturating_mul(1 << depth.trailing_zeros()) {
            let Some(ancestor) = self.first_lighter(next, weight) else { break };
            if !self.monotone && work > MOST_TRIAL_WORK {
                break;
            }
            next = self.nodes[ancestor].parent;
            work += 2;
            if !signature.may_cover(self.nodes[ancestor].signature) {
                continue;
            }

            work += draft.marking.len();
            let gains = self.gains_since(net, ancestor, draft, &mut work);
            if !gains.is_empty() {
                for (place, tokens) in &mut draft.marking {
                    if omega::tokens_on(&gains, *place) > 0 {
                        *tokens = OMEGA;
                    }
                }
                self.record(net, draft, Acceleration { cycle: Cycle::Since(ancestor), gains });
                weight = omega::weight(&draft.marking);
                signature = Signature::of(&draft.marking);
            }
        }
        work
    }

    /// The places that repeating the cycle since `ancestor` fills; none if it cannot be repeated for ever.
    fn gains_since(&self, net: &Net, ancestor: NodeId, draft: &NodeDraft, work: &mut usize) -> Vec<(PlaceId, Tokens)> {
        let old = self.marking(ancestor);
        let new = &draft.marking;
        if !omega::covers(new, old) {
            return Vec::new();
        }
        let grown = new.iter().filter(|&&(place, tokens)| tokens != OMEGA && tokens > omega::tokens_on(old, place));
        if self.monotone {
            return grown.copied().collect();
        }

        // Below its ceiling a place is followed token by token, since each count may enable something else.
        let reached_ceiling =
            |&(place, _): &(PlaceId, Tokens)| omega::tokens_on(old, place) >= self.ceilings[place.index()];
        let gains_nothing = grown.clone().next().is_none();
        if gains_nothing || (!self.is_eager && !grown.clone().all(reached_ceiling)) {
            return Vec::new();
        }
        let mut cycle = self.fired_between(ancestor, draft.parent.unwrap_or(ancestor));
        cycle.extend(draft.fired);
        *work += cycle.len() * (new.len() + 8);
        lasting_gains(net, new, &cycle).unwrap_or_default()
    }

    /// The places that repeating an enabled transition fills; none if it cannot be repeated for ever.
    pub(super) fn gains_of_repeating(
        &self,
        net: &Net,
        transition: TransitionId,
        tokens: &[Tokens],
    ) -> Vec<(PlaceId, Tokens)> {
        let finite = net.effect(transition).iter().filter(|&&(place, _)| tokens[place.index()] != OMEGA);
        // An enabled transition is limited by no place that has reached its ceiling.
        let is_free = |place: PlaceId| {
            tokens[place.index()] >= self.ceilings[place.index()]
                || self.is_eager && !omega::is_limited_by(net, transition, place)
        };
        let grows = |&(place, change): &(PlaceId, i64)| change > 0 && is_free(place);
        if finite.clone().all(grows) && net.places_of(transition, ArcKind::Reset).is_empty() {
            finite.map(|&(place, _)| (place, tokens[place.index()])).collect()
        } else {
            Vec::new()
        }
    }

    /// Adds an acceleration to the draft. The tree is no longer exact if a place gets an omega although fewer tokens
    /// there could enable something, and some transition lowers it.
    pub(super) fn record(&mut self, net: &Net, draft: &mut NodeDraft, acceleration: Acceleration) {
        self.exact &= acceleration.gains.iter().all(|&(place, _)| {
            self.ceilings[place.index()] == 0 || net.changes(place).iter().all(|&(_, change)| change > 0)
        });
        draft.accelerations.push(acceleration);
    }
}

/// Fires `cycle` once more from `start`. If that loses nothing, and gains only on places that cannot disable it,
/// then it can be fired for ever. A place that it resets gains nothing, as `start` comes from the same cycle.
fn lasting_gains(net: &Net, start: &OmegaMarking, cycle: &[TransitionId]) -> Option<Vec<(PlaceId, Tokens)>> {
    let mut marking = start.to_vec();
    let mut next = Vec::new();
    for &transition in cycle {
        if !omega::is_enabled(net, transition, |place| omega::tokens_on(&marking, place)) {
            return None;
        }
        let fits = omega::fire(net, &marking, transition, &mut next);
        if !fits {
            return None;
        }
        std::mem::swap(&mut marking, &mut next);
    }

    let gains: Vec<_> =
        start.iter().copied().filter(|&(place, tokens)| omega::tokens_on(&marking, place) > tokens).collect();
    let disables = |&(place, _): &(PlaceId, Tokens)| cycle.iter().any(|&t| omega::is_limited_by(net, t, place));
    let covers_on_same_places = marking.len() == start.len() && omega::covers(&marking, start);
    if covers_on_same_places && !gains.iter().any(disables) { Some(gains) } else { None }
}
