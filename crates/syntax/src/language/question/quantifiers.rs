//! Reads `forall` and `exists`, and the questions that a module asks of all its nodes.
//!
//! What follows a quantifier is read once without values, which records its names and finds its type errors, and then
//! once for each binding.

use petri_net::{Formula, PlaceId, Question, Relation, TransitionId};

use super::QuestionReader;
use super::read::{FALSE, TRUE, joined};
use crate::cases::Cases;
use crate::language::ast::{Ask, Expr, Quantifier, Shape};
use crate::meaning::new_symbol;
use crate::modules::{InstanceId, NameKind};
use crate::{SymbolId, SymbolKind};

/// The bindings of all quantifiers of a file, or of one question from outside.
const MAX_CASES: usize = 1_000_000;

/// Reading this much text again counts as naming one instance.
const BYTES_FOR_A_NAME: usize = 4;

impl<'a> QuestionReader<'_, 'a> {
    pub(super) fn quantified_formula(&mut self, quantifier: &Quantifier<'a>, inner: &Expr<'a>) -> Option<Formula> {
        let cases = self.for_each_binding(quantifier, |this| this.formula(inner))?;
        let parts = cases.into_iter().map(|(_, part)| part).collect();
        Some(joined(parts, if quantifier.is_universal { Formula::And } else { Formula::Or }))
    }

    pub(super) fn quantified_question(
        &mut self,
        quantifier: &Quantifier<'a>,
        inner: &Ask<'a>,
    ) -> Option<Cases<Question>> {
        let cases = self.for_each_binding(quantifier, |this| this.question(inner))?;
        if quantifier.is_universal {
            return Some(all(cases));
        }
        // One of several goals is reachable exactly if their disjunction is, which is one search and can be written out.
        let goal = |(_, case): &(_, Cases<Question>)| match case {
            Cases::One(Question::Reachable { goal, avoiding: None }) => Some(goal.clone()),
            _ => None,
        };
        Some(match cases.iter().map(goal).collect() {
            Some(goals) => Cases::One(Question::Reachable { goal: Formula::Or(goals), avoiding: None }),
            None => Cases::Any(cases),
        })
    }

    /// What `read` gives under each binding, with the binding in words.
    fn for_each_binding<T>(
        &mut self,
        quantifier: &Quantifier<'a>,
        read: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<(String, T)>> {
        let (outer_variables, outer_slots) = (self.checker.variables.len(), self.checker.binding.len());
        let cases = self.read_cases(quantifier, read);
        self.checker.variables.truncate(outer_variables);
        self.checker.binding.truncate(outer_slots);
        cases
    }

    fn read_cases<T>(
        &mut self,
        quantifier: &Quantifier<'a>,
        read: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<(String, T)>> {
        let (outer_variables, outer_slots) = (self.checker.variables.len(), self.checker.binding.len());
        let (is_only_checking, symbols, variables) =
            (self.is_only_checking(), &self.source.symbols, &mut self.variables);
        let bound = self.checker.bind(&quantifier.binder, &mut |name, declaration| {
            variables.push(new_symbol(SymbolKind::Variable, name, declaration));
            SymbolId((symbols.len() + variables.len() - 1) as u32)
        });
        if self.checker.variables.len() == outer_variables {
            // The binder is broken.
            return None;
        }
        if self.checker.records_mentions() || is_only_checking {
            read(self)?;
        }
        let ((domain, guard), mut cases) = (bound?, Vec::new());
        if is_only_checking {
            return Some(cases);
        }
        let bindings = match self.checker.bindings(&domain, &guard, MAX_CASES - self.case_count) {
            Ok(bindings) => bindings,
            Err(cause) => {
                let too_many = format!("quantifiers have too many bindings: the limit is {MAX_CASES}");
                return self.checker.unlisted(cause, quantifier.range, too_many);
            }
        };
        self.case_count += bindings.len();
        self.charge(
            bindings.len().saturating_mul(usize::from(quantifier.scope.len()) / BYTES_FOR_A_NAME),
            quantifier.range,
        )?;
        for binding in bindings {
            self.checker.binding.truncate(outer_slots);
            self.checker.binding.extend(binding);
            cases.push((self.checker.describe_binding(outer_variables), read(self)?));
        }
        Some(cases)
    }

    /// Whether `comparison` is about the variables of quantifiers, and names no place.
    pub(super) fn compares_variables(&self, comparison: &Expr) -> bool {
        !self.checker.variables.is_empty() && self.is_free_of_places(comparison)
    }

    fn is_free_of_places(&self, expr: &Expr) -> bool {
        let is = |kind: SymbolKind, name: &str| self.checker.find(kind, name).is_some();
        match &expr.shape {
            Shape::Number(_) => true,
            Shape::Name(name) if is(SymbolKind::Variable, &name.text) => true,
            Shape::Name(name) if is(SymbolKind::Place, &name.text) => false,
            Shape::Name(name) => is(SymbolKind::Constant, &name.text) || is(SymbolKind::ColourValue, &name.text),
            Shape::Negative(inner) => self.is_free_of_places(inner),
            Shape::Tuple(items) => items.iter().all(|item| self.is_free_of_places(item)),
            Shape::Sum(chain) | Shape::Product(chain) => chain.iter().all(|(_, item)| self.is_free_of_places(item)),
            Shape::Compare(left, _, right) => self.is_free_of_places(left) && self.is_free_of_places(right),
            _ => false,
        }
    }

    /// It means what it would in a guard.
    pub(super) fn comparison_of_variables(&mut self, comparison: &Expr) -> Option<Formula> {
        let condition = self.checker.condition(comparison)?;
        if self.is_only_checking() {
            return Some(TRUE);
        }
        Some(if self.checker.evaluate(&condition, comparison.range)? != 0 { TRUE } else { FALSE })
    }

    /// A question of one word. In an instance, those that are about each node are about the instance's own.
    pub(super) fn property(&mut self, question: &Question) -> Option<Cases<Question>> {
        let Some(instance) = self.checker.site.instance else { return Some(Cases::One(question.clone())) };
        let source = self.source;
        let places =
            || self.members(instance, NameKind::PLACE).flat_map(|id| source.symbol(id).instances.clone()).map(PlaceId);
        let each_transition = |ask: fn(Vec<TransitionId>) -> Question| {
            let case = |id| (source.symbol(id).name.clone(), Cases::One(ask(source.firings_of(id))));
            all(self.members(instance, NameKind::TRANSITION).map(case).collect())
        };
        let cases = match question {
            Question::Bounded => Cases::One(Question::PlacesBounded(places().collect())),
            Question::Safe => {
                let at_most_one = |place| Formula::tokens([place], Relation::LessOrEqual, 1);
                Cases::One(Question::Always(Formula::And(places().map(at_most_one).collect())))
            }
            Question::Live => each_transition(Question::TransitionLive),
            Question::QuasiLive => {
                each_transition(|any| Question::Reachable { goal: Formula::Enabled(any), avoiding: None })
            }
            whole_net => return Some(Cases::One(whole_net.clone())),
        };
        let size = source.modules.copies_within(instance).map(|id| 1 + source.symbol(id).instances.len()).sum();
        self.charge(size, self.checker.modules.scopes[self.checker.site.scope.index()].block)?;
        Some(cases)
    }

    /// The places or transitions of `instance`, and of the instances in it.
    fn members(&self, instance: InstanceId, kind: NameKind) -> impl Iterator<Item = SymbolId> {
        self.source.modules.copies_within(instance).filter(move |&id| self.source.name_kind(id) == kind)
    }
}

fn all(cases: Vec<(String, Cases<Question>)>) -> Cases<Question> {
    if cases.is_empty() { Cases::One(Question::Always(TRUE)) } else { Cases::All(cases) }
}
