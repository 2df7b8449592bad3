//! One task for each open document. It hands the newest text to the driver, and shows what comes back.

use std::sync::Arc;
use std::time::Duration;

use petri_ide::host::{FileState, Revision};
use petri_ide::{Limits, Settings};
use petri_syntax::modules::Surroundings;
use tokio::time::Instant;
use tower_lsp::lsp_types::MessageType;

use crate::document::{Analysed, Document, Published, Text};
use crate::lanes::Lane;
use crate::progress::Progress;
use crate::publisher::Publisher;
use crate::session::Session;
use crate::view::View;

/// How long an analysis is put off if requests, such as completion, have been waiting for its text. They then have the
/// cores to themselves. A larger value covers slower requests, and delays every later finding by as much.
const TIME_FOR_REQUESTS: Duration = Duration::from_millis(10);

/// How often `petri.toml` and the used files are looked at between edits. An editor watches no folder above its
/// workspace, and some watch none. A smaller value notices a change sooner, and wakes an idle server more often.
const TIME_BETWEEN_LOOKS: Duration = Duration::from_secs(2);

pub(crate) async fn follow(session: Arc<Session>, document: Arc<Document>) {
    let mut follower = Follower {
        session: session.clone(),
        document: document.clone(),
        settings: Settings::default(),
        next_look: Instant::now(),
        submitted: None,
        surroundings: Surroundings::default(),
        search_for: None,
        analysis_due: None,
        must_stop: false,
        publisher: Publisher::default(),
        progress: None,
    };
    loop {
        let text = document.text();
        if !text.is_open {
            break;
        }
        follower.submit(text).await;
        follower.show().await;
        let due = [follower.publisher.due(), follower.analysis_due]
            .into_iter()
            .flatten()
            .fold(follower.next_look, Instant::min);
        _ = tokio::time::timeout_at(due, document.changed()).await;
    }
    tracing::info!(file = ?document.file, "a document is closed");
    session.driver.close(document.file);
    // This ends the requests that still wait.
    document.analysed.send_replace(Analysed { serial: u64::MAX, view: None });
    document.published.send_replace(Published { serial: u64::MAX, diagnostics: Vec::new(), is_final: true });
}

struct Follower {
    session: Arc<Session>,
    document: Arc<Document>,
    /// What the driver was last given.
    settings: Settings,
    /// When to look at the files again, if no edit comes first.
    next_look: Instant,
    /// The last text that the driver was given.
    submitted: Option<(Revision, Text)>,
    /// The files that went with that text.
    surroundings: Surroundings,
    /// The time limit of the analysis that the driver has not been asked for yet.
    search_for: Option<Duration>,
    /// When to ask for it. It is set once the newest text has been read.
    analysis_due: Option<Instant>,
    /// The user has cancelled the search. That waits until the newest text has been read.
    must_stop: bool,
    publisher: Publisher,
    /// An analysis that had to make room for another gets a new report when it starts again.
    progress: Option<(u64, Progress)>,
}

impl Follower {
    /// Tells the driver what has changed in the editor.
    async fn submit(&mut self, text: Text) {
        let orders = self.document.take_orders();
        let is_edit = self.submitted.as_ref().is_none_or(|(_, submitted)| submitted.serial != text.serial);
        let mut has_new_settings = orders.reload_settings;
        if is_edit || orders.reload_settings || self.next_look <= Instant::now() {
            has_new_settings |= self.load_settings().await;
            if !is_edit && self.has_used_file_changed(&text).await {
                self.document.invalidate();
            }
        }
        if is_edit {
            let content: Arc<str>;
            (content, self.surroundings) = self.gather(&text).await;
            let revision =
                self.session.driver.set_text(self.document.file, text.version, content, self.surroundings.clone());
            self.submitted = Some((revision, text));
        }
        if is_edit || has_new_settings || orders.search_for.is_some() {
            let time = orders.search_for.unwrap_or(self.settings.limits().time);
            *self.document.search_time.lock() = time;
            (self.search_for, self.analysis_due) = (Some(time), None);
            self.must_stop = false;
        }
        self.must_stop |= orders.stop_search;
    }

