//! Decides whether one word is a misspelling of another.
//!
//! The measure is the optimal string alignment distance: the number of edits that turn one word into the other, where
//! an edit inserts, deletes or replaces a character, or swaps two neighbours.
//!
//! How many edits are allowed depends on the cost of a wrong guess, so there are three thresholds. A suggestion goes
//! with an error that is reported anyway. A misspelt tag changes how an XML file is read. A likely typo is a warning
//! about a file that has no error.

/// Longer words, in bytes, are never compared, because the distance takes quadratic time.
const MAX_WORD_LENGTH: usize = 200;

/// A suggestion may be one edit away for every so many characters. A smaller value would suggest unrelated short words.
const CHARACTERS_PER_SUGGESTED_EDIT: usize = 4;

/// More edits would suggest long names that only share a stem.
const MAX_SUGGESTED_EDITS: usize = 3;

/// More edits would take one tag of a dialect for a misspelling of another.
const MAX_TAG_EDITS: usize = 2;

/// From this length on, in bytes, a likely typo may have two edits. Shorter names that far apart are different words.
const LONG_NAME_LENGTH: usize = 9;

/// The distance between two words, if it is at most `max_edits` and neither is too long to compare. Case counts.
pub fn distance_within(left: &str, right: &str, max_edits: usize) -> Option<usize> {
    if left.len().max(right.len()) > MAX_WORD_LENGTH {
        return None;
    }
    // The difference in length is a lower bound, and much cheaper than the distance.
    if left.chars().count().abs_diff(right.chars().count()) > max_edits {
        return None;
    }
    let distance = strsim::osa_distance(left, right);
    if distance <= max_edits { Some(distance) } else { None }
}

/// The known words that `unknown` may misspell, each once: the nearest first, and then in alphabetical order.
/// Case is ignored.
pub fn suggestions<'k>(unknown: &str, known: impl IntoIterator<Item = &'k str>) -> Vec<&'k str> {
    let length = unknown.chars().count();
    // At least one character must stay, or every letter would be a misspelling of every other.
    let max_edits =
        length.div_ceil(CHARACTERS_PER_SUGGESTED_EDIT).min(MAX_SUGGESTED_EDITS).min(length.saturating_sub(1));
    let unknown = unknown.to_lowercase();
    let mut near = Vec::new();
    for word in known {
        // Most words end here, before a lowercase copy is made of them.
        if word.chars().count().abs_diff(length) > max_edits {
            continue;
        }
        if let Some(distance) = distance_within(&unknown, &word.to_lowercase(), max_edits) {
            near.push((distance, word));
        }
    }
    near.sort_unstable();
    near.dedup();
    near.into_iter().map(|(_, word)| word).collect()
}

/// The known word that `unknown` most likely misspells: the first of its [`suggestions`].
pub fn nearest<'k>(unknown: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    suggestions(unknown, known).first().copied()
}

/// Whether the name of an XML tag is `expected`, or near enough to have been meant for it.
pub(crate) fn is_near_tag(found: &str, expected: &str) -> bool {
    distance_within(found, expected, MAX_TAG_EDITS).is_some()
}

/// How many edits apart two names of one net may be, for one to be reported as a likely typo of the other.
pub fn max_typo_edits(left: &str, right: &str) -> usize {
    if left.len().min(right.len()) >= LONG_NAME_LENGTH { 2 } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggestions_come_nearest_first_and_once() {
        assert_eq!(suggestions("raedy", ["reads", "Ready", "idle", "Ready"]), ["Ready", "reads"]);
    }

    #[test]
    fn a_longer_word_may_have_more_edits() {
        assert_eq!(nearest("fork", ["form"]), Some("form"));
        assert_eq!(nearest("fork", ["farm"]), None);
        assert_eq!(nearest("philosofr", ["philosopher"]), Some("philosopher"));
        assert_eq!(nearest("哲", ["叉"]), None);
    }

    #[test]
    fn very_long_words_are_not_compared() {
        let word = "a".repeat(MAX_WORD_LENGTH + 1);
        assert_eq!(distance_within(&word, &word, 1), None);
    }
}
