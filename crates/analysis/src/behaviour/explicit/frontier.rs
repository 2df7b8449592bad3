//! A search tree of stored markings, which may be expanded in any order.

use petri_net::{Marking, Net, TransitionId};

use super::{Cursor, Extent, Full, Monitor, Store};
use crate::Budget;
use crate::behaviour::condition::Condition;
use crate::behaviour::query::Query;

pub(crate) struct Frontier<'a> {
    pub(crate) cursor: Cursor<'a>,
    initial: &'a Marking,
    store: Store<'a>,
    /// The marking that the cursor stands at.
    current: u32,
    parents: Vec<(u32, TransitionId)>,
}

impl<'a> Frontier<'a> {
    pub(crate) fn new(net: &'a Net, initial: &'a Marking, monitor: Monitor) -> Self {
        let store = Store::new(net, initial, vec![Extent::Unknown; net.place_count()]);
        Frontier {
            cursor: Cursor::new(net, initial, monitor),
            initial,
            store,
            current: 0,
            parents: vec![Default::default()],
        }
    }

    /// Starts again with more room for each count, if there is more.
    pub(crate) fn widen(&mut self) -> Option<()> {
        self.store = self.store.widened(self.initial)?;
        self.cursor.move_to(self.initial);
        self.current = 0;
        self.parents.truncate(1);
        Some(())
    }

    pub(crate) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(crate) fn memory(&self) -> usize {
        self.store.memory() + 8 * self.parents.len()
    }

    #[inline]
    pub(crate) fn visit(&mut self, state: u32) {
        self.store.carry(&mut self.cursor, std::mem::replace(&mut self.current, state), state);
    }

    /// The work of a visit that has stored this many successors.
    #[inline]
    pub(crate) fn take_work(&mut self, successors: usize) -> usize {
        self.cursor.take_work() + (successors + 1) * self.store.cost()
    }

    /// An expansion is not interrupted, so one that would store too much at once is refused.
    pub(crate) fn affords(&self, successors: usize) -> bool {
        const MOST_WORK: usize = 2_000_000;
        successors * self.store.cost() <= MOST_WORK
    }

    /// Stores a successor of the marking visited: its number, and whether it is new.
    #[inline]
    pub(crate) fn step(&mut self, transition: TransitionId) -> Result<(u32, bool), Full> {
        let (state, new) = self.store.successor(self.current, self.cursor.marking(), transition)?;
        if new {
            self.parents.push((self.current, transition));
        }
        Ok((state, new))
    }

    pub(crate) fn trace(&self, mut state: u32) -> Vec<TransitionId> {
        let mut trace = Vec::new();
        while state != 0 {
            let (parent, transition) = self.parents[state as usize];
            trace.push(transition);
            state = parent;
        }
        trace.reverse();
        trace
    }
}

/// By breadth-first search. `None` if none is found within the limits.
pub(crate) fn shortest_trace(
    net: &Net,
    initial: &Marking,
    goal: &Condition,
    memory: usize,
    budget: &Budget,
) -> Option<Vec<TransitionId>> {
    budget.spend(4 * net.size()).ok()?;
    let monitor = Monitor::new(initial, [(0, &Query::Reach(goal.clone()))].into_iter());
    let (mut frontier, mut next, mut enabled) = (Frontier::new(net, initial, monitor), 0, Vec::new());
    while (next as usize) < frontier.len() && frontier.memory() < memory {
        frontier.visit(next);
        let mut found = false;
        frontier.cursor.hits(|_| found = true);
        if found {
            return Some(frontier.trace(next));
        }
        frontier.cursor.enabled().clone_into(&mut enabled);
        frontier.affords(enabled.len()).then_some(())?;
        enabled.sort_unstable();
        budget.spend(frontier.take_work(enabled.len())).ok()?;
        next += 1;
        if enabled.iter().any(|&transition| frontier.step(transition).is_err()) {
            frontier.widen()?;
            next = 0;
        }
    }
    None
}
