//! The language server. This is the only crate that knows the protocol.

mod capabilities;
mod commands;
mod document;
mod features;
mod lifeline;
mod positions;
mod preview;
mod progress;
mod refresh;
mod scheduler;
mod server;
mod session;
mod settings;
mod transport;
mod view;
mod worker;

use std::io::{self, BufReader};
use std::sync::mpsc;

use tower_lsp::LspService;

use crate::server::Server;

/// Why the server stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor asked for it, with `shutdown`.
    Orderly,
    /// The editor left or died without `shutdown`.
    Abrupt,
}

/// Serves one editor on standard input and output. The process should end when this returns.
pub fn serve_stdio() -> io::Result<Ending> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .thread_stack_size(worker::STACK_SIZE)
        .enable_time()
        .build()?;
    let (end, ended) = mpsc::channel();
    let service = LspService::build(|client| Server::new(client, end.clone()))
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress);
    let (service, socket) = preview::register(service).finish();
    transport::start(service, socket, BufReader::new(io::stdin()), io::stdout(), runtime.handle(), end)?;
    let ending = ended.recv().unwrap_or(Ending::Abrupt);
    runtime.shutdown_background();
    Ok(ending)
}
