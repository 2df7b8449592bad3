//! The facts that take linear time, and so follow every keystroke.

use std::sync::Arc;

use petri_analysis::structure::{self, RootCause, UnmarkedSiphon};
use petri_net::{Node, TransitionId};
use salsa::Database;

use crate::parts::{Component, Part, part_marking, parts};
use crate::source::{File, net};

/// Nodes go by their ids in the whole net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Facts {
    pub components: Vec<Component>,
    pub unmarked: UnmarkedSiphon,
    place_components: Vec<u32>,
    transition_components: Vec<u32>,
}

impl Facts {
    /// An index into `components`.
    pub fn component_of(&self, node: impl Into<Node>) -> usize {
        match node.into() {
            Node::Place(place) => self.place_components[place.index()] as usize,
            Node::Transition(transition) => self.transition_components[transition.index()] as usize,
        }
    }

    /// Whether `transition` needs a token from an unmarked siphon.
    pub fn is_starved(&self, transition: TransitionId) -> bool {
        self.unmarked.dead.binary_search(&transition).is_ok()
    }
}

#[salsa::tracked(returns(ref))]
fn unmarked_siphon<'db>(db: &'db dyn Database, part: Part<'db>) -> UnmarkedSiphon {
    structure::unmarked_siphon(part.net(db), part_marking(db, part))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn facts(db: &dyn Database, file: File) -> Arc<Facts> {
    let whole = net(db, file);
    let mut facts = Facts {
        components: Vec::new(),
        unmarked: UnmarkedSiphon { places: Vec::new(), dead: Vec::new(), roots: Vec::new() },
        place_components: vec![0; whole.place_count()],
        transition_components: vec![0; whole.transition_count()],
    };
    for (index, &part) in (0..).zip(parts(db, file)) {
        let (component, siphon) = (Component::of(db, part), unmarked_siphon(db, part));
        component.nodes.places.iter().for_each(|place| facts.place_components[place.index()] = index);
        component.nodes.transitions.iter().for_each(|t| facts.transition_components[t.index()] = index);
        facts.unmarked.places.extend(component.places(&siphon.places));
        facts.unmarked.dead.extend(component.transitions(&siphon.dead));
        facts.unmarked.roots.extend(siphon.roots.iter().map(|root| RootCause {
            places: component.places(&root.places),
            entry: component.place(root.entry),
            dead: component.transitions(&root.dead),
        }));
        facts.components.push(component);
    }
    facts.unmarked.places.sort_unstable();
    facts.unmarked.dead.sort_unstable();
    Arc::new(facts)
}
