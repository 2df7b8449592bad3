//! Semantic tokens: what each name is, and its state at the marking in view.

use petri_net::Node;
use petri_syntax::{Occurrence, Role, SymbolId, SymbolKind, TextRange};

use crate::Snapshot;
use crate::findings::broken_statements::BrokenTransitions;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub range: TextRange,
    pub kind: SymbolKind,
    pub declaration: bool,
    /// Some instance of the place holds a token.
    pub marked: bool,
    /// Some instance of the transition is enabled.
    pub enabled: bool,
    /// No instance of the transition can ever fire.
    pub dead: bool,
}

/// The names that touch `range`, in order and without overlaps.
pub fn tokens(snapshot: &Snapshot, range: TextRange) -> Vec<Token> {
    let source = snapshot.source();
    let first = source.occurrences.partition_point(|occurrence| occurrence.range.end() < range.start());
    // The state of a coloured node takes a look at each instance, so it is computed once for all its mentions.
    let mut states = vec![None; source.symbols.len()];
    let broken = BrokenTransitions::of(snapshot);
    let mut tokens: Vec<Token> = Vec::new();
    for occurrence in &source.occurrences[first..] {
        if occurrence.range.start() > range.end() {
            break;
        }
        let overlaps = tokens.last().is_some_and(|last| last.range.end() > occurrence.range.start());
        if occurrence.range.is_empty() || overlaps {
            continue;
        }
        let fresh = || token(snapshot, occurrence, &broken);
        // After a dot, a name stands for the copies in some instances only.
        let follows_dot = snapshot.text()[TextRange::up_to(occurrence.range.start())].ends_with('.');
        let token = if follows_dot { fresh() } else { *states[occurrence.symbol.0 as usize].get_or_insert_with(fresh) };
        tokens.push(Token { range: occurrence.range, declaration: occurrence.role == Role::Declaration, ..token });
    }
    tokens
}

fn token(snapshot: &Snapshot, occurrence: &Occurrence, broken: &BrokenTransitions) -> Token {
    let (source, marking, kind) =
        (snapshot.source(), snapshot.marking(), super::kind_of(snapshot.source(), occurrence.symbol));
    let meant = snapshot.symbols_meant(occurrence);
    let is_marked =
        |&id: &SymbolId| source.symbol(id).nodes().any(|node| matches!(node, Node::Place(p) if marking[p] > 0));
    let mut firings = Vec::new();
    if kind == SymbolKind::Transition {
        firings.extend(meant.iter().flat_map(|&id| source.firings_of(id)));
    }
    Token {
        range: occurrence.range,
        kind,
        declaration: false,
        marked: meant.iter().any(is_marked),
        enabled: firings.iter().any(|&t| snapshot.net().is_enabled(marking, t))
            && !broken.contains(source.symbol(occurrence.symbol)),
        dead: kind == SymbolKind::Transition
            && !meant.is_empty()
            && snapshot.file().errors.is_empty()
            && firings.iter().all(|&t| snapshot.is_dead(t)),
    }
}

#[cfg(test)]
mod tests {
    use petri_syntax::{Format, TextSize};

    use super::*;
    use crate::navigation::testing::{cursor, texts};

    #[test]
    fn tells_marked_enabled_and_dead_nodes_from_the_rest() {
        let (snapshot, _) = cursor(Format::Tina, "pl a (1)\ntr t a -> b\ntr u b -> c\ntr v key -> c\n");
        let all = tokens(&snapshot, TextRange::up_to(TextSize::of(snapshot.text())));
        let with = |state: fn(&&Token) -> bool| texts(&snapshot, all.iter().filter(state).map(|token| token.range));
        assert_eq!(with(|token| token.marked), ["a", "a"]);
        assert_eq!(with(|token| token.enabled), ["t"]);
        assert_eq!(with(|token| token.dead), ["v"]);
        assert_eq!(tokens(&snapshot, TextRange::new(9.into(), 20.into())).len(), 3);
    }

    #[test]
    fn a_transition_that_an_error_has_cost_its_arcs_is_not_enabled_anywhere() {
        for (format, text) in [
            (petri_syntax::Format::Petri, "place a, b\ntransition mo|ve: a, b -> a\n"),
            (petri_syntax::Format::Tina, "tr mo|ve\npl a -> move*(\n"),
            (petri_syntax::Format::Apt, ".type PN\n.places a\n.transitions mo|ve\n.flows\nmove: {a -> {}\n"),
            (petri_syntax::Format::Lola, "PLACE a;\nMARKING;\nTRANSITION mo|ve CONSUME b; PRODUCE;\n"),
        ] {
            let (snapshot, at) = crate::navigation::testing::cursor(format, text);
            assert!(!crate::insight::hover(&snapshot, at).unwrap().markdown.contains("Enabled"), "{text}");
            assert!(tokens(&snapshot, TextRange::up_to(at)).iter().all(|token| !token.enabled), "{text}");
            assert_eq!(crate::game::Play::new(&snapshot).enabled(), [], "{text}");
        }
    }
}
