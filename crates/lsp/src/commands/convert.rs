//! Conversion to another format. The editor opens the result as a new document.

use petri_analysis::behaviour::Options;
use petri_ide::Snapshot;
use petri_syntax::Format;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::argument;
use crate::document::Document;
use crate::session::{Lane, Session, failure};

pub(super) const CONVERT: &str = "petri.convert";

pub(super) async fn convert(session: &Session, document: &Document, arguments: &[Value]) -> Result<Value> {
    let id: String = argument(arguments, 1, "a language id")?;
    let format =
        Format::from_language_id(&id).ok_or_else(|| Error::invalid_params(format!("there is no format `{id}`")))?;
    let force = argument::<Option<bool>>(arguments, 2, "true or false")?.unwrap_or(false);
    let view = document.newest_view().await?;
    session.work(Lane::Slow, move || converted(&view.snapshot, format, force)).await?
}

fn converted(snapshot: &Snapshot, format: Format, force: bool) -> Result<Value> {
    let limits = snapshot.settings().limits();
    let options = Options { memory: limits.memory, ..Options::within(limits.time) };
    let attempt = |force| petri_ide::convert(snapshot.text(), snapshot.parsed(), format, force, &options);
    match attempt(force) {
        Ok(it) => Ok(json!({"text": it.text, "languageId": format.language_id(), "warnings": it.warnings})),
        Err(why) => {
            Err(Error { data: Some(json!({"forcible": !force && attempt(true).is_ok()})), ..failure(why.to_string()) })
        }
    }
}
