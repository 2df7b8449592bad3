//! Answers requests for folding ranges and for selection ranges.

use petri_ide::navigation::{self, Fold};
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind, Position, SelectionRange};

use crate::view::View;

pub(crate) fn folds(view: &View) -> Option<Vec<FoldingRange>> {
    let lines = |fold: Fold| FoldingRange {
        start_line: view.lines.position(fold.range.start()).line,
        end_line: view.lines.position(fold.range.end()).line,
        kind: if fold.is_comment { Some(FoldingRangeKind::Comment) } else { None },
        ..FoldingRange::default()
    };
    Some(navigation::folds(&view.snapshot).into_iter().map(lines).collect())
}

pub(crate) fn selections(view: &View, positions: &[Position]) -> Option<Vec<SelectionRange>> {
    positions.iter().map(|&position| selection(view, position)).collect()
}

/// The innermost range at `position`, with each wider one as the parent of the one before.
fn selection(view: &View, position: Position) -> Option<SelectionRange> {
    let mut innermost = None;
    for range in navigation::selections(&view.snapshot, view.lines.offset(position)).into_iter().rev() {
        innermost = Some(SelectionRange { range: view.lines.range(range), parent: innermost.map(Box::new) });
    }
    innermost
}
