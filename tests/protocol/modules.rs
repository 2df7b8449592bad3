//! Files that use each other.

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::client::range;

const PUMP: &str = "\
# Fills a tank.
module Pump(power: place) {
    place tank
    transition fill: power -> power + tank
    transition drain: tank -> ()
}
";
const HOUSE: &str =
    "use \"parts/pump.petri\"\nplace power = 1\ninstance well = Pump(power)\nassert reachable well.tank == 1\n";

/// `house.petri` and `farm/barn.petri` both use `parts/pump.petri`. Only the house is open.
struct Workspace {
    folder: TempDir,
    client: Client,
}

impl Workspace {
    fn open(capabilities: Value) -> Result<Workspace> {
        let folder = TempDir::new()?;
        let barn = HOUSE.replace("parts/", "../parts/");
        for (name, text) in
            [("parts/pump.petri", PUMP), ("house.petri", HOUSE), ("farm/barn.petri", &barn), ("parts/notes.txt", "")]
        {
            fs::create_dir_all(folder.path().join(name).parent().unwrap())?;
            fs::write(folder.path().join(name), text)?;
        }
        let root = format!("file://{}", folder.path().canonicalize()?.display());
        let client = Client::start(crate::binary(), json!({"capabilities": capabilities, "rootUri": root}))?;
        let mut workspace = Workspace { folder, client };
        workspace.client.open(&workspace.uri("house.petri"), "petri", HOUSE)?;
        Ok(workspace)
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path().canonicalize().unwrap().join(name).display())
    }

    fn ask(&mut self, name: &str, method: &str, params: Value) -> Result<Value> {
        self.client.ask(&self.uri(name), method, params)
    }

    /// The next diagnostics of the house that `accept` takes.
    fn wait(&mut self, accept: impl Fn(&[Value]) -> bool) -> Result<Vec<Value>> {
        let found = self.client.diagnostics(&self.uri("house.petri"), accept)?;
        self.client.unread.clear();
        Ok(found)
    }
}

#[test]
fn a_net_follows_its_module_in_the_editor_and_on_disk() -> Result<()> {
    let mut workspace = Workspace::open(json!({}))?;
    let (pump, bounded) = (workspace.uri("parts/pump.petri"), PUMP.replace("place tank", "place tank capacity 1"));
    let cause = |all: &[Value]| all.first().map_or(Value::Null, |it| it["relatedInformation"][0]["location"].clone());
    let is_bounded = |all: &[Value]| !has("unbounded-place")(all);
    let found = workspace.wait(has("unbounded-place"))?;
    assert_eq!((&found[0]["range"]["start"], &cause(&found)["uri"]), (&at(HOUSE, "well"), &json!(pump)));

    workspace.client.open(&pump, "petri", &format!("# A comment moves the cause.\n{PUMP}"))?;
    workspace.wait(|all| cause(all)["range"]["start"]["line"] == 3)?;
    workspace.client.change(&pump, Value::Null, &bounded)?;
    workspace.wait(is_bounded)?;
    workspace.client.close(&pump)?;
    workspace.wait(has("unbounded-place"))?;

    // This editor reports no changes on disk.
    fs::write(workspace.folder.path().join("parts/pump.petri"), bounded)?;
    workspace.wait(is_bounded)?;
    fs::remove_file(workspace.folder.path().join("parts/pump.petri"))?;
    workspace.client.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": pump, "type": 3}]}))?;
    let hover = workspace.ask("house.petri", "hover", json!({"position": at(HOUSE, "Pump")}))?;
    assert_eq!((hover, workspace.wait(has("syntax"))?.len()), (Value::Null, 1));
    Ok(())
}

#[test]
fn an_editor_that_pulls_is_told_to_ask_again() -> Result<()> {
    let pulls = json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}});
    let mut workspace = Workspace::open(pulls)?;
    workspace.wait(has("unbounded-place"))?;
    workspace.ask("house.petri", "diagnostic", json!({}))?;
    workspace.client.open(&workspace.uri("parts/pump.petri"), "petri", &PUMP.replace("tank -> ()", "lost -> ()"))?;
    workspace.client.receive("workspace/diagnostic/refresh")?;
    assert_eq!(each(&workspace.ask("house.petri", "diagnostic", json!({}))?["items"], "/code"), ["syntax"]);
    Ok(())
}

