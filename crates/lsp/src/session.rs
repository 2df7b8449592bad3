//! What the server knows of its editor, and the way from a request to the document that it reads.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use tokio::sync::{Mutex, Semaphore};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{TextDocumentItem, Url};

use crate::capabilities::Abilities;
use crate::document::Document;
use crate::features::workspace_symbols::Workspace;
use crate::refresh::Refresh;
use crate::scheduler::Scheduler;
use crate::settings::EditorSettings;
use crate::view::View;

/// Requests wait in two lanes, so that none that takes long can delay a hover.
#[derive(Clone, Copy)]
pub(crate) enum Lane {
    Quick,
    Slow,
}

const THREADS_IN_A_LANE: usize = 4;

pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) documents: DashMap<Url, Arc<Document>>,
    pub(crate) settings: EditorSettings,
    pub(crate) scheduler: Scheduler,
    pub(crate) refresh: Refresh,
    pub(crate) workspace: Workspace,
    /// Held while diagnostics are sent, so that none follow those that clear a closed document.
    pub(crate) publishing: Mutex<()>,
    abilities: OnceLock<Abilities>,
    lanes: [Arc<Semaphore>; 2],
}

impl Session {
    pub(crate) fn new(client: Client) -> Self {
        Session {
            client,
            documents: DashMap::new(),
            settings: EditorSettings::default(),
            scheduler: Scheduler::default(),
            refresh: Refresh::default(),
            workspace: Workspace::default(),
            publishing: Mutex::new(()),
            abilities: OnceLock::new(),
            lanes: std::array::from_fn(|_| Arc::new(Semaphore::new(THREADS_IN_A_LANE))),
        }
    }

    pub(crate) fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    pub(crate) fn set_abilities(&self, abilities: Abilities) {
        let _ = self.abilities.set(abilities);
    }

    pub(crate) fn document(&self, uri: &Url) -> Option<Arc<Document>> {
        self.documents.get(uri).map(|document| document.clone())
    }

    pub(crate) fn open(self: &Arc<Self>, item: TextDocumentItem) {
        let document = Document::open(self, item);
        if let Some(replaced) = self.documents.insert(document.uri.clone(), document) {
            replaced.close();
        }
    }

    pub(crate) async fn close(&self, uri: Url) {
        if let Some((_, document)) = self.documents.remove(&uri) {
            document.close();
            let _turn = self.publishing.lock().await;
            self.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
    }

    /// Runs a feature on the text that the editor had when it asked. A document that is not open gives `None`.
    pub(crate) async fn read<T: Send + 'static>(
        &self,
        lane: Lane,
        uri: &Url,
        feature: impl FnOnce(&View) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(document) = self.document(uri) else { return Ok(None) };
        let Some(serial) = document.serial() else { return Ok(None) };
        let game = document.game.lock().await.clone();
        let view = document.view_of(serial, |_| true).await?;
        self.work(lane, move || feature(&View { snapshot: game.view(&view.snapshot), game, ..view })).await
    }

    /// Runs `job` off the async threads. If it panics, only this request fails.
    pub(crate) async fn work<T: Send + 'static>(
        &self,
        lane: Lane,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let permit = self.lanes[lane as usize].clone().acquire_owned().await;
        let job = move || {
            let _permit = permit;
            job()
        };
        tokio::task::spawn_blocking(job).await.map_err(|_| Error::internal_error())
    }

    /// Sends a request to the editor. It has a task of its own, since tower-lsp does not let one be abandoned.
    pub(crate) async fn ask<R>(&self, params: R::Params) -> Result<R::Result>
    where
        R: Request<Params: Send + 'static, Result: Send + 'static> + 'static,
    {
        let client = self.client.clone();
        tokio::spawn(async move { client.send_request::<R>(params).await })
            .await
            .map_err(|_| Error::internal_error())?
    }
}

/// The protocol's `RequestFailed`: the request was understood, and the message tells the user why it cannot be met.
pub(crate) fn failure(message: impl Into<Cow<'static, str>>) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: message.into(), data: None }
}
