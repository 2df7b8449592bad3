//! Saturates under several orders by turns, until one of them has all reachable markings.
//!
//! No measure of an order foretells its cost well, but the markings that it has found for some work do. So the order
//! that has found the most for equal work gets most turns, and the last ones drop out.

use petri_net::{Marking, Net};

use super::order::Orders;
use super::space::{Set, Space};
use super::store::Stop;
use crate::Budget;
use crate::structure::Invariant;

/// The work of the first turn of each order, on top of some for each node and arc.
const FIRST_TURN: (u64, u64) = (400_000, 20);

/// How many turns the leader may be ahead of the others. Each turn doubles the work of an order.
const LEAD: usize = 3;

/// The number of turns after which orders begin to drop out, and the number of orders that stay.
const TRIAL: usize = 2;
const FINALISTS: usize = 2;

struct Runner {
    space: Space,
    /// What it had found after each turn.
    found: Vec<f64>,
    spent: u64,
}

pub(crate) struct Race {
    orders: Orders,
    runners: Vec<Runner>,
    turns_ranked: usize,
}

impl Race {
    /// The invariants come with their totals. Less `budget` gives worse orders.
    pub(crate) fn new<'a>(
        marked: (&Net, &Marking),
        invariants: impl Iterator<Item = (&'a Invariant, i128)>,
        budget: &Budget,
    ) -> Self {
        Race { orders: Orders::new(marked, invariants, budget), runners: Vec::new(), turns_ranked: 0 }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.runners.iter().map(|runner| runner.space.bytes()).sum()
    }

    /// The winner, and its reachable markings. Making an order cannot pause, and so is charged to `patient`.
    pub(crate) fn run(
        &mut self,
        (net, initial): (&Net, &Marking),
        (budget, patient): (&Budget, &Budget),
        memory: usize,
    ) -> Result<(Space, Set), Stop> {
        loop {
            budget.spend(1)?;
            if self.runners.iter().all(|runner| !runner.found.is_empty())
                && let Some(order) = self.orders.next(net, patient)
            {
                self.runners.push(Runner { space: Space::new(net, initial, order), found: Vec::new(), spent: 0 });
            }
            let (at, spare) = (self.choose().ok_or(Stop::OutOfMemory)?, memory.saturating_sub(self.bytes()));
            let runner = &mut self.runners[at];
            let goal = (FIRST_TURN.0 + FIRST_TURN.1 * net.size() as u64) << runner.found.len().min(30);
            let turn = budget.part(goal.saturating_sub(runner.spent).max(FIRST_TURN.0 / 8));
            runner.space.limit_memory(runner.space.bytes() + spare);
            match runner.space.reachable(&turn) {
                Ok(all) => return Ok((self.runners.swap_remove(at).space, all)),
                Err(Stop::Overflow) => return Err(Stop::Overflow),
                Err(Stop::OutOfMemory) => drop(self.runners.pop()),
                Err(Stop::Paused) => {
                    runner.spent += turn.spent();
                    if runner.spent >= goal {
                        runner.found.push(runner.space.found_so_far());
                        self.rank();
                    }
                }
            }
        }
    }

    fn turns_of_all(&self) -> Option<usize> {
        self.runners.iter().map(|runner| runner.found.len()).min()
    }

    /// The leader while it is not too far ahead; else the best of those that are behind.
    fn choose(&self) -> Option<usize> {
        let turns = self.turns_of_all()?;
        if turns >= TRIAL && self.runners[0].found.len() < turns + LEAD {
            return Some(0);
        }
        self.runners.iter().position(|runner| runner.found.len() == turns)
    }

    /// Sorts by the last turn that all have had. When that is a new one, a third of the orders drop out.
    fn rank(&mut self) {
        let Some(turns @ 1..) = self.turns_of_all() else { return };
        self.runners.sort_by(|a, b| b.found[turns - 1].total_cmp(&a.found[turns - 1]));
        if turns >= TRIAL && std::mem::replace(&mut self.turns_ranked, turns) < turns {
            self.runners.truncate((2 * self.runners.len()).div_ceil(3).min(self.runners.len() - 1).max(FINALISTS));
        }
    }
}
