//! The server outlives a careless or hasty editor, and then answers as a fresh one would.

use std::io::Write;

use super::*;
use crate::client::range;
use crate::{COLOURED, DEADLOCKING, HEALTHY, LOCKED};

const METHODS: [&str; 19] = [
    "hover",
    "completion",
    "signatureHelp",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
    "prepareCallHierarchy",
    "documentSymbol",
    "foldingRange",
    "selectionRange",
    "semanticTokens/full",
    "semanticTokens/range",
    "inlayHint",
    "codeLens",
    "codeAction",
    "formatting",
    "diagnostic",
];

/// Parameters that fit each of [`METHODS`].
fn params(uri: &str, start: Value, end: Value) -> Value {
    json!({
        "textDocument": {"uri": uri}, "position": start, "positions": [start, end], "range": range(start.clone(), end),
        "newName": "renamed", "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false},
        "options": {"tabSize": 4, "insertSpaces": true},
    })
}

/// The one error that is allowed here is a refusal in words.
fn is_sane(response: &Value) -> bool {
    response.get("result").is_some() || response["error"]["code"] == -32803
}

#[test]
fn malformed_messages_get_errors_and_the_next_request_an_answer() -> Result<()> {
    let mut client = editing("tina", HEALTHY)?;
    let deep = "[".repeat(100_000);
    let malformed: [(&[u8], i32); 9] = [
        (b"", -32700),
        (b"{\"id\": 1, ", -32700),
        (b"\xff\xfe", -32700),
        (deep.as_bytes(), -32700),
        (b"[]", -32600),
        (br#"{"jsonrpc":"2.0","id":"a","method":7}"#, -32600),
        (br#"{"jsonrpc":"2.0","id":"b","method":"no/such"}"#, -32601),
        (br#"{"jsonrpc":"2.0","id":"c","method":"$/noSuch"}"#, -32601),
        (br#"{"jsonrpc":"2.0","id":"d","method":"textDocument/hover","params":{"position":-1}}"#, -32602),
    ];
    for (body, code) in malformed {
        client.send_bytes(body)?;
        assert_eq!(client.wait(|message| message.get("error").is_some())?["error"]["code"], code);
    }
    client.stdin.as_mut().unwrap().write_all(b"stray output\r\nContent-Length: many\r\n\r\n")?;
    client.send_bytes(br#"{"jsonrpc":"2.0","id":12345,"result":null}"#)?;
    client.notify("no/such", json!({}))?;
    client.notify("textDocument/didChange", json!({"textDocument": 3}))?;
    client.notify("$/cancelRequest", json!({"id": 999}))?;
    for (command, arguments) in
        [("petri.nothing", json!([URI])), ("petri.fire", json!([])), ("petri.searchLonger", json!([URI, -1]))]
    {
        assert!(client.execute(command, arguments).unwrap_err().to_string().contains("-32602"));
    }
    assert!(client.hover(at(HEALTHY, "open"))?.contains("Enabled"));
    Ok(())
}

#[test]
fn positions_outside_the_text_and_closed_files_are_answered() -> Result<()> {
    let far = u32::MAX as usize;
    let mut client = editing("petri", &format!("# 😀\n{COLOURED}"))?;
    client.open("untitled:empty", "plaintext", "")?;
    client.open("untitled:closed", "tina", HEALTHY)?;
    client.close("untitled:closed")?;
    client.change("untitled:closed", range(position(far, 0), position(0, far)), "x")?;
    for uri in [URI, "untitled:empty", "untitled:closed", "file:///C:/never%20opened.net"] {
        for (start, end) in [(position(far, far), position(0, 0)), (position(0, 3), position(2, far))] {
            for method in METHODS {
                let id = client.post(&format!("textDocument/{method}"), params(uri, start.clone(), end.clone()))?;
                let response = client.response(id)?;
                assert!(is_sane(&response), "{method} in {uri}: {response}");
            }
        }
    }
    Ok(())
}

#[test]
fn two_hundred_open_files_each_get_their_own_findings() -> Result<()> {
    let mut client = editor(json!({}))?;
    let uri = |index| format!("untitled:{index}");
    for index in 0..200 {
        client.open(&uri(index), "petri", &DEADLOCKING.replace("ann", &format!("ann{index}")))?;
    }
    for index in 0..200 {
        let found = client.diagnostics(&uri(index), has("deadlock"))?;
        assert!(json!(found).to_string().contains(&format!("ann{index}_")));
    }
    Ok(())
}

#[test]
fn after_a_storm_of_edits_and_cancellations_it_answers_like_a_fresh_server() -> Result<()> {
    let pieces =
        ["\n", " ", "😀", "->", "{", "(1)", "tr t key -> idle\n", "pl key (2)\n", "tr u idle -> idle heap\n", ""];
    let mut random = fastrand::Rng::with_seed(7);
    let (mut client, mut text, mut requests) = (editing("tina", HEALTHY)?, HEALTHY.to_owned(), Vec::new());
    for _ in 0..1000 {
        let lines: Vec<_> = text.split('\n').collect();
        let mut ends = [0, 0].map(|_| {
            let line = random.usize(..lines.len());
            (line, lines[line].chars().take(random.usize(..30)).map(char::len_utf16).sum::<usize>())
        });
        ends.sort();
        let [start, end] =
            [ends[0], ends[usize::from(random.u8(..8) == 0)]].map(|(line, column)| position(line, column));
        let (edited, piece) = (range(start.clone(), end.clone()), random.choice(pieces).unwrap());
        text = apply(&text, &json!([{"range": edited, "newText": piece}]));
        client.change(URI, edited, piece)?;
        let id = client.post(&format!("textDocument/{}", random.choice(METHODS).unwrap()), params(URI, start, end))?;
        match random.u8(..4) {
            0 => assert!(is_sane(&client.response(id)?), "{text}"),
            1 => client.notify("$/cancelRequest", json!({"id": id})).map(|()| requests.push(id))?,
            _ => requests.push(id),
        }
    }
    for id in requests {
        let response = client.response(id)?;
        assert!(
            is_sane(&response) || [-32800, -32801].map(Value::from).contains(&response["error"]["code"]),
            "{response}"
        );
    }
    for text in [&text, LOCKED] {
        if text == LOCKED {
            client.change(URI, Value::Null, LOCKED)?;
        }
        let mut fresh = editing("tina", text)?;
        assert_eq!(client.settled(URI)?, fresh.settled(URI)?);
        for method in METHODS.map(|method| format!("textDocument/{method}")) {
            let ask = |client: &mut Client| client.request(&method, params(URI, position(1, 4), position(9, 0))).ok();
            assert_eq!(ask(&mut client), ask(&mut fresh), "{method} in {text}");
        }
    }
    Ok(())
}
