//! `workspace/executeCommand`. The first argument of every command is the URI of an open document.

mod apply;
mod arguments;
mod convert;
mod game;
mod rewrite;
mod search;
mod summary;

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Command, ExecuteCommandParams, Url};

pub(crate) use self::apply::APPLY;
use self::arguments::argument;
pub(crate) use self::rewrite::{REWRITES, Rewrite};
pub(crate) use self::search::SEARCH_LONGER;
pub(crate) use self::summary::SUMMARY;
use crate::preview;
use crate::session::Session;

pub(crate) fn names() -> Vec<String> {
    let own = [SEARCH_LONGER, SUMMARY, APPLY, convert::CONVERT, preview::PICTURE]
        .into_iter()
        .chain(REWRITES.iter().map(|rewrite| rewrite.command));
    own.chain(petri_ide::game::COMMANDS.iter().copied()).map(String::from).collect()
}

pub(crate) async fn execute(session: &Session, params: ExecuteCommandParams) -> Result<Value> {
    let ExecuteCommandParams { command, arguments, .. } = params;
    if !names().contains(&command) {
        return Err(Error::invalid_params(format!("there is no command `{command}`")));
    }
    tracing::debug!(command, "a command is run");
    let uri: Url = argument(&arguments, 0, "the URI of a document")?;
    let document = session.require(&uri)?;
    match (command.as_str(), Rewrite::named(&command)) {
        (SEARCH_LONGER, _) => search::longer(&document, &arguments).await,
        (SUMMARY, _) => summary::show(session, &document).await,
        (APPLY, _) => apply::apply(session, &document, &arguments).await,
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
