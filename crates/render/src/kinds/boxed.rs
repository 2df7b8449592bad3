//! Draws a net with instances: an open one as a frame around its nodes, and a closed one as a single box.
//!
//! The figures are those of the quotient of the net in which each closed instance is one [`Unit`]. Arcs inside a box
//! are left out, and arcs that look alike between the same two figures are drawn once.

use std::collections::BTreeSet;

use petri_net::{Node, Table, Tokens};
use petri_syntax::modules::InstanceId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{PictureInput, Request, net};
use crate::instances::{Instances, Unit};
use crate::picture::{Figure, Frame, Head, Link, Shape, Tone};
use crate::{Picture, text};

pub(super) fn draw(input: &PictureInput<'_>, request: Request, instances: &Instances<'_>) -> Picture {
    let quotient = Quotient::of(input, instances);
    let (total, mut picture) = (quotient.units.len(), Picture::default());
    let mut shown: Vec<_> = (0..total).collect();
    if let Some(centre) = net::centre(input, request).map(|node| instances.unit_of(node))
        && (total > input.limit || quotient.links.len() > input.link_limit())
    {
        let neighbours = |unit: usize| quotient.neighbours[unit].iter().copied();
        shown = net::neighbourhood(input, quotient.index[&centre], 0..total, neighbours);
        let centre = match centre {
            Unit::Node(node) => input.subject.label(node),
            Unit::Closed(instance) => text::shortened(&instances.get(instance).name),
        };
        let count = shown.len();
        picture.cut = Some(format!(
            "Cut: the {count} of {total} nodes and boxes nearest to {centre}. Dashed ones have more arcs."
        ));
    }
    let figure_of: FxHashMap<_, _> = shown.iter().enumerate().map(|(figure, &unit)| (unit, figure)).collect();
    let frame_of = add_frames(&mut picture, instances, shown.iter().map(|&unit| quotient.units[unit]));
    let contents = contents(input, instances);
    for &index in &shown {
        let unit = quotient.units[index];
        let figure = match unit {
            Unit::Node(node) => node_figure(input, instances, node),
            Unit::Closed(instance) => box_figure(instances, instance, &contents[&instance]),
        };
        let open = quotient.neighbours[index].iter().any(|other| !figure_of.contains_key(other));
        picture.add(Figure { open, frame: instances.around(unit).map(|instance| frame_of[&instance]), ..figure });
    }
    for link in quotient.links {
        if let (Some(&from), Some(&to)) = (figure_of.get(&link.from), figure_of.get(&link.to)) {
            picture.links.push(Link { from, to, ..link });
        }
    }
    picture
}

struct Quotient {
    units: Vec<Unit>,
    index: FxHashMap<Unit, usize>,
    /// Their ends are indices of `units`.
    links: Vec<Link>,
    neighbours: Table<usize>,
}

impl Quotient {
    fn of(input: &PictureInput<'_>, instances: &Instances<'_>) -> Quotient {
        let net = &input.subject.model.net;
        let mut units: Vec<_> = net.nodes().map(|node| instances.unit_of(node)).collect();
        units.sort_unstable();
        units.dedup();
        let index: FxHashMap<_, _> = units.iter().enumerate().map(|(index, &unit)| (unit, index)).collect();
        let mut links = Vec::new();
        for arc in net.arcs() {
            let (place, transition) = (instances.unit_of(arc.place), instances.unit_of(arc.transition));
            if place != transition {
                links.extend(net::link(net, arc, index[&place], index[&transition]));
            }
        }
        let links = merged(&links);
        let ends = links.iter().flat_map(|link| [(link.from, link.to), (link.to, link.from)]);
        Quotient { neighbours: Table::grouped(units.len(), ends), units, index, links }
    }
}

