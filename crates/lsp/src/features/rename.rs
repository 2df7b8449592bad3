//! Tells whether the name under the cursor can be renamed, and renames it.

use petri_ide::navigation::{self, Declared};
use petri_syntax::TextSize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{PrepareRenameResponse, WorkspaceEdit};

use super::users;
use crate::error::failure;
use crate::session::Session;
use crate::view::View;

pub(crate) fn prepare(view: &View, at: TextSize) -> Option<PrepareRenameResponse> {
    let (range, name) = navigation::prepare_rename(&view.snapshot, at)?;
    Some(PrepareRenameResponse::RangeWithPlaceholder { range: view.lines.range(range), placeholder: name.into() })
}

pub(crate) fn rename(session: &Session, view: &View, at: TextSize, name: &str) -> Result<WorkspaceEdit> {
    let others = match Declared::at(&view.snapshot, at) {
        Some(declared) => users::of(session, view, &declared)?,
        None => Vec::new(),
    };
    let (files, snapshots): (Vec<_>, Vec<_>) = others.into_iter().unzip();
    let edits = navigation::rename_across(&view.snapshot, at, name, &snapshots).map_err(failure)?;
    let files = std::iter::once(view.as_file()).chain(files).zip(edits);
    Ok(view.edit_of_files(files.filter(|(file, edits)| file.uri == view.uri || !edits.is_empty()).collect()))
}
