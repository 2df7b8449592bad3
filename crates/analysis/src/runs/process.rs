//! The process net, or distributed run, of a firing sequence.
//!
//! A process net has an event for each firing and a condition for each token, with arcs from the event that made a
//! token and to the one that took it. The marking that it starts from is called its outset.
//!
//! Where a place holds several tokens, an event takes the oldest. Tokens of one place that have the same maker and the
//! same taker are kept as one condition with a count, so the size of a run does not depend on the numbers of tokens.

use std::collections::VecDeque;

use petri_net::{ArcKind, FireError, Marking, PlaceId, ReplayError, Tokens, TransitionId};

use super::{Gap, Origin, PlainNet};

/// `count` tokens with one history. An event is identified by its position in the firing sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    pub origin: Origin,
    pub count: Tokens,
    /// The event that made the tokens, or `None` if they are there at the outset.
    pub producer: Option<usize>,
    /// The event that took the tokens, or `None` if they are left at the end.
    pub consumer: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Run<'a> {
    plain: &'a PlainNet<'a>,
    events: Vec<TransitionId>,
    conditions: Vec<Condition>,
    /// For each place, its conditions that no event has taken, oldest first.
    waiting: Vec<VecDeque<usize>>,
    outset: Marking,
    end: Marking,
}

impl<'a> Run<'a> {
    /// The run of `trace` from `outset`, which is any marking that the bounds of `plain` hold for.
    pub fn new(plain: &'a PlainNet<'a>, outset: &Marking, trace: &[TransitionId]) -> Result<Self, ReplayError> {
        let waiting = vec![VecDeque::new(); plain.net.place_count()];
        let mut run = Run {
            plain,
            events: Vec::new(),
            conditions: Vec::new(),
            waiting,
            outset: outset.clone(),
            end: outset.clone(),
        };
        for (place, count) in plain.marking(&run.outset).marked() {
            run.give(place, count, None);
        }
        for (step, &transition) in trace.iter().enumerate() {
            run.occur(transition).map_err(|cause| ReplayError { step, cause })?;
        }
        Ok(run)
    }

    /// This run followed by `next`, if that starts where this one ends. The events of `next` come last, in their order.
    pub fn compose(mut self, next: &Run<'_>) -> Option<Self> {
        if self.end != next.outset {
            return None;
        }
        for &transition in &next.events {
            self.occur(transition).ok()?;
        }
        Some(self)
    }

    pub fn events(&self) -> &[TransitionId] {
        &self.events
    }

    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The marking of the conditions that no event made.
    pub fn outset(&self) -> &Marking {
        &self.outset
    }

    /// The marking of the conditions that no event took.
    pub fn end(&self) -> &Marking {
        &self.end
    }

    /// Whether the run starts at `initial`, and its end enables no transition.
    pub fn is_complete(&self, initial: &Marking) -> bool {
        self.outset == *initial && self.plain.original.enabled(&self.end).next().is_none()
    }

    /// The places through which events of this run may depend on each other without a condition between them.
    pub fn gaps(&self) -> Vec<Gap> {
        let mut occurs = vec![false; self.plain.net.transition_count()];
        for transition in &self.events {
            occurs[transition.index()] = true;
        }
        let used = |place| self.plain.original.arcs_of(place).filter(|arc| occurs[arc.transition.index()]);
        let matters = |gap: &Gap| match *gap {
            Gap::Inhibitor(place) => used(place).any(|arc| arc.kind == ArcKind::Inhibitor),
            Gap::Reset(place) => {
                let limited = self.plain.original.capacity(place).is_some();
                used(place).any(|arc| limited || matches!(arc.kind, ArcKind::Reset | ArcKind::Inhibitor))
            }
        };
        self.plain.gaps().iter().copied().filter(matters).collect()
    }

    fn occur(&mut self, transition: TransitionId) -> Result<(), FireError> {
        self.plain.original.fire(&mut self.end, transition)?;
        let net = &self.plain.net;
        let event = self.events.len();
        self.events.push(transition);
        for &(place, count) in net.inputs(transition) {
            self.take(place, count, event);
        }
        for &(place, _) in net.places_of(transition, ArcKind::Reset) {
            self.take(place, Tokens::MAX, event);
        }
        for &(place, count) in net.outputs(transition) {
            self.give(place, count, Some(event));
        }
        Ok(())
    }

    fn give(&mut self, place: PlaceId, count: Tokens, producer: Option<usize>) {
        self.waiting[place.index()].push_back(self.conditions.len());
        self.conditions.push(Condition { origin: self.plain.origin(place), count, producer, consumer: None });
    }

