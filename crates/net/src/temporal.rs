//! Questions about the runs of a marked net: formulas of LTL and CTL, and assumptions of fairness.
//!
//! A run goes on while anything is enabled. For LTL a dead marking then repeats for ever, and nothing fires there. For
//! CTL a path ends at it, so `EX` is false there and `AX` true. The parsers limit the depth of a formula, so code may
//! recurse on it.

use crate::{Formula, TransitionId};

/// A property of one run, in linear temporal logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltl {
    /// The first marking satisfies the formula.
    State(Formula),
    /// The first step is one of these transitions.
    Fires(Vec<TransitionId>),
    Not(Box<Ltl>),
    /// True when empty.
    And(Vec<Ltl>),
    /// False when empty.
    Or(Vec<Ltl>),
    Next(Box<Ltl>),
    Finally(Box<Ltl>),
    Globally(Box<Ltl>),
    /// The second holds at some time, and the first at all times before.
    Until(Box<Ltl>, Box<Ltl>),
    /// Like [`Ltl::Until`], or else the first holds for ever.
    WeakUntil(Box<Ltl>, Box<Ltl>),
    /// The second holds up to and including the first time that the first does, or else for ever.
    Release(Box<Ltl>, Box<Ltl>),
}

impl Ltl {
    /// The run reaches `goal`.
    pub fn eventually(goal: Formula) -> Ltl {
        Ltl::Finally(Box::new(Ltl::State(goal)))
    }

    /// Whenever `cause` holds, `effect` holds then or later.
    pub fn leads_to(cause: Formula, effect: Formula) -> Ltl {
        Ltl::Globally(Box::new(Ltl::Or(vec![Ltl::State(cause.negated()), Ltl::eventually(effect)])))
    }

    /// The operands of the outermost operator, from left to right.
    pub fn operands(&self) -> Vec<&Ltl> {
        match self {
            Ltl::State(_) | Ltl::Fires(_) => Vec::new(),
            Ltl::Not(inner) | Ltl::Next(inner) | Ltl::Finally(inner) | Ltl::Globally(inner) => vec![inner],
            Ltl::And(parts) | Ltl::Or(parts) => parts.iter().collect(),
            Ltl::Until(left, right) | Ltl::WeakUntil(left, right) | Ltl::Release(left, right) => vec![left, right],
        }
    }
}

/// Which of the paths from a marking an operator of [`Ctl`] speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    All,
    Exists,
}

/// A property of one marking and of the paths from it, in computation tree logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ctl {
    State(Formula),
    Not(Box<Ctl>),
    /// True when empty.
    And(Vec<Ctl>),
    /// False when empty.
    Or(Vec<Ctl>),
    Next(Quantifier, Box<Ctl>),
    Finally(Quantifier, Box<Ctl>),
    Globally(Quantifier, Box<Ctl>),
    Until(Quantifier, Box<Ctl>, Box<Ctl>),
}

impl Ctl {
    /// The operands of the outermost operator, from left to right.
    pub fn operands(&self) -> Vec<&Ctl> {
        match self {
            Ctl::State(_) => Vec::new(),
            Ctl::Not(inner) | Ctl::Next(_, inner) | Ctl::Finally(_, inner) | Ctl::Globally(_, inner) => vec![inner],
            Ctl::And(parts) | Ctl::Or(parts) => parts.iter().collect(),
            Ctl::Until(_, left, right) => vec![left, right],
        }
    }

    /// The formula and all its parts, in pre-order. An outcome names a subformula by its index in this list.
    pub fn subformulas(&self) -> Vec<&Ctl> {
        let mut list = Vec::new();
        let mut pending = vec![self];
        while let Some(formula) = pending.pop() {
            list.push(formula);
            pending.extend(formula.operands().into_iter().rev());
        }
        list
    }
}

/// The runs that count. Each transition is treated on its own, and the default lets every run count.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fairness {
    /// Each fires again and again if, from some time on, it is always enabled.
    pub weak: Vec<TransitionId>,
    /// Each fires again and again if it is enabled again and again.
    pub strong: Vec<TransitionId>,
}

impl Fairness {
    pub fn is_empty(&self) -> bool {
        self.weak.is_empty() && self.strong.is_empty()
    }
}

/// A temporal question about a marked net.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Temporal {
    /// Every fair run from the initial marking satisfies the formula.
    Ltl(Ltl, Fairness),
    /// The initial marking satisfies the formula.
    Ctl(Ctl),
}
