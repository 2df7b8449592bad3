//! The language server.

mod actions;
mod clients;
mod diagnostics;
mod game;
mod lifecycle;
mod modules;
mod navigation;
mod preview;
mod robustness;
mod settings;

use anyhow::Result;
use serde_json::{Value, json};

use crate::client::{Client, position};

/// A document that was never saved.
const URI: &str = "untitled:Untitled-1";

/// It takes code actions as literals, beside what `capabilities` says.
fn editor(mut capabilities: Value) -> Result<Client> {
    let literals = json!({"codeActionKind": {"valueSet": ["quickfix", "refactor"]}});
    capabilities["textDocument"]["codeAction"]["codeActionLiteralSupport"] = literals;
    Client::start(crate::binary(), json!({"capabilities": capabilities}))
}

/// An editor with no other capability, and one open document.
fn editing(language: &str, text: &str) -> Result<Client> {
    let mut client = editor(json!({}))?;
    client.open(URI, language, text)?;
    Ok(client)
}

/// Where `word` first stands, in UTF-16.
fn at(text: &str, word: &str) -> Value {
    let before = &text[..text.find(word).unwrap()];
    position(before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
}

/// Applies text edits whose positions are in UTF-16.
fn apply(text: &str, edits: &Value) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let line_starts: Vec<_> = (0..=units.len()).filter(|&at| at == 0 || units[at - 1] == u16::from(b'\n')).collect();
    let offset =
        |at: &Value| line_starts[at["line"].as_u64().unwrap() as usize] + at["character"].as_u64().unwrap() as usize;
    for edit in edits.as_array().unwrap().iter().rev() {
        units.splice(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap().encode_utf16(),
        );
    }
    String::from_utf16(&units).unwrap()
}

/// The strings at `pointer` in each item of a list.
fn each<'a>(list: &'a Value, pointer: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().filter_map(|item| item.pointer(pointer)?.as_str()).collect()
}

fn has(code: &str) -> impl Fn(&[Value]) -> bool {
    move |all| all.iter().any(|diagnostic| diagnostic["code"] == code)
}

fn lacks(code: &str) -> impl Fn(&[Value]) -> bool {
    move |all| !has(code)(all)
}

impl Client {
    /// The diagnostics that stand when the analysis has ended.
    fn settled(&mut self, uri: &str) -> Result<Value> {
        Ok(self.ask(uri, "diagnostic", json!({}))?["items"].take())
    }

    fn finding(&mut self, code: &str) -> Result<Value> {
        Ok(self.diagnostics(URI, has(code))?.into_iter().find(|found| found["code"] == code).unwrap())
    }

    fn hover(&mut self, position: Value) -> Result<String> {
        Ok(self.ask(URI, "hover", json!({"position": position}))?["contents"]["value"].to_string())
    }

    fn execute(&mut self, command: &str, arguments: Value) -> Result<Value> {
        self.request("workspace/executeCommand", json!({"command": command, "arguments": arguments}))
    }

    /// Runs the command of a lens or an action.
    fn click(&mut self, item: &Value) -> Result<Value> {
        self.execute(item["command"]["command"].as_str().unwrap(), item["command"]["arguments"].clone())
    }

    fn actions(&mut self, range: &Value) -> Result<Vec<Value>> {
        Ok(serde_json::from_value(self.ask(
            URI,
            "codeAction",
            json!({"range": range, "context": {"diagnostics": []}}),
        )?)?)
    }
}
