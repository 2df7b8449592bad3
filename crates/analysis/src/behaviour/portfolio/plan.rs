//! Chooses the tasks that the engines work on.
//!
//! Queries whose reductions must keep the same things form a *family*, and share one reduced net. The fewer queries are
//! open, the fewer places they observe, so that net is reduced again as they are settled. A query that allows a much
//! smaller net by itself also gets a task of its own, a *single*. The planner takes its turns beside the engines.

use rustc_hash::FxHashMap;

use crate::behaviour::board::{Board, Task};
use crate::behaviour::engines::Progress;
use crate::behaviour::questions::Query;
use crate::behaviour::reduce::{Keep, Reduced, Reducer};
use crate::{Budget, Exhausted};

/// A new net must be smaller than this part of the one that it replaces. A higher value gives smaller nets, and
/// restarts the engines more often.
const WORTH_REPLACING: f64 = 0.9;
/// A family is reduced again when at most this part of its queries is left. A higher value gives smaller nets sooner,
/// and spends more time on reductions.
const WORTH_REDUCING_AGAIN: f64 = 0.75;
/// A single's net must be smaller than this part of its family's. A higher value makes more singles, which each get
/// less time.
const WORTH_SINGLING_OUT: f64 = 0.7;
/// The most singles of one family at a time, and the most families. A larger value gives more queries a small net, and
/// each net less time and memory.
const MOST_SINGLES: usize = 24;
/// After so many queries in a row have gained too little as singles, no more are tried. A larger value finds rare
/// gains, at the cost of a reduction for each try.
const MOST_FAILURES: usize = 6;
/// When its family is reduced again, at least so many more queries are tried, with the same trade.
const RETRIES: usize = 2;
/// The work that one reduction may take for each transition and arc, and in all. A larger value gives smaller nets,
/// later.
const REDUCTION_WORK: u64 = 2_000;
const MOST_REDUCTION_WORK: u64 = 60_000_000;
/// A net counts as larger by this much, so that a tiny one has enough work.
const SIZE_ALLOWANCE: u64 = 100;
/// About what a net takes for each node and arc.
const BYTES_PER_SIZE: usize = 100;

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
    /// The size of the net that the family's queries are worked on, as its reducer counts it.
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
    /// The nodes and arcs of all the tasks that it has made.
    tasks_size: usize,
}

