//! The first release's database of one file, as a view of a [`Workspace`].

#![allow(deprecated)]

use std::sync::Arc;
use std::sync::atomic::Ordering;

use petri_syntax::{Format, Parsed, ParsedFile};

use crate::{Facts, FileReader, StoredFile, Structure, Workspace, facts, source};

/// One file and what is known of it.
#[deprecated = "use `petri::Net`"]
pub struct Database {
    workspace: Workspace,
    file: StoredFile,
}

impl Database {
    /// An empty file. `hint` is its format where the content does not tell.
    pub fn new(hint: Option<Format>) -> Self {
        let mut workspace = Workspace::default();
        Database { file: workspace.add(hint), workspace }
    }

    /// Cancels the running [`Reader`]s, and waits until all are dropped.
    pub fn set_text(&mut self, text: Arc<str>) {
        self.workspace.set_text(self.file, text);
    }

    pub fn parsed(&self) -> Arc<Parsed> {
        Arc::new(ParsedFile::clone(source::parsed(&self.workspace.queries, self.file.0)).into())
    }

    /// The net's connected components and its largest unmarked siphon, which take linear time to find.
    pub fn facts(&self) -> Arc<Facts> {
        facts::facts(&self.workspace.queries, self.file.0).clone()
    }

    /// A handle for the slower queries, to be used on another thread.
    pub fn reader(&self) -> Reader {
        Reader(self.workspace.reader(self.file, Arc::default()))
    }
}

/// The next change of the text waits for this to be used or dropped.
#[deprecated = "it reads a `Database`"]
pub struct Reader(FileReader);

impl Reader {
    /// A function that ends [`structure`](Self::structure) from another thread.
    pub fn canceller(&self) -> impl Fn() + Send + use<> {
        let cancelled = self.0.queries.cancelled.clone();
        move || cancelled.store(true, Ordering::Relaxed)
    }

    /// `None` where the text changed meanwhile, or it was cancelled.
    pub fn structure(self) -> Option<Arc<Structure>> {
        self.0.structure()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancelled_reader_gives_nothing_and_the_next_one_all() {
        let (mut database, text) = (Database::new(None), "pl a\ntr t a -> a\n");
        database.set_text(text.into());
        assert_eq!(*database.parsed(), petri_syntax::parse(text, None));
        assert_eq!(database.facts().unmarked.roots.len(), 1);
        let reader = database.reader();
        reader.canceller()();
        assert_eq!(reader.structure(), None);
        assert_eq!(database.reader().structure().unwrap().siphons.items.len(), 1);
    }
}