/// Drops repeated links, and joins two opposite arrows of one weight. Only the links of a box can be either.
fn merged(links: &[Link]) -> Vec<Link> {
    let mut arrows = FxHashSet::default();
    for link in links {
        match link.head {
            Head::Arrow => arrows.extend([(link.from, link.to, &link.label)]),
            Head::BothWays => arrows.extend([(link.from, link.to, &link.label), (link.to, link.from, &link.label)]),
            Head::Read | Head::Inhibitor | Head::Reset => {}
        }
    }
    let (mut seen, mut kept) = (FxHashSet::default(), Vec::new());
    for link in links {
        let Link { mut from, mut to, mut head, ref label } = *link;
        if matches!(head, Head::Arrow | Head::BothWays) && arrows.contains(&(to, from, label)) {
            (from, to, head) = (from.min(to), from.max(to), Head::BothWays);
        }
        if seen.insert((from, to, head, label)) {
            kept.push(Link { from, to, head, label: label.clone() });
        }
    }
    kept
}

/// Adds a frame for each instance around one of `units`, and returns the index of each.
fn add_frames(
    picture: &mut Picture,
    instances: &Instances<'_>,
    units: impl Iterator<Item = Unit>,
) -> FxHashMap<InstanceId, usize> {
    let mut framed = BTreeSet::new();
    for unit in units {
        framed.extend(std::iter::successors(instances.around(unit), |&inner| instances.get(inner).parent));
    }
    let mut frame_of = FxHashMap::default();
    for instance in framed {
        let [name, module] = heading(instances, instance);
        let parent = instances.get(instance).parent.map(|parent| frame_of[&parent]);
        frame_of.insert(instance, picture.frames.len());
        let (title, tooltip) = (format!("{name}: {module}"), tooltip(instances, instance));
        picture.frames.push(Frame { instance, parent, title, tooltip });
    }
    frame_of
}

/// The name of an instance within its parent, and the name of its module.
fn heading(instances: &Instances<'_>, id: InstanceId) -> [String; 2] {
    let instance = instances.get(id);
    [instances.local_name(&instance.name, instance.parent), instances.module_name(id)].map(text::shortened)
}

fn tooltip(instances: &Instances<'_>, instance: InstanceId) -> String {
    text::printable(&format!("{}: {}", instances.get(instance).name, instances.module_name(instance)))
}

fn node_figure(input: &PictureInput<'_>, instances: &Instances<'_>, node: Node) -> Figure {
    // A label that several nodes share is shown with the node's name, so the name may stand anywhere.
    let name = input.subject.model.names.of(node);
    let local = instances.local_name(name, instances.around(Unit::Node(node)));
    net::figure(input, node, &(input.subject.name)(node).replacen(name, local, 1), false)
}

/// What a closed instance hides.
#[derive(Default)]
struct Contents {
    tokens: Tokens,
    is_marked_initially: bool,
    has_enabled: bool,
}

fn contents(input: &PictureInput<'_>, instances: &Instances<'_>) -> FxHashMap<InstanceId, Contents> {
    let (model, mut all) = (input.subject.model, FxHashMap::<_, Contents>::default());
    for node in model.net.nodes() {
        let Unit::Closed(instance) = instances.unit_of(node) else { continue };
        let contents = all.entry(instance).or_default();
        match node {
            Node::Place(place) => {
                contents.tokens = contents.tokens.saturating_add(input.marking[place]);
                contents.is_marked_initially |= model.marking[place] > 0;
            }
            Node::Transition(transition) => contents.has_enabled |= model.net.is_enabled(&input.marking, transition),
        }
    }
    all
}

fn box_figure(instances: &Instances<'_>, instance: InstanceId, contents: &Contents) -> Figure {
    Figure {
        shape: Shape::Instance,
        inside: heading(instances, instance).into(),
        tooltip: tooltip(instances, instance),
        tokens: contents.tokens,
        tone: if contents.has_enabled { Tone::Enabled } else { Tone::Plain },
        root: contents.is_marked_initially,
        instance: Some(instance),
        ..Figure::default()
    }
}
