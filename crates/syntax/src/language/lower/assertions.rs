//! Reads the assertions. They name instances, so this comes after the unfolding.

use text_size::TextSize;

use crate::builder::sort_occurrences;
use crate::language::ast::Body;
use crate::language::check::Checker;
use crate::language::{parser, question};
use crate::{Assertion, ParsedFile};

/// Adds to `parsed` the assertions that start at `starts`, with their names and their errors.
pub(crate) fn read_assertions(text: &str, starts: &[TextSize], parsed: &mut ParsedFile) {
    if starts.is_empty() {
        return;
    }
    let statements: Vec<_> = starts.iter().map(|&start| parser::statement_at(text, start)).collect();
    let mut checker = Checker::for_questions(text, &parsed.source);
    let mut reader = question::QuestionReader::new(&mut checker, &parsed.source, &parsed.model);
    for statement in &statements {
        // A broken one is read too, so that its names can be found and renamed.
        if let Body::Assert(ask) = &statement.body
            && let Some(question) = reader.question(ask)
            && !statement.is_broken
        {
            parsed.assertions.push(Assertion { question, range: statement.range });
        }
    }
    let Checker { errors, mentions, .. } = { checker };
    parsed.errors.extend(super::without_echoes(errors, &statements));
    parsed.source.occurrences.extend(mentions);
    sort_occurrences(&mut parsed.source);
}
