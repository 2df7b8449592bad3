//! Settings change without a restart.

use super::*;
use crate::LOCKED;

#[test]
fn the_editors_settings_apply_whether_sent_or_fetched() -> Result<()> {
    let mut client = editor(json!({"workspace": {"configuration": true}}))?;
    client.receive("workspace/configuration")?;
    client.open(URI, "tina", LOCKED)?;
    client.finding("unmarked-siphon")?;
    let off = json!({"findings": {"unmarked-siphon": "off"}, "lens": {"summary": false, "game": false}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"petri": off}}))?;
    client.diagnostics(URI, lacks("unmarked-siphon"))?;
    assert_eq!(client.ask(URI, "codeLens", json!({}))?, json!([]));

    client.settings = json!({"findings": {"unmarked-siphon": "error"}, "serch": 1});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}))?;
    client.diagnostics(URI, |all| all.iter().any(|found| found["severity"] == 1))?;
    assert!(client.receive("window/showMessage")?["message"].to_string().contains("serch"));
    Ok(())
}

#[test]
fn petri_toml_is_watched_and_read_at_each_edit() -> Result<()> {
    for watches in [true, false] {
        let folder = tempfile::tempdir()?;
        let uri = url::Url::from_file_path(folder.path().join("a net.net")).unwrap();
        let mut client = editor(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": watches}}}))?;
        client.open(uri.as_str(), "tina", LOCKED)?;
        client.diagnostics(uri.as_str(), has("unmarked-siphon"))?;
        std::fs::write(folder.path().join("petri.toml"), "[findings]\nunmarked-siphon = \"off\"\ndedlock = \"off\"\n")?;
        if watches {
            assert!(client.receive("client/registerCapability")?.to_string().contains("**/petri.toml"));
            let changes = json!([{"uri": uri.join("petri.toml")?.as_str(), "type": 1}]);
            client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}))?;
        } else {
            client.change(uri.as_str(), Value::Null, LOCKED)?;
        }
        client.diagnostics(uri.as_str(), lacks("unmarked-siphon"))?;
        let warning = client.receive("window/showMessage")?["message"].to_string();
        assert!(warning.contains("petri.toml") && warning.contains("dedlock"), "{warning}");
    }
    Ok(())
}

#[test]
fn a_petri_toml_that_the_editor_does_not_watch_is_read_again_without_an_edit() -> Result<()> {
    let above = tempfile::tempdir()?;
    let uri = url::Url::from_file_path(above.path().join("workspace/a.net")).unwrap();
    let mut client = editor(json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}))?;
    client.open(uri.as_str(), "tina", LOCKED)?;
    client.diagnostics(uri.as_str(), has("unmarked-siphon"))?;
    let utf16 = "\u{feff}[findings]\r\nunmarked-siphon = \"off\"\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    std::fs::write(above.path().join("petri.toml"), utf16.collect::<Vec<_>>())?;
    client.diagnostics(uri.as_str(), lacks("unmarked-siphon"))?;
    Ok(())
}

#[test]
fn a_null_configuration_keeps_the_initialisation_options() -> Result<()> {
    let options = json!({"findings": {"unmarked-siphon": "error"}});
    let params = json!({"capabilities": {"workspace": {"configuration": true}}, "initializationOptions": options});
    let mut client = Client::start(crate::binary(), params)?;
    client.receive("workspace/configuration")?;
    client.open(URI, "tina", LOCKED)?;
    let off = json!({"petri": {"findings": {"unmarked-siphon": "off"}}});
    for nothing in [json!(null), json!({"petri": null})] {
        client.notify("workspace/didChangeConfiguration", json!({"settings": off}))?;
        client.diagnostics(URI, lacks("unmarked-siphon"))?;
        // What was published under earlier settings must not pass for the next answer.
        client.unread.clear();
        client.notify("workspace/didChangeConfiguration", json!({"settings": nothing}))?;
        client.diagnostics(URI, |all| all.iter().any(|found| found["severity"] == 1))?;
        client.unread.clear();
    }
    Ok(())
}

#[test]
fn a_late_answer_does_not_undo_settings_that_were_sent_since() -> Result<()> {
    let mut client = editor(json!({"workspace": {"configuration": true}}))?;
    let as_error = json!({"petri": {"findings": {"unmarked-siphon": "error"}}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": as_error}))?;
    // The client answers a request only when it waits for a message.
    client.receive("workspace/configuration")?;
    client.request("workspace/symbol", json!({"query": ""}))?;
    client.open(URI, "tina", LOCKED)?;
    assert_eq!(client.finding("unmarked-siphon")?["severity"], 1);
    Ok(())
}
