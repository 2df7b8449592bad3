//! Liveness on a whole marking graph: a transition is live if and only if it fires in every terminal component.

use petri_net::{Table, TransitionId};

use crate::behaviour::query::Group;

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
        component.iter().flat_map(|&state| &edges[state as usize]).for_each(|(_, t)| fired_in[t.index()] = name);
        groups.iter().find(|group| group.members.iter().all(|t| fired_in[t.index()] != name))
    })
}

/// Tarjan's algorithm from marking 0, without recursion.
fn find_in_terminal_components<T>(
    edges: &Table<(u32, TransitionId)>,
    mut inspect: impl FnMut(&[u32]) -> Option<T>,
) -> Option<T> {
    const DONE: u32 = u32::MAX;
    struct Frame {
        state: u32,
        edge: usize,
        low: u32,
        leaves: bool,
    }
    // One more than the position on `stack`; zero before the first visit.
    let mut rank = vec![0; edges.row_count()];
    let (mut stack, mut path) = (vec![0], vec![Frame { state: 0, edge: 0, low: 1, leaves: false }]);
    rank[0] = 1;
    while let Some(frame) = path.last_mut() {
        if let Some(&(next, _)) = edges[frame.state as usize].get(frame.edge) {
            frame.edge += 1;
            match rank[next as usize] {
                0 => {
                    stack.push(next);
                    rank[next as usize] = stack.len() as u32;
                    path.push(Frame { state: next, edge: 0, low: stack.len() as u32, leaves: false });
                }
                DONE => frame.leaves = true,
                seen => frame.low = frame.low.min(seen),
            }
            continue;
        }
        let Frame { state, low, mut leaves, .. } = path.pop()?;
        if low == rank[state as usize] {
            if !leaves && let Some(found) = inspect(&stack[low as usize - 1..]) {
                return Some(found);
            }
            stack.drain(low as usize - 1..).for_each(|member| rank[member as usize] = DONE);
            leaves = true;
        }
        if let Some(parent) = path.last_mut() {
            parent.low = parent.low.min(low);
            parent.leaves |= leaves;
        }
    }
    None
}
