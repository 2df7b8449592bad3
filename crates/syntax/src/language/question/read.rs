//! Turns the syntax of a question into a question about the unfolded net.

use std::collections::BTreeMap;

use petri_net::{Comparison, Formula, MAX_TOKENS, Marking, PlaceId, Question, Relation, TransitionId};

use crate::language::ast::{Ask, Chain, Expr, Name, Shape, range_of};
use crate::language::check::Checker;
use crate::text::quoted;
use crate::{Model, Role, SourceMap, Symbol, SymbolId, SymbolKind, TextRange, naming};
use petri_colour::Arithmetic;

/// A coloured node stands for all its instances, so a short text can ask for very many. This bounds their memory.
const MAX_INSTANCES: usize = 20_000_000;

pub(in crate::language) struct QuestionReader<'r, 'a> {
    checker: &'r mut Checker<'a>,
    symbols: &'r [Symbol],
    has_choices: bool,
    model: &'r Model,
    instances_named: usize,
    /// In a question a coloured place alone is the sum of its colours. In a marking it would say no colour.
    needs_indices: bool,
    /// Whether a label may stand for its node.
    pub(super) takes_labels: bool,
    /// The nodes as they were written.
    pub(super) names: Vec<(SymbolKind, String)>,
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
            symbols: &source.symbols,
            has_choices: source.has_choices,
            model,
            instances_named: 0,
            needs_indices: false,
            takes_labels: false,
            names: Vec::new(),
        }
    }

    pub(in crate::language) fn question(&mut self, ask: &Ask) -> Option<Question> {
        Some(match ask {
            Ask::Property(question) => question.clone(),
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
        })
    }

    /// Reads every item, even after one has failed.
    fn each<I, T>(&mut self, items: &[I], read: impl Fn(&mut Self, &I) -> Option<T>) -> Option<Vec<T>> {
        let mut results = Vec::with_capacity(items.len());
        for item in items {
            results.extend(read(self, item));
        }
        if results.len() == items.len() { Some(results) } else { None }
    }

    /// Passes on the result of a calculation, and reports it at `range` if it has overflowed.
    fn unless_overflowed<T>(&mut self, result: Option<T>, range: TextRange) -> Option<T> {
        if result.is_none() {
            return self.checker.too_large(range);
        }
        result
    }

    /// A sum such as `done + 2*tool[1]`, or `()`.
    pub(in crate::language) fn marking(&mut self, sum: &Expr) -> Option<Marking> {
        let mut marking = Marking::empty(self.model.net.place_count());
        if matches!(&sum.shape, Shape::Tuple(items) if items.is_empty()) {
            return Some(marking);
        }
        self.needs_indices = true;
        let linear = self.linear(sum);
        self.needs_indices = false;
        let Linear { terms, constant } = linear?;
        if constant != 0 || terms.is_empty() {
            return self.checker.expected("a sum of places such as `done + 2*tool`", sum.range);
        }
        let mut counts = BTreeMap::<PlaceId, i128>::new();
        for (place, weight) in terms {
            *counts.entry(place).or_default() += i128::from(weight);
        }
        for (place, count) in counts {
            match u64::try_from(count) {
                Ok(tokens @ ..=MAX_TOKENS) => marking[place] = tokens,
                Ok(_) => return self.checker.too_large(sum.range),
                Err(_) => {
                    let place = quoted(self.model.names.of(place));
                    return self.checker.fail(sum.range, format!("{place} cannot hold {count} tokens"));
                }
            }
        }
        Some(marking)
    }

    pub(in crate::language) fn formula(&mut self, expr: &Expr) -> Option<Formula> {
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Name(name) if &self.checker.text[name.range] == "deadlock" => Some(Formula::Deadlock),
            Shape::Enabled(nodes) => self.nodes(nodes, SymbolKind::Transition, TransitionId).map(Formula::Enabled),
            Shape::Not(inner) => Some(Formula::Not(Box::new(self.formula(inner)?))),
            Shape::And(parts) => self.each(parts, Self::formula).map(Formula::And),
            Shape::Or(parts) => self.each(parts, Self::formula).map(Formula::Or),
            Shape::Compare(left, relation, right) => {
                let (left, right) = (self.linear(left), self.linear(right));
                self.unless_overflowed(left?.compared(*relation, right?), expr.range)
            }
            _ => self.no_formula(expr),
        }
    }

    /// Reports that `expr` is no formula, with an example of one that uses it.
    fn no_formula(&mut self, expr: &Expr) -> Option<Formula> {
        let found = self.checker.excerpt(expr.range);
        let is_transition = |(name, _): (&Name, _)| {
            let is = |kind| self.checker.find(kind, &name.text).is_some();
            is(SymbolKind::Transition) && !is(SymbolKind::Place)
        };
        let example = if expr.as_node().is_some_and(is_transition) {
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
            Shape::Name(name) if !is(SymbolKind::Place, name) && is(SymbolKind::Constant, name) => {
                Some(Linear { terms: Vec::new(), constant: self.checker.constant(expr)? })
            }
            Shape::Name(_) | Shape::Indexed(..) => {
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

    fn nodes<Id>(&mut self, items: &[Expr], kind: SymbolKind, id: fn(u32) -> Id) -> Option<Vec<Id>> {
        Some(self.each(items, |this, item| this.instances(item, kind))?.into_iter().flatten().map(id).collect())
    }

    /// The indices in the net of the nodes that `expr` names.
    fn instances(&mut self, expr: &Expr, kind: SymbolKind) -> Option<Vec<u32>> {
        let (name, indices) = expr.as_node()?;
        self.names.push((kind, name.text.to_string()));
        let Some(node) = self.checker.find(kind, &name.text) else {
            return self.instances_by_other_name(expr, name, kind);
        };
        self.checker.mention(name, node, Role::Reference);
        self.instances_of(node, expr, name, indices)
    }

    /// For a name that no node has. Only a question from outside the file may use a label, so that editing a label
    /// never changes what the file means.
    fn instances_by_other_name(&mut self, expr: &Expr, name: &Name, kind: SymbolKind) -> Option<Vec<u32>> {
        let labelled = if self.takes_labels {
            naming::with_label(self.model, self.symbols, &[kind], &name.text)
        } else {
            Vec::new()
        };
        if let [only] = labelled[..] {
            return self.instances_of(only, expr, name, expr.as_node()?.1);
        }
        match self.by_instance_name(expr, name, kind) {
            Some(instances) => Some(instances),
            None if labelled.is_empty() => self.checker.unknown(kind, name),
            None => self.checker.fail(name.range, naming::ambiguity(self.symbols, &name.text, &labelled)),
        }
    }

    fn instances_of(&mut self, node: SymbolId, expr: &Expr, name: &Name, indices: Option<&[Expr]>) -> Option<Vec<u32>> {
        let (symbol, domain) = (&self.symbols[node.0 as usize], self.checker.colours.domain(node).map(<[_]>::to_vec));
        let is_one = indices.is_some_and(|items| !items.iter().any(|item| matches!(item.bare().shape, Shape::All)));
        self.instances_named += if is_one { 1 } else { symbol.instances.len() };
        if self.instances_named > MAX_INSTANCES {
            let message = format!("questions name more than {MAX_INSTANCES} instances, which is the limit");
            return self.checker.fail(expr.range, message);
        }
        let Some(indices) = indices else {
            // A node without a domain has an error of its own.
            if !domain?.is_empty() && self.needs_indices {
                let written = self.checker.excerpt(name.range);
                return self
                    .checker
                    .fail(name.range, format!("`{written}` has colours: say which, as in `{written}[all]`"));
            }
            return Some(symbol.instances.clone().collect());
        };
        if let Some(choice) = self.choice(expr, symbol) {
            return Some(vec![choice]);
        }
        let colour = self.checker.indices(name, indices, domain.as_deref())?;
        let mut pattern = Vec::with_capacity(colour.len());
        for component in &colour {
            pattern.push(match &component.position {
                Some(position) => Some(self.unless_overflowed(position.constant(), expr.range)? as u32),
                None => None,
            });
        }
        Some(self.checker.colours.select(node, symbol, &pattern))
    }

    /// The indices of an XOR split or join are names of places, and no declared values.
    fn choice(&self, expr: &Expr, symbol: &Symbol) -> Option<u32> {
        if !self.has_choices || symbol.kind != SymbolKind::Transition {
            return None;
        }
        let unspaced = |text: &str| text.replace(char::is_whitespace, "");
        let (name, _) = expr.as_node()?;
        let written = unspaced(&self.checker.text[TextRange::new(name.range.end(), expr.bare().range.end())]);
        let indices = |at: u32| unspaced(&self.model.names.of(TransitionId(at))[symbol.name.len()..]);
        let mut found = symbol.instances.clone().filter(|&at| indices(at) == written);
        match (found.next(), found.next()) {
            (Some(only), None) => Some(only),
            _ => None,
        }
    }

    /// `fork[0]` may be the name of a plain node, and `"fork[0]"` that of an instance.
    fn by_instance_name(&mut self, expr: &Expr, name: &Name, kind: SymbolKind) -> Option<Vec<u32>> {
        if expr.as_node()?.1.is_some() {
            let written = &self.checker.text[expr.bare().range];
            let node = self.checker.find(kind, &written.split_whitespace().collect::<String>())?;
            return Some(self.symbols[node.0 as usize].instances.clone().collect());
        }
        let names = if kind == SymbolKind::Place { &self.model.names.places } else { &self.model.names.transitions };
        if !name.text.ends_with(']') {
            return None;
        }
        if let Some(at) = names.iter().position(|other| *other == name.text) {
            return Some(vec![at as u32]);
        }
        // A binding that was left out is never enabled, and neither is one of no instances.
        let is_omitted = naming::is_omitted_from(self.model, self.symbols, &self.checker.colours, &name.text);
        if kind == SymbolKind::Transition && is_omitted { Some(Vec::new()) } else { None }
    }
}
