//! Answers requests for completion and for signature help.

use petri_ide::navigation::{self, Completion, CompletionKind};
use petri_syntax::{SymbolKind, TextSize};
use tower_lsp::lsp_types::*;

use crate::positions::Encoding;
use crate::view::View;

pub(crate) fn complete(view: &View, at: TextSize) -> Option<CompletionResponse> {
    let found = navigation::completions(&view.snapshot, at);
    let range = view.lines.range(found.range);
    let usable = found.items.into_iter().filter(|item| view.client.snippets || item.kind != CompletionKind::Snippet);
    let items = usable.enumerate().map(|(rank, completion)| item(view, completion, rank, range)).collect();
    Some(CompletionList { is_incomplete: !found.is_complete, items }.into())
}

fn item(view: &View, completion: Completion, rank: usize, range: Range) -> CompletionItem {
    let is_snippet = completion.kind == CompletionKind::Snippet;
    CompletionItem {
        kind: Some(match completion.kind {
            CompletionKind::Symbol(SymbolKind::Place | SymbolKind::Variable) => CompletionItemKind::VARIABLE,
            CompletionKind::Symbol(SymbolKind::Transition) => CompletionItemKind::FUNCTION,
            CompletionKind::Symbol(SymbolKind::Constant | SymbolKind::ColourValue)
                if !view.client.newer_completion_kinds =>
            {
                CompletionItemKind::VALUE
            }
            CompletionKind::Symbol(SymbolKind::Constant) => CompletionItemKind::CONSTANT,
            CompletionKind::Symbol(SymbolKind::Colour) => CompletionItemKind::ENUM,
            CompletionKind::Symbol(SymbolKind::ColourValue) => CompletionItemKind::ENUM_MEMBER,
            CompletionKind::Keyword => CompletionItemKind::KEYWORD,
            CompletionKind::Snippet => CompletionItemKind::SNIPPET,
        }),
        detail: if completion.detail.is_empty() { None } else { Some(completion.detail) },
        documentation: completion.doc.map(Documentation::String),
        sort_text: Some(format!("{rank:04}")),
        filter_text: if completion.filter == completion.label { None } else { Some(completion.filter) },
        insert_text_format: if is_snippet { Some(InsertTextFormat::SNIPPET) } else { None },
        text_edit: Some(TextEdit::new(range, completion.text).into()),
        label: completion.label,
        ..CompletionItem::default()
    }
}

pub(crate) fn signature(view: &View, at: TextSize) -> Option<SignatureHelp> {
    let found = navigation::signature(&view.snapshot, at)?;
    // Offsets are better, since two parameters may read the same. They count UTF-16 units, whatever positions do.
    let column = |offset: usize| Encoding::Utf16.width(&found.label[..offset]);
    let parameters = found.parameters.iter().map(|range| ParameterInformation {
        label: if view.client.label_offsets {
            ParameterLabel::LabelOffsets([column(range.start), column(range.end)])
        } else {
            ParameterLabel::Simple(found.label[range.clone()].to_owned())
        },
        documentation: None,
    });
    let active_parameter = Some(found.active as u32);
    let signature = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: found.label,
        documentation: found.doc.map(Documentation::String),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
