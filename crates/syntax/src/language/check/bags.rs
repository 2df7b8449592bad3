//! Checks multisets: the arcs of a transition, and the initial tokens of a place.

use std::collections::BTreeMap;
use std::sync::Arc;

use petri_net::{ArcKind, Relation};

use super::values::TuplePart;
use super::{Checker, Target};
use crate::language::ast::{Chain, Expr, Name, Shape, range_of};
use crate::modules::NameKind;
use crate::{Role, SymbolId, SymbolKind};
use petri_colour::{self as colour, Arithmetic, Bag, Component, SortId};

/// The arcs of one kind between a transition and the instances of a place.
pub(in crate::language) struct Term {
    pub(in crate::language) kind: ArcKind,
    pub(in crate::language) place: SymbolId,
    pub(in crate::language) bag: Bag,
}

/// A place with the colours that an arc names.
struct ArcEnd {
    place: SymbolId,
    colour: Vec<Component>,
    /// All of these hold for the bindings that have the arc.
    conditions: Vec<colour::Expr>,
    /// It stands for an instance that there is not. Its arc has no value, so the unfolding reports the binding.
    is_missing: bool,
}

impl ArcEnd {
    fn term(&self, kind: ArcKind, count: colour::Expr) -> Term {
        let count = if self.is_missing { colour::Expr::Const(-1) } else { count };
        let mut bag = Bag::Tokens { count, colour: self.colour.clone() };
        if !self.conditions.is_empty() {
            bag = bag.provided(Arc::new(colour::Expr::And(self.conditions.clone())));
        }
        Term { kind, place: self.place, bag }
    }
}

/// Wraps the bags that were added from `start` on.
fn wrap_since(terms: &mut [Term], start: usize, wrap: impl Fn(Bag) -> Bag) {
    for term in &mut terms[start..] {
        term.bag = wrap(std::mem::replace(&mut term.bag, Bag::EMPTY));
    }
}

