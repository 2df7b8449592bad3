//! Asks the editor to fetch again what has changed without an edit.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tower_lsp::lsp_types::request::{
    CodeLensRefresh, InlayHintRefreshRequest, Request, SemanticTokensRefresh, WorkspaceDiagnosticRefresh,
};

use crate::session::Session;

/// Changes that come sooner than this after a refresh share the next one.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(crate) struct Refresh {
    lenses: Notify,
    hints: Notify,
    tokens: Notify,
    diagnostics: Notify,
}

impl Refresh {
    pub(crate) fn start(session: &Arc<Session>) {
        let client = session.abilities();
        forward::<CodeLensRefresh>(session, client.refreshes_lenses, |refresh| &refresh.lenses);
        forward::<InlayHintRefreshRequest>(session, client.refreshes_hints, |refresh| &refresh.hints);
        forward::<SemanticTokensRefresh>(session, client.refreshes_tokens, |refresh| &refresh.tokens);
        forward::<WorkspaceDiagnosticRefresh>(session, client.refreshes_diagnostics, |refresh| &refresh.diagnostics);
    }

    /// Lenses, inlay hints and semantic tokens.
    pub(crate) fn views(&self) {
        [&self.lenses, &self.hints, &self.tokens].into_iter().for_each(Notify::notify_one);
    }

    pub(crate) fn diagnostics(&self) {
        self.diagnostics.notify_one();
    }
}

fn forward<R>(session: &Arc<Session>, is_supported: bool, signal: fn(&Refresh) -> &Notify)
where
    R: Request<Params = (), Result = ()> + 'static,
{
    if !is_supported {
        return;
    }
    let session = session.clone();
    tokio::spawn(async move {
        loop {
            signal(&session.refresh).notified().await;
            let _ = session.ask::<R>(()).await;
            tokio::time::sleep(PAUSE).await;
        }
    });
}
