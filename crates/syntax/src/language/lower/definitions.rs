//! Declares and evaluates the constants and colours.
//!
//! They may stand in any order in the file. So all names are declared first, and then the definitions are evaluated in
//! a topological order, each after those that it uses. A definition counts as broken until it has been evaluated, which
//! keeps a cycle from giving more errors than its own.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::language::ast::{Body, ColourBody, Domain, Name, Statement};
use crate::meaning::Meaning;
use crate::text::quoted;
use crate::{Role, SymbolId, SymbolKind};
use petri_colour::{MAX_ARITY, Sort, SortId, Values};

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
                Body::Constant(_, value) => self.checker.constant(value).map(Meaning::Number),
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

    /// The post-order of a depth-first search, on a stack of its own because chains may be long. It reports each cycle.
    fn topological_order(&mut self, definitions: &[Definition]) -> Vec<usize> {
        let index: FxHashMap<SymbolId, usize> =
            definitions.iter().zip(0..).map(|(&(symbol, _), at)| (symbol, at)).collect();
        let (mut is_seen, mut is_open) = (vec![false; definitions.len()], vec![false; definitions.len()]);
        let mut stack: Vec<(usize, bool)> = (0..definitions.len()).rev().map(|at| (at, false)).collect();
        let mut order = Vec::new();
        while let Some((at, is_leaving)) = stack.pop() {
            if is_leaving {
                is_open[at] = false;
                order.push(at);
            } else if is_open[at] {
                let symbol = self.builder.source.symbol(definitions[at].0);
                self.checker
                    .fail::<()>(symbol.range, format!("{} is defined in terms of itself", quoted(&symbol.name)));
            } else if !is_seen[at] {
                is_seen[at] = true;
                is_open[at] = true;
                stack.push((at, true));
                stack.extend(self.uses(definitions[at].1).iter().map(|used| (index[used], false)));
            }
        }
        order
    }

    fn colour(&mut self, name: &Name, body: &ColourBody<'a>) -> Option<Vec<SortId>> {
        let sort = |values| Sort { name: name.text.to_string(), values };
        match body {
            ColourBody::Product(domain) => self.domain(domain),
            ColourBody::Range(first, last) => {
                let (range, first, last) =
                    (first.range.cover(last.range), self.checker.constant(first), self.checker.constant(last));
                match Values::range(first?, last?) {
                    Ok(values) => Some(vec![self.checker.colours.to_mut().sorts.add(sort(values))]),
                    Err(fault) => self.checker.fail(range, format!("this range {fault}")),
                }
            }
            ColourBody::Values(names) => {
                let names = self.distinct(names);
                let values = Values::Named(names.iter().map(|name| name.text.to_string()).collect());
                let sort = self.checker.colours.to_mut().sorts.add(sort(values));
                for (name, position) in names.into_iter().zip(0..) {
                    let is_number = self.checker.text[name.range].starts_with(|c: char| c == '-' || c.is_ascii_digit());
                    if !is_number && !self.is_taken(name, &[SymbolKind::Constant]) {
                        let symbol = self.declare(SymbolKind::ColourValue, name, name.range);
                        self.checker.set_meaning(symbol, Meaning::Value(sort, position));
                    }
                }
                Some(vec![sort])
            }
        }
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

    pub(super) fn domain(&mut self, domain: &Domain) -> Option<Vec<SortId>> {
        let parts = self.checker.each(&domain.colours, |checker, name| {
            let colour = checker.resolve(SymbolKind::Colour, name, Role::Reference)?;
            checker.colours.domain(colour).map(<[_]>::to_vec)
        });
        match parts?.concat() {
            sorts if sorts.len() > MAX_ARITY => {
                self.checker.fail(domain.range, format!("this product has too many colours: the limit is {MAX_ARITY}"))
            }
            sorts if sorts.is_empty() => None,
            sorts => Some(sorts),
        }
    }
}