    /// The text in one piece, and the files that it uses.
    async fn gather(&self, text: &Text) -> (Arc<str>, Surroundings) {
        let content: Arc<str> = text.lines.text().into();
        let (session, document, own) = (self.session.clone(), self.document.clone(), content.clone());
        let surroundings = self.session.lanes.run(Lane::Quick, move || session.surroundings(&document, &own)).await;
        (content, surroundings.unwrap_or_default())
    }

    /// An editor need not report a change on disk.
    async fn has_used_file_changed(&self, text: &Text) -> bool {
        let uses_a_file = !self.document.used_paths.lock().is_empty();
        uses_a_file && !self.gather(text).await.1.is_same(&self.surroundings)
    }

    /// Tells whether they have changed.
    async fn load_settings(&mut self) -> bool {
        self.next_look = Instant::now() + TIME_BETWEEN_LOOKS;
        let (session, uri) = (self.session.clone(), self.document.uri.clone());
        let load = move || session.settings.load(&session.editor, &uri);
        let Ok(settings) = self.session.lanes.run(Lane::Quick, load).await else { return false };
        self.session.driver.configure(self.document.file, settings.clone());
        std::mem::replace(&mut self.settings, settings) != self.settings
    }

    fn start_analysis_if_due(&mut self) {
        if self.analysis_due.take_if(|due| *due <= Instant::now()).is_some()
            && let Some(time) = self.search_for.take()
        {
            self.session.driver.analyze(self.document.file, Limits { time, ..self.settings.limits() });
            // A needless analysis starts no job, and so nothing else would end its progress report.
            self.document.wake();
        }
    }

    /// What the driver knows of the newest text, once it has read that.
    fn newest_state(&mut self) -> Option<(FileState, Text)> {
        let (driver, file) = (&self.session.driver, self.document.file);
        let (revision, text) = self.submitted.clone()?;
        let mut state = driver.state(file)?;
        if state.revision != revision {
            return None;
        }
        if std::mem::take(&mut self.must_stop) {
            (self.search_for, self.analysis_due) = (None, None);
            driver.stop(file);
            state = driver.state(file)?;
        }
        Some((state, text))
    }

    /// Lets the waiting requests go on, and brings the diagnostics and the progress report up to date.
    async fn show(&mut self) {
        let Some((state, text)) = self.newest_state() else { return self.publisher.postpone() };
        let (session, document) = (&self.session, &self.document);
        let view = View {
            uri: document.uri.clone(),
            version: text.version,
            lines: text.lines.clone(),
            snapshot: state.snapshot.clone(),
            game: Arc::default(),
            client: session.editor.abilities(),
        };
        let view = if state.has_failed { None } else { Some(view) };
        let has_requests = document.analysed.receiver_count() > 0;
        let replaced = document.analysed.send_replace(Analysed { serial: text.serial, view: view.clone() });
        let is_new_text = replaced.serial != text.serial;
        self.publisher.publish(session, document, &text, view).await;

        let is_same_snapshot = replaced.view.as_ref().is_some_and(|old| old.snapshot.is_same(&state.snapshot));
        // After an edit the editor asks again by itself.
        let is_edit = is_new_text && text.is_from_editor();
        if !is_edit && !is_same_snapshot {
            session.refresh.views();
        }
        if is_new_text && state.has_failed {
            let message = format!("petri failed on {}, and starts afresh at the next edit", document.uri);
            session.editor.client.log_message(MessageType::ERROR, message).await;
        }
        if self.search_for.is_some() {
            let delay = if has_requests { TIME_FOR_REQUESTS } else { Duration::ZERO };
            self.analysis_due.get_or_insert(Instant::now() + delay);
        }
        if self.search_for.is_none() && !state.is_analyzing || state.is_displaced {
            self.progress = None;
        } else if self.progress.as_ref().is_none_or(|(displacements, _)| *displacements != state.displacements) {
            self.progress = None;
            self.progress = Some((state.displacements, Progress::start(session.editor.clone(), document.clone())));
        }
        self.start_analysis_if_due();
        // Freeing a large net takes milliseconds, which the diagnostics should not wait for.
        drop(replaced);
    }
}
