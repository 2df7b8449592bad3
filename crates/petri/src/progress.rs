//! Shows a progress bar on standard error, if that is a terminal.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The bar also first appears after this long. A smaller value is smoother, and makes it flash up for quick work.
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

/// Shows how much of the time is spent. Quick work never sees it, and dropping it clears it.
pub(crate) struct TimeBar {
    bar: ProgressBar,
    ticker: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl TimeBar {
    pub(crate) fn until(deadline: Instant, message: impl Into<String>) -> Self {
        let start = Instant::now();
        let bar = ProgressBar::hidden().with_message(message.into());
        if !std::io::stderr().is_terminal() {
            return TimeBar { bar, ticker: None };
        }
        bar.set_length(deadline.saturating_duration_since(start).as_millis() as u64);
        if let Ok(style) = ProgressStyle::with_template("[{bar:30}] {elapsed} {wide_msg}") {
            bar.set_style(style.progress_chars("=> "));
        }
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let ticker = thread::spawn(move || {
            while stopped.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if shown.is_hidden() {
                    shown.set_draw_target(ProgressDrawTarget::stderr());
                }
                shown.set_position(start.elapsed().as_millis() as u64);
            }
        });
        TimeBar { bar, ticker: Some((stop, ticker)) }
    }

    pub(crate) fn set_message(&self, message: impl Into<String>) {
        self.bar.set_message(message.into());
    }
}

impl Drop for TimeBar {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
            self.bar.finish_and_clear();
        }
    }
}
