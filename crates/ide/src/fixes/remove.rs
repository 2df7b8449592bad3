//! Removes a node that has no effect.

use petri_syntax::NetEdit;

use super::Fix;
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["dead-transition", "isolated-node", "redundant-place"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let proposal = super::subject(snapshot, finding).and_then(|symbol| {
        Proposal::new(snapshot, format!("Remove {}", quoted(snapshot.symbol_name(symbol))), &[NetEdit::Remove(symbol)])
    });
    proposal.into_iter().collect()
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
