//! Turns the syntax of a question into a question about the unfolded net.

use std::collections::BTreeMap;

use petri_colour::Arithmetic;
use petri_net::{Comparison, Formula, MAX_TOKENS, PlaceId, Question, Relation, Tokens, TransitionId};

use crate::cases::Cases;
use crate::language::ast::{Ask, Chain, Expr, Name, Path, Shape, range_of};
use crate::language::check::Checker;
use crate::text::quoted;
use crate::{Model, SourceMap, Symbol, SymbolKind, TextRange};

pub(in crate::language) struct QuestionReader<'r, 'a> {
    pub(in crate::language) checker: &'r mut Checker<'a>,
    pub(super) source: &'r SourceMap,
    pub(super) model: &'r Model,
    /// These two count against the limits.
    pub(super) instances_named: usize,
    pub(super) case_count: usize,
    /// In a question a coloured place alone is the sum of its colours. In a marking it would say no colour.
    pub(super) needs_indices: bool,
    /// Whether a label may stand for its node.
    pub(super) takes_labels: bool,
    /// The nodes as they were written.
    pub(super) names: Vec<(SymbolKind, String)>,
    /// The variables of the quantifiers. Their ids follow those of the source map's symbols.
    pub(super) variables: Vec<Symbol>,
}

pub(super) const TRUE: Formula = Formula::And(Vec::new());
pub(super) const FALSE: Formula = Formula::Or(Vec::new());

/// The value of a formula that is made of [`TRUE`] and [`FALSE`] alone.
fn constant_value(formula: &Formula) -> Option<bool> {
    match formula {
        Formula::And(parts) => parts.iter().try_fold(true, |all, part| Some(constant_value(part)? && all)),
        Formula::Or(parts) => parts.iter().try_fold(false, |any, part| Some(constant_value(part)? || any)),
        _ => None,
    }
}

/// The conjunction or disjunction that `join` makes, without constant parts.
pub(super) fn joined(mut parts: Vec<Formula>, join: fn(Vec<Formula>) -> Formula) -> Formula {
    let neutral = constant_value(&join(Vec::new()));
    parts.retain(|part| constant_value(part) != neutral);
    match parts.iter().position(|part| parts.len() == 1 || constant_value(part).is_some()) {
        Some(decisive) => parts.swap_remove(decisive),
        None => join(parts),
    }
}

fn negation(formula: Formula) -> Formula {
    match constant_value(&formula) {
        Some(true) => FALSE,
        Some(false) => TRUE,
        None => Formula::Not(Box::new(formula)),
    }
}

/// A weighted sum of token counts, plus a constant. Its operations give `None` on overflow.
#[derive(Default)]
struct Linear {
    terms: Vec<(PlaceId, i64)>,
    constant: i64,
}

impl Linear {
    fn scaled(mut self, factor: i64) -> Option<Linear> {
        for (_, weight) in &mut self.terms {
            *weight = weight.checked_mul(factor)?;
        }
        Some(Linear { constant: self.constant.checked_mul(factor)?, terms: self.terms })
    }

    /// The formula `self relation other`, with the places on the left and the constant on the right.
    fn compared(self, relation: Relation, other: Linear) -> Option<Formula> {
        let Linear { terms, constant } = self.plus(other, -1)?;
        Some(Formula::Compare(Comparison { terms, relation, constant: constant.checked_neg()? }))
    }

    fn plus(mut self, other: Linear, sign: i64) -> Option<Linear> {
        let other = other.scaled(sign)?;
        self.terms.extend(other.terms);
        Some(Linear { constant: self.constant.checked_add(other.constant)?, terms: self.terms })
    }
}

impl<'r, 'a> QuestionReader<'r, 'a> {
    pub(in crate::language) fn new(checker: &'r mut Checker<'a>, source: &'r SourceMap, model: &'r Model) -> Self {
        QuestionReader {
            checker,
            source,
            model,
            instances_named: 0,
            case_count: 0,
            needs_indices: false,
            takes_labels: false,
            names: Vec::new(),
            variables: Vec::new(),
        }
    }

    pub(in crate::language) fn into_variables(self) -> Vec<Symbol> {
        self.variables
    }

    /// Whether the text is only checked, because its variables or its module's parameters have no values. What is read
    /// then means nothing.
    pub(super) fn is_only_checking(&self) -> bool {
        !self.checker.is_bound() || self.checker.is_in_template()
    }

