//! The bounds on places that structure theory gives cheaply, for the engines to share. The kernel has verified each.
//!
//! Most come from invariants, capacities and the empty siphon. An inhibitor or reset arc can bound a place too: if each
//! transition that adds to the place is held back by it, or if that is true of a sum of the place and bounded ones.

use petri_kernel::{Check, Checker, Condition, Unmetered};
use petri_net::{ArcKind, GuardKind, Marking, Net, PlaceId, Table, Tokens};

use crate::Budget;
use crate::behaviour::evidence::{Proof, Technique};
use crate::behaviour::explicit::PlaceRange;
use crate::behaviour::questions::Scrutiny;
use crate::linear::{Bounds, Solved, System, Variable};
use crate::structure::{self, Bound, BoundReason, Invariant};

/// The work of looking for invariants, and again for guarded sums, for each node and arc. A larger value finds more
/// bounds, and delays every engine that waits for them.
const WORK_PER_SIZE: u64 = 100;
/// The work that is added to that for any net, so that a small one is not cut short.
const LEAST_WORK: u64 = 200_000;

pub(crate) struct KnownBounds {
    /// Each with its total.
    invariants: Vec<(Invariant, Option<i128>)>,
    limits: Vec<Option<Tokens>>,
    /// For each place, the invariant that gives its limit, if one does.
    reasons: Vec<Option<usize>>,
}

impl KnownBounds {
    pub(crate) fn new(net: &Net, initial: &Marking, checker: &Checker, scrutiny: &Scrutiny, budget: &Budget) -> Self {
        let work = WORK_PER_SIZE * net.size() as u64 + LEAST_WORK;
        let invariants = structure::bounding_invariants(net, &budget.part(work));
        let claimed = structure::place_bounds(net, initial, &invariants);
        // Backward coverability relies on the siphon, so its check, which takes linear time, is never cut short.
        let siphon = structure::largest_siphon(net, |place| initial[place] == 0);
        scrutiny.verified(Technique::Structure, checker.admit_empty_siphon(&siphon, &Unmetered));
        let admitted = admit_claimed(checker, &claimed, &invariants, budget);
        scrutiny.verified(Technique::Invariant, admitted);
        let admitted = admit_guarded(checker, net, &budget.part(work));
        scrutiny.verified(Technique::Structure, admitted);

        let limits: Vec<_> = net.places().map(|place| checker.bound(place)).collect();
        let reason = |(claim, limit): (&Option<Bound>, &Option<Tokens>)| match *claim {
            Some(Bound { limit: claimed, reason: BoundReason::Invariant(index) }) if Some(claimed) == *limit => {
                Some(index)
            }
            _ => None,
        };
        let reasons = claimed.iter().zip(&limits).map(reason).collect();
        let with_total = |invariant: Invariant| {
            let total = invariant.total(initial);
            (invariant, total)
        };
        KnownBounds { invariants: invariants.into_iter().map(with_total).collect(), limits, reasons }
    }

    pub(crate) fn of(&self, place: PlaceId) -> Option<Tokens> {
        self.limits[place.index()]
    }

    pub(crate) fn all_known(&self) -> bool {
        self.limits.iter().all(Option::is_some)
    }

    /// Each with its total.
    pub(crate) fn invariants(&self) -> impl Iterator<Item = (&Invariant, i128)> {
        self.invariants.iter().filter_map(|(invariant, total)| Some((invariant, (*total)?)))
    }

    /// The condition without the inequalities that the bounds decide. `used` gains the places whose bounds did so.
    pub(crate) fn simplify(&self, condition: &Condition, used: &mut Vec<PlaceId>) -> Condition {
        condition.map_leaves(&mut |leaf| {
            let Condition::AtLeast(at_least) = leaf else { return leaf.clone() };
            // The sum is highest when the places of positive weight are full and the others empty, and lowest when it
            // is the other way round.
            let side = |sign: i64| at_least.terms.iter().filter(move |(_, weight)| weight.signum() == sign);
            let extreme =
                |sign| side(sign).map(|&(p, w)| Some(i128::from(w) * i128::from(self.of(p)?))).sum::<Option<i128>>();
            let (sign, value) = if extreme(1).is_some_and(|most| most < at_least.constant) {
                (1, Condition::FALSE)
            } else if extreme(-1).is_some_and(|least| least >= at_least.constant) {
                (-1, Condition::TRUE)
            } else {
                return leaf.clone();
            };
            used.extend(side(sign).map(|&(place, _)| place));
            value
        })
    }

    fn invariant_of(&self, place: PlaceId) -> Option<usize> {
        self.reasons[place.index()]
    }

    /// What to call a proof that uses the bounds of these places.
    pub(crate) fn technique(&self, places: &[PlaceId]) -> Technique {
        if places.iter().any(|&place| self.invariant_of(place).is_some()) {
            Technique::Invariant
        } else {
            Technique::Structure
        }
    }

