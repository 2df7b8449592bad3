//! The coverability tree and graph of the textbooks, breadth-first and unpruned, for drawing.

use petri_net::{Marking, Net, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::omega;
use super::tree::{NodeDraft, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub transition: TransitionId,
    pub to: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoverabilityGraph {
    /// For each node, the places that hold tokens or an [`OMEGA`](super::OMEGA). The first is the initial marking.
    pub markings: Vec<Vec<(PlaceId, Tokens)>>,
    pub edges: Vec<Edge>,
    /// The leaves of a tree that repeat the marking of an earlier node, in order.
    pub repeats: Vec<usize>,
    /// The nodes with successors that the limit has left out, in order.
    pub cut: Vec<usize>,
    /// False if an omega stands on a place that could be drained to pass an inhibitor arc, or if a count
    /// overflowed. Then some reachable markings may be covered by no node.
    pub exact: bool,
}

impl CoverabilityGraph {
    /// The graph, in which equal markings are one node, up to `limit` nodes.
    pub fn new(net: &Net, initial: &Marking, limit: usize) -> Self {
        build(net, initial, limit, EqualMarkings::Merge)
    }

    /// The Karp-Miller tree, up to `limit` nodes.
    pub fn tree(net: &Net, initial: &Marking, limit: usize) -> Self {
        build(net, initial, limit, EqualMarkings::Repeat)
    }
}

/// Once there are `limit` nodes, a successor is only looked up among them, and only this often for each node. A larger
/// value finds more of the edges between them, and takes longer.
const LOOKUPS_PER_NODE: usize = 10;

/// The lookups that are allowed on top of those, so that a small drawing gets all its edges.
const BASE_LOOKUPS: usize = 1000;

/// What becomes of a successor whose marking an earlier node has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum EqualMarkings {
    /// The edge leads to the earlier node, as in the graph.
    Merge,
    /// It becomes a leaf of its own, as in the tree.
    Repeat,
}

fn build(net: &Net, initial: &Marking, limit: usize, equal_markings: EqualMarkings) -> CoverabilityGraph {
    let mut tree = Tree::new(net, initial);
    let mut draft = NodeDraft::default();
    let mut first_with = FxHashMap::from_iter([(tree.marking(0).to_vec(), 0)]);
    let mut edges = Vec::new();
    let mut repeats = Vec::new();
    let mut cut = Vec::new();
    let mut lookups = limit.saturating_mul(LOOKUPS_PER_NODE).saturating_add(BASE_LOOKUPS);

    for from in 0..limit.max(1) {
        if from == tree.nodes.len() {
            break;
        }
        if first_with[tree.marking(from)] != from {
            repeats.push(from);
            continue;
        }
        for transition in net.transitions() {
            if !omega::is_enabled(net, transition, |place| omega::tokens_on(tree.marking(from), place)) {
                continue;
            }
            if tree.nodes.len() >= limit {
                if lookups == 0 {
                    cut.push(from);
                    break;
                }
                lookups -= 1;
            }

            let fits = tree.fire(net, from, transition, &mut draft);
            if !fits {
                continue;
            }
            tree.accelerate(net, &mut draft);

            let to = match first_with.get(&draft.marking) {
                Some(&known) if equal_markings == EqualMarkings::Merge => known,
                _ if tree.nodes.len() >= limit => {
                    cut.push(from);
                    continue;
                }
                _ => tree.push(&mut draft),
            };
            first_with.entry(draft.marking.clone()).or_insert(to);
            edges.push(Edge { from, transition, to });
        }
    }

    cut.dedup();
    let markings = (0..tree.nodes.len()).map(|node| tree.marking(node).to_vec()).collect();
    CoverabilityGraph { markings, edges, repeats, cut, exact: tree.exact }
}
