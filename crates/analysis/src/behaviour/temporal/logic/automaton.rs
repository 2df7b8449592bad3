//! A generalised Büchi automaton with acceptance on its edges. It accepts a run if it can follow it along edges whose
//! guards hold, and meet every mark again and again.
//!
//! Such a path ends up inside one strongly connected component, whose inner edges bear all marks between them. The
//! states that reach no such component are cut off. If every run of the net ends, so are those that reach no state
//! which may accept a dead marking. The edges of each state are sorted so that a search tries first what
//! leads to acceptance soonest.

use std::cmp::Reverse;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::formula::Id;

/// A set of acceptance marks, one for each bit.
pub(crate) type Marks = u64;

/// The initial state is 0.
pub(crate) type StateId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    /// What must hold of the marking and of the step that leaves it. It has no temporal operator.
    pub(crate) guard: Id,
    pub(crate) target: StateId,
    pub(crate) marks: Marks,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// The automaton accepts from here the runs that satisfy this formula.
    pub(crate) formula: Id,
    /// The condition under which it accepts a dead marking from here.
    pub(crate) when_dead: Id,
    pub(crate) edges: Vec<Edge>,
    /// Whether it lies in a component in which a run that never ends can be accepted.
    pub(crate) is_accepting: bool,
    /// The number of edges to a state at which a run can be accepted.
    pub(crate) distance: u32,
}

impl State {
    pub(super) fn new(formula: Id, when_dead: Id, edges: Vec<Edge>) -> Self {
        State { formula, when_dead, edges, is_accepting: false, distance: u32::MAX }
    }

    /// Whether every run is accepted from here.
    pub(crate) fn is_final(&self) -> bool {
        self.formula == Id::TRUE
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    pub(crate) states: Vec<State>,
    pub(crate) all_marks: Marks,
    /// The strongly connected components, each sorted. Each comes after all that it leads to.
    pub(crate) components: Vec<Vec<StateId>>,
}

impl Automaton {
    pub(super) fn trimmed(mut states: Vec<State>, all_marks: Marks) -> Self {
        let components = components_of(&states);
        for component in &components {
            let edges = component.iter().flat_map(|&state| &states[state as usize].edges);
            let inner = edges.filter(|edge| component.binary_search(&edge.target).is_ok());
            if inner.map(|edge| edge.marks).reduce(|a, b| a | b) == Some(all_marks) {
                for &state in component {
                    states[state as usize].is_accepting = true;
                }
            }
        }
        let goals: Vec<_> = states.iter().map(|state| state.is_accepting).collect();
        Automaton { states, all_marks, components }.cut_to(&goals)
    }

    /// For a net whose runs all end. `ends` says which states may accept a dead marking.
    pub(super) fn trimmed_to_ends(states: Vec<State>, all_marks: Marks, ends: &[bool]) -> Self {
        Automaton { components: components_of(&states), states, all_marks }.cut_to(ends)
    }

    fn cut_to(self, goals: &[bool]) -> Self {
        let Automaton { mut states, all_marks, mut components } = self;
        measure_distances(&mut states, goals);
        let ranks: Vec<_> = states.iter().map(|state| (state.distance, !state.is_final())).collect();
        for state in &mut states {
            state.edges.retain(|edge| ranks[edge.target as usize].0 < u32::MAX);
            state.edges.sort_by_key(|edge| (ranks[edge.target as usize], Reverse(edge.marks.count_ones())));
        }
        components.retain(|component| states[component[0] as usize].distance < u32::MAX);
        Automaton { states, all_marks, components }
    }

    #[inline]
    pub(crate) fn state(&self, id: StateId) -> &State {
        &self.states[id as usize]
    }

    /// Whether it accepts no run at all.
    pub(crate) fn is_empty(&self) -> bool {
        self.states[0].distance == u32::MAX
    }
}

fn components_of(states: &[State]) -> Vec<Vec<StateId>> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in states {
        graph.add_node(());
    }
    for (from, state) in states.iter().enumerate() {
        graph.extend_with_edges(state.edges.iter().map(|edge| (NodeIndex::new(from), NodeIndex::from(edge.target))));
    }
    let mut components = Vec::new();
    for mut component in kosaraju_scc(&graph) {
        component.sort_unstable();
        components.push(component.into_iter().map(|node| node.index() as StateId).collect());
    }
    components
}

/// A breadth-first search backwards from the goals.
fn measure_distances(states: &mut [State], goals: &[bool]) {
    let mut sources = vec![Vec::new(); states.len()];
    let mut queue = std::collections::VecDeque::new();
    for (from, state) in states.iter_mut().enumerate() {
        for edge in &state.edges {
            sources[edge.target as usize].push(from);
        }
        if goals[from] {
            state.distance = 0;
            queue.push_back(from);
        }
    }
    while let Some(state) = queue.pop_front() {
        for &source in &sources[state] {
            if states[source].distance == u32::MAX {
                states[source].distance = states[state].distance + 1;
                queue.push_back(source);
            }
        }
    }
}
