//! Tells the causes of a fault from what only follows.
//!
//! Faults spread along arcs: a dead transition starves those behind it, and an unbounded place floods those behind it.
//! [`origins`] takes such a graph of faults, and picks one node in each strongly connected component that no other
//! fault leads to. These nodes get the warnings. The other functions answer small questions about why tokens are
//! missing or stuck, for the rules and fixes that share them.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, VecDeque};

use petri_analysis::structure::{self, RootCause};
use petri_net::{ArcKind, Guard, Marking, Net, Node, PlaceId, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::phrases;
use crate::Snapshot;
use crate::ends::is_resource;

/// For each node that `leads_to` reaches from `seeds`, a seed that explains it. The seeds that explain themselves are
/// as few as can be: one for each group of them that leads to itself, and that no other leads to.
pub(super) fn origins(
    seeds: impl IntoIterator<Item = Node>,
    leads_to: impl Fn(Node) -> Vec<Node>,
) -> FxHashMap<Node, Node> {
    // No root leads to a later one, so in reverse each cause comes before what it explains.
    let first_pass = Forest::grow(seeds, &leads_to);
    Forest::grow(first_pass.roots.into_iter().rev(), &leads_to).root_of
}

/// The trees of a graph search that starts anew at each seed which it has not yet reached.
#[derive(Default)]
struct Forest {
    roots: Vec<Node>,
    root_of: FxHashMap<Node, Node>,
}

impl Forest {
    fn grow(seeds: impl IntoIterator<Item = Node>, leads_to: impl Fn(Node) -> Vec<Node>) -> Self {
        let mut forest = Forest::default();
        for seed in seeds {
            let Entry::Vacant(entry) = forest.root_of.entry(seed) else { continue };
            entry.insert(seed);
            forest.roots.push(seed);
            let mut pending = vec![seed];
            while let Some(node) = pending.pop() {
                for next in leads_to(node) {
                    if let Entry::Vacant(entry) = forest.root_of.entry(next) {
                        entry.insert(seed);
                        pending.push(next);
                    }
                }
            }
        }
        forest
    }
}

/// The transitions that need tokens on `place`.
pub(crate) fn takers(net: &Net, place: PlaceId) -> impl Iterator<Item = TransitionId> + '_ {
    net.consumers(place).iter().chain(net.transitions_of(place, ArcKind::Read)).map(|&(transition, _)| transition)
}

/// The marked places that are no sinks.
pub(super) fn waiting<'a>(net: &'a Net, marking: &'a Marking) -> impl Iterator<Item = PlaceId> + 'a {
    marking.marked().map(|(place, _)| place).filter(|&place| !net.is_sink(place))
}

/// The places whose tokens stand for work that is not done: something takes from them, they are no resources, and no
/// final marking has them so.
pub(super) fn unfinished_work(snapshot: &Snapshot, marking: &Marking) -> Vec<PlaceId> {
    let (net, model) = (snapshot.net(), snapshot.model());
    let mut places = Vec::new();
    for (place, tokens) in marking.marked() {
        let is_final = model.final_markings.iter().any(|end| end[place] == tokens);
        if !net.consumers(place).is_empty() && !is_resource(net, &model.marking, place) && !is_final {
            places.push(place);
        }
    }
    places
}

/// A resource that is too short for a transition, which is one of `blocked` or must fire before one of them can. It is
/// the nearest one, by a breadth-first search along what each transition waits for.
pub(super) fn awaited_resource(
    snapshot: &Snapshot,
    dead: &Marking,
    blocked: &[TransitionId],
) -> Option<(TransitionId, Guard)> {
    let (net, initial) = (snapshot.net(), &snapshot.model().marking);
    let mut pending: VecDeque<_> = blocked.iter().copied().collect();
    let mut seen = FxHashSet::default();
    while let Some(transition) = pending.pop_front() {
        let lacks =
            || net.guards(transition).iter().filter(|guard| guard.needs_tokens() && !guard.admits(dead[guard.place]));
        // A transition whose start place is used up has had its turn, and waits for nothing.
        if lacks().any(|guard| net.producers(guard.place).is_empty()) {
            continue;
        }
        for guard in lacks() {
            if is_resource(net, initial, guard.place) && dead[guard.place] < initial[guard.place] {
                return Some((transition, *guard));
            }
            if seen.insert(guard.place) {
                pending.extend(net.producers(guard.place).iter().map(|&(producer, _)| producer));
            }
        }
    }
    None
}

