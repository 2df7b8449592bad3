//! Which nodes are folded together, and what tells them apart.

use std::collections::BTreeMap;

use petri_net::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::text::quoted;
use crate::{Model, Refusal};

/// A name with more is left alone.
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
        let mut values: Vec<&str> =
            self.members.iter().map(|m| &m.1[component][..]).filter(|&v| seen.insert(v)).collect();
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
            self.members.iter_mut().for_each(|(_, indices)| *indices = vec![indices.join(",")]);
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

pub(super) fn by_index(model: &Model) -> Vec<Class> {
    let mut alike = FxHashMap::<_, Vec<(Node, Vec<String>)>>::default();
    for node in model.net.nodes() {
        let (pieces, indices) = split(model.names.of(node));
        if (1..=MAX_INDICES).contains(&indices.len()) {
            let key = (matches!(node, Node::Place(_)), pieces, indices.len());
            alike.entry(key).or_default().push((node, indices.into_iter().map(String::from).collect()));
        }
    }
    let classes = alike.into_iter().map(|((is_place, pieces, _), members)| {
        let words = pieces.iter().map(|piece| piece.trim_matches(['_', '-', '.', ' '])).filter(|word| !word.is_empty());
        let name = Some(words.collect::<Vec<_>>().join("_")).filter(|name| !name.is_empty());
        (members[0].0, Class { name: name.unwrap_or_else(|| if is_place { "p" } else { "t" }.into()), members })
    });
    let in_order: BTreeMap<Node, Class> =
        classes.filter(|(_, c)| c.members.len() > 1 && c.has_one_capacity(model)).collect();
    let mut classes: Vec<Class> = in_order.into_values().collect();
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
    let left = model.net.nodes().filter(|node| !folded.contains(node));
    let names = left.flat_map(|node| {
        let name = model.names.of(node);
        [name, name.split('[').next().unwrap_or(name)].map(|name| (matches!(node, Node::Place(_)), name.to_owned()))
    });
    names.collect()
}

pub(super) fn as_given(model: &Model, groups: &[Group]) -> Result<Vec<Class>, Refusal> {
    let nodes: FxHashMap<_, _> =
        model.net.nodes().map(|n| ((matches!(n, Node::Place(_)), model.names.of(n)), n)).collect();
    let (mut classes, mut folded) = (Vec::new(), FxHashSet::default());
    for Group { name, members } in groups {
        let refuse = |reason: &str| Refusal(format!("cannot fold {}: {reason}", quoted(name)));
        if let Some(unknown) =
            members.iter().find(|m| [true, false].iter().all(|&kind| !nodes.contains_key(&(kind, m))))
        {
            return Err(refuse(&format!("there is no node {}", quoted(unknown))));
        }
        let all =
            |kind| members.iter().map(|m| Some((*nodes.get(&(kind, m))?, vec![m.clone()]))).collect::<Option<Vec<_>>>();
        let members = all(true).or_else(|| all(false)).ok_or_else(|| refuse("it mixes places and transitions"))?;
        if members.is_empty() {
            return Err(refuse("it has no members"));
        }
        if let Some((_, again)) = members.iter().find(|member| !folded.insert(member.0)) {
            return Err(refuse(&format!("{} is named twice", quoted(&again[0]))));
        }
        classes.push(Class { name: name.clone(), members });
        if !classes[classes.len() - 1].has_one_capacity(model) {
            return Err(refuse("its places differ in capacity"));
        }
    }
    let mut taken = names_left(model, &classes);
    match classes.iter().find(|class| !taken.insert((class.is_place(), class.name.clone()))) {
        Some(class) => Err(Refusal(format!("cannot fold {}: another node has that name", quoted(&class.name)))),
        None => Ok(classes),
    }
}
