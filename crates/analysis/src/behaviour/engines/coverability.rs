//! The coverability set of Karp and Miller, for nets that may be unbounded.
//!
//! An omega-marking has an omega, "as many as wanted", on some places. Each one that the construction finds is a limit
//! of reachable markings, and so gives pumps and witnesses at once. The whole set covers every reachable marking. So it
//! gives exact maxima, and excludes a condition that no marking below one of its members can satisfy. The kernel checks
//! the set before it is used in this way.

use petri_kernel::{Certificate, ClosedSet, Condition, FiringSequence, Inequality, Reading, Replay};
use petri_net::{ArcKind, Marking, Net, PlaceId, Table, Tokens};

use super::{Engine, Progress};
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::evidence::Technique;
use crate::behaviour::questions::{Group, Query};
use crate::coverability::{self, CoverabilitySet, OMEGA};
use crate::{Budget, Exhausted};

const TECHNIQUE: Technique = Technique::Coverability;

/// The work between two looks at the new markings. A larger value looks less often, and reports a pump later.
const ROUND: u64 = 100_000;

/// After so many rounds without an omega the net is taken to be bounded. If that can be shown, it is left to faster
/// engines, and otherwise each slice gets only a few rounds. A larger value finds a deep pump sooner, and wastes more
/// time on bounded nets.
const PATIENCE: u32 = 10;

/// From then on, a slice gets one round, and one more for each so many that have passed. A larger divisor leaves more
/// to the other engines.
const IDLE_ROUNDS_DIVISOR: u32 = 8;

/// What a witness counts for if it cannot be built. A larger value keeps such failures from taking the time of the
/// other engines.
const FAILURE_WORK: usize = 10 * ROUND as usize;

struct Coverability<'a> {
    task: &'a Task<'a>,
    new_set: fn(&Net, &Marking) -> CoverabilitySet,
    search: Option<Construction>,
}

struct Construction {
    set: CoverabilitySet,
    progress: coverability::Progress,
    rounds: u32,
    /// For each place, the queries that a marking may bear on if it marks the place. The last row has those that any
    /// marking may bear on.
    watchers: Table<usize>,
    /// How many markings were looked at. This is also the index of the marking in view.
    seen: usize,
    /// For each query, the last marking that it was compared with.
    visited: Vec<usize>,
    /// For a maximum, its greatest value so far; for a condition, 1 if it may hold below some marking.
    records: Vec<u128>,
    /// The marking that has each record.
    holders: Vec<usize>,
    /// The marking in view, with a count for every place. All zero between two looks.
    tokens: Vec<Tokens>,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if !task.has_open(|query| !matches!(query, Query::Home(_))) {
        return None;
    }
    Some(Box::new(Coverability { task, new_set: CoverabilitySet::new, search: None }))
}

/// Starts a second construction, which looks for pumps and witnesses alone. Below the weight of an inhibitor arc the
/// exact set must count token by token, and this one does not.
pub(super) fn start_eagerly<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if !task.net().has(ArcKind::Inhibitor) || !task.has_open(|query| !query.is_about_recurrence()) {
        return None;
    }
    Some(Box::new(Coverability { task, new_set: CoverabilitySet::eager, search: None }))
}

impl Engine for Coverability<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        let task = self.task;
        let search =
            self.search.get_or_insert_with(|| Construction::new(task, (self.new_set)(task.net(), task.initial())));
        search.run(task, budget, memory).unwrap_or(Progress::Paused)
    }

    fn memory(&self) -> usize {
        self.search.as_ref().map_or(0, |search| search.set.bytes())
    }
}

impl Construction {
    fn new(task: &Task, set: CoverabilitySet) -> Self {
        let net = task.net();
        let mut watched = Vec::new();
        for (id, query) in task.open() {
            let places = match query {
                Query::Reach(goal) | Query::Avoid { goal, .. } => triggers(goal),
                Query::Maximum(places) | Query::Bounded(places) => Some(places.clone()),
                Query::Finite | Query::Count => None,
                Query::Home(_) | Query::Live(_) => continue,
            };
            match places {
                Some(places) => watched.extend(places.iter().map(|place| (place.index(), id))),
                None => watched.push((net.place_count(), id)),
            }
        }
        Construction {
            set,
            progress: coverability::Progress::Paused,
            rounds: 0,
            watchers: Table::grouped(net.place_count() + 1, watched.iter().copied()),
            seen: 0,
            visited: vec![usize::MAX; task.queries().len()],
            records: vec![0; task.queries().len()],
            holders: vec![0; task.queries().len()],
            tokens: vec![0; net.place_count()],
        }
    }

