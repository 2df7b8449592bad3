//! Applies the edit of a code action, for an editor that takes actions only as commands.

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::arguments::argument;
use crate::document::Document;
use crate::session::Session;

pub(crate) const APPLY: &str = "petri.apply";

pub(super) async fn apply(session: &Session, document: &Document, arguments: &[Value]) -> Result<Value> {
    let version: i32 = argument(arguments, 1, "the version of the document")?;
    let title: String = argument(arguments, 2, "a title")?;
    let edit = argument(arguments, 3, "a workspace edit")?;
    if document.text().version != version {
        return Err(Error::content_modified());
    }
    session.editor.apply(&title, edit).await?;
    Ok(Value::Null)
}
