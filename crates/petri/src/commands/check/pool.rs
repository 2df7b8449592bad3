//! Checks files in parallel, shares the time among them, and hands on the results in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use petri_ide::Host;

use super::Checked;
use super::jobs::Job;
use crate::input::Text;
use crate::limits::{Limits, interrupted};

const TICK: Duration = Duration::from_millis(20);
/// Past the time limit, running searches have this long to hand in their answers.
const TIME_TO_FINISH: Duration = Duration::from_millis(100);
/// And files that are left have this long for their linear checks.
const TIME_TO_READ: Duration = Duration::from_secs(1);

enum Event {
    Started(Weak<Host>),
    Done(usize, anyhow::Result<Checked>),
}

struct Pool {
    jobs: Vec<Job>,
    next: AtomicUsize,
    workers: usize,
    limits: Limits,
}

pub(super) fn run(
    jobs: Vec<Job>,
    limits: &Limits,
    mut take: impl FnMut(anyhow::Result<Checked>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let workers = limits.threads().min(jobs.len());
    let pool = Arc::new(Pool { jobs, next: AtomicUsize::new(0), workers, limits: limits.clone() });
    let (sender, events) = mpsc::channel();
    // Not scoped: a read that hangs must not keep the command past its time limit.
    for (pool, sender) in std::iter::repeat_n((pool.clone(), sender), workers) {
        std::thread::Builder::new().stack_size(8 << 20).spawn(move || pool.work(&sender))?;
    }
    let is_past = |grace| limits.timeout.is_some() && Instant::now() >= limits.deadline() + grace;
    let (mut hosts, mut done) = (Vec::new(), BTreeMap::new());
    for (index, job) in pool.jobs.iter().enumerate() {
        while !done.contains_key(&index) {
            match events.recv_timeout(TICK) {
                Ok(Event::Started(host)) => hosts.push(host),
                Ok(Event::Done(index, result)) => drop(done.insert(index, result)),
                Err(RecvTimeoutError::Timeout) if !is_past(TIME_TO_READ) => {}
                Err(RecvTimeoutError::Timeout) => {
                    done.insert(
                        index,
                        Err(anyhow!("the time limit was reached before {} was read", job.path.display())),
                    );
                }
                Err(RecvTimeoutError::Disconnected) => {
                    done.insert(index, Err(anyhow!("{} was not checked", job.path.display())));
                }
            }
            hosts.retain(|host| host.strong_count() > 0);
            if interrupted() || is_past(TIME_TO_FINISH) {
                hosts.iter().filter_map(Weak::upgrade).for_each(|host| host.cancel());
            }
        }
        done.remove(&index).into_iter().try_for_each(&mut take)?;
    }
    Ok(())
}

impl Pool {
    fn work(&self, events: &Sender<Event>) {
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = self.jobs.get(index) else { return };
            let is_late = self.limits.timeout.is_some() && Instant::now() >= self.limits.deadline() + TIME_TO_READ;
            if is_late || events.send(Event::Done(index, self.check(index, job, events))).is_err() {
                return;
            }
        }
    }

    fn check(&self, index: usize, job: &Job, events: &Sender<Event>) -> anyhow::Result<Checked> {
        let file = Text::read(&job.path)?;
        let host = Arc::new(Host::new(file.hint, job.settings.clone()));
        events.send(Event::Started(Arc::downgrade(&host))).map_err(|_| anyhow!("the output is closed"))?;
        host.edit(0, file.text.into());
        let memory = self.limits.memory.map_or(job.settings.search_memory, |_| self.limits.options().memory);
        let threads = (self.limits.threads() / self.workers).max(1);
        let settled =
            host.check(petri_ide::Limits { time: self.time(index, job), memory: memory / self.workers, threads });
        let snapshot = host.snapshot();
        // The messages are made here, on the worker.
        snapshot.findings();
        Ok(Checked { name: file.name, snapshot, settled })
    }

    /// Without `--timeout` each file has the time that an editor gives it. With it, an even share of what is left.
    fn time(&self, index: usize, job: &Job) -> Duration {
        let rounds = u32::try_from((self.jobs.len() - index).div_ceil(self.workers)).unwrap_or(u32::MAX);
        match self.limits.timeout {
            _ if interrupted() => Duration::ZERO,
            Some(_) => self.limits.deadline().saturating_duration_since(Instant::now()) / rounds,
            None => job.settings.search_time,
        }
    }
}
