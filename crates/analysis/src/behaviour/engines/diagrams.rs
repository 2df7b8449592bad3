//! Answers queries on a decision diagram of all reachable markings.
//!
//! Several variable orders race to build the diagram. If the markings are finitely many and one order fits the memory,
//! every query becomes a few operations on sets: selecting the markings that satisfy a condition, and searching
//! forwards or backwards from them. The kernel replays the traces, and all else rests on trust.

use petri_net::{Net, PlaceId, Tokens};

use super::{Engine, Progress};
use crate::Budget;
use crate::behaviour::board::{Loss, Task};
use crate::behaviour::evidence::{StateCount, Technique, Trusted};
use crate::behaviour::questions::{Group, Query};
use crate::coverability::CoverabilitySet;
use crate::diagrams::{Bottoms, Race, Set, Space, Stop, Test, enabling};
use petri_kernel::{Condition, Inequality};

/// A net above this size waits for its second slice, when the quick engines have had theirs. A higher limit answers
/// more nets in the first round, and delays the engines that follow.
const SMALL_NET: usize = 1000;

/// The work of looking for a pump, which would make the diagram infinite. A larger value spares more hopeless diagrams,
/// and delays the others.
pub(in crate::behaviour) const PUMP_SEARCH: u64 = 500_000;

/// The work that a query gets at first. It doubles with each round of those that are left. A larger value repeats less
/// work, and lets a hard query delay the easy ones more.
const FIRST_ALLOWANCE: u64 = 1_000_000;

/// A witness that takes more work than this is reported without its trace. A larger value gives more traces, later.
const TRACE_WORK: u64 = 60_000_000;

/// After so many terminal components, each group of transitions gets a backward search of its own. A larger value
/// avoids that for more nets, at the cost of a search for each component.
const COMPONENTS_LISTED: usize = 6;

enum Stage {
    /// A large net lets its first slice pass.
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
    /// The reachable markings.
    all: Set,
    /// Their terminal components.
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
        let task = self.task;
        let marked = (task.net(), task.initial());
        loop {
            self.stage = match &mut self.stage {
                Stage::Waiting => {
                    self.stage = Stage::Ready;
                    return Err(Stop::Paused);
                }
                Stage::Ready if has_pump(task, memory) => return Ok(()),
                Stage::Ready => Stage::Racing(Box::new(new_race(task))),
                Stage::Racing(race) => {
                    let (space, all) =
                        task.with_budget(u64::MAX, |unsliced| race.run(marked, (budget, unsliced), memory))?;
                    Stage::Answering(Box::new(Answers::new(task, space, all)))
                }
                Stage::Answering(answers) => return answers.run(task, budget, memory),
            };
        }
    }
}

pub(in crate::behaviour) fn new_race(task: &Task) -> Race {
    let marked = (task.net(), task.initial());
    task.with_budget(u64::MAX, |budget| Race::new(marked, task.bounds().invariants(), task.units(), budget))
}

