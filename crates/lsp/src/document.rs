//! An open document. One task follows its text: it analyses the newest version, and publishes what is found.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use petri_ide::game::Game;
use petri_ide::{Host, Snapshot, Stage};
use petri_syntax::Format;
use tokio::sync::{Notify, watch};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, MessageType, TextDocumentItem, Url};

use crate::features::diagnostics::{self, Publisher};
use crate::positions::Lines;
use crate::session::{Session, failure};
use crate::view::View;
use crate::worker::Worker;

/// The stages before the search are limited by work, and end well within this.
const TIME_FOR_STRUCTURE: Duration = Duration::from_secs(30);

/// What the editor has sent.
#[derive(Clone)]
struct Revision {
    /// Counts the changes. An editor's versions need not grow.
    serial: u64,
    version: i32,
    lines: Lines,
    is_open: bool,
}

/// What has been made of a revision. It has no view if the analysis panicked.
#[derive(Clone, Default)]
struct Analysed {
    serial: u64,
    view: Option<View>,
}

pub(crate) struct Document {
    pub(crate) uri: Url,
    /// Its lock is fair, so moves and the requests after them keep their order.
    pub(crate) game: tokio::sync::Mutex<Arc<Game>>,
    /// The editor has asked for diagnostics, so none are pushed.
    pub(crate) is_pulled: AtomicBool,
    /// The limit of the last search that was asked for, in milliseconds.
    pub(crate) search_time: AtomicU64,
    hint: Option<Format>,
    host: Mutex<Option<Arc<Host>>>,
    revision: watch::Sender<Revision>,
    analysed: watch::Sender<Analysed>,
    news: Notify,
    settings_changed: AtomicBool,
}

impl Document {
    pub(crate) fn open(session: &Arc<Session>, item: TextDocumentItem) -> Arc<Document> {
        let lines = Lines::new(&item.text, session.abilities().encoding);
        let document = Arc::new(Document {
            hint: Format::from_language_id(&item.language_id).or_else(|| Format::from_path(item.uri.path().as_ref())),
            uri: item.uri,
            game: Default::default(),
            is_pulled: AtomicBool::new(false),
            search_time: AtomicU64::new(0),
            host: Mutex::default(),
            revision: watch::Sender::new(Revision { serial: 1, version: item.version, lines, is_open: true }),
            analysed: watch::Sender::default(),
            news: Notify::new(),
            settings_changed: AtomicBool::new(false),
        });
        tokio::spawn(document.clone().follow(session.clone()));
        document
    }

    pub(crate) fn change(&self, params: DidChangeTextDocumentParams) {
        self.revision.send_modify(|revision| {
            params.content_changes.iter().for_each(|change| revision.lines.apply(change));
            revision.version = params.text_document.version;
            revision.serial += 1;
        });
        self.wake();
    }

    pub(crate) fn close(&self) {
        self.revision.send_modify(|revision| revision.is_open = false);
        self.wake();
    }

    pub(crate) fn reload_settings(&self) {
        self.settings_changed.store(true, Ordering::Relaxed);
        self.wake();
    }

    /// Makes the document's task look for a newer text or snapshot.
    pub(crate) fn wake(&self) {
        self.news.notify_one();
    }

    /// The number of the newest text, or `None` once the document is closed.
    pub(crate) fn serial(&self) -> Option<u64> {
        let revision = self.revision.borrow();
        revision.is_open.then_some(revision.serial)
    }

    pub(crate) fn host(&self) -> Option<Arc<Host>> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Waits for the view of text number `serial` that `is_ready` takes. It fails if a newer text overtakes that.
    pub(crate) async fn view_of(&self, serial: u64, is_ready: impl Fn(&Snapshot) -> bool) -> Result<View> {
        let arrived = |it: &Analysed| {
            it.serial > serial || it.serial == serial && it.view.as_ref().is_none_or(|view| is_ready(&view.snapshot))
        };
        match self.analysed.subscribe().wait_for(arrived).await.as_deref() {
            Ok(analysed) if analysed.serial == serial => {
                analysed.view.clone().ok_or_else(|| failure("the analysis of this text has failed"))
            }
            _ => Err(Error::content_modified()),
        }
    }