    pub(in crate::language) fn question(&mut self, ask: &Ask<'a>) -> Option<Cases<Question>> {
        Some(Cases::One(match ask {
            Ask::Quantified(quantifier, inner) => return self.quantified_question(quantifier, inner),
            Ask::Property(question) => return self.property(question),
            Ask::Bounded(places) => Question::PlacesBounded(self.nodes(places, SymbolKind::Place, PlaceId)?),
            Ask::Live(nodes) => Question::TransitionLive(self.nodes(nodes, SymbolKind::Transition, TransitionId)?),
            Ask::Always(formula) => Question::Always(self.formula(formula)?),
            Ask::Never(formula) => Question::Never(self.formula(formula)?),
            Ask::Home(formula) => Question::Home(self.formula(formula)?),
            Ask::Reachable(goal, avoiding) => {
                let goal = self.formula(goal);
                let avoiding = match avoiding {
                    Some(formula) => Some(self.formula(formula)?),
                    None => None,
                };
                Question::Reachable { goal: goal?, avoiding }
            }
        }))
    }

    /// Reads every item, even after one has failed.
    pub(super) fn each<I, T>(&mut self, items: &[I], read: impl Fn(&mut Self, &I) -> Option<T>) -> Option<Vec<T>> {
        let mut results = Vec::with_capacity(items.len());
        for item in items {
            results.extend(read(self, item));
        }
        if results.len() == items.len() { Some(results) } else { None }
    }

    /// Passes on the result of a calculation, and reports it at `range` if it has overflowed.
    pub(super) fn unless_overflowed<T>(&mut self, result: Option<T>, range: TextRange) -> Option<T> {
        if result.is_none() {
            return self.checker.too_large(range);
        }
        result
    }

    /// The places that a sum such as `done + 2*tool[1]` or `()` names, in order, with their tokens.
    pub(in crate::language) fn marking(&mut self, sum: &Expr) -> Option<Vec<(PlaceId, Tokens)>> {
        let mut marking = Vec::new();
        if matches!(&sum.shape, Shape::Tuple(items) if items.is_empty()) {
            return Some(marking);
        }
        self.needs_indices = true;
        let linear = self.linear(sum);
        self.needs_indices = false;
        let Linear { terms, constant } = linear?;
        if constant != 0 || terms.is_empty() && !self.is_only_checking() {
            return self.checker.expected("a sum of places such as `done + 2*tool`", sum.range);
        }
        let mut counts = BTreeMap::<PlaceId, i128>::new();
        for (place, weight) in terms {
            *counts.entry(place).or_default() += i128::from(weight);
        }
        for (place, count) in counts {
            match u64::try_from(count) {
                Ok(tokens @ ..=MAX_TOKENS) => marking.push((place, tokens)),
                Ok(_) => return self.checker.too_large(sum.range),
                Err(_) => {
                    let place = quoted(self.model.names.of(place));
                    return self.checker.fail(sum.range, format!("{place} cannot hold {count} tokens"));
                }
            }
        }
        Some(marking)
    }

