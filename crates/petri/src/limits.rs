//! The time, memory and threads that a command may use, and Ctrl-C.
//!
//! Searches and the structural analyses are told what is left, and stop by themselves. A limit that the user has set
//! also holds for all other work, because a [`Watchdog`] enforces it, after a small [`Margin`].

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use petri::Net;
use petri_analysis::behaviour::Options;

use crate::Status;
use crate::constants::Constants;
use crate::input;
use crate::watchdog::{POLL_INTERVAL, Resource, Watchdog, resident_memory};

const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// A longer timeout is cut to this, so that adding it to the clock cannot overflow.
const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
/// A step such as reading may take this long under any limit, so that a small net always gets its report.
const TIME_FOR_A_STEP: Duration = Duration::from_millis(250);
const MIB: usize = 1 << 20;
/// A search gets this much even if the net has taken all. It is less than any margin.
const MIN_SPARE_MEMORY: usize = 4 * MIB;

/// The status with which a shell reports a process that Ctrl-C has ended.
const INTERRUPTED_STATUS: i32 = 130;

static START: LazyLock<Instant> = LazyLock::new(Instant::now);
/// What the program takes before it has a net, which does not count.
static MEMORY_AT_START: LazyLock<usize> = LazyLock::new(resident_memory);

/// The first Ctrl-C ends the analysis, and the command prints what is decided. The second ends the process.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::<AtomicBool>::default();
    let seen = flag.clone();
    // Without a handler Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if seen.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED_STATUS);
        }
    });
    flag
});

pub(crate) fn start_clock() {
    LazyLock::force(&START);
    LazyLock::force(&MEMORY_AT_START);
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// How far past the limits a command may be. Each leaves room to wind up in good order before the next is reached.
#[derive(Clone, Copy)]
pub(crate) struct Margin {
    time: Duration,
    memory: usize,
}

impl Margin {
    /// Then running work is asked to stop.
    pub(crate) const TO_CANCEL: Margin = Margin { time: Duration::from_millis(100), memory: 16 * MIB };
    /// Then it is no longer waited for, and the command prints what it has.
    pub(crate) const TO_GIVE_UP: Margin = Margin { time: Duration::from_millis(750), memory: 24 * MIB };
    /// Then the process ends with an error.
    const TO_EXIT: Margin = Margin { time: Duration::from_millis(1250), memory: 64 * MIB };
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub(crate) struct LimitFlags {
    /// Wall time, reading included; the rest stays unknown [default: 10; for check, search.time a file]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Memory, the net included; the rest stays unknown [default: 1024, for searches alone]
    #[arg(long, value_name = "MIB")]
    pub(crate) memory: Option<NonZeroUsize>,
    /// Threads for searches [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
}

impl LimitFlags {
    pub(crate) fn deadline(&self) -> Instant {
        *START + self.timeout.unwrap_or(DEFAULT_TIME).min(YEAR)
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    /// For a search that ends at the deadline or at Ctrl-C.
    pub(crate) fn options(&self) -> Options {
        let defaults = Options::within(Duration::ZERO);
        Options {
            deadline: self.deadline(),
            memory: self.spare_memory().unwrap_or(defaults.memory),
            threads: self.threads(),
            cancelled: INTERRUPTED.clone(),
            ..defaults
        }
    }

    /// What `--memory` leaves at this moment, in bytes.
    pub(crate) fn spare_memory(&self) -> Option<usize> {
        let allowed = self.memory?.get().saturating_mul(MIB);
        let used = resident_memory().saturating_sub(*MEMORY_AT_START);
        Some(allowed.saturating_sub(used).max(allowed.min(MIN_SPARE_MEMORY)))
    }

    /// Tells when to stop making a list: at Ctrl-C, or once it has taken a third of the memory that is spare now. The
    /// rest is for its text. It is cheap enough for a budget to poll.
    pub(crate) fn stop_signal(&self) -> impl Fn() -> bool + use<> {
        let most = self.spare_memory().map(|spare| resident_memory().saturating_add(spare / 3));
        let next_look = Cell::new(Instant::now());
        move || {
            if let Some(most) = most
                && Instant::now() >= next_look.get()
            {
                if resident_memory() > most {
                    return true;
                }
                next_look.set(Instant::now() + POLL_INTERVAL);
            }
            interrupted()
        }
    }

    /// For the limits that the user has set.
    pub(crate) fn watchdog(&self, margin: Margin) -> Watchdog {
        let most = |mib: NonZeroUsize| mib.get().saturating_mul(MIB).saturating_add(*MEMORY_AT_START + margin.memory);
        let deadline = if self.timeout.is_some() { Some(self.deadline() + margin.time) } else { None };
        Watchdog { deadline, memory: self.memory.map(most) }
    }

    /// Runs a whole command, whatever it does.
    pub(crate) fn enforce<T>(&self, command: impl FnOnce() -> T) -> T {
        self.watchdog(Margin::TO_EXIT).watch(command, |limit| Err(anyhow!("{limit} before the command was done")))
    }

    /// Runs a step without which the command has nothing to print. At a limit, the command fails while `doing` it.
    pub(crate) fn require<T>(&self, doing: &str, step: impl FnOnce() -> T) -> T {
        let mut watchdog = self.watchdog(Margin::TO_CANCEL);
        watchdog.deadline = watchdog.deadline.map(|deadline| deadline.max(Instant::now() + TIME_FOR_A_STEP));
        watchdog.watch(step, |limit| Err(anyhow!("{limit} while {doing}")))
    }

    /// Runs work that should keep to the limits by itself. If it does not, the command ends with `give_up`.
    pub(crate) fn attempt<T>(
        &self,
        work: impl FnOnce() -> T,
        give_up: impl FnOnce(Resource) -> anyhow::Result<Status> + Send,
    ) -> T {
        self.watchdog(Margin::TO_GIVE_UP).watch(work, |limit| {
            // The work runs on beside `give_up`, and should take no more memory.
            INTERRUPTED.store(true, Ordering::Relaxed);
            give_up(limit)
        })
    }

    /// [`input::read`], within the limits.
    pub(crate) fn read(&self, path: &Path) -> anyhow::Result<Net> {
        self.read_with(path, &Constants::default())
    }

    pub(crate) fn read_with(&self, path: &Path, constants: &Constants) -> anyhow::Result<Net> {
        self.require(&format!("reading {}", path.display()), || input::read(path, constants))
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(YEAR)),
        _ => Err("expected a number of seconds, such as 2 or 0.5"),
    }
}
