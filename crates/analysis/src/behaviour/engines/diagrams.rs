//! Decision diagrams. If the reachable markings are finitely many and fit one, they settle every query.

use petri_net::{Net, PlaceId, Tokens};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::condition::{Condition, Inequality};
use crate::behaviour::query::{Group, Query};
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Method, StateCount, Verdict};
use crate::coverability::CoverabilitySet;
use crate::diagrams::{Bottoms, Race, Set, Space, Stop, Test, enabling};

const METHOD: Method = Method::DecisionDiagrams;

/// A net above this size waits for its second slice, when the quick engines have had theirs.
const SMALL_NET: usize = 1000;

/// The work of looking for a pump, which would make the diagram infinite.
const PUMP_SEARCH: u64 = 500_000;

/// The work that a query gets at first. It doubles with each round of those that are left.
const FIRST_ALLOWANCE: u64 = 1_000_000;

/// A witness that takes more work than this is reported without its trace.
const TRACE_WORK: u64 = 60_000_000;

/// After so many terminal components, each group of transitions gets a backward search of its own.
const COMPONENTS_LISTED: usize = 6;

enum Stage {
    Waiting,
    Ready,
    Racing(Box<Race>),
    Answering(Box<Answers>),
}

struct Diagrams<'a> {
    task: &'a Task<'a>,
    stage: Stage,
}

struct Answers {
    space: Space,
    all: Set,
    bottoms: Bottoms,
    /// The queries of this round that are still to be tried, from the end, and those left for the next.
    pending: Vec<usize>,
    postponed: Vec<usize>,
    allowance: u64,
}

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    Some(Box::new(Diagrams { task, stage: if task.net().size() > SMALL_NET { Stage::Waiting } else { Stage::Ready } }))
}

impl Engine for Diagrams<'_> {
    fn run(&mut self, budget: &Budget, memory: usize) -> Progress {
        match self.advance(budget, memory) {
            Ok(()) | Err(Stop::Overflow) => Progress::Finished,
            Err(Stop::Paused) => Progress::Paused,
            Err(Stop::OutOfMemory) => Progress::OutOfMemory,
        }
    }

    fn memory(&self) -> usize {
        match &self.stage {
            Stage::Waiting | Stage::Ready => 0,
            Stage::Racing(race) => race.bytes(),
            Stage::Answering(answers) => answers.space.bytes(),
        }
    }
}

impl Diagrams<'_> {
    fn advance(&mut self, budget: &Budget, memory: usize) -> Result<(), Stop> {
        let (task, marked) = (self.task, (self.task.net(), self.task.initial()));
        loop {
            self.stage = match &mut self.stage {
                Stage::Waiting => {
                    self.stage = Stage::Ready;
                    return Err(Stop::Paused);
                }
                Stage::Ready if has_pump(task, memory) => return Ok(()),
                Stage::Ready => {
                    let race = task.within(u64::MAX, |patient| Race::new(marked, task.limits().invariants(), patient));
                    Stage::Racing(Box::new(race))
                }
                Stage::Racing(race) => {
                    let (space, all) = task.within(u64::MAX, |patient| race.run(marked, (budget, patient), memory))?;
                    Stage::Answering(Box::new(Answers::new(task, space, all)))
                }
                Stage::Answering(answers) => return answers.run(task, budget, memory),
            };
        }
    }
}

fn has_pump(task: &Task, memory: usize) -> bool {
    task.net().places().any(|place| task.limits().of(place).is_none()) && {
        let mut set = CoverabilitySet::new(task.net(), task.initial());
        task.within(PUMP_SEARCH, |budget| set.explore(task.net(), budget, memory));
        !set.unbounded_places().is_empty()
    }
}

impl Answers {
    fn new(task: &Task, space: Space, all: Set) -> Self {
        let postponed = task.open().map(|(id, _)| id).collect();
        let bottoms = Bottoms::new(&space, all);
        Answers { space, all, bottoms, pending: Vec::new(), postponed, allowance: FIRST_ALLOWANCE / 2 }
    }

    /// Some steps of a query cannot pause, so each try may outlast the slice.
    fn run(&mut self, task: &Task, budget: &Budget, memory: usize) -> Result<(), Stop> {
        // An operation does not see what the others have left behind.
        self.space.limit_memory(memory - memory / 4);
        let mut end = Ok(());
        loop {
            if self.space.bytes() > memory {
                return Err(Stop::OutOfMemory);
            }
            if self.pending.is_empty() {
                self.pending.extend(self.postponed.drain(..).rev());
                self.allowance = self.allowance.saturating_mul(2);
            }
            let Some(id) = self.pending.pop() else { return end };
            if task.is_open(id) {
                match task.within(self.allowance, |patient| self.answer(task, id, patient)) {
                    Err(Stop::Paused) => self.postponed.push(id),
                    Err(Stop::OutOfMemory) => end = Err(Stop::OutOfMemory),
                    Ok(()) | Err(Stop::Overflow) => {}
                }
                if budget.is_exhausted() && self.pending.len() + self.postponed.len() > 0 {
                    return Err(Stop::Paused);
                }
            }
        }
    }

