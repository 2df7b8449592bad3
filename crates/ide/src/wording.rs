//! Names and lists in messages. A user's name stays text, in Markdown and on a terminal.

use std::borrow::Cow;

/// Names are cut to this many characters in a message. A larger value tells generated names apart, and lengthens the
/// line.
const LONGEST_NAME: usize = 80;

/// Whether it is a control character, or a mark that reorders or breaks a line.
pub fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its hidden characters as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return text.into();
    }
    text.chars().map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A name in a plain-text message.
pub fn quoted(name: &str) -> String {
    format!("`{}`", printable(&shortened(name, LONGEST_NAME)))
}

/// At most `longest` characters, and an ellipsis for the rest.
pub(crate) fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `text` on one line, with one space between its words.
pub(crate) fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The runs of letters, digits and underscores in `text`.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// A Markdown code span that `text` cannot leave.
pub(crate) fn code(text: &str) -> String {
    let text = printable(text);
    let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    let pad = if text.is_empty() || text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']) { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// One line of text that Markdown shows as it is.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable(text).chars() {
        if "\\`*_{}[]()<>#+-!|~&=:$@".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// `a`, `a and b`, `a, b and c`, or past `limit` items, `a, b and 3 more`.
pub fn list(items: impl IntoIterator<Item = impl Into<String>>, limit: usize) -> String {
    let (mut shown, more) = cut(items, limit);
    let last = if more > 0 { Some(format!("{more} more")) } else { shown.pop() };
    match last {
        Some(last) if !shown.is_empty() => format!("{} and {last}", shown.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Steps in their order: `a, b, c`, or past `limit` of them, `a, b, … (5 steps)`.
pub(crate) fn sequence(steps: impl IntoIterator<Item = impl Into<String>>, limit: usize) -> String {
    match cut(steps, limit) {
        (shown, 0) => shown.join(", "),
        (shown, more) => format!("{}, … ({} steps)", shown.join(", "), shown.len() + more),
    }
}

/// The first `limit` items, and the number of the others.
fn cut(items: impl IntoIterator<Item = impl Into<String>>, limit: usize) -> (Vec<String>, usize) {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(limit).map(Into::into).collect();
    // An exact size spares the making of items that are only counted.
    match items.size_hint() {
        (least, Some(most)) if least == most => (shown, least),
        _ => (shown, items.count()),
    }
}

/// `1 token`, `2 tokens`.
pub fn count(number: impl std::fmt::Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(quoted("a\u{1b}[31m\u{202e}\n"), r"`a\u{1b}[31m\u{202e}\n`");
        assert_eq!(code("a``b"), "```a``b```");
        assert_eq!(code("`a"), "`` `a ``");
        assert_eq!(escape("[x](http://y) <b>"), r"\[x\]\(http\://y\) \<b\>");
        assert_eq!(quoted(&"é".repeat(500)).chars().count(), LONGEST_NAME + 3);
    }

    #[test]
    fn long_lists_say_that_they_are_cut() {
        let lists: Vec<_> = (0..5).map(|n| list(["a", "b", "c", "d"].into_iter().take(n), 3)).collect();
        assert_eq!(lists, ["", "a", "a and b", "a, b and c", "a, b, c and 1 more"]);
        assert_eq!(sequence(["a", "b", "c"].into_iter().filter(|_| true), 2), "a, b, … (3 steps)");
    }
}
