//! Takes from a text what other files need of it, and finds the files that it needs.

use std::sync::Arc;

use text_size::{TextRange, TextSize};

use super::ast::Body;
use super::lexer::{Kind, Lexer, unquote};
use super::parser;
use crate::Format;
use crate::detect::Detection;
use crate::text::is_line_break;

/// The statements of a file that `use` takes, with at most one blank between two tokens.
#[derive(Debug)]
pub(crate) struct Digest {
    pub(crate) text: Arc<str>,
    /// Where each token starts in the digest, and in the file.
    pub(crate) token_starts: Vec<(TextSize, TextSize)>,
    /// In the file.
    pub(crate) comments: Vec<TextRange>,
    pub(crate) uses: Vec<String>,
}

/// `None` for a text that is in another format, or no net at all.
pub(crate) fn digest(text: &str) -> Option<Digest> {
    let (mut kept, mut has_statements, mut has_whole_statement) = (Vec::new(), false, false);
    let comments = parser::each_statement(text, 0.into(), |statement| {
        has_statements = true;
        has_whole_statement |= !statement.is_broken;
        // What could not be read at all may have been meant as a module.
        if let Body::Use(_) | Body::Constant(..) | Body::Colour(..) | Body::Module(_) | Body::Missing = statement.body {
            kept.push(statement.range);
        }
    });
    let is_petri = match Detection::of(text, Some(Format::Petri)).claimed() {
        Some(format) => format == Format::Petri,
        None => has_whole_statement || !has_statements,
    };
    if !is_petri {
        return None;
    }
    let (mut digest, mut token_starts) = (String::new(), Vec::new());
    for statement in kept {
        let mut end = statement.start();
        for token in Lexer::new(&text[TextRange::up_to(statement.end())], statement.start()) {
            if token.kind == Kind::Comment {
                continue;
            }
            if token.starts_line {
                digest.push('\n');
            } else if token.range.start() > end {
                digest.push(' ');
            }
            token_starts.push((TextSize::of(&digest), token.range.start()));
            digest.push_str(&text[token.range]);
            end = token.range.end();
        }
    }
    Some(Digest { uses: used_paths(&digest), text: digest.into(), token_starts, comments })
}

/// The path of each `use` statement, sorted and each once. This runs at every edit, so it does not parse: a name is
/// never followed by a quoted one, which makes each such `use` the keyword.
pub(crate) fn used_paths(text: &str) -> Vec<String> {
    let mut paths = Vec::new();
    if !text.contains('"') || !text.contains("use") {
        return paths;
    }
    for line in text.split(is_line_break).filter(|line| line.contains("use")) {
        let mut follows_use = false;
        for token in Lexer::new(line, 0.into()) {
            if follows_use && token.kind == Kind::Quoted {
                paths.extend(unquote(&line[token.range]).map(String::from));
            }
            follows_use = &line[token.range] == "use";
        }
    }
    paths.sort_unstable();
    paths.dedup();
    paths
}
