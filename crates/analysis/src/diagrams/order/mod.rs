//! Orders of the places. The size of a diagram depends exponentially on its order, and no heuristic is best on all
//! nets, so this offers several.

mod force;
mod hypergraph;
mod processes;
mod sifting;
mod sloan;
mod units;

use petri_net::{Marking, Net, PlaceId};

use self::hypergraph::Hypergraph;
use super::levels::Order;
use crate::Budget;
use crate::structure::{Flow, Invariant, p_flows};

/// A P-flow that crosses a level must be remembered there, so it pulls as hard as this many equal transitions.
const FLOW_WEIGHT: f64 = 100.0;

/// The work of improving one order, for each vertex and pin, and at most.
const EFFORT: (u64, u64) = (2000, 3_000_000);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// FORCE and sifting, on the transitions and the flows.
    Force,
    /// Sloan and sifting, on the transitions.
    Sloan,
    /// Modellers and generators tend to declare together what belongs together.
    Declared,
}

/// Each method with the index of its partition. The most often useful come first.
const RECIPES: [(Method, usize); 5] =
    [(Method::Force, 0), (Method::Sloan, 1), (Method::Sloan, 0), (Method::Force, 1), (Method::Declared, 1)];

pub(super) struct Orders {
    /// The places that share a level: as a walk suggests, and as the invariants do.
    partitions: [Vec<Vec<PlaceId>>; 2],
    flows: Vec<Flow<PlaceId>>,
    recipes_used: usize,
    made: Vec<Order>,
    offered: usize,
}

impl Orders {
    pub(super) fn new<'a>(
        (net, initial): (&Net, &Marking),
        invariants: impl Iterator<Item = (&'a Invariant, i128)>,
        budget: &Budget,
    ) -> Self {
        let part = || budget.part((300 * net.size() as u64).min(10_000_000) + 200_000);
        Orders {
            partitions: [processes::processes(net, initial, &part()), units::units(net, invariants, &part())],
            flows: p_flows(net, &part()).items,
            recipes_used: 0,
            made: Vec::new(),
            offered: 0,
        }
    }

    /// The next order that differs from the earlier ones. Each comes both ways up.
    pub(super) fn next(&mut self, net: &Net, budget: &Budget) -> Option<&Order> {
        while self.offered == self.made.len() {
            let (used, &(method, partition)) = (&RECIPES[..self.recipes_used], RECIPES.get(self.recipes_used)?);
            self.recipes_used += 1;
            let units = &self.partitions[partition];
            if used.iter().any(|&(other, at)| other == method && self.partitions[at] == *units) {
                continue;
            }
            let order = self.arrange(net, units, method, budget);
            for order in [order.iter().rev().cloned().collect(), order] {
                if !self.made.contains(&order) {
                    self.made.push(order);
                }
            }
        }
        self.offered += 1;
        self.made.get(self.offered - 1)
    }

    fn arrange(&self, net: &Net, units: &[Vec<PlaceId>], method: Method, budget: &Budget) -> Order {
        let graph = hypergraph(net, units, if method == Method::Force { &self.flows } else { &[] });
        let effort = || budget.part((EFFORT.0 * graph.size() as u64).min(EFFORT.1));
        let declared = (0..units.len()).rev().collect();
        let line = match method {
            Method::Force => sifting::sift(&graph, force::force(&graph, declared, &effort()), &effort()),
            Method::Sloan => sifting::sift(&graph, sloan::sloan(&graph), &effort()),
            Method::Declared => declared,
        };
        line.into_iter().map(|unit| units[unit].clone()).collect()
    }
}

fn hypergraph(net: &Net, units: &[Vec<PlaceId>], flows: &[Flow<PlaceId>]) -> Hypergraph {
    let mut unit_of = vec![0; net.place_count()];
    for (unit, places) in units.iter().enumerate() {
        places.iter().for_each(|place| unit_of[place.index()] = unit);
    }
    let firings = net.transitions().map(|t| (net.arcs_of(t).map(|arc| unit_of[arc.place.index()]).collect(), 1.0));
    let flows = flows.iter().map(|flow| (flow.iter().map(|(place, _)| unit_of[place.index()]).collect(), FLOW_WEIGHT));
    Hypergraph::new(units.len(), firings.chain(flows))
}
