//! Tells what may be typed at a position in a text, for completion.
//!
//! It looks only at the tokens from the statement's keyword to the cursor, so it is quick and works on broken text.

mod prefix;
#[cfg(test)]
mod tests;

use text_size::TextSize;

use self::prefix::StatementPrefix;
use super::lexer::{Kind, Lexer, Token, keyword};
use super::parser;
use crate::SymbolKind;
use crate::text::{indentation, is_line_break, span};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Context {
    /// The kinds of name that fit, the likeliest first. None fits in a comment, or where a name is declared.
    pub kinds: Vec<SymbolKind>,
    /// The keywords that can continue the statement.
    pub keywords: Vec<&'static str>,
    pub statement_start: bool,
    /// Within `name[…]`: the name, and the index at the cursor, counted from 0.
    pub index_of: Option<(String, usize)>,
}

/// A [`Context`], and what it cannot say of modules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expectation {
    pub context: Context,
    /// Whether the name of a module fits.
    pub module: bool,
    /// Whether the path of a file does.
    pub file: bool,
    /// After `x.y[i].`: the names of the instances.
    pub path: Vec<String>,
    /// Within `M(…)`: the module, and the argument at the cursor, counted from 0.
    pub argument_of: Option<(String, usize)>,
}

impl From<Context> for Expectation {
    fn from(context: Context) -> Self {
        Expectation { context, ..Expectation::default() }
    }
}

/// A word that ends at `offset`, or holds it, is the one being typed.
pub fn context(text: &str, offset: TextSize) -> Context {
    expectation(text, offset).context
}

/// Like [`context`].
pub fn expectation(text: &str, offset: TextSize) -> Expectation {
    let Some(before) = text.get(..offset.into()) else { return Expectation::default() };
    let mut tokens: Vec<Token> = parser::tokens(before, statement_line(before));
    let is_typed = |token: &mut Token| {
        let is_word = token.kind.is_name() || token.kind.is_soft_keyword() || keyword(&before[token.range]).is_some();
        token.range.end() == offset && (is_word || matches!(token.kind, Kind::Unclosed | Kind::Comment | Kind::Number))
    };
    let typed = tokens.pop_if(is_typed);
    if typed.is_some_and(|token| token.kind == Kind::Comment) {
        return Expectation::default();
    }
    tokens.retain(|token| token.kind != Kind::Comment);
    let Some(start) = tokens.iter().rposition(|token| token.kind.starts_statement()) else {
        return Context { statement_start: true, ..Context::default() }.into();
    };
    let statement = StatementPrefix::new(before, &tokens[start..]);
    if statement.is_past_a_module_brace() {
        return Context { statement_start: true, ..Context::default() }.into();
    }
    let indent = indentation(before, typed.map_or(offset, |token| token.range.start()));
    let is_complete = statement.is_complete();
    let mut context = statement.context();
    context.statement_start = indent.is_some_and(|indent| indent.is_empty() || is_complete);
    if is_complete && indent == Some("") {
        context.keywords.clear();
    }
    if typed.is_some_and(|token| token.kind == Kind::Number) {
        context = Context { index_of: context.index_of, ..Context::default() };
    }
    let (keyword, is_after_keyword) = (tokens[start].kind, start + 1 == tokens.len());
    Expectation {
        context,
        module: keyword == Kind::Instance && statement.last() == Kind::Assign,
        file: keyword == Kind::Use && is_after_keyword,
        path: statement.path(),
        argument_of: statement.argument_of(),
    }
}

/// The start of the last whole line that begins with a statement's keyword.
fn statement_line(before: &str) -> TextSize {
    let mut starts = before.rmatch_indices(is_line_break).map(|(at, _)| at + 1);
    let mut end = starts.next().unwrap_or(0);
    for start in starts {
        if Lexer::new(&before[start..end], 0.into()).token().kind.starts_statement() {
            return span(start, end).start();
        }
        end = start;
    }
    0.into()
}
