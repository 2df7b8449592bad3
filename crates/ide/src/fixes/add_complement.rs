//! Proposes a complement place for an unbounded place.
//!
//! The complement holds the free room: it loses a token whenever the place gains one, and the other way round. Their
//! sum is therefore constant, which bounds the place. The limit is chosen so that the buffer alone causes no deadlock.

use petri_net::{Marking, Net, Node, PlaceId, Tokens};

use super::{Fix, mark_siphon};
use crate::rewrite::{Proposal, add_complement};
use crate::wording::{count, quoted};
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unbounded-place"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some(&Node::Place(place)) = finding.nodes.first() else { return Vec::new() };
    let limit = workable_limit(snapshot.net(), &snapshot.model().marking, place);
    let Some((name, edit)) = add_complement(snapshot, place, limit, None) else { return Vec::new() };
    let symbol = snapshot.source().symbol_of(place);
    let (place, limit) = (quoted(snapshot.written_name(symbol)), count(limit, "token"));
    let title = format!("Bound {place} to {limit} with the complement place {}", quoted(&name));
    Proposal::on(snapshot, symbol, title, &[edit]).into_iter().collect()
}

/// With room for `given + taken - gcd`, a buffer is never both too full for its producer and too empty for its
/// consumer.
pub(super) fn workable_limit(net: &Net, marking: &Marking, place: PlaceId) -> Tokens {
    let given = net.producers(place).iter().map(|&(_, weight)| weight).max().unwrap_or(1);
    let taken = mark_siphon::largest_need(net, place);
    // The tokens on the place are always a multiple of this.
    let mut step = num_integer::gcd(taken, marking[place]);
    for &(_, change) in net.changes(place) {
        step = num_integer::gcd(step, change.unsigned_abs());
    }
    (given.saturating_add(taken) - step.min(taken)).max(marking[place])
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn the_buffer_is_large_enough_to_keep_the_net_live() {
        let text = "tr make -> parts*2\ntr ship parts*3 ->\n";
        let after = Editor::check(&Editor::check(text).apply("parts", "Bound `parts` to 4 tokens").unwrap());
        assert_eq!(after.codes(), [""; 0]);
    }

    #[test]
    fn the_new_name_is_free() {
        let editor = Editor::check("tr make -> parts\npl parts_free\n");
        assert!(editor.titles("parts")[0].contains("`parts_free_2`"));
    }
}
