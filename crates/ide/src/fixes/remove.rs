//! Proposes to remove a dead transition, an isolated node or a redundant place.
//!
//! The finding has shown that the other transitions have the same runs without it. That proof is about the net without
//! the ignored features, so the removal is proposed only where it is [neutral](crate::neutral) under those too.

use petri_net::Node;
use petri_syntax::NetEdit;
use petri_syntax::modules::FileIndex;

use super::Fix;
use crate::neutral::NeutralEdit;
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["dead-transition", "isolated-node", "redundant-place"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let edit = match (finding.code, finding.nodes.first()) {
        ("dead-transition", _) => NeutralEdit::RemoveDeadTransition,
        ("redundant-place", _) => NeutralEdit::RemoveRedundantPlace,
        (_, Some(Node::Place(_))) => NeutralEdit::RemoveIsolatedPlace,
        _ => NeutralEdit::RemoveIsolatedTransition,
    };
    if !edit.keeps_behaviour(snapshot.file()) {
        return Vec::new();
    }
    let Some(symbol) = super::subject(snapshot, finding) else { return Vec::new() };
    // Another instance may need it, and so may another net that uses the module's file.
    let modules = snapshot.source().modules();
    if modules.as_copy(symbol).is_some() && !finding.is_in_every_instance || modules.file_of(symbol) != FileIndex::OWN {
        return Vec::new();
    }
    let title = format!("Remove {}", quoted(snapshot.written_name(symbol)));
    Proposal::on(snapshot, symbol, title, &[NetEdit::Remove(symbol)]).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn only_the_dead_transition_goes() {
        let editor = Editor::check("pl a (1)\ntr tick a -> a\ntr leap a*2 -> a\n# The end.\n");
        assert_eq!(editor.apply("leap", "Remove").unwrap(), "pl a (1)\ntr tick a -> a\n# The end.\n");
    }

    #[test]
    fn a_node_that_an_assertion_names_stays() {
        let editor = Editor::check("place spare\nassert always spare == 0\n");
        assert_eq!((editor.codes(), editor.apply("spare", "Remove")), (vec!["isolated-node"], None));
    }
}
