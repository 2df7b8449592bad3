//! All that the server keeps for its editor, and the way from a request to the document that it reads.

use std::path::Path;
use std::sync::Arc;

use dashmap::DashMap;
use petri_driver::Driver;
use petri_files::Home;
use petri_syntax::TextRange;
use petri_syntax::modules::{Surroundings, UsedFile};
use tokio::sync::Mutex;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, TextDocumentItem, Url};

use crate::document::{Document, Text};
use crate::editor::Editor;
use crate::error::failure;
use crate::folders::Folders;
use crate::lanes::{Lane, Lanes};
use crate::positions::Lines;
use crate::refresh::Refresh;
use crate::settings::EditorSettings;
use crate::used_files::UsedFiles;
use crate::view::{FileText, View};

pub(crate) struct Session {
    pub(crate) editor: Editor,
    pub(crate) driver: Driver,
    pub(crate) lanes: Lanes,
    pub(crate) documents: DashMap<Url, Arc<Document>>,
    pub(crate) folders: Folders,
    pub(crate) used_files: UsedFiles,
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
            used_files: UsedFiles::default(),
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
        self.tell_users(document.path.as_deref());
        document
    }

    pub(crate) async fn close(&self, uri: Url) {
        if let Some((_, document)) = self.documents.remove(&uri) {
            document.close();
            self.tell_users(document.path.as_deref());
            self.used_files.forget_unused();
            let _turn = self.publishing.lock().await;
            self.editor.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
    }

    /// The open document of the file with this real path.
    pub(crate) fn document_at(&self, path: &Path) -> Option<Arc<Document>> {
        self.documents.iter().find(|document| document.path.as_deref() == Some(path)).map(|document| document.clone())
    }

    /// Where a range of a used file is. The URI is the editor's own, if it has the file open.
    pub(crate) fn location_in(&self, file: &UsedFile, range: TextRange) -> Option<Location> {
        let uri =
            self.document_at(file.path()).map(|it| it.uri.clone()).or_else(|| Url::from_file_path(file.path()).ok())?;
        Some(Location::new(uri, Lines::new(file.text(), self.editor.abilities().encoding).range(range)))
    }

    /// A file that is to be edited. `None` if it has changed since it was read, as an edit would then land wrongly.
    pub(crate) fn file_to_edit(&self, file: &UsedFile) -> Option<FileText> {
        let Some(document) = self.document_at(file.path()) else {
            let lines = Lines::new(file.text(), self.editor.abilities().encoding);
            let is_current = self.used_files.read(file.path(), None).is_ok_and(|now| now.text() == file.text());
            return if is_current {
                Some(FileText { uri: Url::from_file_path(file.path()).ok()?, version: None, lines })
            } else {
                None
            };
        };
        let Text { version, lines, .. } = document.text();
        if lines.text() == **file.text() {
            Some(FileText { uri: document.uri.clone(), version: Some(version), lines })
        } else {
            None
        }
    }

    /// What the paths in `document` are relative to.
    pub(crate) fn home(&self, document: &Document) -> Home {
        const TEXT_NAME: &str = "an unsaved buffer";
        match (&document.path, self.folders.first()) {
            (Some(path), _) => Home::File(path.clone()),
            (None, Some(folder)) => Home::Folder { folder, text_name: TEXT_NAME },
            (None, None) => Home::working_folder(TEXT_NAME),
        }
    }

    /// The files that `text` uses, which is a text of `document`. This reads files.
    pub(crate) fn surroundings(&self, document: &Document, text: &str) -> Surroundings {
        self.used_files.surroundings(document, &self.home(document), text, &|path| self.document_at(path))
    }

    /// Has the documents that use a file read it again.
    pub(crate) fn tell_users(&self, changed: Option<&Path>) {
        let Some(changed) = changed else { return };
        for user in self.documents.iter().filter(|user| user.used_paths.lock().contains(changed)) {
            user.invalidate();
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
