//! Finds and reads the other files in which a shared name may stand: the one that declares it, and all that use that.
//!
//! These are sought among the open documents, in the workspace's folders, and beside the two files themselves. They are
//! read afresh, and against the very texts that the asking view has seen, so that all agree on where the name is.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use petri_files::Home;
use petri_ide::Snapshot;
use petri_ide::navigation::Declared;
use petri_syntax::Format;
use petri_syntax::modules::UsedFile;
use tower_lsp::jsonrpc::{Error, Result};

use crate::session::Session;
use crate::view::{FileText, View};

pub(super) fn of(session: &Session, view: &View, declared: &Declared) -> Result<Vec<(FileText, Snapshot)>> {
    let surroundings = view.snapshot.surroundings();
    let mut seen: HashMap<PathBuf, Arc<UsedFile>> =
        surroundings.files().iter().map(|it| (it.path().to_owned(), it.clone())).collect();
    if let Some(own) = surroundings.own_path() {
        seen.insert(own.to_owned(), Arc::new(UsedFile::new(own.to_owned(), view.snapshot.text().into())));
    }
    let mut read = |path: &Path| match seen.get(path) {
        Some(file) => Ok(file.clone()),
        None => {
            let file = session.used_files.read(path, session.document_at(path).as_deref())?;
            seen.insert(path.to_owned(), file.clone());
            Ok(file)
        }
    };
    let mut found = Vec::new();
    let mut add = |file: FileText, home: Home, text: Arc<str>, read: &mut dyn FnMut(&Path) -> _| {
        let around = home.surroundings_with(&text, read);
        if around.own_path() == Some(&declared.path) || around.files().iter().any(|it| it.path() == declared.path) {
            found.push((
                file,
                Snapshot::of_text_in(text, Some(Format::Petri), view.snapshot.settings().clone(), around),
            ));
        }
    };
    for path in candidates(session, view, declared) {
        let Ok(file) = read(&path) else { continue };
        add(
            session.file_to_edit(&file).ok_or_else(Error::content_modified)?,
            Home::File(path),
            file.text().clone(),
            &mut read,
        );
    }
    let unsaved: Vec<_> =
        session.documents.iter().filter(|it| it.path.is_none() && it.uri != view.uri).map(|it| it.clone()).collect();
    for document in unsaved {
        let text = document.text();
        let file = FileText { uri: document.uri.clone(), version: Some(text.version), lines: text.lines.clone() };
        add(file, session.home(&document), text.lines.text().into(), &mut read);
    }
    Ok(found)
}

/// The real paths of `.petri` files, without that of `view`.
fn candidates(session: &Session, view: &View, declared: &Declared) -> BTreeSet<PathBuf> {
    let (surroundings, mut paths) = (view.snapshot.surroundings(), session.folders.nets());
    for file in surroundings.own_path().into_iter().chain([&*declared.path]) {
        let beside = Home::File(file.to_owned()).usable_in("").into_iter().filter(|(_, is_folder)| !is_folder);
        paths.extend(beside.map(|(name, _)| file.with_file_name(name)));
    }
    paths.extend(surroundings.files().iter().map(|file| file.path().to_owned()));
    paths.extend(session.documents.iter().filter_map(|document| document.path.clone()));
    let real = paths.iter().filter(|path| petri_files::is_petri(path)).map(|path| petri_files::real_path(path));
    real.filter(|path| petri_files::is_petri(path) && Some(&**path) != surroundings.own_path()).collect()
}
