//! What a click on the summary lens does: it shows how each property was decided, or why it was not.

use petri_ide::insight;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::MessageType;

use crate::document::Document;
use crate::session::Session;

pub(crate) const SUMMARY: &str = "petri.summary";

pub(super) async fn show(session: &Session, document: &Document) -> Result<Value> {
    let text = insight::summary_in_full(&document.newest_view().await?.snapshot);
    session.editor.client.show_message(MessageType::INFO, &text).await;
    Ok(text.into())
}
