//! Reads one JSON-RPC message, as leniently as is safe.

use std::borrow::Cow;

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::lsp_types::InitializeParams;

pub(super) enum Incoming {
    /// A request or a notification.
    Request(Request),
    Response(Response),
    /// With the answer that says so.
    Invalid(Response),
    Ignored,
}

pub(super) fn parse(body: &[u8]) -> Incoming {
    let parsed = serde_json::from_slice(body).or_else(|_| serde_json::from_str(&with_valid_text(body)));
    let mut message = match parsed {
        Ok(Value::Object(message)) => message,
        Ok(_) => return Incoming::Invalid(Response::from_error(Id::Null, Error::invalid_request())),
        Err(_) => return Incoming::Invalid(Response::from_error(Id::Null, Error::parse_error())),
    };
    if !message.contains_key("method") && (message.contains_key("result") || message.contains_key("error")) {
        return serde_json::from_value(message.into()).map_or(Incoming::Ignored, Incoming::Response);
    }
    let id = message.remove("id").map(serde_json::from_value::<Id>).transpose();
    match (id, message.remove("method")) {
        (Ok(id), Some(Value::String(method))) => {
            // tower-lsp refuses a `shutdown` that has even empty parameters.
            let mut params = if method == "shutdown" { None } else { message.remove("params") };
            if method == "initialize"
                && let Some(params) = &mut params
            {
                make_readable(params);
            }
            Incoming::Request(request(method, id, params))
        }
        (id, _) => {
            Incoming::Invalid(Response::from_error(id.ok().flatten().unwrap_or(Id::Null), Error::invalid_request()))
        }
    }
}

/// JSON-RPC has no null parameters, yet some editors send them, and so does tower-lsp.
pub(super) fn request(method: impl Into<Cow<'static, str>>, id: Option<Id>, params: Option<Value>) -> Request {
    let mut request = Request::build(method);
    if let Some(id) = id {
        request = request.id(id);
    }
    if let Some(params) = params
        && !params.is_null()
    {
        request = request.params(params);
    }
    request.finish()
}

/// tower-lsp's types refuse some values that the protocol allows, and all that it may add. So the capabilities of
/// `initialize` pass by them as `experimental`, which takes any JSON, and another parameter that they refuse is dropped.
fn make_readable(params: &mut Value) {
    let Value::Object(params) = params else { return };
    let capabilities = params.remove("capabilities");
    params.retain(|key, value| {
        serde_json::from_value::<InitializeParams>(json!({"capabilities": {}, key: value})).is_ok()
    });
    params.insert("capabilities".into(), json!({"experimental": capabilities}));
}

/// An editor's buffer may hold stray bytes or half a surrogate pair. Refusing the edit would lose the document.
fn with_valid_text(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut valid, mut rest) = (String::new(), &*text);
    while let Some(at) = rest.find('\\') {
        valid += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            // A whole pair, a lone half, and any other escape.
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        valid += if is_lone { "\u{fffd}" } else { &rest[..length] };
        rest = &rest[length..];
    }
    valid + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_surrogate_pair_becomes_one_replacement_character() {
        let Incoming::Request(request) = parse(br#"{"method":"m","params":["\ud83d \ud83d\ude00 \\ud83d \ude00"]}"#)
        else {
            panic!("the message was refused");
        };
        assert_eq!(request.params().unwrap()[0], "\u{fffd} 😀 \\ud83d \u{fffd}");
    }
}
