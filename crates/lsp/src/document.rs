//! An open document: the text that the editor has sent, and what has been made of it.
//!
//! Handlers write the text and wait for the results. The document's [follower](crate::follower) does the reverse.

use std::collections::HashSet;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use futures::future::select;
use parking_lot::Mutex;
use petri_driver::Driver;
use petri_ide::game::Game;
use petri_ide::host::{Change, FileId};
use petri_syntax::Format;
use tokio::sync::{Notify, watch};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Diagnostic, DidChangeTextDocumentParams, ProgressToken, TextDocumentItem, Url};

use crate::error::failure;
use crate::positions::{Encoding, Lines};
use crate::view::View;

/// How long a search's answers are gathered before they are shown. A smaller value shows each answer sooner, and builds
/// the findings more often.
const TIME_TO_GATHER: Duration = Duration::from_millis(60);

/// What the editor has sent.
#[derive(Clone)]
pub(crate) struct Text {
    /// Counts the changes, from 1, and those of the files that it uses too. An editor's versions need not grow.
    pub(crate) serial: u64,
    /// The serial of the last change of this text itself.
    pub(crate) last_edit: u64,
    pub(crate) version: i32,
    pub(crate) lines: Lines,
    pub(crate) is_open: bool,
}

/// The newest text that has been read. It has no view if reading it has panicked.
#[derive(Clone, Default)]
pub(crate) struct Analysed {
    pub(crate) serial: u64,
    pub(crate) view: Option<View>,
}

/// The diagnostics that the editor has been sent, or gets when it asks.
#[derive(Clone, Default)]
pub(crate) struct Published {
    pub(crate) serial: u64,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The analysis of that text has ended.
    pub(crate) is_final: bool,
}

/// What the follower is asked to do besides following the text.
#[derive(Default)]
pub(crate) struct Orders {
    pub(crate) reload_settings: bool,
    pub(crate) stop_search: bool,
    pub(crate) search_for: Option<Duration>,
}

pub(crate) struct Document {
    pub(crate) uri: Url,
    /// The real path of its file, if it has one.
    pub(crate) path: Option<PathBuf>,
    pub(crate) file: FileId,
    /// The files that it uses, or would if they could be read.
    pub(crate) used_paths: Mutex<HashSet<PathBuf>>,
    /// Its lock is fair, so moves and the requests after them keep their order.
    pub(crate) game: tokio::sync::Mutex<Arc<Game>>,
    /// The editor has asked for diagnostics, so none are pushed.
    pub(crate) is_pulled: AtomicBool,
    /// The limit of the last search that was asked for.
    pub(crate) search_time: Mutex<Duration>,
    /// Of the progress report that is running.
    pub(crate) progress_token: Mutex<Option<ProgressToken>>,
    pub(crate) analysed: watch::Sender<Analysed>,
    pub(crate) published: watch::Sender<Published>,
    text: Mutex<Text>,
    orders: Mutex<Orders>,
    signals: Arc<Signals>,
}

#[derive(Default)]
struct Signals {
    at_once: Notify,
    answers: Notify,
}

/// The real path of the file that `uri` names, if it names one.
pub(crate) fn path_of(uri: &Url) -> Option<PathBuf> {
    if uri.scheme() == "file" { Some(petri_files::real_path(&uri.to_file_path().ok()?)) } else { None }
}

impl Text {
    /// Whether the editor knows of this version, and so asks for its diagnostics and views by itself.
    pub(crate) fn is_from_editor(&self) -> bool {
        self.serial == self.last_edit
    }
}

impl Document {
    pub(crate) fn open(driver: &Driver, item: TextDocumentItem, encoding: Encoding) -> Document {
        let by_extension = Format::from_path(item.uri.path().as_ref());
        let hint = match Format::from_language_id(&item.language_id) {
            // Some editors send the server's own name for every file that it serves.
            Some(Format::Petri) => by_extension.or(Some(Format::Petri)),
            by_id => by_id.or(by_extension),
        };
        let signals = Arc::<Signals>::default();
        let listener = signals.clone();
        let file = driver.open(hint, move |change| match change {
            Change::Progress => listener.answers.notify_one(),
            Change::Stage => listener.at_once.notify_one(),
        });
        tracing::info!(?file, uri = %item.uri, ?hint, "a document is opened");
        Document {
            path: path_of(&item.uri),
            used_paths: Mutex::default(),
            uri: item.uri,
            file,
            game: Default::default(),
            is_pulled: AtomicBool::new(false),
            search_time: Mutex::default(),
            progress_token: Mutex::default(),
            analysed: watch::Sender::default(),
            published: watch::Sender::default(),
            text: Mutex::new(Text {
                serial: 1,
                last_edit: 1,
                version: item.version,
                lines: Lines::new(&item.text, encoding),
                is_open: true,
            }),
            orders: Mutex::default(),
            signals,
        }
    }

    pub(crate) fn change(&self, params: DidChangeTextDocumentParams) {
        let mut text = self.text.lock();
        for change in &params.content_changes {
            text.lines.apply(change);
        }
        text.version = params.text_document.version;
        text.serial += 1;
        text.last_edit = text.serial;
        self.wake();
    }

    /// A file that it uses has changed, so its text means something new.
    pub(crate) fn invalidate(&self) {
        self.text.lock().serial += 1;
        self.wake();
    }

    pub(crate) fn close(&self) {
        self.text.lock().is_open = false;
        self.wake();
    }

    pub(crate) fn order(&self, add: impl FnOnce(&mut Orders)) {
        add(&mut self.orders.lock());
        self.wake();
    }

    /// Makes the follower look again.
    pub(crate) fn wake(&self) {
        self.signals.at_once.notify_one();
    }

    pub(crate) fn take_orders(&self) -> Orders {
        std::mem::take(&mut self.orders.lock())
    }

    pub(crate) fn text(&self) -> Text {
        self.text.lock().clone()
    }

    /// The number of the newest text, or `None` once the document is closed.
    pub(crate) fn serial(&self) -> Option<u64> {
        let text = self.text.lock();
        if text.is_open { Some(text.serial) } else { None }
    }

    /// Waits until the follower may have something to do.
    pub(crate) async fn changed(&self) {
        let answers = async {
            self.signals.answers.notified().await;
            tokio::time::sleep(TIME_TO_GATHER).await;
        };
        select(pin!(self.signals.at_once.notified()), pin!(answers)).await;
    }

    /// Waits for the view of text number `serial`. It fails if a newer text overtakes that.
    pub(crate) async fn view_of(&self, serial: u64) -> Result<View> {
        match self.analysed.subscribe().wait_for(|analysed| analysed.serial >= serial).await.as_deref() {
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
            match self.view_of(serial).await {
                Err(error) if error == Error::content_modified() => {}
                view => return view,
            }
        }
    }
}
