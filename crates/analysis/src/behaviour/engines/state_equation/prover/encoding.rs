//! Turns conditions and cuts into clauses, for the SAT solver and for the derivation alike.
//!
//! Each conjunction and disjunction gets a literal that implies it, as in Tseitin's encoding. Conditions have no
//! negation, so the converse is not needed. The bounds on one variable are linked by clauses, so that the SAT solver
//! knows that a stronger one implies a weaker one.

use batsat::{Lit, SolverInterface};
use petri_kernel::Condition;
use petri_kernel::state_equation::{Literal, Rule};
use rustc_hash::FxHashMap;

use super::{Prover, Requirement};
use crate::behaviour::engines::state_equation::derivation::Meaning;
use crate::behaviour::engines::state_equation::equation::{Atom, Equation};

impl Prover {
    /// A new variable of the SAT solver, with its statement in the derivation.
    fn fresh(&mut self, requirement: Requirement, meaning: Meaning) -> Lit {
        self.requirements.push(requirement);
        self.statements.push(self.derivation.statement(meaning));
        Lit::new(self.sat.new_var_default(), true)
    }

    /// The derivation's name for a literal of the SAT solver.
    pub(super) fn statement(&self, literal: Lit) -> Literal {
        Literal { positive: literal.sign(), ..self.statements[literal.var().idx() as usize] }
    }

    pub(super) fn clause(&self, literals: &[Lit]) -> Vec<Literal> {
        literals.iter().map(|&literal| self.statement(literal)).collect()
    }

    /// Adds a clause that follows from the derivation so far by unit propagation.
    pub(super) fn add(&mut self, clause: &[Lit]) {
        self.derivation.lemma(self.clause(clause));
        self.sat.add_clause_reuse(&mut clause.to_vec());
    }

    /// Adds a clause whose negation contradicts itself, or this fact, by a plain sum.
    pub(super) fn add_linear(&mut self, clause: &[Lit], fact: Option<usize>) {
        self.derivation.by_adding(self.clause(clause), fact);
        self.sat.add_clause_reuse(&mut clause.to_vec());
    }

    /// Requires one of the atoms, for the reason that `rule` gives. A split needs none.
    pub(super) fn require_any(&mut self, equation: &Equation, atoms: &[Atom], rule: Option<Rule>) {
        let parts: Vec<_> = atoms.iter().map(|&atom| self.literal(equation, atom)).collect();
        if let Some(rule) = rule {
            self.derivation.premise(self.clause(&parts), rule);
        }
        let root = self.fresh(Requirement::Any(parts.clone()), Meaning::True);
        self.add_linear(&[root], None);
        self.add(&[&[!root], &parts[..]].concat());
        self.roots.push(root);
        self.chosen = None;
    }

    /// The literal of a condition, and the derivation's statement that it holds. The statement implies the literal.
    pub(super) fn encode<'c>(
        &mut self,
        equation: &mut Equation,
        goal: &'c Condition,
        known: &mut FxHashMap<&'c Condition, (Lit, Literal)>,
    ) -> Option<(Lit, Literal)> {
        if let Some(&encoded) = known.get(goal) {
            return Some(encoded);
        }
        let meaning = Meaning::Holds(goal.clone());
        let encoded = match goal {
            Condition::Deadlock => return None,
            Condition::AtLeast(at_least) => {
                let atom = equation.atom(&at_least.terms, &[], at_least.constant)?;
                let literal = self.literal(equation, atom);
                let holds = self.derivation.statement(meaning);
                self.derivation.by_adding(vec![!holds, self.statement(literal)], None);
                (literal, holds)
            }
            Condition::All(parts) => {
                let (literals, statements) = self.encode_each(equation, parts, known)?;
                let gate = self.fresh(Requirement::All(literals.clone()), meaning);
                for (index, (literal, statement)) in literals.into_iter().zip(statements).enumerate() {
                    self.derivation.premise(vec![!self.statement(gate), statement], Rule::Conjunct(index));
                    self.sat.add_clause_reuse(&mut vec![!gate, literal]);
                }
                (gate, self.statement(gate))
            }
            Condition::Any(parts) => {
                let (literals, statements) = self.encode_each(equation, parts, known)?;
                let gate = self.fresh(Requirement::Any(literals.clone()), meaning);
                self.derivation.premise([vec![!self.statement(gate)], statements].concat(), Rule::Disjunction);
                self.add(&[vec![!gate], literals].concat());
                (gate, self.statement(gate))
            }
        };
        known.insert(goal, encoded);
        Some(encoded)
    }

    fn encode_each<'c>(
        &mut self,
        equation: &mut Equation,
        parts: &'c [Condition],
        known: &mut FxHashMap<&'c Condition, (Lit, Literal)>,
    ) -> Option<(Vec<Lit>, Vec<Literal>)> {
        parts.iter().map(|part| self.encode(equation, part, known)).collect()
    }

    /// The literal of an atom. For a literal of the SAT solver, `^ true` is the negation.
    fn literal(&mut self, equation: &Equation, atom: Atom) -> Lit {
        let Atom::Bound { variable, least, holds } = atom else { return self.truth ^ (atom == Atom::Constant(false)) };
        if let Some(&literal) = self.bounds.get(&(variable, least)) {
            return literal ^ !holds;
        }

        let lasting = equation.lasting_bounds(variable);
        let is_always = lasting.lower.is_some_and(|lower| lower >= least);
        let is_never = lasting.upper.is_some_and(|upper| upper < least);
        let requirement =
            if is_always || is_never { Requirement::Nothing } else { Requirement::Bound { variable, least } };
        let literal = self.fresh(requirement, Meaning::AtLeast { variable, least });
        if is_always || is_never {
            self.add_linear(&[literal ^ !is_always], equation.origin(variable, is_always));
        }

        if let Some((_, &weaker)) = self.bounds.range((variable, i128::MIN)..(variable, least)).next_back() {
            self.add_linear(&[!literal, weaker], None);
        }
        if let Some((_, &stronger)) = self.bounds.range((variable, least)..=(variable, i128::MAX)).next() {
            self.add_linear(&[!stronger, literal], None);
        }
        self.bounds.insert((variable, least), literal);
        literal ^ !holds
    }
}
