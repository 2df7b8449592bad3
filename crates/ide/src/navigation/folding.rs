//! What an editor can fold.

use petri_syntax::{TextRange, TextSize};

use crate::Snapshot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub range: TextRange,
    pub is_comment: bool,
}

/// Statements over several lines, paragraphs of like one-line statements, and blocks of comments.
pub fn folds(snapshot: &Snapshot) -> Vec<Fold> {
    let (text, source) = (snapshot.text(), snapshot.source());
    let spans_lines = |range: &TextRange| text[*range].contains(['\n', '\r']);
    let keyword = |range: TextRange| text[range].split_whitespace().next();
    let trimmed = |range: &TextRange| TextRange::at(range.start(), TextSize::of(text[*range].trim_end()));

    let (long, short): (Vec<_>, Vec<_>) = source.statements.iter().map(trimmed).partition(spans_lines);
    let paragraphs = runs(&short, |first, second| adjoin(text, first, second) && keyword(first) == keyword(second));
    let comments: Vec<_> = source.comments.iter().map(trimmed).collect();
    let comments = runs(&comments, |first, second| adjoin(text, first, second));

    let code = long.into_iter().chain(paragraphs).map(|range| Fold { range, is_comment: false });
    let mut folds: Vec<_> = code.chain(comments.map(|range| Fold { range, is_comment: true })).collect();
    folds.retain(|fold| spans_lines(&fold.range));
    folds.sort_by_key(|fold| fold.range.start());
    folds
}

/// Merges each run of ranges in which every one is `joined` to the next.
fn runs(ranges: &[TextRange], joined: impl Fn(TextRange, TextRange) -> bool) -> impl Iterator<Item = TextRange> {
    ranges.chunk_by(move |&first, &second| joined(first, second)).map(|run| run[0].cover(run[run.len() - 1]))
}

/// Whether only spaces and at most one line break stand between two ranges.
fn adjoin(text: &str, first: TextRange, second: TextRange) -> bool {
    let gap = text.get(first.end().into()..second.start().into());
    gap.is_some_and(|gap| matches!(gap.trim_matches([' ', '\t']), "" | "\n" | "\r" | "\r\n"))
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::*;
    use crate::navigation::testing::{cursor, texts};

    #[test]
    fn folds_comments_paragraphs_and_long_statements() {
        let text = "# a\n# b\nplace p\nplace q\n\nplace r\ntransition t:\n  p -> q\n# c\n";
        let (snapshot, _) = cursor(Format::Petri, text);
        let folded = texts(&snapshot, folds(&snapshot).iter().map(|fold| fold.range));
        assert_eq!(folded, ["# a\n# b", "place p\nplace q", "transition t:\n  p -> q"]);
    }
}
