//! Draws the graphs whose nodes are markings: the reachability graph, and the coverability graph and tree.

use std::collections::BTreeMap;

use petri_analysis::coverability::{CoverabilityGraph, OMEGA};
use petri_analysis::runs::MarkingGraph;
use petri_net::{PlaceId, Tokens, TransitionId};

use super::PictureInput;
use crate::picture::{Figure, Flow, Head, Link, Shape, Tone};
use crate::{Picture, text};

/// The label of a marking wraps at this many characters. A larger value makes the figures wider and less tall.
const MARKING_COLUMNS: usize = 24;
/// The places that a marking names before it says "…", in its label and in its tooltip.
const LABEL_TERMS: usize = 12;
const TOOLTIP_TERMS: usize = 200;
/// The most lines in the label of a link. The last one counts the transitions that are not named.
const LINK_LINES: usize = 4;

/// The marked places, in order.
type SparseMarking = Vec<(PlaceId, Tokens)>;

struct States {
    markings: Vec<SparseMarking>,
    edges: Vec<(usize, TransitionId, usize)>,
    /// For each marking, whether it has successors that are not drawn.
    open: Vec<bool>,
    /// The leaves of a tree that repeat an earlier marking, in order.
    repeats: Vec<usize>,
}

pub(super) fn marking_graph(input: &PictureInput<'_>) -> Picture {
    let model = input.subject.model;
    let MarkingGraph { markings, edges, open } =
        MarkingGraph::explore(&model.net, &model.marking, input.limit, input.link_limit());
    let markings = markings.iter().map(|marking| marking.marked().collect()).collect();
    draw(input, &States { markings, edges, open, repeats: Vec::new() })
}

pub(super) fn coverability_graph(input: &PictureInput<'_>) -> Picture {
    let model = input.subject.model;
    coverability(input, CoverabilityGraph::new(&model.net, &model.marking, input.limit))
}

pub(super) fn coverability_tree(input: &PictureInput<'_>) -> Picture {
    let model = input.subject.model;
    coverability(input, CoverabilityGraph::tree(&model.net, &model.marking, input.limit))
}

fn coverability(input: &PictureInput<'_>, graph: CoverabilityGraph) -> Picture {
    let mut edges: Vec<_> = graph.edges.iter().map(|edge| (edge.from, edge.transition, edge.to)).collect();
    let dropped = edges.split_off(edges.len().min(input.link_limit()));
    let mut markings = graph.markings;
    markings.truncate(edges.iter().map(|edge| edge.2 + 1).max().unwrap_or(1));
    let is_open = |node| graph.cut.binary_search(&node).is_ok() || dropped.iter().any(|edge| edge.0 == node);
    let open = (0..markings.len()).map(is_open).collect();
    let mut picture = draw(input, &States { markings, edges, open, repeats: graph.repeats });
    if !graph.exact {
        picture.notes.push("Every ω is real, but some reachable markings may be covered by no node.".into());
    }
    picture
}

fn draw(input: &PictureInput<'_>, states: &States) -> Picture {
    let mut picture = Picture { flow: Flow::Discovery, links: links(input, states), ..Picture::default() };
    let constant = constant_places(&states.markings);
    let in_view: SparseMarking = input.marking.marked().collect();
    let has_fired = !input.subject.trace.is_empty();
    let current = if has_fired { states.markings.iter().position(|marking| *marking == in_view) } else { None };
    for (index, marking) in states.markings.iter().enumerate() {
        let varying: SparseMarking =
            marking.iter().copied().filter(|term| constant.binary_search(term).is_err()).collect();
        picture.add(Figure {
            shape: Shape::Marking,
            inside: text::wrap(terms(input, &varying, LABEL_TERMS), MARKING_COLUMNS),
            tooltip: terms(input, marking, TOOLTIP_TERMS).concat(),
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
        picture.notes.push(format!("Every marking also holds {}.", terms(input, &constant, LABEL_TERMS).concat()));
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
fn constant_places(markings: &[SparseMarking]) -> SparseMarking {
    if markings.len() < 2 || markings.iter().all(|marking| marking.len() <= LABEL_TERMS) {
        return Vec::new();
    }
    let is_shared = |term: &(PlaceId, Tokens)| markings.iter().all(|marking| marking.binary_search(term).is_ok());
    markings[0].iter().copied().filter(is_shared).collect()
}

/// A marking as a sum, in pieces that a line may end with.
fn terms(input: &PictureInput<'_>, marking: &SparseMarking, limit: usize) -> Vec<String> {
    let term = |&(place, tokens): &(PlaceId, Tokens)| match tokens {
        1 => input.subject.label(place),
        OMEGA => format!("ω·{}", input.subject.label(place)),
        _ => format!("{tokens}·{}", input.subject.label(place)),
    };
    let mut terms: Vec<_> = marking.iter().take(limit).map(term).collect();
    if marking.len() > limit {
        terms.push("…".into());
    }
    let last = terms.pop().unwrap_or_else(|| "∅".into());
    terms.into_iter().map(|term| term + " + ").chain([last]).collect()
}

/// One link for each ordered pair of markings, with the names of all its transitions.
fn links(input: &PictureInput<'_>, states: &States) -> Vec<Link> {
    let mut transitions = BTreeMap::<_, Vec<_>>::new();
    for &(from, transition, to) in &states.edges {
        transitions.entry((from, to)).or_default().push(transition);
    }
    let link = |((from, to), transitions): ((usize, usize), Vec<TransitionId>)| {
        let shown = if transitions.len() > LINK_LINES { LINK_LINES - 1 } else { LINK_LINES };
        let mut label: Vec<_> = transitions.iter().take(shown).map(|&t| input.subject.label(t)).collect();
        if transitions.len() > shown {
            label.push(format!("and {} more", transitions.len() - shown));
        }
        Link { from, to, head: Head::Arrow, label }
    };
    transitions.into_iter().map(link).collect()
}
