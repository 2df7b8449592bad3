//! Work-done progress for an analysis that takes long enough to notice.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::timeout;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport, notification,
};

use crate::document::Document;
use crate::editor::Editor;

/// Before the report begins, and between its updates. Quick analyses never show one.
const INTERVAL: Duration = Duration::from_millis(300);

/// The report ends when this is dropped.
pub(crate) struct Progress {
    document: Arc<Document>,
    _running: oneshot::Sender<()>,
}

impl Progress {
    pub(crate) fn start(editor: Editor, document: Arc<Document>) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let token = ProgressToken::String(format!("petri/search/{}", NEXT.fetch_add(1, Ordering::Relaxed)));
        let (running, ended) = oneshot::channel();
        if editor.abilities().progress {
            tokio::spawn(report(editor, document.clone(), token.clone(), ended));
        }
        *document.progress_token.lock() = Some(token);
        Progress { document, _running: running }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.document.progress_token.lock().take();
    }
}

async fn report(editor: Editor, document: Arc<Document>, token: ProgressToken, mut ended: oneshot::Receiver<()>) {
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if timeout(INTERVAL, &mut ended).await.is_ok() || editor.ask::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        editor.client.send_notification::<notification::Progress>(params)
    };
    let (title, cancellable) = ("Analysing the net".to_owned(), Some(true));
    let (message, percentage) = state(&document);
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable, message, percentage })).await;
    while timeout(INTERVAL, &mut ended).await.is_err() {
        let (message, percentage) = state(&document);
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage })).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd { message: state(&document).0 })).await;
}

fn state(document: &Document) -> (Option<String>, Option<u32>) {
    let (decided, goals) = document.analysed.borrow().view.as_ref().map_or((0, 0), |view| view.snapshot.progress());
    let message = (goals > 0).then(|| format!("{decided} of {goals} questions decided"));
    (message, Some((100 * decided / goals.max(1)) as u32))
}