    fn answer(&mut self, task: &Task, id: usize, budget: &Budget) -> Result<(), Stop> {
        let (net, all) = (task.net(), self.all);
        let (witnesses, within, dead) = match &task.queries()[id] {
            Query::Finite | Query::Bounded(_) => (Set::EMPTY, all, None),
            Query::Count => {
                let (markings, edges) = self.space.count(net, all, budget)?;
                task.counted(id, StateCount { markings, edges }, METHOD);
                return Ok(());
            }
            Query::Maximum(places) => {
                let terms: Vec<_> = places.iter().map(|&place| (place, 1)).collect();
                task.exactly(id, self.space.maximum(all, &terms, budget)?.unsigned_abs(), METHOD);
                return Ok(());
            }
            Query::Reach(goal) => (self.witnesses(task, goal, budget)?, all, None),
            Query::Avoid { goal, avoiding } => {
                let avoided = select(&mut self.space, net, all, avoiding, budget)?;
                let allowed = self.space.difference(all, avoided, budget)?;
                let reached = self.space.descendants(self.space.initial(), Some(allowed), budget)?;
                (select(&mut self.space, net, reached, goal, budget)?, reached, None)
            }
            Query::Home(goal) => {
                let homes = select(&mut self.space, net, all, goal, budget)?;
                (self.cannot_reach(net, homes, all, budget)?, all, None)
            }
            Query::Live(groups) => match self.group_that_dies(net, groups, budget)? {
                Some(group) if task.needs_traces() => (self.dead_in(net, group, all, budget)?, all, Some(group)),
                Some(group) => (all, all, Some(group)),
                None => (Set::EMPTY, all, None),
            },
        };
        if witnesses.is_empty() {
            task.excluded(id, METHOD, Vec::new());
            return Ok(());
        }
        match task.needs_traces().then(|| self.space.trace(net, witnesses, within, budget)) {
            Some(Ok(Some(trace))) => {
                let transition = dead.and_then(|group| group.named);
                let evidence = Answer { shortest: true, transition, ..Answer::new(Verdict::Yes, METHOD) };
                task.found_along(&trace.clone().into(), &[(id, trace.len())], evidence);
            }
            Some(Err(Stop::Paused)) if budget.spent() < TRACE_WORK => return Err(Stop::Paused),
            _ => task.exists(id, dead, METHOD),
        }
        Ok(())
    }

    /// The reachable markings that satisfy `goal`. Where no trace is wanted, it only matters whether this is empty.
    fn witnesses(&mut self, task: &Task, goal: &Condition, budget: &Budget) -> Result<Set, Stop> {
        let parts = if let Condition::Any(parts) = goal { parts } else { std::slice::from_ref(goal) };
        for part in parts {
            let holds = match (as_test(part), part) {
                (Some(test), _) => self.space.any_passes(self.all, &test, budget)?,
                (_, Condition::AtLeast(sum)) => self.space.maximum(self.all, &sum.terms, budget)? >= sum.constant,
                _ => !select(&mut self.space, task.net(), self.all, part, budget)?.is_empty(),
            };
            if holds {
                let goal = if task.needs_traces() { goal } else { &Condition::TRUE };
                return select(&mut self.space, task.net(), self.all, goal, budget);
            }
        }
        Ok(Set::EMPTY)
    }

    /// `closed` is a set that firing never leaves.
    fn cannot_reach(&mut self, net: &Net, goal: Set, closed: Set, budget: &Budget) -> Result<Set, Stop> {
        let reaching = self.space.ancestors(net, goal, closed, budget)?;
        self.space.difference(closed, reaching, budget)
    }

    /// The markings of `closed` from which no member of the group can fire.
    fn dead_in(&mut self, net: &Net, group: &Group, closed: Set, budget: &Budget) -> Result<Set, Stop> {
        let tests: Vec<_> = group.members.iter().map(|&member| enabling(net, member)).collect();
        let firing = self.space.test(closed, &tests, true, budget)?;
        self.cannot_reach(net, firing, closed, budget)
    }

