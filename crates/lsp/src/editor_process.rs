//! Ends the server when its editor dies while another process keeps the pipes open.

use std::sync::mpsc::Sender;
use std::time::Duration;

use crate::ending::Ending;

const INTERVAL: Duration = Duration::from_secs(2);

pub(crate) fn watch(editor: u32, end: Sender<Ending>) {
    // An editor outside our container is never to be seen.
    if is_running(editor) {
        tokio::spawn(async move {
            while is_running(editor) {
                tokio::time::sleep(INTERVAL).await;
            }
            let _ = end.send(Ending::Abrupt);
        });
    }
}

#[cfg(unix)]
fn is_running(process: u32) -> bool {
    use nix::{errno::Errno, sys::signal::kill, unistd::Pid};
    // No signal is sent: this only asks whether the process exists.
    i32::try_from(process).is_ok_and(|pid| pid > 0 && kill(Pid::from_raw(pid), None) != Err(Errno::ESRCH))
}

/// Here the end of standard input is the only sign.
#[cfg(not(unix))]
fn is_running(_: u32) -> bool {
    false
}
