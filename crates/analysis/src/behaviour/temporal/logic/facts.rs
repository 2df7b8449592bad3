//! What is known of the subformulas of one question on one marked net, and the simpler formula that follows from it.
//!
//! A formula that holds at no reachable marking can be replaced by "false" wherever it stands, and so can one whose
//! necessary condition holds at none. If every run ends, so can a `G f` whose `f` holds at no dead marking.
//!
//! What is known only of the initial marking may be used only outside of all
//! temporal operators, or on the first step of one.

use petri_net::{Marking, Net};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Atom, Formulas, Id, Node};

#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// These hold at no reachable marking.
    pub(crate) never: FxHashSet<Id>,
    /// Each of these holds at some reachable marking.
    pub(crate) reached: FxHashSet<Id>,
    /// These formulas of CTL hold at the initial marking.
    pub(crate) initially: FxHashSet<Id>,
    /// Whether every run ends at a dead marking.
    pub(crate) terminates: bool,
}

impl Facts {
    /// A formula that has the same value as `root` at every reachable marking.
    pub(crate) fn simplified(&self, formulas: &mut Formulas, root: Id) -> Id {
        if self.never.is_empty() && !self.terminates {
            return root;
        }
        let results = formulas.fold(root, |formulas, id, node, parts| {
            let rebuilt = formulas.rebuilt(node, |part| parts[part.index()]);
            for form in [id, rebuilt] {
                if self.excludes(formulas, form) {
                    return Id::FALSE;
                }
                if self.excludes(formulas, !form) {
                    return Id::TRUE;
                }
            }
            rebuilt
        });
        results[root.index()]
    }

    /// Whether the formula is known to hold at no dead marking that can be reached.
    pub(super) fn excludes_when_dead(&self, formulas: &mut Formulas, id: Id) -> bool {
        let ending = formulas.dead_and(id);
        ending == Id::FALSE || self.never.contains(&ending)
    }

    fn excludes(&self, formulas: &mut Formulas, id: Id) -> bool {
        if self.never.contains(&id) {
            return true;
        }
        if !formulas.traits(id).is_temporal {
            return false;
        }
        if self.terminates
            && matches!(formulas.node(id), Node::Release(_, Id::FALSE, _))
            && self.excludes_when_dead(formulas, id)
        {
            return true;
        }
        let necessary = formulas.necessary_condition(id);
        necessary == Id::FALSE || self.never.contains(&necessary)
    }

    /// A formula that has the same value as `root` at the initial marking.
    pub(crate) fn at_start(&self, formulas: &mut Formulas, root: Id, is_ctl: bool, marked: (&Net, &Marking)) -> Id {
        Start { facts: self, formulas, is_ctl, marked, results: FxHashMap::default() }.simplify(root)
    }
}

struct Start<'a> {
    facts: &'a Facts,
    formulas: &'a mut Formulas,
    is_ctl: bool,
    marked: (&'a Net, &'a Marking),
    results: FxHashMap<Id, Id>,
}

impl Start<'_> {
    fn simplify(&mut self, id: Id) -> Id {
        if let Some(&result) = self.results.get(&id) {
            return result;
        }
        let result = if self.is_known(id) {
            Id::TRUE
        } else if self.is_known(!id) {
            Id::FALSE
        } else {
            self.unfold(id)
        };
        self.results.insert(id, result);
        result
    }

    fn is_known(&mut self, id: Id) -> bool {
        // For LTL a goal that is reached says nothing of the other runs.
        if self.is_ctl
            && let Some(goals) = self.formulas.goals(id)
            && goals.iter().any(|goal| self.facts.reached.contains(goal))
        {
            return true;
        }
        self.facts.initially.contains(&id)
    }

    fn unfold(&mut self, id: Id) -> Id {
        let (net, initial) = self.marked;
        match self.formulas.node(id).clone() {
            Node::Literal(atom, value) => match self.formulas.atom(atom) {
                Atom::AtLeast(sum) => Id::of(sum.holds(initial.counts()) == value),
                Atom::Enabled(group) => Id::of(group.iter().any(|&member| net.is_enabled(initial, member)) == value),
                Atom::Deadlock => Id::of(net.enabled(initial).next().is_none() == value),
                Atom::Fires(_) => id,
            },
            Node::And(parts) => {
                let parts: Vec<_> = parts.into_iter().map(|part| self.simplify(part)).collect();
                self.formulas.and(parts)
            }
            Node::Next(..) => id,
            Node::Until(_, left, right) => {
                let now = self.simplify(right);
                if now == Id::TRUE || self.simplify(left) == Id::FALSE { now } else { id }
            }
            Node::Or(_) | Node::Release(..) => !self.unfold(!id),
        }
    }
}
