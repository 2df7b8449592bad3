//! Tells a misspelt name from one that differs on purpose.
//!
//! Edit distance alone will not do, because nets are full of families such as `fork1` and `fork2`, or `in_a` and
//! `in_b`. So the start and the end that two names share are cut off first. If what is left looks like an index, the
//! names are of one family. Otherwise its edit distance decides.

use petri_syntax::spelling;

/// Shorter names are never similar, since nearly any two of them are one edit apart.
const SHORTEST_NAME: usize = 3;
/// A part between separators counts as an index up to this length, as in `in_a`. A higher value hides more typos.
const LONGEST_INDEX: usize = 2;
/// The edit distance takes quadratic time, so names that differ over a longer stretch are not compared.
const LONGEST_DIFFERENCE: usize = 64;

/// One edit apart, or two in a long name, and not two members of a family.
pub(super) fn is_similar(first: &str, second: &str) -> bool {
    let allowed = spelling::max_typo_edits(first, second);
    // Lengths are in bytes, and an accented letter takes one more.
    let lengths_differ = first.len().abs_diff(second.len()) > allowed + 1;
    if lengths_differ || first.len().max(second.len()) < SHORTEST_NAME || first == second {
        return false;
    }
    // Most pairs in a generated net end here, at two different indices.
    if let Some((left, right)) = first.bytes().zip(second.bytes()).find(|(left, right)| left != right)
        && left.is_ascii_digit()
        && right.is_ascii_digit()
    {
        return false;
    }
    if first.eq_ignore_ascii_case(second) {
        return true;
    }
    let (start, left, right) = difference(first, second);
    let width = left.len().max(right.len());
    if width > LONGEST_DIFFERENCE || has_index_mark(left) || has_index_mark(right) || is_affix(first, start, left) {
        return false;
    }
    // Two changes side by side make another word, as in `locked` and `unlocked`.
    let allowed = if width > 2 { allowed } else { 1 };
    spelling::distance_within(left, right, allowed).is_some()
}

/// Whether `part` has a digit, a capital or a prime, as in `p1`, `doneA` and `p'`.
fn has_index_mark(part: &str) -> bool {
    part.chars().any(|c| c.is_numeric() || c.is_uppercase() || c == '\'')
}

/// Whether `part`, which stands at `start` in `name`, is a short word of its own, as in `in_a` and `a_in`.
fn is_affix(name: &str, start: usize, part: &str) -> bool {
    let (before, after) = (&name[..start], &name[start + part.len()..]);
    let is_suffix = before.ends_with(['_', '.', '-', ' ']) && !after.starts_with(char::is_lowercase);
    let is_prefix = before.is_empty() && after.starts_with(|c: char| c == '_' || c.is_uppercase() || c.is_numeric());
    part.len() <= LONGEST_INDEX && (is_suffix || is_prefix)
}

/// The length of the common start, and what is left of each name without that and the common end.
fn difference<'a>(first: &'a str, second: &'a str) -> (usize, &'a str, &'a str) {
    let start = equal_bytes(first.chars().zip(second.chars()));
    let (first, second) = (&first[start..], &second[start..]);
    let end = equal_bytes(first.chars().rev().zip(second.chars().rev()));
    (start, &first[..first.len() - end], &second[..second.len() - end])
}

/// The length in bytes of the characters before the first pair that differs.
fn equal_bytes(pairs: impl Iterator<Item = (char, char)>) -> usize {
    pairs.take_while(|(left, right)| left == right).map(|(left, _)| left.len_utf8()).sum()
}

/// Whether the names differ in their first letter, or in a last letter that `typo` adds or changes.
pub(super) fn is_word_form(typo: &str, meant: &str) -> bool {
    let (start, written, other) = difference(typo, meant);
    let swapped = written.chars().count() == 2 && written.chars().rev().eq(other.chars());
    let is_ending = start + written.len() == typo.len() && !written.is_empty() && !meant.ends_with(written);
    !typo.eq_ignore_ascii_case(meant) && !swapped && (start == 0 || is_ending)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_of_a_family_are_not_similar() {
        for (a, b) in [("fork1", "fork2"), ("p10", "p1"), ("doneA", "doneB"), ("in_a", "in_b"), ("a_in", "b_in")] {
            assert!(!is_similar(a, b), "{a} and {b}");
        }
        for (a, b) in [("key", "kye"), ("café", "cafe"), ("fork1", "frok1"), ("waiting_room", "wating_rom")] {
            assert!(is_similar(a, b), "{a} and {b}");
        }
    }
}
