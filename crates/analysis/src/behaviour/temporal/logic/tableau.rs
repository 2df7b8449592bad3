//! Translates a formula of LTL into a generalised Büchi automaton with acceptance on its edges (Couvreur).
//!
//! A state is a set of formulas that must all hold. Each is expanded into *terms*, which say what must hold now and what
//! from the next step on: `f U g` is `g or (f and X (f U g))`, and `f R g` is `g and (f or X (f R g))`. A term that puts
//! off the `g` of an until makes a *promise*. Each until has one acceptance mark, which an edge bears if it makes no such
//! promise. So a run that meets every mark again and again puts nothing off for ever.
//!
//! The translation is written here because the Rust crates that have one cannot be stopped at a limit, and an automaton
//! can be exponentially larger than its formula.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Edge, Marks, State, StateId};
use super::facts::Facts;
use super::formula::{Formulas, Id, Node};
use crate::{Budget, Exhausted};

/// The most terms of one formula, and the most edges of an automaton. A larger value translates larger formulas, and
/// takes more memory.
const MOST_TERMS: usize = 4_000;
const MOST_EDGES: usize = 100_000;

/// Why there is no automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Untranslated {
    Interrupted,
    TooLarge,
}

impl From<Exhausted> for Untranslated {
    fn from(_: Exhausted) -> Self {
        Untranslated::Interrupted
    }
}

/// One way to satisfy a formula. Both lists are sorted conjunctions.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Term {
    now: Vec<Id>,
    next: Vec<Id>,
    promises: Marks,
}

impl Term {
    /// `None` if the two contradict each other.
    fn and(&self, other: &Term) -> Option<Term> {
        Some(Term {
            now: conjunction(&self.now, &other.now)?,
            next: conjunction(&self.next, &other.next)?,
            promises: self.promises | other.promises,
        })
    }

    fn asks_no_more_than(&self, other: &Term) -> bool {
        let is_subset = |small: &[Id], large: &[Id]| small.iter().all(|id| large.binary_search(id).is_ok());
        self.promises & !other.promises == 0 && is_subset(&self.now, &other.now) && is_subset(&self.next, &other.next)
    }
}

fn conjunction(left: &[Id], right: &[Id]) -> Option<Vec<Id>> {
    let mut both = [left, right].concat();
    both.sort_unstable();
    both.dedup();
    if both.windows(2).any(|pair| pair[0] == !pair[1]) { None } else { Some(both) }
}

struct Tableau<'a> {
    formulas: &'a mut Formulas,
    budget: &'a Budget<'a>,
    /// The until that each mark belongs to.
    untils: Vec<Id>,
    expansions: FxHashMap<Id, Rc<[Term]>>,
}

impl Automaton {
    /// Accepts exactly those runs of the net that satisfy `root`. The facts take out edges that no run can take.
    pub(crate) fn of(formulas: &mut Formulas, root: Id, facts: &Facts, budget: &Budget) -> Result<Self, Untranslated> {
        let mut untils = formulas.subformulas(root);
        untils.retain(|&id| matches!(formulas.node(id), Node::Until(..)));
        if untils.len() > Marks::BITS as usize {
            return Err(Untranslated::TooLarge);
        }
        let all_marks = (0..untils.len()).fold(0, |marks, bit| marks | 1 << bit);
        let mut tableau = Tableau { formulas, budget, untils, expansions: FxHashMap::default() };

        let mut sets = vec![tableau.conjuncts(root)];
        let mut numbers = FxHashMap::from_iter([(sets[0].clone(), 0)]);
        let mut states = Vec::new();
        let mut edge_count = 0;
        while let Some(set) = sets.get(states.len()).cloned() {
            let mut edges: Vec<Edge> = Vec::new();
            for term in tableau.expand_all(&set)? {
                budget.spend(50 + edges.len())?;
                let guard = tableau.formulas.and(term.now);
                if guard == Id::FALSE || facts.never.contains(&guard) {
                    continue;
                }
                let target = *numbers.entry(tableau.without_repeats(&term.next)).or_insert_with_key(|next| {
                    sets.push(next.clone());
                    sets.len() as StateId - 1
                });
                let marks = all_marks & !term.promises;
                match edges.iter_mut().find(|edge| (edge.target, edge.marks) == (target, marks)) {
                    Some(edge) => edge.guard = tableau.formulas.or([edge.guard, guard]),
                    None => edges.push(Edge { guard, target, marks }),
                }
            }
            edges.retain(|edge| !facts.never.contains(&edge.guard));
            edge_count += edges.len();
            if edge_count > MOST_EDGES {
                return Err(Untranslated::TooLarge);
            }
            budget.spend(4 * tableau.formulas.len())?;
            let formula = tableau.formulas.and(set);
            states.push(State::new(formula, tableau.formulas.when_dead(formula), edges));
        }
        if !facts.terminates {
            return Ok(Automaton::trimmed(states, all_marks));
        }
        let mut ends = Vec::new();
        for state in &states {
            budget.spend(4 * formulas.len())?;
            ends.push(!facts.excludes_when_dead(formulas, state.when_dead));
        }
        Ok(Automaton::trimmed_to_ends(states, all_marks, &ends))
    }
}

