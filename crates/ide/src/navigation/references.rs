//! Definition, references and highlights.

use petri_net::ArcKind;
use petri_syntax::{Occurrence, Role, SymbolKind, TextRange, TextSize};

use crate::Snapshot;

/// What an occurrence does with its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Mention,
    /// Takes or tests tokens.
    Read,
    /// Gives tokens, or resets.
    Write,
}

pub fn definition(snapshot: &Snapshot, offset: TextSize) -> Option<TextRange> {
    let source = snapshot.source();
    Some(source.symbol(source.occurrence_at(offset)?.symbol).range)
}

pub fn references(snapshot: &Snapshot, offset: TextSize, with_declarations: bool) -> Vec<TextRange> {
    let wanted = |occurrence: &&Occurrence| with_declarations || occurrence.role != Role::Declaration;
    occurrences(snapshot, offset).filter(wanted).map(|occurrence| occurrence.range).collect()
}

pub fn highlights(snapshot: &Snapshot, offset: TextSize) -> Vec<(TextRange, Access)> {
    let access = |occurrence: &Occurrence| match (super::kind_of(snapshot.source(), occurrence.symbol), occurrence.role)
    {
        (SymbolKind::Place, Role::Arc { kind: ArcKind::Output | ArcKind::Reset, .. }) => Access::Write,
        (SymbolKind::Place, Role::Arc { .. }) => Access::Read,
        _ => Access::Mention,
    };
    occurrences(snapshot, offset).map(|occurrence| (occurrence.range, access(occurrence))).collect()
}

fn occurrences(snapshot: &Snapshot, offset: TextSize) -> impl Iterator<Item = &Occurrence> {
    let source = snapshot.source();
    source.occurrence_at(offset).into_iter().flat_map(|found| source.occurrences_of(found.symbol))
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::*;
    use crate::navigation::testing::cursor;

    #[test]
    fn a_place_is_told_from_a_transition_of_its_name() {
        let (snapshot, at) = cursor(Format::Tina, "tr a a| -> b\ntr u b -> {a}\npl a (1)\n");
        assert_eq!(definition(&snapshot, at), Some(TextRange::new(29.into(), 30.into())));
        assert_eq!((references(&snapshot, at, true).len(), references(&snapshot, at, false).len()), (3, 2));
        let accesses: Vec<_> = highlights(&snapshot, at).into_iter().map(|(_, access)| access).collect();
        assert_eq!(accesses, [Access::Read, Access::Write, Access::Mention]);
        assert_eq!(definition(&snapshot, 8.into()), None);
    }
}
