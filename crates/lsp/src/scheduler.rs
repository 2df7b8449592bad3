//! Decides whose deeper analysis runs. Each search may take all the memory that it is allowed, so few run at once.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use petri_ide::Limits;
use tower_lsp::lsp_types::ProgressToken;

use crate::document::Document;
use crate::progress::Progress;
use crate::session::Session;
use crate::worker::Worker;

const MAX_DOCUMENTS: usize = 2;

#[derive(Default)]
pub(crate) struct Scheduler(Mutex<Queue>);

#[derive(Default)]
struct Queue {
    /// The last is taken first: the user is most likely to be looking at it.
    waiting: Vec<(Arc<Document>, Limits)>,
    running: Vec<Running>,
}

struct Running {
    document: Arc<Document>,
    /// The host sorts out calls that overlap.
    calls: usize,
    limits: Limits,
    progress: Progress,
}

impl Scheduler {
    pub(crate) fn analyze(&self, session: &Arc<Session>, document: Arc<Document>, limits: Limits) {
        document.search_time.store(limits.time.as_millis().try_into().unwrap_or(u64::MAX), Ordering::Relaxed);
        let mut queue = self.lock();
        queue.waiting.retain(|(waiting, _)| !Arc::ptr_eq(waiting, &document) && waiting.serial().is_some());
        match queue.running.iter_mut().find(|running| Arc::ptr_eq(&running.document, &document)) {
            Some(running) => {
                (running.calls, running.limits) = (running.calls + 1, limits);
                spawn(session.clone(), document, limits);
            }
            None => {
                queue.make_room();
                queue.waiting.push((document, limits));
                queue.start_next(session);
            }
        }
    }

    /// The user has pressed the cancel button of a progress report.
    pub(crate) fn cancel(&self, token: &ProgressToken) {
        let document = self.lock().running.iter().find(|it| it.progress.token == *token).map(|it| it.document.clone());
        if let Some(document) = document {
            tokio::task::spawn_blocking(move || {
                document.host().inspect(|host| drop(host.stop()));
                document.wake();
            });
        }
    }

    fn finish(&self, session: &Arc<Session>, document: &Arc<Document>) {
        let mut queue = self.lock();
        queue.running.retain_mut(|running| {
            running.calls -= usize::from(Arc::ptr_eq(&running.document, document));
            running.calls > 0
        });
        queue.start_next(session);
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    /// Sends the oldest search back to wait, so that a long one cannot starve the document that is being edited.
    fn make_room(&mut self) {
        if let Some(oldest) = self.running.first().filter(|_| self.running.len() == MAX_DOCUMENTS)
            && !self.waiting.iter().any(|(waiting, _)| Arc::ptr_eq(waiting, &oldest.document))
        {
            oldest.document.host().inspect(|host| host.cancel());
            self.waiting.push((oldest.document.clone(), oldest.limits));
        }
    }

    fn start_next(&mut self, session: &Arc<Session>) {
        if self.running.len() < MAX_DOCUMENTS
            && let Some((document, limits)) = self.waiting.pop()
        {
            let progress = Progress::start(session.clone(), document.clone());
            self.running.push(Running { document: document.clone(), calls: 1, limits, progress });
            spawn(session.clone(), document, limits);
        }
    }
}

fn spawn(session: Arc<Session>, document: Arc<Document>, limits: Limits) {
    tokio::spawn(async move {
        let analysed = document.clone();
        let analyze = move || analysed.host().map(|host| host.analyze(limits, &|_| analysed.wake()));
        // After a panic the findings that are published stand, and the next edit tries again.
        Worker::start("analysis").run(analyze).await;
        session.scheduler.finish(&session, &document);
    });
}
