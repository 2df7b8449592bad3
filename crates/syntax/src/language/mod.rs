//! The `.petri` language, and questions about a net of any format.
//!
//! Reading goes from `lexer` through `parser` to the tree in `ast`. Then `lower` declares the names and builds a
//! coloured net, with `check` for its expressions. The other modules make text: `write` from a net, `edit` from changes
//! to a net, `fold` and `unfold` from a change of colours, and `formatter` from text.

mod ast;
mod check;
mod context;
mod digest;
mod edit;
mod fold;
mod formatter;
mod lexer;
mod lower;
mod parser;
mod question;
mod rewrite;
mod statements;
#[cfg(test)]
mod tests;
mod unfold;
mod write;

use petri_net::ArcKind;

pub use context::{Context, context};
#[doc(hidden)]
pub use context::{Expectation, expectation};
pub(crate) use digest::{Digest, digest, used_paths};
pub(crate) use edit::add_final;
#[doc(hidden)]
pub use edit::{ModuleEdit, Refactoring};
pub use fold::Group;
#[cfg(any(test, feature = "testing"))]
pub(crate) use lower::UNEXPLAINED;
pub(crate) use lower::{read_assertions_and_ends, read_end_comments};
pub(crate) use write::{argument, end_comments, final_marking};

use crate::format::{Holds, Notation};
#[allow(deprecated)]
pub use crate::released::{can_fold, can_unfold, declare, fold, parse_question, print_question, unfold, whole};
use crate::text::starts_statement;

const STATEMENTS: [&str; 10] =
    ["place", "transition", "assert", "final", "color", "const", "net", "module", "instance", "use"];

/// How deep parentheses, brackets and prefix operators may nest. The parser and the checker recurse, so a higher limit
/// needs a larger stack.
const MAX_DEPTH: usize = 100;

pub(crate) const NOTATION: Notation = Notation {
    name: "Petri",
    language_id: "petri",
    extensions: &["petri"],
    keywords: &[
        "net",
        "const",
        "color",
        "place",
        "transition",
        "assert",
        "final",
        "label",
        "capacity",
        "strict",
        "where",
        "when",
        "reset",
        "if",
        "all",
        "and",
        "or",
        "not",
        "always",
        "never",
        "reachable",
        "avoiding",
        "home",
        "enabled",
        "deadlock",
        "module",
        "instance",
        "use",
        "implies",
        "forall",
        "exists",
    ],
    comment: ("#", ""),
    claims,
    statements: Some(statements::READER),
    lower: lower::lower,
    spell: |name| Some(lexer::quote(name).into_owned()),
    edit: edit::text_edits,
    format_text: Some(|text| Some(formatter::format(text))),
    write: write::write,
    holds: Holds {
        arcs: &ArcKind::ALL,
        text: |_| true,
        capacities: true,
        labels: true,
        silence: true,
        final_formulas: true,
        assertions: true,
        shared_names: true,
        ..Holds::PLAIN
    },
};

/// The words of modules are names in the other formats, so a line must also go on as such a statement does.
fn claims(line: &str) -> bool {
    starts_statement(line, &["place", "transition", "const", "color", "assert"])
        || starts_statement(line, &["module"]) && line.ends_with('{')
        || starts_statement(line, &["instance"]) && line.contains(" = ")
        || starts_statement(line, &["use"]) && line.ends_with(".petri\"")
}

/// A piece of the user's text, fit for a message.
fn shorten(text: &str) -> String {
    let quoted = crate::text::quoted(text);
    quoted[1..quoted.len() - 1].to_owned()
}
