//! A search tree of stored markings, which may be expanded in any order. A *state* is the number of a marking, and the
//! initial marking is state 0.

use petri_net::{Marking, Net, PlaceId, Table, Tokens, TransitionId};

use super::{Cursor, FieldOverflow, Monitor, PlaceRange, Store};
use crate::behaviour::questions::Query;
use crate::{Budget, Exhausted};
use petri_kernel::Condition;

pub(crate) struct SearchTree<'a> {
    pub(crate) cursor: Cursor<'a>,
    initial: &'a Marking,
    store: Store<'a>,
    /// The marking that the cursor stands at.
    current: u32,
    /// For each state, the one that it was first reached from, and the transition fired.
    parents: Vec<(u32, TransitionId)>,
}

impl<'a> SearchTree<'a> {
    pub(crate) fn new(net: &'a Net, initial: &'a Marking, monitor: Monitor) -> Self {
        let store = Store::new(net, initial, vec![PlaceRange::Unknown; net.place_count()]);
        SearchTree {
            cursor: Cursor::new(net, initial, monitor),
            initial,
            store,
            current: 0,
            parents: vec![Default::default()],
        }
    }

    /// Forgets all but the initial marking, and starts again with more bits for each count. `None` if there are no
    /// more.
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

    /// Moves the cursor to a stored marking.
    #[inline]
    pub(crate) fn visit(&mut self, state: u32) {
        let previous = std::mem::replace(&mut self.current, state);
        self.store.move_cursor(&mut self.cursor, previous, state);
    }

    /// The work of a visit that has stored this many successors.
    #[inline]
    pub(crate) fn take_work(&mut self, successors: usize) -> usize {
        self.cursor.take_work() + (successors + 1) * self.store.cost()
    }

    /// An expansion is not interrupted, so one that would store too much at once is refused.
    pub(crate) fn affords(&self, successors: usize) -> bool {
        /// A larger value allows larger nets, and lets a slice overrun further.
        const MOST_WORK: usize = 2_000_000;
        successors * self.store.cost() <= MOST_WORK
    }

    /// Stores a successor of the marking visited: its number, and whether it is new.
    #[inline]
    pub(crate) fn step(&mut self, transition: TransitionId) -> Result<(u32, bool), FieldOverflow> {
        let (state, new) = self.store.successor(self.current, self.cursor.marking(), transition)?;
        if new {
            self.parents.push((self.current, transition));
        }
        Ok((state, new))
    }

    /// Stores the successors by all these transitions, and stops at the first that does not fit.
    #[inline]
    pub(crate) fn expand(&mut self, transitions: &[TransitionId]) -> Result<(), FieldOverflow> {
        for &transition in transitions {
            self.step(transition)?;
        }
        Ok(())
    }

    /// All stored markings, unpacked. It fails where they would take more than `most_bytes`.
    pub(crate) fn markings(
        &mut self,
        most_bytes: usize,
        budget: &Budget,
    ) -> Result<Table<(PlaceId, Tokens)>, Exhausted> {
        budget.spend(self.len() * (1 + self.initial.counts().len()))?;
        let mut markings = Table::default();
        for state in 0..self.len() as u32 {
            self.visit(state);
            markings.push_row(self.cursor.marking().marked());
            budget.spend(self.cursor.take_work())?;
            if size_of_val(markings.items()) > most_bytes.min(u32::MAX as usize) {
                return Err(Exhausted);
            }
        }
        Ok(markings)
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

/// A shortest trace to `goal`, by breadth-first search. `None` if none is found within the limits.
pub(crate) fn shortest_trace(
    net: &Net,
    initial: &Marking,
    goal: &Condition,
    memory: usize,
    budget: &Budget,
) -> Option<Vec<TransitionId>> {
    budget.spend(4 * net.size()).ok()?;
    let monitor = Monitor::new(initial, [(0, &Query::Reach(goal.clone()))].into_iter());
    let mut tree = SearchTree::new(net, initial, monitor);
    let mut next = 0;
    let mut enabled = Vec::new();
    while (next as usize) < tree.len() && tree.memory() < memory {
        tree.visit(next);
        let mut found = false;
        tree.cursor.hits(|_| found = true);
        if found {
            return Some(tree.trace(next));
        }
        tree.cursor.enabled().clone_into(&mut enabled);
        if !tree.affords(enabled.len()) {
            return None;
        }
        enabled.sort_unstable();
        budget.spend(tree.take_work(enabled.len())).ok()?;
        next += 1;
        if tree.expand(&enabled).is_err() {
            tree.widen()?;
            next = 0;
        }
    }
    None
}
