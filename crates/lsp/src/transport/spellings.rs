//! Gives a document's URI back as the editor has spelled it.
//!
//! tower-lsp's types put a URI into a normal form: they add a slash, change escapes, and resolve `..`. Many editors
//! compare URIs as text, and would not know their document by that form.

use dashmap::DashMap;
use serde_json::Value;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::Url;

/// For each normal form, the editor's spelling, where that differs. An entry outlives its document, as a last message
/// follows the closing.
#[derive(Default)]
pub(super) struct Spellings(DashMap<String, String>);

impl Spellings {
    pub(super) fn note(&self, request: &Request) {
        if request.method() == "textDocument/didOpen"
            && let Some(Value::String(sent)) = request.params().and_then(|params| params.pointer("/textDocument/uri"))
            && let Ok(normal) = Url::parse(sent)
        {
            if normal.as_str() == sent {
                self.0.remove(sent);
            } else {
                self.0.insert(normal.into(), sent.clone());
            }
        }
    }

    /// The bytes of a message for the editor.
    pub(super) fn encode(&self, message: &impl serde::Serialize) -> serde_json::Result<Vec<u8>> {
        if self.0.is_empty() {
            return serde_json::to_vec(message);
        }
        let mut message = serde_json::to_value(message)?;
        self.restore_within(&mut message);
        serde_json::to_vec(&message)
    }

    /// A URI stands under the key `uri`, as a key of `changes`, or first among the arguments of a command.
    fn restore_within(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore_within(item)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    match (key.as_str(), field) {
                        ("uri", Value::String(uri)) => *uri = self.as_sent(uri),
                        ("changes", Value::Object(edits)) => {
                            *edits = std::mem::take(edits)
                                .into_iter()
                                .map(|(uri, list)| (self.as_sent(&uri), list))
                                .collect();
                        }
                        ("arguments", Value::Array(arguments)) => {
                            if let Some(Value::String(uri)) = arguments.first_mut() {
                                *uri = self.as_sent(uri);
                            }
                        }
                        (_, other) => self.restore_within(other),
                    }
                }
            }
            _ => {}
        }
    }

    fn as_sent(&self, uri: &str) -> String {
        self.0.get(uri).map_or_else(|| uri.to_owned(), |sent| sent.clone())
    }
}
