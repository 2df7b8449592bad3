//! Reads and writes the comments that silence findings.
//!
//! `petri: allow(code, code)` after a statement speaks for that line. On a line of its own, it speaks for the next line
//! that is no comment.

use std::ops::RangeInclusive;

use petri_syntax::{TextEdit, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::{Finding, Snapshot};

/// For each code, the stretches of text where it is allowed, in order.
pub(crate) struct Silences<'a>(FxHashMap<&'a str, Vec<RangeInclusive<usize>>>);

impl<'a> Silences<'a> {
    pub(crate) fn of(snapshot: &'a Snapshot) -> Self {
        let (text, comments) = (snapshot.text(), &snapshot.source().comments);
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
        Silences(allowed)
    }

    /// Whether a comment silences `finding`.
    pub(super) fn cover(&self, finding: &Finding) -> bool {
        self.allow(finding.code, finding.range)
    }

    /// Whether a comment silences a finding with this code that starts where `range` does.
    pub(crate) fn allow(&self, code: &str, range: TextRange) -> bool {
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
