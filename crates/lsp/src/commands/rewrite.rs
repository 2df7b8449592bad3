//! Fold and unfold, which rewrite a whole `.petri` file.

use petri_ide::Snapshot;
use petri_syntax::{Format, Parsed, Refusal, TextRange, language};
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::WorkspaceEdit;

use crate::document::Document;
use crate::session::{Lane, Session, failure};
use crate::view::View;

pub(crate) struct Rewrite {
    pub(crate) command: &'static str,
    pub(crate) title: &'static str,
    applies: fn(&Parsed) -> bool,
    text: fn(&str, &Parsed) -> std::result::Result<String, Refusal>,
}

pub(crate) static REWRITES: [Rewrite; 2] = [
    Rewrite {
        command: "petri.fold",
        title: "Fold into a coloured net",
        applies: language::can_fold,
        text: |text, parsed| language::fold(text, parsed, &[]),
    },
    Rewrite {
        command: "petri.unfold",
        title: "Unfold into a plain net",
        applies: language::can_unfold,
        text: language::unfold,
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
            && (self.applies)(snapshot.parsed())
    }

    pub(crate) async fn edit(&'static self, session: &Session, document: &Document) -> Result<WorkspaceEdit> {
        let view = document.newest_view().await?;
        session.work(Lane::Slow, move || self.edit_of(&view)).await?
    }

    pub(super) async fn execute(&'static self, session: &Session, document: &Document) -> Result<Value> {
        super::apply(session, self.title, self.edit(session, document).await?).await.map(|()| Value::Null)
    }

    fn edit_of(&self, view: &View) -> Result<WorkspaceEdit> {
        if view.snapshot.format() != Format::Petri {
            return Err(failure("only a .petri file is rewritten in place: convert this one first"));
        }
        let text = (self.text)(view.snapshot.text(), view.snapshot.parsed()).map_err(|why| failure(why.to_string()))?;
        Ok(view.workspace_edit(view.replacement(&text)))
    }
}
