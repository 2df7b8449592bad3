//! Editors differ in what they send and in what they can take.

use super::*;
use crate::client::range;
use crate::{LEAKY, LOCKED};

fn bare_editor(language: &str, text: &str) -> Result<Client> {
    let mut client = Client::start(crate::binary(), json!({"capabilities": {}}))?;
    client.open(URI, language, text)?;
    Ok(client)
}

#[test]
fn a_uri_comes_back_as_it_was_sent() -> Result<()> {
    for uri in ["file://", "file:///no such/x/../a.net", "FILE://localhost/no/%7ea.net", "file:/no/a.net"] {
        let mut client = editor(json!({}))?;
        client.open(uri, "tina", LOCKED)?;
        client.diagnostics(uri, has("unmarked-siphon"))?;
        let position = at(LOCKED, "key");
        assert_eq!(
            each(
                &client.ask(
                    uri,
                    "references",
                    json!({"position": position, "context": {"includeDeclaration": true}})
                )?,
                "/uri"
            )[0],
            uri
        );
        assert!(
            client.ask(uri, "rename", json!({"position": position, "newName": "pass"}))?["changes"][uri].is_array()
        );
        assert_eq!(each(&client.ask(uri, "codeLens", json!({}))?, "/command/arguments/0")[0], uri);
        client.close(uri)?;
        client.wait(|message| message["params"] == json!({"uri": uri, "diagnostics": []}))?;
    }
    Ok(())
}

#[test]
fn a_known_extension_beats_the_id_petri() -> Result<()> {
    let text = "PLACE a;\nMARKING a;\n/* each\ntransition below takes from one\nplace only */\nTRANSITION t CONSUME a; PRODUCE a;\n";
    let (mut client, uri) = (editor(json!({}))?, "file:///no/a.lola");
    client.open(uri, "petri", text)?;
    assert!(!each(&client.settled(uri)?, "/code").contains(&"syntax"));
    Ok(())
}

#[test]
fn initialize_takes_values_that_it_does_not_know() -> Result<()> {
    let text_document = json!({
        "semanticTokens": {"requests": {"range": {}, "full": true}, "formats": ["relative", "new"]},
        "foldingRange": {"foldingRangeKind": {"valueSet": ["cell"]}},
        "hover": {"contentFormat": ["html", "markdown"]},
    });
    let params = json!({"capabilities": {"textDocument": text_document}, "trace": "compact", "rootUri": ""});
    let mut client = Client::start(crate::binary(), params)?;
    client.open(URI, "tina", LOCKED)?;
    assert!(client.hover(at(LOCKED, "open"))?.contains("**Not enabled**"));
    Ok(())
}

#[test]
fn without_markdown_a_hover_is_plain_text() -> Result<()> {
    let text = "# 2 * 3 <b>\ntr {a*b} key -> key\n";
    let hover = bare_editor("tina", text)?.ask(URI, "hover", json!({"position": at(text, "a*b")}))?;
    let shown = hover["contents"]["value"].as_str().unwrap();
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(shown.starts_with("transition a*b\n\nNot enabled at the initial marking\n\n- ✗ key has 0"), "{shown}");
    assert!(shown.contains("\n2 * 3 <b>\n"), "{shown}");
    Ok(())
}

#[test]
fn without_literals_a_fix_is_a_command_for_that_version_alone() -> Result<()> {
    let mut client = bare_editor("tina", LOCKED)?;
    let warning = client.finding("unmarked-siphon")?;
    let fix = client.actions(&warning["range"])?.remove(0);
    client.execute(fix["command"].as_str().unwrap(), fix["arguments"].clone())?;
    let mended = apply(LOCKED, &client.receive("workspace/applyEdit")?["edit"]["changes"][URI]);
    client.change(URI, Value::Null, &mended)?;
    client.diagnostics(URI, lacks("unmarked-siphon"))?;
    assert!(client.execute(fix["command"].as_str().unwrap(), fix["arguments"].clone()).is_err());
    Ok(())
}

