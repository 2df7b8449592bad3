//! Completion. Each format says what fits at the cursor, and the source map gives the names.

mod apt;
mod lola;
mod petri;
mod pnml;
mod tina;

use petri_syntax::modules::NameKind;
use petri_syntax::{Format, SourceMap, SymbolId, SymbolKind, TextRange, TextSize};

pub use self::petri::{TypedPath, typed_path};
use super::outline::detail;
use super::{fit, kind_of};
use crate::Snapshot;

/// A longer list is cut, and the editor asks again as the user types. A larger value saves requests, and makes each one
/// slower.
const MAX_NAMES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Symbol(SymbolKind),
    Keyword,
    /// Its text is in the snippet syntax of TextMate.
    Snippet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub text: String,
    /// What the editor compares with the typed text.
    pub filter: String,
    pub detail: String,
    pub doc: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// What is replaced: what was typed, and the rest of a name in braces or quotes.
    pub range: TextRange,
    /// The best first.
    pub items: Vec<Completion>,
    pub is_complete: bool,
}

/// [`Completions`], and for each item that is a name, what it names.
pub struct Suggestions {
    pub completions: Completions,
    pub kinds: Vec<NameKind>,
}

/// What may stand at a place in the text.
#[derive(Default)]
struct Expected {
    kinds: Vec<NameKind>,
    /// After a dot, the names that the instance has. Elsewhere any name that is in sight may fit.
    members: Option<Vec<SymbolId>>,
    /// A declaration starts here, so only a name that lacks one fits.
    undeclared: bool,
    keywords: Vec<&'static str>,
    /// The label and the body of each.
    snippets: &'static [(&'static str, &'static str)],
}

impl Expected {
    fn names(kind: SymbolKind) -> Self {
        Expected { kinds: vec![kind.into()], ..Expected::default() }
    }

