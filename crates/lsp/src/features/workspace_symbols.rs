//! The search for a name in the open documents and in the nets of the workspace's folders.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use petri_ide::navigation;
use petri_syntax::{Format, ParsedFile};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, SymbolInformation, Url};

use super::symbols;
use crate::abilities::Abilities;
use crate::lanes::Lane;
use crate::positions::Lines;
use crate::session::Session;
use crate::view::View;

/// The editor asks again as the user types, so a longer list would only be slower.
const MAX_RESULTS: usize = 256;

pub(crate) async fn search(session: &Arc<Session>, query: String) -> Result<Vec<SymbolInformation>> {
    let documents: Vec<_> = session.documents.iter().map(|document| document.clone()).collect();
    let mut open: Vec<View> = Vec::new();
    for document in documents {
        open.extend(document.newest_view().await);
    }
    open.sort_by(|a, b| a.uri.cmp(&b.uri));
    let shared = session.clone();
    let search = move || {
        let in_view =
            |view: &View| best(list(&view.uri, view.snapshot.file(), &view.lines, &query, view.client).iter(), &query);
        let mut found: Vec<_> = open.iter().flat_map(in_view).collect();
        let open: Vec<_> = open.iter().filter_map(|view| view.uri.to_file_path().ok()).collect();
        let client = shared.editor.abilities();
        for path in shared.folders.small_nets().into_iter().filter(|path| !open.contains(path)) {
            let symbols = shared.folders.symbols(&path, || read(&path, client).unwrap_or_default());
            found.extend(best(symbols.iter(), &query));
        }
        best(found.iter(), &query)
    };
    session.lanes.run(Lane::Slow, search).await
}

fn read(path: &Path, client: Abilities) -> Option<Vec<SymbolInformation>> {
    let text = File::open(path).and_then(petri_files::read).ok()?.text;
    let parsed = ParsedFile::read(&text, Format::from_path(path));
    Some(list(&Url::from_file_path(path).ok()?, &parsed, &Lines::new(&text, client.encoding), "", client))
}

fn list(uri: &Url, parsed: &ParsedFile, lines: &Lines, query: &str, client: Abilities) -> Vec<SymbolInformation> {
    let entries = navigation::search_file(parsed, query).into_iter();
    entries
        .map(|entry| {
            symbols::flat(Location::new(uri.clone(), lines.range(entry.name_range)), &parsed.source, entry, client)
        })
        .collect()
}

fn best<'a>(symbols: impl Iterator<Item = &'a SymbolInformation>, query: &str) -> Vec<SymbolInformation> {
    let mut ranked: Vec<_> =
        symbols.filter_map(|symbol| Some((navigation::fit(query, &symbol.name)?, symbol))).collect();
    ranked.sort_by_key(|&(fit, symbol)| (fit, symbol.name.len()));
    ranked.into_iter().take(MAX_RESULTS).map(|(_, symbol)| symbol.clone()).collect()
}
