//! Declares an unknown place or transition.

use petri_syntax::{NetEdit, SymbolKind};

use super::{Fix, nearest_name};
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unknown-name"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let (noun, name, edit) = match nearest_name::unknown(snapshot, finding) {
        Some((name, SymbolKind::Place)) => {
            ("place", name, NetEdit::AddPlace { name: name.into(), tokens: 0, arcs: Vec::new() })
        }
        Some((name, SymbolKind::Transition)) => {
            ("transition", name, NetEdit::AddTransition { name: name.into(), arcs: Vec::new() })
        }
        _ => return Vec::new(),
    };
    Proposal::new(snapshot, format!("Declare the {noun} {}", quoted(name)), &[edit]).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn every_format_with_declarations_can_declare_a_place() {
        for text in [
            "place start = 1\ntransition go: start -> done\n",
            "PLACE start;\nMARKING start;\nTRANSITION go CONSUME start; PRODUCE done;\n",
            ".type PN\n.places start\n.transitions go\n.flows go: {start} -> {done}\n.initial_marking {start}\n",
            r#"<pnml><net id="n"><transition id="go"/><arc source="go" target="done"/></net></pnml>"#,
        ] {
            let after = Editor::check(&Editor::check(text).apply("done", "Declare the place").expect(text)).snapshot();
            let done = after.model().names.find_place("done").unwrap();
            assert_eq!((after.parsed().errors.len(), after.net().producers(done).len()), (0, 1));
        }
    }
}
