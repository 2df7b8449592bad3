//! Reads the sorts and markings of places, and the variables, conditions and inscriptions of transitions.

use std::collections::BTreeMap;

use petri_net::{Arc, ArcKind, PlaceId, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use super::totals::TotalTest;
use super::{IdSpace, Skeleton, SymmetricReader};
use crate::meaning::Meaning;
use crate::pnml::read::TransitionArcs;
use crate::xml::Element;
use crate::{ParsedFile, SymbolId, SymbolKind};
use petri_colour::{Bag, ColouredNet, Component, Expr, Inscription, MAX_ARITY, Place, SortId, Transition};

impl<'d> SymmetricReader<'d> {
    pub(super) fn net(&mut self, skeleton: &Skeleton<'d>) -> ColouredNet {
        let plain = &skeleton.parsed;
        // In reverse, so that a node keeps its first element, which is its own and no reference.
        let mut elements: BTreeMap<SymbolId, Element> = skeleton.nodes.iter().rev().copied().collect();
        // A node that components share has its colours where it is declared, and at most a copy in each of them.
        for (&symbol, &shared) in &skeleton.shared {
            if shared.child("type").is_some() || shared.child("condition").is_some() {
                elements.insert(symbol, shared);
            }
        }
        let (places, transitions): (Vec<_>, Vec<_>) =
            elements.into_iter().partition(|&(symbol, _)| plain.source.symbol(symbol).kind == SymbolKind::Place);
        let mut arcs = FxHashMap::<SymbolId, TransitionArcs>::default();
        for &(arc, kind, [place, transition]) in &skeleton.arcs {
            arcs.entry(transition).or_default().push((arc, kind, place));
        }
        // The sorts of all places come first, because a term reads differently if a partition is one of them.
        for &(symbol, element) in &places {
            self.place_sort(symbol, element);
        }
        let mut net = ColouredNet::default();
        net.places.reserve(places.len());
        net.transitions.reserve(transitions.len());
        for (symbol, element) in places {
            net.places.push(self.place(symbol, element, plain));
        }
        for (symbol, element) in transitions {
            match self.transition(symbol, element, &arcs.remove(&symbol).unwrap_or_default(), plain) {
                Some(transition) => net.transitions.push(transition),
                None => {
                    self.mark_broken(symbol, element);
                    net.transitions.push(Transition::plain(Vec::new()));
                }
            }
        }
        net
    }

    fn mark_broken(&mut self, symbol: SymbolId, element: Element) {
        self.colours().meanings.insert(symbol, Meaning::Broken);
        self.first_broken.get_or_insert(element.name_range());
    }

    /// The sort or term of a label: `Some(None)` if there is no label. Its `text` is only a comment.
    fn structure(&mut self, element: Element<'d>, name: &str) -> Option<Option<Element<'d>>> {
        let Some(label) = element.child(name) else { return Some(None) };
        match label.child("structure").and_then(|structure| structure.children().next()) {
            None if label.child("text").is_some_and(|text| !text.text().text.is_empty()) => {
                self.fail(label, "expected a `<structure>`: the `<text>` of a high-level label is not read")
            }
            term => Some(term),
        }
    }

    fn place_sort(&mut self, symbol: SymbolId, element: Element<'d>) {
        let domain = match self.structure(element, "type") {
            Some(Some(sort)) => self.sort(sort, None),
            Some(None) => Some(Vec::new()),
            None => None,
        };
        match domain {
            Some(domain) if domain.is_empty() => {}
            Some(domain) => {
                self.sorts_in_use.extend(&domain);
                self.builder.source.symbols[symbol.0 as usize].parameters = self.colours().sorts.names(&domain);
                self.colours().meanings.insert(symbol, Meaning::Domain(domain));
            }
            None => self.mark_broken(symbol, element),
        }
    }

    fn place(&mut self, symbol: SymbolId, element: Element<'d>, plain: &ParsedFile) -> Place {
        let id = PlaceId(plain.source.symbol(symbol).instances.start);
        let domain = self.colours().domain(symbol).map(<[_]>::to_vec);
        let initial = match &domain {
            Some(domain) => self.initial_marking(element, domain, plain.model.marking[id]),
            None => None,
        };
        if initial.is_none() {
            self.first_broken.get_or_insert(element.name_range());
        }
        let capacity = plain.model.net.capacity(id);
        if capacity.is_some() && domain.as_ref().is_some_and(|domain| !domain.is_empty()) {
            self.fail::<()>(element, "a capacity on a place with a sort is not supported");
        }
        Place { domain: domain.unwrap_or_default(), initial: initial.unwrap_or(Bag::EMPTY), capacity }
    }

    /// `plain_count` is the number in the place's `<initialMarking>`.
    fn initial_marking(&mut self, place: Element<'d>, domain: &[SortId], plain_count: Tokens) -> Option<Bag> {
        match self.structure(place, "hlinitialMarking")? {
            Some(term) => self.bag(term, domain, None),
            None if plain_count == 0 => Some(Bag::EMPTY),
            None if domain.is_empty() => Some(Bag::dots(plain_count)),
            None => self.fail(place, "a place with a sort needs an `<hlinitialMarking>` for its tokens"),
        }
    }

    fn guard(&mut self, transition: Element<'d>) -> Option<Expr> {
        match self.structure(transition, "condition")? {
            Some(term) => self.condition(term, None),
            None => Some(Expr::TRUE),
        }
    }

    fn transition(
        &mut self,
        symbol: SymbolId,
        element: Element<'d>,
        arcs: &TransitionArcs<'d>,
        plain: &ParsedFile,
    ) -> Option<Transition> {
        let inscriptions = arcs.iter().filter_map(|(arc, ..)| arc.child("hlinscription"));
        let domain = self.bind_variables(symbol, element, inscriptions.chain(element.child("condition")))?;
        let guard = self.guard(element);
        // The skeleton has merged the arcs on one pair of nodes.
        let mut pairs = BTreeMap::<_, Vec<Element>>::new();
        for &(arc, kind, place) in arcs {
            pairs.entry((kind, place)).or_default().push(arc);
        }
        let id = TransitionId(plain.source.symbol(symbol).instances.start);
        // All arcs are read even after one has failed, so that each error is reported.
        let (mut inscriptions, mut is_broken) = (Vec::new(), false);
        for ((kind, place), arcs) in pairs {
            let index = PlaceId(plain.source.symbol(place).instances.start);
            let weight = plain.model.net.weight(kind, index, id).unwrap_or(0);
            if let Some(domain) = self.colours().domain(place).map(<[_]>::to_vec)
                && let Some(bags) =
                    self.inscriptions(&arcs, Arc { kind, place: index, transition: id, weight }, &domain)
            {
                inscriptions.extend(bags.into_iter().map(|bag| Inscription { kind, place: index.index(), bag }));
            } else {
                is_broken = true;
            }
        }
        if is_broken {
            return None;
        }
        Some(Transition { domain, guard: guard?, arcs: inscriptions })
    }

    /// `merged` is what the elements `arcs` are in the skeleton.
    fn inscriptions(&mut self, arcs: &[Element<'d>], merged: Arc, domain: &[SortId]) -> Option<Vec<Bag>> {
        let Arc { kind, place, transition, weight } = merged;
        let mut terms = Vec::with_capacity(arcs.len());
        for &arc in arcs {
            terms.push(self.structure(arc, "hlinscription")?);
        }
        if terms.iter().all(Option::is_none) && domain.is_empty() {
            return Some(vec![Bag::dots(weight)]);
        }
        let sizes = self.colours().sorts.sizes(domain);
        let every_colour = || Bag::one(sizes.iter().map(|&size| Component { size, position: None }).collect());
        let mut bags = Vec::with_capacity(arcs.len());
        for (&arc, term) in arcs.iter().zip(terms) {
            // TAPAAL's inhibitor arc has a plain weight, and counts the tokens of all colours together.
            let counts_all = kind == ArcKind::Inhibitor && (term.is_none() || arc.attribute("weight").is_some());
            let bag = match term {
                _ if counts_all && domain.is_empty() => Some(Bag::dots(weight)),
                _ if counts_all && weight == 1 => Some(every_colour()),
                _ if counts_all => {
                    self.total_tests.push(TotalTest { place, transition, weight });
                    continue;
                }
                Some(term) => self.bag(term, domain, None),
                None if kind == ArcKind::Reset => Some(every_colour()),
                None => self.fail(arc, "expected an `<hlinscription>`"),
            };
            bags.push(bag?);
        }
        Some(bags)
    }

    /// The variables of a transition are those that its labels use, in the order of their declarations.
    fn bind_variables(
        &mut self,
        transition: SymbolId,
        element: Element<'d>,
        labels: impl Iterator<Item = Element<'d>>,
    ) -> Option<Vec<SortId>> {
        let uses = labels.flat_map(Element::descendants).filter(|term| term.name() == "variable");
        let declared =
            uses.filter_map(|term| self.declarations.get(&(IdSpace::Variable, term.attribute("refvariable")?.text)));
        let variables: BTreeMap<SymbolId, Element> = declared.map(|found| (found.symbol, found.element)).collect();
        let (mut all, mut parameters) = (Vec::new(), Vec::new());
        self.variables.clear();
        for (symbol, declaration) in variables {
            let domain = self.declared_sort(symbol, declaration)?;
            if all.len() + domain.len() > MAX_ARITY {
                return self.fail(element, format!("there are too many variables: the limit is {MAX_ARITY}"));
            }
            if !domain.is_empty() {
                let name = declaration.attribute("name").or(declaration.attribute("id"))?.text;
                parameters.push(format!("{name}: {}", self.colours().sorts.describe(&domain)));
            }
            self.variables.push((symbol, all.len(), domain.clone()));
            all.extend(domain);
        }
        self.builder.source.symbols[transition.0 as usize].parameters = parameters;
        Some(all)
    }
}
