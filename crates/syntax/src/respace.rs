//! Formats some lines of a text, given all of it formatted.
//!
//! A formatter changes only blanks, so the two texts have the same other characters in the same order. Walking both
//! pairs each gap between those characters with its new form, and each gap can be changed without the others.

use text_size::TextRange;

use crate::TextEdit;
use crate::text::{is_blank, is_line_break, line_end, skip, span};

/// A range that ends at the start of a line leaves that line out.
pub(crate) fn edits_on_lines(old: &str, new: &str, range: TextRange) -> Vec<TextEdit> {
    let (start, end) = (old.floor_char_boundary(range.start().into()), old.floor_char_boundary(range.end().into()));
    let first = old[..start].rfind(is_line_break).map_or(0, |line_break| line_break + 1);
    let last = line_end(old, start + old[start..end].trim_end_matches(is_line_break).len());

    let (mut edits, mut at_old, mut at_new) = (Vec::new(), 0, 0);
    while at_old <= last {
        let (old_end, new_end) = (skip(old, at_old, is_blank), skip(new, at_new, is_blank));
        let mut gap = &new[at_new..new_end];
        // Of a gap that reaches out of the lines, only the indentation or the trailing blanks are inside.
        if old_end > last {
            gap = "";
        } else if at_old < first {
            gap = gap.rsplit(is_line_break).next().unwrap_or(gap);
        }
        let (from, to) = (at_old.max(first), old_end.min(last));
        if from <= to && old[from..to] != *gap {
            edits.push(TextEdit { range: span(from, to), text: gap.to_owned() });
        }
        let Some(next) = old[old_end..].chars().next().filter(|&next| new[new_end..].starts_with(next)) else { break };
        (at_old, at_new) = (old_end + next.len_utf8(), new_end + next.len_utf8());
    }
    edits
}

#[cfg(test)]
mod tests {
    use crate::text::span;
    use crate::{ParsedFile, apply_edits};

    fn formatted(text: &str, from: &str, to: &str) -> String {
        let range = span(text.find(from).unwrap(), text.find(to).unwrap());
        apply_edits(text, &ParsedFile::read(text, None).format_lines(text, range).unwrap())
    }

    #[test]
    fn only_the_lines_of_the_range_change_and_none_are_joined() {
        let text = "place  a\n\n\n  place b=1  \r\nplace c place d\nplace  e\n";
        assert_eq!(formatted(text, "b=", "place  e"), "place  a\n\n\nplace b = 1\nplace c\nplace d\nplace  e\n");
        let tina = "pl  a\ntr t  {é  é}->a  \npl  b";
        assert_eq!(formatted(tina, "tr", "tr"), "pl  a\ntr t {é  é} -> a\npl  b");
    }

    #[test]
    fn the_whole_range_gives_the_formatted_text() {
        let text = "place a,b\n\n\n\ntransition t:a->b # note \ntransition longer:b->a\n";
        let parsed = ParsedFile::read(text, None);
        let edits = parsed.format_lines(text, span(0, text.len())).unwrap();
        assert_eq!(Some(apply_edits(text, &edits)), parsed.format_text(text));
    }
}
