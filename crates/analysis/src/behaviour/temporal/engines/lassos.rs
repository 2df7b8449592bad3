//! Finds a fair and accepted lasso among the arcs that a [`Product`] has stored.
//!
//! A cycle can pass every arc of a strongly connected component. So a component has such a cycle if its arcs bear all
//! marks, and each fair transition fires in it or has an excuse. A weakly fair one is excused if some node does not
//! enable it, and without that no part of the component is fair either. A strongly fair one is excused if no node
//! enables it. Otherwise the nodes that do are removed, and the rest is split into components again (Lichtenstein and
//! Pnueli).

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petri_kernel::Lasso;
use petri_net::TransitionId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::product::{Arc, Product};
use crate::{Budget, Exhausted};

/// What it costs to handle one arc.
const WORK_PER_ARC: usize = 30;

/// The fair transitions that some arcs leave waiting.
#[derive(Default)]
struct Starved {
    weak: Vec<TransitionId>,
    strong: Vec<TransitionId>,
}

impl Product<'_> {
    /// A lasso whose cycle lies among the arcs from this index on. It enters its component as early as it can.
    pub(super) fn lasso(&mut self, first_arc: usize, budget: &Budget) -> Result<Option<Lasso>, Exhausted> {
        let Some(component) = self.fair_component(self.arcs[first_arc..].to_vec(), budget)? else { return Ok(None) };
        let members: FxHashSet<_> = component.iter().map(|arc| arc.from).collect();
        let stem = self.stem(|node| members.contains(&node), budget)?;
        let entry = stem.last().map_or(0, |arc| arc.to);
        let cycle = self.fair_cycle(&Paths::new(component), entry, budget)?;
        Ok(Some(Lasso { trace: steps(&stem), cycle: Some(steps(&cycle)) }))
    }

    /// The shortest trace to a stored node.
    pub(super) fn trace_to(&self, node: u32, budget: &Budget) -> Result<Vec<TransitionId>, Exhausted> {
        Ok(steps(&self.stem(|other| other == node, budget)?))
    }

    fn stem(&self, is_goal: impl Fn(u32) -> bool, budget: &Budget) -> Result<Vec<Arc>, Exhausted> {
        if is_goal(0) {
            Ok(Vec::new())
        } else {
            Paths::new(self.arcs.clone()).shortest(0, |arc| is_goal(arc.to), budget)
        }
    }

    /// The arcs of a component that has a fair and accepted cycle. Of several, the one that was found first is tried
    /// first.
    fn fair_component(&mut self, arcs: Vec<Arc>, budget: &Budget) -> Result<Option<Vec<Arc>>, Exhausted> {
        let mut pending = components(arcs, budget)?;
        while let Some(mut component) = pending.pop() {
            if component.iter().fold(0, |marks, arc| marks | arc.marks) != self.automaton.all_marks {
                continue;
            }
            let starved = self.starved(&component, budget)?;
            if !starved.weak.is_empty() {
                continue;
            }
            if starved.strong.is_empty() {
                return Ok(Some(component));
            }
            let starved: FxHashSet<_> = starved.strong.into_iter().collect();
            component.retain(|arc| !self.enabled_at(arc.from).iter().any(|transition| starved.contains(transition)));
            pending.extend(components(component, budget)?);
        }
        Ok(None)
    }

    fn enabled_at(&mut self, node: u32) -> &[TransitionId] {
        let edges = self.graph.edges(self.nodes[node as usize].marking);
        self.graph.steps(edges)
    }

    fn starved(&mut self, arcs: &[Arc], budget: &Budget) -> Result<Starved, Exhausted> {
        let fairness = &self.task.fairness;
        if fairness.is_empty() {
            return Ok(Starved::default());
        }
        let nodes: FxHashSet<_> = arcs.iter().map(|arc| arc.from).collect();
        // For each transition that never fires, how many of the nodes enable it.
        let mut waits = FxHashMap::<TransitionId, usize>::default();
        for &node in &nodes {
            let enabled = self.enabled_at(node);
            budget.spend(4 * enabled.len())?;
            for &transition in enabled {
                *waits.entry(transition).or_default() += 1;
            }
        }
        for arc in arcs {
            waits.remove(&arc.step);
        }
        let mut starved = Starved::default();
        for (transition, count) in waits {
            if count == nodes.len() && fairness.weak.binary_search(&transition).is_ok() {
                starved.weak.push(transition);
            }
            if fairness.strong.binary_search(&transition).is_ok() {
                starved.strong.push(transition);
            }
        }
        Ok(starved)
    }

    /// Goes from the entry to whatever the cycle still lacks, and back. What has been served once stays so.
    fn fair_cycle(&mut self, component: &Paths, entry: u32, budget: &Budget) -> Result<Vec<Arc>, Exhausted> {
        let mut cycle: Vec<Arc> = Vec::new();
        loop {
            let at = cycle.last().map_or(entry, |arc| arc.to);
            let lacking = cycle.iter().fold(self.automaton.all_marks, |lacking, arc| lacking & !arc.marks);
            let starved = self.starved(&cycle, budget)?;
            let path = if lacking != 0 {
                component.shortest(at, |arc| arc.marks & lacking != 0, budget)?
            } else if !starved.strong.is_empty() {
                component.shortest(at, |arc| starved.strong.contains(&arc.step), budget)?
            } else if let Some(&waiting) = starved.weak.first() {
                let serves = |arc: &Arc| arc.step == waiting || !self.enabled_at(arc.from).contains(&waiting);
                component.shortest(at, serves, budget)?
            } else if at != entry || cycle.is_empty() {
                component.shortest(at, |arc| arc.to == entry, budget)?
            } else {
                return Ok(cycle);
            };
            budget.spend(cycle.len() + 1)?;
            cycle.extend(path);
        }
    }
}

