//! All that the server keeps for its editor, and the way from a request to the document that it reads.

use std::sync::Arc;

use dashmap::DashMap;
use petri_driver::Driver;
use tokio::sync::Mutex;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{TextDocumentItem, Url};

use crate::document::Document;
use crate::editor::Editor;
use crate::error::failure;
use crate::folders::Folders;
use crate::lanes::{Lane, Lanes};
use crate::refresh::Refresh;
use crate::settings::EditorSettings;
use crate::view::View;

pub(crate) struct Session {
    pub(crate) editor: Editor,
    pub(crate) driver: Driver,
    pub(crate) lanes: Lanes,
    pub(crate) documents: DashMap<Url, Arc<Document>>,
    pub(crate) folders: Folders,
    pub(crate) settings: EditorSettings,
    pub(crate) refresh: Refresh,
    /// Held while diagnostics are sent, so that none follow those that clear a closed document.
    pub(crate) publishing: Mutex<()>,
}

impl Session {
    pub(crate) fn new(client: Client, driver: Driver) -> Self {
        Session {
            editor: Editor::new(client),
            driver,
            lanes: Lanes::new(),
            documents: DashMap::new(),
            folders: Folders::default(),
            settings: EditorSettings::default(),
            refresh: Refresh::default(),
            publishing: Mutex::new(()),
        }
    }

    pub(crate) fn document(&self, uri: &Url) -> Option<Arc<Document>> {
        self.documents.get(uri).map(|document| document.clone())
    }

    /// For a request that fails without its document.
    pub(crate) fn require(&self, uri: &Url) -> Result<Arc<Document>> {
        self.document(uri).ok_or_else(|| failure(format!("{uri} is not open")))
    }

    /// The document needs a follower.
    pub(crate) fn open(&self, item: TextDocumentItem) -> Arc<Document> {
        let document = Arc::new(Document::open(&self.driver, item, self.editor.abilities().encoding));
        if let Some(replaced) = self.documents.insert(document.uri.clone(), document.clone()) {
            replaced.close();
        }
        document
    }

    pub(crate) async fn close(&self, uri: Url) {
        if let Some((_, document)) = self.documents.remove(&uri) {
            document.close();
            let _turn = self.publishing.lock().await;
            self.editor.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
    }

    pub(crate) fn reload_settings(&self) {
        for document in &self.documents {
            document.order(|orders| orders.reload_settings = true);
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
        let view = document.view_of(serial).await?;
        self.lanes.run(lane, move || feature(&View { snapshot: game.view(&view.snapshot), game, ..view })).await
    }
}
