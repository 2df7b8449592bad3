//! Which edits keep a file's behaviour, given the features that the analysis ignores.
//!
//! An edit is shown to be neutral on the net without time, priorities, rates and data. Those features see more of a net
//! than its firing sequences, so the proof may not carry over. A finding, hover, fix or refactoring asks here before it
//! calls a node superfluous or a rewrite equivalent. Where the answer depends on something that is not read, it is no.

use petri_syntax::{Feature, Format, ParsedFile};

/// An edit that changes no run of the other transitions, in a net without ignored features.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NeutralEdit {
    RemoveRedundantPlace,
    RemoveIsolatedPlace,
    RemoveIsolatedTransition,
    RemoveDeadTransition,
    /// Adds a complement place whose arcs only mirror the changes of a bounded place.
    AddComplement,
    /// Puts self-loops on a complement place in place of inhibitor arcs or a capacity.
    ReplaceGuardsByComplement,
}

impl NeutralEdit {
    /// Whether the edit also changes no run under the features that this file uses and the analysis ignores.
    pub(crate) fn keeps_behaviour(self, parsed: &ParsedFile) -> bool {
        parsed.ignored.iter().all(|ignored| self.is_neutral_under(ignored.feature, parsed.format))
    }

    fn is_neutral_under(self, feature: Feature, format: Format) -> bool {
        match (self, feature) {
            // These change the firing rule itself, so no fact about the net carries over.
            (_, Feature::SplitAndJoinKinds) => false,

            // It is always enabled, so it can outrank others, stop time, win races and write variables.
            (NeutralEdit::RemoveIsolatedTransition, _) => false,

            // It may pass a rank on from a higher transition to a lower one. Only Tina's edits look out for that.
            (NeutralEdit::RemoveDeadTransition, Feature::Priorities) => format == Format::Tina,
            (NeutralEdit::RemoveDeadTransition, _) => true,

            // The other edits leave the same transitions enabled, and priorities see nothing else.
            (_, Feature::Priorities) => true,

            // A rate may count tokens, or how many times over a transition is enabled.
            (_, Feature::Rates) => false,

            // A guard or a stopwatch arc may look at the place.
            (
                NeutralEdit::RemoveRedundantPlace | NeutralEdit::RemoveIsolatedPlace,
                Feature::DataGuards | Feature::Stopwatches,
            ) => false,
            (_, Feature::DataGuards | Feature::Stopwatches) => true,

            // Taking a token and giving it back restarts the clocks of the other transitions that need it.
            (NeutralEdit::RemoveRedundantPlace | NeutralEdit::ReplaceGuardsByComplement, Feature::Time) => false,
            // Tina's clocks are on transitions. In PNML a place may limit the age of its tokens, and so stop time.
            (NeutralEdit::RemoveIsolatedPlace, Feature::Time) => format == Format::Tina,
            // No transition both takes from it and gives to it.
            (NeutralEdit::AddComplement, Feature::Time) => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    const BUS: &str = "pl idle (1)\npl bus (1)\npl job (1)\ntr tick idle bus -> idle bus\n\
                       tr timeout job bus -> late bus\ntr again late -> job\n";

    fn hover(editor: &Editor, word: &str) -> String {
        let snapshot = editor.snapshot();
        let at = snapshot.text().find(word).unwrap().try_into().unwrap();
        format!("{:?}", crate::insight::hover(&snapshot, at))
    }

    #[test]
    fn a_place_that_may_restart_a_clock_is_not_redundant() {
        for (extra, is_redundant) in [
            ("", true),
            ("pr tick > again\n", true),
            ("tr tick [1,1]\ntr timeout [3,3]\n", false),
            ("tr again bus!1 ->\n", false),
        ] {
            let editor = Editor::open(&format!("{BUS}{extra}"));
            assert_eq!(editor.codes().contains(&"redundant-place"), is_redundant, "{extra}");
            assert_eq!(hover(&editor, "bus").contains("is redundant"), is_redundant, "{extra}");
        }
    }

    #[test]
    fn a_place_with_a_stopwatch_arc_is_not_isolated() {
        let editor = Editor::check("pl idle (1)\npl power\ntr tick idle power!1 -> idle\n");
        assert_eq!(editor.codes(), ["ignored-feature"]);
    }

    #[test]
    fn an_isolated_transition_that_stops_time_or_outranks_another_stays() {
        for (extra, can_go) in [("", true), ("tr spin [0,0]\n", false), ("pr spin > tick\n", false)] {
            let editor = Editor::check(&format!("tr spin\npl idle (1)\ntr tick idle -> idle\n{extra}"));
            assert_eq!(editor.apply("spin", "Remove").is_some(), can_go, "{extra}");
            assert_eq!(editor.snapshot().findings()[0].faded, can_go, "{extra}");
        }
    }

    #[test]
    fn what_has_no_effect_under_time_can_still_go() {
        let editor = Editor::check("pl spare\npl idle (1)\ntr tick [1,2] idle -> idle\ntr leap idle*2 -> idle\n");
        assert!(editor.apply("spare", "Remove").is_some() && editor.apply("leap", "Remove").is_some());
    }

    #[test]
    fn a_timed_net_gets_a_complement_but_no_self_loops() {
        let editor = Editor::check("tr make [1,2] stock?-3 -> stock\ntr sell stock ->\n");
        assert!(editor.apply("stock", "Add the complement").is_some());
        assert_eq!(editor.apply("stock", "Replace the inhibitor"), None);
    }
}
