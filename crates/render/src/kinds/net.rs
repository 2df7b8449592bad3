//! The net itself, or the part of it around one node.

use kurbo::Point;
use petri_net::{Arc, ArcKind, Capacity, Net, Node};
use rustc_hash::FxHashMap;

use super::{Request, Source};
use crate::picture::{Figure, Head, LARGEST_WRITTEN, Link, Shape, Tone};
use crate::{Picture, layout, text};

pub(super) fn draw(source: &Source<'_>, request: Request) -> Picture {
    let model = source.subject.model;
    let (net, mut picture) = (&model.net, Picture::default());
    let total = net.place_count() + net.transition_count();
    let start = request.around.or_else(|| model.marking.marked().next().map(|(place, _)| place.into()));
    let nodes = match start.or(net.nodes().next()) {
        Some(centre) if total > source.limit || net.arc_count() > source.link_limit() => {
            let nodes = neighbourhood(net, centre, source.limit, source.link_limit());
            let (shown, centre) = (nodes.len(), source.subject.label(centre));
            picture.cut =
                Some(format!("Cut: the {shown} of {total} nodes nearest to {centre}. Dashed ones have more arcs."));
            nodes
        }
        _ => net.nodes().collect(),
    };
    let position = |node| model.decorations.get(node)?.position.filter(|_| !request.ignore_positions).map(Point::from);
    let positions = layout::usable_positions(nodes.iter().map(position).collect());
    let index: FxHashMap<_, _> = nodes.iter().enumerate().map(|(index, &node)| (node, index)).collect();
    for (at, &node) in nodes.iter().enumerate() {
        let open = net.arcs_of(node).any(|arc| !index.contains_key(&other_end(arc, node)));
        let position = positions.as_ref().and_then(|positions| positions[at]);
        picture.add(Figure { open, position, ..figure(source, node, positions.is_some()) });
    }
    for &node in nodes.iter().filter(|node| matches!(node, Node::Transition(_))) {
        let drawn = |arc: Arc| link(net, arc, *index.get(&arc.place.into())?, index[&node]);
        picture.links.extend(net.arcs_of(node).filter_map(drawn));
    }
    picture
}

/// Coordinates from a file leave no room for a name inside a transition.
fn figure(source: &Source<'_>, node: Node, is_positioned: bool) -> Figure {
    let (model, name) = (source.subject.model, (source.subject.name)(node));
    let mut lines = text::name_lines(name);
    let figure = Figure { node: Some(node), tooltip: text::printable(name), ..Figure::default() };
    match node {
        Node::Place(place) => {
            lines.extend(model.net.capacity(place).map(|capacity| match capacity {
                Capacity::Weak(limit) => format!("K = {limit}"),
                Capacity::Strict(limit) => format!("K = {limit}, strict"),
            }));
            let tokens = source.marking[place];
            let exact = if tokens > LARGEST_WRITTEN { format!(": {tokens}") } else { String::new() };
            Figure { beside: lines, tokens, tooltip: figure.tooltip + &exact, root: model.marking[place] > 0, ..figure }
        }
        Node::Transition(transition) => {
            let tone = if model.net.is_enabled(&source.marking, transition) { Tone::Enabled } else { Tone::Plain };
            let (inside, beside) = if is_positioned { (Vec::new(), lines) } else { (lines, Vec::new()) };
            Figure { shape: Shape::Transition, inside, beside, tone, ..figure }
        }
    }
}

/// An input and an output of one weight are drawn as one link, which the input stands for.
fn link(net: &Net, arc: Arc, place: usize, transition: usize) -> Option<Link> {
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
    Some(Link { from, to, head, label: Vec::from_iter((arc.weight != 1).then(|| arc.weight.to_string())) })
}

fn other_end(arc: Arc, node: Node) -> Node {
    if node == arc.place.into() { arc.transition.into() } else { arc.place.into() }
}

/// Breadth-first from `centre`, and then through the components after its own, until either limit is reached.
/// The nodes come in the order of the net.
fn neighbourhood(net: &Net, centre: Node, max_nodes: usize, max_arcs: usize) -> Vec<Node> {
    // For each node that has been met, its arcs to the chosen ones.
    let mut ties = FxHashMap::from_iter([(centre, 0)]);
    let (mut met, mut chosen, mut arcs) = (vec![centre], 0, 0);
    let mut rest = net.nodes().skip_while(|&node| node != centre);
    while let Some(&node) = met.get(chosen).filter(|node| chosen < max_nodes && arcs + ties[node] <= max_arcs) {
        (chosen, arcs) = (chosen + 1, arcs + ties[&node]);
        for neighbour in net.arcs_of(node).map(|arc| other_end(arc, node)) {
            *ties.entry(neighbour).or_insert_with(|| {
                met.push(neighbour);
                0
            }) += 1;
        }
        if chosen == met.len() {
            met.extend(rest.find(|other| !ties.contains_key(other)).inspect(|&other| _ = ties.insert(other, 0)));
        }
    }
    met.truncate(chosen);
    met.sort_unstable();
    met
}
