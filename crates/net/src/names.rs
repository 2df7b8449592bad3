//! What the nodes are called.

use crate::{Node, PlaceId, TransitionId};

/// Names are unique among the places and among the transitions; a place and a transition may share one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Names {
    pub places: Vec<String>,
    pub transitions: Vec<String>,
}

impl Names {
    pub fn of(&self, node: impl Into<Node>) -> &str {
        match node.into() {
            Node::Place(place) => &self.places[place.index()],
            Node::Transition(transition) => &self.transitions[transition.index()],
        }
    }

    /// Searches all places: build a map for many look-ups.
    pub fn find_place(&self, name: &str) -> Option<PlaceId> {
        self.places.iter().position(|place| place == name).map(PlaceId::new)
    }

    /// Searches all transitions: build a map for many look-ups.
    pub fn find_transition(&self, name: &str) -> Option<TransitionId> {
        self.transitions.iter().position(|transition| transition == name).map(TransitionId::new)
    }
}
