//! Structural boundedness: whether a place is bounded from every initial marking.
//!
//! By Farkas' lemma, each place has one of two certificates. An *invariant* is a `y >= 0` that is positive on the place
//! and has `y·C <= 0`: no firing raises that sum, so the place is bounded. A *growth* is an `x >= 0` such that `C·x` is
//! nowhere negative and is positive on the place: from a marking with enough tokens, those firings can be repeated for
//! ever.
//!
//! Cheap invariants, and growths of a single transition, are tried first. A linear program then asks for one invariant
//! that covers all remaining places. Each refutation is a growth, whose places are given up before it is asked again.
//! Both kinds of certificate are checked in integers.

use petri_net::{ArcKind, Net, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::flows::place_weights;
use super::{Flow, Invariant, bounding_invariants};
use crate::Budget;
use crate::linear::{Bounds, Solved, System, Variable};

/// What is known about one place, whatever the initial marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Boundedness {
    /// By the invariant with this index.
    Bounded(usize),
    Capacity,
    /// From some marking, by the growth with this index. From the initial marking it may be bounded all the same.
    Unbounded(usize),
    /// The budget ran out, or the growth needs a transition that an inhibitor arc, a reset or a capacity may stop.
    Unknown,
}

/// The verdict on each place, with the certificates that the verdicts point to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StructuralBounds {
    /// For each place.
    pub places: Vec<Boundedness>,
    /// The `bounding_invariants`, and one more for the bounded places that they miss.
    pub invariants: Vec<Invariant>,
    /// Numbers of firings that gain tokens, and lose none but on places that an earlier growth fills.
    pub growths: Vec<Flow<TransitionId>>,
}

impl StructuralBounds {
    /// Whether the net is bounded from every marking, if that is known.
    pub fn holds(&self) -> Option<bool> {
        if self.places.iter().any(|place| matches!(place, Boundedness::Unbounded(_))) {
            Some(false)
        } else if self.places.contains(&Boundedness::Unknown) {
            None
        } else {
            Some(true)
        }
    }

    fn add_invariant(&mut self, invariant: Invariant) {
        for (place, _) in &invariant.weights {
            if self.places[place.index()] == Boundedness::Unknown {
                self.places[place.index()] = Boundedness::Bounded(self.invariants.len());
            }
        }
        self.invariants.push(invariant);
    }
}

/// Decides the structural boundedness of as many places as the budget allows.
pub fn structural_bounds(net: &Net, budget: &Budget) -> StructuralBounds {
    let places = net.places().map(|p| net.capacity(p).map_or(Boundedness::Unknown, |_| Boundedness::Capacity));
    let mut bounds = StructuralBounds { places: places.collect(), ..StructuralBounds::default() };
    for invariant in bounding_invariants(net, budget) {
        bounds.add_invariant(invariant);
    }

    let lowered = |t| net.effect(t).iter().filter(|&&(_, change)| change < 0).count();
    let unfed_inputs: Vec<_> = net.transitions().map(lowered).collect();
    let generators = net.transitions().filter(|t| unfed_inputs[t.index()] == 0).map(|t| vec![(t, 1)]).collect();
    let mut search = GrowthSearch { net, bounds, grows: vec![false; net.place_count()], unfed_inputs };
    search.add_growths(generators);

    if let Some(invariant) = search.invariant_for_open_places(budget)
        && !invariant.weights.is_empty()
    {
        search.bounds.add_invariant(invariant);
    }
    search.bounds
}

struct GrowthSearch<'a> {
    net: &'a Net,
    bounds: StructuralBounds,
    /// The places that some growth fills. No invariant can cover them.
    grows: Vec<bool>,
    /// For each transition, how many places it lowers that are not known to grow. At 0 it is a growth by itself.
    unfed_inputs: Vec<usize>,
}

/// What a growth shows.
struct Gains {
    /// The places that it fills, and that were not known to grow.
    filled: Vec<PlaceId>,
    /// Whether enough tokens are sure to let it fire. Only then are those places unbounded.
    is_realisable: bool,
}

