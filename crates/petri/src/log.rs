//! The log. Errors go to standard error, which an editor keeps as the server's output. A log file gets each step too.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

use crate::output;

/// A file that cannot be opened gets a warning, as the server is of use without its log.
pub(crate) fn start(path: Option<&Path>) {
    // The libraries below petri may log a user's text.
    let from_petri = |level| Targets::new().with_target("petri", level);
    let errors = fmt::layer().without_time().with_target(false).with_writer(io::stderr);
    let mut steps = None;
    if let Some(path) = path {
        match open(path) {
            Ok(file) => steps = Some(fmt::layer().with_thread_names(true).with_writer(Arc::new(file))),
            Err(error) => output::warn(&format!("cannot write the log {}: {error}", path.display())),
        }
    }
    let steps = steps.map(|layer| layer.with_filter(from_petri(LevelFilter::DEBUG)));
    _ = tracing_subscriber::registry().with(errors.with_filter(from_petri(LevelFilter::ERROR))).with(steps).try_init();

    tracing::info!(version = env!("CARGO_PKG_VERSION"), os = std::env::consts::OS, "petri starts");
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // A warning reaches the file alone, and standard error gets the panic below.
        tracing::warn!("{panic}");
        print_panic(panic);
    }));
}

/// It appends, so that a server that is started again does not wipe out why the last one ended.
fn open(path: &Path) -> io::Result<File> {
    File::options().append(true).create(true).open(path)
}
