//! The time, memory and threads that a command may use, and Ctrl-C.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::bail;
use petri_analysis::Budget;
use petri_analysis::behaviour::Options;

use crate::input::Input;

const DEFAULT_TIME: Duration = Duration::from_secs(10);
const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
/// Reading may take this long under any limit, so that a small net always gets its report.
const TIME_TO_READ: Duration = Duration::from_millis(250);

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// The first Ctrl-C ends the analysis, and the command prints what is decided. The second ends the process.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::<AtomicBool>::default();
    let seen = flag.clone();
    // Without a handler Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if seen.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    flag
});

pub(crate) fn start_clock() {
    LazyLock::force(&START);
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub(crate) struct Limits {
    /// Wall time, reading included; the rest stays unknown [default: 10; for check, search.time a file]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Memory for searches [default: 1024]
    #[arg(long, value_name = "MIB")]
    pub(crate) memory: Option<NonZeroUsize>,
    /// Threads for searches [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
}

impl Limits {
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
            memory: self.memory.map_or(defaults.memory, |mib| mib.get().saturating_mul(1 << 20)),
            threads: self.threads(),
            cancelled: INTERRUPTED.clone(),
            ..defaults
        }
    }

    /// For an analysis that ends at the deadline or at Ctrl-C.
    pub(crate) fn budget(&self) -> Budget<'static> {
        Budget::unlimited().until(self.deadline()).watching(&interrupted)
    }

    /// [`Input::read`], which gives up at the deadline if the user set one.
    pub(crate) fn read(&self, path: &Path) -> anyhow::Result<Input> {
        if self.timeout.is_none() {
            return Input::read(path);
        }
        let (sender, receiver) = mpsc::channel();
        let owned = path.to_owned();
        thread::Builder::new().stack_size(8 << 20).spawn(move || sender.send(Input::read(&owned)).is_ok())?;
        match receiver.recv_timeout(self.deadline().saturating_duration_since(Instant::now()).max(TIME_TO_READ)) {
            Ok(input) => input,
            Err(mpsc::RecvTimeoutError::Timeout) => {
                bail!("the time limit was reached while reading {}", path.display())
            }
            Err(mpsc::RecvTimeoutError::Disconnected) => bail!("cannot read {}", path.display()),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(YEAR)),
        _ => Err("expected a number of seconds, such as 2 or 0.5"),
    }
}
