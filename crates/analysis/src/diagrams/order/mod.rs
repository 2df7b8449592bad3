//! Orders of the places. The size of a diagram depends exponentially on its order, and no heuristic is best on all
//! nets, so this offers several.

mod force;
mod hypergraph;
mod sifting;
mod sloan;
mod units;

use petri_net::{Net, PlaceId};

use self::hypergraph::{Hypergraph, Line};
use super::levels::Order;
use crate::Budget;
use crate::structure::{Invariant, p_flows};

/// A P-flow that crosses a level must be remembered there, so it pulls as hard as this many equal transitions.
const FLOW_WEIGHT: f64 = 100.0;

/// The work of improving one order, for each vertex and pin, and at most.
const EFFORT: (u64, u64) = (2000, 3_000_000);

#[derive(Clone, Copy)]
enum Start {
    /// Modellers and generators tend to declare together what belongs together.
    Declared,
    Force,
    Sloan,
}

/// Each start, and whether the flows count. The most often useful come first.
const RECIPES: [(Start, bool); 4] =
    [(Start::Force, true), (Start::Sloan, false), (Start::Declared, false), (Start::Sloan, true)];

pub(super) struct Orders {
    units: Vec<Vec<PlaceId>>,
    /// Without and with the flows.
    graphs: [Hypergraph; 2],
    lines: Vec<Line>,
    recipes_used: usize,
    offered: usize,
}

impl Orders {
    pub(super) fn new<'a>(net: &Net, invariants: impl Iterator<Item = (&'a Invariant, i128)>, budget: &Budget) -> Self {
        let work = 200 * net.size() as u64 + 500_000;
        let units = units::units(net, invariants, &budget.part(work));
        let flows = p_flows(net, &budget.part(work)).items;
        let mut unit_of = vec![0; net.place_count()];
        for (unit, places) in units.iter().enumerate() {
            places.iter().for_each(|place| unit_of[place.index()] = unit);
        }
        let graphs = [&[][..], &flows].map(|flows| {
            let firings = net.transitions().map(|t| (net.arcs_of(t).map(|a| unit_of[a.place.index()]).collect(), 1.0));
            let flows = flows.iter().map(|flow| (flow.iter().map(|(p, _)| unit_of[p.index()]).collect(), FLOW_WEIGHT));
            Hypergraph::new(units.len(), firings.chain(flows))
        });
        Orders { units, graphs, lines: Vec::new(), recipes_used: 0, offered: 0 }
    }

    /// The next order that differs from the earlier ones. Each comes both ways up.
    pub(super) fn next(&mut self, budget: &Budget) -> Option<Order> {
        while self.offered == self.lines.len() {
            let line = self.arrange(*RECIPES.get(self.recipes_used)?, budget);
            self.recipes_used += 1;
            for line in [line.clone(), line.into_iter().rev().collect()] {
                if !self.lines.contains(&line) {
                    self.lines.push(line);
                }
            }
        }
        self.offered += 1;
        Some(self.lines[self.offered - 1].iter().map(|&unit| self.units[unit].clone()).collect())
    }

    fn arrange(&self, (start, with_flows): (Start, bool), budget: &Budget) -> Line {
        let graph = &self.graphs[usize::from(with_flows)];
        let effort = || budget.part((EFFORT.0 * graph.size() as u64).min(EFFORT.1));
        let declared = (0..self.units.len()).rev().collect();
        match start {
            Start::Declared => declared,
            Start::Force => sifting::sift(graph, force::force(graph, declared, &effort()), &effort()),
            Start::Sloan => sifting::sift(graph, sloan::sloan(&self.graphs[0]), &effort()),
        }
    }
}