    fn keywords(keywords: &[&'static str]) -> Self {
        Expected { keywords: keywords.to_vec(), ..Expected::default() }
    }

    fn admits(&self, source: &SourceMap, id: SymbolId) -> bool {
        self.kinds.contains(&source.name_kind(id)) && !(self.undeclared && source.symbol(id).declaration.is_some())
    }
}

/// What may be written at `offset`. Nothing may, past the end of the text or inside a character.
pub fn completions(snapshot: &Snapshot, offset: TextSize) -> Completions {
    suggestions(snapshot, offset).completions
}

/// Like [`completions`].
pub fn suggestions(snapshot: &Snapshot, offset: TextSize) -> Suggestions {
    let Some(before) = snapshot.text().get(..usize::from(offset)) else {
        let completions = Completions { range: TextRange::empty(offset), items: Vec::new(), is_complete: true };
        return Suggestions { completions, kinds: Vec::new() };
    };
    let (start, expected) = match snapshot.format() {
        _ if in_comment(snapshot, offset) => (before.len(), Expected::default()),
        Format::Petri => petri::expected(snapshot, offset),
        Format::Tina => tina::expected(before),
        Format::Pnml => pnml::expected(snapshot, before),
        Format::Lola => lola::expected(snapshot.source(), before),
        Format::Apt => apt::expected(snapshot.source(), before),
    };
    let range = TextRange::new(TextSize::of(&before[..start]), offset);
    let mut names = names(snapshot, range, &expected);
    let is_complete = names.len() <= MAX_NAMES;
    names.truncate(MAX_NAMES);
    let (kinds, mut items): (Vec<_>, Vec<_>) = names.into_iter().unzip();

    let keywords = expected.keywords.iter().map(|&word| (CompletionKind::Keyword, word, word));
    let snippets = expected.snippets.iter().map(|&(label, body)| (CompletionKind::Snippet, label, body));
    for (kind, label, text) in keywords.chain(snippets) {
        if fit(&before[start..], label).is_some() {
            let (label, text) = (label.to_owned(), text.to_owned());
            items.push(Completion { filter: label.clone(), label, kind, text, detail: String::new(), doc: None });
        }
    }
    let end = offset + rest_of_quoted_name(&before[start..], &snapshot.text()[offset.into()..]);
    Suggestions { completions: Completions { range: TextRange::new(range.start(), end), items, is_complete }, kinds }
}

/// How much of `after` belongs to the name that `typed` opens with a brace or a quote, its closing mark included. A
/// completion brings its own marks, and editors close these by themselves.
fn rest_of_quoted_name(typed: &str, after: &str) -> TextSize {
    let (open, close) = match typed.chars().next() {
        Some('{') => ('{', '}'),
        Some('"') => ('"', '"'),
        _ => return 0.into(),
    };
    // The marks on the rest of the line, but for those that a backslash escapes.
    let (mut marks, mut is_escaped) = (Vec::new(), false);
    for (at, c) in after.char_indices().take_while(|&(_, c)| !matches!(c, '\n' | '\r')) {
        if !is_escaped && (c == open || c == close) {
            marks.push((at, c));
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    // An even number of quotes are those of other names.
    let is_open = open == close && marks.len() % 2 == 0;
    match marks.first() {
        Some(&(at, mark)) if mark == close && !is_open => TextSize::of(&after[..=at]),
        _ => 0.into(),
    }
}

/// The names that fit what was typed in `range`, the best first. One more than [`MAX_NAMES`] shows that there are more.
fn names(snapshot: &Snapshot, range: TextRange, expected: &Expected) -> Vec<(NameKind, Completion)> {
    let source = snapshot.source();
    let typed = &snapshot.text()[range];
    let unquoted = typed.trim_start_matches(['{', '"']);
    // In Tina the half-typed name is a node too, which nothing else mentions.
    let half_typed = match source.occurrence_at(range.end()) {
        Some(occurrence)
            if occurrence.range == source.symbol(occurrence.symbol).range
                && source.occurrences_of(occurrence.symbol).nth(1).is_none() =>
        {
            Some(occurrence.symbol)
        }
        _ => None,
    };
    let begun = source.statements.partition_point(|statement| statement.start() <= range.start());
    let (statement, is_in_sight) = (source.statements[..begun].last(), source.sight_at(range.start()));
    let is_variable = |id| source.name_kind(id) == NameKind::VARIABLE;
    let is_in_scope = |id| match &expected.members {
        Some(members) => members.contains(&id),
        None if snapshot.format() != Format::Petri => true,
        None if is_variable(id) => statement.is_some_and(|statement| statement.contains_range(source.symbol(id).range)),
        None => is_in_sight(id),
    };
    let mut found = Vec::new();
    for (id, symbol) in source.written_symbols() {
        if !expected.admits(source, id) || !is_in_scope(id) || Some(id) == half_typed {
            continue;
        }
        let mut closeness = fit(unquoted, &symbol.name);
        // Only in PNML does a node have another name.
        if closeness.is_none() && snapshot.format() == Format::Pnml {
            closeness = fit(unquoted, snapshot.symbol_name(id));
        }
        if let Some(closeness) = closeness {
            // Among equally close names, variables come first, and then an exact match.
            found.push((closeness, !is_variable(id), symbol.name != unquoted, id));
        }
    }
    found.sort_unstable();
    let quote = &typed[..typed.len() - unquoted.len()];
    let named = |id| Some((source.name_kind(id), name(snapshot, id, quote)?));
    found.into_iter().filter_map(|(.., id)| named(id)).take(MAX_NAMES + 1).collect()
}

fn name(snapshot: &Snapshot, id: SymbolId, quote: &str) -> Option<Completion> {
    let symbol = snapshot.source().symbol(id);
    let shown = snapshot.name_in_text(id);
    let label = if shown == symbol.name { shown.to_owned() } else { format!("{} ({shown})", symbol.name) };
    Some(Completion {
        filter: format!("{quote}{label}"),
        label,
        kind: CompletionKind::Symbol(kind_of(snapshot.source(), id)),
        text: snapshot.format().spell(&symbol.name)?,
        detail: detail(snapshot.file(), id),
        doc: snapshot.doc(id),
    })
}

fn in_comment(snapshot: &Snapshot, offset: TextSize) -> bool {
    let Some(comment) = comment_around(snapshot.source(), usize::from(offset).saturating_sub(1)) else { return false };
    // At the end of a line comment, what is typed next still belongs to it.
    let text = &snapshot.text()[comment];
    let is_open = (text.starts_with('#') || text.starts_with("//")) && !text.ends_with(['\n', '\r']);
    offset < comment.end() || is_open
}

pub(super) fn comment_around(source: &SourceMap, at: usize) -> Option<TextRange> {
    let after = source.comments.partition_point(|comment| usize::from(comment.start()) <= at);
    let comment = *source.comments[..after].last()?;
    if at < comment.end().into() { Some(comment) } else { None }
}

/// What follows the last line break of `text`.
fn last_line(text: &str) -> &str {
    text.rsplit(['\n', '\r']).next().unwrap_or(text)
}

/// Where the word at the end of `text` starts.
fn word_start(text: &str, is_letter: impl Fn(char) -> bool) -> usize {
    text.trim_end_matches(is_letter).len()
}

/// The words and other characters of `text` that are in no comment, from its end backwards.
fn tokens_backwards<'a>(
    source: &'a SourceMap,
    mut text: &'a str,
    is_letter: fn(char) -> bool,
) -> impl Iterator<Item = &'a str> {
    std::iter::from_fn(move || {
        loop {
            text = text.trim_end();
            let (last, _) = text.char_indices().next_back()?;
            if let Some(comment) = comment_around(source, last) {
                text = &text[..comment.start().into()];
                continue;
            }
            let token;
            (text, token) = text.split_at(word_start(text, is_letter).min(last));
            return Some(token);
        }
    })
}

#[cfg(test)]
fn offered(format: Format, text: &str) -> String {
    let (snapshot, at) = super::testing::cursor(format, text);
    let items = completions(&snapshot, at).items.into_iter().filter(|item| item.kind != CompletionKind::Snippet);
    items.map(|item| item.text).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::navigation::testing::cursor;

    #[test]
    fn a_long_list_is_cut_and_says_so() {
        let places: String = (0..1000).map(|i| format!("pl p{i}\n")).collect();
        let (snapshot, at) = cursor(Format::Tina, &format!("{places}tr t |"));
        let all = completions(&snapshot, at);
        assert_eq!((all.items.len(), all.is_complete), (MAX_NAMES, false));
        assert_eq!(offered(Format::Tina, &format!("{places}tr t p999|")), "p999");
    }

    #[test]
    fn an_offset_that_is_not_in_the_text_gets_nothing() {
        let (snapshot, _) = cursor(Format::Tina, "pl é");
        for offset in [4, 6] {
            assert_eq!(completions(&snapshot, TextSize::new(offset)).items, []);
        }
    }

    #[test]
    fn every_offset_of_every_format_is_safe() {
        let text = "PLACE é{;\n/* 😀 */ .flows t: {\"é\r<arc source=\"é' tr {\\é place p: C transition t(i: p[é, # é";
        for format in Format::ALL {
            let (snapshot, _) = cursor(format, text);
            for (at, _) in text.char_indices() {
                assert!(completions(&snapshot, TextSize::new(at as u32)).range.contains_inclusive((at as u32).into()));
            }
        }
    }

    #[test]
    fn a_name_in_braces_or_quotes_ends_with_one_closing_mark() {
        for (format, before, after) in [
            (Format::Tina, "pl {in use}\ntr t {in|} -> {q}", "tr t {in use} -> {q}"),
            (Format::Tina, "pl {in use}\ntr t {in| u} -> q", "tr t {in use} -> q"),
            (Format::Tina, "pl {in use}\ntr t {in| -> {q}", "tr t {in use} -> {q}"),
            (Format::Petri, "place \"in use\"\ntransition t: \"in|\" -> \"q\"", "transition t: \"in use\" -> \"q\""),
            (Format::Petri, "place \"in use\"\ntransition t: \"in| -> \"q\"", "transition t: \"in use\" -> \"q\""),
        ] {
            let (snapshot, at) = cursor(format, before);
            let Completions { range, items, .. } = completions(&snapshot, at);
            let text = items.into_iter().find(|item| item.label == "in use").unwrap().text;
            let completed = petri_syntax::apply_edits(snapshot.text(), &[petri_syntax::TextEdit { range, text }]);
            assert_eq!(completed.lines().last(), Some(after));
        }
    }
}
