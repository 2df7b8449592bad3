//! Proposes a transition that leads the sink of a workflow net back to its source.
//!
//! This changes the behaviour on purpose. The short-circuited net is live and bounded if and only if the workflow is
//! sound, so a tool that knows nothing of workflows can then check it.

use petri_analysis::structure::workflow_shape;
use petri_net::{ArcKind, PlaceId};
use petri_syntax::{NetEdit, NewArc};

use crate::Snapshot;
use crate::rewrite::{Proposal, fresh_names};
use crate::wording::quoted;

pub(super) fn propose(snapshot: &Snapshot, place: PlaceId) -> Vec<Proposal> {
    // A pruned unfolding has other sources and paths than the user's net.
    if snapshot.model().omitted.is_some() {
        return Vec::new();
    }
    let shape = workflow_shape(snapshot.net());
    let (Some(source), &[sink]) = (shape.source(), &shape.sinks[..]) else { return Vec::new() };
    if !shape.is_workflow() || source == sink || ![source, sink].contains(&place) {
        return Vec::new();
    }
    let Some(name) = fresh_names(snapshot, "restart").next() else { return Vec::new() };
    let title = format!("Short-circuit the workflow with the transition {}", quoted(&name));
    let arcs = vec![
        NewArc { kind: ArcKind::Input, other: sink, weight: 1 },
        NewArc { kind: ArcKind::Output, other: source, weight: 1 },
    ];
    Proposal::new(snapshot, title, &[NetEdit::AddTransition { name, arcs }]).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    #[test]
    fn it_is_offered_on_the_source_and_the_sink() {
        let text = "pl start (1)\ntr a start -> middle\ntr b middle -> done\n";
        let editor = Editor::check(text);
        assert_eq!(editor.apply("done", "Short").unwrap(), format!("{text}tr restart done -> start\n"));
        assert_eq!(editor.apply("middle", "Short"), None);
    }
}
