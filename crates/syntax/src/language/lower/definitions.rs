//! Declares and evaluates the constants and colours.
//!
//! They may stand in any order in the file. So all names are declared first, and then the definitions are evaluated in
//! a topological order, each after those that it uses. A definition counts as broken until it has been evaluated, which
//! keeps a cycle from giving more errors than its own.

use rustc_hash::FxHashMap;

use super::{Lowering, order};
use crate::language::ast::{Body, ColourBody, Expr, Name, Statement};
use crate::meaning::Meaning;
use crate::text::quoted;
use crate::{SymbolId, SymbolKind};
use petri_colour::{Sort, SortId, Values};

type Definition<'s, 'a> = (SymbolId, &'s Statement<'a>);

impl<'a> Lowering<'a> {
    pub(super) fn define(&mut self, statements: &[Statement<'a>]) {
        let mut definitions = Vec::new();
        for statement in statements {
            let symbol = match &statement.body {
                Body::Constant(name, _) => self.declare_once(SymbolKind::Constant, name, statement.range),
                Body::Colour(name, _) => self.declare_once(SymbolKind::Colour, name, statement.range),
                _ => None,
            };
            if let Some(symbol) = symbol {
                definitions.push((symbol, statement));
            }
        }
        for &(symbol, _) in &definitions {
            self.checker.set_meaning(symbol, Meaning::Broken);
        }
        for at in self.topological_order(&definitions) {
            let (symbol, statement) = definitions[at];
            let meaning = match &statement.body {
                Body::Constant(name, value) => self.constant(name, value).map(Meaning::Number),
                Body::Colour(name, body) => self.colour(name, body).map(Meaning::Domain),
                _ => None,
            };
            if let Some(meaning) = meaning
                && !statement.is_broken
            {
                self.checker.set_meaning(symbol, meaning);
            }
        }
    }

    /// The value that is written is checked even if the user has set another.
    fn constant(&mut self, name: &Name, value: &Expr) -> Option<i64> {
        let written = self.checker.constant(value)?;
        Some(self.overridden.get(&(self.checker.site.scope, name.text.to_string())).copied().unwrap_or(written))
    }

    fn uses(&self, statement: &Statement) -> Vec<SymbolId> {
        let (mut names, mut kind) = (Vec::new(), SymbolKind::Constant);
        match &statement.body {
            Body::Constant(_, value) => value.collect_names(&mut names),
            Body::Colour(_, body) => match &**body {
                ColourBody::Range(first, last) => {
                    first.collect_names(&mut names);
                    last.collect_names(&mut names);
                }
                ColourBody::Product(domain) => (names, kind) = (domain.colours.iter().collect(), SymbolKind::Colour),
                ColourBody::Values(_) => {}
            },
            _ => {}
        }
        names.iter().filter_map(|name| self.checker.find(kind, &name.text)).collect()
    }

    /// It reports each cycle.
    fn topological_order(&mut self, definitions: &[Definition]) -> Vec<usize> {
        let index: FxHashMap<SymbolId, usize> =
            definitions.iter().zip(0..).map(|(&(symbol, _), at)| (symbol, at)).collect();
        // What is defined elsewhere has been evaluated before.
        let uses =
            |at: usize| self.uses(definitions[at].1).iter().filter_map(|used| index.get(used).copied()).collect();
        let order = order::topological(definitions.len(), uses);
        for (_, at) in order.cycles {
            if let Body::Constant(name, _) | Body::Colour(name, _) = &definitions[at].1.body {
                self.checker.fail::<()>(name.range, format!("{} is defined in terms of itself", quoted(&name.text)));
            }
        }
        order.items
    }

    fn add_sort(&mut self, name: &Name, values: Values) -> SortId {
        let sort = self.checker.colours.to_mut().sorts.add(Sort { name: name.text.to_string(), values });
        self.checker.sort_declarations.insert(sort, (self.checker.site.scope, name.range));
        sort
    }

    fn colour(&mut self, name: &Name, body: &ColourBody<'a>) -> Option<Vec<SortId>> {
        match body {
            ColourBody::Product(domain) => self.checker.domain(domain),
            ColourBody::Range(first, last) => {
                let (range, first, last) =
                    (first.range.cover(last.range), self.checker.constant(first), self.checker.constant(last));
                if self.checker.is_in_template() && first.zip(last).is_none() {
                    return Some(vec![self.add_unknown_range(name)]);
                }
                match Values::range(first?, last?) {
                    Ok(values) => Some(vec![self.add_sort(name, values)]),
                    Err(fault) => self.checker.fail(range, format!("this range {fault}")),
                }
            }
            ColourBody::Values(names) => {
                let names = self.distinct(names);
                let values = Values::Named(names.iter().map(|name| name.text.to_string()).collect());
                let sort = self.add_sort(name, values);
                for (name, position) in names.into_iter().zip(0..) {
                    let is_number = self.checker.text[name.range].starts_with(|c: char| c == '-' || c.is_ascii_digit());
                    if !is_number && let Some(symbol) = self.declare_value(name) {
                        self.checker.set_meaning(symbol, Meaning::Value(sort, position));
                    }
                }
                Some(vec![sort])
            }
        }
    }

    /// Two enumerations may share a value's name, and a constant may not.
    fn declare_value(&mut self, name: &Name<'a>) -> Option<SymbolId> {
        if self.checker.site.instance.is_some() {
            return self.declared(SymbolKind::ColourValue, name);
        }
        if self.is_taken(name, SymbolKind::Constant) {
            return None;
        }
        Some(self.declare(SymbolKind::ColourValue.into(), name, name.range))
    }

    /// The names without their repeats, which are reported.
    fn distinct<'n>(&mut self, names: &'n [Name<'a>]) -> Vec<&'n Name<'a>> {
        let mut firsts = FxHashMap::default();
        let mut distinct = Vec::new();
        for name in names {
            let first = *firsts.entry(&name.text).or_insert(name.range);
            if first == name.range {
                distinct.push(name);
            } else {
                self.duplicate(name, first, format!("this colour has a value {} already", quoted(&name.text)));
            }
        }
        distinct
    }
}
