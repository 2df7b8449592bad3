//! The coverability set, for nets that may be unbounded.
//!
//! Each omega-marking is a limit of reachable markings, and so gives pumps and witnesses at once. The whole set covers
//! every reachable marking, and so gives exact maxima, and excludes a condition that no marking below it can satisfy.

use petri_net::{Net, PlaceId, Table, Tokens};

use super::{Engine, Progress};
use crate::behaviour::Method;
use crate::behaviour::condition::{Condition, Inequality};
use crate::behaviour::query::Query;
use crate::behaviour::run::Run;
use crate::behaviour::task::Task;
use crate::coverability::{self, CoverabilitySet, OMEGA};
use crate::structure::{bounding_invariants, place_bounds};
use crate::{Budget, Exhausted};

/// The work between two looks at the new markings.
const ROUND: u64 = 100_000;

/// The rounds without an omega after which the net is taken to be bounded, and left to faster engines if that can be
/// shown, or else given a fraction of each slice.
const PATIENCE: u32 = 10;

struct Coverability<'a> {
    task: &'a Task<'a>,
    search: Option<Search>,
}

struct Search {
    set: CoverabilitySet,
    progress: coverability::Progress,
    rounds: u32,
    /// Each query under places of which one must be marked for it to matter; in the last row, the others.
    watchers: Table<usize>,
    /// How many markings were looked at, and the last one that each query has seen.
    seen: usize,
    visited: Vec<usize>,
    /// For a maximum, its greatest value so far; for a condition, 1 if it may hold below some marking.
    records: Vec<u128>,
    tokens: Vec<Tokens>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    task.open().find(|(_, query)| !matches!(query, Query::Home(_)))?;
    Some(Box::new(Coverability { task, search: None }))
}

impl Engine for Coverability<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let task = self.task;
        self.search.get_or_insert_with(|| Search::new(task)).run(task, budget, memory).unwrap_or(Progress::Paused)
    }

    fn memory(&self) -> usize {
        self.search.as_ref().map_or(0, |search| search.set.bytes())
    }
}

impl Search {
    fn new(task: &Task) -> Self {
        let (net, mut watched) = (task.net(), Vec::new());
        for (id, query) in task.open() {
            let places = match query {
                Query::Reach(goal) | Query::Avoid { goal, .. } => triggers(goal),
                Query::Maximum(places) | Query::Bounded(places) => Some(places.clone()),
                Query::Finite | Query::Count => None,
                Query::Home(_) | Query::Live(_) => continue,
            };
            let rows = places.map_or(vec![net.place_count()], |places| places.iter().map(|p| p.index()).collect());
            watched.extend(rows.into_iter().map(|row| (row, id)));
        }
        Search {
            set: CoverabilitySet::new(net, task.initial()),
            progress: coverability::Progress::Paused,
            rounds: 0,
            watchers: Table::grouped(net.place_count() + 1, watched.iter().copied()),
            seen: 0,
            visited: vec![usize::MAX; task.queries().len()],
            records: vec![0; task.queries().len()],
            tokens: vec![0; net.place_count()],
        }
    }

    fn run(&mut self, task: &Task, budget: &Budget, memory: usize) -> Result<Progress, Exhausted> {
        let mut idle_rounds = 1 + self.rounds / 8;
        loop {
            let has_omega = !self.set.unbounded_places().is_empty();
            if has_omega || self.progress == coverability::Progress::Finished {
                self.look_at_new_markings(task, budget)?;
            }
            match self.progress {
                coverability::Progress::Paused => budget.spend(1)?,
                coverability::Progress::OutOfMemory => return Ok(Progress::OutOfMemory),
                coverability::Progress::Finished => break,
            }
            if !has_omega && self.rounds == PATIENCE && is_surely_bounded(task, budget) {
                return Ok(Progress::Finished);
            }
            if !has_omega && self.rounds > PATIENCE {
                idle_rounds = idle_rounds.checked_sub(1).ok_or(Exhausted)?;
            }
            self.rounds += 1;
            self.progress = self.set.explore(task.net(), &budget.part(ROUND), memory);
        }
        if self.set.is_complete() {
            self.conclude(task);
        }
        Ok(Progress::Finished)
    }

