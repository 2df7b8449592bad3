//! Fold and unfold, which rewrite a whole `.petri` file.

use petri_ide::Snapshot;
use petri_syntax::{Format, ParsedFile, Refusal, TextRange};
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::WorkspaceEdit;

use crate::document::Document;
use crate::error::failure;
use crate::lanes::Lane;
use crate::session::Session;
use crate::view::View;

/// A rewrite is tried before it is offered, on a net of up to this many nodes and arcs. A larger value offers it on larger
/// nets, and slows the menu there. The commands work at any size.
const LARGEST_TRIED: usize = 20_000;

pub(crate) struct Rewrite {
    pub(crate) command: &'static str,
    pub(crate) title: &'static str,
    applies: fn(&ParsedFile) -> bool,
    text: fn(&str, &ParsedFile) -> std::result::Result<String, Refusal>,
}

pub(crate) static REWRITES: [Rewrite; 2] = [
    Rewrite {
        command: "petri.fold",
        title: "Fold into a coloured net",
        applies: ParsedFile::can_fold,
        text: |text, parsed| parsed.fold(text, &[]),
    },
    Rewrite {
        command: "petri.unfold",
        title: "Unfold into a plain net",
        applies: ParsedFile::can_unfold,
        text: |text, parsed| parsed.unfold(text),
    },
];

impl Rewrite {
    pub(crate) fn named(command: &str) -> Option<&'static Rewrite> {
        REWRITES.iter().find(|rewrite| rewrite.command == command)
    }

    /// Only on a statement, so that no light bulb follows the cursor through blank lines and comments.
    pub(crate) fn is_offered(&self, snapshot: &Snapshot, range: TextRange) -> bool {
        snapshot.format() == Format::Petri
            && snapshot.source().statements.iter().any(|statement| statement.intersect(range).is_some())
            && (self.applies)(snapshot.file())
            && snapshot.net().size() <= LARGEST_TRIED
            // The whole unfolding of a pruned net may be far larger, or past the limits.
            && snapshot.model().omitted.is_none()
            && (self.text)(snapshot.text(), snapshot.file()).is_ok()
    }

    pub(crate) async fn edit(&'static self, session: &Session, document: &Document) -> Result<WorkspaceEdit> {
        let view = document.newest_view().await?;
        session.lanes.run(Lane::Slow, move || self.edit_of(&view)).await?
    }

    pub(super) async fn execute(&'static self, session: &Session, document: &Document) -> Result<Value> {
        let edit = self.edit(session, document).await?;
        session.editor.apply(self.title, edit).await?;
        Ok(Value::Null)
    }

    fn edit_of(&self, view: &View) -> Result<WorkspaceEdit> {
        if view.snapshot.format() != Format::Petri {
            return Err(failure("only a .petri file is rewritten in place: convert this one first"));
        }
        let text = (self.text)(view.snapshot.text(), view.snapshot.file()).map_err(|why| failure(why.to_string()))?;
        Ok(view.workspace_edit(view.replacement(&text)))
    }
}
