//! Proposes a capacity for an unbounded place, in the formats that have capacities.
//!
//! A transition that would exceed the capacity is not enabled, so the place is bounded by construction. The limit is
//! the one that a complement place would get. All instances of a coloured place share one capacity, so it gets the
//! largest.

use petri_net::{Capacity, PlaceId};
use petri_syntax::NetEdit;

use super::{Fix, add_complement};
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unbounded-place"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some(place) = super::subject(snapshot, finding) else { return Vec::new() };
    let limit = |instance| add_complement::workable_limit(snapshot.net(), &snapshot.model().marking, PlaceId(instance));
    let limit = snapshot.source().symbol(place).instances.clone().map(limit).max().unwrap_or(1);
    let title = format!("Give {} a capacity of {limit}", quoted(snapshot.written_name(place)));
    let edit = NetEdit::SetCapacity { place, capacity: Some(Capacity::Weak(limit)) };
    Proposal::on(snapshot, place, title, &[edit]).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn a_coloured_place_gets_a_capacity_and_no_complement() {
        let editor = Editor::check("color Kind = 0..3\nplace heap: Kind\ntransition add(k: Kind): () -> heap[k]\n");
        assert_eq!(editor.titles("heap"), ["Give `heap` a capacity of 1 (preferred)", "Allow `unbounded-place` here"]);
        assert!(editor.apply("heap", "Give").unwrap().contains("place heap: Kind capacity 1\n"));
    }

    #[test]
    fn tina_has_no_capacities() {
        assert_eq!(Editor::check("tr add -> heap\n").apply("heap", "Give"), None);
    }
}