    /// The view of the newest text, for a request that holds no position.
    pub(crate) async fn newest_view(&self) -> Result<View> {
        loop {
            let serial = self.serial().ok_or_else(|| failure("the document is closed"))?;
            match self.view_of(serial, |_| true).await {
                Err(error) if error == Error::content_modified() => {}
                view => return view,
            }
        }
    }

    /// The view of the newest text once its analysis has ended, or has had its time.
    pub(crate) async fn settled_view(&self) -> Result<View> {
        let patience = self.newest_view().await?.snapshot.settings().limits().time.saturating_add(TIME_FOR_STRUCTURE);
        if let Some(serial) = self.serial() {
            let _ = tokio::time::timeout(patience, self.view_of(serial, |it| it.stage() == Stage::Done)).await;
        }
        self.newest_view().await
    }

    async fn follow(self: Arc<Self>, session: Arc<Session>) {
        let (worker, mut publisher) = (Worker::start("edits"), Publisher::default());
        loop {
            let revision = self.revision.borrow().clone();
            if !revision.is_open {
                break;
            }
            let is_edit = revision.serial != self.analysed.borrow().serial;
            let reconfigure = self.settings_changed.swap(false, Ordering::Relaxed);
            let view = self.catch_up(&session, &worker, &revision, is_edit, reconfigure).await;
            self.analysed.send_replace(Analysed { serial: revision.serial, view: view.clone() });
            let is_newest = || self.serial() == Some(revision.serial);
            if is_newest() {
                let shown = view.clone();
                let found = worker.run(move || shown.as_ref().map(diagnostics::all)).await.flatten();
                publisher.publish(&session, &self, revision.serial, revision.version, found.unwrap_or_default()).await;
            }
            if let Some(view) = view.filter(|_| is_newest() && (is_edit || reconfigure)) {
                session.scheduler.analyze(&session, self.clone(), view.snapshot.settings().limits());
            }
            // After an edit the editor asks again by itself.
            if !is_edit {
                session.refresh.views();
            }
            self.news.notified().await;
        }
        self.analysed.send_replace(Analysed { serial: u64::MAX, view: None });
        worker.run(move || self.drop_host()).await;
    }

    async fn catch_up(
        self: &Arc<Self>,
        session: &Arc<Session>,
        worker: &Worker,
        revision: &Revision,
        is_edit: bool,
        reconfigure: bool,
    ) -> Option<View> {
        let (document, shared) = (self.clone(), session.clone());
        let text = is_edit.then(|| (revision.version, revision.lines.clone()));
        let Some(snapshot) = worker.run(move || document.update(&shared, text, reconfigure)).await else {
            self.drop_host();
            let message = format!("petri failed on {}, and starts afresh at the next edit", self.uri);
            session.client.log_message(MessageType::ERROR, message).await;
            return None;
        };
        Some(View {
            uri: self.uri.clone(),
            version: revision.version,
            lines: revision.lines.clone(),
            snapshot: snapshot?,
            game: Arc::default(),
            client: session.abilities(),
        })
    }

    /// Hands the host what has changed, and takes its newest snapshot.
    fn update(&self, session: &Arc<Session>, text: Option<(i32, Lines)>, reconfigure: bool) -> Option<Snapshot> {
        let load = || session.settings.load(session, &self.uri);
        let host = match self.host() {
            Some(host) => {
                // Where the editor does not watch `petri.toml`, an edit is the moment to look at it.
                if reconfigure || text.is_some() && !session.abilities().watches_files {
                    let settings = load();
                    if *host.snapshot().settings() != settings {
                        host.configure(settings);
                    }
                }
                host
            }
            None if text.is_none() => return None,
            None => {
                let host = Arc::new(Host::new(self.hint, load()));
                self.host.lock().unwrap_or_else(PoisonError::into_inner).insert(host).clone()
            }
        };
        Some(text.map_or_else(|| host.snapshot(), |(version, lines)| host.edit(version, lines.text().into())))
    }

    fn drop_host(&self) {
        let host = self.host.lock().unwrap_or_else(PoisonError::into_inner).take();
        host.inspect(|host| host.cancel());
    }
}
