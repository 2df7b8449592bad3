//! A language client that drives `petri lsp`. The tests and the benchmark share it.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

/// Far longer than anything takes, so that a busy machine fails no test.
const TIMEOUT: Duration = Duration::from_secs(40);

/// Tina text that keeps a search busy to its limit: two counters with zero tests that follow the Collatz sequence of
/// every number in turn. Whether it is live is an open problem.
pub(crate) const ENDLESS_SEARCH: &str = "\
pl choose (1)
tr more choose -> choose x
tr start choose x -> halve x
tr pair halve x*2 -> halve y
tr even halve x?-1 -> copy
tr odd halve x x?-2 y -> triple x*10
tr done halve x x?-2 y?-1 -> choose
tr move copy y -> copy x
tr moved copy y?-1 -> halve
tr grow triple y -> triple x*6
tr grown triple y?-1 -> halve
";

pub(crate) struct Client {
    pub(crate) server: Child,
    pub(crate) stdin: Option<ChildStdin>,
    /// What the server offers.
    pub(crate) capabilities: Value,
    /// The answer to `workspace/configuration`.
    pub(crate) settings: Value,
    /// The messages that nobody has waited for yet. Requests among them have been answered.
    pub(crate) unread: Vec<Value>,
    inbox: Receiver<Value>,
    versions: HashMap<String, u64>,
    last_id: u64,
}

impl Client {
    /// Starts a server, and initialises it with `params`.
    pub(crate) fn start(binary: &Path, params: Value) -> Result<Client> {
        let mut client = Client::spawn(&mut Command::new(binary))?;
        client.initialize(params)?;
        Ok(client)
    }

    pub(crate) fn spawn(petri: &mut Command) -> Result<Client> {
        Client::spawn_with(petri, &[])
    }

    pub(crate) fn spawn_with(petri: &mut Command, flags: &[&OsStr]) -> Result<Client> {
        let mut server =
            petri.args(["lsp", "--stdio"]).args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut stdout = BufReader::new(server.stdout.take().context("no output")?);
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            while let Some(message) = read(&mut stdout) {
                if sender.send(message).is_err() {
                    break;
                }
            }
        });
        Ok(Client {
            stdin: server.stdin.take(),
            server,
            capabilities: Value::Null,
            settings: Value::Null,
            unread: Vec::new(),
            inbox,
            versions: HashMap::new(),
            last_id: 0,
        })
    }

    pub(crate) fn initialize(&mut self, params: Value) -> Result<()> {
        self.capabilities = self.request("initialize", params)?["capabilities"].take();
        self.notify("initialized", json!({}))
    }

    pub(crate) fn send_bytes(&mut self, body: &[u8]) -> Result<()> {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        Ok(self.stdin.as_mut().context("the input is closed")?.write_all(&frame)?)
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = json!("2.0");
        self.send_bytes(message.to_string().as_bytes())
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(json!({"method": method, "params": params}))
    }

    /// Sends a request without waiting, and gives its id.
    pub(crate) fn post(&mut self, method: &str, params: Value) -> Result<u64> {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}))?;
        Ok(self.last_id)
    }

    pub(crate) fn response(&mut self, id: u64) -> Result<Value> {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        let id = self.post(method, params)?;
        let mut response = self.response(id)?;
        if let Some(error) = response.get("error") {
            bail!("{method}: {error}");
        }
        Ok(response["result"].take())
    }

    /// Requests `textDocument/{method}` for a document.
    pub(crate) fn ask(&mut self, uri: &str, method: &str, mut params: Value) -> Result<Value> {
        params["textDocument"] = json!({"uri": uri});
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Takes the first message that `accept` takes, whether it has come already or is still to come.
    pub(crate) fn wait(&mut self, accept: impl Fn(&Value) -> bool) -> Result<Value> {
        if let Some(index) = self.unread.iter().position(&accept) {
            return Ok(self.unread.remove(index));
        }
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let message = self.inbox.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let message =
                message.with_context(|| format!("no such message came; the last was {:?}", self.unread.last()))?;
            if let (Some(method), Some(id)) = (message["method"].as_str(), message.get("id")) {
                let result = match method {
                    "workspace/configuration" => json!([self.settings]),
                    "workspace/applyEdit" => json!({"applied": true}),
                    "window/showMessageRequest" => message["params"]["actions"][0].clone(),
                    _ => Value::Null,
                };
                self.send(json!({"id": id, "result": result}))?;
            }
            if accept(&message) {
                return Ok(message);
            }
            self.unread.push(message);
        }
    }

    /// Waits for a message of this method, and gives its parameters.
    pub(crate) fn receive(&mut self, method: &str) -> Result<Value> {
        Ok(self.wait(|message| message["method"] == method)?["params"].take())
    }

    pub(crate) fn open(&mut self, uri: &str, language: &str, text: &str) -> Result<()> {
        let document = json!({"uri": uri, "languageId": language, "version": self.next_version(uri), "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}))
    }

    /// Replaces `range`, or the whole text if that is null.
    pub(crate) fn change(&mut self, uri: &str, range: Value, text: &str) -> Result<()> {
        let document = json!({"uri": uri, "version": self.next_version(uri)});
        let changes = json!([{"range": range, "text": text}]);
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}))
    }

    pub(crate) fn close(&mut self, uri: &str) -> Result<()> {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}))
    }

    /// Waits until diagnostics that `accept` takes are pushed for the newest version.
    pub(crate) fn diagnostics(&mut self, uri: &str, accept: impl Fn(&[Value]) -> bool) -> Result<Vec<Value>> {
        let version = self.versions[uri];
        let mut message = self.wait(|message| {
            let params = &message["params"];
            let diagnostics = params["diagnostics"].as_array();
            params["uri"] == uri && params["version"] == version && diagnostics.is_some_and(|all| accept(all))
        })?;
        Ok(serde_json::from_value(message["params"]["diagnostics"].take())?)
    }

    fn next_version(&mut self, uri: &str) -> u64 {
        *self.versions.entry(uri.to_owned()).and_modify(|version| *version += 1).or_insert(1)
    }

    /// A figure of the server's memory in MB, such as `VmRSS` or `VmHWM`. Only Linux tells it.
    pub(crate) fn memory(&self, figure: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        let line = status.lines().find(|line| line.starts_with(figure))?;
        Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? * 1024.0 / 1e6)
    }

    /// The CPU time that the server has used, in steps of 10 ms. Only Linux tells it.
    pub(crate) fn cpu_time(&self) -> Option<Duration> {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.server.id())).ok()?;
        let user_and_system = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
        Some(Duration::from_millis(10 * user_and_system.map(|ticks| ticks.parse::<u64>().ok()).sum::<Option<u64>>()?))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub(crate) fn position(line: usize, character: usize) -> Value {
    json!({"line": line, "character": character})
}

pub(crate) fn range(start: Value, end: Value) -> Value {
    json!({"start": start, "end": end})
}

fn read(stdout: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    stdout.read_line(&mut header).ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length:")?.trim().parse().ok()?];
    stdout.read_line(&mut header).ok()?;
    stdout.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
