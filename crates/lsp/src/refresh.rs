//! Asks the editor to fetch again what has changed without an edit.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, Request, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};

use crate::editor::Editor;

/// Changes that come sooner than this after a refresh share the next one.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(crate) struct Refresh {
    lenses: Arc<Notify>,
    hints: Arc<Notify>,
    tokens: Arc<Notify>,
    diagnostics: Arc<Notify>,
}

impl Refresh {
    pub(crate) fn start(&self, editor: &Editor) {
        let abilities = editor.abilities();
        forward::<CodeLensRefresh>(editor, abilities.refreshes_lenses, &self.lenses);
        forward::<InlayHintRefreshRequest>(editor, abilities.refreshes_hints, &self.hints);
        forward::<SemanticTokensRefresh>(editor, abilities.refreshes_tokens, &self.tokens);
        forward::<WorkspaceDiagnosticRefresh>(editor, abilities.refreshes_diagnostics, &self.diagnostics);
    }

    /// Lenses, inlay hints and semantic tokens.
    pub(crate) fn views(&self) {
        self.lenses.notify_one();
        self.hints.notify_one();
        self.tokens.notify_one();
    }

    pub(crate) fn diagnostics(&self) {
        self.diagnostics.notify_one();
    }
}

/// Sends the request `R` after each `signal`.
fn forward<R>(editor: &Editor, is_supported: bool, signal: &Arc<Notify>)
where
    R: Request<Params = (), Result = ()> + 'static,
{
    if !is_supported {
        return;
    }
    let (editor, signal) = (editor.clone(), signal.clone());
    tokio::spawn(async move {
        loop {
            signal.notified().await;
            let _ = editor.ask::<R>(()).await;
            tokio::time::sleep(PAUSE).await;
        }
    });
}
