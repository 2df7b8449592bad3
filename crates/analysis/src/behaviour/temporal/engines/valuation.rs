//! Evaluates formulas without temporal operators at the marking of a cursor, each at most once.

use petri_net::TransitionId;

use crate::behaviour::explicit::Cursor;
use crate::behaviour::temporal::logic::{Atom, Formulas, Id, Node};

pub(super) struct Valuation<'a> {
    formulas: &'a Formulas,
    /// For each formula, its value and the time at which it was computed.
    values: Vec<(u64, bool)>,
    now: u64,
    pub(super) work: usize,
}

impl<'a> Valuation<'a> {
    pub(super) fn new(formulas: &'a Formulas) -> Self {
        Valuation { formulas, values: vec![(0, false); formulas.len()], now: 1, work: 0 }
    }

    /// Must be called whenever the cursor moves.
    #[inline]
    pub(super) fn forget(&mut self) {
        self.now += 1;
    }

    /// `step` is what fires next.
    #[inline]
    pub(super) fn holds(&mut self, id: Id, cursor: &Cursor, step: Option<TransitionId>) -> bool {
        match self.values[id.index()] {
            (time, value) if time == self.now => value,
            _ => self.compute(id, cursor, step),
        }
    }

    fn compute(&mut self, id: Id, cursor: &Cursor, step: Option<TransitionId>) -> bool {
        let formulas = self.formulas;
        self.work += 3;
        let value = match formulas.node(id) {
            Node::Literal(atom, value) => self.atom(formulas.atom(*atom), cursor, step) == *value,
            Node::And(parts) => parts.iter().all(|&part| self.holds(part, cursor, step)),
            Node::Or(parts) => parts.iter().any(|&part| self.holds(part, cursor, step)),
            Node::Next(..) | Node::Until(..) | Node::Release(..) => unreachable!("the formula is not temporal"),
        };
        if !formulas.traits(id).has_fires {
            self.values[id.index()] = (self.now, value);
            self.values[(!id).index()] = (self.now, !value);
        }
        value
    }

    fn atom(&mut self, atom: &Atom, cursor: &Cursor, step: Option<TransitionId>) -> bool {
        /// About what a binary search costs, beside a look at one transition.
        const SEARCH_COST: usize = 8;
        let enabled = cursor.enabled();
        match atom {
            Atom::AtLeast(sum) => {
                self.work += sum.terms.len() / 2;
                sum.holds(cursor.marking().counts())
            }
            Atom::Enabled(group) if group.len() <= SEARCH_COST * enabled.len() => {
                self.work += group.len() / 4;
                group.iter().any(|&member| cursor.is_enabled(member))
            }
            Atom::Enabled(group) => {
                self.work += 2 * enabled.len();
                enabled.iter().any(|transition| group.binary_search(transition).is_ok())
            }
            Atom::Deadlock => enabled.is_empty(),
            Atom::Fires(group) => step.is_some_and(|step| group.binary_search(&step).is_ok()),
        }
    }
}
