//! The search for a name in the open documents and in the nets of the workspace's folders.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use dashmap::{DashMap, DashSet};
use petri_ide::{navigation, workspace};
use petri_syntax::{Format, Parsed};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, SymbolInformation, Url};

use super::symbols;
use crate::positions::{Encoding, Lines};
use crate::session::{Lane, Session};
use crate::view::View;

const MAX_RESULTS: usize = 256;
/// A larger file is searched only while it is open.
const MAX_FILE_SIZE: u64 = 1 << 20;

#[derive(Default)]
pub(crate) struct Workspace {
    folders: DashSet<PathBuf>,
    /// The symbols of closed files, read at the first search that reaches them.
    files: DashMap<PathBuf, (Option<SystemTime>, Vec<SymbolInformation>)>,
}

impl Workspace {
    pub(crate) fn add(&self, folder: &Url) {
        if let Ok(folder) = folder.to_file_path() {
            self.folders.insert(folder);
        }
    }

    pub(crate) fn remove(&self, folder: &Url) {
        if let Ok(folder) = folder.to_file_path() {
            self.files.retain(|file, _| !file.starts_with(&folder));
            self.folders.remove(&folder);
        }
    }

    fn nets(&self) -> Vec<PathBuf> {
        let folders: Vec<_> = self.folders.iter().map(|folder| folder.clone()).collect();
        let mut nets: Vec<_> = folders.iter().flat_map(|folder| workspace::nets_in(folder)).flatten().collect();
        nets.retain(|net| fs::metadata(net).is_ok_and(|metadata| metadata.len() <= MAX_FILE_SIZE));
        nets.sort();
        nets.dedup();
        nets
    }

    fn matches(&self, path: PathBuf, query: &str, encoding: Encoding) -> Vec<SymbolInformation> {
        let modified = fs::metadata(&path).and_then(|metadata| metadata.modified()).ok();
        if self.files.get(&path).is_none_or(|known| known.0 != modified) {
            self.files.insert(path.clone(), (modified, read(&path, encoding).unwrap_or_default()));
        }
        self.files.get(&path).map(|known| best(known.1.iter(), query)).unwrap_or_default()
    }
}

pub(crate) async fn search(session: &Arc<Session>, query: String) -> Result<Vec<SymbolInformation>> {
    let documents: Vec<_> = session.documents.iter().map(|document| document.clone()).collect();
    let mut open: Vec<View> = Vec::new();
    for document in documents {
        open.extend(document.newest_view().await);
    }
    open.sort_by(|a, b| a.uri.cmp(&b.uri));
    let shared = session.clone();
    let search = move || {
        let in_view = |view: &View| best(list(&view.uri, view.snapshot.parsed(), &view.lines, &query).iter(), &query);
        let mut found: Vec<_> = open.iter().flat_map(in_view).collect();
        let open: Vec<_> = open.iter().filter_map(|view| view.uri.to_file_path().ok()).collect();
        for path in shared.workspace.nets().into_iter().filter(|path| !open.contains(path)) {
            found.extend(shared.workspace.matches(path, &query, shared.abilities().encoding));
        }
        best(found.iter(), &query)
    };
    session.work(Lane::Slow, search).await
}

fn read(path: &Path, encoding: Encoding) -> Option<Vec<SymbolInformation>> {
    let text = petri_syntax::decode(&fs::read(path).ok()?).ok()?.text;
    let parsed = petri_syntax::parse(&text, Format::from_path(path));
    Some(list(&Url::from_file_path(path).ok()?, &parsed, &Lines::new(&text, encoding), ""))
}

fn list(uri: &Url, parsed: &Parsed, lines: &Lines, query: &str) -> Vec<SymbolInformation> {
    let entries = navigation::search(parsed, query).into_iter();
    entries.map(|entry| symbols::flat(Location::new(uri.clone(), lines.range(entry.name_range)), entry)).collect()
}

fn best<'a>(symbols: impl Iterator<Item = &'a SymbolInformation>, query: &str) -> Vec<SymbolInformation> {
    let mut ranked: Vec<_> = symbols.filter_map(|it| Some((navigation::fit(query, &it.name)?, it))).collect();
    ranked.sort_by_key(|&(fit, symbol)| (fit, symbol.name.len()));
    ranked.into_iter().take(MAX_RESULTS).map(|(_, symbol)| symbol.clone()).collect()
}
