//! Tells whether the name under the cursor can be renamed, and renames it.

use petri_ide::navigation;
use petri_syntax::TextSize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{PrepareRenameResponse, WorkspaceEdit};

use crate::error::failure;
use crate::view::View;

pub(crate) fn prepare(view: &View, at: TextSize) -> Option<PrepareRenameResponse> {
    let (range, name) = navigation::prepare_rename(&view.snapshot, at)?;
    Some(PrepareRenameResponse::RangeWithPlaceholder { range: view.lines.range(range), placeholder: name.into() })
}

pub(crate) fn rename(view: &View, at: TextSize, name: &str) -> Result<WorkspaceEdit> {
    Ok(view.workspace_edit(navigation::rename(&view.snapshot, at, name).map_err(failure)?))
}