    /// Lets `event` take up to `wanted` of the oldest tokens of a place. A condition that is taken in part is split.
    fn take(&mut self, place: PlaceId, mut wanted: Tokens, event: usize) {
        let waiting = &mut self.waiting[place.index()];
        while wanted > 0
            && let Some(oldest) = waiting.pop_front()
        {
            let condition = self.conditions[oldest];
            let count = condition.count.min(wanted);
            self.conditions[oldest] = Condition { count, consumer: Some(event), ..condition };
            wanted -= count;
            if count < condition.count {
                waiting.push_front(self.conditions.len());
                self.conditions.push(Condition { count: condition.count - count, ..condition });
            }
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use fastrand::Rng;
    use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};
    use petri_net::{Capacity, MAX_TOKENS, Net};

    use super::*;

    pub(in crate::runs) fn random_trace(rng: &mut Rng, net: &Net, start: &Marking, length: usize) -> Vec<TransitionId> {
        let mut marking = start.clone();
        let step = |_| {
            let transition = rng.choice(net.enabled(&marking).collect::<Vec<_>>())?;
            net.fire(&mut marking, transition).ok().map(|()| transition)
        };
        (0..length).map_while(step).collect()
    }

    fn random_linearisation(rng: &mut Rng, run: &Run<'_>) -> Vec<TransitionId> {
        let (causes, mut done) = (run.causality(), Vec::new());
        let is_ready = |done: &[usize], e| !done.contains(&e) && causes.iter().all(|c| c.1 != e || done.contains(&c.0));
        while let Some(event) = rng.choice((0..run.events.len()).filter(|&e| is_ready(&done, e)).collect::<Vec<_>>()) {
            done.push(event);
        }
        done.into_iter().map(|event| run.events[event]).collect()
    }

    #[test]
    fn each_order_that_respects_causality_fires_and_ends_in_the_same_marking() {
        let mut reordered = 0;
        for seed in 0..1500 {
            let (rng, (net, marking)) = (&mut Rng::with_seed(seed), random_net(seed, Shape::of(seed)));
            let graph = NaiveGraph::explore(&net, &marking, 60);
            let plain = PlainNet::new(&net, |place| graph.as_ref().map(|graph| graph.bound(place))).unwrap();
            let trace = random_trace(rng, &net, &marking, 8);
            let run = Run::new(&plain, &marking, &trace).unwrap();
            for _ in 0..if run.gaps().is_empty() { 4 } else { 0 } {
                let order = random_linearisation(rng, &run);
                assert_eq!(net.replay(&marking, &order).as_ref(), Ok(run.end()), "seed {seed}");
                reordered += usize::from(order != trace);
            }
        }
        assert!(reordered > 1000);
    }

    #[test]
    fn composition_keeps_the_order_of_both_runs() {
        for seed in 0..500 {
            let (rng, (net, marking)) = (&mut Rng::with_seed(seed), random_net(seed, Shape::Weighted));
            let plain = PlainNet::new(&net, |_| None).unwrap();
            let first = Run::new(&plain, &marking, &random_trace(rng, &net, &marking, 4)).unwrap();
            let second = Run::new(&plain, first.end(), &random_trace(rng, &net, first.end(), 4)).unwrap();
            assert_eq!(second.clone().compose(&first).is_some(), second.end() == first.outset());
            let (whole, n) = (first.clone().compose(&second).unwrap(), first.events.len());
            assert_eq!((whole.outset(), whole.end()), (first.outset(), second.end()));
            let early: Vec<_> = whole.causality().into_iter().filter(|pair| pair.1 < n).collect();
            let late: Vec<_> = whole.causality().iter().filter(|p| p.0 >= n).map(|p| (p.0 - n, p.1 - n)).collect();
            assert_eq!((early, late), (first.causality(), second.causality()), "seed {seed}");
        }
    }

    #[test]
    fn the_oldest_token_goes_first_however_many_there_are() {
        let (net, marking) = net_of(&[1, MAX_TOKENS], &[(&[1], &[0]), (&[0], &[])]);
        let plain = PlainNet::new(&net, |_| None).unwrap();
        let run = Run::new(&plain, &marking, &[0, 0, 1, 1].map(TransitionId)).unwrap();
        assert_eq!(run.causality(), [(0, 3)]);
        assert_eq!(run.conditions().len(), 6);
    }

    #[test]
    fn making_room_causes_the_event_that_needs_it() {
        let (net, marking) = net_of(&[1], &[(&[0], &[]), (&[], &[0])]);
        let mut builder = net.to_builder();
        builder.set_capacity(PlaceId(0), Some(Capacity::Weak(1)));
        let net = builder.build().unwrap();
        let plain = PlainNet::new(&net, |_| None).unwrap();
        assert_eq!(Run::new(&plain, &marking, &[0, 1].map(TransitionId)).unwrap().causality(), [(0, 1)]);
    }

    #[test]
    fn a_complete_run_goes_from_the_initial_marking_to_a_dead_one() {
        let (net, initial) = net_of(&[2], &[(&[0], &[])]);
        let (plain, t) = (PlainNet::new(&net, |_| None).unwrap(), TransitionId(0));
        let complete = |from, n| Run::new(&plain, &vec![from].into(), &vec![t; n]).unwrap().is_complete(&initial);
        assert_eq!([complete(2, 2), complete(2, 1), complete(1, 1)], [true, false, false]);
    }
}
