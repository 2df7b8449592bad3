//! `workspace/executeCommand`. The first argument of every command is the URI of an open document.

mod convert;
mod game;
mod rewrite;
mod search;

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, Command, ExecuteCommandParams, Url, WorkspaceEdit};

pub(crate) use self::rewrite::{REWRITES, Rewrite};
pub(crate) use self::search::SEARCH_LONGER;
use crate::preview;
use crate::session::{Session, failure};

pub(crate) fn names() -> Vec<String> {
    let own = [SEARCH_LONGER, convert::CONVERT, preview::PICTURE]
        .into_iter()
        .chain(REWRITES.iter().map(|rewrite| rewrite.command));
    own.chain(petri_ide::game::COMMANDS.iter().copied()).map(String::from).collect()
}

pub(crate) async fn execute(session: &Arc<Session>, params: ExecuteCommandParams) -> Result<Value> {
    let ExecuteCommandParams { command, arguments, .. } = params;
    if !names().contains(&command) {
        return Err(Error::invalid_params(format!("there is no command `{command}`")));
    }
    let uri: Url = argument(&arguments, 0, "the URI of a document")?;
    let document = session.document(&uri).ok_or_else(|| failure(format!("{uri} is not open")))?;
    match (command.as_str(), Rewrite::named(&command)) {
        (SEARCH_LONGER, _) => search::longer(session, document, &arguments).await,
        (convert::CONVERT, _) => convert::convert(session, &document, &arguments).await,
        (preview::PICTURE, _) => preview::picture(session, &document, &arguments).await,
        (_, Some(rewrite)) => rewrite.execute(session, &document).await,
        _ => game::play(session, &document, &command, &arguments[1..]).await,
    }
}

/// What a lens or an action runs.
pub(crate) fn link(title: String, command: &str, uri: &Url, arguments: Vec<Value>) -> Command {
    Command::new(title, command.into(), Some([json!(uri)].into_iter().chain(arguments).collect()))
}

/// One that is missing is null.
fn argument<T: DeserializeOwned>(arguments: &[Value], index: usize, what: &str) -> Result<T> {
    T::deserialize(arguments.get(index).unwrap_or(&Value::Null))
        .map_err(|_| Error::invalid_params(format!("argument {} must be {what}", index + 1)))
}

async fn apply(session: &Session, label: &str, edit: WorkspaceEdit) -> Result<()> {
    let answer =
        session.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: Some(label.into()), edit }).await?;
    if answer.applied {
        return Ok(());
    }
    Err(failure(answer.failure_reason.unwrap_or_else(|| "the editor did not apply the edit".into())))
}
