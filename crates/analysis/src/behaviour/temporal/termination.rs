//! Proves that every run of a net ends at a dead marking.
//!
//! A transition is *transient* if no run fires it infinitely often. That is so if it takes from a place that starts in
//! an empty siphon, or if it lowers a place that only transient transitions raise. The remaining transitions are
//! transient too if each of them lowers one sum of places with weights that are not negative, a *ranking function*,
//! since that sum cannot fall for ever. A reset leaves no more tokens than the effect of its transition would, so it
//! does no harm.

use petri_net::{Marking, Net, TransitionId};

use crate::linear::{Bounds, Solved, System};
use crate::{Budget, Exhausted, structure};

/// False where no proof is found.
pub(super) fn terminates(net: &Net, initial: &Marking, budget: &Budget) -> Result<bool, Exhausted> {
    budget.spend(10 * net.size())?;
    let rest = not_evidently_transient(net, initial);
    if rest.is_empty() {
        return Ok(true);
    }
    if rest.iter().any(|&transition| net.effect(transition).iter().all(|&(_, change)| change > 0)) {
        return Ok(false);
    }

    let mut system = System::new(net.place_count());
    for &transition in &rest {
        let terms = net.effect(transition).iter().map(|&(place, change)| (place.index(), change));
        system.add_row(terms, Bounds { lower: None, upper: Some(-1) });
    }
    let Solved::Feasible = system.solve(budget)? else { return Ok(false) };
    let Some(weights) = system.solution() else { return Ok(false) };
    let lowers = |&transition: &TransitionId| {
        let add = |sum: i128, &(place, change): &(petri_net::PlaceId, i64)| {
            sum.checked_add(weights[place.index()].checked_mul(change.into())?)
        };
        net.effect(transition).iter().try_fold(0, add).is_some_and(|sum| sum < 0)
    };
    Ok(weights.iter().all(|&weight| weight >= 0) && rest.iter().all(lowers))
}

fn not_evidently_transient(net: &Net, initial: &Marking) -> Vec<TransitionId> {
    let mut is_empty = vec![false; net.place_count()];
    for place in structure::largest_siphon(net, |place| initial[place] == 0) {
        is_empty[place.index()] = true;
    }
    let is_dead =
        |&t: &TransitionId| net.guards(t).iter().any(|guard| is_empty[guard.place.index()] && !guard.admits(0));
    let mut pending: Vec<_> = net.transitions().filter(is_dead).collect();

    let lowerers =
        |place| net.changes(place).iter().filter(|&&(_, change)| change < 0).map(|&(transition, _)| transition);
    // For each place, how many transitions raise it that are not known to be transient.
    let mut raisers = Vec::new();
    for place in net.places() {
        raisers.push(net.changes(place).iter().filter(|&&(_, change)| change > 0).count());
        if raisers[place.index()] == 0 {
            pending.extend(lowerers(place));
        }
    }
    let mut is_transient = vec![false; net.transition_count()];
    while let Some(transition) = pending.pop() {
        if std::mem::replace(&mut is_transient[transition.index()], true) {
            continue;
        }
        for &(place, _) in net.effect(transition).iter().filter(|&&(_, change)| change > 0) {
            raisers[place.index()] -= 1;
            if raisers[place.index()] == 0 {
                pending.extend(lowerers(place));
            }
        }
    }
    net.transitions().filter(|transition| !is_transient[transition.index()]).collect()
}
