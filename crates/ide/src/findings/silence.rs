//! Reads and writes the comments that silence findings.
//!
//! `petri: allow(code, code)` after a statement speaks for that line. On a line of its own, it speaks for the next line
//! that is no comment. On a line of a module, in any file, it speaks for all instances.

use std::ops::RangeInclusive;
use std::path::Path;

use petri_syntax::modules::Location;
use petri_syntax::{SymbolId, TextEdit, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::{Finding, Snapshot};

/// The comments of a file, and those of the files that it uses.
pub(crate) struct Silences<'a> {
    snapshot: &'a Snapshot,
    own: Stretches<'a>,
    used: FxHashMap<&'a Path, Stretches<'a>>,
}

impl<'a> Silences<'a> {
    pub(crate) fn of(snapshot: &'a Snapshot) -> Self {
        let used =
            snapshot.surroundings().files().iter().map(|it| (it.path(), Stretches::of(it.text(), it.comments())));
        Silences { snapshot, own: Stretches::of(snapshot.text(), &snapshot.source().comments), used: used.collect() }
    }

    /// Whether a comment silences `finding`.
    pub(super) fn cover(&self, finding: &Finding) -> bool {
        self.allow(finding.code, finding.range) || finding.symbol.is_some_and(|it| self.allow_copy(finding.code, it))
    }

    /// Whether a comment silences a finding with this code that starts where `range` does.
    pub(crate) fn allow(&self, code: &str, range: TextRange) -> bool {
        self.own.allow(code, range)
    }

    /// Whether `symbol` is a copy that a comment speaks for, at its `instance` statement or in its module.
    pub(super) fn allow_copy(&self, code: &str, symbol: SymbolId) -> bool {
        let source = self.snapshot.source();
        source.modules().as_copy(symbol).is_some()
            && (self.allow(code, source.symbol(symbol).range) || self.allow_at(code, source.definition(symbol)))
    }

    /// Like [`allow`](Self::allow), for a location in any file.
    pub(super) fn allow_at(&self, code: &str, location: Location) -> bool {
        let surroundings = self.snapshot.surroundings();
        let stretches = surroundings.file(location.file).map_or(&self.own, |file| &self.used[file.path()]);
        stretches.0.contains_key(code) && stretches.allow(code, surroundings.locate(location))
    }
}

/// For each code, the stretches of one text where it is allowed, in order.
struct Stretches<'a>(FxHashMap<&'a str, Vec<RangeInclusive<usize>>>);

impl<'a> Stretches<'a> {
    fn of(text: &'a str, comments: &[TextRange]) -> Self {
        let mut allowed = FxHashMap::<_, Vec<RangeInclusive<usize>>>::default();
        for (index, &comment) in comments.iter().enumerate() {
            for code in allowed_codes(&text[comment]) {
                let stretches = allowed.entry(code).or_default();
                // In a block of comments, the stretch of the first already covers that of the others.
                if stretches.last().is_none_or(|last| *last.end() <= comment.start().into()) {
                    stretches.push(reach(text, &comments[index..]));
                }
            }
        }
        Stretches(allowed)
    }

    fn allow(&self, code: &str, range: TextRange) -> bool {
        let Some(stretches) = self.0.get(code) else { return false };
        let at = usize::from(range.start());
        let begun = stretches.partition_point(|stretch| *stretch.start() <= at);
        stretches[..begun].last().is_some_and(|stretch| stretch.contains(&at))
    }
}

fn allowed_codes(comment: &str) -> impl Iterator<Item = &str> {
    let lists = comment.split("petri:").skip(1).filter_map(|rest| rest.trim_start().strip_prefix("allow("));
    lists.filter_map(|list| list.split_once(')')).flat_map(|(list, _)| list.split(',')).map(str::trim)
}

/// The text that the first of `comments` speaks for.
fn reach(text: &str, comments: &[TextRange]) -> RangeInclusive<usize> {
    let (start, mut end) = (line_start(text, comments[0].start().into()), usize::from(comments[0].end()));
    let follows_code = !text[start..comments[0].start().into()].trim().is_empty();
    if !follows_code {
        let next_word = |at: usize| text.len() - text[at..].trim_start().len();
        end = next_word(end);
        for comment in &comments[1..] {
            if usize::from(comment.start()) != end {
                break;
            }
            end = next_word(comment.end().into());
        }
    }
    let line_end = text[end..].find(['\n', '\r']).map_or(text.len(), |length| end + length);
    start..=line_end
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1)
}

/// Puts the comment that silences `finding` on a line above it.
pub(crate) fn edit(snapshot: &Snapshot, finding: &Finding) -> Option<TextEdit> {
    let text = snapshot.text();
    let start = line_start(text, finding.range.start().into());
    let indent = &text[start..text.len() - text[start..].trim_start_matches([' ', '\t']).len()];
    let ending = ["\r\n", "\r"].into_iter().find(|ending| text.contains(ending)).unwrap_or("\n");
    let comment = snapshot.format().comment(&format!("petri: allow({})", finding.code));
    let range = TextRange::empty(TextSize::try_from(start).ok()?);
    Some(TextEdit { range, text: format!("{indent}{}{ending}", comment.trim_end()) })
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn a_comment_speaks_for_the_next_line_and_its_own_codes() {
        check(
            "
# petri: allow(deadlock, unbounded-place)
# The log may grow.
tr write -> log
tr drop -> heap
#          ^^^^ unbounded-place: …
# petri: allow(deadlock)
tr pile -> stack
#          ^^^^^ unbounded-place: …
",
        );
    }

    #[test]
    fn a_comment_after_a_statement_speaks_for_that_line_alone() {
        check(
            "
place spare # petri: allow(isolated-node)
place other
#     ^^^^^ isolated-node: …
",
        );
    }
}
