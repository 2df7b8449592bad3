//! Carries messages between the streams and tower-lsp's service.
//!
//! tower-lsp's own loop ends at the first malformed message or panic, and waits for more input after `exit`.
//! This one outlives the first two, and starts each handler before it reads on. So whatever a handler does
//! before its first `await` happens in the order of the messages.

mod frames;
mod message;
mod spellings;

use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use tokio::runtime::Handle;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LspService};
use tower_service::Service;

use self::message::Incoming;
use self::spellings::Spellings;
use crate::ending::Ending;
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
    let spellings = Arc::<Spellings>::default();
    let (broken, for_writer) = (end.clone(), spellings.clone());
    thread::Builder::new().name("writer".into()).spawn(move || {
        if write_all(outgoing, output, &for_writer).is_err() {
            let _ = broken.send(Ending::Abrupt);
        }
    })?;

    let (mut requests, mut responses) = socket.split();
    let to_client = outbox.clone();
    runtime.spawn(async move {
        while let Some(request) = requests.next().await {
            let (method, id, params) = request.into_parts();
            let _ = to_client.send(Outgoing::Request(message::request(method, id, params)));
        }
    });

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
                    spellings.note(&request);
                    dispatch(&mut service, request, &outbox);
                }
                // tower-lsp panics if nobody waits for the response any more.
                Incoming::Response(response) => {
                    let _ = catch_unwind(AssertUnwindSafe(|| runtime.block_on(responses.send(response))));
                }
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

/// Runs the handler up to its first wait on this thread, and leaves the rest to the runtime.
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

fn write_all(outgoing: mpsc::Receiver<Outgoing>, mut output: impl Write, spellings: &Spellings) -> io::Result<()> {
    for message in outgoing {
        match message {
            Outgoing::Request(request) => frames::write(&mut output, &spellings.encode(&request)?)?,
            Outgoing::Response(response) => frames::write(&mut output, &spellings.encode(&response)?)?,
            Outgoing::Flush(done) => drop(done),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::lanes::Lane;

    async fn panics_at_once(_: &Server) -> Result<(), Error> {
        panic!("in a handler")
    }

    async fn panics_at_work(server: &Server) -> Result<(), Error> {
        server.session.lanes.run(Lane::Quick, || panic!("in a feature")).await
    }

    #[test]
    fn a_panic_fails_only_its_request() {
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_time().build().unwrap();
        let (end, _ended) = mpsc::channel();
        let service = Server::service(petri_driver::Driver::start().unwrap(), end.clone());
        let (service, socket) =
            service.custom_method("now", panics_at_once).custom_method("later", panics_at_work).finish();
        let ((input, mut to_server), (from_server, output)) = (io::pipe().unwrap(), io::pipe().unwrap());
        start(service, socket, io::BufReader::new(input), output, runtime.handle(), end).unwrap();

        let mut from_server = io::BufReader::new(from_server);
        let mut ids = 0..;
        let mut error_code = |method: &str, params: Value| {
            let request = json!({"jsonrpc": "2.0", "id": ids.next(), "method": method, "params": params});
            frames::write(&mut to_server, request.to_string().as_bytes()).unwrap();
            let response: Value = serde_json::from_slice(&frames::read(&mut from_server).unwrap().unwrap()).unwrap();
            response["error"]["code"].as_i64()
        };
        assert_eq!(error_code("initialize", json!({"capabilities": {}})), None);
        for method in ["now", "later"].repeat(5) {
            assert_eq!(error_code(method, Value::Null), Some(-32603));
        }
        assert_eq!(error_code("workspace/symbol", json!({"query": ""})), None);
    }
}
