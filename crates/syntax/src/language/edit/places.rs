//! Edits of `place` statements. A list is split where its places come to differ, so that they keep their order.

use std::collections::{BTreeMap, BTreeSet};

use petri_net::{Capacity, Node, PlaceId, Tokens};
use text_size::TextRange;

use super::{PetriEditor, replace_statement};
use crate::SymbolId;
use crate::language::ast::{Body, PlaceGroup};
use crate::language::write;
use crate::text::indentation;

#[derive(Default)]
pub(super) struct PlaceChange {
    pub(super) tokens: BTreeMap<PlaceId, Tokens>,
    pub(super) capacity: Option<Option<Capacity>>,
    pub(super) is_removed: bool,
}

/// A name that stays in its statement.
struct Kept {
    /// Among all names of the statement.
    rank: usize,
    name: TextRange,
    /// Its colour, tokens, capacity and label.
    suffix: String,
    is_changed: bool,
}

impl PetriEditor<'_> {
    pub(super) fn edit_places(&mut self) -> Option<()> {
        let mut starts = BTreeSet::new();
        for &place in self.places.keys() {
            starts.insert(self.declaration(place)?);
        }
        for start in starts {
            let statement = self.statement(start)?;
            let Body::Places(groups) = &statement.body else { return None };
            self.edit_list(statement.range, groups)?;
        }
        Some(())
    }

    fn edit_list(&mut self, statement: TextRange, groups: &[PlaceGroup]) -> Option<()> {
        let names: Vec<_> =
            groups.iter().flat_map(|group| group.names.iter().map(move |name| (group, name.range))).collect();
        let mut kept = Vec::new();
        for (rank, &(group, name)) in names.iter().enumerate() {
            let symbol = self.in_net(self.written.symbol_at(name)?)?;
            let change = self.places.get(&symbol);
            if !change.is_some_and(|change| change.is_removed) {
                let suffix = self.suffix(symbol, group, change.unwrap_or(&PlaceChange::default()))?;
                kept.push(Kept { rank, name, suffix, is_changed: change.is_some() });
            }
        }
        let (Some(first), Some(last)) = (kept.first(), kept.last()) else {
            replace_statement(&mut self.patch, self.text, self.written, statement, "");
            return Some(());
        };
        self.replace(statement, TextRange::new(names[0].1.start(), first.name.start()), "");
        let indent = indentation(self.text, statement.start()).unwrap_or_default();
        for (left, right) in kept.iter().zip(&kept[1..]) {
            let were_neighbours = left.rank + 1 == right.rank;
            if were_neighbours && !left.is_changed && !right.is_changed {
                continue;
            }
            let gap =
                if left.suffix == right.suffix { ", ".to_owned() } else { format!("{}\n{indent}place ", left.suffix) };
            self.replace(statement, TextRange::new(left.name.end(), right.name.start()), &gap);
        }
        if last.is_changed || last.rank + 1 < names.len() {
            self.replace(statement, TextRange::new(last.name.end(), statement.end()), &last.suffix);
        }
        Some(())
    }

    pub(super) fn suffix(&self, symbol: SymbolId, group: &PlaceGroup, change: &PlaceChange) -> Option<String> {
        let written =
            |before: &str, range: Option<TextRange>| range.map(|range| format!("{before}{}", &self.text[range]));
        let domain = written(": ", group.domain.as_ref().map(|domain| domain.range));
        let tokens = written(" = ", group.tokens.as_ref().map(|tokens| tokens.range));
        let tokens = if change.tokens.is_empty() { tokens } else { Some(self.new_tokens(symbol, tokens, change)?) };
        let capacity =
            change.capacity.map(write::capacity).or(written(" ", group.capacity.as_ref().map(|limit| limit.range)));
        let label = written(" label ", group.label.as_ref().map(|label| label.range));
        Some([domain, tokens, capacity, label].into_iter().flatten().collect())
    }

    /// Coloured tokens are added to what is written, where that is a plain sum.
    fn new_tokens(&self, symbol: SymbolId, written: Option<String>, change: &PlaceChange) -> Option<String> {
        let (source, marking) = (&self.parsed.source, &self.parsed.model.marking);
        if source.colours.domain(symbol)?.is_empty() {
            return change.tokens.values().next().map(|&count| write::tokens(count));
        }
        let colour = |place| write::tuple(&write::values_of(source, Node::Place(place)));
        if let Some(mut sum) = written
            && !sum.contains('-')
            && change.tokens.iter().all(|(&place, &count)| count >= marking[place])
        {
            for (&place, &count) in &change.tokens {
                if count > marking[place] {
                    sum += " + ";
                    sum += &write::weighted(count - marking[place], &colour(place));
                }
            }
            return Some(sum);
        }
        let places = source.symbol(symbol).instances.clone().map(PlaceId);
        let counts: Vec<_> = places.map(|p| (p, change.tokens.get(&p).copied().unwrap_or(marking[p]))).collect();
        Some(write::coloured_tokens(&counts, colour))
    }
}
