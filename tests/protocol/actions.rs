//! Edits that the server offers, and conversion.

use super::*;
use crate::client::range;
use crate::{COLOURED, HEALTHY, LEAKY, LOCKED};

#[test]
fn the_preferred_fix_mends_the_net_in_every_format() -> Result<()> {
    for (tina, code) in [(LOCKED, "unmarked-siphon"), (LEAKY, "unbounded-place")] {
        for language in ["tina", "petri", "pnml", "lola", "apt"] {
            let converted = editing("tina", tina)?.execute("petri.convert", json!([URI, language]))?;
            assert_eq!(converted["languageId"], language);
            let text = converted["text"].as_str().unwrap();
            let mut client = editing(language, text)?;
            let warning = client.finding(code)?;
            let fix = client.actions(&warning["range"])?.into_iter().find(|action| action["isPreferred"] == true);
            client.change(URI, Value::Null, &apply(text, &fix.expect(language)["edit"]["changes"][URI]))?;
            let left = client.settled(URI)?;
            assert!(left.as_array().unwrap().iter().all(|it| it["severity"].as_u64() > Some(2)), "{language}: {left}");
        }
    }
    Ok(())
}

#[test]
fn edits_name_their_version_where_the_editor_can_check_it() -> Result<()> {
    let mut client = editor(json!({"workspace": {"workspaceEdit": {"documentChanges": true}}}))?;
    client.open(URI, "tina", "")?;
    client.change(URI, Value::Null, HEALTHY)?;
    let edit = client.ask(URI, "rename", json!({"position": at(HEALTHY, "key"), "newName": "pass"}))?;
    assert_eq!(edit["documentChanges"][0]["textDocument"], json!({"uri": URI, "version": 2}));
    Ok(())
}

#[test]
fn only_the_kinds_that_are_asked_for_are_offered() -> Result<()> {
    let mut client = editing("tina", LOCKED)?;
    let range = client.finding("unmarked-siphon")?["range"].take();
    for (kind, offers_fixes) in [("quickfix", true), ("refactor", false)] {
        let actions =
            client.ask(URI, "codeAction", json!({"range": range, "context": {"diagnostics": [], "only": [kind]}}))?;
        assert_eq!(each(&actions, "/kind").contains(&"quickfix"), offers_fixes);
    }
    Ok(())
}

#[test]
fn unfold_is_resolved_and_fold_is_applied_as_a_command() -> Result<()> {
    let mut client = editor(json!({"textDocument": {"codeAction": {"resolveSupport": {"properties": ["edit"]}}}}))?;
    client.open(URI, "petri", COLOURED)?;
    let offered = client.actions(&range(at(COLOURED, "ready"), at(COLOURED, "ready")))?;
    let unfold = offered.into_iter().find(|action| action["title"].to_string().contains("Unfold")).unwrap();
    assert!(unfold["edit"].is_null());
    let plain = apply(COLOURED, &client.request("codeAction/resolve", unfold)?["edit"]["changes"][URI]);
    assert!(!plain.contains("color"), "{plain}");

    let mut client = editing("petri", &plain)?;
    let offered = client.actions(&range(at(&plain, "ready"), at(&plain, "ready")))?;
    client.click(offered.iter().find(|action| action["command"]["command"] == "petri.fold").unwrap())?;
    assert!(apply(&plain, &client.receive("workspace/applyEdit")?["edit"]["changes"][URI]).contains("color"));
    Ok(())
}

#[test]
fn a_conversion_that_changes_behaviour_has_to_be_forced() -> Result<()> {
    let mut client = editing("petri", "place a = 1\nplace b\ntransition t: a -> a reset b\ntransition u: () -> b\n")?;
    let refusal = client.execute("petri.convert", json!([URI, "lola"])).unwrap_err().to_string();
    assert!(refusal.contains("reset") && refusal.contains(r#""forcible":true"#), "{refusal}");
    assert!(client.execute("petri.convert", json!([URI, "lola", true]))?["warnings"][0].is_string());
    Ok(())
}

#[test]
fn formatting_touches_only_what_is_untidy() -> Result<()> {
    let text = "# 😀\nplace   a=1\n# end\n";
    let mut client = editing("petri", text)?;
    let options = json!({"options": {"tabSize": 4, "insertSpaces": true}});
    let edits = client.ask(URI, "formatting", options.clone())?;
    assert_eq!(edits, json!([{"range": range(position(1, 0), position(2, 0)), "newText": "place a = 1\n"}]));
    client.change(URI, Value::Null, &apply(text, &edits))?;
    assert_eq!(client.ask(URI, "formatting", options)?, json!([]));
    Ok(())
}
