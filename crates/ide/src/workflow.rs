//! Tells whether a net looks meant as a workflow, so that its soundness is worth a finding.
//!
//! Any net can be asked `sound`, but most that fail are no workflows at all. This takes linear time, and errs on the side
//! of silence. Isolated nodes are set aside.
//!
//! It is *certain* for one case that starts on the only source, in a net whose every node lies on a path from there to a
//! sink, or whose declared ends are single tokens on sinks. The source may be unmarked, as tools that mine or export
//! workflows leave it. It is *doubtful* where there are resources, other declared ends, or a branch that leads to no
//! sink, since each of those may be what the author wants.

use petri_analysis::structure::is_isolated;
use petri_net::{ArcKind, Marking, Net, Node, PlaceId};
use petri_syntax::Model;

use crate::ends::Ends;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Workflow {
    /// The source, or without one, a place that is marked.
    pub(crate) start: PlaceId,
    /// The net has no tokens, and a case starts with one on `start`.
    pub(crate) is_unmarked: bool,
    pub(crate) is_certain: bool,
    /// Whether a case might lose all its tokens. With several sinks, `sound` lets that pass.
    pub(crate) may_vanish: bool,
}

impl Workflow {
    pub(crate) fn of(Model { net, marking, omitted, .. }: &Model, ends: &Ends) -> Option<Workflow> {
        // A pruned unfolding has other sources and paths than the user's net.
        if omitted.is_some() {
            return None;
        }
        let mut marked = marking.marked().filter(|&(place, _)| !is_isolated(net, place));
        let (first, has_more) = (marked.next(), marked.next().is_some());
        let start = match first {
            Some((place, _)) if ends.are_declared() => place,
            _ => only_source(net)?,
        };
        let is_unmarked = first.is_none();
        let has_one_token =
            if is_unmarked { net.consumers(start).iter().all(|&(_, weight)| weight == 1) } else { marking[start] == 1 };
        let is_one_case = has_one_token && !has_more && net.producers(start).is_empty();
        if ends.are_declared() {
            let is_plain = |end: &Marking| end.marked().all(|(place, tokens)| tokens == 1 && net.is_sink(place));
            let is_certain = is_one_case && ends.formulas.is_empty() && ends.markings.iter().all(is_plain);
            return Some(Workflow { start, is_unmarked, is_certain, may_vanish: false });
        }
        if !has_one_token || net.places().any(|place| is_flag(net, place)) {
            return None;
        }

        let starts = marking.marked().map(|(place, _)| place).chain([start]);
        let after_start = Reached::from(net, starts.collect(), NEEDS, GIVES);
        let sinks = net.places().filter(|&place| net.is_sink(place) && !net.producers(place).is_empty());
        let before_sink = Reached::from(net, sinks.collect(), GIVES, NEEDS);
        let nodes = || net.nodes().filter(|&node| !is_isolated(net, node));
        let is_on_path = |node: Node| before_sink.contains(node);
        if !is_on_path(start.into()) || nodes().any(|node| !after_start.contains(node)) {
            return None;
        }
        // A fork into a part without a sink starts something that is not meant to reach the end, such as a server.
        for transition in net.transitions().filter(|&transition| net.outputs(transition).len() > 1) {
            if net.outputs(transition).iter().any(|&(place, _)| !is_on_path(place.into())) {
                return None;
            }
        }
        let may_vanish = net.transitions().any(|t| net.outputs(t).is_empty() && !net.inputs(t).is_empty());
        Some(Workflow { start, is_unmarked, is_certain: is_one_case && nodes().all(is_on_path), may_vanish })
    }

    /// The marking at which a case starts.
    pub(crate) fn start_marking(&self, initial: &Marking) -> Marking {
        let mut marking = initial.clone();
        if self.is_unmarked {
            marking[self.start] = 1;
        }
        marking
    }
}

fn is_read(net: &Net, place: PlaceId) -> bool {
    !net.transitions_of(place, ArcKind::Read).is_empty()
}

/// A place that is filled and then only read. Its token is meant to stay.
fn is_flag(net: &Net, place: PlaceId) -> bool {
    is_read(net, place) && net.consumers(place).is_empty() && !net.producers(place).is_empty()
}

fn only_source(net: &Net) -> Option<PlaceId> {
    let is_source =
        |&place: &PlaceId| net.producers(place).is_empty() && !is_read(net, place) && !is_isolated(net, place);
    let mut sources = net.places().filter(is_source);
    match (sources.next(), sources.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}

/// The nodes that paths along the arcs reach, where a read arc leads from its place.
struct Reached {
    places: Vec<bool>,
    transitions: Vec<bool>,
}

const NEEDS: &[ArcKind] = &[ArcKind::Input, ArcKind::Read];
const GIVES: &[ArcKind] = &[ArcKind::Output];

impl Reached {
    /// A path leaves a place by the arcs of `from_place`, and a transition by those of `from_transition`.
    fn from(net: &Net, mut pending: Vec<PlaceId>, from_place: &[ArcKind], from_transition: &[ArcKind]) -> Self {
        let (mut places, mut transitions) = (vec![false; net.place_count()], vec![false; net.transition_count()]);
        while let Some(place) = pending.pop() {
            if std::mem::replace(&mut places[place.index()], true) {
                continue;
            }
            for &(transition, _) in from_place.iter().flat_map(|&kind| net.transitions_of(place, kind)) {
                if !std::mem::replace(&mut transitions[transition.index()], true) {
                    let arcs = from_transition.iter().flat_map(|&kind| net.places_of(transition, kind));
                    pending.extend(arcs.map(|&(next, _)| next));
                }
            }
        }
        Reached { places, transitions }
    }

    fn contains(&self, node: Node) -> bool {
        match node {
            Node::Place(place) => self.places[place.index()],
            Node::Transition(transition) => self.transitions[transition.index()],
        }
    }
}
