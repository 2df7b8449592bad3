//! Proposes to declare an unknown name, as the kind of thing that its use calls for.
//!
//! A place is declared without tokens, and neither kind of node gets new arcs, so the text gains only what its uses
//! already say.

use petri_syntax::{NetEdit, SymbolKind};

use super::{Fix, nearest_name};
use crate::rewrite::Proposal;
use crate::wording::quoted;
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["unknown-name"], propose };

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some((error, name, kind)) = nearest_name::unknown(snapshot, finding) else { return Vec::new() };
    let (noun, edit) = match kind {
        SymbolKind::Place => ("place", Some(NetEdit::AddPlace { name: name.into(), tokens: 0, arcs: Vec::new() })),
        SymbolKind::Transition => ("transition", Some(NetEdit::AddTransition { name: name.into(), arcs: Vec::new() })),
        SymbolKind::Constant => ("constant", None),
        SymbolKind::Colour => ("colour", None),
        SymbolKind::ColourValue | SymbolKind::Variable => ("name", None),
    };
    let title = format!("Declare the {noun} {}", quoted(name));
    // The language can tell a place's colours from its use, which no edit of the net says.
    match snapshot.file().declare(snapshot.text(), error) {
        Some(edits) => vec![Proposal::in_text(title, edits)],
        None => edit.and_then(|edit| Proposal::new(snapshot, title, &[edit])).into_iter().collect(),
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn a_place_gets_the_colours_of_its_use() {
        let text = "color Seat = 0..1\nplace idle: Seat = all\ntransition sit(i: Seat): idle[i] -> eats[i]\n";
        assert!(Editor::check(text).apply("eats", "Declare the place").unwrap().contains("place eats: Seat"));
    }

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
            assert_eq!((after.file().errors.len(), after.net().producers(done).len()), (0, 1));
        }
    }
}
