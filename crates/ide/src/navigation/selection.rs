//! The ranges that a selection grows through.

use petri_syntax::{TextRange, TextSize};

use crate::Snapshot;

/// From the name at `offset` to the whole text. Each range holds the one before it.
pub fn selections(snapshot: &Snapshot, offset: TextSize) -> Vec<TextRange> {
    let source = snapshot.source();
    let name = source.occurrence_at(offset).map(|occurrence| occurrence.range);
    let whole = TextRange::up_to(TextSize::of(snapshot.text()));
    let all = name.iter().chain(&source.comments).chain(&source.statements).chain([&whole]);
    let mut ranges: Vec<_> = all.copied().filter(|range| range.contains_inclusive(offset)).collect();
    ranges.sort_by_key(|range| range.len());
    // Two neighbours may both touch `offset`, and then only one can be part of the chain.
    ranges.dedup_by(|outer, inner| outer == inner || !outer.contains_range(*inner));
    ranges
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::*;
    use crate::navigation::testing::{cursor, texts};

    #[test]
    fn grows_from_the_name_to_the_file() {
        let (snapshot, at) = cursor(Format::Tina, "pl a\ntr t id|le -> a\n");
        assert_eq!(texts(&snapshot, selections(&snapshot, at)), ["idle", "tr t idle -> a", snapshot.text()]);
    }
}
