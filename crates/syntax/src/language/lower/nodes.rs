//! Places and transitions. A node with an error is still declared, so that its uses get no errors of their own.

use petri_net::{ArcKind, Capacity};

use super::Lowering;
use crate::colour::{self, Bag, ColouredNet, Inscription, MAX_ARITY, Meaning, SortId};
use crate::language::ast::{Body, PlaceGroup, Statement, Transition};
use crate::language::check::{Term, Variable};
use crate::{SymbolId, SymbolKind};

impl<'a> Lowering<'a> {
    pub(super) fn nodes(&mut self, statements: &[Statement<'a>]) -> ColouredNet {
        let mut net = ColouredNet::default();
        // The places take consecutive symbols, so a place's symbol tells its index.
        let first_place = self.builder.source.symbols.len() as u32;
        let mut transitions = Vec::new();
        for statement in statements {
            if let Body::Places(groups) = &statement.body {
                groups.iter().for_each(|group| self.places(group, statement, &mut net.places));
            }
        }
        for statement in statements {
            if let Body::Transition(transition) = &statement.body
                && let Some(symbol) = self.declare_once(SymbolKind::Transition, &transition.name, statement.range)
            {
                transitions.push((symbol, transition, statement.is_broken));
            }
        }
        let mut terms = Vec::new();
        for (symbol, transition, is_broken) in transitions {
            let domain = self.variables(symbol, transition);
            let guard =
                transition.guard.as_ref().map_or(Some(colour::Expr::TRUE), |guard| self.checker.condition(guard));
            let arcs = self.arcs(symbol, transition, &mut terms);
            self.checker.variables.clear();
            let inscription =
                |Term { kind, place, bag }| Inscription { kind, place: (place.0 - first_place) as usize, bag };
            let inscriptions = terms.drain(..).map(inscription).collect();
            net.transitions.push(match (domain, guard, arcs) {
                (Some(domain), Some(guard), Some(())) if !is_broken => {
                    colour::Transition { symbol, domain, guard, arcs: inscriptions }
                }
                _ => {
                    self.checker.set_meaning(symbol, Meaning::Broken);
                    colour::Transition::broken(symbol)
                }
            });
        }
        net
    }

    fn places(&mut self, group: &PlaceGroup<'a>, statement: &Statement, places: &mut Vec<colour::Place>) {
        let domain = match &group.domain {
            Some(domain) => self.domain(domain),
            None => (!statement.is_broken || group.tokens.is_some()).then(Vec::new),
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
            places.push(colour::Place {
                symbol,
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
        is_sound.then_some(all)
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
