//! Liveness on a whole marking graph: a transition is live if and only if it fires in every terminal component.
//!
//! A terminal component is a strongly connected component that no edge leaves. Every marking of a finite graph leads to
//! one, and within one every edge can be taken again and again.

use petri_net::{Table, TransitionId};

use crate::behaviour::questions::Group;

/// The first group that some terminal component never fires.
pub(crate) fn group_that_dies<'g>(
    edges: &Table<(u32, TransitionId)>,
    groups: &'g [Group],
    transitions: usize,
) -> Option<&'g Group> {
    // For each transition, the last component that fired it, named by a marking and counted from 1.
    let mut fired_in = vec![0; transitions];
    find_in_terminal_components(edges, |component| {
        let name = component[0] + 1;
        for &state in component {
            for (_, transition) in &edges[state as usize] {
                fired_in[transition.index()] = name;
            }
        }
        groups.iter().find(|group| group.members.iter().all(|t| fired_in[t.index()] != name))
    })
}

/// The first result of `inspect` on a terminal component. This is Tarjan's algorithm from marking 0, without recursion.
fn find_in_terminal_components<T>(
    edges: &Table<(u32, TransitionId)>,
    mut inspect: impl FnMut(&[u32]) -> Option<T>,
) -> Option<T> {
    const DONE: u32 = u32::MAX;
    struct Visit {
        state: u32,
        /// The next edge to follow.
        edge: usize,
        /// The least rank that it is known to reach.
        low: u32,
        /// Whether it reaches another component.
        leaves: bool,
    }
    // One more than the position on `stack`; zero before the first visit.
    let mut rank = vec![0; edges.row_count()];
    let mut stack = vec![0];
    let mut path = vec![Visit { state: 0, edge: 0, low: 1, leaves: false }];
    rank[0] = 1;
    while let Some(visit) = path.last_mut() {
        if let Some(&(next, _)) = edges[visit.state as usize].get(visit.edge) {
            visit.edge += 1;
            match rank[next as usize] {
                0 => {
                    stack.push(next);
                    rank[next as usize] = stack.len() as u32;
                    path.push(Visit { state: next, edge: 0, low: stack.len() as u32, leaves: false });
                }
                DONE => visit.leaves = true,
                seen => visit.low = visit.low.min(seen),
            }
            continue;
        }

        let Visit { state, low, mut leaves, .. } = path.pop()?;
        if low == rank[state as usize] {
            if !leaves && let Some(found) = inspect(&stack[low as usize - 1..]) {
                return Some(found);
            }
            for member in stack.drain(low as usize - 1..) {
                rank[member as usize] = DONE;
            }
            leaves = true;
        }
        if let Some(parent) = path.last_mut() {
            parent.low = parent.low.min(low);
            parent.leaves |= leaves;
        }
    }
    None
}
