//! Soundness of workflow nets, as clauses for the engines.

use petri_net::{ArcKind, Guard, Marking, Net, PlaceId};

use super::claim::{Claim, Clause, Queries};
use super::condition::Condition;
use super::query::Query;
use super::{Answer, Unsoundness};
use crate::{Budget, structure};

pub(super) struct Workflow {
    /// One token on the source.
    pub(super) start: Marking,
    sinks: Vec<PlaceId>,
}

impl Workflow {
    /// `None` without exactly one source, or without a sink.
    pub(super) fn of(net: &Net) -> Option<Workflow> {
        let shape = structure::workflow_shape(net);
        let source = shape.source()?;
        Some(Workflow { start: net.places().map(|place| (place == source).into()).collect(), sinks: shape.sinks })
    }

    /// Van der Aalst: a workflow net is sound if and only if its short-circuited net is live and bounded, which the
    /// rank theorem decides for free choice. Only a yes is taken from here, since a no needs its trace.
    pub(super) fn is_sound_by_rank(&self, net: &Net, budget: &Budget) -> bool {
        let (&[sink], Some((source, _))) = (&self.sinks[..], self.start.marked().next()) else { return false };
        let mut builder = net.to_builder();
        let back = builder.add_transition();
        builder.add_arc(ArcKind::Input, sink, back, 1);
        builder.add_arc(ArcKind::Output, source, back, 1);
        let conclusion =
            builder.build().ok().and_then(|circuit| structure::rank_theorem(&circuit, &self.start, budget));
        conclusion.is_some_and(|conclusion| conclusion.holds)
    }

    pub(super) fn claim(&self, net: &Net, queries: &mut Queries) -> Claim {
        let inner = net.places().filter(|&place| !net.is_sink(place));
        let mut end = Condition::at_least(inner.map(|place| (place, -1)), 0);
        let mut clauses = Vec::new();
        let mut add = |more: Vec<Clause>, fault| clauses.extend(more.into_iter().map(|clause| clause.blaming(fault)));
        if let [sink] = self.sinks[..] {
            let ended = Condition::at_least([(sink, 1)], 1);
            let surplus = Condition::at_least(net.places().map(|place| (place, 1)), 2);
            add(queries.never(Condition::all([ended.clone(), surplus])), Unsoundness::ImproperCompletion);
            end = Condition::all([end, ended]);
        } else {
            add(queries.safe(), Unsoundness::Unsafe);
        }
        if net.transitions().all(|transition| net.guards(transition).iter().any(Guard::needs_tokens)) {
            // Every end is dead then, and saying so lets stubborn sets find it without watching the places.
            end = Condition::all([end, Condition::Deadlock]);
        }
        add(queries.home(end), Unsoundness::CannotComplete);
        add(queries.quasi_live(), Unsoundness::DeadTransition);
        if net.is_monotone() && net.transitions().all(|transition| !net.outputs(transition).is_empty()) {
            // A run that completes from some marking leaves tokens behind from any larger one.
            add(vec![queries.none(Query::Finite).necessary()], Unsoundness::Unbounded);
        }
        Claim { clauses, negated: false }
    }
}

/// Names the nodes at which the marking after the trace shows the fault.
pub(super) fn locate(net: &Net, start: &Marking, fault: Unsoundness, answer: &mut Answer) {
    let Some(end) = answer.trace.as_ref().and_then(|trace| net.replay(start, trace).ok()) else { return };
    let mut inner = end.marked().map(|(place, _)| place).filter(|&place| !net.is_sink(place));
    match fault {
        Unsoundness::ImproperCompletion => answer.place = inner.next().or(end.marked().next().map(|(place, _)| place)),
        Unsoundness::CannotComplete => {
            let blocked = |place| net.consumers(place).iter().map(|&(t, _)| t).find(|&t| !net.is_enabled(&end, t));
            let stuck = inner.clone().find_map(|place| Some((place, blocked(place)?)));
            answer.place = stuck.map(|(place, _)| place).or(inner.next());
            answer.transition = stuck.map(|(_, transition)| transition);
        }
        Unsoundness::Unsafe | Unsoundness::Unbounded | Unsoundness::DeadTransition => {}
    }
}
