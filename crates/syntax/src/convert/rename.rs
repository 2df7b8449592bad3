//! Gives each node a name that the target format can write.

use petri_net::Node;

use super::some_of;
use crate::names::Taken;
use crate::text::quoted;
use crate::{Format, Model};

/// A name that fits stays. Another is changed as little as may be, and lives on in the node's decoration.
pub(super) fn fit_names(model: &mut Model, to: Format, warnings: &mut Vec<String>) {
    let holds = to.notation().holds;
    let mut scopes = [Taken::default(), Taken::default()];
    let scope = |node| usize::from(holds.shared_names && matches!(node, Node::Transition(_)));
    // The names that fit are taken first, so that no new name displaces one.
    let mut changed = Vec::new();
    for node in model.net.nodes() {
        let name = true_name(model, node);
        if fits(&name, to) && scopes[scope(node)].take(&name) {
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

fn fits(name: &str, to: Format) -> bool {
    (to.notation().holds.name)(name) && to.spell(name).is_some()
}

/// A name that fits, also with `_2` after it. Every format takes `_` followed by ASCII letters and digits.
fn writable_name(name: &str, to: Format) -> String {
    let keeping = |keep: fn(char) -> bool| {
        let words: Vec<&str> = name.split(|c| !keep(c) && c != '_').filter(|word| !word.is_empty()).collect();
        words.join("_")
    };
    let (letters, ascii) = (keeping(char::is_alphanumeric), keeping(|c| c.is_ascii_alphanumeric()));
    let candidates = [name.to_owned(), letters.clone(), format!("_{letters}"), ascii.clone()];
    let is_good = |name: &String| !name.is_empty() && fits(name, to) && fits(&format!("{name}_2"), to);
    candidates.into_iter().find(is_good).unwrap_or_else(|| format!("_{ascii}"))
}
