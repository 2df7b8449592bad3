//! Fires transitions on a task, and reports whatever open query the markings on the way settle.

use petri_kernel::FiringSequence;
use petri_net::TransitionId;

use crate::behaviour::board::Task;
use crate::behaviour::evidence::Technique;
use crate::behaviour::explicit::{Cursor, Monitor};

pub(crate) struct Walker<'a> {
    task: &'a Task<'a>,
    cursor: Cursor<'a>,
    run: FiringSequence,
    /// The queries that are not reported yet, and for each query the end of its best witness in `run`.
    hits: Vec<usize>,
    ends: Vec<Option<usize>>,
    /// A buffer for the queries that the present marking hits.
    seen: Vec<usize>,
    /// The number of queries that the monitor was built for.
    watched: usize,
}

impl<'a> Walker<'a> {
    pub(crate) fn new(task: &'a Task<'a>) -> Self {
        let watched = || task.open().filter(|(_, query)| query.is_about_a_marking());
        let mut walker = Walker {
            task,
            cursor: Cursor::new(task.net(), task.initial(), Monitor::new(task.initial(), watched())),
            run: FiringSequence::default(),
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

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        self.run.bytes()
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

    /// Notes the queries that the present marking satisfies, or whose record it breaks.
    #[inline]
    fn look(&mut self) {
        self.cursor.hits(|query| self.seen.push(query));
        for query in self.seen.drain(..) {
            self.cursor.monitor.forget(query);
            if self.ends[query].is_none() {
                self.hits.push(query);
            }
            self.ends[query] = Some(self.run.end());
        }
    }

    /// Replays the run once for all that it has found.
    pub(crate) fn report(&mut self) {
        let mut hits = Vec::new();
        for query in self.hits.drain(..) {
            if let Some(end) = self.ends[query].take() {
                hits.push((query, end));
            }
        }
        hits.sort_unstable_by_key(|&(_, end)| end);
        if let Some(&(_, last)) = hits.last() {
            let technique = if last == 0 { Technique::InitialMarking } else { Technique::Walk };
            self.task.report_witnesses(&self.run, &hits, technique);
        }
    }

    /// Reports, and goes back to the initial marking.
    pub(crate) fn restart(&mut self) {
        self.report();
        self.run.clear();
        self.cursor.move_to(self.task.initial());
    }

    /// Between walks, builds the monitor again without the settled queries, if they are more than a quarter.
    pub(crate) fn prune(&mut self) {
        if self.run.end() > 0 {
            return;
        }
        let open = self.task.open().filter(|(_, query)| query.is_about_a_marking()).count();
        if 4 * open < 3 * self.watched {
            self.report();
            let records: Vec<_> = self.cursor.monitor.records().collect();
            *self = Walker::new(self.task);
            self.cursor.monitor.set_records(&records);
        }
    }
}
