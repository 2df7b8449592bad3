//! Chooses the tasks: one reduced net for each kind of query, reduced again as queries are settled, and a net of its
//! own for each query that allows a much smaller one.

use rustc_hash::FxHashMap;

use super::board::Board;
use super::engines::Progress;
use super::reduce::{Keep, Reduced, Reducer};
use super::task::Task;
use crate::{Budget, Exhausted};

/// A new task restarts the engines, so its net must be smaller than this part of the one that it replaces.
const WORTH_REPLACING: f64 = 0.9;
/// Of the queries at the last reduction, at most this part must be left.
const WORTH_REDUCING_AGAIN: f64 = 0.75;
const WORTH_SINGLING_OUT: f64 = 0.7;
const MOST_SINGLES: usize = 24;
const MOST_FAILURES: usize = 6;
/// The work that one reduction may take for each node and arc.
const REDUCTION_WORK: u64 = 2_000;
const MOST_REDUCTION_WORK: u64 = 60_000_000;

/// Makes a task that lives as long as the search.
type NewTask<'a> = &'a (dyn Fn(Reduced) -> &'a Task<'a> + Sync);

/// Queries that are reduced together.
struct Family<'a> {
    keep: Keep,
    queries: Vec<usize>,
    reducer: Option<Reducer>,
    /// The number of queries at the last reduction.
    reduced_for: usize,
    /// Without one, the family is left to the task on the user's net.
    task: Option<&'a Task<'a>>,
    size: usize,
    /// The queries that have not been tried alone, and the tasks of those that have one.
    untried: Vec<usize>,
    singles: Vec<&'a Task<'a>>,
    /// How many queries in a row have gained too little alone.
    failures: usize,
}

pub(super) struct Planner<'a> {
    board: &'a Board<'a>,
    whole: &'a Task<'a>,
    new_task: NewTask<'a>,
    families: Vec<Family<'a>>,
    /// The number of open queries when there was last nothing to do.
    idle_at: Option<usize>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(board: &'a Board<'a>, whole: &'a Task<'a>, new_task: NewTask<'a>) -> Self {
        let (mut families, mut positions) = (Vec::<Family>::new(), FxHashMap::default());
        for (id, keep) in board.open().filter_map(|(id, query)| Some((id, Keep::of(query)?))) {
            let position = *positions.entry((keep, (keep == Keep::Liveness).then_some(id))).or_insert(families.len());
            if position == families.len() {
                let (queries, untried, singles) = Default::default();
                families.push(Family {
                    keep,
                    queries,
                    reducer: None,
                    reduced_for: usize::MAX,
                    task: None,
                    size: 0,
                    untried,
                    singles,
                    failures: 0,
                });
            }
            families[position].queries.push(id);
            families[position].untried.push(id);
        }
        families.truncate(MOST_SINGLES);
        Planner { board, whole, new_task, families, idle_at: None }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.idle_at == Some(self.board.open_count())
    }

    pub(super) fn run(&mut self, budget: &Budget, new: &mut Vec<&'a Task<'a>>) -> Progress {
        let open = self.board.open_count();
        self.idle_at = self.plan(budget, new).is_ok().then_some(open);
        self.share_out();
        Progress::Paused
    }

    fn plan(&mut self, budget: &Budget, new: &mut Vec<&'a Task<'a>>) -> Result<(), Exhausted> {
        let (board, new_task) = (self.board, self.new_task);
        let mut add = |reducer: &Reducer| {
            let task = new_task(reducer.extract()?);
            new.push(task);
            Some(task)
        };
        let in_time = || if budget.is_exhausted() { Err(Exhausted) } else { Ok(()) };
        for family in &mut self.families {
            family.queries.retain(|&query| board.is_open(query));
            if !family.queries.is_empty()
                && family.queries.len() as f64 <= WORTH_REDUCING_AGAIN * family.reduced_for as f64
            {
                family.reduce_together(board, &mut add);
                in_time()?;
            }
        }
        for family in self.families.iter_mut().filter(|family| family.queries.len() > 1) {
            family.singles.retain(|task| task.open().next().is_some());
            while family.singles.len() < MOST_SINGLES
                && family.failures < MOST_FAILURES
                && let Some(query) = family.untried.pop()
            {
                if board.is_open(query) {
                    family.reduce_alone(board, query, &mut add);
                    in_time()?;
                }
            }
        }
        Ok(())
    }

    /// A family's task keeps half of the family's time, as it may settle all its queries at once.
    fn share_out(&mut self) {
        self.families.retain(|family| !family.queries.is_empty());
        let planned: usize = self.families.iter().map(|family| family.queries.len()).sum();
        let unplanned = self.board.open_count() > planned
            && self.board.open().any(|(id, _)| !self.families.iter().any(|f| f.queries.binary_search(&id).is_ok()));
        let mut left_to_whole = f64::from(u8::from(unplanned));
        for family in &self.families {
            family.singles.iter().for_each(|task| task.set_share(1.0 / family.singles.len() as f64));
            match family.task {
                Some(task) => task.set_share(1.0),
                None => left_to_whole += 1.0,
            }
        }
        self.whole.set_share(left_to_whole);
    }
}

fn reduce(board: &Board, reducer: &mut Reducer) {
    // A reduction that is cut short is still right.
    _ = board.within(MOST_REDUCTION_WORK.min(REDUCTION_WORK * (reducer.size() as u64 + 100)), |budget| {
        reducer.reduce(budget)
    });
}

impl<'a> Family<'a> {
    fn reduce_together(&mut self, board: &Board, add: &mut impl FnMut(&Reducer) -> Option<&'a Task<'a>>) {
        self.singles.retain(|task| task.open().next().is_some());
        if self.queries.len() == 1
            && let Some(single) = self.singles.pop()
        {
            self.task.replace(single).into_iter().for_each(|old| old.set_share(0.0));
            self.reduced_for = 1;
            return;
        }
        let reducer = self.reducer.get_or_insert_with(|| {
            let queries = self.queries.iter().map(|&id| (id, board.queries[id].clone())).collect();
            let reducer = Reducer::new(board.net, board.initial, self.keep, queries);
            self.size = reducer.size();
            reducer
        });
        reducer.retain(|query| board.is_open(query));
        reduce(board, reducer);
        (self.reduced_for, self.failures) = (self.queries.len(), self.failures.min(MOST_FAILURES - 2));
        if (reducer.size() as f64) < WORTH_REPLACING * self.size as f64
            && let Some(task) = add(reducer)
        {
            self.size = reducer.size();
            self.task.replace(task).into_iter().for_each(|old| old.set_share(0.0));
        }
    }

    fn reduce_alone(&mut self, board: &Board, query: usize, add: &mut impl FnMut(&Reducer) -> Option<&'a Task<'a>>) {
        let Some(mut reducer) = self.reducer.clone() else { return };
        reducer.retain(|other| other == query);
        reduce(board, &mut reducer);
        if (reducer.size() as f64) < WORTH_SINGLING_OUT * self.size as f64 {
            self.singles.extend(add(&reducer));
            self.failures = 0;
        } else {
            self.failures += 1;
        }
    }
}
