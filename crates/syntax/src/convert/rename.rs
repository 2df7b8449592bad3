//! Gives each node a name that the target format can write.

use petri_net::Node;
use rustc_hash::FxHashMap;

use super::some_of;
use crate::names::Taken;
use crate::naming::as_printed;
use crate::text::quoted;
use crate::{Format, Model};

/// Makes each label the name of its node, unless another node of that kind has it as its label or its name.
pub(super) fn use_labels(model: &mut Model) {
    let is_place = |node| matches!(node, Node::Place(_));
    let mut wishes = Vec::new();
    let mut uses: FxHashMap<(bool, String), usize> = FxHashMap::default();
    for node in model.net.nodes() {
        let label = model.decorations.get(&node).and_then(|decoration| decoration.label.as_deref());
        let name = model.names.of(node).to_owned();
        let wish = label.map(as_printed).filter(|label| !label.is_empty()).unwrap_or_else(|| name.clone());
        *uses.entry((is_place(node), wish.clone())).or_default() += 1;
        wishes.push((node, name, wish));
    }
    // A node that cannot have its wish keeps its name, which then spoils the wish of another.
    let mut wishers: FxHashMap<(bool, &str), Node> = FxHashMap::default();
    let mut kept = Vec::new();
    for (node, name, wish) in &wishes {
        if uses[&(is_place(*node), wish.clone())] == 1 {
            wishers.insert((is_place(*node), wish), *node);
        } else {
            kept.push((is_place(*node), name.as_str()));
        }
    }
    while let Some(name) = kept.pop() {
        if let Some(spoilt) = wishers.remove(&name) {
            kept.push((name.0, model.names.of(spoilt)));
        }
    }
    let granted: Vec<_> = wishers.into_iter().map(|((_, wish), node)| (node, wish.to_owned())).collect();
    for (node, wish) in granted {
        if let Some(decoration) = model.decorations.get_mut(&node)
            && decoration.label.take().is_some()
        {
            decoration.original_name = None;
            set_name(model, node, wish);
        }
    }
}

/// A name that fits stays. Another is changed as little as may be, and lives on in the node's decoration.
pub(super) fn fit_names(model: &mut Model, to: Format, warnings: &mut Vec<String>) {
    let holds = to.notation().holds;
    let mut scopes = [Taken::default(), Taken::default()];
    let scope = |node| usize::from(holds.shared_names && matches!(node, Node::Transition(_)));
    // The names that fit are taken first, so that no new name displaces one.
    let mut changed = Vec::new();
    for node in model.net.nodes() {
        let name = true_name(model, node);
        if to.allows_name(&name) && scopes[scope(node)].take(&name) {
            set_name(model, node, name);
        } else {
            changed.push((node, name));
        }
    }
    let mut changes = Vec::new();
    for (node, old) in changed {
        let new = scopes[scope(node)].fresh(&writable_name(&old, to));
        changes.push((quoted(&old), quoted(&new)));
        set_name(model, node, new);
        if holds.labels && (holds.text)(&old) {
            let decoration = model.decorations.entry(node).or_default();
            decoration.label.get_or_insert_with(|| old.clone());
            decoration.original_name = Some(old);
        }
    }
    if !changes.is_empty() {
        let examples = some_of(changes.iter().map(|(old, new)| format!("{old} to {new}")));
        warnings.push(format!("names that {} cannot hold are changed: {examples}", to.name()));
    }
}

/// The name from before an earlier conversion, unless the node has been renamed since.
fn true_name(model: &mut Model, node: Node) -> String {
    let name = model.names.of(node);
    if let Some(decoration) = model.decorations.get_mut(&node)
        && let Some(original) = decoration.original_name.take()
        && name.starts_with(&writable_name(&original, Format::Pnml))
    {
        // The earlier conversion made a label of the original name, which would now only repeat it.
        if decoration.label.as_ref().is_some_and(|label| label.trim() == original.trim()) {
            decoration.label = None;
        }
        return original;
    }
    name.to_owned()
}

fn set_name(model: &mut Model, node: Node, name: String) {
    match node {
        Node::Place(place) => model.names.places[place.index()] = name,
        Node::Transition(transition) => model.names.transitions[transition.index()] = name,
    }
}

/// A name that fits, also with `_2` after it. Every format takes `_` followed by ASCII letters and digits.
fn writable_name(name: &str, to: Format) -> String {
    let keeping = |keep: fn(char) -> bool| {
        let words: Vec<&str> = name.split(|c| !keep(c) && c != '_').filter(|word| !word.is_empty()).collect();
        words.join("_")
    };
    let (letters, ascii) = (keeping(char::is_alphanumeric), keeping(|c| c.is_ascii_alphanumeric()));
    let candidates = [name.to_owned(), letters.clone(), format!("_{letters}"), ascii.clone()];
    let is_good = |name: &String| !name.is_empty() && to.allows_name(name) && to.allows_name(&format!("{name}_2"));
    candidates.into_iter().find(is_good).unwrap_or_else(|| format!("_{ascii}"))
}
