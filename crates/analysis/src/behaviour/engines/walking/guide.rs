//! Walks that try to fire each transition as often as a solution of the state equation says.
//!
//! A solution gives no order, so each attempt draws at random how it chooses among the transitions that are still due.

use fastrand::Rng;

use super::Walker;
use crate::Budget;

/// Each attempt may fire one of these numbers of transitions that are not due. A larger value gets past more obstacles,
/// and strays further from the solution.
const DETOURS: [usize; 4] = [0, 4, 32, 256];
/// An attempt that keeps its transitions in step fires at most a count divided by this at once. A larger divisor keeps
/// them closer, in more steps.
const EVEN_PARTS: u64 = 64;

/// One attempt. Where it is stuck it fires a few other transitions, since a solution may lack a needed cycle.
pub(crate) fn follow(walker: &mut Walker, counts: &[u64], rng: &mut Rng, budget: &Budget) {
    let mut left = counts.to_vec();
    let mut unfinished = left.iter().filter(|&&count| count > 0).count();
    let mut detours = DETOURS[rng.usize(..DETOURS.len())];
    let fires_in_bursts = rng.usize(..4) > 0;
    let prefers_newest = rng.usize(..3) == 0;
    let keeps_in_step = rng.usize(..3) == 0;

    let mut due = Vec::new();
    while unfinished > 0 {
        let cursor = walker.cursor();
        due.clear();
        due.extend(cursor.enabled().iter().copied().filter(|transition| left[transition.index()] > 0));
        let work = cursor.enabled().len() + 10;
        // Keeping the transitions in step with each other wastes no shared token on one of them.
        let behind = |t: &petri_net::TransitionId| left[t.index()] as f64 / counts[t.index()] as f64;
        let choice = match due.last() {
            Some(_) if keeps_in_step => due.iter().copied().max_by(|a, b| behind(a).total_cmp(&behind(b))),
            Some(&last) if prefers_newest && rng.usize(..8) > 0 => Some(last),
            Some(_) => rng.choice(&due).copied(),
            None if detours == 0 => None,
            None => {
                detours -= 1;
                rng.choice(cursor.enabled()).copied()
            }
        };
        let Some(transition) = choice else { break };

        let owed = left[transition.index()];
        let most = if keeps_in_step { owed.min(counts[transition.index()] / EVEN_PARTS) } else { owed };
        let times = if fires_in_bursts && most > 1 { cursor.enabling_degree(transition, most) } else { 1 };
        let has_fired = walker.fire(transition, times);
        if !has_fired || budget.spend(work + walker.take_work()).is_err() {
            break;
        }
        left[transition.index()] = owed.saturating_sub(times);
        if owed == times {
            unfinished -= 1;
        }
    }
    walker.restart();
}
