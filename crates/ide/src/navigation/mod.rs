//! Finding, renaming and completing names. Written against the source map, so it serves every format.

mod across_files;
mod completion;
mod flow;
mod folding;
mod highlighting;
mod outline;
mod references;
mod rename;
mod selection;
mod signature;

#[allow(deprecated)]
pub use crate::released::search;
#[doc(hidden)]
pub use across_files::{Declared, definition_anywhere};
pub use completion::{Completion, CompletionKind, Completions, completions};
#[doc(hidden)]
pub use completion::{Suggestions, TypedPath, suggestions, typed_path};
#[doc(hidden)]
pub use flow::qualified_name;
pub use flow::{Direction, Neighbour, neighbours, node_at, node_named};
pub use folding::{Fold, folds};
pub use highlighting::{Token, tokens};
pub use outline::{Entry, entry, outline, search_file};
pub use references::{Access, definition, highlights, references};
#[doc(hidden)]
pub use rename::rename_across;
pub use rename::{prepare_rename, rename};
pub use selection::selections;
pub use signature::{Signature, signature};

use petri_syntax::modules::NameKind;
use petri_syntax::{SourceMap, SymbolId, SymbolKind};

/// Also for a template, which is a node of each instance.
fn is_node(source: &SourceMap, symbol: SymbolId) -> bool {
    matches!(source.name_kind(symbol), NameKind::PLACE | NameKind::TRANSITION)
}

/// What a name is, or the nearest to that among the kinds of symbol.
fn kind_of(source: &SourceMap, symbol: SymbolId) -> SymbolKind {
    if let NameKind::Symbol(kind) = source.name_kind(symbol) { kind } else { source.symbol(symbol).kind }
}

/// How well `name` fits what was typed, ignoring case: 0 as a prefix, 1 with its letters in order.
pub fn fit(typed: &str, name: &str) -> Option<u8> {
    // Completion tries every name of the file, and folding the case of other scripts is slow.
    if typed.is_ascii() && name.is_ascii() {
        let folded = |text| str::bytes(text).map(|byte| byte.to_ascii_lowercase());
        return fit_of_letters(folded(typed), folded(name));
    }
    let folded = |text| str::chars(text).flat_map(char::to_lowercase);
    fit_of_letters(folded(typed), folded(name))
}

fn fit_of_letters<T: Eq>(
    mut typed: impl Iterator<Item = T> + Clone,
    mut name: impl Iterator<Item = T> + Clone,
) -> Option<u8> {
    let mut start = name.clone();
    if typed.clone().all(|letter| start.next() == Some(letter)) {
        Some(0)
    } else if typed.all(|letter| name.any(|other| other == letter)) {
        Some(1)
    } else {
        None
    }
}

#[cfg(test)]
mod testing {
    use petri_syntax::{Format, TextRange, TextSize};

    use crate::{Settings, Snapshot};

    pub(super) const PNML: &str = r#"<pnml><net id="n">
<place id="a"><name><text>a</text></name></place>
<transition id="t"/><referencePlace id="alias" ref="a"/>
<arc id="x" source="a" target="t"/><arc id="y" source="t" target="alias"/>
</net></pnml>"#;

    /// The text without its `|`, and where that stood.
    pub(super) fn cursor(format: Format, text: &str) -> (Snapshot, TextSize) {
        let offset = TextSize::new(text.find('|').unwrap_or(0) as u32);
        (Snapshot::of_text(text.replacen('|', "", 1).into(), Some(format), Settings::default()), offset)
    }

    pub(super) fn texts(snapshot: &Snapshot, ranges: impl IntoIterator<Item = TextRange>) -> Vec<&str> {
        ranges.into_iter().map(|range| &snapshot.text()[range]).collect()
    }
}
