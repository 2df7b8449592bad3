//! Puts each goal in terms of queries.

use petri_net::{Formula, Marking, Net, PlaceId, Question, TransitionId};
use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::query::{Group, Query};
use super::{Goal, Unsoundness};

/// A claim holds if and only if all its deciding clauses do.
pub(super) struct Claim {
    pub(super) clauses: Vec<Clause>,
    /// The goal's verdict is the opposite of the claim's.
    pub(super) negated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Deciding,
    /// It follows from the deciding clauses, and offers a quicker way to fail.
    Necessary,
    /// They follow from it, so it offers a quicker way to hold. Its failure means nothing.
    Sufficient,
}

#[derive(Clone)]
pub(super) struct Clause {
    pub(super) query: usize,
    /// Whether the clause holds if the query has a witness, or if it has none.
    pub(super) wants_witness: bool,
    pub(super) role: Role,
    /// What the answer names if this clause fails.
    pub(super) place: Option<PlaceId>,
    pub(super) transition: Option<TransitionId>,
    pub(super) fault: Option<Unsoundness>,
}

impl Clause {
    pub(super) fn necessary(self) -> Clause {
        Clause { role: Role::Necessary, ..self }
    }

    pub(super) fn blaming(self, fault: Unsoundness) -> Clause {
        Clause { fault: Some(fault), ..self }
    }
}

/// The distinct queries of some claims.
pub(super) struct Queries<'a> {
    net: &'a Net,
    ids: FxHashMap<Query, usize>,
}

/// The disjuncts of a longer formula stay together, as each query costs a reduced net of its own.
const MOST_DISJUNCTS: usize = 6;

impl<'a> Queries<'a> {
    pub(super) fn new(net: &'a Net) -> Self {
        Queries { net, ids: FxHashMap::default() }
    }

    pub(super) fn into_list(self) -> Vec<Query> {
        let mut list: Vec<_> = self.ids.into_iter().collect();
        list.sort_unstable_by_key(|&(_, id)| id);
        list.into_iter().map(|(query, _)| query).collect()
    }

    /// The clause that `query` has no witness.
    pub(super) fn none(&mut self, query: Query) -> Clause {
        let next = self.ids.len();
        let query = *self.ids.entry(query).or_insert(next);
        Clause { query, wants_witness: false, role: Role::Deciding, place: None, transition: None, fault: None }
    }

    pub(super) fn some(&mut self, query: Query) -> Clause {
        Clause { wants_witness: true, ..self.none(query) }
    }

    pub(super) fn never(&mut self, condition: Condition) -> Vec<Clause> {
        let is_atom = |part: &Condition| matches!(part, Condition::AtLeast(_));
        let parts = match condition {
            Condition::Any(parts) if parts.len() <= MOST_DISJUNCTS || parts.iter().all(is_atom) => parts,
            whole => vec![whole],
        };
        parts.into_iter().map(|part| self.none(Query::Reach(part))).collect()
    }

    /// For a whole claim. A net without any deadlock is the easier thing to prove, as no place is observed.
    fn only_never(&mut self, condition: Condition) -> Vec<Clause> {
        let is_special_deadlock = condition.implies_deadlock() && matches!(condition, Condition::All(_));
        let none_at_all = is_special_deadlock
            .then(|| Clause { role: Role::Sufficient, ..self.none(Query::Reach(Condition::Deadlock)) });
        self.never(condition).into_iter().chain(none_at_all).collect()
    }

    pub(super) fn safe(&mut self) -> Vec<Clause> {
        let twice = |place| Query::Reach(Condition::at_least([(place, 1)], 2));
        self.net.places().map(|place| Clause { place: Some(place), ..self.none(twice(place)) }).collect()
    }

    pub(super) fn quasi_live(&mut self) -> Vec<Clause> {
        self.net.transitions().map(|transition| self.can_fire(&[transition])).collect()
    }

    fn can_fire(&mut self, group: &[TransitionId]) -> Clause {
        let enabled = Condition::any(group.iter().map(|&t| Condition::enabled(self.net, t)));
        Clause { transition: group.first().copied(), ..self.some(Query::Reach(enabled)) }
    }

    fn live(&mut self, groups: Vec<Vec<TransitionId>>) -> Vec<Clause> {
        let Some(first) = groups.first() else { return Vec::new() };
        let deadlock = Clause { transition: first.first().copied(), ..self.none(Query::Reach(Condition::Deadlock)) };
        let mut clauses = vec![deadlock.necessary()];
        clauses.extend(groups.iter().map(|group| self.can_fire(group).necessary()));
        let groups = groups.into_iter().map(|members| Group { named: members.first().copied(), members }).collect();
        clauses.push(self.none(Query::Live(groups)));
        clauses
    }

    pub(super) fn home(&mut self, target: Condition) -> Vec<Clause> {
        let when_dead =
            target.map_leaves(&mut |leaf| if *leaf == Condition::Deadlock { Condition::TRUE } else { leaf.clone() });
        let stuck = Condition::all([Condition::Deadlock, when_dead.negated(self.net)]);
        vec![self.none(Query::Reach(stuck)).necessary(), self.none(Query::Home(target))]
    }

    /// `None` for a goal that is not put to the engines in this way, or whose numbers are too large.
    pub(super) fn claim(&mut self, goal: &Goal, initial: &Marking) -> Option<Claim> {
        let net = self.net;
        let condition = |formula: &Formula| Condition::of(formula, net);
        let clauses = match goal {
            Goal::Bound(places) => vec![self.none(Query::Maximum(distinct(places)))],
            Goal::States => vec![self.none(Query::Count)],
            Goal::AllLive(groups) => self.live(groups.clone()),
            Goal::Realisable(_) | Goal::Ask(Question::Sound | Question::Class(_)) => return None,
            Goal::Ask(Question::Bounded) => vec![self.none(Query::Finite)],
            Goal::Ask(Question::PlacesBounded(places)) => vec![self.none(Query::Bounded(distinct(places)))],
            Goal::Ask(Question::Safe) => self.safe(),
            Goal::Ask(Question::DeadlockFree) => self.never(Condition::Deadlock),
            Goal::Ask(Question::QuasiLive) => self.quasi_live(),
            Goal::Ask(Question::Live) => self.live(net.transitions().map(|t| vec![t]).collect()),
            Goal::Ask(Question::TransitionLive(group)) => self.live(vec![group.clone()]),
            Goal::Ask(Question::Reversible) => self.home(condition(&Formula::exactly(initial))?),
            Goal::Ask(Question::Home(formula)) => self.home(condition(formula)?),
            Goal::Ask(Question::Always(formula)) => self.only_never(condition(formula)?.negated(net)),
            Goal::Ask(Question::Never(formula)) => self.only_never(condition(formula)?),
            Goal::Ask(Question::Reachable { goal, avoiding: None }) => {
                return Some(Claim { clauses: self.only_never(condition(goal)?), negated: true });
            }
            Goal::Ask(Question::Reachable { goal, avoiding: Some(avoiding) }) => {
                let (goal, avoiding) = (condition(goal)?, condition(avoiding)?);
                let end = Condition::all([goal.clone(), avoiding.negated(net)]);
                vec![self.some(Query::Reach(end)).necessary(), self.some(Query::Avoid { goal, avoiding })]
            }
        };
        Some(Claim { clauses, negated: false })
    }
}

fn distinct(places: &[PlaceId]) -> Vec<PlaceId> {
    let mut places = places.to_vec();
    places.sort_unstable();
    places.dedup();
    places
}