impl GrowthSearch<'_> {
    fn is_open(&self, place: PlaceId) -> bool {
        !self.grows[place.index()] && self.bounds.places[place.index()] == Boundedness::Unknown
    }

    /// An invariant that covers the open places, except those that turn out to grow, whose growths are recorded.
    /// `None` if no place is open, the budget runs out, or a result fails its check.
    fn invariant_for_open_places(&mut self, budget: &Budget) -> Option<Invariant> {
        let net = self.net;
        let open: Vec<_> = net.places().filter(|&p| self.is_open(p)).collect();
        if open.is_empty() {
            return None;
        }

        let mut lp = System::new(net.place_count());
        for t in net.transitions() {
            let terms = net.effect(t).iter().filter(|(p, _)| !self.grows[p.index()]);
            lp.add_row(terms.map(|&(p, change)| (p.index(), change)), Bounds { lower: None, upper: Some(0) });
        }
        for place in open {
            lp.set_bounds(Variable::Column(place.index()), Bounds::at_least(1));
        }

        while let Solved::Infeasible(refutation) = lp.solve(budget).ok()? {
            // The rows are transitions, so their weights in a refutation are numbers of firings.
            let mut growth = Vec::new();
            for &(variable, times) in &refutation.terms {
                if let Variable::Row(row) = variable {
                    growth.push((TransitionId::new(row), i64::try_from(times).ok()?));
                }
            }
            let grown = self.add_growths(vec![growth]);
            if grown.is_empty() {
                return None;
            }
            for place in grown {
                lp.set_bounds(Variable::Column(place.index()), Bounds::at_least(0));
            }
        }
        Invariant::checked(net, place_weights(&lp.solution()?, net.place_count())?)
    }

    /// Records the growths that pass the check, and the single transitions that they feed. Returns the places that were
    /// not known to grow before.
    fn add_growths(&mut self, mut todo: Vec<Flow<TransitionId>>) -> Vec<PlaceId> {
        let mut grown = Vec::new();
        while let Some(mut growth) = todo.pop() {
            let Some(Gains { filled, is_realisable }) = self.check(&growth) else { continue };
            for &place in &filled {
                self.grows[place.index()] = true;
                if is_realisable {
                    self.bounds.places[place.index()] = Boundedness::Unbounded(self.bounds.growths.len());
                }
                for &(t, _) in self.net.changes(place).iter().filter(|&&(_, change)| change < 0) {
                    self.unfed_inputs[t.index()] -= 1;
                    if self.unfed_inputs[t.index()] == 0 {
                        todo.push(vec![(t, 1)]);
                    }
                }
            }
            if is_realisable && !filled.is_empty() {
                growth.sort_unstable();
                self.bounds.growths.push(growth);
            }
            grown.extend(filled);
        }
        grown
    }

    /// `None` if the firings lose tokens on a place that is not known to grow, and so are no growth.
    fn check(&self, growth: &Flow<TransitionId>) -> Option<Gains> {
        let mut gains = FxHashMap::<PlaceId, i128>::default();
        for &(t, times) in growth {
            if times <= 0 {
                return None;
            }
            for &(place, change) in self.net.effect(t) {
                let gain = gains.entry(place).or_default();
                *gain = gain.checked_add(i128::from(times) * i128::from(change))?;
            }
        }

        let mut filled = Vec::new();
        let mut drains_only_unbounded = true;
        for (place, gain) in gains {
            let grows = self.grows[place.index()];
            if gain < 0 {
                if !grows {
                    return None;
                }
                drains_only_unbounded &= matches!(self.bounds.places[place.index()], Boundedness::Unbounded(_));
            } else if gain > 0 && !grows {
                filled.push(place);
            }
        }
        filled.sort_unstable();
        let is_realisable = drains_only_unbounded && growth.iter().all(|&(t, _)| is_monotone(self.net, t));
        Some(Gains { filled, is_realisable })
    }
}

/// Whether a transition has no inhibitor or reset arc, and touches no place with a capacity.
fn is_monotone(net: &Net, transition: TransitionId) -> bool {
    net.arcs_of(transition)
        .all(|arc| !matches!(arc.kind, ArcKind::Inhibitor | ArcKind::Reset) && net.capacity(arc.place).is_none())
}

#[cfg(test)]
mod tests {
    use petri_net::Marking;
    use petri_net::testing::{Shape, net_of, random_net};

    use super::*;

    /// Fires the growths from a rich marking, each often enough to pay for the later ones.
    fn after_growths(net: &Net, growths: &[Flow<TransitionId>], start: &Marking) -> Marking {
        let mut times = vec![1; growths.len()];
        let gain = |growth: &Flow<TransitionId>, p| -> i64 {
            let change = |t| net.effect(t).iter().find(|term| term.0 == p).map_or(0, |term| term.1);
            growth.iter().map(|&(t, count)| count * change(t)).sum()
        };
        for at in (0..growths.len()).rev() {
            let owed = |p| (at + 1..growths.len()).map(|later| (-gain(&growths[later], p)).max(0) * times[later]).sum();
            times[at] = 1 + net.places().map(owed).max().unwrap_or(0i64);
        }
        let steps =
            growths.iter().zip(times).flat_map(|(growth, times)| growth.iter().map(move |&(t, n)| (t, n * times)));
        let trace: Vec<_> = steps.flat_map(|(t, count)| std::iter::repeat_n(t, count as usize)).collect();
        net.replay(start, &trace).unwrap()
    }

    #[test]
    fn every_place_gets_a_certificate_that_holds() {
        for seed in 0..900 {
            let (net, _) = random_net(seed, Shape::of(seed));
            let found = structural_bounds(&net, &Budget::unlimited());
            let is_empty = |p| net.capacity(p).is_some();
            let rich: Marking = net.places().map(|p| if is_empty(p) { 0 } else { 1 << 40 }).collect();
            let richer = after_growths(&net, &found.growths, &rich);
            assert!(richer.covers(&rich), "seed {seed}");
            for (place, &outcome) in net.places().zip(&found.places) {
                let holds = match outcome {
                    Boundedness::Bounded(index) => {
                        let weights = &found.invariants[index].weights;
                        weights.iter().any(|term| term.0 == place)
                            && Invariant::checked(&net, weights.clone()).is_some()
                    }
                    Boundedness::Unbounded(_) => richer[place] > rich[place],
                    Boundedness::Capacity => net.capacity(place).is_some(),
                    Boundedness::Unknown => !net.is_monotone(),
                };
                assert!(holds, "seed {seed}");
            }
        }
    }

    #[test]
    fn a_place_in_no_semiflow_can_be_bounded() {
        let (net, _) = net_of(&[1, 0], &[(&[0], &[1, 1]), (&[1], &[])]);
        let found = structural_bounds(&net, &Budget::unlimited());
        assert_eq!(found.holds(), Some(true));
        assert_eq!(found.invariants, [Invariant { weights: vec![(PlaceId(0), 2), (PlaceId(1), 1)], exact: false }]);
    }
}
