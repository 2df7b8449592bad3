//! Finds what the cursor is on, and writes the parts that all hovers share.

use petri_syntax::{Symbol, SymbolId, SymbolKind, TextRange, TextSize, naming};

use super::page::HoverPage;
use super::{assertion, place, transition};
use crate::wording::{code, escape, shortened, single_spaced};
use crate::{Snapshot, ask};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

/// The most lines of a doc comment. A larger value shows all of a long one, and pushes the facts out of sight.
const DOC_LINES: usize = 30;
/// The most characters of a line, label or statement. A larger value shows all of a generated one, and fills the hover.
const LONGEST_TEXT: usize = 300;

/// The hover for the name or assertion at `offset`. It speaks of the marking in view.
pub fn hover(snapshot: &Snapshot, offset: TextSize) -> Option<Hover> {
    let mut page = HoverPage::new(snapshot);
    let Some(occurrence) = snapshot.source().occurrence_at(offset) else {
        let mut assertions = snapshot.file().assertions.iter().enumerate();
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
            if let Some(range) = symbol.declaration
                && let Some(statement) = snapshot.text().get(std::ops::Range::from(range))
            {
                page.say(code(&single_spaced(&cut(statement))));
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
    let (symbol, name) = (snapshot.source().symbol(id), snapshot.name_in_text(id));
    let signature = match symbol.parameters.join(", ") {
        parameters if parameters.is_empty() => name.to_owned(),
        parameters if symbol.kind == SymbolKind::Transition => format!("{name}({parameters})"),
        parameters if symbol.parameters.len() == 1 => format!("{name}: {parameters}"),
        parameters => format!("{name}: ({parameters})"),
    };
    let heading = format!("{} {}", symbol.kind.noun(), code(&cut(&signature)));
    match naming::label(snapshot.model(), symbol) {
        Some(label) if !name.contains(label.trim()) => format!("{heading} — {}", escape(&cut(label))),
        _ => heading,
    }
}

fn doc(page: &mut HoverPage, symbol: &Symbol) {
    let mut lines = symbol.doc.iter().flat_map(|doc| doc.lines());
    let mut shown: Vec<_> = lines.by_ref().take(DOC_LINES).map(|line| escape(&cut(line.trim()))).collect();
    if lines.next().is_some() {
        shown.push("…".to_owned());
    }
    if !shown.is_empty() {
        page.say(shown.join("\n"));
    }
}

/// Says where the analysed net is not all that the file describes.
fn doubts(page: &mut HoverPage) {
    let parsed = page.snapshot.file();
    if !parsed.errors.is_empty() {
        page.say("*The file has errors. This is about the part that could be read.*");
    }
    if parsed.model.omitted.is_some() {
        page.say("*The arcs, invariants, siphons and traps leave out bindings that can never fire.*");
    }
    if let Some(features) = ask::ignored(&parsed.ignored, &parsed.source) {
        page.say(format!("*This is about the net without its {features}.*"));
    }
}
