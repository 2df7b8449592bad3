//! Records why each clause of a prover holds, and writes that out as a refutation for the kernel.
//!
//! Recording is cheap, since most provers end with a witness or with nothing. Only when one has run out of solutions
//! are the resolutions found again (`resolver`), and the steps that the contradiction needs are picked out.

use petri_kernel::Condition;
use petri_kernel::state_equation::{Literal, Refutation, Rule, Statement, Step};
use rustc_hash::FxHashMap;

use super::equation::Equation;
use super::resolver::Resolver;
use crate::linear::Variable;
use crate::{Budget, Exhausted};

/// What a statement of the derivation says of a run.
pub(super) enum Meaning {
    True,
    Holds(Condition),
    AtLeast { variable: Variable, least: i128 },
}

/// The facts in its rules are named by their indices in the [`Equation`].
#[derive(Default)]
pub(super) struct Derivation {
    meanings: Vec<Meaning>,
    /// A clause without a rule follows from earlier ones by unit propagation.
    clauses: Vec<(Vec<Literal>, Option<Rule>)>,
    bytes: usize,
}

impl Derivation {
    pub(super) fn bytes(&self) -> usize {
        self.bytes + size_of_val(&self.meanings[..]) + size_of_val(&self.clauses[..])
    }

    /// Adds a statement, and returns the literal that affirms it.
    pub(super) fn statement(&mut self, meaning: Meaning) -> Literal {
        self.meanings.push(meaning);
        Literal { statement: self.meanings.len() as u32 - 1, positive: true }
    }

    /// Adds a clause that the kernel can check by itself, with this rule.
    pub(super) fn premise(&mut self, clause: Vec<Literal>, rule: Rule) {
        if let Rule::Farkas { weights, facts } = &rule {
            self.bytes += size_of_val(&weights[..]) + size_of_val(&facts[..]);
        }
        self.bytes += size_of_val(&clause[..]);
        self.clauses.push((clause, Some(rule)));
    }

    /// Adds a premise whose negated literals, each taken once and with the fact if one is given, add up to a
    /// contradiction.
    pub(super) fn by_adding(&mut self, clause: Vec<Literal>, fact: Option<usize>) {
        let facts = fact.into_iter().map(|fact| (fact, 1)).collect();
        let weights = vec![1; clause.len()];
        self.premise(clause, Rule::Farkas { weights, facts });
    }

    /// Adds a clause that follows from the earlier ones by unit propagation.
    pub(super) fn lemma(&mut self, clause: Vec<Literal>) {
        self.bytes += size_of_val(&clause[..]);
        self.clauses.push((clause, None));
    }

    /// The clauses must contradict each other by unit propagation. If they do not, the kernel rejects the result.
    pub(super) fn into_refutation(self, equation: &Equation, budget: &Budget) -> Result<Refutation, Exhausted> {
        let mut resolver = Resolver::new(self.meanings.len());
        for (clause, rule) in self.clauses {
            if resolver.is_refuted() {
                break;
            }
            match rule {
                Some(rule) => resolver.add(Step { clause, rule }),
                None => resolver.derive(clause),
            }
            budget.spend(resolver.take_work())?;
        }
        let mut steps = resolver.into_needed_steps();

        // The refutation keeps only the statements and the facts that these steps use.
        let mut statements = Numbering::default();
        let mut facts = Numbering::default();
        for step in &mut steps {
            for literal in &mut step.clause {
                literal.statement = statements.number(literal.statement as usize) as u32;
            }
            if let Rule::Farkas { facts: used, .. } = &mut step.rule {
                for (fact, _) in used {
                    *fact = facts.number(*fact);
                }
            }
        }

        let statement = |&index: &usize| match &self.meanings[index] {
            Meaning::True => Statement::AtLeast(equation.constraint(None, 0)),
            Meaning::Holds(condition) => Statement::Holds(condition.clone()),
            &Meaning::AtLeast { variable, least } => Statement::AtLeast(equation.constraint(Some(variable), least)),
        };
        Ok(Refutation {
            statements: statements.old.iter().map(statement).collect(),
            facts: facts.old.iter().map(|&index| equation.fact(index).clone()).collect(),
            steps,
        })
    }
}

/// Numbers the items that are used, in the order of their first use.
#[derive(Default)]
struct Numbering {
    old: Vec<usize>,
    new: FxHashMap<usize, usize>,
}

impl Numbering {
    fn number(&mut self, old: usize) -> usize {
        if let Some(&new) = self.new.get(&old) {
            return new;
        }
        let new = self.old.len();
        self.old.push(old);
        self.new.insert(old, new);
        new
    }
}
