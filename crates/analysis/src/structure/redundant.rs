//! Finds redundant (implicit) places, which are never the only reason why a transition cannot fire.
//!
//! The condition is that of Colom and Silva. Take weights `y >= 0` over the other places such that no firing lowers
//! `m(p) - y·m`. Then `p` always has at least `y·m` tokens, plus the first value of that difference. If this is enough
//! for each transition that needs `p` whenever its other inputs have their tokens, then `p` is redundant. The condition
//! is sufficient but not necessary, so some redundant places are missed.
//!
//! One linear program serves all places, and only its bounds change from one to the next. A place that is found
//! redundant gets the weight 0 from then on, so that two places cannot justify each other.

use petri_net::{ArcKind, Marking, Net, Node, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::flows::place_weights;
use super::graph::{FlowGraph, pre_weight};
use super::words::{self, MOST_NODES_IN_REASON};
use super::{Flow, Listing, weighted_tokens};
use crate::Budget;
use crate::linear::{Bounds, Solved, System, Variable};

/// Every reachable marking has `weight·place >= others + offset`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Redundancy {
    pub place: PlaceId,
    pub weight: i64,
    pub others: Flow<PlaceId>,
    pub offset: i128,
    /// Whether the two sides are always equal.
    pub exact: bool,
}

impl Redundancy {
    /// The inequality, such as `p >= a + b - 1`.
    pub fn describe(&self, name: &dyn Fn(Node) -> String) -> String {
        let left = words::sum(&[(self.place, self.weight)], name, 1);
        let others = words::sum(&self.others, name, MOST_NODES_IN_REASON);
        let right = match self.offset {
            _ if self.others.is_empty() => self.offset.to_string(),
            0 => others,
            ..0 => format!("{others} - {}", self.offset.unsigned_abs()),
            _ => format!("{others} + {}", self.offset),
        };
        format!("{left} {} {right}", if self.exact { "=" } else { ">=" })
    }
}

/// Places that can go, one or all, and leave the firing sequences as they are. Of two twins it gives the later.
/// A place that no transition needs is there to be looked at, so it is not listed.
pub fn redundant_places(net: &Net, marking: &Marking, budget: &Budget) -> Listing<Redundancy> {
    let graph = &FlowGraph::new(net);
    let candidates: Vec<_> = net.places().rev().filter(|&place| is_candidate(net, graph, place)).collect();
    let mut found = Listing { items: Vec::new(), complete: true };
    if candidates.is_empty() {
        return found;
    }

    let mut lp = linear_program(net, graph, marking, budget);
    for place in candidates {
        let column = Variable::Column(place.index());
        let need_rows = graph.consumers(place).iter().map(|t| Variable::Row(net.transition_count() + t.index()));
        lp.set_bounds(column, exactly(-1));
        for row in need_rows.clone() {
            lp.set_bounds(row, Bounds::at_least(0));
        }

        let Ok(solved) = lp.solve(budget) else {
            found.complete = false;
            break;
        };
        let mut redundancy = None;
        if !matches!(solved, Solved::Infeasible(_)) {
            redundancy =
                sparse_weights(&mut lp, net, budget).and_then(|weights| checked(net, graph, marking, place, weights));
            found.complete &= redundancy.is_some();
        }

        for row in need_rows {
            lp.set_bounds(row, Bounds::FREE);
        }
        lp.set_bounds(column, if redundancy.is_some() { exactly(0) } else { Bounds::at_least(0) });
        found.items.extend(redundancy);
    }
    found.items.reverse();
    found
}

fn exactly(value: i128) -> Bounds {
    Bounds { lower: Some(value), upper: Some(value) }
}

/// Solves again from a fresh start, which gives a solution with few places in it, and so a shorter reason.
fn sparse_weights(lp: &mut System, net: &Net, budget: &Budget) -> Option<Flow<PlaceId>> {
    lp.restart();
    lp.solve(budget).ok()?;
    budget.spend(4 * net.size()).ok()?;
    place_weights(&lp.solution()?, net.place_count())
}

/// A cheap test that spares most places the linear program. A transition that lowers the place must lower another one
/// too, or it would lower `m(p) - y·m`.
fn is_candidate(net: &Net, graph: &FlowGraph, place: PlaceId) -> bool {
    let is_plain = net.capacity(place).is_none()
        && !net.is_reset(place)
        && net.transitions_of(place, ArcKind::Inhibitor).is_empty();
    let lowers_another = |t| net.effect(t).iter().any(|&(other, change)| other != place && change < 0);
    is_plain
        && !graph.consumers(place).is_empty()
        && net.changes(place).iter().all(|&(t, change)| change > 0 || lowers_another(t))
}

