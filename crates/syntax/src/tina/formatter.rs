//! Lays Tina text out: a statement a line, and single spaces. Only blanks change.

use super::lexer::{Kind, Lexer, Token};
use crate::text::{count_line_breaks, is_blank, line_ending};

pub(super) fn format_text(text: &str) -> Option<String> {
    let newline = line_ending(text);
    let mut result = String::with_capacity(text.len());
    let (mut previous, mut is_in_interval): (Option<Token>, bool) = (None, false);
    for token in Lexer::new(text) {
        if let Some(previous) = previous {
            let breaks = count_line_breaks(&text[previous.range.end().into()..token.range.start().into()]);
            let breaks = if matches!(token.kind, Kind::Keyword(_)) { breaks.clamp(1, 2) } else { breaks.min(2) };
            result += &newline.repeat(breaks);
            result += match token.kind {
                Kind::Keyword(_) => "",
                // Tina knows a comment by its first column.
                Kind::Comment if breaks > 0 => "",
                Kind::Comment => " ",
                _ if breaks > 0 => "    ",
                _ if is_in_interval || clings(previous.kind, token.kind) => "",
                _ => " ",
            };
        }
        result += text[token.range].trim_end_matches(is_blank);
        is_in_interval ^= matches!(token.kind, Kind::OpenBracket | Kind::CloseBracket);
        previous = Some(token);
    }
    Some(if previous.is_some() { result + newline } else { result })
}

/// Whether no space stands between two tokens.
fn clings(left: Kind, right: Kind) -> bool {
    let is_operator = |kind| matches!(kind, Kind::Weight | Kind::Read | Kind::Inhibitor | Kind::Stopwatch);
    is_operator(left)
        || is_operator(right)
        || left == Kind::OpenParen
        || matches!(right, Kind::CloseParen | Kind::Reset)
}
