//! Reads the `assert` and `final` statements. They name instances, so this comes after the unfolding.

use std::sync::Arc;

use petri_net::Question;
use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use super::ends::{self, LocalEnd, State};
use crate::builder::{one_for_each_line, sort_occurrences};
use crate::cases::{AssertStatement, Cases};
use crate::ends::END_COMMENT;
use crate::language::ast::{Body, Final, Statement};
use crate::language::check::{Checker, Site};
use crate::language::parser;
use crate::language::question::QuestionReader;
use crate::modules::{FileIndex, InstanceId, Location, ScopeId};
use crate::text::{is_space, skip, without_marks};
use crate::{Assertion, ParsedFile, SourceMap, SyntaxError};

/// Adds to `parsed` the statements that start at `starts` and those of its modules, with their names and their errors.
pub(crate) fn read_assertions_and_ends(text: &str, starts: &[TextSize], parsed: &mut ParsedFile) {
    let statements: Vec<_> = starts.iter().map(|&start| parser::statement_at(text, start)).collect();
    read(text, &statements, parsed);
}

/// Adds to `parsed` the `final` statements in its comments, for a format that has no other place for them.
pub(crate) fn read_end_comments(text: &str, parsed: &mut ParsedFile) {
    let mut statements = Vec::new();
    for &comment in &parsed.source.comments {
        let Some(range) = statement_in(text, comment) else { continue };
        let (statement, mut errors) =
            parser::statement_with_errors(&text[TextRange::up_to(range.end())], range.start());
        let rest = &text[TextRange::new(statement.range.end(), range.end())];
        if let Some(error) = errors.pop() {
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
    let source = &parsed.source;
    if statements.is_empty() && source.modules.scopes.iter().all(|scope| scope.postponed.is_empty()) {
        return;
    }
    let in_modules = statements_of_modules(text, source);
    let mut checker = Checker::for_questions(text, source);
    let mut reading = Reading {
        reader: QuestionReader::new(&mut checker, source, &parsed.model),
        source,
        assertions: Vec::new(),
        assert_statements: Vec::new(),
        known: FxHashMap::default(),
        ends: Vec::new(),
        lost: None,
    };
    reading.read(Site::TOP, statements);
    for ((scope, own), at) in source.modules.scopes.iter().zip(&in_modules).zip(0..) {
        if scope.file == FileIndex::OWN {
            reading.read(Site::of(ScopeId(at)), own);
        }
    }
    for (instance, at) in source.modules.instances.iter().zip(0..) {
        let site = Site { scope: instance.scope, instance: Some(InstanceId(at)) };
        reading.read(site, &in_modules[instance.scope.index()]);
    }

    let Reading { reader, assertions, assert_statements, ends, lost, .. } = reading;
    let (variables, joined) = (reader.into_variables(), ends::join(ends, source, &parsed.model));
    let Checker { mut errors, mentions, causes, .. } = { checker };
    for (scope, own) in source.modules.scopes.iter().zip(&in_modules) {
        if scope.file == FileIndex::OWN {
            errors = super::without_echoes(errors, own);
        }
    }
    let errors = super::without_echoes(errors, statements);
    drop(in_modules);
    parsed.errors.extend(errors);
    if parsed.errors.is_empty() {
        parsed.errors.extend(lost.map(|range| SyntaxError::new(range, super::UNEXPLAINED)));
    }
    parsed.assertions.extend(assertions);
    let source = &mut parsed.source;
    source.assert_statements = assert_statements;
    source.symbols.extend(variables);
    source.modules.causes.extend(causes);
    source.occurrences.extend(mentions);
    sort_occurrences(source);
    match joined {
        Ok((ends, markings)) => {
            source.ends = ends;
            if !markings.is_empty() {
                Arc::make_mut(&mut parsed.model).final_markings = markings;
            }
        }
        Err(error) => parsed.errors.push(error),
    }
}

/// For each scope, the `assert` and `final` statements that it has as a module.
fn statements_of_modules<'a>(text: &'a str, source: &'a SourceMap) -> Vec<Vec<Statement<'a>>> {
    let mut all = Vec::new();
    for scope in &source.modules.scopes {
        let text = source.modules.text_of(text, scope.file);
        all.push(scope.postponed.iter().map(|&start| parser::statement_at(text, start)).collect());
    }
    all
}

struct Reading<'r, 'a> {
    reader: QuestionReader<'r, 'a>,
    source: &'r SourceMap,
    assertions: Vec<Assertion>,
    assert_statements: Vec<AssertStatement>,
    /// The index of each of those, by its location.
    known: FxHashMap<Location, usize>,
    ends: Vec<LocalEnd>,
    /// A statement that counts and could not be read. The file must then have an error.
    lost: Option<TextRange>,
}

impl<'a> Reading<'_, 'a> {
    /// A broken statement is read too, and so is a module by itself, so that their names can be found and renamed.
    fn read(&mut self, site: Site, statements: &[Statement<'a>]) {
        self.reader.checker.enter(site);
        let (file, is_template) = (self.reader.checker.file(), self.reader.checker.is_in_template());
        for Statement { range, is_broken, body, .. } in statements {
            let (location, counts) = (Location { file, range: *range }, !is_broken && !is_template);
            let range = match site.instance {
                Some(instance) if file != FileIndex::OWN => self.source.modules.instance(instance).range,
                _ => *range,
            };
            match body {
                Body::Assert(ask) => {
                    // What is about the whole net is the same in every instance.
                    let instance = if ask.is_about_the_whole_net() { None } else { site.instance };
                    let is_repeat = instance.is_none() && self.known.contains_key(&location);
                    match self.reader.question(ask) {
                        Some(cases) if counts && !is_repeat => self.add_assertion(location, range, instance, cases),
                        None if counts => self.lost = Some(range),
                        _ => {}
                    }
                }
                Body::Final(end) => {
                    let state = match &**end {
                        Final::When(formula) => self.reader.formula(formula).map(State::When),
                        Final::Marking(sum) => self.reader.marking(sum).map(State::Marking),
                    };
                    match state {
                        Some(state) if counts => self.ends.push(LocalEnd { instance: site.instance, range, state }),
                        None if counts => self.lost = Some(range),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
    }

    fn add_assertion(
        &mut self,
        location: Location,
        range: TextRange,
        instance: Option<InstanceId>,
        cases: Cases<Question>,
    ) {
        let cases = cases.map(&mut |question| {
            self.assertions.push(Assertion { question, range });
            self.assertions.len() - 1
        });
        let at = *self.known.entry(location).or_insert_with(|| {
            self.assert_statements.push(AssertStatement { location, checks: Vec::new() });
            self.assert_statements.len() - 1
        });
        self.assert_statements[at].checks.push((instance, cases));
    }
}
