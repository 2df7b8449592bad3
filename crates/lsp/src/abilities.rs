//! What the editor can do.

use serde_json::{Value, json};
use tower_lsp::lsp_types::ClientCapabilities;

use crate::positions::Encoding;

/// The capabilities of the editor that change an answer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Abilities {
    pub(crate) encoding: Encoding,
    pub(crate) code_descriptions: bool,
    pub(crate) pulls_diagnostics: bool,
    pub(crate) resolves_edits: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) snippets: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) progress: bool,
    pub(crate) has_configuration: bool,
    pub(crate) registers_configuration: bool,
    pub(crate) watches_files: bool,
    pub(crate) refreshes_diagnostics: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) refreshes_lenses: bool,
    pub(crate) refreshes_tokens: bool,
}

impl Abilities {
    pub(crate) fn of(capabilities: &ClientCapabilities) -> Self {
        let all = json!(capabilities);
        let has = |pointer| all.pointer(pointer) == Some(&Value::Bool(true));
        let lists = |pointer, item| all.pointer(pointer).and_then(Value::as_array).is_some_and(|it| it.contains(&item));
        Abilities {
            encoding: if lists("/general/positionEncodings", json!("utf-8")) {
                Encoding::Utf8
            } else {
                Encoding::Utf16
            },
            code_descriptions: has("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            pulls_diagnostics: all.pointer("/textDocument/diagnostic").is_some(),
            resolves_edits: lists("/textDocument/codeAction/resolveSupport/properties", json!("edit")),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            progress: has("/window/workDoneProgress"),
            has_configuration: has("/workspace/configuration"),
            registers_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_diagnostics: has("/workspace/diagnostic/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
        }
    }
}
