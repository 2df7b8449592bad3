//! Lines and columns, for people.

use std::fmt;

use petri_syntax::TextSize;

/// A place in a text. It displays as `line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The line, counted from 1.
    pub line: usize,
    /// The character in that line, counted from 1.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Finds the positions of offsets that come in the order of the text, in one pass over it.
pub(crate) struct Locator<'a> {
    text: &'a str,
    offset: usize,
    position: Position,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Locator { text, offset: 0, position: Position { line: 1, column: 1 } }
    }

    pub(crate) fn locate(&mut self, offset: TextSize) -> Position {
        for c in self.text.get(self.offset..offset.into()).unwrap_or_default().chars() {
            self.offset += c.len_utf8();
            let ends_line = c == '\n' || c == '\r' && !self.text[self.offset..].starts_with('\n');
            if ends_line {
                self.position = Position { line: self.position.line + 1, column: 1 };
            } else {
                self.position.column += 1;
            }
        }
        self.position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_line_break_counts_once_and_a_column_is_a_character() {
        let mut locator = Locator::new("a\r\néb\rc\nd");
        let positions = [0, 3, 5, 7, 9].map(|offset| locator.locate(offset.into()).to_string());
        assert_eq!(positions, ["1:1", "2:1", "2:2", "3:1", "4:1"]);
    }
}
