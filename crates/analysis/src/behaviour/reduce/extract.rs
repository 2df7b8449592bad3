//! Makes a net of a reduced graph, and keeps the way back.

use petri_net::{ArcKind, Marking, Net, NetBuilder, PlaceId, TransitionId};

use super::graph::Graph;
use super::recipes::{Recipe, Recipes};
use crate::behaviour::condition::Condition;
use crate::behaviour::query::Query;
use crate::behaviour::run::Run;

pub(crate) struct Reduced {
    pub(crate) net: Net,
    pub(crate) initial: Marking,
    /// Each with its index on the board.
    pub(crate) queries: Vec<(usize, Query)>,
    pub(crate) lift: Lift,
}

/// From a reduced net to the user's.
pub(crate) struct Lift {
    /// Leads to the marking that the reduced net starts from.
    pub(crate) prefix: Run,
    places: Vec<PlaceId>,
    transitions: Vec<Recipe>,
    recipes: Recipes,
}

impl Lift {
    pub(crate) fn place(&self, place: PlaceId) -> PlaceId {
        self.places[place.index()]
    }

    pub(crate) fn steps(&self, reduced: &[TransitionId]) -> Vec<TransitionId> {
        let mut steps = Vec::with_capacity(reduced.len());
        reduced.iter().for_each(|step| self.recipes.spell(self.transitions[step.index()], &mut steps));
        steps
    }
}

impl Graph {
    fn is_constant(&self, place: PlaceId) -> bool {
        !self.places[place.index()].special && self.consumers(place).chain(self.producers(place)).next().is_none()
    }

    /// The query with each constant place put in.
    pub(super) fn simplified(&self, query: &Query) -> Query {
        self.renamed(query, |place| (!self.is_constant(place)).then_some(place))
    }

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

    pub(super) fn extract(&self, queries: &[(usize, Query)]) -> Option<Reduced> {
        let all = (0..self.places.len()).map(PlaceId::new);
        let mut kept: Vec<bool> = all.clone().map(|place| !self.is_constant(place)).collect();
        for (_, query) in queries {
            if let Query::Maximum(places) = query {
                places.iter().for_each(|place| kept[place.index()] |= self.places[place.index()].tokens > 0);
            }
        }
        let mut builder = NetBuilder::default();
        let names: Vec<Option<PlaceId>> = kept.iter().map(|kept| kept.then(|| builder.add_place())).collect();
        let places: Vec<PlaceId> = all.filter(|place| kept[place.index()]).collect();
        places
            .iter()
            .zip(0..)
            .for_each(|(old, new)| builder.set_capacity(PlaceId(new), self.places[old.index()].capacity));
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
        let mut prefix = Run::default();
        for &(recipe, times) in &self.prefix {
            let mut steps = Vec::new();
            self.recipes.spell(recipe, &mut steps);
            prefix.push(&steps, times);
        }
        let transitions = self.alive().map(|(_, transition)| transition.recipe).collect();
        Some(Reduced {
            net: builder.build().ok()?,
            initial: places.iter().map(|place| self.places[place.index()].tokens).collect(),
            queries: queries.iter().map(|(id, query)| (*id, translate(query))).collect(),
            lift: Lift { prefix, places, transitions, recipes: self.recipes.clone() },
        })
    }
}
