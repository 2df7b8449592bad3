//! Follows one document through its edits, and runs the stages of its analysis. It owns no thread for longer than a
//! call.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use petri_analysis::behaviour::{Answer, Method, Options, Verdict};
use petri_db::Database;
use petri_syntax::Format;

use crate::agenda::Topic;
use crate::document::Document;
use crate::snapshot::Knowledge;
use crate::{Settings, Snapshot, Stage, ask, carry, findings};

/// The least time between two updates during a search.
const UPDATE_INTERVAL: Duration = Duration::from_millis(60);

/// What one search may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub time: Duration,
    /// In bytes.
    pub memory: usize,
    pub threads: usize,
}

impl Limits {
    pub(crate) fn options(self) -> Options {
        Options { memory: self.memory, threads: self.threads, ..Options::within(self.time) }
    }
}

pub struct Host {
    /// Held for the whole of an edit.
    database: Mutex<Database>,
    /// Held only to read or swap it.
    state: Mutex<State>,
}

struct State {
    snapshot: Snapshot,
    /// The search of the present net, running or ended.
    search: Option<Search>,
    /// Ends the last run of the structural queries.
    cancel_structure: Option<Box<dyn Fn() + Send>>,
}

struct Search {
    time: Duration,
    cancelled: Arc<AtomicBool>,
}

impl State {
    fn learn(&mut self, change: impl FnOnce(&mut Knowledge)) -> Snapshot {
        let mut known = self.snapshot.known.clone();
        change(&mut known);
        self.snapshot = Snapshot::new(known);
        self.snapshot.clone()
    }

    fn cancel(&mut self) {
        if let Some(search) = self.search.take() {
            search.cancelled.store(true, Ordering::Relaxed);
        }
    }
}

