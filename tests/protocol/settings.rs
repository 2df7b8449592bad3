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
fn petri_toml_is_watched_or_else_read_at_the_next_edit() -> Result<()> {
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
