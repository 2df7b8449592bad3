//! The operations on sets of reachable markings from which both logics are computed.
//!
//! After a pause, a call with the same arguments goes on from about where it stopped.

use petri_kernel::Condition;
use petri_net::{ArcKind, Net, TransitionId};
use rustc_hash::FxHashMap;

use crate::Budget;
use crate::behaviour::engines::select;
use crate::behaviour::temporal::logic::{Atom, Formulas, Id, Node};
use crate::diagrams::{Set, Space, Stop, Test, enabling};

pub(super) struct Sets {
    net: Net,
    pub(super) space: Space,
    /// The reachable markings.
    pub(super) all: Set,
    atoms: FxHashMap<Atom, Set>,
    /// The markings at which some firing changes nothing.
    idle: Option<Set>,
}

/// The sets of the formulas of one task, as far as they are known.
pub(super) type Known = FxHashMap<Id, Set>;

impl Sets {
    pub(super) fn new(net: Net, space: Space, all: Set) -> Self {
        Sets { net, space, all, atoms: FxHashMap::default(), idle: None }
    }

    pub(super) fn has_initial(&mut self, set: Set, budget: &Budget) -> Result<bool, Stop> {
        Ok(!self.space.intersection(self.space.initial(), set, budget)?.is_empty())
    }

    pub(super) fn complement(&mut self, set: Set, budget: &Budget) -> Result<Set, Stop> {
        self.space.difference(self.all, set, budget)
    }

    /// The markings that satisfy a formula about one marking.
    pub(super) fn condition(
        &mut self,
        formulas: &Formulas,
        id: Id,
        known: &mut Known,
        budget: &Budget,
    ) -> Result<Set, Stop> {
        if let Some(&set) = known.get(&id) {
            return Ok(set);
        }
        let set = match formulas.node(id) {
            Node::Literal(atom, true) => self.atom(formulas.atom(*atom), budget)?,
            Node::And(parts) => {
                let mut all = self.all;
                for &part in parts {
                    let set = self.condition(formulas, part, known, budget)?;
                    all = self.space.intersection(all, set, budget)?;
                }
                all
            }
            Node::Literal(_, false) | Node::Or(_) => {
                let set = self.condition(formulas, !id, known, budget)?;
                self.complement(set, budget)?
            }
            Node::Next(..) | Node::Until(..) | Node::Release(..) => unreachable!("the formula is not temporal"),
        };
        known.insert(id, set);
        Ok(set)
    }

    fn atom(&mut self, atom: &Atom, budget: &Budget) -> Result<Set, Stop> {
        if let Some(&set) = self.atoms.get(atom) {
            return Ok(set);
        }
        let set = if let Atom::Enabled(group) = atom {
            let tests: Vec<_> = group.iter().map(|&member| enabling(&self.net, member)).collect();
            self.space.test(self.all, &tests, true, budget)?
        } else {
            let condition = atom.to_condition(&self.net).unwrap_or(Condition::FALSE);
            select(&mut self.space, &self.net, self.all, &condition, budget)?
        };
        self.atoms.insert(atom.clone(), set);
        Ok(set)
    }

    pub(super) fn dead(&mut self, budget: &Budget) -> Result<Set, Stop> {
        self.atom(&Atom::Deadlock, budget)
    }

    /// The markings of `within` that have a successor in `set`.
    pub(super) fn before(&mut self, set: Set, within: Set, budget: &Budget) -> Result<Set, Stop> {
        let idle = match self.idle {
            Some(idle) => idle,
            None => {
                let tests: Vec<_> = self.net.transitions().filter_map(|t| idling(&self.net, t)).collect();
                *self.idle.insert(self.space.test(self.all, &tests, true, budget)?)
            }
        };
        let moving = self.space.predecessors(&self.net, set, within, budget)?;
        let staying = self.space.intersection(idle, set, budget)?;
        let staying = self.space.intersection(staying, within, budget)?;
        self.space.union(moving, staying, budget)
    }

    /// `E(held U goal)`, by saturation.
    pub(super) fn until(&mut self, held: Set, goal: Set, budget: &Budget) -> Result<Set, Stop> {
        let within = self.space.union(held, goal, budget)?;
        self.space.ancestors(&self.net, goal, within, budget)
    }

    pub(super) fn trace_to(&mut self, goal: Set, budget: &Budget) -> Option<Vec<TransitionId>> {
        self.space.trace(&self.net, goal, self.all, budget).ok()?
    }
}

/// The test of whether the transition is enabled and would change nothing. `None` if it always changes something.
fn idling(net: &Net, transition: TransitionId) -> Option<Test> {
    if net.effect(transition).iter().any(|&(place, _)| net.weight(ArcKind::Reset, place, transition).is_none()) {
        return None;
    }
    let mut test = enabling(net, transition);
    for &(place, _) in net.places_of(transition, ArcKind::Reset) {
        let given = net.weight(ArcKind::Output, place, transition).unwrap_or(0);
        test.push((place, given..given + 1));
    }
    Some(test)
}