/// The queries that can be reduced together, by what their reductions must keep.
pub(super) fn families<'q>(queries: impl Iterator<Item = (usize, &'q Query)>) -> Vec<(Keep, Vec<usize>)> {
    let mut families: Vec<(Keep, Vec<usize>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for (id, query) in queries {
        let Some(keep) = Keep::of(query) else { continue };
        // A reduction keeps the liveness of only one query, so each such query is a family of its own.
        let liveness_query = if keep == Keep::Liveness { Some(id) } else { None };
        let position = *positions.entry((keep, liveness_query)).or_insert(families.len());
        if position == families.len() {
            families.push((keep, Vec::new()));
        }
        let (_, members) = &mut families[position];
        members.push(id);
    }
    families.truncate(MOST_SINGLES);
    families
}

impl<'a> Planner<'a> {
    pub(super) fn new(board: &'a Board<'a>, whole: &'a Task<'a>, new_task: NewTask<'a>) -> Self {
        let family = |(keep, queries): (Keep, Vec<usize>)| Family {
            keep,
            untried: queries.clone(),
            queries,
            reducer: None,
            reduced_for: usize::MAX,
            task: None,
            size: 0,
            singles: Vec::new(),
            failures: 0,
        };
        let families = families(board.open()).into_iter().map(family).collect();
        Planner { board, whole, new_task, families, idle_at: None, tasks_size: 0 }
    }

    /// Tasks live as long as the search, and so does the reducer of each family.
    pub(super) fn memory(&self) -> usize {
        let reducers = self.families.iter().filter(|family| family.reducer.is_some()).count();
        BYTES_PER_SIZE * (self.tasks_size + reducers * self.board.problem.net.size())
    }

    pub(super) fn is_idle(&self) -> bool {
        self.idle_at == Some(self.board.open_count())
    }

    /// Takes one turn, and adds the tasks that it makes to `new`.
    pub(super) fn run(&mut self, budget: &Budget, memory: usize, new: &mut Vec<&'a Task<'a>>) -> Progress {
        let open = self.board.open_count();
        // A reduction works on a copy of the net, and leaves another. The engines need most of the memory.
        let has_room = self.memory() + 2 * BYTES_PER_SIZE * self.board.problem.net.size() <= memory / 2;
        let is_done = if has_room { self.plan(budget, new).is_ok() } else { true };
        self.idle_at = if is_done { Some(open) } else { None };
        self.tasks_size += new.iter().map(|task| task.net().size()).sum::<usize>();
        self.share_out();
        Progress::Paused
    }

    fn plan(&mut self, budget: &Budget, new: &mut Vec<&'a Task<'a>>) -> Result<(), Exhausted> {
        let board = self.board;
        let new_task = self.new_task;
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
                    family.reduce_single(board, query, &mut add);
                    in_time()?;
                }
            }
        }
        Ok(())
    }

    /// Sets each task's share of the time. A family's task gets as much as all its singles together, as it may settle
    /// all their queries at once. The user's net gets one share for each family without a task, and one for the queries
    /// without a family.
    fn share_out(&mut self) {
        self.families.retain(|family| !family.queries.is_empty());
        let planned: usize = self.families.iter().map(|family| family.queries.len()).sum();
        let unplanned = self.board.open_count() > planned
            && self.board.open().any(|(id, _)| !self.families.iter().any(|f| f.queries.binary_search(&id).is_ok()));
        let mut left_to_whole = f64::from(u8::from(unplanned));
        for family in &self.families {
            for task in &family.singles {
                task.set_share(1.0 / family.singles.len() as f64);
            }
            match family.task {
                Some(task) => task.set_share(1.0),
                None => left_to_whole += 1.0,
            }
        }
        self.whole.set_share(left_to_whole);
    }
}

fn reduce(board: &Board, reducer: &mut Reducer) {
    let work = MOST_REDUCTION_WORK.min(REDUCTION_WORK * (reducer.size() as u64 + SIZE_ALLOWANCE));
    // A reduction that is cut short is still right.
    _ = board.with_budget(work, |budget| reducer.reduce(budget));
}

impl<'a> Family<'a> {
    /// The old task gets no more time, so its engines are dropped.
    fn replace_task(&mut self, task: &'a Task<'a>) {
        if let Some(old) = self.task.replace(task) {
            old.set_share(0.0);
        }
    }

    fn reduce_together(&mut self, board: &Board, add: &mut impl FnMut(&Reducer) -> Option<&'a Task<'a>>) {
        self.singles.retain(|task| task.open().next().is_some());
        if self.queries.len() == 1
            && let Some(single) = self.singles.pop()
        {
            self.replace_task(single);
            self.reduced_for = 1;
            return;
        }

        let reducer = self.reducer.get_or_insert_with(|| {
            let queries = self.queries.iter().map(|&id| (id, board.queries[id].clone())).collect();
            let reducer = Reducer::new(board.problem.net, board.problem.initial, self.keep, queries);
            self.size = reducer.size();
            reducer
        });
        reducer.retain(|query| board.is_open(query));
        reduce(board, reducer);
        self.reduced_for = self.queries.len();
        self.failures = self.failures.min(MOST_FAILURES - RETRIES);
        if (reducer.size() as f64) < WORTH_REPLACING * self.size as f64
            && let Some(task) = add(reducer)
        {
            self.size = reducer.size();
            self.replace_task(task);
        }
    }

    fn reduce_single(&mut self, board: &Board, query: usize, add: &mut impl FnMut(&Reducer) -> Option<&'a Task<'a>>) {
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