    fn look_at_new_markings(&mut self, task: &Task, budget: &Budget) -> Result<(), Exhausted> {
        while self.seen < self.set.markings().len() {
            let marking = self.set.marking(self.seen);
            marking.iter().for_each(|&(place, tokens)| self.tokens[place.index()] = tokens);
            let rows = marking.iter().map(|(place, _)| place.index()).chain([task.net().place_count()]);
            let mut looked = Ok(());
            for &id in rows.flat_map(|row| &self.watchers[row]) {
                let mut work = 2;
                if task.is_open(id) && std::mem::replace(&mut self.visited[id], self.seen) != self.seen {
                    self.records[id] = self.records[id].max(self.look(task, id, &mut work));
                    looked = budget.spend(work);
                }
                if looked.is_err() {
                    break;
                }
            }
            marking.iter().for_each(|&(place, _)| self.tokens[place.index()] = 0);
            looked?;
            self.seen += 1;
        }
        Ok(())
    }

    /// Reports what the marking in view shows about a query, and returns its value for the record.
    fn look(&self, task: &Task, id: usize, work: &mut usize) -> u128 {
        let tokens = &self.tokens;
        match &task.queries()[id] {
            Query::Reach(goal) | Query::Avoid { goal, .. } if !may_hold_below(goal, tokens, work) => 0,
            Query::Reach(goal) => {
                let mut target = Vec::new();
                if holds_in_the_limit(goal, task.net(), tokens, &mut target) {
                    *work += self.report_run(task, id, goal, &target);
                }
                1
            }
            Query::Maximum(places) | Query::Bounded(places) => {
                *work += places.len();
                if let Some(&place) = places.iter().find(|place| tokens[place.index()] == OMEGA) {
                    *work += self.report_pumps(task, id, place);
                }
                places.iter().map(|place| u128::from(tokens[place.index()])).sum()
            }
            Query::Finite | Query::Count if self.records[id] == 0 => {
                self.set.unbounded_places().first().map_or(0, |&p| {
                    *work += self.report_pumps(task, id, p);
                    1
                })
            }
            _ => 1,
        }
    }

    /// Returns the work done.
    fn report_run(&self, task: &Task, id: usize, goal: &Condition, target: &[(PlaceId, Tokens)]) -> usize {
        let net = task.net();
        let Some(trace) = self.set.trace(net, self.seen, target) else {
            if !goal.mentions_deadlock() {
                task.exists(id, None, Method::Coverability);
            }
            return 10 * ROUND as usize;
        };
        let work = net.place_count() + 50 * trace.len();
        if net.replay(task.initial(), &trace).is_ok_and(|end| goal.holds(net, &end)) {
            task.found(id, &trace.into(), Method::Coverability);
        }
        work
    }

    fn report_pumps(&self, task: &Task, id: usize, place: PlaceId) -> usize {
        let Some(pumps) = self.set.pumps(task.net(), place) else { return 10 * ROUND as usize };
        let steps: usize = pumps.iter().map(|pump| pump.approach.len() + pump.cycle.len()).sum();
        task.unbounded(id, place, pumps, Method::Coverability);
        task.net().place_count() + 100 * steps
    }

    fn conclude(&self, task: &Task) {
        let is_bounded = |places: &[PlaceId]| places.iter().all(|&place| self.set.bound(place) != OMEGA);
        let exclude = |id| task.excluded(id, Method::Coverability, Vec::new());
        for (id, query) in task.open() {
            match query {
                Query::Reach(_) | Query::Avoid { .. } if self.records[id] == 0 => exclude(id),
                Query::Maximum(places) if is_bounded(places) => {
                    task.exactly(id, self.records[id], Method::Coverability)
                }
                Query::Bounded(places) if is_bounded(places) => exclude(id),
                Query::Finite if self.set.unbounded_places().is_empty() => exclude(id),
                Query::Live(groups) => {
                    if let Some(dead) = groups.iter().find(|group| !group.members.iter().any(|&t| self.set.can_fire(t)))
                    {
                        task.found_dead(id, &Run::default(), dead, Method::Coverability);
                    }
                }
                _ => {}
            }
        }
    }
}

fn is_surely_bounded(task: &Task, budget: &Budget) -> bool {
    let invariants = bounding_invariants(task.net(), budget);
    place_bounds(task.net(), task.initial(), &invariants).iter().all(Option::is_some)
}

/// Places of which one is marked wherever the condition holds.
fn triggers(condition: &Condition) -> Option<Vec<PlaceId>> {
    match condition {
        Condition::AtLeast(Inequality { terms, constant }) => {
            (*constant > 0).then(|| terms.iter().filter(|(_, weight)| *weight > 0).map(|&(place, _)| place).collect())
        }
        Condition::Deadlock => None,
        Condition::All(parts) => parts.iter().filter_map(triggers).min_by_key(Vec::len),
        Condition::Any(parts) => parts.iter().map(triggers).collect::<Option<Vec<_>>>().map(|sets| sets.concat()),
    }
}

