//! Checks files in parallel, shares the limits among them, and hands on the results in order.
//!
//! The calling thread watches the limits. Past one it cancels the analyses, and if that is not enough it stops waiting
//! for them. Every file then still gets a result: its findings so far with the open questions unknown, or an error.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use petri::steps::Check;
use petri_analysis::behaviour::{Reason, Scrutiny};

use super::Checked;
use super::settings::FileToCheck;
use crate::constants::Constants;
use crate::input::InputFile;
use crate::limits::{LimitFlags, Margin, interrupted};
use crate::watchdog::{POLL_INTERVAL, Resource};

/// The stack that a main thread usually has. Reading and analysing recurse, and a new thread's default is smaller.
const STACK_SIZE: usize = 8 << 20;

enum WorkerEvent {
    /// The file with this index has been read, and is being searched.
    Read(usize, ActiveCheck),
    Done(usize, anyhow::Result<Checked>),
}

struct ActiveCheck {
    name: String,
    check: Arc<Check>,
}

struct WorkerPool {
    files: Vec<FileToCheck>,
    next: AtomicUsize,
    workers: usize,
    limits: LimitFlags,
    constants: Constants,
    scrutiny: Scrutiny,
}

pub(super) fn run(
    files: Vec<FileToCheck>,
    limits: &LimitFlags,
    constants: Constants,
    scrutiny: Scrutiny,
    mut take: impl FnMut(anyhow::Result<Checked>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let workers = limits.threads().min(files.len());
    let pool =
        Arc::new(WorkerPool { files, next: AtomicUsize::new(0), workers, limits: limits.clone(), constants, scrutiny });
    let (sender, events) = mpsc::channel();
    // Not scoped: a read that hangs must not keep the command past its time limit.
    for (pool, sender) in std::iter::repeat_n((pool.clone(), sender), workers) {
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || pool.work(&sender))?;
    }
    let (mut running, mut done, mut given_up) = (BTreeMap::new(), BTreeMap::new(), None);
    for (index, file) in pool.files.iter().enumerate() {
        let result = loop {
            if let Some(result) = done.remove(&index) {
                break result;
            }
            match events.recv_timeout(if given_up.is_some() { Duration::ZERO } else { POLL_INTERVAL }) {
                Ok(WorkerEvent::Read(index, active)) => {
                    running.insert(index, active);
                }
                Ok(WorkerEvent::Done(index, result)) => {
                    running.remove(&index);
                    done.insert(index, result);
                }
                Err(RecvTimeoutError::Timeout) if given_up.is_none() => {}
                Err(_) => break unfinished(file, running.remove(&index), given_up),
            }
            if given_up.is_none() {
                given_up = pool.enforce_limits(&running);
            }
        };
        take(result)?;
    }
    Ok(())
}

/// The result of a file that is no longer waited for, because of `limit` or because its worker has failed.
fn unfinished(file: &FileToCheck, running: Option<ActiveCheck>, limit: Option<Resource>) -> anyhow::Result<Checked> {
    match (running, limit) {
        (Some(ActiveCheck { name, check }), Some(limit)) => Ok(Checked::new(name, &check.give_up(limit.reason()))),
        (None, Some(limit)) => Err(anyhow!("{limit} before {} was read", file.path.display())),
        (_, None) => Err(anyhow!("{} was not checked", file.path.display())),
    }
}

impl WorkerPool {
    /// Gives the limit that is so far exceeded that no file is waited for any more.
    fn enforce_limits(&self, running: &BTreeMap<usize, ActiveCheck>) -> Option<Resource> {
        let reason = match self.limits.watchdog(Margin::TO_CANCEL).exceeded() {
            _ if interrupted() => Reason::Cancelled,
            Some(limit) => limit.reason(),
            None => return None,
        };
        for active in running.values() {
            active.check.cancel(reason);
        }
        let limit = self.limits.watchdog(Margin::TO_GIVE_UP).exceeded()?;
        self.next.store(self.files.len(), Ordering::Relaxed);
        Some(limit)
    }

    fn work(&self, events: &Sender<WorkerEvent>) {
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(file) = self.files.get(index) else { return };
            if events.send(WorkerEvent::Done(index, self.check(index, file, events))).is_err() {
                return;
            }
        }
    }

    fn check(&self, index: usize, file: &FileToCheck, events: &Sender<WorkerEvent>) -> anyhow::Result<Checked> {
        let net = InputFile::read(&file.path)?.into_net(file.settings.clone(), &self.constants);
        let (name, check) = (net.name().to_owned(), Arc::new(Check::new(&net, self.scrutiny.clone())));
        let running = ActiveCheck { name: name.clone(), check: check.clone() };
        events.send(WorkerEvent::Read(index, running)).map_err(|_| anyhow!("the output is closed"))?;
        if interrupted() {
            check.cancel(Reason::Cancelled);
        }
        let limits = petri::Limits::default()
            .time(self.time(index, file))
            .memory(self.limits.spare_memory().unwrap_or(file.settings.search_memory) / self.workers)
            .threads(self.limits.threads() / self.workers);
        Ok(Checked::new(name, &check.run(&limits)))
    }

    /// Without `--timeout` each file has the time that an editor gives it. With it, an even share of what is left.
    fn time(&self, index: usize, file: &FileToCheck) -> Duration {
        let rounds = u32::try_from((self.files.len() - index).div_ceil(self.workers)).unwrap_or(u32::MAX);
        match self.limits.timeout {
            _ if interrupted() => Duration::ZERO,
            Some(_) => self.limits.deadline().saturating_duration_since(Instant::now()) / rounds,
            None => file.settings.search_time,
        }
    }
}
