//! Decides when a document's diagnostics go out. They are pushed until the editor pulls them, so it never shows one twice.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use petri_ide::{Shown, Stage};
use tokio::time::Instant;

use crate::document::{Document, Published, Text};
use crate::features::diagnostics::diagnostic;
use crate::lanes::Lane;
use crate::session::Session;
use crate::view::View;

/// How long the editor keeps its old diagnostics, where some are being checked again and none is new. A larger value
/// spares the user more such remarks, and leaves a finding unmarked for longer that may no longer hold.
const TIME_TO_CONFIRM: Duration = Duration::from_millis(150);

#[derive(Default)]
pub(crate) struct Publisher {
    shown: Option<Shown>,
    /// When the diagnostics that are being held back must go out.
    due: Option<Instant>,
    /// Since when any have been, through any number of edits.
    held_since: Option<Instant>,
}

impl Publisher {
    pub(crate) fn due(&self) -> Option<Instant> {
        self.due
    }

    /// What is held back is about an old text, and is never sent.
    pub(crate) fn postpone(&mut self) {
        self.due = None;
    }

    /// Publishes for each text unless a newer one has come, and after that whenever the findings change. Without a
    /// view, there are none.
    pub(crate) async fn publish(
        &mut self,
        session: &Arc<Session>,
        document: &Document,
        text: &Text,
        view: Option<View>,
    ) {
        if document.serial() != Some(text.serial) {
            return self.postpone();
        }
        let is_new_text = document.published.borrow().serial != text.serial;
        if let (Some(view), Some(shown), false) = (&view, &self.shown, is_new_text)
            && shown.snapshot().is_same(&view.snapshot)
        {
            return;
        }
        let is_final = view.as_ref().is_none_or(|view| view.snapshot.stage() == Stage::Done);
        let (before, shared) = (self.shown.take(), session.clone());
        let collect = move || {
            let view = view?;
            let shown = Shown::new(view.snapshot.clone(), before.as_ref());
            let diagnostics: Vec<_> =
                shown.findings().iter().map(|finding| diagnostic(&shared, &view, finding)).collect();
            Some((shown, diagnostics))
        };
        let (shown, diagnostics) = session.lanes.run(Lane::Quick, collect).await.ok().flatten().unzip();
        self.shown = shown;
        if is_new_text && self.shown.as_ref().is_some_and(Shown::can_wait) {
            let due = *self.held_since.get_or_insert(Instant::now()) + TIME_TO_CONFIRM;
            if Instant::now() < due {
                self.due = Some(due);
                return;
            }
        }
        (self.due, self.held_since) = (None, None);

        let diagnostics = diagnostics.unwrap_or_default();
        let new = Published { serial: text.serial, diagnostics: diagnostics.clone(), is_final };
        let old = document.published.send_replace(new);
        let is_edit = is_new_text && old.serial < text.last_edit;
        if !is_edit && old.diagnostics == diagnostics {
            return;
        }
        let _turn = session.publishing.lock().await;
        if document.is_pulled.load(Ordering::Relaxed) {
            // After an edit the editor asks again by itself.
            if !is_new_text || !text.is_from_editor() {
                session.refresh.diagnostics();
            }
        } else if document.serial() == Some(text.serial) {
            tracing::debug!(file = ?document.file, text.version, count = diagnostics.len(), "diagnostics are sent");
            session.editor.client.publish_diagnostics(document.uri.clone(), diagnostics, Some(text.version)).await;
        }
    }
}
