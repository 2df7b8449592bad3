//! Holds a document's text, and converts between its byte offsets and the protocol's positions.

use petri_syntax::{TextRange, TextSize};
use ropey::Rope;
use tower_lsp::lsp_types::{Position, Range, TextDocumentContentChangeEvent};

/// The unit in which the editor counts columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    pub(crate) fn width(self, text: &str) -> u32 {
        if self == Encoding::Utf8 || text.is_ascii() { text.len() as u32 } else { text.encode_utf16().count() as u32 }
    }
}

/// Cheap to clone. A position outside the text, or inside a character, stands for the nearest one before it.
#[derive(Clone)]
pub(crate) struct Lines {
    rope: Rope,
    pub(crate) encoding: Encoding,
}

impl Lines {
    pub(crate) fn new(text: &str, encoding: Encoding) -> Self {
        Lines { rope: Rope::from_str(text), encoding }
    }

    pub(crate) fn text(&self) -> String {
        String::from(&self.rope)
    }

    pub(crate) fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let (start, end) = (self.char_at(range.start), self.char_at(range.end));
        let (start, end) = (start.min(end), start.max(end));
        self.rope.remove(start..end);
        self.rope.insert(start, &change.text);
    }

    pub(crate) fn offset(&self, position: Position) -> TextSize {
        TextSize::new(self.rope.char_to_byte(self.char_at(position)) as u32)
    }

    pub(crate) fn offsets(&self, range: Range) -> TextRange {
        TextRange::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let offset = usize::from(offset).min(self.rope.len_bytes());
        let line = self.rope.byte_to_line(offset);
        let column = if self.encoding == Encoding::Utf8 || self.rope.len_bytes() == self.rope.len_chars() {
            offset - self.rope.line_to_byte(line)
        } else {
            let units = |char| self.rope.char_to_utf16_cu(char);
            units(self.rope.byte_to_char(offset)) - units(self.rope.line_to_char(line))
        };
        Position::new(line as u32, column as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    fn char_at(&self, position: Position) -> usize {
        let Some(line) = self.rope.get_line(position.line as usize) else { return self.rope.len_chars() };
        let line_break = line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\n' | '\r')).count();
        let line = line.slice(..line.len_chars() - line_break);
        let column = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(line.len_bytes().min(position.character as usize)),
            Encoding::Utf16 => line.utf16_cu_to_char(line.len_utf16_cu().min(position.character as usize)),
        };
        self.rope.line_to_char(position.line as usize) + column
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "é😀a\r\nb\rc\u{2028}d\n";

    #[test]
    fn positions_count_in_the_editors_unit_and_lines_end_as_the_protocol_says() {
        for (encoding, a, d) in [(Encoding::Utf16, 3, 2), (Encoding::Utf8, 6, 4)] {
            let lines = Lines::new(TEXT, encoding);
            for (letter, position) in
                [('a', Position::new(0, a)), ('b', Position::new(1, 0)), ('d', Position::new(2, d))]
            {
                let offset = TextSize::new(TEXT.find(letter).unwrap() as u32);
                assert_eq!((lines.position(offset), lines.offset(position)), (position, offset));
            }
        }
    }

    #[test]
    fn positions_outside_the_text_are_drawn_in() {
        let offset = |line, column| u32::from(Lines::new(TEXT, Encoding::Utf16).offset(Position::new(line, column)));
        assert_eq!([offset(0, 2), offset(0, u32::MAX), offset(u32::MAX, 0)], [2, 7, TEXT.len() as u32]);
    }

    #[test]
    fn a_reversed_range_is_the_same_range() {
        let mut lines = Lines::new("abc\ndef", Encoding::Utf16);
        let range = Some(Range::new(Position::new(1, 1), Position::new(0, 1)));
        lines.apply(&TextDocumentContentChangeEvent { range, range_length: None, text: "-".into() });
        assert_eq!(lines.text(), "a-ef");
    }
}
