//! Answers requests for completion and for signature help.

use petri_ide::navigation::{self, Completion, CompletionKind, Suggestions, TypedPath};
use petri_syntax::modules::NameKind;
use petri_syntax::{SymbolKind, TextSize};
use tower_lsp::lsp_types::*;

use crate::positions::Encoding;
use crate::session::Session;
use crate::view::View;

pub(crate) fn complete(session: &Session, view: &View, at: TextSize) -> Option<CompletionResponse> {
    if let Some(typed) = navigation::typed_path(&view.snapshot, at) {
        return Some(paths(session, view, &typed)?.into());
    }
    let Suggestions { completions: found, kinds } = navigation::suggestions(&view.snapshot, at);
    let (range, mut items) = (view.lines.range(found.range), Vec::new());
    for (rank, completion) in found.items.into_iter().enumerate() {
        if view.client.snippets || completion.kind != CompletionKind::Snippet {
            let item = item(view, completion, rank, range);
            items.push(match kinds.get(rank) {
                Some(NameKind::Module) => CompletionItem { kind: Some(CompletionItemKind::CLASS), ..item },
                Some(NameKind::Instance) => CompletionItem { kind: Some(CompletionItemKind::MODULE), ..item },
                _ => item,
            });
        }
    }
    Some(CompletionList { is_incomplete: !found.is_complete, items }.into())
}

/// The folders and `.petri` files that the path after `use` can go on with.
fn paths(session: &Session, view: &View, typed: &TypedPath) -> Option<Vec<CompletionItem>> {
    let document = session.document(&view.uri)?;
    let item = |(name, is_folder): (String, bool)| {
        let is_file = !is_folder || !view.client.newer_completion_kinds;
        let label = if is_folder { name + "/" } else { name };
        CompletionItem {
            kind: Some(if is_file { CompletionItemKind::FILE } else { CompletionItemKind::FOLDER }),
            text_edit: Some(TextEdit::new(view.lines.range(typed.range), label.clone()).into()),
            label,
            ..CompletionItem::default()
        }
    };
    Some(session.home(&document).usable_in(typed.folder).into_iter().map(item).collect())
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
