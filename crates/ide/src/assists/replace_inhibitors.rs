//! Proposes to replace the inhibitor arcs of a bounded place by self-loops on its complement.
//!
//! A place with the bound `b` has fewer than `w` tokens exactly when its complement has more than `b - w`. An ordinary
//! arc can test that, so the marking graph stays the same.

use petri_net::{ArcKind, GuardKind, PlaceId};
use petri_syntax::NetEdit;

use crate::Snapshot;
use crate::rewrite::Proposal;
use crate::wording::quoted;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    let kind = ArcKind::Inhibitor;
    let inhibited = snapshot.net().transitions_of(place, kind);
    if inhibited.is_empty() {
        return Vec::new();
    }
    let Some(bound) = super::proved_bound(snapshot, place) else { return Vec::new() };
    let Some((name, add)) = super::complement(snapshot, place, bound, Some(GuardKind::Inhibitor)) else {
        return Vec::new();
    };
    let removals = inhibited.iter().map(|&(transition, _)| NetEdit::RemoveArc { kind, place, transition });
    let arcs = if inhibited.len() == 1 { "arc" } else { "arcs" };
    let title = format!("Replace the inhibitor {arcs} by the complement place {}", quoted(&name));
    Proposal::new(snapshot, title, &removals.chain([add]).collect::<Vec<_>>()).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn the_result_is_a_plain_net() {
        let editor = Editor::check("tr make stock?-3 -> stock\ntr sell stock ->\n");
        let after = Editor::check(&editor.apply("stock", "Replace the inhibitor arc").unwrap()).snapshot();
        assert!(after.net().is_monotone());
        assert_eq!(after.marking().total(), 3);
    }
}