#[test]
fn definition_references_and_rename_reach_files_that_are_not_open() -> Result<()> {
    let mut workspace = Workspace::open(json!({}))?;
    let [house, barn, pump] = ["house.petri", "farm/barn.petri", "parts/pump.petri"].map(|name| workspace.uri(name));
    let here =
        |text, word| json!({"position": at(text, word), "newName": "cistern", "context": {"includeDeclaration": true}});
    let definition = workspace.ask("house.petri", "definition", here(HOUSE, "tank"))?;
    assert_eq!((&definition["uri"], &definition["range"]["start"]), (&json!(pump), &at(PUMP, "tank\n ")));
    assert_eq!(workspace.ask("house.petri", "definition", here(HOUSE, "pump.petri"))?["uri"], pump);
    let references = workspace.ask("house.petri", "references", here(HOUSE, "tank"))?;
    assert_eq!(each(&references, "/uri"), [&house, &barn, &pump, &pump, &pump]);

    let from_user = workspace.ask("house.petri", "rename", here(HOUSE, "tank"))?["changes"].take();
    assert_eq!(apply(PUMP, &from_user[&pump]), PUMP.replace(" tank", " cistern").replace("a cistern", "a tank"));
    assert_eq!(
        (apply(HOUSE, &from_user[&house]), &from_user[&barn]),
        (HOUSE.replace("tank", "cistern"), &from_user[&house])
    );
    workspace.client.open(&pump, "petri", PUMP)?;
    assert_eq!(workspace.ask("parts/pump.petri", "rename", here(PUMP, "tank\n "))?["changes"], from_user);
    Ok(())
}

#[test]
fn a_rename_that_would_harm_another_file_is_refused() -> Result<()> {
    let mut workspace = Workspace::open(json!({}))?;
    fs::write(
        workspace.folder.path().join("farm/mill.petri"),
        "use \"../parts/pump.petri\"\nmodule Wheel {}\nplace p\ninstance x = Pump(p)\n",
    )?;
    let refusal = workspace.ask("house.petri", "rename", json!({"position": at(HOUSE, "Pump"), "newName": "Wheel"}));
    assert!(refusal.unwrap_err().to_string().contains("would change what `mill.petri` means"));
    Ok(())
}

#[test]
fn a_variable_that_a_joint_step_of_another_file_shares_keeps_its_name() -> Result<()> {
    let mut workspace = Workspace::open(json!({}))?;
    let parts = "color C = 0..1\nmodule M {\nplace p: C\ntransition give(v: C): p[v] -> ()\ntransition take(v: C): () -> p[v]\n}\n";
    let user = "use \"parts/pump.petri\"\ninstance m = M\ntransition pass = m.give + m.take\n";
    workspace.client.open(&workspace.uri("parts/pump.petri"), "petri", parts)?;
    let rename = json!({"position": at(parts, "v: C"), "newName": "w"});
    workspace.ask("parts/pump.petri", "rename", rename.clone())?;
    fs::write(workspace.folder.path().join("mill.petri"), user)?;
    let refusal = workspace.ask("parts/pump.petri", "rename", rename);
    assert!(refusal.unwrap_err().to_string().contains("would change what `mill.petri` means"));
    Ok(())
}

#[test]
fn paths_are_completed_and_those_of_an_unsaved_buffer_start_at_the_workspace() -> Result<()> {
    let mut workspace = Workspace::open(json!({}))?;
    let text = "use \"\"\nuse \"parts/old.petri\"\n";
    workspace.client.open(URI, "petri", text)?;
    let message = workspace.client.diagnostics(URI, has("syntax"))?[1]["message"].to_string();
    assert!(message.contains("the paths in an unsaved buffer are relative to"), "{message}");
    let mut offered = |position| workspace.client.ask(URI, "completion", json!({"position": position}));
    assert_eq!(each(&offered(position(0, 5))?, "/label"), ["farm/", "house.petri", "parts/"]);
    let within = offered(position(1, 12))?;
    assert_eq!(each(&within, "/label"), ["pump.petri"]);
    assert_eq!(apply(text, &json!([within[0]["textEdit"]])), text.replace("old", "pump"));
    Ok(())
}

#[test]
fn a_fix_edits_the_file_of_the_module_and_refactorings_have_their_kinds() -> Result<()> {
    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}});
    let mut workspace = Workspace::open(json!({"textDocument": {"codeAction": literals}}))?;
    workspace.wait(has("unbounded-place"))?;
    let here = range(at(HOUSE, "well"), at(HOUSE, "well"));
    let mut actions = |only| {
        workspace.ask(
            "house.petri",
            "codeAction",
            json!({"range": here, "context": {"diagnostics": [], "only": [only]}}),
        )
    };
    assert_eq!(each(&actions("refactor.inline")?, "/title"), ["Inline the instance `well`"]);
    let fixes = actions("quickfix")?;
    let fix = fixes.as_array().unwrap().iter().find(|fix| fix["title"].to_string().contains("capacity")).unwrap();
    assert!(apply(PUMP, &fix["edit"]["changes"][workspace.uri("parts/pump.petri")]).contains("tank capacity 1"));
    Ok(())
}
