//! Finds what the cursor is on, and writes the parts that all hovers share.

use petri_syntax::{Symbol, SymbolId, SymbolKind, TextRange, TextSize};

use super::page::Page;
use super::{assertion, place, transition};
use crate::wording::{code, escape, shortened};
use crate::{Snapshot, ask};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

const DOC_LINES: usize = 30;
const LONGEST_TEXT: usize = 300;

/// Speaks of the marking in view.
pub fn hover(snapshot: &Snapshot, offset: TextSize) -> Option<Hover> {
    let mut page = Page::new(snapshot);
    let Some(occurrence) = snapshot.source().occurrence_at(offset) else {
        let mut assertions = snapshot.parsed().assertions.iter().enumerate();
        let (index, assertion) = assertions.find(|(_, assertion)| assertion.range.contains(offset))?;
        page.say(assertion::explanation(snapshot, index, &|step| super::page::name(snapshot, step)));
        return Some(Hover { range: assertion.range, markdown: page.finish() });
    };
    let symbol = snapshot.source().symbol(occurrence.symbol);
    page.say(heading(snapshot, occurrence.symbol));
    match symbol.kind {
        SymbolKind::Place => {
            place::state(&mut page, symbol);
            doc(&mut page, symbol);
            place::facts(&mut page, symbol);
            doubts(&mut page);
        }
        SymbolKind::Transition => {
            transition::state(&mut page, symbol);
            doc(&mut page, symbol);
            transition::facts(&mut page, symbol);
            doubts(&mut page);
        }
        _ => {
            if let Some(statement) =
                symbol.declaration.and_then(|range| snapshot.text().get(std::ops::Range::from(range)))
            {
                page.say(code(&cut(statement).split_whitespace().collect::<Vec<_>>().join(" ")));
            }
            doc(&mut page, symbol);
        }
    }
    Some(Hover { range: occurrence.range, markdown: page.finish() })
}

fn cut(text: &str) -> String {
    shortened(text, LONGEST_TEXT)
}

fn heading(snapshot: &Snapshot, id: SymbolId) -> String {
    let (symbol, name) = (snapshot.source().symbol(id), snapshot.symbol_name(id));
    let signature = match symbol.parameters.join(", ") {
        parameters if parameters.is_empty() => name.to_owned(),
        parameters if symbol.kind == SymbolKind::Transition => format!("{name}({parameters})"),
        parameters if symbol.parameters.len() == 1 => format!("{name}: {parameters}"),
        parameters => format!("{name}: ({parameters})"),
    };
    let label = symbol.nodes().next().and_then(|node| snapshot.model().decorations.get(&node)?.label.as_deref());
    let label = label.filter(|label| !name.contains(label.trim())).map(|label| format!(" — {}", escape(&cut(label))));
    format!("{} {}{}", symbol.kind.noun(), code(&cut(&signature)), label.unwrap_or_default())
}

fn doc(page: &mut Page, symbol: &Symbol) {
    let mut lines = symbol.doc.iter().flat_map(|doc| doc.lines());
    let mut shown: Vec<_> = lines.by_ref().take(DOC_LINES).map(|line| escape(&cut(line.trim()))).collect();
    shown.extend(lines.next().map(|_| "…".to_owned()));
    if !shown.is_empty() {
        page.say(shown.join("\n"));
    }
}

fn doubts(page: &mut Page) {
    let parsed = page.snapshot.parsed();
    if !parsed.errors.is_empty() {
        page.say("*The file has errors. This is about the part that could be read.*");
    }
    if let Some(features) = ask::ignored(parsed) {
        page.say(format!("*This is about the net without its {features}.*"));
    }
}
