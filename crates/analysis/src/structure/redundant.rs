//! Redundant (implicit) places, which are never the only reason why a transition cannot fire.
//!
//! The condition is the sufficient one of Colom and Silva. For some `y >= 0` over the other places, no firing lowers
//! `m(p) - y·m`, and its first value is enough for each transition that needs `p` once the other inputs have theirs.

use petri_net::{ArcKind, Marking, Net, Node, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::boundedness::whole_weights;
use super::graph::{FlowGraph, loop_weights};
use super::words::{self, IN_A_REASON};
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
        let (left, others) =
            (words::sum(&[(self.place, self.weight)], name, 1), words::sum(&self.others, name, IN_A_REASON));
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
    let mut lp = system(net, graph, marking);
    let fixed = |value| Bounds { lower: Some(value), upper: Some(value) };
    for place in candidates {
        let column = Variable::Column(place.index());
        let needs = || graph.consumers(place).iter().map(|t| Variable::Row(net.transition_count() + t.index()));
        lp.set_bounds(column, fixed(-1));
        needs().for_each(|row| lp.set_bounds(row, Bounds::at_least(0)));
        let Ok(solved) = lp.solve(budget) else {
            found.complete = false;
            break;
        };
        let mut redundancy = None;
        if !matches!(solved, Solved::Infeasible(_)) {
            // From a fresh start the solution has few places in it, and makes a shorter reason.
            lp.restart();
            let solution =
                lp.solve(budget).ok().filter(|_| budget.spend(4 * net.size()).is_ok()).and_then(|_| lp.solution());
            let weights = solution.and_then(|solution| whole_weights(&solution, net.place_count()));
            redundancy = weights.and_then(|weights| checked(net, graph, marking, place, weights));
            found.complete &= redundancy.is_some();
        }
        needs().for_each(|row| lp.set_bounds(row, Bounds::FREE));
        lp.set_bounds(column, if redundancy.is_some() { fixed(0) } else { Bounds::at_least(0) });
        found.items.extend(redundancy);
    }
    found.items.reverse();
    found
}

fn is_candidate(net: &Net, graph: &FlowGraph, place: PlaceId) -> bool {
    let is_plain = net.capacity(place).is_none()
        && !net.is_reset(place)
        && net.transitions_of(place, ArcKind::Inhibitor).is_empty();
    let lowers_another = |t| net.effect(t).iter().any(|&(other, change)| other != place && change < 0);
    is_plain
        && !graph.consumers(place).is_empty()
        && net.changes(place).iter().all(|&(t, change)| change > 0 || lowers_another(t))
}

/// A column for each place, which is -1 for the place on trial, and one for `y·m0`. A row `y·C <= 0` for each
/// transition, then a row `y·Pre - y·m0` for each, which is bounded while one of its inputs is on trial.
fn system(net: &Net, graph: &FlowGraph, marking: &Marking) -> System {
    let (mut lp, start) = (System::new(net.place_count() + 1), (net.place_count(), -1));
    lp.set_bounds(Variable::Column(start.0), Bounds::FREE);
    for t in net.transitions() {
        lp.add_row(
            net.effect(t).iter().map(|&(p, change)| (p.index(), change)),
            Bounds { lower: None, upper: Some(0) },
        );
    }
    for t in net.transitions() {
        let needs = graph.inputs(t).iter().map(|&p| (p.index(), loop_weights(net, p, t).0 as i64));
        lp.add_row(needs.chain([start]), Bounds::FREE);
    }
    let tokens = marking.marked().map(|(p, tokens)| (p.index(), tokens as i64));
    lp.add_row(tokens.chain([start]), Bounds { lower: Some(0), upper: Some(0) });
    lp
}

/// Checks weights that are negative on `place` alone, in integers.
fn checked(
    net: &Net,
    graph: &FlowGraph,
    marking: &Marking,
    place: PlaceId,
    weights: Flow<PlaceId>,
) -> Option<Redundancy> {
    let start = weighted_tokens(&weights, marking)?;
    let (mut gains, mut needs) =
        (FxHashMap::<TransitionId, i128>::default(), FxHashMap::<TransitionId, i128>::default());
    let add = |sum: &mut i128, a: i64, b: i128| sum.checked_add(i128::from(a) * b).map(|more| *sum = more);
    for &(p, weight) in &weights {
        ((weight < 0) == (p == place)).then_some(())?;
        for &(t, change) in net.changes(p) {
            add(gains.entry(t).or_default(), weight, change.into())?;
        }
        for &t in graph.consumers(p) {
            add(needs.entry(t).or_default(), weight, loop_weights(net, p, t).0.into())?;
        }
    }
    let weight = weights.iter().find(|term| term.0 == place)?.1.checked_neg()?;
    let holds = gains.values().all(|&gain| gain <= 0) && graph.consumers(place).iter().all(|t| needs[t] >= start);
    let exact = gains.values().all(|&gain| gain == 0) && weights.iter().all(|&(p, _)| !net.is_reset(p));
    let others = weights.into_iter().filter(|term| term.0 != place).collect();
    holds.then_some(Redundancy { place, weight, others, offset: start.checked_neg()?, exact })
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
