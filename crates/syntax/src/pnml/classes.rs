//! PIPE's token classes. A net that uses several is a coloured net, and each place has an instance for each class.

use std::collections::BTreeMap;

use petri_net::{ArcKind, PlaceId, Tokens};

use super::labels::{label, split_classes};
use super::read::Index;
use crate::builder::{Builder, Name};
use crate::colour::{self, Bag, ColouredNet, Component, Expr, Extent, Inscription, Meaning, Sort, SortId, Values};
use crate::xml::Element;
use crate::{Format, Parsed, SourceMap, SymbolKind};

const SORT: &str = "Token";

/// `plain` is the net with all classes counted together.
pub(super) fn unfold(text: &str, plain: Parsed, index: &Index, extent: Extent) -> Parsed {
    let mut builder = Builder::new(text, Format::Pnml);
    builder.source = SourceMap { place_symbols: Vec::new(), transition_symbols: Vec::new(), ..plain.source.clone() };
    let sort = declare(&mut builder.source, index);
    let net = coloured_net(&mut builder, &plain, index, sort);
    plain.errors.iter().for_each(|error| builder.report(error.clone()));
    let Some(mut model) = colour::unfold(&net, extent, &mut builder) else { return builder.finish() };
    model.name = plain.model.name;
    for (&node, decoration) in &plain.model.decorations {
        let symbol = builder.source.symbol(plain.source.symbol_of(node));
        for (instance, label) in symbol.nodes().zip(decoration.label.iter().cycle()) {
            let label = format!("{label}{}", &model.names.of(instance)[symbol.name.len()..]);
            model.decorations.entry(instance).or_default().label = Some(label);
        }
    }
    let parsed = builder.finish();
    if parsed.is_readable() { Parsed { model, ignored: plain.ignored, ..parsed } } else { parsed }
}

/// Gives each class a symbol, so that a question can name it.
fn declare(source: &mut SourceMap, index: &Index) -> SortId {
    let values = Values::Named(index.classes.keys().cloned().collect());
    let sort = source.colours.sorts.add(Sort { name: SORT.to_owned(), values });
    for ((class, &range), position) in index.classes.iter().zip(0..) {
        let symbol = colour::add_symbol(source, SymbolKind::ColourValue, &Name { text: class.into(), range }, range);
        source.colours.meanings.insert(symbol, Meaning::Value(sort, position));
    }
    sort
}

fn coloured_net(builder: &mut Builder, plain: &Parsed, index: &Index, sort: SortId) -> ColouredNet {
    let positions: BTreeMap<&str, i64> = index.classes.keys().map(String::as_str).zip(0..).collect();
    let number = |symbol| plain.source.symbol(symbol).instances.start;
    let mut net = ColouredNet::default();
    let elements: BTreeMap<_, _> = index.nodes.iter().rev().map(|&(symbol, item, _)| (symbol, item.element)).collect();
    for (symbol, element) in elements {
        if builder.kind(symbol) == SymbolKind::Transition {
            net.transitions.push(colour::Transition {
                symbol,
                domain: Vec::new(),
                guard: Expr::TRUE,
                arcs: Vec::new(),
            });
            continue;
        }
        let place = PlaceId(number(symbol));
        if plain.model.net.capacity(place).is_some() {
            builder.error(element.name_range(), "a capacity is not supported in a net with several token classes");
        }
        builder.source.symbols[symbol.0 as usize].parameters = vec![SORT.to_owned()];
        builder.source.colours.meanings.insert(symbol, Meaning::Domain(vec![sort]));
        let is_marked = plain.model.marking[place] > 0;
        let initial = if is_marked { bag(builder, &positions, element, "initialMarking") } else { Bag::EMPTY };
        net.places.push(colour::Place { symbol, domain: vec![sort], initial, capacity: None });
    }
    for &(arc, kind, [place, transition]) in &index.arcs {
        if !matches!(kind, ArcKind::Input | ArcKind::Output) {
            builder.error(arc.name_range(), "only plain arcs are supported in a net with several token classes");
            continue;
        }
        let (place, bag) = (number(place) as usize, bag(builder, &positions, arc, "inscription"));
        net.transitions[number(transition) as usize].arcs.push(Inscription { kind, place, bag });
    }
    net
}

fn bag(builder: &mut Builder, positions: &BTreeMap<&str, i64>, element: Element, name: &str) -> Bag {
    let value = label(element, name);
    let Some(counts) = value.as_ref().and_then(|value| split_classes(value).ok()?) else {
        let range = value.map_or(element.name_range(), |value| value.range);
        builder.error(range, "expected a count for each token class, as in `Red,1,Blue,0`");
        return Bag::EMPTY;
    };
    let tokens = |(class, count): (&str, Tokens)| {
        let position = Some(Expr::Const(*positions.get(class)?));
        let colour = vec![Component { size: positions.len() as u32, position }];
        Some(Bag::Tokens { count: Expr::Const(count as i64), colour })
    };
    Bag::Sum(counts.into_iter().filter_map(tokens).collect())
}