/// Where to point if `reached` is no end, and yet nothing waits there: at a token that no end has, or else at the last
/// step. The words fit after "after `t`".
pub(super) fn missed_end(snapshot: &Snapshot, reached: &Marking, trace: &[TransitionId]) -> Option<(Node, String)> {
    let (net, ends) = (snapshot.net(), &snapshot.model().final_markings);
    let marked: Vec<_> = reached.marked().filter(|&(place, _)| !structure::is_isolated(net, place)).collect();
    let stray = marked.iter().find(|&&(place, tokens)| ends.iter().all(|end| end[place] != tokens));
    let last_step = trace.last().map(|&step| Node::Transition(step));
    let node =
        stray.map(|&(place, _)| place.into()).or(last_step).or(marked.first().map(|&(place, _)| place.into()))?;
    if marked.is_empty() {
        return Some((node, "no token is left".to_owned()));
    }
    Some((node, format!("it stops at {}, which is no declared end", phrases::marking(snapshot, &marked))))
}

/// Whether the structure alone shows that a place never gets a token, or that a transition never fires.
pub(super) fn is_starved(snapshot: &Snapshot, node: impl Into<Node>) -> bool {
    match node.into() {
        Node::Transition(transition) => snapshot.facts().is_starved(transition),
        Node::Place(place) => {
            let is_unfed = snapshot.model().marking[place] == 0 && snapshot.net().producers(place).is_empty();
            is_unfed || snapshot.facts().unmarked.places.binary_search(&place).is_ok()
        }
    }
}

/// Whether tokens stick at `marking` because of an unmarked siphon, which has a finding of its own.
pub(super) fn is_starvation(snapshot: &Snapshot, marking: &Marking) -> bool {
    let (net, facts) = (snapshot.net(), snapshot.facts());
    waiting(net, marking).any(|place| takers(net, place).all(|transition| facts.is_starved(transition)))
}

/// The minimal siphons that were marked at the start and are empty at `marking`.
pub(crate) fn emptied_siphons(net: &Net, initial: &Marking, marking: &Marking) -> Vec<RootCause> {
    let mut roots = structure::unmarked_siphon(net, marking).roots;
    roots.retain(|root| root.places.iter().any(|&place| initial[place] > 0));
    roots
}

/// How each transition changes the sum of the tokens on `places`, zeros left out.
pub(crate) fn joint_changes(net: &Net, places: &[PlaceId]) -> Vec<(TransitionId, i128)> {
    let mut changes = BTreeMap::<_, i128>::new();
    for &(transition, change) in places.iter().flat_map(|&place| net.changes(place)) {
        *changes.entry(transition).or_default() += i128::from(change);
    }
    changes.into_iter().filter(|&(_, change)| change != 0).collect()
}

/// The marking that the trace of an answer reaches.
pub(super) fn reached(snapshot: &Snapshot, trace: Option<&[TransitionId]>) -> Option<Marking> {
    snapshot.net().replay(&snapshot.model().marking, trace?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cycle_without_a_cause_keeps_one_node() {
        let node = |index| Node::Place(PlaceId(index));
        let edges = [(1, 2), (2, 1), (2, 0), (3, 3), (4, 3)];
        let next = |from| edges.iter().filter(|edge| node(edge.0) == from).map(|edge| node(edge.1)).collect();
        let origin = origins((0..5).map(node), next);
        assert_eq!([0, 1, 2, 3, 4].map(|index| origin[&node(index)]), [1, 1, 1, 4, 4].map(node));
    }
}
