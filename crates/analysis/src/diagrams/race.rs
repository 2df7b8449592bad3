//! Runs saturation under several orders by turns, until one of them has all reachable markings.
//!
//! No static measure of an order predicts its cost well, but the number of markings that it has found for a given
//! amount of work does. So the orders are ranked by that number after equal work. The leader gets the most turns, and
//! the worst orders drop out, much as in successive halving. Every order gives the same markings, so the ranking only
//! affects time and memory.

use petri_net::{Marking, Net, PlaceId};

use super::order::Orders;
use super::space::{Set, Space};
use super::store::Stop;
use crate::Budget;
use crate::structure::Invariant;

/// The work of an order's first turn is this, and [`FIRST_TURN_WORK_PER_SIZE`] for each node and arc. A larger value
/// makes the first ranking more reliable, and wastes more on bad orders.
const FIRST_TURN_WORK: u64 = 400_000;

/// The part of the first turn that grows with the net.
const FIRST_TURN_WORK_PER_SIZE: u64 = 20;

/// The least work for the rest of an interrupted turn. A larger value saves pauses, and makes the turns less equal.
const LEAST_TURN_WORK: u64 = FIRST_TURN_WORK / 8;

/// Each turn doubles the total work of an order, up to this many times, so that the amount cannot overflow.
const MOST_DOUBLINGS: usize = 30;

/// How many turns the leader may be ahead. A larger value is faster if the leader wins, and slower if it does not.
const LEAD: usize = 3;

/// The turns that all orders get before any leads or drops out. A larger value spares slow starters, and costs work.
const TRIAL_TURNS: usize = 2;

/// The number of orders that ranking never drops. A larger value guards against a wrong ranking, and costs work and
/// memory.
const FINALISTS: usize = 2;

/// The saturation under one order.
struct Runner {
    space: Space,
    /// Roughly how many markings it had found after each of its finished turns.
    found: Vec<f64>,
    spent: u64,
}

pub(crate) struct Race {
    orders: Orders,
    /// The best comes first.
    runners: Vec<Runner>,
    /// The number of turns after which orders last dropped out.
    turns_ranked: usize,
}

impl Race {
    /// The invariants come with their totals, and `instances` has the places of each module instance. A smaller
    /// `budget` gives worse orders.
    pub(crate) fn new<'a>(
        marked: (&Net, &Marking),
        invariants: impl Iterator<Item = (&'a Invariant, i128)>,
        instances: Vec<Vec<PlaceId>>,
        budget: &Budget,
    ) -> Self {
        Race { orders: Orders::new(marked, invariants, instances, budget), runners: Vec::new(), turns_ranked: 0 }
    }

    #[cfg(test)]
    pub(crate) fn next_order(&mut self, net: &Net) -> Option<&super::levels::Order> {
        self.orders.next(net, &Budget::unlimited())
    }

    pub(crate) fn bytes(&self) -> usize {
        self.runners.iter().map(|runner| runner.space.bytes()).sum()
    }

    /// The space of the first order to finish, and its reachable markings. After [`Stop::Paused`] it can be called
    /// again. Making an order cannot pause, so that is charged to `order_budget`, and the turns to `budget`.
    pub(crate) fn run(
        &mut self,
        (net, initial): (&Net, &Marking),
        (budget, order_budget): (&Budget, &Budget),
        memory: usize,
    ) -> Result<(Space, Set), Stop> {
        loop {
            budget.spend(1)?;
            // A new order joins once all the others have had a turn.
            if self.runners.iter().all(|runner| !runner.found.is_empty())
                && let Some(order) = self.orders.next(net, order_budget)
            {
                self.runners.push(Runner { space: Space::new(net, initial, order), found: Vec::new(), spent: 0 });
            }

            let at = self.next_runner().ok_or(Stop::OutOfMemory)?;
            let spare = memory.saturating_sub(self.bytes());
            let runner = &mut self.runners[at];
            let first_turn = FIRST_TURN_WORK + FIRST_TURN_WORK_PER_SIZE * net.size() as u64;
            let end_of_turn = first_turn << runner.found.len().min(MOST_DOUBLINGS);
            let turn = budget.part(end_of_turn.saturating_sub(runner.spent).max(LEAST_TURN_WORK));
            runner.space.limit_memory(runner.space.bytes() + spare);
            match runner.space.reachable(&turn) {
                Ok(all) => return Ok((self.runners.swap_remove(at).space, all)),
                Err(Stop::Overflow) => return Err(Stop::Overflow),
                Err(Stop::OutOfMemory) => {
                    // The last order makes room, whichever one ran out.
                    self.runners.pop();
                }
                Err(Stop::Paused) => {
                    runner.spent += turn.spent();
                    if runner.spent >= end_of_turn {
                        runner.found.push(runner.space.found_so_far());
                        self.rank();
                    }
                }
            }
        }
    }

    fn turns_finished_by_all(&self) -> Option<usize> {
        self.runners.iter().map(|runner| runner.found.len()).min()
    }

    /// The leader while it is not too far ahead; else the best of those that are behind.
    fn next_runner(&self) -> Option<usize> {
        let turns = self.turns_finished_by_all()?;
        if turns >= TRIAL_TURNS && self.runners[0].found.len() < turns + LEAD {
            return Some(0);
        }
        self.runners.iter().position(|runner| runner.found.len() == turns)
    }

    /// Sorts by the last turn that all have had. When that is a new one, a third of the orders drop out.
    fn rank(&mut self) {
        let Some(turns @ 1..) = self.turns_finished_by_all() else { return };
        self.runners.sort_by(|a, b| b.found[turns - 1].total_cmp(&a.found[turns - 1]));
        if turns < TRIAL_TURNS {
            return;
        }

        let is_new_turn = self.turns_ranked < turns;
        self.turns_ranked = turns;
        if is_new_turn {
            let count = self.runners.len();
            let survivors = (2 * count).div_ceil(3).min(count - 1);
            self.runners.truncate(survivors.max(FINALISTS));
        }
    }
}