/// Every change under these locks is one assignment, so a panic leaves them sound.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Host {
    /// An empty document. `hint` is its format where the content does not tell.
    pub fn new(hint: Option<Format>, settings: Settings) -> Self {
        let mut database = Database::new(hint);
        let snapshot = Snapshot::new(Knowledge {
            document: Arc::new(Document::read(&mut database, 0, "".into(), "")),
            settings: Arc::new(settings),
            stage: Stage::Cheap,
            structure: None,
            answers: Arc::default(),
        });
        Host {
            database: Mutex::new(database),
            state: Mutex::new(State { snapshot, search: None, cancel_structure: None }),
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        lock(&self.state).snapshot.clone()
    }

    pub fn configure(&self, settings: Settings) -> Snapshot {
        lock(&self.state).learn(|known| known.settings = Arc::new(settings))
    }

    /// Ends a running analysis, as when the document is closed. What it has found stays.
    pub fn cancel(&self) {
        let mut state = lock(&self.state);
        state.cancel_structure.take().into_iter().for_each(|cancel| cancel());
        state.cancel();
    }

    /// Like [`cancel`](Self::cancel), at the user's wish: the open questions are then unknown, and say why.
    pub fn stop(&self) -> Snapshot {
        self.cancel();
        lock(&self.state).learn(|known| {
            let (agenda, answers) = (&known.document.agenda, Arc::make_mut(&mut known.answers));
            let cancelled = Arc::new(Answer::new(Verdict::Unknown, Method::Cancelled));
            agenda.topics().for_each(|topic| answers.set(agenda, topic, cancelled.clone()));
            known.stage = Stage::Done;
        })
    }

    /// The first stage: reads the text, finds the linear facts, and keeps the earlier answers that still hold.
    /// A running search goes on unless the net has changed.
    pub fn edit(&self, version: i32, text: Arc<str>) -> Snapshot {
        let mut database = lock(&self.database);
        let before = self.snapshot().known.document;
        let document = Arc::new(Document::read(&mut database, version, text, &before.text));
        if document.asks_the_same(&before) {
            return lock(&self.state).learn(|known| known.document = document);
        }
        self.cancel();
        let earlier = self.snapshot();
        let answers = Arc::new(carry::answers(&earlier, &document));
        let structure = earlier.known.structure.filter(|_| document.has_same_net(&before));
        let mut state = lock(&self.state);
        // A search of the old net may have started meanwhile.
        state.cancel();
        state.learn(|known| {
            *known = Knowledge { document, stage: Stage::Cheap, structure, answers, settings: known.settings.clone() };
        })
    }

    /// The later stages: deeper structure, then the search. Blocks until they end, or an edit changes the net, and
    /// calls `update` with the newest snapshot as it learns. A net is searched again only for a longer time.
    pub fn analyze(&self, limits: Limits, update: &(dyn Fn(Snapshot) + Sync)) {
        self.analyze_structure().into_iter().for_each(update);
        if let Some((snapshot, options)) = self.start_search(limits) {
            self.search(&snapshot, snapshot.document().agenda.topics().collect(), &options, update);
        }
    }

    /// Like [`analyze`](Self::analyze), but leaves out the questions that no finding rests on. Tells whether it has
    /// decided all the others.
    pub fn check(&self, limits: Limits) -> bool {
        self.analyze_structure();
        let topics = findings::topics(&self.snapshot());
        if let Some((snapshot, options)) = self.start_search(limits) {
            self.search(&snapshot, topics.clone(), &options, &|_| ());
        }
        // That was no search of all questions, which `analyze` would not repeat.
        lock(&self.state).search = None;
        let snapshot = self.snapshot();
        topics.into_iter().all(|topic| snapshot.verdict(topic) != Verdict::Unknown)
    }

    fn analyze_structure(&self) -> Option<Snapshot> {
        let (reader, asked) = {
            let database = lock(&self.database);
            (database.reader(), self.snapshot().known)
        };
        if asked.stage > Stage::Cheap && asked.structure.is_some() {
            return None;
        }
        lock(&self.state).cancel_structure = Some(Box::new(reader.canceller()));
        let structure = reader.structure()?;
        let mut state = lock(&self.state);
        Arc::ptr_eq(&state.snapshot.known.document, &asked.document).then(|| {
            state.learn(|known| {
                known.structure = Some(structure);
                known.stage = known.stage.max(Stage::Structure);
            })
        })
    }

    fn start_search(&self, limits: Limits) -> Option<(Snapshot, Options)> {
        let mut state = lock(&self.state);
        let (decided, asked) = state.snapshot.progress();
        let needless = |earlier: &Search| earlier.time >= limits.time || decided == asked;
        if state.snapshot.stage() == Stage::Cheap || state.search.as_ref().is_some_and(needless) {
            return None;
        }
        state.cancel();
        let options = Options { hints: state.snapshot.known.answers.hints.clone(), ..limits.options() };
        state.search = Some(Search { time: limits.time, cancelled: options.cancelled.clone() });
        Some((state.learn(|known| known.stage = Stage::Searching), options))
    }

    fn search(&self, asked: &Snapshot, topics: Vec<Topic>, options: &Options, update: &(dyn Fn(Snapshot) + Sync)) {
        let agenda = &asked.document().agenda;
        let goals: Vec<_> = topics.iter().map(|&topic| agenda.goal(asked.net(), topic)).collect();
        let (sender, receiver) = mpsc::channel();
        let answers = std::thread::scope(|scope| {
            scope.spawn(move || self.stream(&receiver, options, update));
            let topics = &topics;
            let report = move |index: usize, answer: &Answer| {
                // The receiver is gone only where `update` has panicked.
                let _ = sender.send((topics[index], kept(topics[index], answer.clone())));
            };
            if Instant::now() >= options.deadline {
                return vec![Answer::new(Verdict::Unknown, Method::TimeLimit); goals.len()];
            }
            ask::decide_model(asked.model(), &goals, options, &report)
        });
        let answers = topics.iter().zip(answers).map(|(&topic, answer)| (topic, kept(topic, answer))).collect();
        self.hand_in(answers, Stage::Done, options).into_iter().for_each(update);
    }

    /// Hands in answers in batches, until the search drops its sender.
    fn stream(&self, answers: &Receiver<(Topic, Arc<Answer>)>, options: &Options, update: &dyn Fn(Snapshot)) {
        while let Ok(first) = answers.recv() {
            let (mut batch, due) = (vec![first], Instant::now() + UPDATE_INTERVAL);
            loop {
                match answers.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok(answer) => batch.push(answer),
                    Err(RecvTimeoutError::Timeout) => break,
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
            self.hand_in(batch, Stage::Searching, options).into_iter().for_each(update);
        }
    }

    fn hand_in(&self, batch: Vec<(Topic, Arc<Answer>)>, stage: Stage, options: &Options) -> Option<Snapshot> {
        let mut state = lock(&self.state);
        if options.cancelled.load(Ordering::Relaxed) {
            return None;
        }
        Some(state.learn(|known| {
            let answers = Arc::make_mut(&mut known.answers);
            batch.into_iter().for_each(|(topic, answer)| answers.set(&known.document.agenda, topic, answer));
            known.stage = stage;
        }))
    }
}

/// Drops the long trace of an answer that no finding shows: one for each node would be quadratic on a chain.
fn kept(topic: Topic, mut answer: Answer) -> Arc<Answer> {
    if matches!(topic, Topic::Bound(_) | Topic::CanFire(_)) && answer.pumps.is_empty() {
        answer.trace = answer.trace.filter(|trace| trace.len() <= 64);
    }
    Arc::new(answer)
}

#[cfg(test)]
mod tests;
