//! The sorts and markings of places, and the variables, conditions and inscriptions of transitions.

use std::collections::BTreeMap;

use petri_net::{ArcKind, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::{Reader, Skeleton};
use crate::colour::{Bag, ColouredNet, Component, Expr, Inscription, MAX_ARITY, Meaning, Place, SortId, Transition};
use crate::xml::Element;
use crate::{Parsed, SymbolId, SymbolKind};

type Arcs<'d> = Vec<(Element<'d>, ArcKind, SymbolId)>;

fn dots(count: u64) -> Bag {
    Bag::Tokens { count: Expr::Const(count as i64), colour: Vec::new() }
}

impl<'d> Reader<'d> {
    pub(super) fn net(&mut self, skeleton: &Skeleton<'d>) -> ColouredNet {
        let plain = &skeleton.parsed;
        let elements: BTreeMap<SymbolId, Element> = skeleton.nodes.iter().rev().copied().collect();
        let (places, transitions): (Vec<_>, Vec<_>) =
            elements.into_iter().partition(|&(symbol, _)| plain.source.symbol(symbol).kind == SymbolKind::Place);
        let mut arcs = FxHashMap::<SymbolId, Arcs>::default();
        for &(arc, kind, [place, transition]) in &skeleton.arcs {
            arcs.entry(transition).or_default().push((arc, kind, place));
        }
        places.iter().for_each(|&(symbol, element)| self.place_sort(symbol, element));
        let places = places.iter().map(|&(symbol, element)| self.place(symbol, element, plain)).collect();
        let transitions = transitions.iter().map(|&(symbol, element)| {
            self.transition(symbol, element, &arcs.remove(&symbol).unwrap_or_default(), plain).unwrap_or_else(|| {
                self.mark_broken(symbol, element);
                Transition::broken(symbol)
            })
        });
        ColouredNet { places, transitions: transitions.collect() }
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
        let domain =
            self.structure(element, "type").and_then(|sort| sort.map_or(Some(Vec::new()), |s| self.sort(s, None)));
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

    fn place(&mut self, symbol: SymbolId, element: Element<'d>, plain: &Parsed) -> Place {
        let id = PlaceId(plain.source.symbol(symbol).instances.start);
        let domain = self.colours().domain(symbol).map(<[_]>::to_vec);
        let initial = domain.as_ref().and_then(|domain| {
            match (self.structure(element, "hlinitialMarking")?, plain.model.marking[id]) {
                (Some(term), _) => self.bag(term, domain, None),
                (None, 0) => Some(Bag::EMPTY),
                (None, count) if domain.is_empty() => Some(dots(count)),
                (None, _) => self.fail(element, "a place with a sort needs an `<hlinitialMarking>` for its tokens"),
            }
        });
        if initial.is_none() {
            self.first_broken.get_or_insert(element.name_range());
        }
        let capacity = plain.model.net.capacity(id);
        if capacity.is_some() && domain.as_ref().is_some_and(|domain| !domain.is_empty()) {
            self.fail::<()>(element, "a capacity on a place with a sort is not supported");
        }
        Place { symbol, domain: domain.unwrap_or_default(), initial: initial.unwrap_or(Bag::EMPTY), capacity }
    }

    fn transition(
        &mut self,
        symbol: SymbolId,
        element: Element<'d>,
        arcs: &Arcs<'d>,
        plain: &Parsed,
    ) -> Option<Transition> {
        let inscriptions = arcs.iter().filter_map(|(arc, ..)| arc.child("hlinscription"));
        let domain = self.bind_variables(symbol, element, inscriptions.chain(element.child("condition")))?;
        let guard = self
            .structure(element, "condition")
            .and_then(|term| term.map_or(Some(Expr::TRUE), |t| self.condition(t, None)));
        // The skeleton has merged the arcs on one pair of nodes.
        let mut pairs = BTreeMap::<_, Vec<Element>>::new();
        arcs.iter().for_each(|&(arc, kind, place)| pairs.entry((kind, place)).or_default().push(arc));
        let id = TransitionId(plain.source.symbol(symbol).instances.start);
        let inscriptions = pairs.into_iter().map(|((kind, place), arcs)| {
            let index = PlaceId(plain.source.symbol(place).instances.start);
            let weight = plain.model.net.weight(kind, index, id).unwrap_or(0);
            let domain = self.colours().domain(place)?.to_vec();
            let bags = self.inscriptions(&arcs, kind, &domain, weight)?;
            Some(bags.into_iter().map(move |bag| Inscription { kind, place: index.index(), bag }))
        });
        let arcs = inscriptions.collect::<Vec<_>>().into_iter().collect::<Option<Vec<_>>>();
        Some(Transition { symbol, domain, guard: guard?, arcs: arcs?.into_iter().flatten().collect() })
    }

    fn inscriptions(
        &mut self,
        arcs: &[Element<'d>],
        kind: ArcKind,
        domain: &[SortId],
        weight: u64,
    ) -> Option<Vec<Bag>> {
        let terms = arcs.iter().map(|&arc| self.structure(arc, "hlinscription")).collect::<Option<Vec<_>>>()?;
        if terms.iter().all(Option::is_none) && domain.is_empty() {
            return Some(vec![dots(weight)]);
        }
        let sizes = self.colours().sorts.sizes(domain);
        let every_colour = || Bag::one(sizes.iter().map(|&size| Component { size, position: None }).collect());
        let bags = arcs.iter().zip(terms).map(|(&arc, term)| {
            // TAPAAL's inhibitor arc has a plain weight, and counts the tokens of all colours together.
            let counts_all = kind == ArcKind::Inhibitor && (term.is_none() || arc.attribute("weight").is_some());
            match term {
                _ if counts_all && domain.is_empty() => Some(dots(weight)),
                _ if counts_all && weight == 1 => Some(every_colour()),
                _ if counts_all => {
                    self.fail(arc, "an inhibitor arc on the sum of all colours is supported only with weight 1")
                }
                Some(term) => self.bag(term, domain, None),
                None if kind == ArcKind::Reset => Some(every_colour()),
                None => self.fail(arc, "expected an `<hlinscription>`"),
            }
        });
        bags.collect()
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
            uses.filter_map(|term| self.declarations.get(&(false, true, term.attribute("refvariable")?.text)));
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