/// The columns are the weights `y` of the places, with -1 for the place on trial, and then one for `y·m0`.
///
/// The first rows say `y·C <= 0`, one for each transition. Then each transition has a row `y·Pre - y·m0`, which must
/// not be negative while one of its inputs is on trial. The last row defines the last column.
fn linear_program(net: &Net, graph: &FlowGraph, marking: &Marking, budget: &Budget) -> System {
    let mut lp = System::new(net.place_count() + 1);
    let initial_sum = net.place_count();
    lp.set_bounds(Variable::Column(initial_sum), Bounds::FREE);
    for t in net.transitions() {
        budget.checkpoint(t.index());
        let changes = net.effect(t).iter().map(|&(p, change)| (p.index(), change));
        lp.add_row(changes, Bounds { lower: None, upper: Some(0) });
    }
    for t in net.transitions() {
        budget.checkpoint(t.index());
        let needs = graph.inputs(t).iter().map(|&p| (p.index(), pre_weight(net, p, t) as i64));
        lp.add_row(needs.chain([(initial_sum, -1)]), Bounds::FREE);
    }
    let tokens = marking.marked().map(|(p, tokens)| (p.index(), tokens as i64));
    lp.add_row(tokens.chain([(initial_sum, -1)]), exactly(0));
    lp
}

/// Checks in integers that the weights, which must be negative on `place` alone, prove it redundant.
fn checked(
    net: &Net,
    graph: &FlowGraph,
    marking: &Marking,
    place: PlaceId,
    weights: Flow<PlaceId>,
) -> Option<Redundancy> {
    let initial_sum = weighted_tokens(&weights, marking)?;
    let mut gains = FxHashMap::<TransitionId, i128>::default();
    let mut needs = FxHashMap::<TransitionId, i128>::default();
    for &(p, weight) in &weights {
        if (weight < 0) != (p == place) {
            return None;
        }
        for &(t, change) in net.changes(p) {
            let gain = gains.entry(t).or_default();
            *gain = gain.checked_add(i128::from(weight) * i128::from(change))?;
        }
        for &t in graph.consumers(p) {
            let need = needs.entry(t).or_default();
            *need = need.checked_add(i128::from(weight) * i128::from(pre_weight(net, p, t)))?;
        }
    }

    let &(_, own_weight) = weights.iter().find(|&&(p, _)| p == place)?;
    if gains.values().any(|&gain| gain > 0) || graph.consumers(place).iter().any(|t| needs[t] < initial_sum) {
        return None;
    }
    let exact = gains.values().all(|&gain| gain == 0) && weights.iter().all(|&(p, _)| !net.is_reset(p));
    let others = weights.into_iter().filter(|&(p, _)| p != place).collect();
    Some(Redundancy { place, weight: own_weight.checked_neg()?, others, offset: initial_sum.checked_neg()?, exact })
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{NaiveGraph, Shape, net_of, plain_names, random_net};

    use super::*;

    #[test]
    fn redundant_places_never_decide_a_firing() {
        let mut count = 0;
        for seed in 0..1500 {
            let (net, marking) = random_net(seed, Shape::of(seed));
            let Some(graph) = NaiveGraph::explore(&net, &marking, 100) else { continue };
            let found = redundant_places(&net, &marking, &Budget::unlimited());
            assert!(found.complete, "seed {seed}");
            let stays = |place| found.items.iter().all(|redundancy| redundancy.place != place);
            for m in &graph.markings {
                for t in net.transitions() {
                    let without = net.guards(t).iter().all(|guard| !stays(guard.place) || guard.admits(m[guard.place]));
                    assert_eq!(without, net.is_enabled(m, t), "seed {seed}");
                }
                for Redundancy { place, weight, others, offset, exact } in &found.items {
                    let slack =
                        i128::from(*weight) * i128::from(m[*place]) - weighted_tokens(others, m).unwrap() - offset;
                    assert!(slack == 0 || slack > 0 && !exact, "seed {seed}");
                }
            }
            count += found.items.len();
        }
        assert!(count > 200);
    }

    #[test]
    fn a_short_cut_beside_a_path_is_redundant() {
        let (net, marking) = net_of(&[1, 0, 0, 0], &[(&[0], &[1, 3]), (&[1], &[2]), (&[2, 3], &[0])]);
        let (names, found) = (plain_names(&net), redundant_places(&net, &marking, &Budget::unlimited()));
        let reasons: Vec<_> = found.items.iter().map(|item| item.describe(&|node| names.of(node).into())).collect();
        assert_eq!(reasons, ["p3 = p1 + p2"]);
    }
}
