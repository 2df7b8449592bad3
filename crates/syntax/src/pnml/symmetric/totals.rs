//! Models TAPAAL's inhibitor arcs, which count the tokens of all colours of a place together.
//!
//! An inhibitor arc of the unfolding sees one colour. So a place with such an arc gets a plain companion that always
//! holds as many tokens as the place has in all: each arc of the place is copied to it, with the size of its multiset as
//! the weight. The inhibitor arc then tests the companion. A transition that can take its tokens from the place can
//! take as many from the companion, so the companion disables nothing else.

use std::collections::BTreeMap;

use petri_colour::{Bag, ColouredNet, Expr, Inscription, Place};
use petri_net::{ArcKind, PlaceId, Tokens, TransitionId};

use super::SymmetricReader;
use crate::builder::Name;
use crate::meaning::add_symbol;
use crate::names::Taken;
use crate::{SymbolKind, SyntaxError};

/// `transition` needs fewer than `weight` tokens on `place`. The ids are those of the coloured net.
pub(super) struct TotalTest {
    pub(super) place: PlaceId,
    pub(super) transition: TransitionId,
    pub(super) weight: Tokens,
}

fn size_of(bag: &Bag) -> Bag {
    Bag::Tokens { count: Expr::Count(Box::new(bag.clone()), None), colour: Vec::new() }
}

impl SymmetricReader<'_> {
    pub(super) fn add_totals(&mut self, net: &mut ColouredNet) {
        let tests = std::mem::take(&mut self.total_tests);
        if tests.is_empty() {
            return;
        }
        let mut names = Taken::of(self.builder.source.symbols.iter().map(|symbol| symbol.name.clone()));
        // For each place that is tested, its companion.
        let mut totals = BTreeMap::new();
        for test in &tests {
            totals.entry(test.place.index()).or_insert_with(|| self.add_total(net, test.place, &mut names));
        }
        for transition in &mut net.transitions {
            let mut copies = Vec::new();
            for arc in &transition.arcs {
                let Some(&total) = totals.get(&arc.place) else { continue };
                match arc.kind {
                    ArcKind::Input | ArcKind::Output => {
                        copies.push(Inscription { kind: arc.kind, place: total, bag: size_of(&arc.bag) });
                    }
                    ArcKind::Read | ArcKind::Inhibitor => {}
                    ArcKind::Reset => {
                        let range = self.builder.source.symbol(self.builder.source.place_symbols[arc.place]).range;
                        let message = "a reset arc is not supported on a place whose colours an inhibitor arc adds up";
                        self.builder.report(SyntaxError::new(range, message));
                    }
                }
            }
            transition.arcs.extend(copies);
        }
        for TotalTest { place, transition, weight } in tests {
            let test = Inscription { kind: ArcKind::Inhibitor, place: totals[&place.index()], bag: Bag::dots(weight) };
            net.transitions[transition.index()].arcs.push(test);
        }
    }

    /// The companion of `p` is called `p.total`, and stands in the text where `p` does.
    fn add_total(&mut self, net: &mut ColouredNet, place: PlaceId, names: &mut Taken) -> usize {
        let source = &mut self.builder.source;
        let owner = source.symbol(source.place_symbols[place.index()]);
        let name = Name { text: names.fresh(&format!("{}.total", owner.name)).into(), range: owner.range };
        let symbol = add_symbol(source, SymbolKind::Place, &name, name.range);
        source.place_symbols.push(symbol);
        let initial = size_of(&net.places[place.index()].initial);
        net.places.push(Place { domain: Vec::new(), initial, capacity: None });
        net.places.len() - 1
    }
}
