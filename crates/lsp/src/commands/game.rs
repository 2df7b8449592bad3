//! The moves of the token game. Each returns the game's state.

use std::sync::Arc;

use petri_ide::game::{Command, Game, GameError};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::{MessageActionItem, MessageType, ShowMessageRequestParams, WorkspaceEdit};

use crate::document::Document;
use crate::error::failure;
use crate::lanes::Lane;
use crate::session::Session;

/// The bindings that the editor is asked to choose among. Each is a button or a line of a menu.
const MAX_CHOICES: usize = 50;

enum GameChanged {}

impl Notification for GameChanged {
    type Params = Value;
    const METHOD: &str = "petri/gameChanged";
}

pub(super) async fn play(session: &Session, document: &Document, name: &str, arguments: &[Value]) -> Result<Value> {
    let command = Command::parse(name, arguments).map_err(|error| Error::invalid_params(error.to_string()))?;
    let mut result = make_move(session, document, command.clone()).await?;
    if let (Err(GameError::Choose(bindings)), Command::Fire(names)) = (&result, &command)
        && names.len() == 1
    {
        let command = choose(session, bindings).await.map_or(Command::State, |binding| Command::Fire(vec![binding]));
        result = make_move(session, document, command).await?;
    }
    let (mut state, edit) = result.map_err(|error| failure(error.to_string()))?;
    if let Some(edit) = edit {
        session.editor.apply("Make this marking the initial one", edit).await?;
        if let Ok((after_reset, _)) = make_move(session, document, Command::Reset).await? {
            state = after_reset;
        }
    }
    Ok(state)
}

/// The state after a move, and the edit that it asks for.
type MoveResult = std::result::Result<(Value, Option<WorkspaceEdit>), GameError>;

async fn make_move(session: &Session, document: &Document, command: Command) -> Result<MoveResult> {
    let mut current = document.game.lock().await;
    let (mut game, view) = (Game::clone(&current), document.newest_view().await?);
    let apply = move || {
        let edits = game.apply(&view.snapshot, command);
        let result =
            edits.map(|edits| (json!(game.state(&view.snapshot)), edits.map(|edits| view.workspace_edit(edits))));
        (game, result)
    };
    let (game, result) = session.lanes.run(Lane::Quick, apply).await?;
    if game != **current {
        *current = Arc::new(game);
        drop(current);
        session.refresh.views();
        session.editor.client.send_notification::<GameChanged>(json!({"uri": document.uri})).await;
    }
    Ok(result)
}

async fn choose(session: &Session, bindings: &[String]) -> Option<String> {
    let choice = |title: &String| MessageActionItem { title: title.clone(), properties: Default::default() };
    let actions = Some(bindings.iter().take(MAX_CHOICES).map(choice).collect());
    let question = ShowMessageRequestParams { typ: MessageType::INFO, message: "Fire which binding?".into(), actions };
    Some(session.editor.ask::<ShowMessageRequest>(question).await.ok()??.title)
}
