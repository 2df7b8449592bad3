//! A net of many instances from many files: how soon an edit of a module shows in it, and what a comment runs again.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::client::{Client, position, range};
use super::{heading, percentile, timed};

/// With the net's own file, these make 50.
const MODULE_FILES: usize = 49;
const INSTANCES: usize = 1000;
const EDITS: usize = 100;
/// Long enough for the analysis of the last edit to be under way.
const PAUSE: Duration = Duration::from_millis(60);
/// Long enough for a job to start, if an edit causes one.
const TIME_TO_START: Duration = Duration::from_millis(300);

/// A worker that takes the lock which all share. `extra` is its last line.
fn module(number: usize, extra: &str) -> String {
    format!(
        "module Worker{number}(lock: place) {{\n    place idle = 1\n    place waiting, working, tired\n    \
         transition ask: idle -> waiting\n    transition enter: waiting + lock -> working\n    \
         transition leave: working -> tired + lock\n    transition rest: tired -> idle\n    {extra}\n}}\n"
    )
}

fn net() -> String {
    let mut text: String = (0..MODULE_FILES).map(|number| format!("use \"worker{number}.petri\"\n")).collect();
    text += "place lock = 1\n";
    text.extend((0..INSTANCES).map(|at| format!("instance w{at} = Worker{}(lock)\n", at % MODULE_FILES)));
    text
}

/// A server with the files of the workspace, of which some are open.
struct Workspace {
    client: Client,
    folder: tempfile::TempDir,
}

impl Workspace {
    /// Opens the net and the first `open_modules` files of modules. With `has_log`, the server writes one.
    fn open(petri: &Path, open_modules: usize, has_log: bool) -> Result<Workspace> {
        let folder = tempfile::tempdir()?;
        let log = folder.path().join("log");
        let flags = if has_log { vec!["--log".as_ref(), log.as_os_str()] } else { Vec::new() };
        let mut client = Client::spawn_with(&mut Command::new(petri), &flags)?;
        client.initialize(json!({"capabilities": {}}))?;
        let mut workspace = Workspace { client, folder };
        for number in 0..MODULE_FILES {
            let (name, text) = (format!("worker{number}.petri"), module(number, ""));
            fs::write(workspace.path(&name), &text)?;
            if number < open_modules {
                workspace.client.open(&workspace.uri(&name), "petri", &text)?;
            }
        }
        fs::write(workspace.path("net.petri"), net())?;
        workspace.client.open(&workspace.uri("net.petri"), "petri", &net())?;
        ensure!(workspace.client.diagnostics(&workspace.uri("net.petri"), |_| true)?.is_empty(), "the net has a fault");
        Ok(workspace)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display())
    }

    /// A pull of the diagnostics is answered when the analysis has ended.
    fn settle(&mut self) -> Result<()> {
        sleep(TIME_TO_START);
        self.client.ask(&self.uri("net.petri"), "diagnostic", json!({}))?;
        Ok(())
    }
}

pub(super) fn measure(petri: &Path) -> Result<()> {
    heading(&["Open files", "Edits", "Edit of a module to the net's warning, p50", "p95"]);
    for open_modules in [1, MODULE_FILES] {
        let samples = edits(&mut Workspace::open(petri, open_modules, false)?)?;
        let [p50, p95] = [50, 95].map(|percent| percentile(samples.clone(), percent));
        println!("| {} | {} | {p50} | {p95} |", open_modules + 1, samples.len());
    }
    println!();
    heading(&["Edit", "Files lowered", "Unfoldings", "Facts", "Searches"]);
    let mut workspace = Workspace::open(petri, MODULE_FILES, true)?;
    for (title, file, line, text) in [
        ("A comment in a module", "worker0.petri", 1, "    # A comment.\n"),
        ("A comment in the net", "net.petri", MODULE_FILES, "# A comment.\n"),
        ("A place in a module, to compare", "worker0.petri", 1, "    place spare\n"),
    ] {
        workspace.settle()?;
        let before = fs::read_to_string(workspace.path("log"))?.len();
        workspace.client.change(&workspace.uri(file), range(position(line, 0), position(line, 0)), text)?;
        workspace.settle()?;
        println!("| {title} | {} |", work_done(&fs::read_to_string(workspace.path("log"))?[before..]));
    }
    Ok(())
}

/// Each edit gives the module a transition that needs a new, empty place, so no stored answer fits.
fn edits(workspace: &mut Workspace) -> Result<Vec<f64>> {
    let (net, module_file, mut samples) = (workspace.uri("net.petri"), workspace.uri("worker0.petri"), Vec::new());
    for edit in 0..EDITS {
        let text = module(0, &format!("place key{edit} transition unlock: idle + key{edit} -> idle"));
        let warns =
            |it: &Value| it["code"] == "unmarked-siphon" && it["message"].to_string().contains(&format!("key{edit}`"));
        sleep(PAUSE);
        workspace.client.unread.clear();
        samples.push(timed(|| {
            workspace.client.change(&module_file, Value::Null, &text)?;
            workspace.client.diagnostics(&net, |all| all.iter().any(warns))
        })?);
    }
    Ok(samples)
}

/// The cells of a row, from the lines of the server's log.
fn work_done(log: &str) -> String {
    let runs =
        |query: &str| log.lines().filter(|line| line.contains(&format!("query=\"{query}\""))).collect::<Vec<_>>();
    let lowered: BTreeSet<_> = runs("lowering").into_iter().filter_map(|line| line.split("input=").nth(1)).collect();
    let searches = log.lines().filter(|line| line.contains("a job starts") && line.contains("kind=Search")).count();
    format!(
        "{} | {} | {} | {searches}",
        lowered.len(),
        runs("unfolding").len(),
        runs("facts").len() + runs("structure").len()
    )
}
