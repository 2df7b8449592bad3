//! The token game.

use super::*;
use crate::client::range;
use crate::{COLOURED, DEADLOCKING, HEALTHY};

#[test]
fn a_lens_fires_and_the_views_follow() -> Result<()> {
    let mut client = editor(json!({"workspace": {"codeLens": {"refreshSupport": true}}}))?;
    client.open(URI, "tina", HEALTHY)?;
    client.settled(URI)?;
    let tokens = client.ask(URI, "semanticTokens/full", json!({}))?;
    assert!(client.hover(at(HEALTHY, "close"))?.contains("Not enabled"));
    let lenses = client.ask(URI, "codeLens", json!({}))?;
    let fire: Vec<_> =
        lenses.as_array().unwrap().iter().filter(|lens| lens["command"]["command"] == "petri.fire").collect();
    assert_eq!(fire.len(), 1);

    client.unread.clear();
    assert_eq!(client.click(fire[0])?["marking"], json!({"inside": 1}));
    client.receive("workspace/codeLens/refresh")?;
    assert!(client.hover(at(HEALTHY, "close"))?.contains("Enabled"));
    assert_ne!(client.ask(URI, "semanticTokens/full", json!({}))?, tokens);
    client.execute("petri.back", json!([URI]))?;
    assert_eq!(client.ask(URI, "semanticTokens/full", json!({}))?, tokens);
    Ok(())
}

#[test]
fn moves_keep_their_order_and_a_blocked_one_says_why() -> Result<()> {
    let mut client = editing("tina", HEALTHY)?;
    for name in ["open", "close"].repeat(20) {
        client.post("workspace/executeCommand", json!({"command": "petri.fire", "arguments": [URI, name]}))?;
    }
    assert_eq!(client.execute("petri.game", json!([URI]))?["position"], 40);
    assert!(client.execute("petri.fire", json!([URI, "close"])).unwrap_err().to_string().contains("inside"));
    Ok(())
}

#[test]
fn the_history_outlives_an_edit_and_the_file_changes_only_when_asked() -> Result<()> {
    let mut client = editing("tina", HEALTHY)?;
    client.execute("petri.fire", json!([URI, "open"]))?;
    client.change(URI, range(position(4, 0), position(4, 0)), "# more\n")?;
    assert_eq!(client.execute("petri.game", json!([URI]))?["position"], 1);
    assert!(client.unread.iter().all(|message| message["method"] != "workspace/applyEdit"));
    client.execute("petri.makeInitial", json!([URI]))?;
    let text = apply(&format!("{HEALTHY}# more\n"), &client.receive("workspace/applyEdit")?["edit"]["changes"][URI]);
    client.change(URI, Value::Null, &text)?;
    let state = client.execute("petri.game", json!([URI]))?;
    assert_eq!((&state["position"], &state["marking"]), (&json!(0), &json!({"inside": 1})));
    Ok(())
}

#[test]
fn a_deadlock_is_replayed_to_its_end() -> Result<()> {
    let mut client = editing("petri", DEADLOCKING)?;
    let warning = client.finding("deadlock")?;
    let actions = client.actions(&warning["range"])?;
    let state = client.click(actions.iter().find(|action| action["command"]["command"] == "petri.replay").unwrap())?;
    let steps = state["steps"].as_array().unwrap().len();
    assert_eq!(client.execute("petri.goto", json!([URI, steps]))?["enabled"], json!([]));
    Ok(())
}

#[test]
fn the_user_chooses_among_bindings() -> Result<()> {
    let mut client = editing("petri", COLOURED)?;
    assert_eq!(client.execute("petri.fire", json!([URI, "work"]))?["steps"], json!([["work[left]"]]));
    assert_eq!(each(&client.receive("window/showMessageRequest")?["actions"], "/title"), ["work[left]", "work[right]"]);
    Ok(())
}
