//! Chooses the classes of nodes that are folded together, and the indices that tell the members of a class apart.
//!
//! The classes are either given by the user, or found from the names: `fork1` and `fork2` differ only in an index. Any
//! partition can be folded, provided that a class holds only transitions, or only places of one capacity.

use petri_net::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::text::quoted;
use crate::{Model, Refusal};

/// A name with more indices is not folded. Each index becomes a variable, and multiplies the patterns tried for an arc.
pub(super) const MAX_INDICES: usize = 6;

/// Places, or transitions, that become one coloured node. Their names are the values of its colour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub name: String,
    pub members: Vec<String>,
}

pub(super) struct Class {
    pub(super) name: String,
    /// Each with its indices. Those of places form a whole product.
    pub(super) members: Vec<(Node, Vec<String>)>,
}

impl Class {
    /// In ascending order if all are numbers, and else in the order of the net.
    pub(super) fn values(&self, component: usize) -> Vec<&str> {
        let mut seen = FxHashSet::default();
        let mut values = Vec::new();
        for (_, indices) in &self.members {
            let value = indices[component].as_str();
            if seen.insert(value) {
                values.push(value);
            }
        }
        if values.iter().all(|value| value.parse::<i64>().is_ok()) {
            values.sort_by_key(|value| value.parse::<i64>().ok());
        }
        values
    }

    fn is_place(&self) -> bool {
        matches!(self.members[0].0, Node::Place(_))
    }

    /// A coloured place has one capacity for all its colours.
    fn has_one_capacity(&self, model: &Model) -> bool {
        let capacity = |node| if let Node::Place(place) = node { model.net.capacity(place) } else { None };
        self.members.iter().all(|member| capacity(member.0) == capacity(self.members[0].0))
    }

    /// A place has an instance for every tuple. Where some are missing, the indices are taken together as one.
    fn close_gaps(&mut self) {
        let tuples =
            (0..self.members[0].1.len()).fold(1, |count: usize, at| count.saturating_mul(self.values(at).len()));
        if self.is_place() && tuples != self.members.len() {
            for (_, indices) in &mut self.members {
                *indices = vec![indices.join(",")];
            }
        }
    }
}

/// The pieces around the indices, and the indices: those of `name[a,b]`, or else each run of digits.
fn split(name: &str) -> (Vec<&str>, Vec<&str>) {
    if let Some((base, indices)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) {
        return (vec![base], indices.split(',').collect());
    }
    let (mut pieces, mut indices, mut rest) = (Vec::new(), Vec::new(), name);
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let end = crate::text::skip(rest, start, |c| c.is_ascii_digit());
        pieces.push(&rest[..start]);
        indices.push(&rest[start..end]);
        rest = &rest[end..];
    }
    pieces.push(rest);
    (pieces, indices)
}

/// The pieces around the indices of a name, joined by `_`.
fn class_name(pieces: &[&str], is_place: bool) -> String {
    let words = pieces.iter().map(|piece| piece.trim_matches(['_', '-', '.', ' '])).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    if !name.is_empty() {
        return name;
    }
    if is_place { "p" } else { "t" }.to_owned()
}

/// The classes of nodes whose names differ only in their indices, in the order of the net.
pub(super) fn by_index(model: &Model) -> Vec<Class> {
    let mut alike = FxHashMap::<_, Vec<(Node, Vec<String>)>>::default();
    for node in model.net.nodes() {
        let (pieces, indices) = split(model.names.of(node));
        if (1..=MAX_INDICES).contains(&indices.len()) {
            let key = (matches!(node, Node::Place(_)), pieces, indices.len());
            alike.entry(key).or_default().push((node, indices.into_iter().map(String::from).collect()));
        }
    }
    let mut classes = Vec::new();
    for ((is_place, pieces, _), members) in alike {
        let class = Class { name: class_name(&pieces, is_place), members };
        if class.members.len() > 1 && class.has_one_capacity(model) {
            classes.push(class);
        }
    }
    classes.sort_unstable_by_key(|class| class.members[0].0);
    let mut taken = names_left(model, &classes);
    for class in &mut classes {
        class.close_gaps();
        while !taken.insert((class.is_place(), class.name.clone())) {
            class.name.push('_');
        }
    }
    classes
}

/// The names of the nodes in no class, each with whether it is a place's. `p[0]` takes `p`, whose instance it could be.
fn names_left(model: &Model, classes: &[Class]) -> FxHashSet<(bool, String)> {
    let folded: FxHashSet<Node> =
        classes.iter().flat_map(|class| class.members.iter().map(|member| member.0)).collect();
    let mut names = FxHashSet::default();
    for node in model.net.nodes().filter(|node| !folded.contains(node)) {
        let (is_place, name) = (matches!(node, Node::Place(_)), model.names.of(node));
        names.insert((is_place, name.to_owned()));
        if let Some((base, _)) = name.split_once('[') {
            names.insert((is_place, base.to_owned()));
        }
    }
    names
}

/// The classes that the user has listed. Each member has one index, which is its name.
pub(super) fn as_given(model: &Model, groups: &[Group]) -> Result<Vec<Class>, Refusal> {
    let mut nodes = FxHashMap::default();
    for node in model.net.nodes() {
        nodes.insert((matches!(node, Node::Place(_)), model.names.of(node)), node);
    }
    let find = |is_place: bool, name: &str| nodes.get(&(is_place, name)).copied();
    let (mut classes, mut folded) = (Vec::new(), FxHashSet::default());
    for Group { name, members } in groups {
        let refuse = |reason: &str| Refusal(format!("cannot fold {}: {reason}", quoted(name)));
        if members.is_empty() {
            return Err(refuse("it has no members"));
        }
        for member in members {
            if find(true, member).is_none() && find(false, member).is_none() {
                return Err(refuse(&format!("there is no node {}", quoted(member))));
            }
        }
        let is_place = members.iter().all(|member| find(true, member).is_some());
        let mut class = Class { name: name.clone(), members: Vec::new() };
        for member in members {
            let Some(node) = find(is_place, member) else { return Err(refuse("it mixes places and transitions")) };
            class.members.push((node, vec![member.clone()]));
        }
        for (node, indices) in &class.members {
            if !folded.insert(*node) {
                return Err(refuse(&format!("{} is named twice", quoted(&indices[0]))));
            }
        }
        if !class.has_one_capacity(model) {
            return Err(refuse("its places differ in capacity"));
        }
        classes.push(class);
    }
    let mut taken = names_left(model, &classes);
    for class in &classes {
        if !taken.insert((class.is_place(), class.name.clone())) {
            return Err(Refusal(format!("cannot fold {}: another node has that name", quoted(&class.name))));
        }
    }
    Ok(classes)
}
