//! Random net edits, made on the text and on the net itself.

use fastrand::Rng;
use petri_net::{ArcKind, Capacity, Node};

use super::named::Named;
use crate::steps::Pruning;
use crate::{Format, NetEdit, NewArc, ParsedFile, apply_edits};

/// The edited text has no errors, and holds the intended net. Tells whether the format took the edits.
pub fn check_edits(text: &str, hint: Format, seed: u64) -> bool {
    let (parsed, rng) = (ParsedFile::read(text, hint), &mut Rng::with_seed(seed));
    let mut intended = Named::of(&parsed.model);
    let edits = random_edits(rng, &parsed, &mut intended);
    let Some(changes) = parsed.text_edits(text, &edits) else { return false };
    assert!(changes.is_sorted_by(|a, b| a.range.end() <= b.range.start()));
    let edited = apply_edits(text, &changes);
    let symbols = &parsed.source.symbols;
    let is_plain =
        symbols.iter().all(|symbol| symbol.parameters.is_empty() && text[symbol.range].len() >= symbol.name.len());
    if parsed.errors.is_empty() && is_plain {
        let again = ParsedFile::read_as(&edited, parsed.format, Pruning::FOR_ANALYSIS);
        let mut actual = Named::of(&again.model);
        if parsed.format == Format::Tina {
            actual.drop_idle_places();
            intended.drop_idle_places();
        }
        assert_eq!((again.errors, actual), (vec![], intended), "{edits:?} turned\n{text:?} into\n{edited:?}");
    }
    true
}

/// Up to three edits, of which no two touch one node.
fn random_edits(rng: &mut Rng, parsed: &ParsedFile, net: &mut Named) -> Vec<NetEdit> {
    let mut nodes: Vec<Node> = parsed.model.net.nodes().collect();
    rng.shuffle(&mut nodes);
    let mut edits = Vec::new();
    for number in 0..rng.usize(1..=3) {
        let name = format!("{}{number}", ["added", "added", "Added_", "a <&> é", "pl"][rng.usize(..5)]);
        let is_free = !net.places.contains_key(&name) && !net.transitions.contains(&name);
        let edit = match rng.usize(..3) {
            0 if is_free => Some(addition(rng, parsed, net, name, &mut nodes)),
            _ => nodes.pop().and_then(|node| change(rng, parsed, net, node)),
        };
        edits.extend(edit);
    }
    edits
}

fn addition(rng: &mut Rng, parsed: &ParsedFile, net: &mut Named, name: String, nodes: &mut Vec<Node>) -> NetEdit {
    let (is_place, mut to_places, mut to_transitions) = (rng.bool(), Vec::new(), Vec::new());
    for node in nodes.split_off(nodes.len().saturating_sub(rng.usize(..4))) {
        for _ in 0..2 {
            let kind = ArcKind::ALL[if rng.usize(..8) == 0 { rng.usize(..5) } else { rng.usize(..2) }];
            let weight = if kind == ArcKind::Reset { 1 } else { rng.u64(1..=2) };
            let old = parsed.model.names.of(node).to_owned();
            let key = if is_place { (kind, name.clone(), old) } else { (kind, old, name.clone()) };
            match node {
                _ if net.arcs.contains_key(&key) => continue,
                Node::Transition(other) if is_place => to_transitions.push(NewArc { kind, other, weight }),
                Node::Place(other) if !is_place => to_places.push(NewArc { kind, other, weight }),
                _ => continue,
            }
            net.arcs.insert(key, weight);
        }
    }
    if !is_place {
        net.transitions.insert(name.clone());
        return NetEdit::AddTransition { name, arcs: to_places };
    }
    let tokens = rng.u64(..3);
    net.places.insert(name.clone(), (tokens, None));
    NetEdit::AddPlace { name, tokens, arcs: to_transitions }
}

fn change(rng: &mut Rng, parsed: &ParsedFile, net: &mut Named, node: Node) -> Option<NetEdit> {
    let (names, symbol) = (&parsed.model.names, parsed.source.symbol_of(node));
    let name = names.of(node);
    Some(match (node, rng.usize(..6)) {
        (Node::Place(place), 0..=2) => {
            let (tokens, capacity) = net.places.get_mut(name)?;
            *tokens = rng.u64(..3).min(capacity.map_or(u64::MAX, Capacity::limit));
            NetEdit::SetTokens(vec![(place, *tokens)])
        }
        (Node::Place(_), 3) => {
            let (tokens, capacity) = net.places.get_mut(name)?;
            *capacity = [None, Some(Capacity::Weak(*tokens)), Some(Capacity::Strict(*tokens))][rng.usize(..3)];
            NetEdit::SetCapacity { place: symbol, capacity: *capacity }
        }
        (Node::Place(_), _) => {
            net.places.remove(name);
            net.arcs.retain(|(_, place, _), _| place != name);
            NetEdit::Remove(symbol)
        }
        (Node::Transition(_), 0..=2) => {
            net.transitions.remove(name);
            net.arcs.retain(|(_, _, transition), _| transition != name);
            NetEdit::Remove(symbol)
        }
        (Node::Transition(transition), _) => {
            let arc = rng.choice(parsed.model.net.arcs_of(transition).collect::<Vec<_>>())?;
            net.arcs.remove(&(arc.kind, names.of(arc.place).to_owned(), name.to_owned()));
            NetEdit::RemoveArc { kind: arc.kind, place: arc.place, transition }
        }
    })
}
