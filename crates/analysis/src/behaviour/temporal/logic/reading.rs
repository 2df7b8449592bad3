//! Converts between the normal form and the formulas of the other crates. Each conversion gives `None` where a number
//! is too large.

use petri_kernel::Condition;
use petri_net::{Comparison, Ctl, Formula, Ltl, Net, Quantifier, Relation, TransitionId};

use super::formula::{Atom, Formulas, Id, Node, Paths};

impl Formulas {
    pub(crate) fn read_ltl(&mut self, net: &Net, formula: &Ltl) -> Option<Id> {
        let parts = formula.operands().into_iter().map(|part| self.read_ltl(net, part)).collect::<Option<Vec<_>>>()?;
        Some(match formula {
            Ltl::State(state) => self.read_state(net, state)?,
            Ltl::Fires(transitions) => self.read_group(transitions, Atom::Fires),
            Ltl::Not(_) => !parts[0],
            Ltl::And(_) => self.and(parts),
            Ltl::Or(_) => self.or(parts),
            Ltl::Next(_) => self.next(Paths::Run, parts[0]),
            Ltl::Finally(_) => self.until(Paths::Run, Id::TRUE, parts[0]),
            Ltl::Globally(_) => self.release(Paths::Run, Id::FALSE, parts[0]),
            Ltl::Until(..) => self.until(Paths::Run, parts[0], parts[1]),
            Ltl::WeakUntil(..) => {
                let either = self.or([parts[0], parts[1]]);
                self.release(Paths::Run, parts[1], either)
            }
            Ltl::Release(..) => self.release(Paths::Run, parts[0], parts[1]),
        })
    }

    pub(crate) fn read_ctl(&mut self, net: &Net, formula: &Ctl) -> Option<Id> {
        let parts = formula.operands().into_iter().map(|part| self.read_ctl(net, part)).collect::<Option<Vec<_>>>()?;
        let paths = |quantifier| if quantifier == Quantifier::All { Paths::All } else { Paths::Exists };
        Some(match *formula {
            Ctl::State(ref state) => self.read_state(net, state)?,
            Ctl::Not(_) => !parts[0],
            Ctl::And(_) => self.and(parts),
            Ctl::Or(_) => self.or(parts),
            Ctl::Next(quantifier, _) => self.next(paths(quantifier), parts[0]),
            Ctl::Finally(quantifier, _) => self.until(paths(quantifier), Id::TRUE, parts[0]),
            Ctl::Globally(quantifier, _) => self.release(paths(quantifier), Id::FALSE, parts[0]),
            Ctl::Until(quantifier, ..) => self.until(paths(quantifier), parts[0], parts[1]),
        })
    }

    fn read_state(&mut self, net: &Net, formula: &Formula) -> Option<Id> {
        Some(match formula {
            Formula::Compare(_) => self.read_condition(&Condition::of(formula, net)?),
            Formula::Enabled(transitions) => self.read_group(transitions, Atom::Enabled),
            Formula::Deadlock => self.literal(Atom::Deadlock),
            Formula::Not(inner) => !self.read_state(net, inner)?,
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.read_state(net, part)).collect::<Option<Vec<_>>>()?;
                if matches!(formula, Formula::And(_)) { self.and(parts) } else { self.or(parts) }
            }
        })
    }

    fn read_group(&mut self, transitions: &[TransitionId], atom: fn(Vec<TransitionId>) -> Atom) -> Id {
        let mut transitions = transitions.to_vec();
        transitions.sort_unstable();
        transitions.dedup();
        if transitions.is_empty() { Id::FALSE } else { self.literal(atom(transitions)) }
    }

    pub(crate) fn read_condition(&mut self, condition: &Condition) -> Id {
        match condition {
            Condition::AtLeast(sum) if sum.terms[0].1 > 0 => self.literal(Atom::AtLeast(sum.clone())),
            Condition::AtLeast(sum) => !self.literal(Atom::AtLeast(sum.negated())),
            Condition::Deadlock => self.literal(Atom::Deadlock),
            Condition::All(parts) | Condition::Any(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.read_condition(part)).collect();
                if matches!(condition, Condition::All(_)) { self.and(parts) } else { self.or(parts) }
            }
        }
    }

    /// Also `None` for a formula that is not about one marking.
    pub(crate) fn to_formula(&self, id: Id) -> Option<Formula> {
        let each = |parts: &[Id]| parts.iter().map(|&part| self.to_formula(part)).collect::<Option<_>>();
        Some(match self.node(id) {
            Node::Literal(_, false) => self.to_formula(!id)?.negated(),
            Node::Literal(atom, true) => match self.atom(*atom) {
                Atom::AtLeast(sum) => Formula::Compare(Comparison {
                    terms: sum.terms.clone(),
                    relation: Relation::GreaterOrEqual,
                    constant: sum.constant.try_into().ok()?,
                }),
                Atom::Enabled(transitions) => Formula::Enabled(transitions.clone()),
                Atom::Deadlock => Formula::Deadlock,
                Atom::Fires(_) => return None,
            },
            Node::And(parts) => Formula::And(each(parts)?),
            Node::Or(parts) => Formula::Or(each(parts)?),
            Node::Next(..) | Node::Until(..) | Node::Release(..) => return None,
        })
    }
}

impl Atom {
    /// `None` for an atom that is about a step.
    pub(crate) fn to_condition(&self, net: &Net) -> Option<Condition> {
        match self {
            Atom::AtLeast(sum) => Some(Condition::AtLeast(sum.clone())),
            Atom::Enabled(group) => Some(Condition::any(group.iter().map(|&member| Condition::enabled(net, member)))),
            Atom::Deadlock => Some(Condition::Deadlock),
            Atom::Fires(_) => None,
        }
    }
}