    /// A group is live if and only if it fires in every terminal component.
    fn group_that_dies<'g>(
        &mut self,
        net: &Net,
        groups: &'g [Group],
        budget: &Budget,
    ) -> Result<Option<&'g Group>, Stop> {
        let mut set = Some(self.all);
        for index in 0..=COMPONENTS_LISTED {
            let Some(component) = set else { return Ok(None) };
            for group in groups {
                let mut fires =
                    group.members.iter().map(|&t| self.space.any_passes(component, &enabling(net, t), budget));
                if !fires.find(|fires| *fires != Ok(false)).unwrap_or(Ok(false))? {
                    return Ok(Some(group));
                }
            }
            set = self.bottoms.get(&mut self.space, net, index, budget)?;
        }
        for group in groups {
            if !self.dead_in(net, group, self.bottoms.rest(), budget)?.is_empty() {
                return Ok(Some(group));
            }
        }
        Ok(None)
    }
}

/// The counts that an inequality on one place allows, or forbids.
fn range(condition: &Condition, allowed: bool) -> Option<(PlaceId, std::ops::Range<Tokens>)> {
    let Condition::AtLeast(Inequality { terms, constant }) = condition else { return None };
    let &[(place, weight @ (1 | -1))] = &terms[..] else { return None };
    let threshold = if weight == 1 { *constant } else { 1 - constant }.clamp(0, Tokens::MAX.into()) as Tokens;
    Some((place, if (weight == 1) == allowed { threshold..Tokens::MAX } else { 0..threshold }))
}

fn as_test(condition: &Condition) -> Option<Test> {
    let parts = if let Condition::All(parts) = condition { parts } else { std::slice::from_ref(condition) };
    parts.iter().map(|part| range(part, true)).collect()
}

fn as_failed_test(condition: &Condition) -> Option<Test> {
    let parts = if let Condition::Any(parts) = condition { parts } else { std::slice::from_ref(condition) };
    parts.iter().map(|part| range(part, false)).collect()
}

/// The markings of `set` that satisfy the condition. Its parts that are tests go down the diagram together.
fn select(space: &mut Space, net: &Net, set: Set, condition: &Condition, budget: &Budget) -> Result<Set, Stop> {
    match condition {
        _ if set.is_empty() => Ok(set),
        _ if let Some(test) = as_test(condition) => space.test(set, &[test], true, budget),
        Condition::AtLeast(Inequality { terms, constant }) => space.at_least(set, terms, *constant, budget),
        Condition::Deadlock => {
            let tests: Vec<_> = net.transitions().map(|transition| enabling(net, transition)).collect();
            space.test(set, &tests, false, budget)
        }
        Condition::All(parts) => {
            let tests: Vec<_> = parts.iter().filter_map(as_failed_test).collect();
            let set = space.test(set, &tests, false, budget)?;
            let mut others = parts.iter().filter(|part| as_failed_test(part).is_none());
            others.try_fold(set, |set, part| select(space, net, set, part, budget))
        }
        Condition::Any(parts) => {
            let tests: Vec<_> = parts.iter().filter_map(as_test).collect();
            let mut found = space.test(set, &tests, true, budget)?;
            for part in parts.iter().filter(|part| as_test(part).is_none()) {
                let more = if found == set { set } else { select(space, net, set, part, budget)? };
                found = space.union(found, more, budget)?;
            }
            Ok(found)
        }
    }
}

#[cfg(test)]
mod tests {
    use petri_net::{ArcKind, Marking, NetBuilder, PlaceId, Question, TransitionId};

    use super::super::alone::alone;
    use crate::behaviour::{Goal, Verdict};

    #[test]
    fn a_group_may_die_in_one_of_many_terminal_components() {
        // Each of eight tokens goes left or right for good, and there fires a loop.
        let (mut builder, mut initial, mut loops) = (NetBuilder::default(), Marking::default(), Vec::new());
        for _ in 0..8 {
            let [start, left, right]: [PlaceId; 3] = [1, 0, 0].map(|tokens| {
                initial.push(tokens);
                builder.add_place()
            });
            for side in [left, right] {
                let (go, stay) = (builder.add_transition(), builder.add_transition());
                builder.add_arc(ArcKind::Input, start, go, 1);
                builder.add_arc(ArcKind::Output, side, go, 1);
                builder.add_arc(ArcKind::Read, side, stay, 1);
                loops.push(stay);
            }
        }
        let net = builder.build().unwrap();
        let ask = |group: Vec<TransitionId>| {
            let goal = Goal::Ask(Question::TransitionLive(group));
            let answer = alone(super::start, (&net, &initial), goal, u64::MAX).unwrap();
            (answer.verdict, answer.trace.map(|trace| trace.len()))
        };
        assert_eq!(ask(loops[..2].to_vec()), (Verdict::Yes, None));
        assert_eq!(ask(loops.iter().copied().step_by(2).collect()), (Verdict::No, Some(8)));
    }
}
