//! Helpers for property tests: seeded random nets and formulas, and the behaviour of a net by brute force.

mod temporal;

use std::collections::HashMap;

use fastrand::Rng;
pub use temporal::{random_ctl, random_fairness, random_ltl};

use crate::{
    ArcKind, Capacity, Comparison, Formula, Marking, Names, Net, NetBuilder, PlaceId, Relation, Tokens, TransitionId,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Inputs and outputs of weight 1.
    Ordinary,
    Weighted,
    /// Also read, inhibitor and reset arcs, often beside another arc, and capacities.
    Extended,
}

impl Shape {
    /// Takes the shapes in turn as the seed grows.
    pub fn of(seed: u64) -> Shape {
        [Shape::Ordinary, Shape::Weighted, Shape::Extended][(seed % 3) as usize]
    }
}

/// A net of up to 7 places and 7 transitions. Half start as state machines that share transitions,
/// so that live and bounded nets are common.
pub fn random_net(seed: u64, shape: Shape) -> (Net, Marking) {
    let rng = &mut Rng::with_seed(seed);
    let (places, transitions) = (rng.usize(1..=7), rng.usize(1..=7));
    let mut builder = NetBuilder::with_nodes(places, transitions);
    let mut marking = Marking::empty(places);
    let arc = |rng: &mut Rng, builder: &mut NetBuilder, kind, t| {
        let weight = if shape == Shape::Ordinary || rng.bool() { 1 } else { rng.u64(1..=3) };
        let place = PlaceId::new(rng.usize(..places));
        builder.retain_arcs(|old| (old.kind, old.place, old.transition) != (kind, place, t));
        builder.add_arc(kind, place, t, weight);
    };
    let any_transition = |rng: &mut Rng| TransitionId::new(rng.usize(..transitions));
    if rng.bool() {
        add_cycles(rng, &mut builder, &mut marking);
        for _ in 0..rng.usize(..3) {
            let (kind, t) = (ArcKind::ALL[rng.usize(..2)], any_transition(rng));
            arc(rng, &mut builder, kind, t);
        }
    } else {
        marking = (0..places).map(|_| [0, 0, 1, 1, 2][rng.usize(..5)]).collect();
    }
    for t in (0..transitions).map(TransitionId::new) {
        if builder.arcs.iter().all(|arc| arc.transition != t) {
            for kind in [ArcKind::Input, ArcKind::Output] {
                for _ in 0..[0, 1, 1, 1, 1, 1, 2, 2][rng.usize(..8)] {
                    arc(rng, &mut builder, kind, t);
                }
            }
        }
    }
    let special_features = if shape == Shape::Extended { rng.usize(1..=4) } else { 0 };
    for _ in 0..special_features {
        // Most mistakes hide where two kinds of arc join the same pair of nodes.
        let (place, t) = match rng.choice(&builder.arcs) {
            Some(beside) if rng.bool() => (beside.place, beside.transition),
            _ => (PlaceId::new(rng.usize(..places)), any_transition(rng)),
        };
        let limit = marking[place] + rng.u64(..3);
        match rng.usize(..6) {
            0 => builder.set_capacity(place, Some(Capacity::Weak(limit))),
            1 => builder.set_capacity(place, Some(Capacity::Strict(limit))),
            special => {
                let kind = [ArcKind::Read, ArcKind::Read, ArcKind::Inhibitor, ArcKind::Reset][special - 2];
                builder.retain_arcs(|old| (old.kind, old.place, old.transition) != (kind, place, t));
                builder.add_arc(kind, place, t, rng.u64(1..=2) + u64::from(rng.usize(..4) == 0));
            }
        }
    }
    (builder.build().expect("the weights are small"), marking)
}

/// Divides the places among marked cycles, which may share transitions.
fn add_cycles(rng: &mut Rng, builder: &mut NetBuilder, marking: &mut Marking) {
    let mut places: Vec<_> = (0..builder.capacities.len()).map(PlaceId::new).collect();
    let mut transitions: Vec<_> = (0..builder.transitions).map(TransitionId::new).collect();
    rng.shuffle(&mut places);
    for cycle in places.chunks(rng.usize(2..=4).min(transitions.len())) {
        rng.shuffle(&mut transitions);
        marking[cycle[0]] = [1, 1, 1, 2, 3][rng.usize(..5)];
        for (i, &place) in cycle.iter().enumerate() {
            builder.add_arc(ArcKind::Input, place, transitions[i], 1);
            builder.add_arc(ArcKind::Output, cycle[(i + 1) % cycle.len()], transitions[i], 1);
        }
    }
}

