//! Proposes to replace an unknown name by a declared one that is spelt nearly the same.
//!
//! Only names of a kind that may stand there are considered. The spelling is no more than a guess at what was meant,
//! and the trial then checks that the error is gone.

use petri_syntax::modules::NameKind;
use petri_syntax::{ErrorKind, SymbolKind, SyntaxError, TextEdit, spelling};

use super::Fix;
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unknown-name"], propose };

/// The names that are offered. A larger value gives more choice, and each offer costs a trial and a line of the menu.
const MAX_OFFERS: usize = 3;

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some((_, name, kind)) = unknown(snapshot, finding) else { return Vec::new() };
    // Constants, colour values and variables may stand in for each other.
    let is_value = |kind| matches!(kind, SymbolKind::Constant | SymbolKind::ColourValue | SymbolKind::Variable);
    let (source, is_in_sight) = (snapshot.source(), snapshot.source().sight_at(finding.range.start()));
    let fits = |id| match source.name_kind(id) {
        NameKind::VARIABLE => is_value(kind),
        NameKind::Symbol(own) => (own == kind || is_value(own) && is_value(kind)) && is_in_sight(id),
        // An error has no kinds of its own for these.
        NameKind::Module | NameKind::Instance => kind == SymbolKind::Variable && is_in_sight(id),
    };
    let fitting = source.written_symbols().filter(|&(id, _)| fits(id));
    let near = spelling::suggestions(name, fitting.map(|(_, symbol)| symbol.name.as_str()));
    near.into_iter().take(MAX_OFFERS).filter_map(|name| replace(snapshot, finding, name)).collect()
}

/// The error behind an `unknown-name` finding, its name, and what it should be.
pub(super) fn unknown<'a>(snapshot: &'a Snapshot, finding: &Finding) -> Option<(&'a SyntaxError, &'a str, SymbolKind)> {
    snapshot.file().errors.iter().filter(|error| error.range == finding.range).find_map(|error| match &error.kind {
        ErrorKind::UnknownName { name, expected } => Some((error, name.as_str(), *expected)),
        _ => None,
    })
}

/// Writes `name` in place of the text under `finding`, with quotes if the format needs them.
pub(super) fn replace(snapshot: &Snapshot, finding: &Finding, name: &str) -> Option<Proposal> {
    let edits = vec![TextEdit { range: finding.range, text: snapshot.format().spell(name)? }];
    Some(Proposal::in_text(format!("Change to {}", quoted(name)), edits))
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn the_nearest_name_of_the_right_kind_is_preferred() {
        let editor = Editor::check("place ready = 1\ntransition read: ready -> raedy\n");
        assert_eq!(editor.titles("raedy"), ["Change to `ready` (preferred)", "Declare the place `raedy`"]);
        assert_eq!(editor.apply("raedy", "Change").unwrap(), "place ready = 1\ntransition read: ready -> ready\n");
    }
}