impl Checker<'_> {
    /// Adds to `out` the inputs, outputs or resets in `expr`, which belong to `transition`.
    pub(in crate::language) fn side(
        &mut self,
        expr: &Expr,
        kind: ArcKind,
        transition: SymbolId,
        out: &mut Vec<Term>,
    ) -> Option<()> {
        let start = out.len();
        match &expr.bare().shape {
            Shape::Missing => return None,
            Shape::Tuple(items) if items.is_empty() => {}
            Shape::Name(_) | Shape::Indexed(..) | Shape::Member(..) => {
                let ends = self.place(expr, kind, transition, kind == ArcKind::Reset)?;
                out.extend(ends.iter().map(|end| end.term(kind, colour::Expr::Const(1))));
            }
            Shape::Sum(terms) if terms.iter().all(|(operator, _)| *operator == Arithmetic::Add) => {
                self.each(terms, |this, (_, term)| this.side(term, kind, transition, out))?;
            }
            Shape::Sum(terms) => self.difference(terms, kind, transition, out)?,
            Shape::Product(factors) => {
                let (weight, last) = self.weighted(factors, "a place")?;
                self.side(last, kind, transition, out)?;
                let weight = weight?;
                wrap_since(out, start, |bag| bag.times(weight.clone()));
            }
            Shape::If(inner, condition) => {
                let inner = self.side(inner, kind, transition, out);
                let condition = Arc::new(self.condition(condition)?);
                inner?;
                wrap_since(out, start, |bag| bag.provided(condition.clone()));
            }
            _ => return self.expected("a place", expr.range),
        }
        Some(())
    }

    /// A sum with `-` in it gives one term for each place: what is added to it, without what is taken.
    fn difference(&mut self, terms: &Chain, kind: ArcKind, transition: SymbolId, out: &mut Vec<Term>) -> Option<()> {
        let (mut added, mut taken) = (Vec::new(), Vec::new());
        self.each(terms, |this, (operator, term)| {
            this.side(term, kind, transition, if *operator == Arithmetic::Add { &mut added } else { &mut taken })
        })?;
        let mut by_place = BTreeMap::<_, (Vec<Bag>, Vec<Bag>)>::new();
        for term in added {
            let (added, _) = by_place.entry(term.place).or_default();
            added.push(term.bag);
        }
        for term in taken {
            let Some((_, taken)) = by_place.get_mut(&term.place) else {
                let message = "`-` can only take from a place that the same side adds, as in `p[all] - p[i]`";
                return self.fail(range_of(terms), message.into());
            };
            taken.push(term.bag);
        }
        for (place, (added, taken)) in by_place {
            out.push(Term { kind, place, bag: Bag::Sum(added).without(taken) });
        }
        Some(())
    }

    /// Splits `weight*last`. The weight is `None` if it has an error of its own.
    fn weighted<'e, 'a>(
        &mut self,
        factors: &'e Chain<'a>,
        what: &str,
    ) -> Option<(Option<Arc<colour::Expr>>, &'e Expr<'a>)> {
        let ((operator, last), weight) = factors.split_last()?;
        if *operator != Arithmetic::Multiply {
            return self.expected(what, range_of(factors));
        }
        // In `p*2` the name is no constant, so it is most likely the place.
        if let ([(_, first)], Shape::Number(number)) = (weight, &last.shape)
            && first.as_path().is_some_and(|path| self.find(SymbolKind::Constant, &path.name.text).is_none())
        {
            let message = format!("the weight comes first: `{number}*{}`", self.excerpt(first.range));
            return self.fail(range_of(factors), message);
        }
        let weight = match self.arithmetic(weight) {
            Some(colour::Expr::Const(count @ ..0)) => {
                self.fail(range_of(weight), format!("a count cannot be negative: this is {count}"))
            }
            other => other,
        };
        Some((weight.map(Arc::new), last))
    }

    /// With `may_be_whole`, a coloured place without an index stands for all its colours.
    fn place(&mut self, expr: &Expr, kind: ArcKind, transition: SymbolId, may_be_whole: bool) -> Option<Vec<ArcEnd>> {
        let Some(path) = expr.as_path() else { return self.expected("a place", expr.range) };
        let Some(targets) = self.targets(path, NameKind::PLACE, Role::Arc { kind, with: transition }, may_be_whole)
        else {
            // The indices of an unknown place are still checked, so that their names are recorded.
            return self.indices(path.name, path.indices?, None).and(None);
        };
        let mut ends = Vec::with_capacity(targets.found.len());
        for Target { symbol, conditions } in targets.found {
            let colour = match (path.indices, self.colours.domain(symbol).map(<[_]>::to_vec)) {
                (Some(indices), domain) => self.indices(path.name, indices, domain.as_deref())?,
                (None, Some(domain)) if domain.is_empty() || may_be_whole => self.every_colour(&domain),
                (None, Some(domain)) => return self.lacks_index(path.name, &domain),
                (None, None) if self.modules.is_parameter(symbol) => return None,
                (None, None) => Vec::new(),
            };
            let (place, colour) = self.behind_parameter(symbol, colour);
            ends.push(ArcEnd { place, colour, conditions, is_missing: false });
        }
        for gap in targets.gaps {
            let Some(ArcEnd { place, colour, .. }) = ends.first() else {
                return self.fail(path.range, "this names no instance, as a guard leaves them all out".into());
            };
            ends.push(ArcEnd { place: *place, colour: colour.clone(), conditions: vec![gap], is_missing: true });
        }
        Some(ends)
    }

    /// The place and the colours of the net that these colours of `place` are. They differ if it is a parameter.
    pub(in crate::language) fn behind_parameter(
        &self,
        place: SymbolId,
        colour: Vec<Component>,
    ) -> (SymbolId, Vec<Component>) {
        let Some(argument) = self.modules.arguments.get(&place) else { return (place, colour) };
        if argument.colour.is_empty() {
            return (argument.place, colour);
        }
        let mut fixed = self.every_colour(self.colours.domain(argument.place).unwrap_or_default());
        for (component, &position) in fixed.iter_mut().zip(&argument.colour) {
            component.position = Some(colour::Expr::Const(position.into()));
        }
        (argument.place, fixed)
    }

    /// One test after `when`: a lower bound is a read arc, and an upper bound an inhibitor arc.
    pub(in crate::language) fn test(&mut self, expr: &Expr, transition: SymbolId, out: &mut Vec<Term>) -> Option<()> {
        let start = out.len();
        match &expr.bare().shape {
            Shape::Missing => None,
            Shape::And(tests) => self.each(tests, |this, test| this.test(test, transition, out)).map(drop),
            Shape::If(inner, condition) => {
                let inner = self.test(inner, transition, out);
                let condition = Arc::new(self.condition(condition)?);
                inner?;
                wrap_since(out, start, |bag| bag.provided(condition.clone()));
                Some(())
            }
            Shape::Compare(place, relation, bound) => self.bound(place, *relation, bound, transition, out),
            _ => {
                // A bare place is no test, but its name is recorded all the same.
                if expr.as_path().is_some() {
                    self.place(expr, ArcKind::Read, transition, true)?;
                }
                self.expected("a test such as `p >= 1` or `p == 0`", expr.range)
            }
        }
    }

    fn bound(
        &mut self,
        place: &Expr,
        relation: Relation,
        bound: &Expr,
        transition: SymbolId,
        out: &mut Vec<Term>,
    ) -> Option<()> {
        let number = self.number(bound);
        let constant = number.as_ref().and_then(colour::Expr::constant);
        // A place is empty exactly if each of its colours is, so only this test needs no index on a coloured place.
        let is_emptiness = matches!(
            (relation, constant),
            (Relation::Equal | Relation::LessOrEqual, Some(0)) | (Relation::Less, Some(1))
        );
        // Each arc's kind, and what its weight adds to the number. An empty list is refused below.
        let arcs: &[(ArcKind, i64)] = match relation {
            Relation::GreaterOrEqual => &[(ArcKind::Read, 0)],
            Relation::Greater => &[(ArcKind::Read, 1)],
            Relation::NotEqual if constant == Some(0) => &[(ArcKind::Read, 1)],
            Relation::Less => &[(ArcKind::Inhibitor, 0)],
            Relation::LessOrEqual => &[(ArcKind::Inhibitor, 1)],
            Relation::Equal if is_emptiness => &[(ArcKind::Inhibitor, 1)],
            Relation::Equal => &[(ArcKind::Read, 0), (ArcKind::Inhibitor, 1)],
            Relation::NotEqual => &[],
        };
        let first_kind = arcs.first().map_or(ArcKind::Read, |&(kind, _)| kind);
        let ends = self.place(place, first_kind, transition, is_emptiness)?;
        let number = number?;
        if arcs.is_empty() {
            let message = "no arc tests for `!=`: write one transition with `<` and one with `>`";
            return self.fail(place.range.cover(bound.range), message.into());
        }
        for &(kind, extra) in arcs {
            let count = match number.clone().then(Arithmetic::Add, colour::Expr::Const(extra)) {
                colour::Expr::Const(..0) => return self.fail(bound.range, "a count cannot be negative".into()),
                // A sum of two constants is left unfolded only if it overflows.
                colour::Expr::Chain(..) if constant.is_some() => return self.too_large(bound.range),
                count => count,
            };
            out.extend(ends.iter().map(|end| end.term(kind, count.clone())));
        }
        Some(())
    }

    /// The initial tokens of `place`.
    pub(in crate::language) fn marking(&mut self, expr: &Expr, place: &Name, domain: &[SortId]) -> Option<Bag> {
        if domain.is_empty() {
            if matches!(expr.shape, Shape::All) {
                return self.expected("a number, as the place has no colour", expr.range);
            }
            return Some(Bag::Tokens { count: colour::Expr::Const(self.count(expr)? as i64), colour: Vec::new() });
        }
        match &expr.bare().shape {
            Shape::Tuple(items) if items.is_empty() => Some(Bag::EMPTY),
            Shape::Sum(terms) => self.marking_sum(terms, place, domain),
            Shape::Product(factors) if factors[factors.len() - 1].0 == Arithmetic::Multiply => {
                let (count, last) = self.weighted(factors, "tokens")?;
                Some(self.marking(last, place, domain)?.times(count?))
            }
            _ => {
                let parts = self.parts(std::slice::from_ref(expr));
                self.colour(place, &parts, Some(domain), expr.range).map(Bag::one)
            }
        }
    }

    /// `+` adds tokens, and `-` takes tokens away, as in `all - 0`. After a bare number or name, `-` is arithmetic on
    /// the colour instead: `0 + N-1` is one token of the colour 0 and one of the colour N-1.
    fn marking_sum(&mut self, terms: &Chain, place: &Name, domain: &[SortId]) -> Option<Bag> {
        let (mut added, mut taken) = (Vec::new(), Vec::new());
        // A run is a term with all that is subtracted directly after it.
        let runs = terms.chunk_by(|_, (operator, _)| *operator == Arithmetic::Subtract);
        self.each(runs, |this, run| {
            if run.len() > 1 && matches!(run[0].1.shape, Shape::Number(_) | Shape::Name(_)) {
                added.push(Bag::one(this.colour(place, &[TuplePart::Sum(run)], Some(domain), range_of(run))?));
            } else {
                let mut bags = this.each(run, |this, (_, term)| this.marking(term, place, domain))?.into_iter();
                added.extend(bags.next());
                taken.extend(bags);
            }
            Some(())
        })?;
        Some(Bag::Sum(added).without(taken))
    }
}
