//! Conversion to another format. The editor opens the result as a new document.

use petri_ide::Snapshot;
use petri_syntax::{Format, Identifiers};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::arguments::argument;
use crate::document::Document;
use crate::error::failure;
use crate::lanes::Lane;
use crate::session::Session;

pub(super) const CONVERT: &str = "petri.convert";

pub(super) async fn convert(session: &Session, document: &Document, arguments: &[Value]) -> Result<Value> {
    let id: String = argument(arguments, 1, "a language id")?;
    let format =
        Format::from_language_id(&id).ok_or_else(|| Error::invalid_params(format!("there is no format `{id}`")))?;
    let force = argument::<Option<bool>>(arguments, 2, "true or false")?.unwrap_or(false);
    let view = document.newest_view().await?;
    session.lanes.run(Lane::Slow, move || converted(&view.snapshot, format, force)).await?
}

fn converted(snapshot: &Snapshot, format: Format, force: bool) -> Result<Value> {
    let options = snapshot.settings().limits().options();
    let attempt =
        |force| petri_ide::convert_file(snapshot.text(), snapshot.file(), format, force, Identifiers::Labels, &options);
    match attempt(force) {
        Ok(file) => Ok(json!({"text": file.text, "languageId": format.language_id(), "warnings": file.warnings})),
        Err(refusal) => Err(Error {
            data: Some(json!({"forcible": !force && attempt(true).is_ok()})),
            ..failure(refusal.to_string())
        }),
    }
}
