//! Makes an ordinary net of a reduced graph, and puts the queries in its terms.

use petri_kernel::{Condition, FiringSequence};
use petri_net::{ArcKind, Marking, Net, NetBuilder, PlaceId};

use super::Lift;
use super::graph::Graph;
use crate::behaviour::questions::Query;

/// A reduced net, with the queries in its terms.
pub(crate) struct Reduced {
    pub(crate) net: Net,
    pub(crate) initial: Marking,
    /// Each with its index on the board.
    pub(crate) queries: Vec<(usize, Query)>,
    pub(crate) lift: Lift,
}

impl Graph {
    fn is_constant(&self, place: PlaceId) -> bool {
        !self.places[place.index()].special && self.consumers(place).chain(self.producers(place)).next().is_none()
    }

    /// The query with each constant place replaced by its tokens.
    pub(super) fn simplified(&self, query: &Query) -> Query {
        self.renamed(query, |place| if self.is_constant(place) { None } else { Some(place) })
    }

    /// The query with a new name for each place. A place without one must be constant, and its tokens are put in.
    fn renamed(&self, query: &Query, name: impl Fn(PlaceId) -> Option<PlaceId>) -> Query {
        let tokens = |place: PlaceId| i128::from(self.places[place.index()].tokens);
        let mut rename = |leaf: &Condition| {
            let Condition::AtLeast(at_least) = leaf else { return leaf.clone() };
            let gone = at_least.terms.iter().filter(|&&(place, _)| name(place).is_none());
            let constant = at_least.constant - gone.map(|&(p, weight)| i128::from(weight) * tokens(p)).sum::<i128>();
            Condition::at_least(at_least.terms.iter().filter_map(|&(p, weight)| Some((name(p)?, weight))), constant)
        };
        match query {
            Query::Reach(goal) => Query::Reach(goal.map_leaves(&mut rename)),
            Query::Home(goal) => Query::Home(goal.map_leaves(&mut rename)),
            Query::Bounded(places) => Query::Bounded(places.iter().filter_map(|&place| name(place)).collect()),
            other => other.clone(),
        }
    }

    /// The places that are not constant, and the marked ones that a maximum must count.
    fn kept_places(&self, queries: &[(usize, Query)]) -> Vec<PlaceId> {
        let all = (0..self.places.len()).map(PlaceId::new);
        let mut is_kept: Vec<bool> = all.clone().map(|place| !self.is_constant(place)).collect();
        for (_, query) in queries {
            let Query::Maximum(places) = query else { continue };
            for place in places {
                is_kept[place.index()] |= self.places[place.index()].tokens > 0;
            }
        }
        all.filter(|place| is_kept[place.index()]).collect()
    }

    pub(super) fn extract(&self, queries: &[(usize, Query)]) -> Option<Reduced> {
        let places = self.kept_places(queries);
        let mut builder = NetBuilder::default();
        let mut names = vec![None; self.places.len()];
        for old in &places {
            let new = builder.add_place();
            builder.set_capacity(new, self.places[old.index()].capacity);
            names[old.index()] = Some(new);
        }
        for (_, transition) in self.alive() {
            let id = builder.add_transition();
            let inputs = transition.pre.iter().map(|&(place, weight)| (ArcKind::Input, place, weight));
            let outputs = transition.post.iter().map(|&(place, weight)| (ArcKind::Output, place, weight));
            for (kind, place, weight) in inputs.chain(outputs).chain(transition.special.iter().copied()) {
                builder.add_arc(kind, names[place.index()]?, id, weight);
            }
        }

        let translate = |query: &Query| match query {
            Query::Maximum(places) => Query::Maximum(places.iter().filter_map(|place| names[place.index()]).collect()),
            Query::Live(_) => {
                Query::Live(self.labels.groups(self.alive().map(|(_, transition)| &transition.labels[..])))
            }
            other => self.renamed(other, |place| names[place.index()]),
        };

        let mut prefix = FiringSequence::default();
        for &(expansion, times) in &self.prefix {
            let mut steps = Vec::new();
            self.expansions.expand(expansion, &mut steps);
            prefix.push(&steps, times);
        }
        let transitions = self.alive().map(|(_, transition)| transition.expansion).collect();
        Some(Reduced {
            net: builder.build().ok()?,
            initial: places.iter().map(|place| self.places[place.index()].tokens).collect(),
            queries: queries.iter().map(|(id, query)| (*id, translate(query))).collect(),
            lift: Lift { prefix, places, transitions, expansions: self.expansions.clone() },
        })
    }
}