    /// The invariants behind the bounds of `places`, if they are few and short enough to read.
    pub(crate) fn proofs(&self, places: &[PlaceId]) -> Vec<Proof> {
        /// A larger value shows the invariants of larger nets, and makes the output longer.
        const MOST_TERMS: usize = 200;
        let mut indices: Vec<usize> = places.iter().filter_map(|&place| self.invariant_of(place)).collect();
        indices.sort_unstable();
        indices.dedup();
        let chosen = || indices.iter().map(|&index| &self.invariants[index]);
        if chosen().map(|(invariant, _)| invariant.weights.len()).sum::<usize>() > MOST_TERMS {
            return Vec::new();
        }
        let proof = |(Invariant { weights, exact }, total): &(Invariant, Option<i128>)| {
            Some(Proof::Invariant { weights: weights.clone(), total: (*total)?, exact: *exact })
        };
        chosen().filter_map(proof).collect()
    }

    /// How much room each place needs in a stored marking. Each exact invariant can stand in for one of its places,
    /// provided that no invariant used before it holds that place.
    pub(crate) fn place_ranges(&self) -> Vec<PlaceRange> {
        let mut place_ranges: Vec<_> =
            self.limits.iter().map(|limit| limit.map_or(PlaceRange::Unknown, PlaceRange::AtMost)).collect();
        let exact = || self.invariants.iter().map(|(invariant, _)| invariant).filter(|invariant| invariant.exact);
        let members = exact().flat_map(|invariant| invariant.weights.iter().map(|(place, _)| (place.index(), ())));
        // A place that lies in few invariants is the best to leave out.
        let sharing = Table::grouped(place_ranges.len(), members);
        let mut taken = vec![false; place_ranges.len()];
        for invariant in exact() {
            let free = invariant.weights.iter().map(|(place, _)| place.index()).filter(|&place| !taken[place]);
            if let Some(place) = free.min_by_key(|&place| sharing[place].len()) {
                place_ranges[place] = PlaceRange::Determined;
                for (member, _) in &invariant.weights {
                    taken[member.index()] = true;
                }
            }
        }
        place_ranges
    }
}

/// Has the kernel verify the reason for each claimed bound.
fn admit_claimed(checker: &Checker, claimed: &[Option<Bound>], invariants: &[Invariant], budget: &Budget) -> Check<()> {
    for (index, claim) in claimed.iter().enumerate() {
        let Some(Bound { limit, reason }) = *claim else { continue };
        let place = PlaceId::new(index);
        let is_shown = || checker.bound(place).is_some_and(|bound| bound <= limit);
        if is_shown() {
            continue;
        }
        match reason {
            BoundReason::Invariant(index) => checker.admit_sum(&invariants[index].weights, budget)?,
            _ => checker.admit_sum(&[(place, 1)], budget)?,
        };
        if !is_shown() && limit < Tokens::MAX {
            return Err(petri_kernel::Rejection::Invalid("a bound does not follow from its reason"));
        }
    }
    Ok(())
}

/// Bounds the places with an inhibitor or reset arc. One such bound may allow another.
fn admit_guarded(checker: &Checker, net: &Net, budget: &Budget) -> Check<()> {
    let is_guarded =
        |&place: &PlaceId| net.is_reset(place) || !net.transitions_of(place, ArcKind::Inhibitor).is_empty();
    let mut open: Vec<_> = net.places().filter(is_guarded).collect();
    for &place in &open {
        checker.admit_sum(&[(place, 1)], budget)?;
    }
    loop {
        open.retain(|&place| checker.bound(place).is_none());
        for &place in &open {
            if let Some(weights) = guarded_sum(checker, net, place, budget) {
                checker.admit_sum(&weights, budget)?;
            }
        }
        if open.iter().all(|&place| checker.bound(place).is_none()) {
            return Ok(());
        }
    }
}

/// Weights for `place` and for bounded places, such that each transition that raises their sum is held back by `place`
/// or resets it. They are found by linear programming.
fn guarded_sum(checker: &Checker, net: &Net, place: PlaceId, budget: &Budget) -> Option<Vec<(PlaceId, i64)>> {
    budget.spend(10 * net.size()).ok()?;
    let mut system = System::new(net.place_count());
    system.set_bounds(Variable::Column(place.index()), Bounds::at_least(1));
    for transition in net.transitions() {
        let is_held_back = net.ceiling(place, transition, &GuardKind::CEILINGS).is_some();
        if !is_held_back && net.weight(ArcKind::Reset, place, transition).is_none() {
            let terms = net.effect(transition).iter().filter(|&&(p, _)| p == place || checker.bound(p).is_some());
            system.add_row(terms.map(|&(p, change)| (p.index(), change)), Bounds { lower: None, upper: Some(0) });
        }
    }
    let Solved::Feasible = system.solve(budget).ok()? else { return None };
    let weights = net.places().zip(system.solution()?).filter(|&(_, weight)| weight > 0);
    weights.map(|(place, weight)| Some((place, i64::try_from(weight).ok()?))).collect()
}
