//! Places and transitions. A node with an error is still declared, so that its uses get no errors of their own.

use petri_net::{ArcKind, Capacity};
use text_size::TextSize;

use super::Lowering;
use crate::language::ast::{Body, Name, PlaceGroup, Statement, Transition};
use crate::language::check::{Term, Variable};
use crate::language::parser;
use crate::meaning::Meaning;
use crate::steps::{Item, StatementKind};
use crate::{Decoration, Role, SymbolId, SymbolKind};
use petri_colour::{self as colour, Bag, ColouredNet, ColouredNode, Inscription, MAX_ARITY, SortId};

/// A transition that has been declared, and whose arcs are still to be checked.
enum Pending<'s, 'a> {
    Plain { start: TextSize, name: &'s Item, rest: &'s [Item] },
    Parsed(&'s Statement<'a>),
}

impl<'a> Lowering<'a> {
    /// `others` holds the syntax of the statements that are not plain. A name may be used above its declaration, so
    /// all places are declared first, then all transitions, and the arcs come last.
    pub(super) fn nodes(&mut self, others: &[Statement<'a>]) -> ColouredNet {
        let (statements, mut net) = (self.statements, ColouredNet::default());
        net.places.reserve(statements.names.len());
        let mut parsed = others.iter();
        for (kind, range, items) in statements.iter() {
            if kind == StatementKind::PlainPlaces {
                self.plain_places(range, items, &mut net.places);
            } else if kind == StatementKind::Other
                && let Some(statement @ Statement { body: Body::Places(groups), .. }) = parsed.next()
            {
                for group in groups {
                    self.places(group, statement, &mut net.places);
                }
            }
        }
        net.places.shrink_to_fit();
        let pending = self.declare_transitions(others);
        net.transitions.reserve(pending.len());
        for (symbol, transition) in pending {
            (self.checkpoint)();
            self.builder.source.transition_symbols.push(symbol);
            let node = ColouredNode::Transition(net.transitions.len());
            net.transitions.push(match transition {
                Pending::Parsed(statement) => {
                    if let Body::Transition(transition) = &statement.body
                        && let Some(label) = &transition.label
                    {
                        self.label(node, label);
                    }
                    self.transition(symbol, statement)
                }
                Pending::Plain { start, name, rest } => {
                    self.mention(name, symbol, Role::Declaration);
                    self.plain_label(node, rest);
                    match self.plain_transition(symbol, rest) {
                        Some(transition) => transition,
                        None => self.transition(symbol, &parser::statement_at(self.checker.text, start)),
                    }
                }
            });
        }
        net
    }

    fn declare_transitions<'s>(&mut self, others: &'s [Statement<'a>]) -> Vec<(SymbolId, Pending<'s, 'a>)> {
        let (statements, mut parsed, mut declared) = (self.statements, others.iter(), Vec::new());
        for (kind, range, items) in statements.iter() {
            if let (StatementKind::PlainTransition, [name, rest @ ..]) = (kind, items) {
                if let Some(symbol) = self.declare_plain(SymbolKind::Transition, name, range) {
                    declared.push((symbol, Pending::Plain { start: range.start(), name, rest }));
                }
            } else if kind == StatementKind::Other
                && let Some(statement @ Statement { body: Body::Transition(transition), .. }) = parsed.next()
                && let Some(symbol) = self.declare_once(SymbolKind::Transition, &transition.name, range)
            {
                declared.push((symbol, Pending::Parsed(statement)));
            }
        }
        declared
    }

    /// Nodes get their labels in the order of their indices. An empty label makes a transition silent.
    pub(super) fn label(&mut self, node: ColouredNode, label: &Name) {
        let source = &mut self.builder.source;
        if !label.text.is_empty() {
            self.labels.push((node, Decoration { label: Some(label.text.to_string()), ..Decoration::default() }));
        } else if let ColouredNode::Transition(at) = node {
            source.silent.insert(source.transition_symbols[at]);
        }
    }

    /// The index of a place in the coloured net. The places take consecutive symbols.
    pub(super) fn place_index(&self, place: SymbolId) -> usize {
        (place.0 - self.builder.source.place_symbols[0].0) as usize
    }

    /// One with an error has no arcs.
    fn transition(&mut self, symbol: SymbolId, statement: &Statement<'a>) -> colour::Transition {
        if let Body::Transition(transition) = &statement.body {
            let domain = self.variables(symbol, transition);
            let guard = match &transition.guard {
                Some(guard) => self.checker.condition(guard),
                None => Some(colour::Expr::TRUE),
            };
            let mut terms = Vec::new();
            let has_arcs = self.arcs(symbol, transition, &mut terms).is_some();
            self.checker.variables.clear();
            if let (Some(domain), Some(guard), true, false) = (domain, guard, has_arcs, statement.is_broken) {
                let inscription = |Term { kind, place, bag }| Inscription { kind, place: self.place_index(place), bag };
                return colour::Transition { domain, guard, arcs: terms.into_iter().map(inscription).collect() };
            }
        }
        self.checker.set_meaning(symbol, Meaning::Broken);
        colour::Transition::plain(Vec::new())
    }

    fn places(&mut self, group: &PlaceGroup<'a>, statement: &Statement, places: &mut Vec<colour::Place>) {
        let domain = match &group.domain {
            Some(domain) => self.domain(domain),
            // The statement may have broken off before its colour.
            None if statement.is_broken && group.tokens.is_none() => None,
            None => Some(Vec::new()),
        };
        let tokens = group.tokens.as_ref().zip(domain.as_ref());
        let initial = tokens.and_then(|(tokens, domain)| self.checker.marking(tokens, &group.names[0], domain));
        let capacity = group.capacity.as_ref().and_then(|limit| {
            let tokens = self.checker.count(&limit.tokens)?;
            Some(if limit.is_strict { Capacity::Strict(tokens) } else { Capacity::Weak(tokens) })
        });
        let initial = initial.unwrap_or(Bag::EMPTY);
        for name in &group.names {
            let Some(symbol) = self.declare_once(SymbolKind::Place, name, statement.range) else { continue };
            match &domain {
                Some(domain) if domain.is_empty() => {}
                Some(domain) => {
                    self.checker.set_meaning(symbol, Meaning::Domain(domain.clone()));
                    self.builder.source.symbols[symbol.0 as usize].parameters =
                        self.checker.colours.sorts.names(domain);
                }
                None => self.checker.set_meaning(symbol, Meaning::Broken),
            }
            self.builder.source.place_symbols.push(symbol);
            if let Some(label) = &group.label {
                self.label(ColouredNode::Place(places.len()), label);
            }
            places.push(colour::Place {
                domain: domain.clone().unwrap_or_default(),
                initial: initial.clone(),
                capacity,
            });
        }
    }

    fn variables(&mut self, symbol: SymbolId, transition: &Transition<'a>) -> Option<Vec<SortId>> {
        let (mut all, mut is_sound, mut parameters) = (Vec::new(), true, Vec::new());
        for group in &transition.parameters {
            let domain = self.domain(&group.domain);
            is_sound &= domain.is_some();
            for name in &group.names {
                if all.len() + domain.as_ref().map_or(0, Vec::len) > MAX_ARITY || parameters.len() == MAX_ARITY {
                    return self
                        .checker
                        .fail(name.range, format!("there are too many variables: the limit is {MAX_ARITY}"));
                }
                if self.is_taken(name, &[SymbolKind::Variable]) {
                    continue;
                }
                let symbol = self.declare(SymbolKind::Variable, name, name.range.cover(group.domain.range));
                self.checker.variables.push(Variable {
                    name: name.clone(),
                    symbol,
                    slot: all.len(),
                    domain: domain.clone(),
                });
                parameters
                    .push(format!("{}: {}", &self.checker.text[name.range], &self.checker.text[group.domain.range]));
                all.extend(domain.iter().flatten());
            }
        }
        self.builder.source.symbols[symbol.0 as usize].parameters = parameters;
        if is_sound { Some(all) } else { None }
    }

    fn arcs(&mut self, symbol: SymbolId, transition: &Transition, out: &mut Vec<Term>) -> Option<()> {
        let checker = &mut self.checker;
        let (tests, resets) = (transition.tests.iter(), transition.resets.iter());
        let parts = [
            checker.side(&transition.inputs, ArcKind::Input, symbol, out),
            checker.side(&transition.outputs, ArcKind::Output, symbol, out),
            checker.each(tests.flat_map(|clause| &clause.items), |c, test| c.test(test, symbol, out)).map(drop),
            checker
                .each(resets.flat_map(|clause| &clause.items), |c, p| c.side(p, ArcKind::Reset, symbol, out))
                .map(drop),
        ];
        parts.into_iter().collect()
    }
}
