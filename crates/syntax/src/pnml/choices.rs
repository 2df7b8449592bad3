//! Expands XOR joins and splits, to one transition for each choice of an input and an output.
//!
//! The chosen places are the variables of a coloured transition, and an arc counts only where its place is chosen. So
//! the file's transition stays one symbol, with instances such as `merge[accepted]`, and questions, findings and the
//! token game treat it as they treat any coloured one. Read, inhibitor and reset arcs belong to every instance.

use std::sync::Arc;

use petri_colour::{self as colour, Bag, ColouredNet, Expr, Inscription, Sort, Values};
use petri_net::{ArcKind, Node, PlaceId, Relation, Tokens, TransitionId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::routing::Choice;
use crate::builder::Builder;
use crate::naming::as_printed;
use crate::steps::{Checkpoint, ColouredModel, Lowered};
use crate::{Model, ParsedFile, SourceMap, SymbolId};

/// `plain` is the net with every join and split read as AND.
pub(super) fn colour(text: &str, plain: &ParsedFile, choices: &[Choice], checkpoint: Checkpoint) -> Lowered {
    let mut builder = Builder::colouring(text, plain, checkpoint);
    builder.source.has_choices = true;
    let coloured = ColouredModel {
        net: coloured_net(&mut builder.source, plain, choices),
        name: plain.model.name.clone(),
        final_markings: plain.model.final_markings.clone(),
        decorations: plain.model.coloured_decorations(),
        is_never_pruned: true,
    };
    Lowered::draft(builder.finish(), coloured, Vec::new())
}

fn coloured_net(source: &mut SourceMap, plain: &ParsedFile, choices: &[Choice]) -> ColouredNet {
    let Model { net, marking, .. } = &*plain.model;
    let sides: FxHashMap<SymbolId, &[ArcKind]> =
        choices.iter().map(|choice| (choice.transition, &choice.sides[..])).collect();
    let mut coloured = ColouredNet::default();
    for place in net.places() {
        let initial = Bag::dots(marking[place]);
        coloured.places.push(colour::Place { domain: Vec::new(), initial, capacity: net.capacity(place) });
    }
    for transition in net.transitions() {
        let sides = sides.get(&plain.source.symbol_of(transition)).copied().unwrap_or_default();
        coloured.transitions.push(coloured_transition(source, plain, transition, sides));
    }
    coloured
}

fn coloured_transition(
    source: &mut SourceMap,
    plain: &ParsedFile,
    transition: TransitionId,
    sides: &[ArcKind],
) -> colour::Transition {
    let (net, symbol) = (&plain.model.net, plain.source.symbol_of(transition));
    let mut domain = Vec::new();
    for &side in sides {
        let name = if side == ArcKind::Input { "input" } else { "output" };
        let values = Values::Named(place_names(&plain.model, net.places_of(transition, side)));
        domain.push(source.colours.sorts.add(Sort { name: name.to_owned(), values }));
        source.symbols[symbol.0 as usize].parameters.push(format!("one {name}"));
    }
    let mut arcs = Vec::new();
    for kind in ArcKind::ALL {
        let variable = sides.iter().position(|&side| side == kind);
        for (&(place, weight), position) in net.places_of(transition, kind).iter().zip(0..) {
            let mut bag = Bag::dots(weight);
            if let Some(variable) = variable {
                bag = bag.provided(Arc::new(Expr::Variable(variable).compared(Relation::Equal, Expr::Const(position))));
            }
            arcs.push(Inscription { kind, place: place.index(), bag });
        }
    }
    colour::Transition { domain, guard: Expr::TRUE, arcs }
}

/// Their display names, or their ids where those repeat.
fn place_names(model: &Model, arcs: &[(PlaceId, Tokens)]) -> Vec<String> {
    let mut names = Vec::new();
    for &(place, _) in arcs {
        let label = model.decorations.get(&Node::Place(place)).and_then(|decoration| decoration.label.as_deref());
        names.push(as_printed(label.unwrap_or(model.names.of(place))));
    }
    if names.iter().collect::<FxHashSet<_>>().len() == names.len() {
        names
    } else {
        arcs.iter().map(|&(place, _)| model.names.of(place).to_owned()).collect()
    }
}
