//! Proposes variable orders. The size of a diagram can depend exponentially on its order, and no heuristic is best on
//! all nets, so there are several. Every order is correct.
//!
//! An order is made in two steps. First the places are partitioned into *units*, each of which becomes one level:
//! [`processes`] does that from random walks, and [`units`] from invariants. Then the units are arranged so that those
//! which a transition touches stand close together, by [`force`] or [`sloan`], and [`sifting`] improves the result.
//! Where the net is made of module instances, [`modules`] gives one more order, which keeps each of them together.

mod force;
mod hypergraph;
mod modules;
mod processes;
mod sifting;
mod sloan;
mod units;

use petri_net::{Marking, Net, PlaceId};

use self::hypergraph::{Arrangement, Hypergraph};
use super::levels::Order;
use crate::Budget;
use crate::structure::{Flow, Invariant, p_flows};

/// A P-flow that crosses a level must be remembered there, so it pulls as hard as this many equal transitions. A larger
/// value keeps the places of flows together, at the cost of longer transitions.
const FLOW_WEIGHT: f64 = 100.0;

/// The work of one heuristic, for each unit of the hypergraph's size. A larger value gives better orders, and delays
/// saturation.
const ARRANGING_WORK_PER_SIZE: u64 = 2000;

/// The limit of that work on a large net.
const MOST_ARRANGING_WORK: u64 = 3_000_000;

/// The work of finding one partition, or the flows, for each node and arc. A larger value gives better units, and
/// delays saturation.
const PREPARING_WORK_PER_SIZE: u64 = 300;

/// The limit of that work on a large net.
const MOST_PREPARING_WORK: u64 = 10_000_000;

/// What every net gets on top of that, so that a small one is not cut short.
const BASE_PREPARING_WORK: u64 = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum OrderHeuristic {
    /// FORCE and sifting, on the transitions and the flows.
    Force,
    /// Sloan and sifting, on the transitions.
    Sloan,
    /// The order of declaration. Modellers and generators tend to declare together what belongs together.
    Declared,
}

/// The indices of the two partitions in [`Orders::partitions`].
const FROM_WALKS: usize = 0;
const FROM_INVARIANTS: usize = 1;

/// Each heuristic with the partition that it arranges. The most often useful come first.
const STRATEGIES: [(OrderHeuristic, usize); 5] = [
    (OrderHeuristic::Force, FROM_WALKS),
    (OrderHeuristic::Sloan, FROM_INVARIANTS),
    (OrderHeuristic::Sloan, FROM_WALKS),
    (OrderHeuristic::Force, FROM_INVARIANTS),
    (OrderHeuristic::Declared, FROM_INVARIANTS),
];

/// Makes the orders one at a time, as they are asked for.
pub(super) struct Orders {
    /// The places that share a level: as a walk suggests, and as the invariants do.
    partitions: [Vec<Vec<PlaceId>>; 2],
    flows: Vec<Flow<PlaceId>>,
    /// The places of each module instance, until the order that keeps them together has been made.
    instances: Vec<Vec<PlaceId>>,
    strategies_used: usize,
    made: Vec<Order>,
    /// How many of the orders in `made` have been handed out.
    offered: usize,
}

impl Orders {
    pub(super) fn new<'a>(
        (net, initial): (&Net, &Marking),
        invariants: impl Iterator<Item = (&'a Invariant, i128)>,
        instances: Vec<Vec<PlaceId>>,
        budget: &Budget,
    ) -> Self {
        let work = (PREPARING_WORK_PER_SIZE * net.size() as u64).min(MOST_PREPARING_WORK) + BASE_PREPARING_WORK;
        let part = || budget.part(work);
        Orders {
            partitions: [processes::processes(net, initial, &part()), units::units(net, invariants, &part())],
            flows: p_flows(net, &part()).items,
            instances,
            strategies_used: 0,
            made: Vec::new(),
            offered: 0,
        }
    }

    /// The next order that differs from the earlier ones. Each comes both ways up.
    pub(super) fn next(&mut self, net: &Net, budget: &Budget) -> Option<&Order> {
        if !self.instances.is_empty() {
            let instances = std::mem::take(&mut self.instances);
            self.add(self.arrange_instances(net, &instances, budget));
        }
        while self.offered == self.made.len() {
            let &(heuristic, partition) = STRATEGIES.get(self.strategies_used)?;
            let used = &STRATEGIES[..self.strategies_used];
            self.strategies_used += 1;
            let units = &self.partitions[partition];
            if used.iter().any(|&(other, at)| other == heuristic && self.partitions[at] == *units) {
                continue;
            }
            self.add(self.arrange(net, units, heuristic, budget));
        }
        self.offered += 1;
        self.made.get(self.offered - 1)
    }

    fn add(&mut self, order: Order) {
        let reversed = order.iter().rev().cloned().collect();
        for order in [reversed, order] {
            if !self.made.contains(&order) {
                self.made.push(order);
            }
        }
    }

    fn arrange_instances(&self, net: &Net, instances: &[Vec<PlaceId>], budget: &Budget) -> Order {
        let owners = modules::owners(instances);
        let units = modules::split(&self.partitions[FROM_WALKS], &owners);
        let levels = self.arrange(net, &units, OrderHeuristic::Force, budget);
        let blocks = modules::blocks(levels, &owners, instances.len());
        let places: Vec<_> = blocks.iter().map(|block| block.concat()).collect();
        let arrangement = self.arrangement(net, &places, OrderHeuristic::Force, budget);
        arrangement.into_iter().flat_map(|block| blocks[block].iter().cloned()).collect()
    }

    fn arrange(&self, net: &Net, units: &[Vec<PlaceId>], heuristic: OrderHeuristic, budget: &Budget) -> Order {
        self.arrangement(net, units, heuristic, budget).into_iter().map(|unit| units[unit].clone()).collect()
    }

    fn arrangement(
        &self,
        net: &Net,
        units: &[Vec<PlaceId>],
        heuristic: OrderHeuristic,
        budget: &Budget,
    ) -> Arrangement {
        let graph = hypergraph(net, units, if heuristic == OrderHeuristic::Force { &self.flows } else { &[] });
        let effort = || budget.part((ARRANGING_WORK_PER_SIZE * graph.size() as u64).min(MOST_ARRANGING_WORK));
        let declared = (0..units.len()).rev().collect();
        match heuristic {
            OrderHeuristic::Force => sifting::sift(&graph, force::force(&graph, declared, &effort()), &effort()),
            OrderHeuristic::Sloan => sifting::sift(&graph, sloan::sloan(&graph), &effort()),
            OrderHeuristic::Declared => declared,
        }
    }
}

fn hypergraph(net: &Net, units: &[Vec<PlaceId>], flows: &[Flow<PlaceId>]) -> Hypergraph {
    let mut unit_of = vec![0; net.place_count()];
    for (unit, places) in units.iter().enumerate() {
        for place in places {
            unit_of[place.index()] = unit;
        }
    }
    let firings = net.transitions().map(|t| (net.arcs_of(t).map(|arc| unit_of[arc.place.index()]).collect(), 1.0));
    let flows = flows.iter().map(|flow| (flow.iter().map(|(place, _)| unit_of[place.index()]).collect(), FLOW_WEIGHT));
    Hypergraph::new(units.len(), firings.chain(flows))
}