/// False only if no marking that `tokens` covers satisfies the condition.
fn may_hold_below(condition: &Condition, tokens: &[Tokens], work: &mut usize) -> bool {
    match condition {
        Condition::AtLeast(Inequality { terms, constant }) => {
            *work += 2 * terms.len();
            let mut raising = terms.iter().filter(|(_, weight)| *weight > 0).map(|&(p, w)| (tokens[p.index()], w));
            let most = raising.try_fold(0, |sum, (n, w)| (n != OMEGA).then(|| sum + i128::from(n) * i128::from(w)));
            most.is_none_or(|most| most >= *constant)
        }
        Condition::Deadlock => true,
        Condition::All(parts) => parts.iter().all(|part| may_hold_below(part, tokens, work)),
        Condition::Any(parts) => parts.iter().any(|part| may_hold_below(part, tokens, work)),
    }
}

/// Whether the condition holds once the omegas are large enough. Adds to `target` how large that is.
fn holds_in_the_limit(
    condition: &Condition,
    net: &Net,
    tokens: &[Tokens],
    target: &mut Vec<(PlaceId, Tokens)>,
) -> bool {
    let kept = target.len();
    let holds = match condition {
        Condition::AtLeast(Inequality { terms, constant }) => {
            let (open, real): (Vec<_>, Vec<_>) = terms.iter().partition(|(place, _)| tokens[place.index()] == OMEGA);
            let lack = constant - Inequality { terms: real, constant: 0 }.value(tokens);
            let supply = open.first().and_then(|&(place, weight)| {
                Some((place, Tokens::try_from(lack.max(0)).ok()?.div_ceil(weight.unsigned_abs())))
            });
            target.extend(supply);
            open.iter().all(|&(_, weight)| weight > 0) && (lack <= 0 || supply.is_some())
        }
        Condition::Deadlock => {
            net.transitions().all(|t| net.guards(t).iter().any(|guard| !guard.admits(tokens[guard.place.index()])))
        }
        Condition::All(parts) => parts.iter().all(|part| holds_in_the_limit(part, net, tokens, target)),
        Condition::Any(parts) => parts.iter().any(|part| holds_in_the_limit(part, net, tokens, target)),
    };
    if !holds {
        target.truncate(kept);
    }
    holds
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use petri_net::testing::{NaiveGraph, Shape, random_formula, random_net};
    use petri_net::{Marking, Net, Question};

    use super::super::alone::alone;
    use crate::behaviour::{Goal, Value, Verdict};

    fn walked(rng: &mut Rng, net: &Net, initial: &Marking) -> Vec<Marking> {
        let mut seen = vec![initial.clone()];
        for _ in 0..400 {
            let from = &seen[if rng.usize(..8) == 0 { rng.usize(..seen.len()) } else { seen.len() - 1 }];
            seen.extend(net.successor(from, rng.choice(net.transitions()).unwrap()));
        }
        seen
    }

    #[test]
    fn no_run_of_an_unbounded_net_contradicts_either_direction() {
        for start in [super::start, super::super::backward::start] {
            let mut decided = [0; 3];
            for seed in 0..1000 {
                let (rng, (net, initial)) = (&mut Rng::with_seed(seed), random_net(seed, Shape::of(seed)));
                if NaiveGraph::explore(&net, &initial, 60).is_some() {
                    continue;
                }
                let (seen, formula) = (walked(rng, &net, &initial), random_formula(rng, &net, 2));
                let ask = |goal| alone(start, (&net, &initial), goal, 30_000);
                if let Some(answer) = ask(Goal::Ask(Question::Never(formula.clone()))) {
                    let ends = answer.trace.map_or(seen.clone(), |trace| vec![net.replay(&initial, &trace).unwrap()]);
                    let never = !ends.iter().any(|marking| formula.holds(&net, marking));
                    assert_eq!(answer.verdict, Verdict::from(never), "seed {seed}");
                    decided[usize::from(never)] += 1;
                }
                let places = rng.choose_multiple(net.places(), 2);
                if let Some(Value::Bound(bound)) = ask(Goal::Bound(places.clone())).and_then(|answer| answer.value) {
                    assert!(seen.iter().all(|m| places.iter().map(|&p| m[p]).sum::<u64>() <= bound), "seed {seed}");
                    decided[2] += 1;
                }
            }
            assert!(decided.iter().all(|&count| count >= 10), "{decided:?}");
        }
    }
}
