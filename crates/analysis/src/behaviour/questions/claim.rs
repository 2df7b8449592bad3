//! Rewrites each [`Goal`] as a [`Claim`]: a conjunction of clauses, each of which says that a [`Query`] has a witness
//! or that it has none.

use petri_kernel::Condition;
use petri_net::{Formula, Marking, Net, PlaceId, Question, TransitionId};
use rustc_hash::FxHashMap;

use super::{Goal, Group, Query};
use crate::behaviour::evidence::{Blame, Unsoundness};

/// One [`Goal`] in terms of queries. It holds if and only if all its deciding clauses do, so a claim without clauses
/// holds at once.
pub(crate) struct Claim {
    pub(crate) clauses: Vec<Clause>,
    /// Whether the goal's verdict is the opposite of the claim's: "reachable" is the negation of the claim "never".
    pub(crate) negated: bool,
}

/// How a clause bears on its claim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// One of the conjuncts that make up the claim.
    Deciding,
    /// The claim implies the clause, so the claim fails if the clause does. Its success means nothing.
    Necessary,
    /// The clause implies the claim, so the claim holds if the clause does. Its failure means nothing.
    Sufficient,
}

/// One part of a [`Claim`]: the statement that a [`Query`] has a witness, or that it has none.
#[derive(Clone)]
pub(crate) struct Clause {
    /// The index of the query in [`Queries::into_list`].
    pub(crate) query: usize,
    /// If true, the clause holds when the query has a witness. If false, it holds when the query has none.
    pub(crate) wants_witness: bool,
    pub(crate) role: Role,
    /// What the outcome names if this clause fails.
    pub(crate) blame: Blame,
}

impl Clause {
    /// The deciding clause that the query has no witness.
    pub(crate) fn none(query: usize) -> Clause {
        Clause { query, wants_witness: false, role: Role::Deciding, blame: Blame::default() }
    }

    pub(crate) fn necessary(self) -> Clause {
        Clause { role: Role::Necessary, ..self }
    }

    pub(super) fn blaming(self, fault: Unsoundness) -> Clause {
        Clause { blame: Blame { unsoundness: Some(fault), ..self.blame }, ..self }
    }

    fn naming(self, transition: Option<&TransitionId>) -> Clause {
        Clause { blame: Blame { transition: transition.copied(), ..self.blame }, ..self }
    }
}

/// Builds clauses, and numbers their queries so that equal queries get the same index.
pub(crate) struct Queries<'a> {
    net: &'a Net,
    ids: FxHashMap<Query, usize>,
}

/// A disjunction of up to this many parts gets one query for each part. A larger value gives the reductions more to
/// remove, but each query may cost a reduced net of its own.
const MOST_DISJUNCTS: usize = 6;

impl<'a> Queries<'a> {
    pub(crate) fn new(net: &'a Net) -> Self {
        Queries { net, ids: FxHashMap::default() }
    }

    pub(crate) fn into_list(self) -> Vec<Query> {
        let mut list: Vec<_> = self.ids.into_iter().collect();
        list.sort_unstable_by_key(|&(_, id)| id);
        list.into_iter().map(|(query, _)| query).collect()
    }

    /// The clause that `query` has no witness.
    pub(crate) fn none(&mut self, query: Query) -> Clause {
        let next = self.ids.len();
        Clause::none(*self.ids.entry(query).or_insert(next))
    }

    /// The clause that `query` has a witness.
    pub(crate) fn some(&mut self, query: Query) -> Clause {
        Clause { wants_witness: true, ..self.none(query) }
    }

    /// The clauses that no reachable marking satisfies the condition.
    pub(crate) fn never(&mut self, condition: Condition) -> Vec<Clause> {
        let is_atom = |part: &Condition| matches!(part, Condition::AtLeast(_));
        let parts = match condition {
            Condition::Any(parts) if parts.len() <= MOST_DISJUNCTS || parts.iter().all(is_atom) => parts,
            whole => vec![whole],
        };
        parts.into_iter().map(|part| self.none(Query::Reach(part))).collect()
    }

    /// Like [`Queries::never`], for a claim that says nothing else. If the condition describes some deadlocks, it is
    /// enough that the net has none at all. That is easier to prove, since it observes no place.
    fn only_never(&mut self, condition: Condition) -> Vec<Clause> {
        let mut clauses = Vec::new();
        if condition.implies_deadlock() && matches!(condition, Condition::All(_)) {
            clauses.push(Clause { role: Role::Sufficient, ..self.none(Query::Reach(Condition::Deadlock)) });
        }
        clauses.extend(self.never(condition));
        clauses
    }