fn has_pump(task: &Task, memory: usize) -> bool {
    if task.bounds().all_known() {
        return false;
    }
    let mut set = CoverabilitySet::new(task.net(), task.initial());
    task.with_budget(PUMP_SEARCH, |budget| set.explore(task.net(), budget, memory));
    !set.unbounded_places().is_empty()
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
                match task.with_budget(self.allowance, |unsliced| self.answer(task, id, unsliced)) {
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
        // The markings at which a witness may end, those that it may pass, and the group that is dead at its end.
        let (witnesses, within, dead) = match &task.queries()[id] {
            Query::Finite | Query::Bounded(_) => (Set::EMPTY, all, None),
            Query::Count => {
                let (markings, edges) = self.space.count(net, all, budget)?;
                task.trust_count(id, StateCount { markings, edges }, Trusted::Diagrams);
                return Ok(());
            }
            Query::Maximum(places) => {
                let terms: Vec<_> = places.iter().map(|&place| (place, 1)).collect();
                task.trust_maximum(id, self.space.maximum(all, &terms, budget)?.unsigned_abs(), Trusted::Diagrams);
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
            task.trust_no_witness(id, Trusted::Diagrams);
            return Ok(());
        }
        if !task.needs_traces() {
            task.trust_witness(id, dead, Trusted::Diagrams);
            return Ok(());
        }
        match self.space.trace(net, witnesses, within, budget) {
            Ok(Some(trace)) if task.queries()[id].is_about_recurrence() => {
                task.report_loss(id, dead, &trace.into(), Loss::Trusted { trusted: Trusted::Diagrams, shortest: true })
            }
            Ok(Some(trace)) => task.report_shortest_witness(id, &trace.into(), Technique::DecisionDiagrams),
            Err(Stop::Paused) if budget.spent() < TRACE_WORK => return Err(Stop::Paused),
            Ok(None) | Err(_) => task.trust_witness(id, dead, Trusted::Diagrams),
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

    /// The markings of `closed` from which `goal` cannot be reached. Firing must never leave `closed`.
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

    /// Whether some marking of the set enables a member of the group.
    fn fires_in(&mut self, net: &Net, group: &Group, set: Set, budget: &Budget) -> Result<bool, Stop> {
        for &member in &group.members {
            if self.space.any_passes(set, &enabling(net, member), budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A group is live if and only if it fires in every terminal component. The set of all markings is tried first, and
    /// then the components one by one.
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
                if !self.fires_in(net, group, component, budget)? {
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

/// The counts for which an inequality on a single place has this truth value.
fn counts_where(condition: &Condition, truth: bool) -> Option<(PlaceId, std::ops::Range<Tokens>)> {
    let Condition::AtLeast(Inequality { terms, constant }) = condition else { return None };
    let &[(place, weight @ (1 | -1))] = &terms[..] else { return None };
    // The inequality holds from the threshold on if the weight is 1, and below it if the weight is -1.
    let threshold = if weight == 1 { *constant } else { 1 - constant };
    let threshold = threshold.clamp(0, Tokens::MAX.into()) as Tokens;
    Some((place, if (weight == 1) == truth { threshold..Tokens::MAX } else { 0..threshold }))
}

/// The test that a marking passes exactly if it satisfies the condition. A test gives some places a range each.
fn as_test(condition: &Condition) -> Option<Test> {
    let parts = if let Condition::All(parts) = condition { parts } else { std::slice::from_ref(condition) };
    parts.iter().map(|part| counts_where(part, true)).collect()
}

/// The test that a marking passes exactly if it does not satisfy the condition.
fn as_failed_test(condition: &Condition) -> Option<Test> {
    let parts = if let Condition::Any(parts) = condition { parts } else { std::slice::from_ref(condition) };
    parts.iter().map(|part| counts_where(part, false)).collect()
}

/// The markings of `set` that satisfy the condition. Its parts that are tests go down the diagram together.
pub(in crate::behaviour) fn select(
    space: &mut Space,
    net: &Net,
    set: Set,
    condition: &Condition,
    budget: &Budget,
) -> Result<Set, Stop> {
    if set.is_empty() {
        return Ok(set);
    }
    if let Some(test) = as_test(condition) {
        return space.test(set, &[test], true, budget);
    }
    match condition {
        Condition::AtLeast(Inequality { terms, constant }) => space.at_least(set, terms, *constant, budget),
        Condition::Deadlock => {
            let tests: Vec<_> = net.transitions().map(|transition| enabling(net, transition)).collect();
            space.test(set, &tests, false, budget)
        }
        Condition::All(parts) => {
            let tests: Vec<_> = parts.iter().filter_map(as_failed_test).collect();
            let mut left = space.test(set, &tests, false, budget)?;
            for part in parts.iter().filter(|part| as_failed_test(part).is_none()) {
                left = select(space, net, left, part, budget)?;
            }
            Ok(left)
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

    use crate::behaviour::tests::decide_with_engine;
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
            let answer = decide_with_engine("diagrams", (&net, &initial), goal, u64::MAX).unwrap();
            (answer.verdict(), answer.trace().map(<[_]>::len))
        };
        assert_eq!(ask(loops[..2].to_vec()), (Verdict::Yes, None));
        assert_eq!(ask(loops.iter().copied().step_by(2).collect()), (Verdict::No, Some(8)));
    }
}
