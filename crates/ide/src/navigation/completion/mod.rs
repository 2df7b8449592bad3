//! Completion. Each format says what fits at the cursor, and the source map gives the names.

mod apt;
mod lola;
mod petri;
mod pnml;
mod tina;

use petri_syntax::{Format, SourceMap, Symbol, SymbolId, SymbolKind, TextRange, TextSize};

use super::outline::detail;
use super::{fit, symbols};
use crate::Snapshot;

/// A longer list is cut, and the editor asks again as the user types.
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
    /// What was typed, and is replaced.
    pub range: TextRange,
    /// The best first.
    pub items: Vec<Completion>,
    pub is_complete: bool,
}

/// What may stand at a place in the text.
#[derive(Default)]
struct Expected {
    kinds: Vec<SymbolKind>,
    /// A declaration starts here, so only a name that lacks one fits.
    undeclared: bool,
    keywords: Vec<&'static str>,
    /// The label and the body of each.
    snippets: &'static [(&'static str, &'static str)],
}

impl Expected {
    fn names(kind: SymbolKind) -> Self {
        Expected { kinds: vec![kind], ..Expected::default() }
    }

    fn keywords(keywords: &[&'static str]) -> Self {
        Expected { keywords: keywords.to_vec(), ..Expected::default() }
    }
}

pub fn completions(snapshot: &Snapshot, offset: TextSize) -> Completions {
    let before = &snapshot.text()[TextRange::up_to(offset)];
    let (start, expected) = match snapshot.format() {
        _ if in_comment(snapshot, offset) => (before.len(), Expected::default()),
        Format::Petri => petri::expected(snapshot.text(), offset),
        Format::Tina => tina::expected(before),
        Format::Pnml => pnml::expected(snapshot, before),
        Format::Lola => lola::expected(snapshot.source(), before),
        Format::Apt => apt::expected(snapshot.source(), before),
    };
    let range = TextRange::new(TextSize::of(&before[..start]), offset);
    let mut items = names(snapshot, range, &expected);
    let is_complete = items.len() <= MAX_NAMES;
    items.truncate(MAX_NAMES);

    let keywords = expected.keywords.iter().map(|&word| (CompletionKind::Keyword, word, word));
    let snippets = expected.snippets.iter().map(|&(label, body)| (CompletionKind::Snippet, label, body));
    items.extend(keywords.chain(snippets).filter(|(_, label, _)| fit(&before[start..], label).is_some()).map(
        |(kind, label, text)| Completion {
            label: label.into(),
            kind,
            text: text.into(),
            filter: label.into(),
            detail: String::new(),
            doc: None,
        },
    ));
    Completions { range, items, is_complete }
}

/// One more than [`MAX_NAMES`] at most.
fn names(snapshot: &Snapshot, range: TextRange, expected: &Expected) -> Vec<Completion> {
    let source = snapshot.source();
    let typed = &snapshot.text()[range];
    let unquoted = typed.trim_start_matches(['{', '"']);
    // In Tina the half-typed name is a node too.
    let itself = source.occurrence_at(range.end()).map(|occurrence| occurrence.symbol);
    let itself = itself.filter(|&id| source.occurrences_of(id).nth(1).is_none());
    let statement = source.statements.iter().take_while(|it| it.start() <= range.start()).last();
    let fits = |id: SymbolId, symbol: &Symbol| {
        let in_scope = symbol.kind != SymbolKind::Variable
            || snapshot.format() != Format::Petri
            || statement.is_some_and(|statement| statement.contains_range(symbol.range));
        let wanted = expected.kinds.contains(&symbol.kind) && !(expected.undeclared && symbol.declaration.is_some());
        wanted && in_scope && Some(id) != itself
    };
    let mut found: Vec<_> = symbols(source)
        .filter(|&(id, symbol)| fits(id, symbol))
        .filter_map(|(id, symbol)| {
            let fit = fit(unquoted, &symbol.name).or_else(|| fit(unquoted, snapshot.symbol_name(id)))?;
            Some((fit, symbol.kind != SymbolKind::Variable, symbol.name != unquoted, id))
        })
        .collect();
    found.sort_unstable();
    let quote = &typed[..typed.len() - unquoted.len()];
    found.into_iter().filter_map(|(.., id)| name(snapshot, id, quote)).take(MAX_NAMES + 1).collect()
}

fn name(snapshot: &Snapshot, id: SymbolId, quote: &str) -> Option<Completion> {
    let symbol = snapshot.source().symbol(id);
    let shown = snapshot.symbol_name(id);
    let label = if shown == symbol.name { shown.to_owned() } else { format!("{} ({shown})", symbol.name) };
    Some(Completion {
        filter: format!("{quote}{label}"),
        label,
        kind: CompletionKind::Symbol(symbol.kind),
        text: snapshot.format().spell(&symbol.name)?,
        detail: detail(snapshot.parsed(), id),
        doc: symbol.doc.clone(),
    })
}

fn in_comment(snapshot: &Snapshot, offset: TextSize) -> bool {
    comment_around(snapshot.source(), usize::from(offset).saturating_sub(1)).is_some_and(|comment| {
        let text = &snapshot.text()[comment];
        offset < comment.end() || (text.starts_with('#') || text.starts_with("//")) && !text.ends_with(['\n', '\r'])
    })
}

fn comment_around(source: &SourceMap, at: usize) -> Option<TextRange> {
    let after = source.comments.partition_point(|comment| usize::from(comment.start()) <= at);
    source.comments[..after].last().copied().filter(|comment| at < comment.end().into())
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
    fn every_offset_of_every_format_is_safe() {
        let text = "PLACE é{;\n/* 😀 */ .flows t: {\"é\r<arc source=\"é' tr {\\é place p: C transition t(i: p[é, # é";
        for format in Format::ALL {
            let (snapshot, _) = cursor(format, text);
            for (at, _) in text.char_indices() {
                assert_eq!(usize::from(completions(&snapshot, TextSize::new(at as u32)).range.end()), at);
            }
        }
    }
}
