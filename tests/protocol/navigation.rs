//! Navigation, completion and the other views of a text.

use super::*;
use crate::client::range;
use crate::{COLOURED, HEALTHY};

#[test]
fn every_format_has_navigation_and_rename() -> Result<()> {
    for language in ["tina", "petri", "pnml", "lola", "apt"] {
        let converted = editing("tina", HEALTHY)?.execute("petri.convert", json!([URI, language]))?;
        let text = converted["text"].as_str().unwrap();
        let mut client = editing(language, text)?;
        let here =
            json!({"position": at(text, "inside"), "newName": "within", "context": {"includeDeclaration": true}});
        let mut ask = |method| client.ask(URI, method, here.clone());

        let references = ask("references")?;
        assert!(
            references.as_array().unwrap().len() >= 2 && references.as_array().unwrap().contains(&ask("definition")?)
        );
        assert_eq!(ask("documentHighlight")?.as_array().unwrap().len(), references.as_array().unwrap().len());
        assert_eq!(ask("prepareRename")?["placeholder"], "inside");
        assert_eq!(apply(text, &ask("rename")?["changes"][URI]), text.replace("inside", "within"));
        assert_eq!(each(&ask("documentSymbol")?, "/name").len(), 5, "{language}");
        let item = json!({"item": ask("prepareCallHierarchy")?[0]});
        assert_eq!(each(&client.request("callHierarchy/incomingCalls", item.clone())?, "/from/name"), ["open"]);
        assert_eq!(each(&client.request("callHierarchy/outgoingCalls", item)?, "/to/name"), ["close"]);
    }
    Ok(())
}

#[test]
fn a_clash_is_refused_in_words() -> Result<()> {
    let refusal =
        editing("tina", HEALTHY)?.ask(URI, "rename", json!({"position": at(HEALTHY, "key"), "newName": "idle"}));
    assert!(refusal.unwrap_err().to_string().contains("there is already a place named `idle`"));
    Ok(())
}

#[test]
fn completion_and_signatures_follow_the_typing() -> Result<()> {
    let mut client = editor(json!({"textDocument": {"completion": {"completionItem": {"snippetSupport": true}}}}))?;
    client.open(URI, "petri", COLOURED)?;
    let mut typing = |line: &str, method| {
        client.change(URI, range(position(5, 0), position(6, 0)), line)?;
        client.ask(URI, method, json!({"position": position(5, line.len())}))
    };
    assert!(each(&typing("tra", "completion")?["items"], "/textEdit/newText").iter().any(|text| text.contains("${1:")));
    assert_eq!(each(&typing("transition t: rea", "completion")?["items"], "/label"), ["ready"]);
    let help = typing("transition t: ready[", "signatureHelp")?;
    assert_eq!((&help["signatures"][0]["label"], &help["activeParameter"]), (&json!("ready[Side]"), &json!(0)));
    Ok(())
}

#[test]
fn semantic_tokens_are_relative_and_count_in_the_editors_unit() -> Result<()> {
    let mut client = editing("tina", "pl {😀} (1)\ntr t {😀} -> q\n")?;
    let legend = client.capabilities["semanticTokensProvider"]["legend"].clone();
    assert_eq!((&legend["tokenTypes"][1], &legend["tokenModifiers"][2]), (&json!("function"), &json!("enabled")));
    let expected = [[0, 3, 4, 0, 0b11], [1, 3, 1, 1, 0b101], [0, 2, 4, 0, 0b10], [0, 8, 1, 0, 0]];
    assert_eq!(client.ask(URI, "semanticTokens/full", json!({}))?["data"], json!(expected.concat()));
    Ok(())
}

#[test]
fn folds_selections_and_hints() -> Result<()> {
    let mut client = editing("tina", HEALTHY)?;
    assert_eq!(client.ask(URI, "foldingRange", json!({}))?, json!([{"startLine": 1, "endLine": 2}]));
    let selection = client.ask(URI, "selectionRange", json!({"positions": [position(0, 4)]}))?;
    assert_eq!(selection[0]["parent"]["range"], range(position(0, 0), position(0, 11)));
    client.settled(URI)?;
    let hints = client.ask(URI, "inlayHint", json!({"range": range(position(0, 0), position(9, 0))}))?;
    assert_eq!(each(&hints, "/label").iter().filter(|label| label.contains('1')).count(), 3);
    Ok(())
}

#[test]
fn workspace_symbols_come_from_the_open_text_and_from_disk() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [open, closed] = ["open.net", "clösed net.net"].map(|name| folder.path().join(name));
    std::fs::write(&open, "pl key_saved\n")?;
    std::fs::write(&closed, "pl monkey\npl other\n")?;
    let root = url::Url::from_directory_path(folder.path()).unwrap();
    let mut client = Client::start(crate::binary(), json!({"capabilities": {}, "rootUri": root.as_str()}))?;
    client.open(url::Url::from_file_path(open).unwrap().as_str(), "tina", "pl key_typed\n")?;
    assert_eq!(each(&client.request("workspace/symbol", json!({"query": "Key"}))?, "/name"), ["key_typed", "monkey"]);
    std::fs::remove_file(closed)?;
    assert_eq!(each(&client.request("workspace/symbol", json!({"query": "key"}))?, "/name"), ["key_typed"]);
    Ok(())
}
