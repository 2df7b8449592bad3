//! Diagnostics: pushed, pulled, and streamed behind an edit.

use super::*;
use crate::client::{ENDLESS_SEARCH, range};
use crate::{DEADLOCKING, HEALTHY, LEAKY, LOCKED};

fn is_progress(kind: &str) -> impl Fn(&Value) -> bool {
    move |message| message["method"] == "$/progress" && message["params"]["value"]["kind"] == kind
}

fn searching_for(seconds: f64) -> Result<Client> {
    let capabilities = json!({"window": {"workDoneProgress": true}});
    let params = json!({"capabilities": capabilities, "initializationOptions": {"search": {"time": seconds}}});
    let mut client = Client::start(crate::binary(), params)?;
    client.open(URI, "tina", ENDLESS_SEARCH)?;
    Ok(client)
}

#[test]
fn a_warning_comes_and_goes_with_the_text_and_the_document() -> Result<()> {
    let mut client = editing("tina", LOCKED)?;
    let warning = client.finding("unmarked-siphon")?;
    assert_eq!((&warning["severity"], &warning["relatedInformation"][0]["location"]["uri"]), (&json!(2), &json!(URI)));
    client.change(URI, range(position(3, 0), position(3, 0)), "pl key (1)\n")?;
    assert_eq!(client.diagnostics(URI, |_| true)?, Vec::<Value>::new());
    client.change(URI, Value::Null, LOCKED)?;
    client.finding("unmarked-siphon")?;
    client.close(URI)?;
    client.wait(|message| message["params"] == json!({"uri": URI, "diagnostics": []})).map(drop)
}

#[test]
fn a_finding_that_needs_a_proof_stays_through_edits_that_leave_it_true() -> Result<()> {
    let mut client = editing("tina", "pl a (1)\ntr tick a -> a\ntr leap a*2 -> a\n")?;
    client.finding("dead-transition")?;
    for line in 3..8 {
        client.change(URI, range(position(line, 0), position(line, 0)), &format!("tr tock{line} a -> a\n"))?;
        loop {
            let shown = client.diagnostics(URI, |_| true)?;
            assert_eq!(each(&json!(shown), "/code"), ["dead-transition"]);
            if !shown[0]["message"].to_string().contains("checking again") {
                break;
            }
        }
    }
    client.change(URI, range(position(0, 6), position(0, 7)), "2")?;
    client.diagnostics(URI, lacks("dead-transition")).map(drop)
}

#[test]
fn columns_count_in_the_unit_that_the_editor_chose() -> Result<()> {
    for (encoding, column) in [("utf-16", 20), ("utf-8", 23)] {
        let mut client = editor(json!({"general": {"positionEncodings": [encoding]}}))?;
        assert_eq!(client.capabilities["positionEncoding"], encoding);
        client.open(URI, "tina", "pl tap (1)\r\ntr {é😀} tap -> tap pool\rtr mop pool ->\n")?;
        assert_eq!(client.finding("unbounded-place")?["range"], range(position(1, column), position(1, column + 4)));
        client.change(URI, range(position(1, column), position(1, column + 4)), "")?;
        client.diagnostics(URI, |all| lacks("unbounded-place")(all) && lacks("syntax")(all))?;
    }
    Ok(())
}

#[test]
fn a_warning_that_still_holds_does_not_flicker() -> Result<()> {
    let mut client = editing("petri", DEADLOCKING)?;
    client.finding("deadlock")?;
    for edit in ["# a comment\n", "place spare = 1\n", "transition idle: 2*ann -> 2*ann\n"] {
        client.settled(URI)?;
        client.change(URI, range(position(0, 0), position(0, 0)), edit)?;
        assert!(has("deadlock")(&client.diagnostics(URI, |_| true)?), "after {edit}");
    }
    Ok(())
}

#[test]
fn an_editor_that_pulls_is_told_when_to_pull_again() -> Result<()> {
    let mut client =
        editor(json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}}))?;
    assert!(client.capabilities["diagnosticProvider"].is_object());
    client.open(URI, "tina", "")?;
    let report = client.ask(URI, "diagnostic", json!({}))?;
    assert_eq!(client.ask(URI, "diagnostic", json!({"previousResultId": report["resultId"]}))?["kind"], "unchanged");
    client.unread.clear();
    client.change(URI, Value::Null, LEAKY)?;
    let refresh = client.wait(|message| message["method"] == "workspace/diagnostic/refresh")?;
    assert_eq!(refresh.get("params"), None);
    while !each(&client.settled(URI)?, "/code").contains(&"unbounded-place") {
        client.receive("workspace/diagnostic/refresh")?;
    }
    assert!(client.unread.iter().all(|message| message["method"] != "textDocument/publishDiagnostics"));
    Ok(())
}

#[test]
fn a_search_shows_progress_lets_hovers_through_and_ends_at_an_edit() -> Result<()> {
    let mut client = searching_for(1000.0)?;
    let token = client.wait(is_progress("begin"))?["params"]["token"].take();
    assert!(client.hover(at(ENDLESS_SEARCH, "more"))?.contains("Enabled"));
    assert!(!client.unread.iter().any(is_progress("end")));
    client.change(URI, Value::Null, HEALTHY)?;
    assert_eq!(client.wait(is_progress("end"))?["params"]["token"], token);
    Ok(())
}

#[test]
fn long_searches_elsewhere_do_not_starve_a_new_document() -> Result<()> {
    let mut client = searching_for(1000.0)?;
    client.open("untitled:second", "tina", ENDLESS_SEARCH)?;
    for _ in 0..2 {
        client.wait(is_progress("begin"))?;
    }
    client.open("untitled:third", "petri", DEADLOCKING)?;
    client.diagnostics("untitled:third", has("deadlock"))?;
    // The search that made room starts again.
    client.wait(is_progress("begin")).map(drop)
}

#[test]
fn the_user_can_search_longer_and_cancel_that() -> Result<()> {
    let mut client = searching_for(0.01)?;
    client.settled(URI)?;
    let lenses = client.ask(URI, "codeLens", json!({}))?;
    let longer = lenses.as_array().unwrap().iter().find(|lens| lens["command"]["command"] == "petri.searchLonger");
    assert_eq!(client.click(longer.unwrap())?, 30.0);
    client.execute("petri.searchLonger", json!([URI, 1000]))?;
    let token = client.wait(is_progress("report"))?["params"]["token"].take();
    client.notify("window/workDoneProgress/cancel", json!({"token": token}))?;
    client.wait(|message| is_progress("end")(message) && message["params"]["token"] == token)?;
    client.settled(URI)?;
    assert!(each(&client.ask(URI, "codeLens", json!({}))?, "/command/command").contains(&"petri.searchLonger"));
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn a_finding_links_to_what_explain_prints() -> Result<()> {
    let cache = tempfile::tempdir()?;
    let mut client = Client::spawn(std::process::Command::new(crate::binary()).env("XDG_CACHE_HOME", cache.path()))?;
    client.initialize(
        json!({"capabilities": {"textDocument": {"publishDiagnostics": {"codeDescriptionSupport": true}}}}),
    )?;
    client.open(URI, "tina", LOCKED)?;
    let link = url::Url::parse(client.finding("unmarked-siphon")?["codeDescription"]["href"].as_str().unwrap())?;
    let explained = std::process::Command::new(crate::binary()).args(["explain", "unmarked-siphon"]).output()?.stdout;
    assert_eq!(std::fs::read_to_string(link.to_file_path().unwrap())?.trim(), String::from_utf8(explained)?.trim());
    Ok(())
}
