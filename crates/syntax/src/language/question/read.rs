//! Turns the syntax of a question into a question about the unfolded net.

use petri_net::{Comparison, Formula, PlaceId, Question, TransitionId};

use crate::colour::Arithmetic;
use crate::language::ast::{Ask, Chain, Expr, Name, Shape, range_of};
use crate::language::check::Checker;
use crate::{Model, Role, Symbol, SymbolId, SymbolKind};

/// A coloured node stands for all its instances, so a short text can ask for very many.
const MAX_INSTANCES: usize = 20_000_000;

pub(in crate::language) struct Reader<'r, 'a> {
    checker: &'r mut Checker<'a>,
    symbols: &'r [Symbol],
    model: &'r Model,
    instances_named: usize,
}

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

    fn plus(mut self, other: Linear, sign: i64) -> Option<Linear> {
        let other = other.scaled(sign)?;
        self.terms.extend(other.terms);
        Some(Linear { constant: self.constant.checked_add(other.constant)?, terms: self.terms })
    }
}

impl<'r, 'a> Reader<'r, 'a> {
    pub(in crate::language) fn new(checker: &'r mut Checker<'a>, symbols: &'r [Symbol], model: &'r Model) -> Self {
        Reader { checker, symbols, model, instances_named: 0 }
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
                let (goal, avoiding) = (self.formula(goal), avoiding.as_ref().map(|formula| self.formula(formula)));
                Question::Reachable { goal: goal?, avoiding: avoiding.map_or(Some(None), |formula| formula.map(Some))? }
            }
        })
    }

    /// Reads every item, even after one has failed.
    fn each<I, T>(&mut self, items: &[I], read: impl Fn(&mut Self, &I) -> Option<T>) -> Option<Vec<T>> {
        items.iter().map(|item| read(self, item)).collect::<Vec<_>>().into_iter().collect()
    }

    fn formula(&mut self, expr: &Expr) -> Option<Formula> {
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::Name(name) if &self.checker.text[name.range] == "deadlock" => Some(Formula::Deadlock),
            Shape::Enabled(nodes) => self.nodes(nodes, SymbolKind::Transition, TransitionId).map(Formula::Enabled),
            Shape::Not(inner) => Some(Formula::Not(Box::new(self.formula(inner)?))),
            Shape::And(parts) => self.each(parts, Self::formula).map(Formula::And),
            Shape::Or(parts) => self.each(parts, Self::formula).map(Formula::Or),
            Shape::Compare(left, relation, right) => {
                let (left, right) = (self.linear(left), self.linear(right));
                let comparison = left?.plus(right?, -1).and_then(|Linear { terms, constant }| {
                    Some(Formula::Compare(Comparison { terms, relation: *relation, constant: constant.checked_neg()? }))
                });
                comparison.or_else(|| self.checker.too_large(expr.range))
            }
            _ => self.no_formula(expr),
        }
    }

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
            Shape::Negative(inner) => self.linear(inner)?.scaled(-1).or_else(|| self.checker.too_large(expr.range)),
            Shape::Sum(terms) => {
                let sign = |operator| if operator == Arithmetic::Add { 1 } else { -1 };
                let terms = self.each(terms, |this, (operator, term)| Some((this.linear(term)?, sign(*operator))))?;
                let sum = terms.into_iter().try_fold(Linear::default(), |sum, (term, sign)| sum.plus(term, sign));
                sum.or_else(|| self.checker.too_large(expr.range))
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
            } else if operator != Arithmetic::Multiply || sum.replace(factor).is_some() {
                return self
                    .checker
                    .fail(range_of(chain), "a place can only be multiplied, and only by a number".into());
            }
        }
        let sum = sum.unwrap_or(Linear { terms: Vec::new(), constant: 1 });
        sum.scaled(constant).or_else(|| self.checker.too_large(range_of(chain)))
    }

    fn nodes<Id>(&mut self, items: &[Expr], kind: SymbolKind, id: fn(u32) -> Id) -> Option<Vec<Id>> {
        Some(self.each(items, |this, item| this.instances(item, kind))?.into_iter().flatten().map(id).collect())
    }

    fn instances(&mut self, expr: &Expr, kind: SymbolKind) -> Option<Vec<u32>> {
        let (name, indices) = expr.as_node()?;
        let Some(node) = self.checker.find(kind, &name.text).or_else(|| self.by_label(name, kind)) else {
            return self.by_instance_name(expr, name, kind).or_else(|| self.checker.unknown(kind, name));
        };
        self.checker.mention(name, node, Role::Reference);
        let (symbol, domain) = (&self.symbols[node.0 as usize], self.checker.colours.domain(node).map(<[_]>::to_vec));
        let is_one = indices.is_some_and(|items| !items.iter().any(|item| matches!(item.bare().shape, Shape::All)));
        self.instances_named += if is_one { 1 } else { symbol.instances.len() };
        if self.instances_named > MAX_INSTANCES {
            let message = format!("questions name more than {MAX_INSTANCES} instances, which is the limit");
            return self.checker.fail(expr.range, message);
        }
        let Some(indices) = indices else { return domain.map(|_| symbol.instances.clone().collect()) };
        let colour = self.checker.indices(name, indices, domain.as_deref())?;
        let positions = colour.iter().map(|part| part.position.as_ref().map(|position| position.constant()));
        let pattern: Option<Vec<_>> = positions.map(|at| at.map_or(Some(None), |at| Some(Some(at? as u32)))).collect();
        let pattern = pattern.or_else(|| self.checker.too_large(expr.range))?;
        Some(self.checker.colours.select(node, symbol, &pattern))
    }

    fn by_label(&self, name: &Name, kind: SymbolKind) -> Option<SymbolId> {
        if self.model.decorations.is_empty() {
            return None;
        }
        let label = |symbol: &Symbol| {
            let first = symbol.nodes().next().filter(|_| symbol.kind == kind)?;
            let indices = self.model.names.of(first).strip_prefix(&symbol.name).unwrap_or_default();
            self.model.decorations.get(&first)?.label.as_deref()?.strip_suffix(indices)
        };
        let mut found = self.symbols.iter().zip(0..).filter(|(symbol, _)| label(symbol) == Some(&name.text));
        found.next().filter(|_| found.next().is_none()).map(|(_, id)| SymbolId(id))
    }

    /// `fork[0]` may be the name of a plain node, and `"fork[0]"` that of an instance.
    fn by_instance_name(&mut self, expr: &Expr, name: &Name, kind: SymbolKind) -> Option<Vec<u32>> {
        if expr.as_node()?.1.is_some() {
            let written = &self.checker.text[expr.bare().range];
            let node = self.checker.find(kind, &written.split_whitespace().collect::<String>())?;
            return Some(self.symbols[node.0 as usize].instances.clone().collect());
        }
        let names = if kind == SymbolKind::Place { &self.model.names.places } else { &self.model.names.transitions };
        let at = name.text.ends_with(']').then(|| names.iter().position(|other| *other == name.text))??;
        Some(vec![at as u32])
    }
}
