//! Reads the `assert` and `final` statements. They name instances, so this comes after the unfolding.

use std::sync::Arc;

use text_size::{TextRange, TextSize};

use crate::builder::{one_for_each_line, sort_occurrences};
use crate::ends::{DeclaredEnd, END_COMMENT, End, is_room_for_final_marking, too_many_final_markings};
use crate::language::ast::{Body, Final, Statement};
use crate::language::check::Checker;
use crate::language::parser;
use crate::language::question::QuestionReader;
use crate::text::{is_space, skip, without_marks};
use crate::{Assertion, ParsedFile, SyntaxError};

/// Adds to `parsed` the statements that start at `starts`, with their names and their errors.
pub(crate) fn read_assertions_and_ends(text: &str, starts: &[TextSize], parsed: &mut ParsedFile) {
    let statements: Vec<_> = starts.iter().map(|&start| parser::statement_at(text, start)).collect();
    read(text, &statements, parsed);
}

/// Adds to `parsed` the `final` statements in its comments, for a format that has no other place for them.
pub(crate) fn read_end_comments(text: &str, parsed: &mut ParsedFile) {
    let mut statements = Vec::new();
    for &comment in &parsed.source.comments {
        let Some(range) = statement_in(text, comment) else { continue };
        let (statement, error) = parser::statement_with_error(&text[TextRange::up_to(range.end())], range.start());
        let rest = &text[TextRange::new(statement.range.end(), range.end())];
        if let Some(error) = error {
            parsed.errors.push(error);
        } else if !rest.trim().is_empty() && !rest.trim_start().starts_with('#') {
            parsed.errors.push(SyntaxError::new(comment, "such a comment holds one `final` statement and no more"));
        }
        statements.push(statement);
    }
    if !statements.is_empty() {
        read(text, &statements, parsed);
        parsed.errors = one_for_each_line(text, std::mem::take(&mut parsed.errors));
    }
}

/// What follows `petri:` in a comment, if it starts with the word `final`.
fn statement_in(text: &str, comment: TextRange) -> Option<TextRange> {
    let inside = without_marks(&text[comment]);
    let statement = inside.trim_start_matches(is_space).strip_prefix(END_COMMENT)?.trim_start_matches(is_space);
    if &statement[..skip(statement, 0, |c| c.is_alphanumeric() || c == '_')] != "final" {
        return None;
    }
    let start = comment.start() + TextSize::try_from(text[comment].find(statement)?).ok()?;
    Some(TextRange::at(start, TextSize::of(statement)))
}

fn read(text: &str, statements: &[Statement], parsed: &mut ParsedFile) {
    if statements.is_empty() {
        return;
    }
    let mut checker = Checker::for_questions(text, &parsed.source);
    let mut reader = QuestionReader::new(&mut checker, &parsed.source, &parsed.model);
    let (mut ends, mut markings) = (Vec::new(), Vec::new());
    // A broken statement is read too, so that its names can be found and renamed.
    for Statement { range, is_broken, body } in statements {
        let end = match body {
            Body::Assert(ask) => {
                if let (Some(question), false) = (reader.question(ask), is_broken) {
                    parsed.assertions.push(Assertion { question, range: *range });
                }
                continue;
            }
            Body::Final(end) => end,
            _ => continue,
        };
        match &**end {
            Final::When(formula) => {
                if let (Some(formula), false) = (reader.formula(formula), is_broken) {
                    ends.push(DeclaredEnd { end: End::When(formula), range: *range });
                }
            }
            Final::Marking(_) if !is_room_for_final_marking(markings.len(), parsed.model.net.place_count()) => {
                parsed.errors.push(SyntaxError::new(*range, too_many_final_markings()));
                break;
            }
            Final::Marking(sum) => {
                if let (Some(marking), false) = (reader.marking(sum), is_broken) {
                    ends.push(DeclaredEnd { end: End::Marking(markings.len()), range: *range });
                    markings.push(marking);
                }
            }
        }
    }
    let Checker { errors, mentions, .. } = { checker };
    parsed.errors.extend(super::without_echoes(errors, statements));
    parsed.source.occurrences.extend(mentions);
    sort_occurrences(&mut parsed.source);
    parsed.source.ends = ends;
    if !markings.is_empty() {
        Arc::make_mut(&mut parsed.model).final_markings = markings;
    }
}
