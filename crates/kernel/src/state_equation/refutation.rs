//! A derivation of the empty clause, and its check.

use rustc_hash::FxHashSet;

use super::{Constraint, Cut, Fact};
use crate::rejection::{add_product, collect_terms, require};
use crate::{Check, Checker, Condition, Meter, Rejection};

/// Something that is true or false of a run.
#[derive(Clone, Debug)]
pub enum Statement {
    /// The last marking satisfies the condition.
    Holds(Condition),
    AtLeast(Constraint),
}

/// A statement by its index, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub statement: u32,
    pub positive: bool,
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { positive: !self.positive, ..self }
    }
}

/// Why one literal of a clause is true.
#[derive(Clone, Debug)]
pub enum Rule {
    /// The clause is the condition to be refuted, with any deadlock spelt out.
    Goal,
    /// The clause is: not a conjunction, or its part at this index.
    Conjunct(usize),
    /// The clause is: not a disjunction, or one of its parts, in their order.
    Disjunction,
    /// The clause is that of the cut, in its order.
    Cut(Cut),
    /// Suppose that every literal is false. Add up these negations and some facts, by their indices, each with a
    /// weight that is not negative. The sum says that counts with no positive weight make up a positive number.
    Farkas { weights: Vec<i128>, facts: Vec<(usize, i128)> },
    /// Suppose that every literal is false. Each of these earlier steps in turn then has at most one literal that is
    /// not false, which must be true, until one has none.
    Resolution(Vec<usize>),
}

/// A clause, of which at least one literal is true, with the reason for that.
#[derive(Clone, Debug)]
pub struct Step {
    pub clause: Vec<Literal>,
    pub rule: Rule,
}

/// A proof that no run ends at a marking that satisfies a condition. Its last step has the empty clause.
#[derive(Clone, Debug, Default)]
pub struct Refutation {
    pub statements: Vec<Statement>,
    pub facts: Vec<Fact>,
    pub steps: Vec<Step>,
}

impl Refutation {
    pub(crate) fn check(&self, checker: &Checker, goal: &Condition, meter: &dyn Meter) -> Check<()> {
        require(self.steps.last().is_some_and(|step| step.clause.is_empty()), "a refutation has no contradiction")?;
        self.check_steps(checker, goal, meter)
    }

    /// Verifies that each clause is true of each run that ends in `goal`.
    pub(super) fn check_steps(&self, checker: &Checker, goal: &Condition, meter: &dyn Meter) -> Check<()> {
        let mut context = Context { refutation: self, constraints: Vec::new(), facts: Vec::new() };
        for statement in &self.statements {
            context.constraints.push(match statement {
                Statement::Holds(Condition::AtLeast(sum)) => {
                    Some(checker.constraint(&sum.terms, &[], sum.constant, meter)?)
                }
                Statement::Holds(_) => None,
                Statement::AtLeast(constraint) => Some(constraint.clone().normalised()?),
            });
        }
        for fact in &self.facts {
            context.facts.push(checker.fact(fact, meter)?);
        }
        for (index, Step { clause, rule }) in self.steps.iter().enumerate() {
            meter.spend(4 * clause.len() + 1)?;
            let follows = match rule {
                Rule::Goal => {
                    matches!(clause[..], [only] if context.says(only, &goal.with_deadlock_expanded(checker.net)))
                }
                Rule::Conjunct(part) => context.is_conjunct(clause, *part),
                Rule::Disjunction => context.is_disjunction(clause),
                Rule::Cut(cut) => {
                    let constraints = clause.iter().map(|&literal| context.constraint(literal));
                    constraints.collect::<Check<Vec<_>>>()? == checker.cut(cut, meter)?
                }
                Rule::Farkas { weights, facts } => context.is_farkas(clause, weights, facts, meter)?,
                Rule::Resolution(premises) => is_resolvent(clause, premises, &self.steps[..index], meter)?,
            };
            require(follows, "a step of a refutation does not follow")?;
        }
        Ok(())
    }
}

/// What the statements and the facts of a refutation say of the counts.
struct Context<'a> {
    refutation: &'a Refutation,
    /// `None` for a statement that is not linear.
    constraints: Vec<Option<Constraint>>,
    facts: Vec<Constraint>,
}

impl Context<'_> {
    /// The condition that a literal affirms.
    fn condition(&self, literal: Literal) -> Option<&Condition> {
        match self.refutation.statements.get(literal.statement as usize) {
            Some(Statement::Holds(condition)) if literal.positive => Some(condition),
            _ => None,
        }
    }

    fn says(&self, literal: Literal, condition: &Condition) -> bool {
        self.condition(literal) == Some(condition)
    }

    fn constraint(&self, literal: Literal) -> Check<Constraint> {
        match self.constraints.get(literal.statement as usize) {
            Some(Some(constraint)) if literal.positive => Ok(constraint.clone()),
            Some(Some(constraint)) => constraint.negated(),
            _ => Err(Rejection::Invalid("a literal is not linear")),
        }
    }

    fn is_conjunct(&self, clause: &[Literal], index: usize) -> bool {
        let &[not_whole, part] = clause else { return false };
        let Some(Condition::All(parts)) = self.condition(!not_whole) else { return false };
        parts.get(index).is_some_and(|condition| self.says(part, condition))
    }

    fn is_disjunction(&self, clause: &[Literal]) -> bool {
        let [not_whole, cases @ ..] = clause else { return false };
        let Some(Condition::Any(parts)) = self.condition(!*not_whole) else { return false };
        cases.len() == parts.len() && cases.iter().zip(parts).all(|(&case, part)| self.says(case, part))
    }

    /// See [`Rule::Farkas`].
    fn is_farkas(
        &self,
        clause: &[Literal],
        weights: &[i128],
        facts: &[(usize, i128)],
        meter: &dyn Meter,
    ) -> Check<bool> {
        let mut sum = Constraint { terms: Vec::new(), least: 0 };
        let mut add = |constraint: &Constraint, weight: i128| {
            require(!weight.is_negative(), "a multiplier is negative")?;
            meter.spend(8 * constraint.terms.len())?;
            for &(count, coefficient) in &constraint.terms {
                sum.terms.push((count, add_product(0, weight, coefficient)?));
            }
            sum.least = add_product(sum.least, weight, constraint.least)?;
            Ok(())
        };
        for (&literal, &weight) in clause.iter().zip(weights) {
            add(&self.constraint(!literal)?, weight)?;
        }
        for &(index, weight) in facts {
            add(self.facts.get(index).ok_or(Rejection::Invalid("a fact is missing"))?, weight)?;
        }
        Ok(sum.least > 0 && collect_terms(sum.terms)?.iter().all(|(_, weight)| weight.is_negative()))
    }
}

/// See [`Rule::Resolution`].
fn is_resolvent(clause: &[Literal], premises: &[usize], earlier: &[Step], meter: &dyn Meter) -> Check<bool> {
    let mut falsified: FxHashSet<Literal> = clause.iter().copied().collect();
    for &premise in premises {
        let Some(premise) = earlier.get(premise) else { return Ok(false) };
        meter.spend(2 * premise.clause.len())?;
        let mut open = premise.clause.iter().filter(|literal| !falsified.contains(literal));
        let Some(&forced) = open.next() else { return Ok(true) };
        if open.any(|&other| other != forced) {
            return Ok(false);
        }
        falsified.insert(!forced);
    }
    Ok(false)
}
