//! Graphs whose nodes are markings.

use std::collections::BTreeMap;

use petri_analysis::coverability::{CoverabilityGraph, OMEGA};
use petri_analysis::runs::MarkingGraph;
use petri_net::{PlaceId, Tokens, TransitionId};

use super::Source;
use crate::picture::{Figure, Flow, Head, Link, Shape, Tone};
use crate::{Picture, text};

const MARKING_COLUMNS: usize = 24;
/// The places that a marking names before it says "…", in its label and in its tooltip.
const LABEL_TERMS: usize = 12;
const TOOLTIP_TERMS: usize = 200;
const LINK_LINES: usize = 4;

/// The marked places, in order.
type Sparse = Vec<(PlaceId, Tokens)>;

struct States {
    markings: Vec<Sparse>,
    edges: Vec<(usize, TransitionId, usize)>,
    open: Vec<bool>,
    repeats: Vec<usize>,
}

pub(super) fn marking_graph(source: &Source<'_>) -> Picture {
    let model = source.subject.model;
    let MarkingGraph { markings, edges, open } =
        MarkingGraph::explore(&model.net, &model.marking, source.limit, source.link_limit());
    let markings = markings.iter().map(|marking| marking.marked().collect()).collect();
    draw(source, &States { markings, edges, open, repeats: Vec::new() })
}

pub(super) fn coverability_graph(source: &Source<'_>) -> Picture {
    let model = source.subject.model;
    coverability(source, CoverabilityGraph::new(&model.net, &model.marking, source.limit))
}

pub(super) fn coverability_tree(source: &Source<'_>) -> Picture {
    let model = source.subject.model;
    coverability(source, CoverabilityGraph::tree(&model.net, &model.marking, source.limit))
}

fn coverability(source: &Source<'_>, graph: CoverabilityGraph) -> Picture {
    let mut edges: Vec<_> = graph.edges.iter().map(|edge| (edge.from, edge.transition, edge.to)).collect();
    let dropped = edges.split_off(edges.len().min(source.link_limit()));
    let mut markings = graph.markings;
    markings.truncate(edges.iter().map(|edge| edge.2 + 1).max().unwrap_or(1));
    let is_open = |node| graph.cut.binary_search(&node).is_ok() || dropped.iter().any(|edge| edge.0 == node);
    let open = (0..markings.len()).map(is_open).collect();
    let mut picture = draw(source, &States { markings, edges, open, repeats: graph.repeats });
    if !graph.exact {
        picture.notes.push("Every ω is real, but some reachable markings may be covered by no node.".into());
    }
    picture
}

fn draw(source: &Source<'_>, states: &States) -> Picture {
    let mut picture = Picture { flow: Flow::Discovery, links: links(source, states), ..Picture::default() };
    let constant = constant_places(&states.markings);
    let in_view: Sparse = source.marking.marked().collect();
    let current =
        states.markings.iter().position(|marking| *marking == in_view).filter(|_| !source.subject.trace.is_empty());
    for (index, marking) in states.markings.iter().enumerate() {
        let varying: Sparse = marking.iter().copied().filter(|term| constant.binary_search(term).is_err()).collect();
        picture.add(Figure {
            shape: Shape::Marking,
            inside: text::wrap(terms(source, &varying, LABEL_TERMS), MARKING_COLUMNS),
            tooltip: terms(source, marking, TOOLTIP_TERMS).concat(),
            tone: tone(states, index),
            open: states.open[index],
            current: current == Some(index),
            ..Figure::default()
        });
    }
    let initial = if picture.figures[0].tone == Tone::Dead { "initial and dead" } else { "dead" };
    picture.explain(&[(Tone::Initial, "initial"), (Tone::Dead, initial), (Tone::Repeated, "seen before")]);
    if states.open.contains(&true) {
        let (markings, edges) = (states.markings.len(), states.edges.len());
        picture.cut = Some(format!("Cut at {markings} markings and {edges} edges. Dashed ones have more successors."));
    }
    if !constant.is_empty() {
        picture.notes.push(format!("Every marking also holds {}.", terms(source, &constant, LABEL_TERMS).concat()));
    }
    picture
}

fn tone(states: &States, index: usize) -> Tone {
    if states.repeats.binary_search(&index).is_ok() {
        let original = states.markings.iter().position(|marking| *marking == states.markings[index]);
        // Only the first of equal markings has its successors drawn.
        return if original.is_some_and(|original| is_dead(states, original)) { Tone::Dead } else { Tone::Repeated };
    }
    match index {
        _ if is_dead(states, index) => Tone::Dead,
        0 => Tone::Initial,
        _ => Tone::Plain,
    }
}

fn is_dead(states: &States, index: usize) -> bool {
    !states.open[index] && states.edges.iter().all(|edge| edge.0 != index)
}

/// What all markings share, where leaving it out is needed to keep labels short.
fn constant_places(markings: &[Sparse]) -> Sparse {
    if markings.len() < 2 || markings.iter().all(|marking| marking.len() <= LABEL_TERMS) {
        return Vec::new();
    }
    let is_shared = |term: &(PlaceId, Tokens)| markings.iter().all(|marking| marking.binary_search(term).is_ok());
    markings[0].iter().copied().filter(is_shared).collect()
}

/// A marking as a sum, in pieces that a line may end with.
fn terms(source: &Source<'_>, marking: &Sparse, limit: usize) -> Vec<String> {
    let term = |&(place, tokens): &(PlaceId, Tokens)| match tokens {
        1 => source.subject.label(place),
        OMEGA => format!("ω·{}", source.subject.label(place)),
        _ => format!("{tokens}·{}", source.subject.label(place)),
    };
    let mut terms: Vec<_> = marking.iter().take(limit).map(term).collect();
    terms.extend((marking.len() > limit).then(|| "…".into()));
    let last = terms.pop().unwrap_or_else(|| "∅".into());
    terms.into_iter().map(|term| term + " + ").chain([last]).collect()
}

/// One link for each ordered pair of markings, with the names of all its transitions.
fn links(source: &Source<'_>, states: &States) -> Vec<Link> {
    let mut transitions = BTreeMap::<_, Vec<_>>::new();
    for &(from, transition, to) in &states.edges {
        transitions.entry((from, to)).or_default().push(transition);
    }
    let link = |((from, to), transitions): ((usize, usize), Vec<TransitionId>)| {
        let shown = if transitions.len() > LINK_LINES { LINK_LINES - 1 } else { LINK_LINES };
        let mut label: Vec<_> = transitions.iter().take(shown).map(|&t| source.subject.label(t)).collect();
        label.extend((transitions.len() > shown).then(|| format!("and {} more", transitions.len() - shown)));
        Link { from, to, head: Head::Arrow, label }
    };
    transitions.into_iter().map(link).collect()
}
