//! Binds the variables of a transition, an indexed instance or a quantifier, and lists their bindings.

use petri_colour::{self as colour, MAX_ARITY, MAX_STEPS, SortId, Unlisted};
use text_size::TextRange;

use super::Checker;
use crate::language::ast::{Binder, Domain, Name, Parameters};
use crate::text::quoted;
use crate::{ErrorKind, Role, SymbolId, SymbolKind, SyntaxError};

#[derive(Clone)]
pub(in crate::language) struct Variable<'a> {
    pub(in crate::language) name: Name<'a>,
    pub(in crate::language) symbol: SymbolId,
    /// A variable of a product colour takes one slot of the binding for each component, from this one on.
    pub(in crate::language) slot: usize,
    pub(in crate::language) domain: Option<Vec<SortId>>,
    /// As it is written: `i: Seat`.
    pub(in crate::language) declaration: String,
    /// A joint step has it from one of its parts, and cannot name it.
    pub(in crate::language) is_inherited: bool,
}

/// Makes the symbol of a variable from its name and its declaration.
pub(in crate::language) type Declare<'d> = &'d mut dyn FnMut(&Name, TextRange) -> SymbolId;

impl<'a> Checker<'a> {
    pub(in crate::language) fn domain(&mut self, domain: &Domain) -> Option<Vec<SortId>> {
        let parts = self.each(&domain.colours, |checker, name| {
            let colour = checker.resolve(SymbolKind::Colour, name, Role::Reference)?;
            checker.colours.domain(colour).map(<[_]>::to_vec)
        });
        match parts?.concat() {
            sorts if sorts.len() > MAX_ARITY => {
                self.fail(domain.range, format!("this product has too many colours: the limit is {MAX_ARITY}"))
            }
            sorts if sorts.is_empty() => None,
            sorts => Some(sorts),
        }
    }

    /// Adds the variables of `binder` to those that there are, and gives their colours and their guard.
    pub(in crate::language) fn bind(
        &mut self,
        binder: &Binder<'a>,
        declare: Declare,
    ) -> Option<(Vec<SortId>, colour::Expr)> {
        let domain = self.add_variables(&binder.parameters, declare);
        let guard = match &binder.guard {
            Some(guard) => self.condition(guard),
            None => Some(colour::Expr::TRUE),
        };
        domain.zip(guard)
    }

    fn add_variables(&mut self, groups: &[Parameters<'a>], declare: Declare) -> Option<Vec<SortId>> {
        let (outer, first_slot) = (self.variables.len(), self.variable_sorts().len());
        let (mut all, mut is_sound) = (Vec::new(), true);
        for group in groups {
            let domain = self.domain(&group.domain);
            is_sound &= domain.is_some();
            for name in &group.names {
                let slot = first_slot + all.len();
                if slot + domain.as_ref().map_or(0, Vec::len) > MAX_ARITY || self.variables.len() == MAX_ARITY {
                    return self.fail(name.range, format!("there are too many variables: the limit is {MAX_ARITY}"));
                }
                if let Some(first) = self.variables[outer..].iter().find(|other| other.name.text == name.text) {
                    let kind = ErrorKind::DuplicateName { first: first.name.range };
                    let message = format!("there is already a variable {}", quoted(&name.text));
                    self.report(SyntaxError { kind, range: name.range, message });
                    continue;
                }
                // A variable that is never mentioned needs no symbol of its own.
                let symbol = match self.records_mentions() {
                    true => declare(name, name.range.cover(group.domain.range)),
                    false => SymbolId(0),
                };
                self.mention(name, symbol, Role::Declaration);
                let declaration = format!("{}: {}", &self.text[name.range], &self.text[group.domain.range]);
                self.variables.push(Variable {
                    name: name.clone(),
                    symbol,
                    slot,
                    domain: domain.clone(),
                    declaration,
                    is_inherited: false,
                });
                all.extend(domain.iter().flatten());
            }
        }
        if is_sound { Some(all) } else { None }
    }

    /// The colour of each slot of the binding.
    pub(in crate::language) fn variable_sorts(&self) -> Vec<SortId> {
        self.variables.iter().flat_map(|variable| variable.domain.iter().flatten()).copied().collect()
    }

    /// The value of `expr` under the present binding.
    pub(in crate::language) fn evaluate(&mut self, expr: &colour::Expr, range: TextRange) -> Option<i64> {
        match expr.value_under(&self.binding) {
            Some(value) => Some(value),
            None => self.fail(range, "this has no value: a number is too large, or it divides by zero".into()),
        }
    }

    /// Whether each variable has a value. Otherwise an expression is checked for all bindings at once.
    pub(in crate::language) fn is_bound(&self) -> bool {
        self.variables.last().is_none_or(|last| last.domain.is_some() && last.slot < self.binding.len())
    }

    /// The values for the variables of `domain` that meet `guard`, after those that the binding has already.
    pub(in crate::language) fn bindings(
        &mut self,
        domain: &[SortId],
        guard: &colour::Expr,
        most: usize,
    ) -> Result<Vec<Vec<u32>>, Unlisted> {
        let known = self.binding.iter().map(|&position| colour::Expr::Const(position.into()));
        let values: Vec<_> = known.chain((0..domain.len()).map(colour::Expr::Variable)).collect();
        self.lister.list(&self.colours.sorts, domain, &guard.substituted(&values), most)
    }

    /// Reports why bindings could not be listed. `too_many` is the message for that case.
    pub(in crate::language) fn unlisted<T>(
        &mut self,
        cause: Unlisted,
        range: TextRange,
        too_many: String,
    ) -> Option<T> {
        let message = match cause {
            Unlisted::TooMany => too_many,
            Unlisted::TooManySteps => format!("finding the bindings takes too many steps: the limit is {MAX_STEPS}"),
            Unlisted::Undefined(_) => "the guard has no value: a number is too large, or it divides by zero".into(),
        };
        self.fail(range, message)
    }

    /// `i = 2, j = near`, for the variables from the one with this index on.
    pub(in crate::language) fn describe_binding(&self, first: usize) -> String {
        let mut equations = Vec::new();
        for variable in &self.variables[first..] {
            let sorts = variable.domain.iter().flatten();
            let values =
                sorts.zip(&self.binding[variable.slot..]).map(|(&sort, &at)| self.colours.sorts[sort].value(at));
            let value = crate::language::write::tuple(&values.collect::<Vec<_>>());
            equations.push(format!("{} = {value}", variable.name.text));
        }
        equations.join(", ")
    }
}
