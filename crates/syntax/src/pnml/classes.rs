//! Reads PIPE's token classes. A net that uses several is a coloured net, and each place has an instance for each
//! class.

use std::collections::BTreeMap;

use petri_colour::{self as colour, Bag, ColouredNet, Component, Expr, Inscription, Sort, SortId, Values};
use petri_net::{ArcKind, PlaceId, Tokens};

use super::counts::split_classes;
use super::labels::label;
use super::read::Index;
use crate::builder::{Builder, Name};
use crate::meaning::{Meaning, add_symbol};
use crate::steps::{Checkpoint, ColouredModel, Lowered};
use crate::xml::Element;
use crate::{ParsedFile, SourceMap, SymbolKind};

const SORT: &str = "Token";

/// `plain` is the net with all classes counted together.
pub(super) fn colour(text: &str, plain: &ParsedFile, index: &Index, checkpoint: Checkpoint) -> Lowered {
    let mut builder = Builder::colouring(text, plain, checkpoint);
    if let Some((_, item, _)) = index.nodes.first()
        && !plain.model.final_markings.is_empty()
    {
        builder
            .error(item.container.name_range(), "a final marking is not supported in a net with several token classes");
    }
    let sort = declare(&mut builder.source, index);
    let coloured = ColouredModel {
        net: coloured_net(&mut builder, plain, index, sort),
        name: plain.model.name.clone(),
        decorations: plain.model.coloured_labels(),
        ..ColouredModel::default()
    };
    Lowered::draft(builder.finish(), coloured, Vec::new())
}

/// Gives each class a symbol, so that a question can name it.
fn declare(source: &mut SourceMap, index: &Index) -> SortId {
    let values = Values::Named(index.classes.keys().cloned().collect());
    let sort = source.colours.sorts.add(Sort { name: SORT.to_owned(), values });
    for ((class, &range), position) in index.classes.iter().zip(0..) {
        let symbol = add_symbol(source, SymbolKind::ColourValue, &Name { text: class.into(), range }, range);
        source.colours.meanings.insert(symbol, Meaning::Value(sort, position));
    }
    sort
}

fn coloured_net(builder: &mut Builder, plain: &ParsedFile, index: &Index, sort: SortId) -> ColouredNet {
    let positions: BTreeMap<&str, i64> = index.classes.keys().map(String::as_str).zip(0..).collect();
    let number = |symbol| plain.source.symbol(symbol).instances.start;
    let mut net = ColouredNet::default();
    let elements: BTreeMap<_, _> = index.nodes.iter().rev().map(|&(symbol, item, _)| (symbol, item.element)).collect();
    for (symbol, element) in elements {
        if builder.kind(symbol) == SymbolKind::Transition {
            net.transitions.push(colour::Transition::plain(Vec::new()));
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
        net.places.push(colour::Place { domain: vec![sort], initial, capacity: None });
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
