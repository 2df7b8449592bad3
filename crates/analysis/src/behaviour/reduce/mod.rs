//! Structural reductions that depend on the queries.
//!
//! Each transition of a reduced net stands for a firing sequence of the user's net, so each of its runs is a real run,
//! and ends with the same tokens on the places that the queries observe. Each rule says why no witness is lost.

mod extract;
mod graph;
mod labels;
mod recipes;
mod rules;

pub(super) use extract::{Lift, Reduced};
use graph::Graph;
use petri_net::{Marking, Net};

use super::query::Query;
use crate::{Budget, Exhausted};

/// What must be kept besides the markings that can be reached, as the queries see them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Keep {
    Reachability,
    Deadlocks,
    /// What stays reachable from each marking. Deadlocks are kept too.
    Futures,
    /// Whether all the groups of one query are live.
    Liveness,
}

impl Keep {
    /// `None` for a query that no reduction keeps.
    pub(super) fn of(query: &Query) -> Option<Keep> {
        match query {
            Query::Reach(goal) if goal.mentions_deadlock() => Some(Keep::Deadlocks),
            Query::Reach(_) | Query::Maximum(_) | Query::Bounded(_) => Some(Keep::Reachability),
            Query::Home(_) => Some(Keep::Futures),
            Query::Live(_) => Some(Keep::Liveness),
            Query::Avoid { .. } | Query::Finite | Query::Count => None,
        }
    }
}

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

    /// Fewer queries allow more reductions.
    pub(super) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        self.queries.retain(|&(id, _)| keep(id));
    }

    pub(super) fn size(&self) -> usize {
        self.graph.size()
    }

    /// Applies the rules until none does. Whenever it stops, the net is a valid reduction.
    pub(super) fn reduce(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        loop {
            self.queries.iter_mut().for_each(|(_, query)| *query = self.graph.simplified(query));
            self.graph.observe(self.queries.iter().map(|(_, query)| query));
            let before = self.graph.changes;
            // The later rules cost more or may add transitions, so they wait until the earlier ones are done.
            for tier in rules::TIERS {
                tier.iter().try_for_each(|rule| rule(&mut self.graph, budget))?;
                if self.graph.changes != before {
                    break;
                }
            }
            if self.graph.changes == before {
                return Ok(());
            }
        }
    }

    pub(super) fn extract(&self) -> Option<Reduced> {
        self.graph.extract(&self.queries)
    }
}

#[cfg(test)]
mod tests;
