//! Walks that try to fire each transition as often as a solution says.

use fastrand::Rng;

use crate::Budget;
use crate::behaviour::explicit::Walker;

/// One attempt. Where it is stuck it borrows a few other transitions, since a solution may lack a needed cycle.
pub(crate) fn follow(walker: &mut Walker, counts: &[u64], rng: &mut Rng, budget: &Budget) {
    let mut left = counts.to_vec();
    let mut unfinished = left.iter().filter(|&&count| count > 0).count();
    let mut detours = [0, 4, 32, 256][rng.usize(..4)];
    let (hasty, newest, even) = (rng.usize(..4) > 0, rng.usize(..3) == 0, rng.usize(..3) == 0);
    let mut due = Vec::new();
    while unfinished > 0 {
        let cursor = walker.cursor();
        due.clear();
        due.extend(cursor.enabled().iter().copied().filter(|transition| left[transition.index()] > 0));
        let work = cursor.enabled().len() + 10;
        // Keeping the transitions in step with each other wastes no shared token on one of them.
        let behind = |t: &petri_net::TransitionId| left[t.index()] as f64 / counts[t.index()] as f64;
        let choice = match due.last() {
            Some(_) if even => due.iter().copied().max_by(|a, b| behind(a).total_cmp(&behind(b))),
            Some(&last) if newest && rng.usize(..8) > 0 => Some(last),
            Some(_) => rng.choice(&due).copied(),
            None if detours == 0 => None,
            None => {
                detours -= 1;
                rng.choice(cursor.enabled()).copied()
            }
        };
        let Some(transition) = choice else { break };
        let owed = left[transition.index()];
        let most = if even { owed.min(counts[transition.index()] / 64) } else { owed };
        let times = if hasty && most > 1 { cursor.degree(transition, most) } else { 1 };
        if !walker.fire(transition, times) || budget.spend(work + walker.take_work()).is_err() {
            break;
        }
        left[transition.index()] = owed.saturating_sub(times);
        unfinished -= usize::from(owed == times);
    }
    walker.restart();
}
