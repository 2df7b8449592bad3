//! The incremental query engine: the text of one file in, facts about its net out.
//!
//! ```text
//! text -> parse -> net -> parts -> part_marking -> facts of a marked part
//!               -> marking     \-> facts of a part's arcs
//! ```
//!
//! A query whose result equals its last one stops the change there. Every query is limited by work, never by the
//! clock, and long ones poll for cancellation. Searches of the markings do not run here.

mod facts;
mod parts;
mod source;
mod structure;
#[cfg(test)]
mod tests;

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use petri_syntax::{Format, Parsed};
use salsa::Setter;

pub use facts::Facts;
pub use parts::Component;
use source::File;
pub use structure::Structure;

#[salsa::db]
#[derive(Clone, Default)]
struct Queries {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Queries {}

/// One file and what is known of it.
pub struct Database {
    queries: Queries,
    file: File,
}

impl Database {
    /// An empty file. `hint` is its format where the content does not tell.
    pub fn new(hint: Option<Format>) -> Self {
        Database::with_queries(Queries::default(), hint)
    }

    fn with_queries(queries: Queries, hint: Option<Format>) -> Self {
        Database { file: File::new(&queries, Arc::from(""), hint), queries }
    }

    /// Cancels the running [`Reader`]s, and waits until all are dropped.
    pub fn set_text(&mut self, text: Arc<str>) {
        self.file.set_text(&mut self.queries).to(text);
    }

    pub fn parsed(&self) -> Arc<Parsed> {
        source::parse(&self.queries, self.file).clone()
    }

    /// What takes linear time.
    pub fn facts(&self) -> Arc<Facts> {
        facts::facts(&self.queries, self.file).clone()
    }

    /// A handle for the slower queries, to be used on another thread.
    pub fn reader(&self) -> Reader {
        Reader { queries: self.queries.clone(), file: self.file }
    }
}

/// The next change of the text waits for this to be used or dropped.
pub struct Reader {
    queries: Queries,
    file: File,
}

impl Reader {
    /// A function that ends [`structure`](Self::structure) from another thread.
    pub fn canceller(&self) -> impl Fn() + Send + use<> {
        let token = salsa::Database::cancellation_token(&self.queries);
        move || token.cancel()
    }

    /// `None` where the text changed meanwhile, or it was cancelled.
    pub fn structure(self) -> Option<Arc<Structure>> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| structure::structure(&self.queries, self.file).clone())).ok()
    }
}
