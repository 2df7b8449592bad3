//! Finds a net's connected components and its largest unmarked siphon. Both take linear time, so they can be brought up
//! to date after every edit.
//!
//! The siphon is computed and cached for each [`Part`], and the results are then joined.

use std::sync::Arc;

use petri_analysis::structure::{self, RootCause, UnmarkedSiphon};
use petri_net::{Node, TransitionId};

use crate::parts::{Component, Part, part_marking, parts};
use crate::queries::Db;
use crate::source::{File, log_run, net};

/// A net's connected components and its largest unmarked siphon. Node ids are those of the whole net, except in a
/// component's own net and marking.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Facts {
    /// The connected components of the net.
    pub components: Vec<Component>,
    /// The places that can never get a token, and the transitions that therefore never fire. Its `roots` are the
    /// siphons that cause this, each with an `entry`: the place from which a token could spread furthest.
    pub unmarked: UnmarkedSiphon,
    /// For each place, the index of its component.
    place_components: Vec<u32>,
    /// For each transition, the index of its component.
    transition_components: Vec<u32>,
}

impl Facts {
    /// The facts of a net without nodes.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Facts {
            components: Vec::new(),
            unmarked: UnmarkedSiphon { places: Vec::new(), dead: Vec::new(), roots: Vec::new() },
            place_components: Vec::new(),
            transition_components: Vec::new(),
        }
    }

    /// The index in `components` of the component that holds `node`.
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
fn unmarked_siphon<'db>(db: &'db dyn Db, part: Part<'db>) -> UnmarkedSiphon {
    structure::unmarked_siphon(part.net(db), part_marking(db, part))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn facts(db: &dyn Db, file: File) -> Arc<Facts> {
    log_run("facts", file);
    let whole = net(db, file);
    let mut facts = Facts {
        place_components: vec![0; whole.place_count()],
        transition_components: vec![0; whole.transition_count()],
        ..Facts::empty()
    };
    for (index, &part) in (0..).zip(parts(db, file)) {
        db.checkpoint();
        let (component, siphon) = (Component::of(db, part), unmarked_siphon(db, part));
        for place in &component.nodes.places {
            facts.place_components[place.index()] = index;
        }
        for transition in &component.nodes.transitions {
            facts.transition_components[transition.index()] = index;
        }
        // The siphon has the component's own ids. `place`, `places` and `transitions` map them to the whole net's.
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
