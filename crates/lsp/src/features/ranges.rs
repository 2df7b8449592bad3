//! Folding and selection ranges.

use petri_ide::navigation::{self, Fold};
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind, Position, SelectionRange};

use crate::view::View;

pub(crate) fn folds(view: &View) -> Option<Vec<FoldingRange>> {
    let lines = |fold: Fold| FoldingRange {
        start_line: view.lines.position(fold.range.start()).line,
        end_line: view.lines.position(fold.range.end()).line,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    Some(navigation::folds(&view.snapshot).into_iter().map(lines).collect())
}

pub(crate) fn selections(view: &View, positions: &[Position]) -> Option<Vec<SelectionRange>> {
    let nest = |outer: Option<SelectionRange>, range| {
        Some(SelectionRange { range: view.lines.range(range), parent: outer.map(Box::new) })
    };
    let at = |&position| navigation::selections(&view.snapshot, view.lines.offset(position));
    positions.iter().map(|position| at(position).into_iter().rfold(None, nest)).collect()
}
