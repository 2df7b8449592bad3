//! Replaces an unknown name by a declared one that is spelt nearly the same.

use petri_syntax::{ErrorKind, SymbolKind, SyntaxError, TextEdit};

use super::Fix;
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unknown-name"], propose };

const MAX_OFFERS: usize = 3;
const LONGEST_NAME: usize = 200;

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some((_, name, kind)) = unknown(snapshot, finding).filter(|(_, name, _)| name.len() <= LONGEST_NAME) else {
        return Vec::new();
    };
    let (written, allowed) = (name.to_lowercase(), name.chars().count().div_ceil(3));
    let is_value = |kind| matches!(kind, SymbolKind::Constant | SymbolKind::ColourValue | SymbolKind::Variable);
    let symbols = snapshot.source().symbols.iter();
    let mut near: Vec<_> = symbols
        .filter(|symbol| symbol.kind == kind || is_value(symbol.kind) && is_value(kind))
        .filter(|symbol| symbol.name.chars().count().abs_diff(written.chars().count()) <= allowed)
        .map(|symbol| (strsim::osa_distance(&written, &symbol.name.to_lowercase()), &symbol.name))
        .filter(|&(distance, _)| distance <= allowed)
        .collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter().take(MAX_OFFERS).filter_map(|(_, name)| replace(snapshot, finding, name)).collect()
}

/// The error behind an `unknown-name` finding, its name, and what it should be.
pub(super) fn unknown<'a>(snapshot: &'a Snapshot, finding: &Finding) -> Option<(&'a SyntaxError, &'a str, SymbolKind)> {
    snapshot.parsed().errors.iter().filter(|error| error.range == finding.range).find_map(|error| match &error.kind {
        ErrorKind::UnknownName { name, expected } => Some((error, name.as_str(), *expected)),
        _ => None,
    })
}

pub(super) fn replace(snapshot: &Snapshot, finding: &Finding, name: &str) -> Option<Proposal> {
    let edits = vec![TextEdit { range: finding.range, text: snapshot.format().spell(name)? }];
    Some(Proposal { title: format!("Change to {}", quoted(name)), edits })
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
