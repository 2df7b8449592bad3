//! Finding, renaming and completing names. Written against the source map, so it serves every format.

mod completion;
mod flow;
mod folding;
mod highlighting;
mod outline;
mod references;
mod rename;
mod selection;
mod signature;

pub use completion::{Completion, CompletionKind, Completions, completions};
pub use flow::{Direction, Neighbour, neighbours, node_at, node_named};
pub use folding::{Fold, folds};
pub use highlighting::{Token, tokens};
pub use outline::{Entry, entry, outline, search};
pub use references::{Access, definition, highlights, references};
pub use rename::{prepare_rename, rename};
pub use selection::selections;
pub use signature::{Signature, signature};

use petri_syntax::{SourceMap, Symbol, SymbolId, SymbolKind};

fn symbols(source: &SourceMap) -> impl Iterator<Item = (SymbolId, &Symbol)> {
    (0..).map(SymbolId).zip(&source.symbols)
}

fn is_node(symbol: &Symbol) -> bool {
    matches!(symbol.kind, SymbolKind::Place | SymbolKind::Transition)
}

/// How well `name` fits what was typed, ignoring case: 0 as a prefix, 1 with its letters in order.
pub fn fit(typed: &str, name: &str) -> Option<u8> {
    let folded = |text| str::chars(text).flat_map(char::to_lowercase);
    let (mut start, mut anywhere) = (folded(name), folded(name));
    if folded(typed).all(|c| start.next() == Some(c)) {
        return Some(0);
    }
    folded(typed).all(|c| anywhere.any(|other| other == c)).then_some(1)
}

#[cfg(test)]
mod testing {
    use petri_syntax::{Format, TextRange, TextSize};

    use crate::{Host, Settings, Snapshot};

    pub(super) const PNML: &str = r#"<pnml><net id="n">
<place id="a"><name><text>a</text></name></place>
<transition id="t"/><referencePlace id="alias" ref="a"/>
<arc id="x" source="a" target="t"/><arc id="y" source="t" target="alias"/>
</net></pnml>"#;

    /// The text without its `|`, and where that stood.
    pub(super) fn cursor(format: Format, text: &str) -> (Snapshot, TextSize) {
        let offset = TextSize::new(text.find('|').unwrap_or(0) as u32);
        (Host::new(Some(format), Settings::default()).edit(1, text.replacen('|', "", 1).into()), offset)
    }

    pub(super) fn texts(snapshot: &Snapshot, ranges: impl IntoIterator<Item = TextRange>) -> Vec<&str> {
        ranges.into_iter().map(|range| &snapshot.text()[range]).collect()
    }
}
