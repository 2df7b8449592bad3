//! Follows a name from one file to another. Each file has its own symbols, so a name is known by where it is declared.

use std::path::{Path, PathBuf};

use petri_syntax::modules::{NameKind, UsedFile};
use petri_syntax::{Role, SymbolId, TextRange, TextSize};

use crate::Snapshot;

/// Where the name or the path at `offset` is declared: in a used file, or else in this one.
pub fn definition_anywhere(snapshot: &Snapshot, offset: TextSize) -> Option<(Option<&UsedFile>, TextRange)> {
    let (source, surroundings) = (snapshot.source(), snapshot.surroundings());
    if let Some((_, file)) = source.modules().use_at(offset) {
        return Some((Some(surroundings.file(file)?), TextRange::default()));
    }
    let location = source.definition(source.occurrence_at(offset)?.symbol);
    Some((surroundings.file(location.file).map(|file| &**file), surroundings.locate(location)))
}

/// The declaration of a name that other files can use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declared {
    pub path: PathBuf,
    range: TextRange,
    name: String,
}

impl Declared {
    /// `None` for a name that only its own file can see, such as a place or a variable outside the modules. The name of
    /// a variable in a module decides what it shares in a joint step.
    pub fn at(snapshot: &Snapshot, offset: TextSize) -> Option<Declared> {
        let source = snapshot.source();
        let symbol = source.occurrence_at(offset)?.symbol;
        let kind = source.name_kind(symbol);
        let is_private = match kind {
            NameKind::VARIABLE => source.modules().module_at(offset).is_none(),
            _ => kind.is_member() && source.modules().owner(symbol).is_none(),
        };
        if is_private {
            return None;
        }
        let (path, range) = place_of(snapshot, symbol)?;
        Some(Declared { path: path.to_owned(), range, name: source.symbol(symbol).name.clone() })
    }

    /// Its symbol in a file that declares it, or uses the one that does.
    pub fn symbol_in(&self, snapshot: &Snapshot) -> Option<SymbolId> {
        let mut named = snapshot.source().written_symbols().filter(|(_, symbol)| symbol.name == self.name);
        Some(named.find(|&(id, _)| place_of(snapshot, id) == Some((&self.path, self.range)))?.0)
    }

    pub fn references_in(&self, snapshot: &Snapshot, with_declarations: bool) -> Vec<TextRange> {
        let occurrences = self.symbol_in(snapshot).into_iter().flat_map(|id| snapshot.source().occurrences_of(id));
        occurrences.filter(|it| with_declarations || it.role != Role::Declaration).map(|it| it.range).collect()
    }
}

/// `None` for a symbol of a text that has no file.
fn place_of(snapshot: &Snapshot, symbol: SymbolId) -> Option<(&Path, TextRange)> {
    let (surroundings, location) = (snapshot.surroundings(), snapshot.source().definition(symbol));
    let path = surroundings.file(location.file).map(|file| file.path()).or(surroundings.own_path())?;
    Some((path, surroundings.locate(location)))
}
