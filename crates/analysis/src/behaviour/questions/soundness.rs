//! Soundness of workflow nets, as clauses for the engines.
//!
//! A *case* is one execution of the workflow. It must always be able to reach its end, must not overshoot it (reach the
//! end with tokens left over), and must leave no transition dead. Where it starts and ends depends on the file:
//!
//! - With declared ends, it starts at the initial marking, or with a token on the only source if that is empty. It ends
//!   at one of the final markings, or where one of the final formulas holds. Only a marking can be overshot.
//! - Otherwise it starts with a token on the only source, beside the *resources*: the marked places that lie in a
//!   P-semiflow without the source. It ends on the sinks, with the resources as they were.
//!
//! An isolated place is no source and no sink, and its tokens never count.

use petri_kernel::Condition;
use petri_net::{ArcKind, Formula, Marking, Net, PlaceId, Tokens};

use super::{Claim, Clause, Queries, Query};
use crate::behaviour::evidence::{Blame, Unsoundness};
use crate::{Budget, structure};

/// Where a case starts, and where it must end.
pub(crate) struct Workflow {
    pub(crate) start: Marking,
    /// The places that are not isolated.
    places: Vec<PlaceId>,
    end: End,
    /// Whether the initial marking has tokens that the case starts without.
    ignores_tokens: bool,
}

/// Where a file says that a case ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct DeclaredEnds<'a> {
    pub(crate) markings: &'a [Marking],
    pub(crate) formulas: &'a [Formula],
}

enum End {
    /// At one of the file's final markings, or where one of its conditions holds.
    Declared { finals: Vec<Marking>, conditions: Vec<Condition> },
    /// With tokens on sinks alone, and the resources as they were at the start.
    Sinks { sinks: Vec<PlaceId>, resources: Vec<PlaceId> },
}

pub(crate) enum NoWorkflow {
    /// The net has no sink, or not exactly one source. With several, this is the second.
    Shape(Option<PlaceId>),
    /// The budget ended before the resources were known, or a formula's numbers are too large.
    Unknown,
}

impl Workflow {
    pub(crate) fn of(
        net: &Net,
        initial: &Marking,
        declared: DeclaredEnds,
        budget: &Budget,
    ) -> Result<Workflow, NoWorkflow> {
        let is_connected = |place: &PlaceId| !structure::is_isolated(net, *place);
        let places: Vec<_> = net.places().filter(is_connected).collect();
        let conditions: Option<Vec<_>> = declared.formulas.iter().map(|formula| Condition::of(formula, net)).collect();
        let end =
            End::Declared { finals: declared.markings.to_vec(), conditions: conditions.ok_or(NoWorkflow::Unknown)? };
        let is_declared = !declared.markings.is_empty() || !declared.formulas.is_empty();
        if is_declared && places.iter().any(|&place| initial[place] > 0) {
            return Ok(Workflow { start: initial.clone(), places, end, ignores_tokens: false });
        }

        let structure::WorkflowShape { mut sources, mut sinks, .. } = structure::workflow_shape(net);
        sources.retain(is_connected);
        sinks.retain(is_connected);
        let [source] = sources[..] else { return Err(NoWorkflow::Shape(sources.get(1).copied())) };
        let mut start = Marking::empty(net.place_count());
        start[source] = 1;
        if is_declared {
            return Ok(Workflow { start, places, end, ignores_tokens: false });
        }

        let mut marked = places.clone();
        marked.retain(|&place| initial[place] > 0 && place != source);
        let resources = in_semiflows_without(net, source, marked, budget).ok_or(NoWorkflow::Unknown)?;
        sinks.retain(|sink| !resources.contains(sink));
        if sinks.is_empty() {
            return Err(NoWorkflow::Shape(None));
        }
        for &resource in &resources {
            start[resource] = initial[resource];
        }
        let ignores_tokens = places.iter().any(|&place| initial[place] > start[place]);
        Ok(Workflow { start, places, end: End::Sinks { sinks, resources }, ignores_tokens })
    }

