//! Builds the place/transition net that a coloured net means.

use petri_net::{MAX_TOKENS, NetBuilder, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::bindings::{self, Bindings, Extent};
use super::evaluate::{Entry, Evaluator};
use super::net::{Cause, ColouredNet, Failure, Layout, Place, Transition};
use super::sort::{SortId, Sorts, decode};
use super::{MAX_ARITY, MAX_STEPS, Meaning};
use crate::builder::Builder;
use crate::limits::{MAX_ARCS, MAX_NODES};
use crate::text::{quoted, too_large};
use crate::{ErrorKind, Model, SourceMap, SymbolId, SyntaxError};

const NO_VALUE: &str = "a count is negative, a number is too large, or it divides by zero";

/// Gives the nodes in `builder` their instances. `None` where the file is refused.
pub(crate) fn unfold(net: &ColouredNet, extent: Extent, builder: &mut Builder) -> Option<Model> {
    let sorts = std::mem::take(&mut builder.source.colours.sorts);
    let model = Layout::new(net, &sorts).and_then(|layout| {
        let bindings = bindings::choose(&layout, extent)?;
        Unfolder::new(&layout, builder).run(bindings)
    });
    let model = model.map_err(|failure| builder.report(refusal(failure, &sorts, &builder.source))).ok()?;
    builder.source.colours.sorts = sorts;
    report_clashes(&model, builder);
    Some(model)
}

fn refusal(failure: Failure, sorts: &Sorts, source: &SourceMap) -> SyntaxError {
    let symbol = source.symbol(failure.node);
    let name = quoted(&symbol.name);
    let message = match failure.cause {
        Cause::Nodes => format!("with {name} the net unfolds to too many nodes: the limit is {MAX_NODES}"),
        Cause::Arcs => format!("with {name} the net unfolds to too many arcs: the limit is {MAX_ARCS}"),
        Cause::Steps => format!("unfolding {name} takes too many steps: the limit is {MAX_STEPS}"),
        Cause::Variables => format!("{name} is too large: the limit is {MAX_ARITY} variables and 2^128 bindings"),
        Cause::Weight => too_large(&format!("the sum of the arcs between {name} and one place")),
        Cause::Guard(domain, code) => {
            let instance = quoted(&name_of(sorts, &symbol.name, &domain, code));
            format!("the guard of {instance} has no value: a number is too large, or it divides by zero")
        }
    };
    SyntaxError::unreadable(symbol.range, message)
}

fn name_of(sorts: &Sorts, name: &str, domain: &[SortId], code: u128) -> String {
    let mut tuple = vec![0; domain.len()];
    decode(&sorts.sizes(domain), code, &mut tuple);
    sorts.instance_name(name, domain, &tuple)
}

/// A node whose own name has brackets may share it with an instance.
fn report_clashes(model: &Model, builder: &mut Builder) {
    let source = &builder.source;
    if source.colours.meanings.is_empty() || !source.symbols.iter().any(|symbol| symbol.name.contains('[')) {
        return;
    }
    let mut errors = FxHashMap::default();
    for (names, symbols) in
        [(&model.names.places, &source.place_symbols), (&model.names.transitions, &source.transition_symbols)]
    {
        let mut owners = FxHashMap::default();
        for (name, &symbol) in names.iter().zip(symbols) {
            if let Some(first) = owners.insert(name, symbol) {
                let kind = ErrorKind::DuplicateName { first: source.symbol(first).range };
                let message = format!("there is already a node {}", quoted(name));
                errors.insert(symbol, SyntaxError { kind, range: source.symbol(symbol).range, message });
            }
        }
    }
    errors.into_values().for_each(|error| builder.report(error));
}

struct Unfolder<'a, 'b> {
    layout: &'a Layout<'a>,
    builder: &'a mut Builder<'b>,
    evaluator: Evaluator,
    entries: Vec<Entry>,
    net: NetBuilder,
    arc_count: usize,
    model: Model,
}

impl<'a, 'b> Unfolder<'a, 'b> {
    fn new(layout: &'a Layout<'a>, builder: &'a mut Builder<'b>) -> Self {
        let (evaluator, net) = (Evaluator::new(MAX_STEPS), NetBuilder::with_nodes(layout.place_instances(), 0));
        Unfolder { layout, builder, evaluator, entries: Vec::new(), net, arc_count: 0, model: Model::default() }
    }

    fn run(mut self, bindings: Bindings) -> Result<Model, Failure> {
        let ColouredNet { places, transitions } = self.layout.net;
        self.model.marking = petri_net::Marking::empty(self.layout.place_instances());
        for (place, starts) in places.iter().zip(self.layout.starts.windows(2)) {
            self.add_place(place, starts[0]..starts[1]).map_err(|cause| Failure { node: place.symbol, cause })?;
        }
        for (transition, codes) in transitions.iter().zip(bindings.codes) {
            self.add_transition(transition, codes).map_err(|cause| Failure { node: transition.symbol, cause })?;
        }
        let source = &self.builder.source;
        self.model.omitted = bindings.omitted.map(|(at, code)| {
            name_of(self.layout.sorts, &source.symbol(transitions[at].symbol).name, &transitions[at].domain, code)
        });
        let overflow =
            |at: petri_net::WeightOverflow| Failure { node: source.symbol_of(at.transition), cause: Cause::Weight };
        self.model.net = self.net.build().map_err(overflow)?;
        Ok(self.model)
    }

    fn error(&mut self, node: SymbolId, message: String) {
        self.builder.error(self.builder.source.symbol(node).range, message);
    }

    /// Leaves the bag's entries in `self.entries`, and tells whether it has a value.
    fn evaluate(&mut self, bag: &super::Bag) -> Result<bool, Cause> {
        let has_value = self.evaluator.entries(bag, &mut self.entries).is_some();
        if !has_value {
            self.entries.clear();
        }
        if self.evaluator.is_exhausted() { Err(Cause::Steps) } else { Ok(has_value) }
    }

    fn add_place(&mut self, place: &Place, instances: std::ops::Range<u32>) -> Result<(), Cause> {
        let (sorts, source) = (self.layout.sorts, &mut self.builder.source);
        let symbol = &mut source.symbols[place.symbol.0 as usize];
        let (sizes, tuple) = (sorts.sizes(&place.domain), &mut self.evaluator.binding);
        for instance in instances.clone() {
            decode(&sizes, (instance - instances.start).into(), tuple);
            self.model.names.places.push(sorts.instance_name(&symbol.name, &place.domain, tuple));
            source.place_symbols.push(place.symbol);
            self.net.set_capacity(PlaceId(instance), place.capacity);
        }
        symbol.instances = instances.clone();
        if !self.evaluate(&place.initial)? {
            self.error(place.symbol, too_large("the sum of this place's tokens"));
        }
        let limit = place.capacity.map_or(MAX_TOKENS, |capacity| capacity.limit());
        for &(code, tokens) in &self.entries {
            self.model.marking[PlaceId(instances.start + code)] = tokens.min(limit);
        }
        if let Some(&(code, tokens)) = self.entries.iter().find(|&&(_, tokens)| tokens > limit) {
            let name = quoted(self.model.names.of(PlaceId(instances.start + code)));
            self.error(place.symbol, format!("{name} starts with {tokens} tokens, above its capacity of {limit}"));
        }
        Ok(())
    }

    fn add_transition(&mut self, transition: &Transition, codes: Vec<u128>) -> Result<(), Cause> {
        let (sorts, start) = (self.layout.sorts, self.model.names.transitions.len());
        if start + codes.len() > self.layout.room() {
            return Err(Cause::Nodes);
        }
        let (sizes, mut without_value) = (sorts.sizes(&transition.domain), None);
        for &code in &codes {
            decode(&sizes, code, &mut self.evaluator.binding);
            let name = &self.builder.source.symbol(transition.symbol).name;
            self.model.names.transitions.push(sorts.instance_name(name, &transition.domain, &self.evaluator.binding));
            self.builder.source.transition_symbols.push(transition.symbol);
            let instance = self.net.add_transition();
            if !self.add_arcs(transition, instance)? {
                without_value.get_or_insert(instance);
            }
        }
        if let Some(instance) = without_value {
            let name = quoted(self.model.names.of(instance));
            self.error(transition.symbol, format!("an arc of {name} has no value: {NO_VALUE}"));
        }
        let source = &mut self.builder.source;
        source.symbols[transition.symbol.0 as usize].instances = start as u32..(start + codes.len()) as u32;
        if !transition.domain.is_empty() {
            source.colours.meanings.insert(transition.symbol, Meaning::Bindings(transition.domain.clone(), codes));
        }
        Ok(())
    }

    /// Tells whether every arc has a value.
    fn add_arcs(&mut self, transition: &Transition, instance: TransitionId) -> Result<bool, Cause> {
        let mut have_values = true;
        for arc in &transition.arcs {
            have_values &= self.evaluate(&arc.bag)?;
            self.arc_count += self.entries.len();
            if self.arc_count > MAX_ARCS {
                return Err(Cause::Arcs);
            }
            for &(code, weight) in &self.entries {
                if weight > 0 || arc.kind != petri_net::ArcKind::Reset {
                    self.net.add_arc(arc.kind, PlaceId(self.layout.starts[arc.place] + code), instance, weight);
                }
            }
        }
        Ok(have_values)
    }
}
