//! Structural reductions: makes a smaller net that has the same answers to some queries.
//!
//! The queries *observe* some weighted sums of places, such as the left sides of their inequalities. A rule removes or
//! fuses nodes where that cannot change what the queries see. So the fewer queries there are, the smaller the net gets.
//!
//! Each transition of a reduced net stands for a firing sequence of the user's net. So each of its runs is a real run,
//! and ends with the same tokens on the observed places. Each rule says why, conversely, no witness is lost. The kernel
//! replays every witness on the user's net, but that none is lost rests on trust.

mod expansions;
mod extract;
mod graph;
mod labels;
mod lift;
mod observers;
mod rules;

pub(super) use extract::Reduced;
use graph::Graph;
pub(super) use lift::Lift;
use petri_net::{Marking, Net};

use crate::behaviour::questions::Query;
use crate::{Budget, Exhausted};

/// What a reduction must keep. Every kind includes how high the observed sums can get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Keep {
    /// Nothing more.
    Reachability,
    /// The dead markings that can be reached.
    Deadlocks,
    /// What stays reachable from each marking. Deadlocks are kept too.
    HomeProperties,
    /// Whether all the groups of one query are live.
    Liveness,
    /// The runs, as sequences of the observed sums in which repeats do not count. That is all that LTL without `X` sees.
    Runs,
    /// Also the points at which the runs branch, which CTL without `X` sees.
    Branching,
    /// The marking graph step by step, which all formulas about markings see.
    Steps,
}

impl Keep {
    /// `None` for a query that no reduction keeps.
    pub(super) fn of(query: &Query) -> Option<Keep> {
        match query {
            Query::Reach(goal) if goal.mentions_deadlock() => Some(Keep::Deadlocks),
            Query::Reach(_) | Query::Maximum(_) | Query::Bounded(_) => Some(Keep::Reachability),
            Query::Home(_) => Some(Keep::HomeProperties),
            Query::Live(_) => Some(Keep::Liveness),
            Query::Avoid { .. } | Query::Finite | Query::Count => None,
        }
    }
}

/// A net that is being reduced, with the queries whose answers it keeps.
#[derive(Clone)]
pub(super) struct Reducer {
    graph: Graph,
    /// Each with its index on the board.
    queries: Vec<(usize, Query)>,
}

impl Reducer {
    /// The queries must all need `keep`, and [`Keep::Liveness`] takes just one.
    pub(super) fn new(net: &Net, initial: &Marking, keep: Keep, queries: Vec<(usize, Query)>) -> Self {
        let mut graph = Graph::new(net, initial, keep);
        if let [(_, Query::Live(groups))] = &queries[..] {
            graph.label(groups);
        }
        Reducer { graph, queries }
    }

    /// Leaves out the rule for exclusive inputs, which costs too much for a net that serves only one query of many.
    pub(super) fn skip_pairs(&mut self) {
        self.graph.pairs_tried = true;
    }

    /// Forgets the queries whose index fails the test. Fewer queries allow more reductions.
    pub(super) fn retain(&mut self, is_wanted: impl Fn(usize) -> bool) {
        self.queries.retain(|&(id, _)| is_wanted(id));
    }

    pub(super) fn size(&self) -> usize {
        self.graph.size()
    }

    /// Applies the rules until none does. Whenever it stops, the net is a valid reduction.
    pub(super) fn reduce(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        self.reduce_by(rules::TIERS, budget)
    }

    fn reduce_by(&mut self, tiers: &[&[rules::ReductionRule]], budget: &Budget) -> Result<(), Exhausted> {
        loop {
            for (_, query) in &mut self.queries {
                *query = self.graph.simplified(query);
            }
            self.graph.observe(self.queries.iter().map(|(_, query)| query));

            let before = self.graph.changes;
            // The later rules cost more or may add transitions, so they wait until the earlier ones are done.
            for tier in tiers {
                for rule in *tier {
                    rule(&mut self.graph, budget)?;
                }
                if self.graph.changes != before {
                    break;
                }
            }
            if self.graph.changes == before {
                return Ok(());
            }
        }
    }

    /// The net as it is now, or `None` if no valid net can be built from it.
    pub(super) fn extract(&self) -> Option<Reduced> {
        self.graph.extract(&self.queries)
    }
}

#[cfg(test)]
mod tests;
