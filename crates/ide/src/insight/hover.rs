//! Finds what the cursor is on, and writes the parts that all hovers share.

use petri_syntax::modules::{FileIndex, NameKind};
use petri_syntax::{SymbolId, SymbolKind, TextRange, TextSize, naming};

use super::page::HoverPage;
use super::{assertion, modules, place, transition};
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
        let (range, statement) = assertion::statements(snapshot).find(|(range, _)| range.contains(offset))?;
        page.say(assertion::explanation(snapshot, statement, &|step| super::page::name(snapshot, step)));
        return Some(Hover { range, markdown: page.finish() });
    };
    let (source, meant) = (snapshot.source(), snapshot.symbols_meant(occurrence));
    // A name that stands for one copy is told of as that.
    let id = match meant[..] {
        [only] if source.symbol(only).kind != SymbolKind::Variable || !source.modules().steps_of(only).is_empty() => {
            only
        }
        _ => occurrence.symbol,
    };
    let (symbol, steps) = (source.symbol(id), source.modules().steps_of(id));
    page.say(heading(snapshot, id));
    match (symbol.kind, source.name_kind(id)) {
        (SymbolKind::Place, _) => {
            place::state(&mut page, symbol);
            doc(&mut page, id);
            place::facts(&mut page, symbol);
            doubts(&mut page);
        }
        (SymbolKind::Transition, _) => {
            transition::state(&mut page, symbol);
            doc(&mut page, id);
            transition::facts(&mut page, symbol);
            doubts(&mut page);
        }
        (_, NameKind::Module) => {
            doc(&mut page, id);
            modules::module(&mut page, id);
        }
        (_, kind) => {
            declaration(&mut page, id);
            doc(&mut page, id);
            if kind == NameKind::Instance {
                modules::instances(&mut page, id);
            } else if !steps.is_empty() {
                modules::part(&mut page, &steps);
            } else if source.modules().owner(id).is_some() {
                modules::copies(&mut page, &meant);
            }
        }
    }
    Some(Hover { range: occurrence.range, markdown: page.finish() })
}

fn declaration(page: &mut HoverPage, id: SymbolId) {
    let (snapshot, source) = (page.snapshot, page.snapshot.source());
    if let Some(location) = source.declaration(id) {
        page.say(code(&single_spaced(&cut(source.modules().text_at(snapshot.text(), location)))));
    }
}

pub(super) fn cut(text: &str) -> String {
    shortened(text, LONGEST_TEXT)
}

fn heading(snapshot: &Snapshot, id: SymbolId) -> String {
    let (symbol, name) = (snapshot.source().symbol(id), snapshot.name_in_text(id));
    let (kind, modules) = (snapshot.source().name_kind(id), snapshot.source().modules());
    let signature = match symbol.parameters.join(", ") {
        parameters if parameters.is_empty() => name.to_owned(),
        parameters if kind != NameKind::PLACE => format!("{name}({parameters})"),
        parameters if symbol.parameters.len() == 1 => format!("{name}: {parameters}"),
        parameters => format!("{name}: ({parameters})"),
    };
    let mut heading = format!("{} {}", kind.noun(), code(&cut(&signature)));
    if let Some(module) = modules.owner(id) {
        heading += &format!(" of the module {}", code(&cut(snapshot.name_in_text(module))));
    }
    if modules.file_of(id) != FileIndex::OWN {
        heading += &format!(" in {}", code(&cut(snapshot.surroundings().name(modules.file_of(id)))));
    }
    match naming::label(snapshot.model(), symbol) {
        Some(label) if !name.contains(label.trim()) => format!("{heading} — {}", escape(&cut(label))),
        _ => heading,
    }
}

fn doc(page: &mut HoverPage, id: SymbolId) {
    let doc = page.snapshot.doc(id);
    let mut lines = doc.iter().flat_map(|doc| doc.lines());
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
