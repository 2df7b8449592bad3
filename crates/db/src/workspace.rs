//! One database for all open files, and the handles through which other threads read it.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use petri_syntax::modules::Imports;
use petri_syntax::steps::Lowered;
use petri_syntax::{Format, ParsedFile};
use salsa::{Database as _, Setter};

use crate::queries::Queries;
use crate::source::{self, File};
use crate::{Facts, Structure, facts, structure};

#[derive(Clone, Copy)]
pub struct StoredFile(pub(crate) File);

/// The database of files and of the results that are cached for them. Each method that writes cancels all
/// [`FileReader`]s, and waits until they are dropped.
#[derive(Default)]
pub struct Workspace {
    pub(crate) queries: Queries,
    /// Salsa cannot delete an input, so those of removed files are used again.
    spare: Vec<File>,
    file_count: usize,
}

impl Workspace {
    /// Adds an empty file, and writes. `hint` is its format where the content does not tell.
    pub fn add(&mut self, hint: Option<Format>) -> StoredFile {
        let file = self
            .spare
            .pop()
            .unwrap_or_else(|| File::new(&self.queries, "".into(), None, Arc::default(), Default::default()));
        file.set_hint(&mut self.queries).to(hint);
        self.file_count += 1;
        StoredFile(file)
    }

    /// Writes, unless the file has this text already.
    pub fn set_text(&mut self, file: StoredFile, text: Arc<str>) {
        if *file.0.text(&self.queries) != text {
            file.0.set_text(&mut self.queries).to(text);
        }
    }

    /// Writes, unless the file has these imports already.
    pub fn set_imports(&mut self, file: StoredFile, imports: &Arc<Imports>) {
        if file.0.imports(&self.queries) != imports {
            file.0.set_imports(&mut self.queries).to(imports.clone());
        }
    }

    /// Frees the memory of a file, and writes. `file` must not be used again.
    ///
    /// Salsa keeps the arcs of the file's components until an edit of another file takes their place.
    pub fn remove(&mut self, file: StoredFile) {
        self.set_text(file, "".into());
        self.set_imports(file, &Arc::default());
        self.file_count -= 1;
        if self.file_count == 0 {
            *self = Workspace::default();
            return;
        }
        source::forget(&self.queries, file.0);
        self.free_old_results();
        self.spare.push(file.0);
    }

    /// Frees the results that newer ones have replaced, and writes. Any write does this too.
    pub fn free_old_results(&mut self) {
        self.queries.synthetic_write(salsa::Durability::LOW);
    }

    /// A reader for one file. Its queries end soon after `cancelled` is set.
    pub fn reader(&self, file: StoredFile, cancelled: Arc<AtomicBool>) -> FileReader {
        FileReader { queries: Queries { cancelled, ..self.queries.clone() }, file: file.0 }
    }
}

/// Runs the queries of one file, on any thread. Each method gives `None` if it was cancelled.
pub struct FileReader {
    pub(crate) queries: Queries,
    file: File,
}

impl FileReader {
    /// What the text says, as far as that is known without an unfolding.
    pub fn lowered(&self) -> Option<&Lowered> {
        self.run(|| source::lowered(&self.queries, self.file))
    }

    pub fn parsed(&self) -> Option<Arc<ParsedFile>> {
        self.run(|| source::parsed(&self.queries, self.file).clone())
    }

    /// The net's connected components and its largest unmarked siphon, which take linear time to find.
    pub fn facts(&self) -> Option<Arc<Facts>> {
        self.run(|| facts::facts(&self.queries, self.file).clone())
    }

    pub fn structure(&self) -> Option<Arc<Structure>> {
        self.run(|| structure::structure(&self.queries, self.file).clone())
    }

    fn run<T>(&self, query: impl FnOnce() -> T) -> Option<T> {
        salsa::Cancelled::catch(AssertUnwindSafe(query)).ok()
    }
}
