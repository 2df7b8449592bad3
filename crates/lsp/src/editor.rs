//! The editor at the other end: what it can do, and how to ask it.

use std::sync::{Arc, OnceLock};

use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::{ApplyWorkspaceEdit, Request};
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, WorkspaceEdit};

use crate::abilities::Abilities;
use crate::error::failure;

#[derive(Clone)]
pub(crate) struct Editor {
    pub(crate) client: Client,
    abilities: Arc<OnceLock<Abilities>>,
}

impl Editor {
    pub(crate) fn new(client: Client) -> Self {
        Editor { client, abilities: Arc::default() }
    }

    pub(crate) fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    pub(crate) fn set_abilities(&self, abilities: Abilities) {
        let _ = self.abilities.set(abilities);
    }

    /// Sends a request. It has a task of its own, since tower-lsp does not let one be abandoned.
    pub(crate) async fn ask<R>(&self, params: R::Params) -> Result<R::Result>
    where
        R: Request<Params: Send + 'static, Result: Send + 'static> + 'static,
    {
        let client = self.client.clone();
        let asking = tokio::spawn(async move { client.send_request::<R>(params).await });
        asking.await.map_err(|_| Error::internal_error())?
    }

    /// `label` names the edit in the editor's undo history.
    pub(crate) async fn apply(&self, label: &str, edit: WorkspaceEdit) -> Result<()> {
        let answer =
            self.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: Some(label.into()), edit }).await?;
        if answer.applied {
            return Ok(());
        }
        Err(failure(answer.failure_reason.unwrap_or_else(|| "the editor did not apply the edit".into())))
    }
}