/// A net of up to 4 places and 4 transitions, in which any pair of nodes may have arcs of every kind at once.
pub fn crowded_net(seed: u64) -> (Net, Marking) {
    let rng = &mut Rng::with_seed(seed);
    let (places, transitions) = (rng.usize(1..=4), rng.usize(1..=4));
    let mut builder = NetBuilder::with_nodes(places, transitions);
    let marking: Marking = (0..places).map(|_| [0, 0, 1, 1, 2, 3][rng.usize(..6)]).collect();
    for place in (0..places).map(PlaceId::new) {
        let limit = marking[place] + rng.u64(..3);
        let capacities = [Capacity::Weak(limit), Capacity::Strict(limit)];
        builder.set_capacity(place, capacities.get(rng.usize(..12)).copied());
        for transition in (0..transitions).map(TransitionId::new) {
            if rng.usize(..5) < 2 {
                continue;
            }
            for (kind, in_ten) in ArcKind::ALL.into_iter().zip([5, 5, 3, 2, 1]) {
                if rng.usize(..10) < in_ten {
                    let weight =
                        [1, 1, 1, 2, 2, 3][rng.usize(..6)] + u64::from(kind == ArcKind::Inhibitor && rng.bool());
                    builder.add_arc(kind, place, transition, weight);
                }
            }
        }
    }
    (builder.build().expect("the weights are small"), marking)
}

/// Takes the shapes of [`random_net`] and [`crowded_net`] in turn as the seed grows.
pub fn any_net(seed: u64) -> (Net, Marking) {
    if seed % 5 < 2 { crowded_net(seed) } else { random_net(seed, Shape::of(seed)) }
}

/// The same net, whose transitions wait until a counter has run down in two steps to a round, so that no walk can fire
/// it all at once. From then on the old places behave as before. The counter's nodes come last.
pub fn behind_counter(net: &Net, marking: &Marking, rounds: Tokens) -> (Net, Marking) {
    let mut builder = net.to_builder();
    let mut marking = marking.clone();
    let [left, done, tick, tock, open] = [rounds, 0, 1, 0, 0].map(|tokens| {
        marking.push(tokens);
        builder.add_place()
    });
    for transition in net.transitions() {
        builder.add_arc(ArcKind::Read, open, transition, 1);
    }
    let steps: [(&[_], &[_]); 3] =
        [(&[(left, 1), (tick, 1)], &[tock]), (&[(tock, 1)], &[done, tick]), (&[(done, rounds)], &[open])];
    for (inputs, outputs) in steps {
        let transition = builder.add_transition();
        for &(place, weight) in inputs {
            builder.add_arc(ArcKind::Input, place, transition, weight);
        }
        for &place in outputs {
            builder.add_arc(ArcKind::Output, place, transition, 1);
        }
    }
    (builder.build().expect("the weights are small"), marking)
}

/// The first markings in breadth-first order. In a net that has no more, all of them.
pub fn first_markings(net: &Net, start: &Marking, most: usize) -> Vec<Marking> {
    let mut markings = vec![start.clone()];
    let mut next = 0;
    while next < markings.len() && markings.len() < most {
        for transition in net.transitions() {
            match net.successor(&markings[next], transition) {
                Ok(successor) if !markings.contains(&successor) => markings.push(successor),
                _ => {}
            }
        }
        next += 1;
    }
    markings
}

/// A firing sequence of up to `most` random steps.
pub fn random_trace(rng: &mut Rng, net: &Net, start: &Marking, most: usize) -> Vec<TransitionId> {
    let mut marking = start.clone();
    let mut trace = Vec::new();
    for _ in 0..rng.usize(..=most) {
        let Some(step) = rng.choice(net.enabled(&marking).collect::<Vec<_>>()) else { break };
        net.fire(&mut marking, step).expect("the step is enabled, and the counts are small");
        trace.push(step);
    }
    trace
}

