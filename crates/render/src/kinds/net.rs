//! Draws the net itself. Of a net that is past the limits, it draws the part around one node.

use std::hash::Hash;

use kurbo::Point;
use petri_net::{Arc, ArcKind, Capacity, Net, Node};
use rustc_hash::FxHashMap;

use super::{PictureInput, Request};
use crate::picture::{Figure, Head, LARGEST_WRITTEN, Link, Shape, Tone};
use crate::{Picture, layout, text};

pub(super) fn draw(input: &PictureInput<'_>, request: Request) -> Picture {
    let model = input.subject.model;
    let (net, mut picture) = (&model.net, Picture::default());
    let total = net.place_count() + net.transition_count();
    let nodes = match centre(input, request) {
        Some(centre) if total > input.limit || net.arc_count() > input.link_limit() => {
            let neighbours = |node| net.arcs_of(node).map(move |arc| other_end(arc, node));
            let nodes = neighbourhood(input, centre, net.nodes(), neighbours);
            let (shown, centre) = (nodes.len(), input.subject.label(centre));
            picture.cut =
                Some(format!("Cut: the {shown} of {total} nodes nearest to {centre}. Dashed ones have more arcs."));
            nodes
        }
        _ => net.nodes().collect(),
    };
    let position = |node| model.decorations.get(node)?.position.map(Point::from);
    let positions =
        if request.ignore_positions { None } else { layout::usable_positions(nodes.iter().map(position).collect()) };
    let index: FxHashMap<_, _> = nodes.iter().enumerate().map(|(index, &node)| (node, index)).collect();
    for (at, &node) in nodes.iter().enumerate() {
        let open = net.arcs_of(node).any(|arc| !index.contains_key(&other_end(arc, node)));
        let position = positions.as_ref().and_then(|positions| positions[at]);
        picture.add(Figure { open, position, ..figure(input, node, (input.subject.name)(node), positions.is_some()) });
    }
    for &node in nodes.iter().filter(|node| matches!(node, Node::Transition(_))) {
        let drawn = |arc: Arc| link(net, arc, *index.get(&arc.place.into())?, index[&node]);
        picture.links.extend(net.arcs_of(node).filter_map(drawn));
    }
    picture
}

/// The node around which a net is cut.
pub(super) fn centre(input: &PictureInput<'_>, request: Request) -> Option<Node> {
    let model = input.subject.model;
    let marked = || model.marking.marked().next().map(|(place, _)| place.into());
    request.around.or_else(marked).or(model.net.nodes().next())
}

/// Coordinates from a file leave no room for a name inside a transition.
pub(super) fn figure(input: &PictureInput<'_>, node: Node, label: &str, is_positioned: bool) -> Figure {
    let (model, name) = (input.subject.model, (input.subject.name)(node));
    let mut lines = text::name_lines(label);
    let figure = Figure { node: Some(node), tooltip: text::printable(name), ..Figure::default() };
    match node {
        Node::Place(place) => {
            lines.extend(model.net.capacity(place).map(|capacity| match capacity {
                Capacity::Weak(limit) => format!("K = {limit}"),
                Capacity::Strict(limit) => format!("K = {limit}, strict"),
            }));
            let tokens = input.marking[place];
            let exact = if tokens > LARGEST_WRITTEN { format!(": {tokens}") } else { String::new() };
            Figure { beside: lines, tokens, tooltip: figure.tooltip + &exact, root: model.marking[place] > 0, ..figure }
        }
        Node::Transition(transition) => {
            let tone = if model.net.is_enabled(&input.marking, transition) { Tone::Enabled } else { Tone::Plain };
            let (inside, beside) = if is_positioned { (Vec::new(), lines) } else { (lines, Vec::new()) };
            Figure { shape: Shape::Transition, inside, beside, tone, ..figure }
        }
    }
}

/// An input and an output of one weight are drawn as one link, which the input stands for.
pub(super) fn link(net: &Net, arc: Arc, place: usize, transition: usize) -> Option<Link> {
    let is_matched = |kind| net.weight(kind, arc.place, arc.transition) == Some(arc.weight);
    let head = match arc.kind {
        ArcKind::Output if is_matched(ArcKind::Input) => return None,
        ArcKind::Input if is_matched(ArcKind::Output) => Head::BothWays,
        ArcKind::Input | ArcKind::Output => Head::Arrow,
        ArcKind::Read => Head::Read,
        ArcKind::Inhibitor => Head::Inhibitor,
        ArcKind::Reset => Head::Reset,
    };
    let (from, to) = if arc.kind == ArcKind::Output { (transition, place) } else { (place, transition) };
    let label = if arc.weight == 1 { Vec::new() } else { vec![arc.weight.to_string()] };
    Some(Link { from, to, head, label })
}

fn other_end(arc: Arc, node: Node) -> Node {
    if node == arc.place.into() { arc.transition.into() } else { arc.place.into() }
}

/// Breadth-first from `centre`, and then through the components after its own, until either limit is reached.
/// The nodes come in the order of `all`, which must ascend. `neighbours` lists a node once for each arc to it.
pub(super) fn neighbourhood<N: Copy + Ord + Hash, I: Iterator<Item = N>>(
    input: &PictureInput<'_>,
    centre: N,
    all: impl Iterator<Item = N>,
    neighbours: impl Fn(N) -> I,
) -> Vec<N> {
    let (max_nodes, max_arcs) = (input.limit, input.link_limit());
    // For each node that has been met, its arcs to the chosen ones.
    let mut arcs_to_chosen = FxHashMap::from_iter([(centre, 0)]);
    let (mut met, mut chosen, mut arcs) = (vec![centre], 0, 0);
    let mut rest = all.skip_while(|&node| node != centre);
    while let Some(&node) = met.get(chosen) {
        if chosen >= max_nodes || arcs + arcs_to_chosen[&node] > max_arcs {
            break;
        }
        chosen += 1;
        arcs += arcs_to_chosen[&node];
        for neighbour in neighbours(node) {
            if !arcs_to_chosen.contains_key(&neighbour) {
                met.push(neighbour);
            }
            *arcs_to_chosen.entry(neighbour).or_default() += 1;
        }
        if chosen == met.len()
            && let Some(next) = rest.find(|other| !arcs_to_chosen.contains_key(other))
        {
            arcs_to_chosen.insert(next, 0);
            met.push(next);
        }
    }
    met.truncate(chosen);
    met.sort_unstable();
    met
}
