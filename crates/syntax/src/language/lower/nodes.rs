//! Places and transitions. A node with an error is still declared, so that its uses get no errors of their own.

use petri_colour::{self as colour, Bag, ColouredNode, Inscription, SortId};
use petri_net::{ArcKind, Capacity};
use text_size::TextSize;

use super::Lowering;
use crate::language::ast::{Binder, Body, Name, PlaceGroup, Statement, Transition};
use crate::language::check::Term;
use crate::language::parser;
use crate::meaning::{Meaning, add_symbol};
use crate::steps::{Item, StatementKind};
use crate::{Decoration, Role, SymbolId, SymbolKind};

/// A transition that has been declared, and whose arcs are still to be checked.
enum Pending<'a> {
    Plain { start: TextSize, name: &'a Item, rest: &'a [Item] },
    Parsed(&'a Statement<'a>),
}

impl<'a> Lowering<'a> {
    /// `others` holds the syntax of the statements that are not plain. A name may be used above its declaration, so
    /// all places are declared first, then all transitions, and the arcs come last. The nodes of the file itself come
    /// before those of its instances.
    pub(super) fn nodes(&mut self, others: &'a [Statement<'a>]) {
        self.declare_places(others);
        let pending = self.declare_transitions(others);
        self.check_templates();
        self.declare_instances(others);
        if self.builder.is_refused() {
            return;
        }
        self.net.places.shrink_to_fit();
        self.connect_instances(others);
        self.net.transitions.reserve(pending.len());
        for (symbol, transition) in pending {
            match transition {
                Pending::Parsed(statement) => self.add_transition(symbol, statement),
                Pending::Plain { start, name, rest } => self.add_plain_transition(symbol, start, name, rest),
            }
        }
        self.connect_all();
        self.join_steps();
    }

    fn declare_places(&mut self, others: &[Statement<'a>]) {
        let (statements, mut parsed) = (self.statements, others.iter());
        self.net.places.reserve(statements.names.len());
        for (kind, range, items) in statements.iter() {
            if kind == StatementKind::PlainPlaces {
                self.plain_places(range, items);
            } else if kind == StatementKind::Other
                && let Some(statement @ Statement { body: Body::Places(groups), .. }) = parsed.next()
            {
                for group in groups {
                    self.places(group, statement);
                }
            }
        }
    }

    fn declare_transitions(&mut self, others: &'a [Statement<'a>]) -> Vec<(SymbolId, Pending<'a>)> {
        let (statements, mut parsed, mut declared) = (self.statements, others.iter(), Vec::new());
        for (kind, range, items) in statements.iter() {
            if let (StatementKind::PlainTransition, [name, rest @ ..]) = (kind, items) {
                if let Some(symbol) = self.declare_plain(SymbolKind::Transition, name, range) {
                    declared.push((symbol, Pending::Plain { start: range.start(), name, rest }));
                }
            } else if kind == StatementKind::Other
                && let Some(statement) = parsed.next()
                && let Some((name, _)) = statement.as_transition()
                && let Some(symbol) = self.declare_once(SymbolKind::Transition, name, range)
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

    pub(super) fn add_place(&mut self, symbol: SymbolId, place: colour::Place) {
        if self.place_indices.len() <= symbol.0 as usize {
            self.place_indices.resize(symbol.0 as usize + 1, None);
        }
        self.place_indices[symbol.0 as usize] = Some(self.net.places.len() as u32);
        self.builder.source.place_symbols.push(symbol);
        self.net.places.push(place);
    }

    /// The index of a place in the coloured net. A template has none, and nor has a parameter.
    pub(super) fn place_index(&self, place: SymbolId) -> Option<usize> {
        Some((*self.place_indices.get(place.0 as usize)?)? as usize)
    }

    fn add_plain_transition(&mut self, symbol: SymbolId, start: TextSize, name: &Item, rest: &[Item]) {
        (self.checkpoint)();
        self.builder.source.transition_symbols.push(symbol);
        self.mention(name, symbol, Role::Declaration);
        self.plain_label(ColouredNode::Transition(self.net.transitions.len()), rest);
        let transition = match self.plain_transition(symbol, rest) {
            Some(transition) => transition,
            None => self.transition(symbol, &parser::statement_at(self.checker.text, start)),
        };
        self.net.transitions.push(transition);
    }

    /// Checks a transition or a joint step, and adds it to the net unless it is a template.
    pub(super) fn add_transition(&mut self, symbol: SymbolId, statement: &'a Statement<'a>) {
        (self.checkpoint)();
        let transition = match &statement.body {
            Body::Joint(joint) => {
                let pending = self.steps.len();
                if self.prepare_step(symbol, joint).is_none() || statement.is_broken {
                    self.steps.truncate(pending);
                    self.checker.set_meaning(symbol, Meaning::Broken);
                }
                self.checker.variables.clear();
                colour::Transition::plain(Vec::new())
            }
            _ => self.transition(symbol, statement),
        };
        if self.checker.is_in_template() {
            return;
        }
        self.builder.source.transition_symbols.push(symbol);
        if let Some((_, Some(label))) = statement.as_transition() {
            self.label(ColouredNode::Transition(self.net.transitions.len()), label);
        }
        self.net.transitions.push(transition);
    }

    /// One with an error has no arcs. A template has none either, and counts as broken, as it has no bindings.
    fn transition(&mut self, symbol: SymbolId, statement: &Statement<'a>) -> colour::Transition {
        if let Body::Transition(transition) = &statement.body {
            let (bound, mut terms) = (self.bind(symbol, &transition.binder), Vec::new());
            let is_sound = self.arcs(symbol, transition, &mut terms).is_some() && !statement.is_broken;
            self.checker.variables.clear();
            self.sizes.insert(symbol, statement.size);
            let inscription =
                |Term { kind, place, bag }| Some(Inscription { kind, place: self.place_index(place)?, bag });
            if let (Some((domain, guard)), true, false) = (bound, is_sound, self.checker.is_in_template())
                && let Some(arcs) = terms.into_iter().map(inscription).collect()
            {
                return colour::Transition { domain, guard, arcs };
            }
        }
        self.checker.set_meaning(symbol, Meaning::Broken);
        colour::Transition::plain(Vec::new())
    }

    /// About the words and marks of the transition that has this index in the net.
    pub(super) fn size_of_transition(&self, symbol: SymbolId, at: usize) -> usize {
        self.sizes.get(&symbol).copied().unwrap_or(1 + 2 * self.net.transitions[at].arcs.len())
    }

    pub(super) fn places(&mut self, group: &PlaceGroup<'a>, statement: &Statement) {
        let domain = match &group.domain {
            Some(domain) => self.checker.domain(domain),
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
            self.set_colour(symbol, domain.as_deref());
            if self.checker.is_in_template() {
                continue;
            }
            if let Some(label) = &group.label {
                self.label(ColouredNode::Place(self.net.places.len()), label);
            }
            let domain = domain.clone().unwrap_or_default();
            self.add_place(symbol, colour::Place { domain, initial: initial.clone(), capacity });
        }
    }

    /// `domain` is `None` if it has an error.
    pub(super) fn set_colour(&mut self, place: SymbolId, domain: Option<&[SortId]>) {
        match domain {
            Some([]) => {}
            Some(domain) => {
                self.checker.set_meaning(place, Meaning::Domain(domain.to_vec()));
                self.builder.source.symbols[place.0 as usize].parameters = self.checker.colours.sorts.names(domain);
            }
            None => self.checker.set_meaning(place, Meaning::Broken),
        }
    }

    /// Declares the variables of `symbol`, and gives their colours and their guard.
    pub(super) fn bind(&mut self, symbol: SymbolId, binder: &Binder<'a>) -> Option<(Vec<SortId>, colour::Expr)> {
        let source = &mut self.builder.source;
        let bound = self.checker.bind(binder, &mut |name, range| add_symbol(source, SymbolKind::Variable, name, range));
        self.keep_variables(symbol);
        bound
    }

    /// Makes the present variables those of `symbol`.
    pub(super) fn keep_variables(&mut self, symbol: SymbolId) {
        let variables = &self.checker.variables;
        if !variables.is_empty() {
            self.builder.source.symbols[symbol.0 as usize].parameters =
                variables.iter().map(|variable| variable.declaration.clone()).collect();
            self.variables_of.insert(symbol, variables.clone());
        }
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