fn steps(arcs: &[Arc]) -> Vec<TransitionId> {
    arcs.iter().map(|arc| arc.step).collect()
}

/// The inner arcs of each strongly connected component that has some. The one with the lowest node comes last.
fn components(mut arcs: Vec<Arc>, budget: &Budget) -> Result<Vec<Vec<Arc>>, Exhausted> {
    budget.spend(WORK_PER_ARC * arcs.len())?;
    let mut graph = DiGraph::<(), ()>::new();
    let mut vertices = FxHashMap::default();
    for arc in &arcs {
        let [from, to] = [arc.from, arc.to].map(|node| *vertices.entry(node).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, ());
    }
    let mut component_of = vec![0; graph.node_count()];
    for (component, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        for member in members {
            component_of[member.index()] = component;
        }
    }
    let component = |node: u32| component_of[vertices[&node].index()];
    arcs.retain(|arc| component(arc.from) == component(arc.to));
    arcs.sort_by_cached_key(|arc| (component(arc.from), arc.from));
    let mut components: Vec<_> =
        arcs.chunk_by(|a, b| component(a.from) == component(b.from)).map(<[_]>::to_vec).collect();
    components.sort_by_key(|inner| std::cmp::Reverse(inner[0].from));
    Ok(components)
}

/// Arcs that are sorted by their source.
struct Paths(Vec<Arc>);

impl Paths {
    fn new(mut arcs: Vec<Arc>) -> Self {
        arcs.sort_by_key(|arc| arc.from);
        Paths(arcs)
    }

    /// A shortest path whose last arc passes the test. The caller must know that there is one.
    fn shortest(
        &self,
        start: u32,
        mut is_last: impl FnMut(&Arc) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Arc>, Exhausted> {
        let mut entered_by = FxHashMap::from_iter([(start, None)]);
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            let first = self.0.partition_point(|arc| arc.from < node);
            for arc in self.0[first..].iter().take_while(|arc| arc.from == node) {
                budget.spend(WORK_PER_ARC)?;
                if is_last(arc) {
                    let mut path: Vec<_> = std::iter::successors(Some(*arc), |arc| entered_by[&arc.from]).collect();
                    path.reverse();
                    return Ok(path);
                }
                entered_by.entry(arc.to).or_insert_with(|| {
                    queue.push_back(arc.to);
                    Some(*arc)
                });
            }
        }
        debug_assert!(false, "a path is missing");
        Err(Exhausted)
    }
}