    pub(super) fn safe(&mut self, places: impl Iterator<Item = PlaceId>) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for place in places {
            let blame = Blame { place: Some(place), ..Blame::default() };
            clauses.push(Clause { blame, ..self.none(Query::Reach(Condition::above(&[place], 1))) });
        }
        clauses
    }

    pub(crate) fn quasi_live(&mut self) -> Vec<Clause> {
        self.net.transitions().map(|transition| self.can_fire(&[transition])).collect()
    }

    /// The clause that some reachable marking enables a member of the group.
    fn can_fire(&mut self, group: &[TransitionId]) -> Clause {
        let enabled = Condition::any(group.iter().map(|&t| Condition::enabled(self.net, t)));
        self.some(Query::Reach(enabled)).naming(group.first())
    }

    /// The clauses that each group is live. A deadlock, or a group that never fires, is a quicker way to a no.
    fn live(&mut self, groups: Vec<Vec<TransitionId>>) -> Vec<Clause> {
        let Some(first) = groups.first() else { return Vec::new() };
        let deadlock = self.none(Query::Reach(Condition::Deadlock)).naming(first.first());
        let mut clauses = vec![deadlock.necessary()];
        clauses.extend(groups.iter().map(|group| self.can_fire(group).necessary()));
        let groups = groups.into_iter().map(|members| Group { named: members.first().copied(), members }).collect();
        clauses.push(self.none(Query::Live(groups)));
        clauses
    }

    /// The clauses that `target` can always be reached again. A deadlock outside it is a quicker way to a no.
    pub(crate) fn home(&mut self, target: Condition) -> Vec<Clause> {
        let when_dead =
            target.map_leaves(&mut |leaf| if *leaf == Condition::Deadlock { Condition::TRUE } else { leaf.clone() });
        let stuck = Condition::all([Condition::Deadlock, when_dead.negated(self.net)]);
        vec![self.none(Query::Reach(stuck)).necessary(), self.none(Query::Home(target))]
    }

    /// `None` for a goal whose numbers are too large, and for those that the portfolio treats specially: soundness,
    /// realisability and classes.
    pub(crate) fn claim(&mut self, goal: &Goal, initial: &Marking) -> Option<Claim> {
        let net = self.net;
        let condition = |formula: &Formula| Condition::of(formula, net);
        let clauses = match goal {
            Goal::Bound(places) => vec![self.none(Query::Maximum(distinct(places)))],
            Goal::States => vec![self.none(Query::Count)],
            Goal::AllLive(groups) => self.live(groups.clone()),
            Goal::Realisable(_) | Goal::Ask(Question::Sound | Question::Class(_)) => return None,
            Goal::Ask(Question::Bounded) => vec![self.none(Query::Finite)],
            Goal::Ask(Question::PlacesBounded(places)) => vec![self.none(Query::Bounded(distinct(places)))],
            Goal::Ask(Question::Safe) => self.safe(net.places()),
            Goal::Ask(Question::DeadlockFree) => self.never(Condition::Deadlock),
            Goal::Ask(Question::QuasiLive) => self.quasi_live(),
            Goal::Ask(Question::Live) => self.live(net.transitions().map(|t| vec![t]).collect()),
            Goal::Ask(Question::TransitionLive(group)) => self.live(vec![group.clone()]),
            Goal::Ask(Question::Reversible) => self.home(condition(&Formula::exactly(initial))?),
            Goal::Ask(Question::Home(formula)) => self.home(condition(formula)?),
            Goal::Ask(Question::Always(formula)) => self.only_never(condition(formula)?.negated(net)),
            Goal::Ask(Question::Never(formula)) => self.only_never(condition(formula)?),
            Goal::Ask(Question::Reachable { goal, avoiding: None }) => self.only_never(condition(goal)?),
            Goal::Ask(Question::Reachable { goal, avoiding: Some(avoiding) }) => {
                let (goal, avoiding) = (condition(goal)?, condition(avoiding)?);
                let end = Condition::all([goal.clone(), avoiding.negated(net)]);
                vec![self.some(Query::Reach(end)).necessary(), self.some(Query::Avoid { goal, avoiding })]
            }
        };
        Some(Claim { clauses, negated: matches!(goal, Goal::Ask(Question::Reachable { avoiding: None, .. })) })
    }
}

fn distinct(places: &[PlaceId]) -> Vec<PlaceId> {
    let mut places = places.to_vec();
    places.sort_unstable();
    places.dedup();
    places
}
