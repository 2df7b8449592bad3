//! One version of a document, as features read it.

use petri_ide::Snapshot;
use petri_syntax::{TextEdit, TextRange};
use tower_lsp::lsp_types::{
    self as lsp, DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, Url,
    WorkspaceEdit,
};

use crate::abilities::Abilities;
use crate::positions::Lines;

#[derive(Clone)]
pub(crate) struct View {
    pub(crate) uri: Url,
    /// The editor's number for this text.
    pub(crate) version: i32,
    pub(crate) lines: Lines,
    /// In a request, it has the token game's marking in view.
    pub(crate) snapshot: Snapshot,
    pub(crate) game: std::sync::Arc<petri_ide::game::Game>,
    pub(crate) client: Abilities,
}

impl View {
    pub(crate) fn location(&self, range: TextRange) -> Location {
        Location::new(self.uri.clone(), self.lines.range(range))
    }

    pub(crate) fn text_edits(&self, edits: Vec<TextEdit>) -> Vec<lsp::TextEdit> {
        edits.into_iter().map(|edit| lsp::TextEdit::new(self.lines.range(edit.range), edit.text)).collect()
    }

    /// It names this version where the editor can check that, so that it never lands on a newer text.
    pub(crate) fn workspace_edit(&self, edits: Vec<TextEdit>) -> WorkspaceEdit {
        let edits = self.text_edits(edits);
        if !self.client.versioned_edits {
            return WorkspaceEdit::new([(self.uri.clone(), edits)].into());
        }
        let text_document = OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), self.version);
        let edit = TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() };
        WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(vec![edit])), ..WorkspaceEdit::default() }
    }

    /// An edit that turns the text into `new`, and leaves the lines alone that both start and end with.
    pub(crate) fn replacement(&self, new: &str) -> Vec<TextEdit> {
        let old = self.snapshot.text();
        if old == new {
            return Vec::new();
        }
        let lines = |text| str::split_inclusive(text, '\n');
        let start = shared_length(lines(old), lines(new));
        let end = shared_length(lines(&old[start..]).rev(), lines(&new[start..]).rev());
        let range = TextRange::new((start as u32).into(), ((old.len() - end) as u32).into());
        vec![TextEdit { range, text: new[start..new.len() - end].to_owned() }]
    }
}

/// The bytes in the lines that both sequences start with.
fn shared_length<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
