//! The files that documents use. One that is open counts as it stands in the editor, and any other as it is on disk.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use dashmap::DashMap;
use petri_files::Home;
use petri_ide::host::FileId;
use petri_syntax::modules::{Surroundings, UsedFile};

use crate::document::Document;

/// Tells one version of a file from the next, without its text.
#[derive(Clone, Copy, PartialEq)]
enum Stamp {
    Open { file: FileId, edit: u64 },
    Disk { modified: Option<SystemTime>, bytes: u64 },
}

/// Keeps each file while it stays the same, so that an edit of one reads no other again.
#[derive(Default)]
pub(crate) struct UsedFiles(DashMap<PathBuf, (Stamp, Arc<UsedFile>)>);

impl UsedFiles {
    /// The surroundings of a text of `user`. `open` finds the document of a file.
    pub(crate) fn surroundings(
        &self,
        user: &Document,
        home: &Home,
        text: &str,
        open: &dyn Fn(&Path) -> Option<Arc<Document>>,
    ) -> Surroundings {
        let mut paths = Vec::new();
        let surroundings = home.surroundings_with(text, &mut |path| {
            // This comes first, so that an edit of the file is either read here or reported to the user.
            user.used_paths.lock().insert(path.to_owned());
            paths.push(path.to_owned());
            self.read(path, open(path).as_deref())
        });
        *user.used_paths.lock() = paths.into_iter().collect();
        surroundings
    }

    /// `open` is the document of that file, if it has one.
    pub(crate) fn read(&self, path: &Path, open: Option<&Document>) -> io::Result<Arc<UsedFile>> {
        let open = open.map(|document| (document.file, document.text()));
        let stamp = match &open {
            Some((file, text)) => Stamp::Open { file: *file, edit: text.last_edit },
            None => std::fs::metadata(path).map(|it| Stamp::Disk { modified: it.modified().ok(), bytes: it.len() })?,
        };
        if let Some(known) = self.0.get(path)
            && known.0 == stamp
        {
            return Ok(known.1.clone());
        }
        let file = match open {
            Some((_, text)) => Arc::new(UsedFile::new(path.to_owned(), text.lines.text().into())),
            None => petri_files::read_used_file(path)?,
        };
        self.0.insert(path.to_owned(), (stamp, file.clone()));
        Ok(file)
    }

    /// The file has changed, perhaps too soon after the last time for its stamp to show it.
    pub(crate) fn forget(&self, path: &Path) {
        self.0.remove(path);
    }

    /// Frees the files that no snapshot holds.
    pub(crate) fn forget_unused(&self) {
        self.0.retain(|_, (_, file)| Arc::strong_count(file) > 1);
    }
}