    pub(in crate::language) fn formula(&mut self, expr: &Expr<'a>) -> Option<Formula> {
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Name(name) if &self.checker.text[name.range] == "deadlock" => Some(Formula::Deadlock),
            Shape::Enabled(nodes) => self.nodes(nodes, SymbolKind::Transition, TransitionId).map(Formula::Enabled),
            Shape::Not(inner) => Some(negation(self.formula(inner)?)),
            Shape::And(parts) => self.junction(parts, &FALSE, |_| false).map(|it| joined(it, Formula::And)),
            Shape::Or(parts) => self.junction(parts, &TRUE, |_| false).map(|it| joined(it, Formula::Or)),
            Shape::Implies(parts) => {
                self.junction(parts, &TRUE, |at| at + 1 < parts.len()).map(|it| joined(it, Formula::Or))
            }
            Shape::Quantified(quantifier, inner) => self.quantified_formula(quantifier, inner),
            Shape::Compare(..) if self.compares_variables(expr) => self.comparison_of_variables(expr),
            Shape::Compare(left, relation, right) => {
                let (left, right) = (self.linear(left), self.linear(right));
                self.unless_overflowed(left?.compared(*relation, right?), expr.range)
            }
            _ => self.no_formula(expr),
        }
    }

    /// The parts of a conjunction or a disjunction, of which those that `is_negated` takes by their index are negated.
    ///
    /// A part that is `decisive` ends the reading for this binding. So `i != 0 implies guest[i].idle == 1` does not name
    /// the instance `guest[0]`, which there may not be.
    fn junction(
        &mut self,
        parts: &[Expr<'a>],
        decisive: &Formula,
        is_negated: impl Fn(usize) -> bool,
    ) -> Option<Vec<Formula>> {
        let (mut read, mut are_sound) = (Vec::new(), true);
        let may_stop = !self.is_only_checking() && !self.checker.records_mentions();
        for (at, part) in parts.iter().enumerate() {
            match self.formula(part).map(|part| if is_negated(at) { negation(part) } else { part }) {
                Some(part) if may_stop && constant_value(&part) == constant_value(decisive) => {
                    return if are_sound { Some(vec![decisive.clone()]) } else { None };
                }
                Some(part) => read.push(part),
                None => are_sound = false,
            }
        }
        if are_sound { Some(read) } else { None }
    }

    /// Reports that `expr` is no formula, with an example of one that uses it.
    fn no_formula(&mut self, expr: &Expr) -> Option<Formula> {
        let found = self.checker.excerpt(expr.range);
        let is_transition = |path: Path| {
            let is = |kind| self.checker.find(kind, &path.name.text).is_some();
            path.steps.is_empty() && is(SymbolKind::Transition) && !is(SymbolKind::Place)
        };
        let example = if expr.as_path().is_some_and(is_transition) {
            self.instances(expr, SymbolKind::Transition)?;
            format!("enabled({found})")
        } else {
            self.linear(expr)?;
            format!("{found} >= 1")
        };
        self.checker.expected(&format!("a formula such as `{example}`"), expr.range)
    }

    fn linear(&mut self, expr: &Expr) -> Option<Linear> {
        let is = |kind, name: &Name| self.checker.find(kind, &name.text).is_some();
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Number(constant) => Some(Linear { terms: Vec::new(), constant: *constant }),
            Shape::Name(name) if is(SymbolKind::Variable, name) && !self.checker.is_bound() => {
                self.checker.number(expr).map(|_| Linear::default())
            }
            Shape::Name(name)
                if is(SymbolKind::Variable, name) || !is(SymbolKind::Place, name) && is(SymbolKind::Constant, name) =>
            {
                Some(Linear { terms: Vec::new(), constant: self.checker.constant(expr)? })
            }
            Shape::Name(_) | Shape::Indexed(..) | Shape::Member(..) => {
                let places = self.instances(expr, SymbolKind::Place)?;
                Some(Linear { terms: places.into_iter().map(|place| (PlaceId(place), 1)).collect(), constant: 0 })
            }
            Shape::Negative(inner) => {
                let negated = self.linear(inner)?.scaled(-1);
                self.unless_overflowed(negated, expr.range)
            }
            Shape::Sum(terms) => {
                let sign = |operator| if operator == Arithmetic::Add { 1 } else { -1 };
                let terms = self.each(terms, |this, (operator, term)| Some((this.linear(term)?, sign(*operator))))?;
                let mut sum = Linear::default();
                for (term, sign) in terms {
                    sum = self.unless_overflowed(sum.plus(term, sign), expr.range)?;
                }
                Some(sum)
            }
            Shape::Product(factors) => self.product(factors),
            _ => self.checker.expected("a place or a number", expr.range),
        }
    }

    fn product(&mut self, chain: &Chain) -> Option<Linear> {
        let factors = self.each(chain, |this, (operator, factor)| Some((*operator, this.linear(factor)?)))?;
        if self.is_only_checking() {
            return Some(Linear::default());
        }
        let (mut constant, mut sum) = (1i64, None);
        for (operator, factor) in factors {
            if factor.terms.is_empty() && (sum.is_none() || operator == Arithmetic::Multiply) {
                let Some(next) = operator.apply(constant, factor.constant) else {
                    return self.checker.fail(range_of(chain), "this is too large, or divides by zero".into());
                };
                constant = next;
            } else if operator == Arithmetic::Multiply && sum.is_none() {
                sum = Some(factor);
            } else {
                return self
                    .checker
                    .fail(range_of(chain), "a place can only be multiplied, and only by a number".into());
            }
        }
        let sum = sum.unwrap_or(Linear { terms: Vec::new(), constant: 1 });
        self.unless_overflowed(sum.scaled(constant), range_of(chain))
    }
}
