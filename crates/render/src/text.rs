//! Breaks labels into lines, and estimates the room that they take.

use kurbo::Size;

pub(crate) const FONT: &str = "Helvetica, Arial, 'Liberation Sans', sans-serif";
pub(crate) const FONT_SIZE: f64 = 12.0;
pub(crate) const LINE_HEIGHT: f64 = 14.0;
/// A name with more characters than this is shortened.
const LONGEST_NAME: usize = 60;
/// Names wrap at this many characters. A larger value makes labels wider and less tall.
const NAME_COLUMNS: usize = 20;
/// A word may be somewhat longer than a line before it is broken, since a broken name is harder to read.
const LONGEST_UNBROKEN: usize = NAME_COLUMNS + 6;

/// Control characters, the marks that reorder a line, and what XML cannot hold, as escapes.
pub(crate) fn printable(text: &str) -> String {
    let hidden = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A name on one line. A very long one loses its middle, since names often differ in their ends.
pub(crate) fn shortened(name: &str) -> String {
    let chars: Vec<_> = printable(name).chars().collect();
    if chars.len() <= LONGEST_NAME {
        return chars.into_iter().collect();
    }
    chars[..LONGEST_NAME / 2].iter().chain(&['…']).chain(&chars[chars.len() - LONGEST_NAME / 2..]).collect()
}

/// A name, broken at its spaces. Only a long one is broken at its underscores and dots too.
pub(crate) fn name_lines(name: &str) -> Vec<String> {
    let name = shortened(name);
    let is_long = name.chars().count() > LONGEST_UNBROKEN;
    wrap(name.split_inclusive(|c| c == ' ' || is_long && "_.-".contains(c)), NAME_COLUMNS)
}

/// Fills lines with pieces, each of which ends with its own separator.
pub(crate) fn wrap(pieces: impl IntoIterator<Item = impl AsRef<str>>, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        let piece = piece.as_ref();
        match lines.last_mut() {
            Some(line) if line.chars().count() + piece.trim_end().chars().count() <= columns => line.push_str(piece),
            _ => lines.push(piece.to_owned()),
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

/// The viewer chooses the font, so this is an estimate, on the wide side for Helvetica.
pub(crate) fn measure(lines: &[String]) -> Size {
    let width = |line: &String| line.chars().map(advance).sum::<f64>() * FONT_SIZE;
    Size::new(lines.iter().map(width).fold(0.0, f64::max).ceil(), lines.len() as f64 * LINE_HEIGHT)
}

/// The width of a character, as a share of the font size.
fn advance(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' | '·' => 0.3,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' => 0.37,
        'm' | 'w' | 'M' | 'W' | 'ω' | '%' | '@' => 0.92,
        '…' | '\u{1100}'..='\u{11ff}' | '\u{2e80}'.. => 1.05,
        _ if c.is_uppercase() => 0.74,
        _ if c.is_ascii() => 0.6,
        _ => 0.68,
    }
}
