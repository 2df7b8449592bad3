//! Splits a net into its connected components, each with ids of its own, so that an edit in one leaves the others
//! equal.
//!
//! A component has two forms. A [`Part`] lives in the database, and is the key under which results are cached. A
//! [`Component`] holds the same net and its marking as a plain value, for callers outside the database.

use std::sync::Arc;

use petri_analysis::structure::{self, Subnet};
use petri_net::{Marking, Net, Node, PlaceId, TransitionId};

use crate::queries::Db;
use crate::source::{File, marking, net};

/// Each part costs a dozen queries. Past this many, the remaining components share one.
const MAX_PARTS: usize = 256;

/// A connected component as a key for cached queries. Its identity is its file and its own net, and not `nodes`, so its
/// results are reused when its nodes only get other ids in the whole net.
#[salsa::tracked]
pub(crate) struct Part<'db> {
    #[returns(copy)]
    pub(crate) file: File,
    #[returns(ref)]
    pub(crate) net: Arc<Net>,
    #[tracked]
    #[returns(ref)]
    pub(crate) nodes: Arc<Subnet>,
}

#[salsa::tracked(returns(ref))]
pub(crate) fn parts(db: &dyn Db, file: File) -> Vec<Part<'_>> {
    let whole = net(db, file);
    let mut components = structure::components(whole);
    if components.len() > MAX_PARTS {
        let rest = union(components.split_off(MAX_PARTS - 1));
        components.push(rest);
    }
    db.checkpoint();
    let is_connected = components.len() == 1;
    let part = |nodes: Subnet| {
        let net = if is_connected { whole.clone() } else { Arc::new(nodes.net(whole)) };
        Part::new(db, file, net, Arc::new(nodes))
    };
    components.into_iter().map(part).collect()
}

fn union(components: Vec<Subnet>) -> Subnet {
    let mut places: Vec<_> = components.iter().flat_map(|nodes| &nodes.places).copied().collect();
    let mut transitions: Vec<_> = components.iter().flat_map(|nodes| &nodes.transitions).copied().collect();
    places.sort_unstable();
    transitions.sort_unstable();
    Subnet { places, transitions }
}

#[salsa::tracked(returns(ref))]
pub(crate) fn part_marking<'db>(db: &'db dyn Db, part: Part<'db>) -> Arc<Marking> {
    Arc::new(part.nodes(db).marking(marking(db, part.file(db))))
}

/// A connected component as a marked net of its own. In a net of hundreds of components, the last holds the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    /// The ids that the component's nodes have in the whole net. A node's index in these lists is its id in `net`.
    pub nodes: Arc<Subnet>,
    pub net: Arc<Net>,
    pub marking: Arc<Marking>,
}

impl Component {
    pub(crate) fn of<'db>(db: &'db dyn Db, part: Part<'db>) -> Self {
        Component { nodes: part.nodes(db).clone(), net: part.net(db).clone(), marking: part_marking(db, part).clone() }
    }

    /// The id in the whole net of one of this component's nodes.
    pub fn lift(&self, node: impl Into<Node>) -> Node {
        match node.into() {
            Node::Place(place) => self.place(place).into(),
            Node::Transition(transition) => self.transition(transition).into(),
        }
    }

    /// Maps the id of a place in this component to its id in the whole net.
    pub fn place(&self, place: PlaceId) -> PlaceId {
        self.nodes.places[place.index()]
    }

    /// Maps the id of a transition in this component to its id in the whole net.
    pub fn transition(&self, transition: TransitionId) -> TransitionId {
        self.nodes.transitions[transition.index()]
    }

    /// Maps ids of places in this component to their ids in the whole net.
    pub(crate) fn places(&self, places: &[PlaceId]) -> Vec<PlaceId> {
        places.iter().map(|&place| self.place(place)).collect()
    }

    /// Maps ids of transitions in this component to their ids in the whole net.
    pub(crate) fn transitions(&self, transitions: &[TransitionId]) -> Vec<TransitionId> {
        transitions.iter().map(|&transition| self.transition(transition)).collect()
    }
}
