//! The folders of the editor's workspace, and the symbols of the nets in them that are not open.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use dashmap::{DashMap, DashSet};
use tower_lsp::lsp_types::{SymbolInformation, Url};

/// A larger file is searched only while it is open. A higher limit finds more, and slows the first search.
const MAX_FILE_SIZE: u64 = 1 << 20;

type Symbols = Arc<Vec<SymbolInformation>>;

#[derive(Default)]
pub(crate) struct Folders {
    folders: DashSet<PathBuf>,
    /// Each with the time at which its file had last been changed.
    symbols: DashMap<PathBuf, (Option<SystemTime>, Symbols)>,
}

impl Folders {
    pub(crate) fn add(&self, folder: &Url) {
        if let Ok(folder) = folder.to_file_path() {
            self.folders.insert(folder);
        }
    }

    pub(crate) fn remove(&self, folder: &Url) {
        if let Ok(folder) = folder.to_file_path() {
            self.symbols.retain(|file, _| !file.starts_with(&folder));
            self.folders.remove(&folder);
        }
    }

    /// The one whose path comes first in the alphabet, so that it does not depend on the editor's order.
    pub(crate) fn first(&self) -> Option<PathBuf> {
        self.folders.iter().map(|folder| folder.clone()).min()
    }

    /// The nets that are small enough for a search of symbols.
    pub(crate) fn small_nets(&self) -> Vec<PathBuf> {
        let mut nets = self.nets();
        nets.retain(|net| fs::metadata(net).is_ok_and(|metadata| metadata.len() <= MAX_FILE_SIZE));
        nets
    }

    pub(crate) fn nets(&self) -> Vec<PathBuf> {
        let folders: Vec<_> = self.folders.iter().map(|folder| folder.clone()).collect();
        let mut nets: Vec<_> = folders.iter().flat_map(|folder| petri_files::nets_in(folder)).flatten().collect();
        nets.sort();
        nets.dedup();
        nets
    }

    /// Calls `read` only if the file has changed since it was last called.
    pub(crate) fn symbols(&self, path: &Path, read: impl FnOnce() -> Vec<SymbolInformation>) -> Symbols {
        let modified = fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
        if let Some(known) = self.symbols.get(path)
            && known.0 == modified
        {
            return known.1.clone();
        }
        let symbols = Arc::new(read());
        self.symbols.insert(path.to_owned(), (modified, symbols.clone()));
        symbols
    }
}