    /// Van der Aalst: a workflow net is sound if and only if its short-circuited net is live and bounded, which the
    /// rank theorem decides for free choice. Only a yes is taken from here, since a no needs its trace.
    pub(crate) fn is_sound_by_rank(&self, net: &Net, budget: &Budget) -> bool {
        let Some((source, sink)) = self.lone_source_and_sink(net) else { return false };
        let mut builder = net.to_builder();
        let back = builder.add_transition();
        builder.add_arc(ArcKind::Input, sink, back, 1);
        builder.add_arc(ArcKind::Output, source, back, 1);
        let Ok(circuit) = builder.build() else { return false };
        structure::rank_theorem(&circuit, &self.start, budget).is_some_and(|conclusion| conclusion.holds)
    }

    /// The source and the sink, if a case is one token that goes from one to the other, as in the classical definition.
    fn lone_source_and_sink(&self, net: &Net) -> Option<(PlaceId, PlaceId)> {
        let lone_token = |marking: &Marking| match marking.marked().next() {
            Some((place, _)) if marking.total() == 1 => Some(place),
            _ => None,
        };
        let source = lone_token(&self.start)?;
        let sink = match &self.end {
            End::Declared { finals, conditions } if finals.len() == 1 && conditions.is_empty() => {
                lone_token(&finals[0])?
            }
            End::Sinks { sinks, .. } if sinks.len() == 1 => sinks[0],
            _ => return None,
        };
        if net.producers(source).is_empty() && net.is_sink(sink) { Some((source, sink)) } else { None }
    }

    pub(crate) fn claim(&self, net: &Net, queries: &mut Queries) -> Claim {
        let mut clauses = Vec::new();
        let mut add = |more: Vec<Clause>, fault| clauses.extend(more.into_iter().map(|clause| clause.blaming(fault)));
        let mut end = self.end(net);
        match &self.end {
            End::Declared { finals, .. } => {
                let overshoots = Condition::any(finals.iter().map(|end| self.holds_more_than(end)));
                add(queries.never(Condition::all([overshoots, end.negated(net)])), Unsoundness::ImproperCompletion);
            }
            End::Sinks { sinks, resources } => {
                let of_case: Vec<_> = self.places.iter().copied().filter(|p| !resources.contains(p)).collect();
                if sinks.len() == 1 {
                    let overshoots = Condition::all([Condition::above(sinks, 0), Condition::above(&of_case, 1)]);
                    add(queries.never(overshoots), Unsoundness::ImproperCompletion);
                } else {
                    add(queries.safe(of_case.into_iter()), Unsoundness::Unsafe);
                }
            }
        }
        if self.every_end_is_dead(net) {
            // Saying so lets stubborn sets find the end without watching the places.
            end = Condition::all([end, Condition::Deadlock]);
        }
        add(queries.home(end), Unsoundness::CannotComplete);
        add(queries.quasi_live(), Unsoundness::DeadTransition);
        if self.must_be_bounded(net) {
            add(vec![queries.none(Query::Finite).necessary()], Unsoundness::Unbounded);
        }
        Claim { clauses, negated: false }
    }

    /// The condition that the case has ended.
    fn end(&self, net: &Net) -> Condition {
        match &self.end {
            End::Declared { finals, conditions } => Condition::any(
                finals.iter().map(|end| agrees_with(end, &self.places)).chain(conditions.iter().cloned()),
            ),
            End::Sinks { sinks, resources } => {
                let inner = self.places.iter().filter(|&place| !net.is_sink(*place) && !resources.contains(place));
                let is_cleared = Condition::at_least(inner.map(|&place| (place, -1)), 0);
                let has_arrived = if sinks.len() == 1 { Condition::above(sinks, 0) } else { Condition::TRUE };
                Condition::all([is_cleared, has_arrived, agrees_with(&self.start, resources)])
            }
        }
    }

    /// The markings that hold `end` and more. If `end` is empty, no marking counts, since every marking holds that.
    fn holds_more_than(&self, end: &Marking) -> Condition {
        let total = self.total(end);
        if total == 0 {
            return Condition::FALSE;
        }
        let covers = self.places.iter().map(|&place| Condition::at_least([(place, 1)], end[place].into()));
        Condition::all(covers.chain([Condition::above(&self.places, total)]))
    }