    fn run(&mut self, task: &Task, budget: &Budget, memory: usize) -> Result<Progress, Exhausted> {
        let mut idle_rounds = 1 + self.rounds / IDLE_ROUNDS_DIVISOR;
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
            if !has_omega && self.rounds == PATIENCE && task.bounds().all_known() {
                return Ok(Progress::Finished);
            }
            if !has_omega && self.rounds > PATIENCE {
                if idle_rounds == 0 {
                    return Ok(Progress::Paused);
                }
                idle_rounds -= 1;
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
            for &(place, tokens) in marking {
                self.tokens[place.index()] = tokens;
            }

            let rows = marking.iter().map(|(place, _)| place.index()).chain([task.net().place_count()]);
            let mut looked = Ok(());
            for &id in rows.flat_map(|row| &self.watchers[row]) {
                if !task.is_open(id) || self.visited[id] == self.seen {
                    continue;
                }
                self.visited[id] = self.seen;
                let mut work = 2;
                let value = self.look(task, id, &mut work);
                if value > self.records[id] {
                    self.records[id] = value;
                    self.holders[id] = self.seen;
                }
                looked = budget.spend(work);
                if looked.is_err() {
                    break;
                }
            }

            for &(place, _) in marking {
                self.tokens[place.index()] = 0;
            }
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
                let Some(&place) = self.set.unbounded_places().first() else { return 0 };
                *work += self.report_pumps(task, id, place);
                1
            }
            _ => 1,
        }
    }

    /// Reports a run to a marking that has at least the tokens of `target`, if it satisfies `goal`. Returns the work
    /// done.
    fn report_run(&self, task: &Task, id: usize, goal: &Condition, target: &[(PlaceId, Tokens)]) -> usize {
        let net = task.net();
        let Some(run) = self.set.run(net, self.seen, target) else { return FAILURE_WORK };
        // An omega that the goal does not need may still be too large or too small for it.
        let mut replay = Replay::new(net, task.initial());
        if task.with_budget(u64::MAX, |budget| replay.follow(&run, 0..run.end(), budget)).is_ok()
            && replay.reaches(goal).is_ok()
        {
            task.report_witness(id, &run, TECHNIQUE);
        }
        net.place_count() + 50 * run.end()
    }

    /// Returns the work done.
    fn report_pumps(&self, task: &Task, id: usize, place: PlaceId) -> usize {
        let Some(pumps) = self.set.pumps(task.net(), place) else { return FAILURE_WORK };
        let steps: usize = pumps.iter().map(|pump| pump.approach.len() + pump.cycle.len()).sum();
        task.report_unbounded(id, place, pumps, TECHNIQUE);
        task.net().place_count() + 100 * steps
    }

    /// Settles what the whole set shows.
    fn conclude(&self, task: &Task) {
        let is_bounded = |places: &[PlaceId]| places.iter().all(|&place| self.set.bound(place) != OMEGA);
        let is_settled = |&(id, query): &(usize, &Query)| match query {
            Query::Reach(_) | Query::Avoid { .. } => self.records[id] == 0,
            Query::Live(_) => self.dead_group(query).is_some(),
            _ => query.summed_places(task.net()).is_some_and(|places| is_bounded(&places)),
        };
        let settled: Vec<_> = task.open().filter(is_settled).collect();
        if settled.is_empty() {
            return;
        }

        let check = |budget: &Budget| ClosedSet::new(task.checker(), Reading::Covering, self.set.maximal(), budget);
        let Some(set) = task.verify(TECHNIQUE, check) else { return };
        let certificate = Certificate::ClosedSet(&set);
        for (id, query) in settled {
            match query {
                Query::Reach(_) | Query::Avoid { .. } => {
                    task.report_unreachable(id, certificate, TECHNIQUE, Vec::new())
                }
                Query::Live(_) => task.report_loss(
                    id,
                    self.dead_group(query),
                    &FiringSequence::default(),
                    Loss::Never(certificate, TECHNIQUE),
                ),
                Query::Maximum(_) => {
                    task.report_upper_bound(id, self.records[id], certificate, TECHNIQUE, Vec::new());
                    self.report_record(task, id);
                }
                _ => task.report_bound_of_set(id, &set, TECHNIQUE),
            }
        }
    }

    fn dead_group<'q>(&self, query: &'q Query) -> Option<&'q Group> {
        let Query::Live(groups) = query else { return None };
        groups.iter().find(|group| !group.members.iter().any(|&member| self.set.can_fire(member)))
    }

    fn report_record(&self, task: &Task, id: usize) {
        if task.is_open(id)
            && let Some(run) = self.set.run(task.net(), self.holders[id], &[])
        {
            task.report_witness(id, &run, TECHNIQUE);
        }
    }
}

/// Places of which one is marked wherever the condition holds. `None` if no such places are known.
fn triggers(condition: &Condition) -> Option<Vec<PlaceId>> {
    match condition {
        Condition::AtLeast(Inequality { terms, constant }) => {
            if *constant <= 0 {
                return None;
            }
            Some(terms.iter().filter(|(_, weight)| *weight > 0).map(|&(place, _)| place).collect())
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
            let mut most = 0;
            for &(place, weight) in terms {
                if weight <= 0 {
                    continue;
                }
                if tokens[place.index()] == OMEGA {
                    return true;
                }
                most += i128::from(tokens[place.index()]) * i128::from(weight);
            }
            most >= *constant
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
            let (omegas, finite): (Vec<_>, Vec<_>) =
                terms.iter().partition(|(place, _)| tokens[place.index()] == OMEGA);
            let lack = constant - Inequality { terms: finite, constant: 0 }.value(tokens);
            // The first place with an omega makes up all that is lacking.
            let supply = omegas.first().and_then(|&(place, weight)| {
                Some((place, Tokens::try_from(lack.max(0)).ok()?.div_ceil(weight.unsigned_abs())))
            });
            target.extend(supply);
            omegas.iter().all(|&(_, weight)| weight > 0) && (lack <= 0 || supply.is_some())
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