#[test]
fn a_parameter_is_its_text_or_else_offsets_in_utf16() -> Result<()> {
    let text = "color C = 0..1\nplace \"é😀\": C\ntransition t: \"é😀\"[";
    let end = json!({"position": position(2, 99)});
    let label = |client: &mut Client| client.ask(URI, "signatureHelp", end.clone()).unwrap()["signatures"][0].take();
    assert_eq!(label(&mut bare_editor("petri", text)?)["parameters"][0]["label"], "C");

    let offsets = json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
    let mut client =
        editor(json!({"general": {"positionEncodings": ["utf-8"]}, "textDocument": {"signatureHelp": offsets}}))?;
    client.open(URI, "petri", text)?;
    let signature = label(&mut client);
    let start = signature["label"].as_str().unwrap().encode_utf16().position(|unit| unit == u16::from(b'C')).unwrap();
    assert_eq!(signature["parameters"][0]["label"], json!([start, start + 1]));
    Ok(())
}

#[test]
fn each_finding_has_a_replay_with_a_title_of_its_own() -> Result<()> {
    let text: String = (0..6).map(|i| format!("tr t{i} -> q{i}\n")).collect();
    let mut client = editing("tina", &text)?;
    client.settled(URI)?;
    let actions = json!(client.actions(&range(position(0, 0), position(6, 0)))?);
    let replays: Vec<_> = each(&actions, "/command/title");
    assert_eq!(replays, (0..6).map(|i| format!("Replay the trace (unbounded-place) at `q{i}`")).collect::<Vec<_>>());
    Ok(())
}

#[test]
fn lenses_have_commands_and_no_two_start_together() -> Result<()> {
    let mut client = editing("tina", LEAKY)?;
    client.settled(URI)?;
    let lenses = client.ask(URI, "codeLens", json!({}))?;
    client.click(lenses.as_array().unwrap().iter().find(|lens| lens["command"]["command"] == "petri.fire").unwrap())?;
    let lenses = client.ask(URI, "codeLens", json!({}))?.as_array().unwrap().clone();
    let start = |lens: &Value| ["line", "character"].map(|key| lens["range"]["start"][key].as_u64());
    assert!(lenses.len() > 4 && lenses.is_sorted_by(|lens, next| start(lens) < start(next)), "{lenses:?}");
    client.click(lenses.iter().find(|lens| lens["command"]["command"] == "petri.summary").unwrap())?;
    assert!(client.receive("window/showMessage")?["message"].as_str().unwrap().starts_with("bounded: no, by "));
    Ok(())
}

#[test]
fn an_undecided_summary_says_why() -> Result<()> {
    let options = json!({"search": {"time": 0}});
    let mut client = Client::start(crate::binary(), json!({"capabilities": {}, "initializationOptions": options}))?;
    client.open(URI, "tina", "pl a (2)\ntr t a*2 b?-1 -> b\ntr u b -> a*2\n")?;
    client.settled(URI)?;
    let lenses = client.ask(URI, "codeLens", json!({}))?;
    assert!(
        each(&lenses, "/command/title").iter().any(|title| title.ends_with("(the time limit was reached)")),
        "{lenses}"
    );
    Ok(())
}

#[test]
fn a_range_is_formatted_and_no_lines_are_joined() -> Result<()> {
    let text = "place  a\nplace  b\nplace  c\nplace  d\n";
    let params =
        json!({"range": range(position(1, 0), position(2, 8)), "options": {"tabSize": 4, "insertSpaces": true}});
    let edits = editing("petri", text)?.ask(URI, "rangeFormatting", params)?;
    assert_eq!(apply(text, &edits), "place  a\nplace b\nplace c\nplace  d\n");
    Ok(())
}

#[test]
fn a_rewrite_that_would_fail_is_not_offered() -> Result<()> {
    // The whole unfolding is past the limit, and the pruned one is small.
    let text = "color C = 0..9999\nplace p: C = 0\ntransition t(i, j: C): p[i] + p[j] -> ()\n";
    let mut client = editing("petri", text)?;
    assert!(client.execute("petri.unfold", json!([URI])).is_err());
    assert!(!json!(client.actions(&range(position(1, 0), position(1, 0)))?).to_string().contains("Unfold"));
    Ok(())
}
