//! What the editor can do.

use serde_json::{Value, json};

use crate::positions::Encoding;

/// The capabilities of the editor that change an answer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Abilities {
    pub(crate) encoding: Encoding,
    pub(crate) markdown_hovers: bool,
    pub(crate) action_literals: bool,
    pub(crate) label_offsets: bool,
    /// Whether it takes the kinds of completion that came after the protocol's first version.
    pub(crate) newer_completion_kinds: bool,
    /// The same for the kinds of symbol, in a document and in the workspace.
    pub(crate) newer_symbol_kinds: bool,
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
    /// `all` is what the editor has sent. It is read as JSON, so that no value in it is too new to be read.
    pub(crate) fn of(all: &Value) -> Self {
        let declares = |pointer| all.pointer(pointer).is_some_and(|value| !value.is_null());
        let has = |pointer| all.pointer(pointer) == Some(&Value::Bool(true));
        let lists = |pointer, item| all.pointer(pointer).and_then(Value::as_array).is_some_and(|it| it.contains(&item));
        Abilities {
            encoding: if lists("/general/positionEncodings", json!("utf-8")) {
                Encoding::Utf8
            } else {
                Encoding::Utf16
            },
            markdown_hovers: prefers_markdown(all.pointer("/textDocument/hover/contentFormat")),
            action_literals: declares("/textDocument/codeAction/codeActionLiteralSupport"),
            label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            newer_completion_kinds: declares("/textDocument/completion/completionItemKind/valueSet"),
            newer_symbol_kinds: declares("/textDocument/documentSymbol/symbolKind/valueSet")
                && declares("/workspace/symbol/symbolKind/valueSet"),
            code_descriptions: has("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            pulls_diagnostics: declares("/textDocument/diagnostic"),
            resolves_edits: lists("/textDocument/codeAction/resolveSupport/properties", json!("edit")),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            progress: has("/window/workDoneProgress"),
            has_configuration: has("/workspace/configuration"),
            registers_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            // Some editors leave out the `s`.
            refreshes_diagnostics: has("/workspace/diagnostics/refreshSupport")
                || has("/workspace/diagnostic/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
        }
    }
}

/// An editor lists its formats with the one that it prefers first.
fn prefers_markdown(formats: Option<&Value>) -> bool {
    let mut formats = formats.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str);
    formats.find(|format| matches!(*format, "markdown" | "plaintext")) == Some("markdown")
}
