//! Carries messages between the streams and tower-lsp's service.
//!
//! tower-lsp's own loop ends at the first malformed message or panic, and waits for more input after `exit`.
//! This one outlives the first two, and starts each handler before it reads on. So whatever a handler does
//! before its first `await` happens in the order of the messages.

mod frames;
mod message;

use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use tokio::runtime::Handle;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LspService};
use tower_service::Service;

use self::message::Incoming;
use crate::Ending;
use crate::server::Server;

/// How long the last answers may take to leave, if the editor no longer reads.
const TIME_TO_FLUSH: Duration = Duration::from_millis(500);

enum Outgoing {
    Request(Request),
    Response(Response),
    /// Everything before this has been written once the sender is dropped.
    Flush(mpsc::Sender<()>),
}

/// Starts a reader and a writer, either of which may report the end.
pub(crate) fn start(
    mut service: LspService<Server>,
    socket: ClientSocket,
    mut input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
    runtime: &Handle,
    end: mpsc::Sender<Ending>,
) -> io::Result<()> {
    let (outbox, outgoing) = mpsc::channel();
    let broken = end.clone();
    thread::Builder::new().name("writer".into()).spawn(move || {
        if write_all(outgoing, output).is_err() {
            let _ = broken.send(Ending::Abrupt);
        }
    })?;

    let (requests, mut responses) = socket.split();
    let to_client = outbox.clone();
    runtime.spawn(requests.for_each(move |request| {
        let (method, id, params) = request.into_parts();
        let _ = to_client.send(Outgoing::Request(message::request(method, id, params)));
        std::future::ready(())
    }));

    let runtime = runtime.clone();
    thread::Builder::new().name("reader".into()).spawn(move || {
        let _context = runtime.enter();
        let mut ending = Ending::Abrupt;
        while let Ok(Some(body)) = frames::read(&mut input) {
            match message::parse(&body) {
                Incoming::Request(request) if request.method() == "exit" => break,
                Incoming::Request(request) => {
                    if request.method() == "shutdown" {
                        ending = Ending::Orderly;
                    }
                    dispatch(&mut service, request, &outbox);
                }
                // tower-lsp panics if nobody waits for the response any more.
                Incoming::Response(it) => _ = catch_unwind(AssertUnwindSafe(|| runtime.block_on(responses.send(it)))),
                Incoming::Invalid(refusal) => _ = outbox.send(Outgoing::Response(refusal)),
                Incoming::Ignored => {}
            }
        }
        let (done, flushed) = mpsc::channel();
        let _ = outbox.send(Outgoing::Flush(done));
        let _ = flushed.recv_timeout(TIME_TO_FLUSH);
        let _ = end.send(ending);
    })?;
    Ok(())
}

fn dispatch(service: &mut LspService<Server>, request: Request, outbox: &mpsc::Sender<Outgoing>) {
    let (id, outbox) = (request.id().cloned(), outbox.clone());
    // The service is ready for every message, because `initialize` never waits.
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    let mut task = Box::pin(async move {
        let response = match handler.await {
            Ok(Ok(Some(response))) => Some(response),
            Ok(_) => id.map(|id: Id| Response::from_error(id, Error::method_not_found())),
            Err(_) => id.map(|id| Response::from_error(id, Error::internal_error())),
        };
        if let Some(response) = response {
            let _ = outbox.send(Outgoing::Response(response));
        }
    });
    if task.as_mut().now_or_never().is_none() {
        tokio::spawn(task);
    }
}

fn write_all(outgoing: mpsc::Receiver<Outgoing>, mut output: impl Write) -> io::Result<()> {
    for message in outgoing {
        match message {
            Outgoing::Request(request) => frames::write(&mut output, &serde_json::to_vec(&request)?)?,
            Outgoing::Response(response) => frames::write(&mut output, &serde_json::to_vec(&response)?)?,
            Outgoing::Flush(done) => drop(done),
        }
    }
    Ok(())
}