    fn total(&self, marking: &Marking) -> i128 {
        self.places.iter().map(|&place| i128::from(marking[place])).sum()
    }

    fn every_end_is_dead(&self, net: &Net) -> bool {
        match &self.end {
            End::Declared { finals, conditions } => {
                conditions.is_empty() && finals.iter().all(|end| net.enabled(end).next().is_none())
            }
            End::Sinks { resources, .. } => net.transitions().all(|transition| {
                net.guards(transition).iter().any(|guard| guard.needs_tokens() && !resources.contains(&guard.place))
            }),
        }
    }

    /// Where more tokens disable nothing, a run that completes from one marking also fires from a larger one, and
    /// leaves the surplus behind. So an unbounded net overshoots its end, unless that is empty or a formula.
    fn must_be_bounded(&self, net: &Net) -> bool {
        let can_overshoot = match &self.end {
            End::Declared { finals, conditions } => {
                conditions.is_empty() && finals.iter().all(|end| self.total(end) > 0)
            }
            End::Sinks { .. } => true,
        };
        can_overshoot && net.is_monotone()
    }

    /// Names the nodes at which `reached`, the marking after the trace, shows the fault.
    pub(crate) fn locate(&self, net: &Net, reached: &Marking, blame: &mut Blame) {
        blame.ignores_tokens = self.ignores_tokens;
        let marked = self.places.iter().copied().filter(|&place| reached[place] > 0);
        let surplus: Vec<_> = marked.filter(|&place| reached[place] > self.rightful_tokens(reached, place)).collect();
        let mut inner = surplus.iter().copied().filter(|&place| !net.is_sink(place));
        let first_surplus = inner.clone().next().or(surplus.first().copied());
        match blame.unsoundness {
            Some(Unsoundness::ImproperCompletion) => blame.place = first_surplus,
            Some(Unsoundness::CannotComplete) => {
                let blocked_consumer = |place: PlaceId| {
                    let mut consumers = net.consumers(place).iter().map(|&(transition, _)| transition);
                    consumers.find(|&transition| !net.is_enabled(reached, transition))
                };
                let stuck = inner.find(|&place| blocked_consumer(place).is_some());
                blame.place = stuck.or(first_surplus);
                blame.transition = stuck.and_then(blocked_consumer);
            }
            _ => {}
        }
    }

    /// What the place may hold at the end. Of several final markings, the first that `reached` covers counts, or else
    /// the first of all.
    fn rightful_tokens(&self, reached: &Marking, place: PlaceId) -> Tokens {
        match &self.end {
            End::Declared { finals, .. } => {
                finals.iter().find(|end| reached.covers(end)).or(finals.first()).map_or(0, |end| end[place])
            }
            End::Sinks { sinks, .. } if sinks.contains(&place) => 1,
            End::Sinks { resources, .. } if resources.contains(&place) => self.start[place],
            End::Sinks { .. } => 0,
        }
    }
}

/// The markings that have the same tokens as `marking` on these places.
fn agrees_with(marking: &Marking, places: &[PlaceId]) -> Condition {
    let covers = places.iter().map(|&place| Condition::at_least([(place, 1)], marking[place].into()));
    let total: i128 = places.iter().map(|&place| i128::from(marking[place])).sum();
    Condition::all(covers.chain([Condition::at_least(places.iter().map(|&place| (place, -1)), -total)]))
}

/// Those of `places` that lie in a P-semiflow without `source`. `None` where the budget ends first.
fn in_semiflows_without(net: &Net, source: PlaceId, mut places: Vec<PlaceId>, budget: &Budget) -> Option<Vec<PlaceId>> {
    if places.is_empty() {
        return Some(places);
    }
    // A transition that only fills the source ends every semiflow that holds it, and no other.
    let mut builder = net.to_builder();
    let feed = builder.add_transition();
    builder.add_arc(ArcKind::Output, source, feed, 1);
    let uncovered = structure::uncovered_places(&builder.build().ok()?, budget);
    places.retain(|place| uncovered.items.binary_search(place).is_err());
    if uncovered.complete { Some(places) } else { None }
}
