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

/// One version of a file that a request points into, or edits.
pub(crate) struct FileText {
    pub(crate) uri: Url,
    /// It has none unless the editor has it open.
    pub(crate) version: Option<i32>,
    pub(crate) lines: Lines,
}

impl FileText {
    fn text_edits(&self, edits: Vec<TextEdit>) -> Vec<lsp::TextEdit> {
        edits.into_iter().map(|edit| lsp::TextEdit::new(self.lines.range(edit.range), edit.text)).collect()
    }
}

impl View {
    pub(crate) fn as_file(&self) -> FileText {
        FileText { uri: self.uri.clone(), version: Some(self.version), lines: self.lines.clone() }
    }

    pub(crate) fn location(&self, range: TextRange) -> Location {
        Location::new(self.uri.clone(), self.lines.range(range))
    }

    pub(crate) fn text_edits(&self, edits: Vec<TextEdit>) -> Vec<lsp::TextEdit> {
        self.as_file().text_edits(edits)
    }

    pub(crate) fn workspace_edit(&self, edits: Vec<TextEdit>) -> WorkspaceEdit {
        self.edit_of_files(vec![(self.as_file(), edits)])
    }

    /// It names the versions where the editor can check them, so that it never lands on a newer text.
    pub(crate) fn edit_of_files(&self, files: Vec<(FileText, Vec<TextEdit>)>) -> WorkspaceEdit {
        if !self.client.versioned_edits {
            return WorkspaceEdit::new(
                files.into_iter().map(|(file, edits)| (file.uri.clone(), file.text_edits(edits))).collect(),
            );
        }
        let edit = |(file, edits): (FileText, _)| TextDocumentEdit {
            edits: file.text_edits(edits).into_iter().map(OneOf::Left).collect(),
            text_document: OptionalVersionedTextDocumentIdentifier { uri: file.uri, version: file.version },
        };
        let edits = DocumentChanges::Edits(files.into_iter().map(edit).collect());
        WorkspaceEdit { document_changes: Some(edits), ..WorkspaceEdit::default() }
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