/// A net from the inputs and outputs of each transition. A place that is listed twice has weight 2.
pub fn net_of(tokens: &[Tokens], transitions: &[(&[u32], &[u32])]) -> (Net, Marking) {
    let mut builder = NetBuilder::with_nodes(tokens.len(), 0);
    for (inputs, outputs) in transitions {
        let t = builder.add_transition();
        for &p in *inputs {
            builder.add_arc(ArcKind::Input, PlaceId(p), t, 1);
        }
        for &p in *outputs {
            builder.add_arc(ArcKind::Output, PlaceId(p), t, 1);
        }
    }
    (builder.build().expect("the weights are small"), tokens.to_vec().into())
}

/// A formula that nests at most `depth` deep.
pub fn random_formula(rng: &mut Rng, net: &Net, depth: u32) -> Formula {
    use Relation::*;
    let parts = |rng: &mut Rng| (0..rng.usize(2..=3)).map(|_| random_formula(rng, net, depth - 1)).collect();
    match rng.usize(if depth == 0 { 0..8 } else { 5..16 }) {
        0 if rng.bool() => Formula::Deadlock,
        0..=2 => Formula::Enabled(vec![TransitionId::new(rng.usize(..net.transition_count()))]),
        3..=7 => {
            let term = |rng: &mut Rng| (PlaceId::new(rng.usize(..net.place_count())), [1, 1, 1, -1, 2][rng.usize(..5)]);
            Formula::Compare(Comparison {
                terms: (0..rng.usize(1..=2)).map(|_| term(rng)).collect(),
                relation: [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual][rng.usize(..6)],
                constant: rng.i64(0..=3),
            })
        }
        8..=9 => random_formula(rng, net, depth - 1).negated(),
        10..=13 => Formula::And(parts(rng)),
        _ => Formula::Or(parts(rng)),
    }
}

/// `p0`, `p1`, ... and `t0`, `t1`, ...
pub fn plain_names(net: &Net) -> Names {
    Names {
        places: net.places().map(|p| format!("{p:?}")).collect(),
        transitions: net.transitions().map(|t| format!("{t:?}")).collect(),
    }
}

/// A whole marking graph. The initial marking is the first, and the order is breadth-first.
pub struct NaiveGraph {
    pub markings: Vec<Marking>,
    pub edges: Vec<Vec<(TransitionId, usize)>>,
}

impl NaiveGraph {
    /// `None` where there are more than `limit` markings.
    pub fn explore(net: &Net, start: &Marking, limit: usize) -> Option<NaiveGraph> {
        let mut graph = NaiveGraph { markings: vec![start.clone()], edges: Vec::new() };
        let mut seen = HashMap::from([(start.clone(), 0)]);
        while let Some(marking) = graph.markings.get(graph.edges.len()).cloned() {
            let mut edges = Vec::new();
            for t in net.enabled(&marking) {
                let target = seen.entry(net.successor(&marking, t).ok()?).or_insert_with_key(|next| {
                    graph.markings.push(next.clone());
                    graph.markings.len() - 1
                });
                edges.push((t, *target));
            }
            graph.edges.push(edges);
            if graph.markings.len() > limit {
                return None;
            }
        }
        Some(graph)
    }

    pub fn bound(&self, place: PlaceId) -> Tokens {
        self.markings.iter().map(|marking| marking[place]).max().unwrap_or(0)
    }

    /// Whether every marking can reach one that `target` accepts.
    pub fn always_reaches(&self, target: impl Fn(&Marking) -> bool) -> bool {
        let mut reaches: Vec<bool> = self.markings.iter().map(target).collect();
        loop {
            let before = reaches.clone();
            for (state, edges) in self.edges.iter().enumerate().rev() {
                reaches[state] |= edges.iter().any(|&(_, next)| reaches[next]);
            }
            if reaches == before {
                return reaches.iter().all(|&yes| yes);
            }
        }
    }

    pub fn is_dead(&self, transition: TransitionId) -> bool {
        self.edges.iter().flatten().all(|&(t, _)| t != transition)
    }

    pub fn is_deadlock_free(&self) -> bool {
        self.edges.iter().all(|edges| !edges.is_empty())
    }

    pub fn is_live(&self, net: &Net) -> bool {
        net.transitions().all(|t| self.always_reaches(|marking| net.is_enabled(marking, t)))
    }

    pub fn is_reversible(&self) -> bool {
        self.always_reaches(|marking| *marking == self.markings[0])
    }
}
