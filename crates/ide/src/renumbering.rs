//! Finds the nodes of an earlier version of a file in a later one, by their names.

use std::cell::OnceCell;

use petri_net::{Names, Node, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use crate::topics::Topic;

/// Maps the node ids of an earlier version of a file to those of a later one. Each method gives `None` for a node that
/// is gone.
pub(crate) struct Renumbering<'a> {
    places: NameIndex<'a>,
    transitions: NameIndex<'a>,
}

impl<'a> Renumbering<'a> {
    pub(crate) fn new(old: &'a Names, new: &'a Names) -> Self {
        Renumbering {
            places: NameIndex { old: &old.places, new: &new.places, map: OnceCell::new() },
            transitions: NameIndex { old: &old.transitions, new: &new.transitions, map: OnceCell::new() },
        }
    }

    pub(crate) fn place(&self, place: PlaceId) -> Option<PlaceId> {
        self.places.find(place.index()).map(PlaceId::new)
    }

    pub(crate) fn transition(&self, transition: TransitionId) -> Option<TransitionId> {
        self.transitions.find(transition.index()).map(TransitionId::new)
    }

    pub(crate) fn node(&self, node: Node) -> Option<Node> {
        match node {
            Node::Place(place) => self.place(place).map(Node::Place),
            Node::Transition(transition) => self.transition(transition).map(Node::Transition),
        }
    }

    /// An assertion keeps its index, which may now be that of another.
    pub(crate) fn topic(&self, topic: Topic) -> Option<Topic> {
        match topic {
            Topic::Bound(place) => self.place(place).map(Topic::Bound),
            Topic::CanFire(transition) => self.transition(transition).map(Topic::CanFire),
            other => Some(other),
        }
    }
}

/// Most nodes keep their index, counted from one end or the other, so the map is seldom built.
struct NameIndex<'a> {
    old: &'a [String],
    new: &'a [String],
    map: OnceCell<FxHashMap<&'a str, usize>>,
}

impl NameIndex<'_> {
    /// The new index of the name that had this old one.
    fn find(&self, index: usize) -> Option<usize> {
        let name = &self.old[index];
        let from_end = (index + self.new.len()).saturating_sub(self.old.len());
        if let Some(found) = [index, from_end].into_iter().find(|&guess| self.new.get(guess) == Some(name)) {
            return Some(found);
        }
        let map = self.map.get_or_init(|| self.new.iter().map(String::as_str).zip(0..).collect());
        map.get(name.as_str()).copied()
    }
}
