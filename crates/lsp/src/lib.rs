//! The language server. This is the only crate that knows the protocol, and translating is all that it does.
//!
//! `transport` reads messages, and `server` sends each to its handler. An edit changes the text of a `document`, which
//! is kept as a rope: a tree of pieces that is cheap to edit and to copy. Each open document has a `follower`, a
//! background task that hands the newest text to the [`Driver`], which owns the threads that analyse files. The
//! follower gives the snapshots that come back to the `publisher`, which sends the diagnostics. A request waits for the
//! `view` of its text, and runs one of the `features` or `commands` on that. Imports run in one direction, in that
//! order.
//!
//! The protocol is this crate's API boundary, and `docs/protocol.md` describes it.

mod abilities;
mod capabilities;
mod commands;
mod document;
mod editor;
mod editor_process;
mod ending;
mod error;
mod features;
mod folders;
mod follower;
mod lanes;
mod positions;
mod preview;
mod progress;
mod publisher;
mod refresh;
mod server;
mod session;
mod settings;
mod transport;
mod used_files;
mod view;

use std::io::{self, BufReader};
use std::sync::mpsc;

use petri_driver::{Driver, STACK_SIZE};

pub use crate::ending::Ending;
use crate::server::Server;

/// Serves one editor on standard input and output. The process should end when this returns.
pub fn serve_stdio() -> io::Result<Ending> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .thread_stack_size(STACK_SIZE)
        .enable_time()
        .build()?;
    let (end, ended) = mpsc::channel();
    let (service, socket) = Server::service(Driver::start()?, end.clone()).finish();
    transport::start(service, socket, BufReader::new(io::stdin()), io::stdout(), runtime.handle(), end)?;
    let ending = ended.recv().unwrap_or(Ending::Abrupt);
    tracing::info!(?ending, "the server ends");
    runtime.shutdown_background();
    Ok(ending)
}