impl Tableau<'_> {
    fn conjuncts(&self, id: Id) -> Vec<Id> {
        if let Node::And(parts) = self.formulas.node(id) { parts.clone() } else { vec![id] }
    }

    /// Leaves out each `g` that stands beside an `f R g`, whose expansion expands `g` anyway. Other implications must
    /// not be used here: the formula that they leave out might be one whose promise is never kept.
    fn without_repeats(&self, set: &[Id]) -> Vec<Id> {
        let mut kept = set.to_vec();
        for &id in set {
            if let Node::Release(_, _, held) = *self.formulas.node(id) {
                let repeated = self.conjuncts(held);
                kept.retain(|other| !repeated.contains(other));
            }
        }
        kept
    }

    fn expand_all(&mut self, parts: &[Id]) -> Result<Vec<Term>, Untranslated> {
        let mut terms = vec![Term::default()];
        for &part in parts {
            let factor = self.expand(part)?;
            terms = self.product(&terms, &factor)?;
        }
        Ok(terms)
    }

    fn expand(&mut self, id: Id) -> Result<Rc<[Term]>, Untranslated> {
        if let Some(terms) = self.expansions.get(&id) {
            return Ok(terms.clone());
        }
        let terms = match self.formulas.node(id).clone() {
            Node::Or(parts) if id == Id::FALSE || self.formulas.traits(id).is_temporal => {
                let mut terms = Vec::new();
                for part in parts {
                    terms.extend_from_slice(&self.expand(part)?);
                    terms = self.minimal(terms)?;
                }
                terms
            }
            Node::Literal(..) | Node::Or(_) => vec![Term { now: vec![id], ..Term::default() }],
            Node::And(parts) => self.expand_all(&parts)?,
            Node::Next(_, inner) => vec![Term { next: self.conjuncts(inner), ..Term::default() }],
            Node::Until(_, left, right) => {
                let promises = self.untils.binary_search(&id).map_or(0, |bit| 1 << bit);
                let waiting = self.waiting(id, right, promises)?;
                let held = self.expand(left)?;
                let mut terms = self.product(&held, &waiting)?;
                terms.extend_from_slice(&self.expand(right)?);
                self.minimal(terms)?
            }
            Node::Release(_, left, right) => {
                let mut choices = self.waiting(id, left, 0)?;
                choices.extend_from_slice(&self.expand(left)?);
                let held = self.expand(right)?;
                self.product(&held, &choices)?
            }
        };
        Ok(self.expansions.entry(id).or_insert(terms.into()).clone())
    }

    /// The terms that hand `id` on to the next step. If `end` would end the wait and is not temporal, they ask that it
    /// fails now, which makes the automaton more deterministic.
    fn waiting(&mut self, id: Id, end: Id, promises: Marks) -> Result<Vec<Term>, Untranslated> {
        let again = Term { now: Vec::new(), next: vec![id], promises };
        if self.formulas.traits(end).is_temporal {
            return Ok(vec![again]);
        }
        let failing = self.expand(!end)?;
        self.product(&failing, &[again])
    }

    fn product(&self, left: &[Term], right: &[Term]) -> Result<Vec<Term>, Untranslated> {
        let mut terms = Vec::new();
        for one in left {
            self.budget.spend(40 * right.len())?;
            terms.extend(right.iter().filter_map(|other| one.and(other)));
            if terms.len() > MOST_TERMS {
                return Err(Untranslated::TooLarge);
            }
        }
        self.minimal(terms)
    }

    /// Drops each term that asks more than another.
    fn minimal(&self, mut terms: Vec<Term>) -> Result<Vec<Term>, Untranslated> {
        terms.sort_by_key(|term| term.now.len() + term.next.len() + term.promises.count_ones() as usize);
        let mut kept: Vec<Term> = Vec::new();
        for term in terms {
            self.budget.spend(3 * kept.len())?;
            if !kept.iter().any(|other| other.asks_no_more_than(&term)) {
                kept.push(term);
            }
        }
        if kept.len() > MOST_TERMS { Err(Untranslated::TooLarge) } else { Ok(kept) }
    }
}
