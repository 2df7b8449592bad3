//! Fires transitions on a task, and reports whatever open query the markings on the way settle.

use petri_net::TransitionId;

use super::{Cursor, Monitor};
use crate::behaviour::query::Query;
use crate::behaviour::run::Run;
use crate::behaviour::task::Task;
use crate::behaviour::{Answer, Method, Verdict};

pub(crate) struct Walker<'a> {
    task: &'a Task<'a>,
    cursor: Cursor<'a>,
    run: Run,
    /// The queries that are not reported yet, and for each query the end of its best witness in `run`.
    hits: Vec<usize>,
    ends: Vec<Option<usize>>,
    seen: Vec<usize>,
    watched: usize,
}

fn is_watched(query: &Query) -> bool {
    matches!(query, Query::Reach(_) | Query::Maximum(_))
}

impl<'a> Walker<'a> {
    pub(crate) fn new(task: &'a Task<'a>) -> Self {
        let watched = || task.open().filter(|(_, query)| is_watched(query));
        let mut walker = Walker {
            task,
            cursor: Cursor::new(task.net(), task.initial(), Monitor::new(task.initial(), watched())),
            run: Run::default(),
            hits: Vec::new(),
            ends: vec![None; task.queries().len()],
            seen: Vec::new(),
            watched: watched().count(),
        };
        walker.look();
        walker
    }

    #[inline]
    pub(crate) fn cursor(&self) -> &Cursor<'a> {
        &self.cursor
    }

    #[inline]
    pub(crate) fn take_work(&mut self) -> usize {
        self.cursor.take_work()
    }

    /// See [`Cursor::fire`].
    #[inline]
    pub(crate) fn fire(&mut self, transition: TransitionId, times: u64) -> bool {
        let fired = self.cursor.fire(transition, times);
        if fired {
            self.run.push(&[transition], times);
            self.look();
        }
        fired
    }

    #[inline]
    fn look(&mut self) {
        self.cursor.hits(|query| self.seen.push(query));
        for query in self.seen.drain(..) {
            self.cursor.monitor.forget(query);
            if self.ends[query].replace(self.run.end()).is_none() {
                self.hits.push(query);
            }
        }
    }

    /// Replays the run once for all that it has found.
    pub(crate) fn report(&mut self) {
        let mut hits: Vec<_> =
            self.hits.drain(..).filter_map(|query| Some((query, self.ends[query].take()?))).collect();
        hits.sort_unstable_by_key(|&(_, end)| end);
        if let Some(&(_, last)) = hits.last() {
            let method = if last == 0 { Method::InitialMarking } else { Method::Walk };
            self.task.found_along(&self.run, &hits, Answer::new(Verdict::Yes, method));
        }
    }

    /// Reports, and goes back to the initial marking.
    pub(crate) fn restart(&mut self) {
        self.report();
        self.run.clear();
        self.cursor.move_to(self.task.initial());
    }

    /// Between walks: stops paying for the queries that have been settled, if they are many.
    pub(crate) fn prune(&mut self) {
        if self.run.end() == 0 && 4 * self.task.open().filter(|(_, query)| is_watched(query)).count() < 3 * self.watched
        {
            self.report();
            let records: Vec<_> = self.cursor.monitor.records().collect();
            *self = Walker::new(self.task);
            self.cursor.monitor.set_records(&records);
        }
    }
}
