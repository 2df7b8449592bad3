//! Structural boundedness: whether a place is bounded from every initial marking.
//!
//! By Farkas's lemma, either some `y >= 0` that is positive on the place has `y·C <= 0`, or some `x >= 0` has
//! `C·x >= 0` and is positive there. An LP finds one of them, and it is checked in integers.

use petri_net::{ArcKind, Net, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

use super::{Flow, Invariant, bounding_invariants};
use crate::Budget;
use crate::linear::{Bounds, Solved, System, Variable};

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
        let unbounded = self.places.iter().any(|place| matches!(place, Boundedness::Unbounded(_)));
        (unbounded || !self.places.contains(&Boundedness::Unknown)).then_some(!unbounded)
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

pub fn structural_bounds(net: &Net, budget: &Budget) -> StructuralBounds {
    let places = net.places().map(|p| net.capacity(p).map_or(Boundedness::Unknown, |_| Boundedness::Capacity));
    let mut bounds = StructuralBounds { places: places.collect(), ..StructuralBounds::default() };
    bounding_invariants(net, budget).into_iter().for_each(|invariant| bounds.add_invariant(invariant));
    let costs = net.transitions().map(|t| net.effect(t).iter().filter(|term| term.1 < 0).count()).collect();
    let mut search = Search { net, bounds, grows: vec![false; net.place_count()], costs };
    search.grow(net.transitions().filter(|t| search.costs[t.index()] == 0).map(|t| vec![(t, 1)]).collect());
    search.solve(budget);
    search.bounds
}

struct Search<'a> {
    net: &'a Net,
    bounds: StructuralBounds,
    /// The places that no invariant can cover.
    grows: Vec<bool>,
    /// For each transition, how many places it lowers that are not known to grow.
    costs: Vec<usize>,
}

impl Search<'_> {
    fn is_open(&self, place: PlaceId) -> bool {
        !self.grows[place.index()] && self.bounds.places[place.index()] == Boundedness::Unknown
    }

    fn solve(&mut self, budget: &Budget) -> Option<()> {
        let net = self.net;
        let open: Vec<_> = net.places().filter(|&p| self.is_open(p)).collect();
        open.first()?;
        let mut lp = System::new(net.place_count());
        for t in net.transitions() {
            let terms = net.effect(t).iter().filter(|(p, _)| !self.grows[p.index()]).map(|&(p, c)| (p.index(), c));
            lp.add_row(terms, Bounds { lower: None, upper: Some(0) });
        }
        open.iter().for_each(|p| lp.set_bounds(Variable::Column(p.index()), Bounds::at_least(1)));
        while let Solved::Infeasible(refutation) = lp.solve(budget).ok()? {
            let rows = refutation.terms.iter().filter_map(|&(variable, times)| match variable {
                Variable::Row(t) => Some(i64::try_from(times).ok().map(|times| (TransitionId::new(t), times))),
                Variable::Column(_) => None,
            });
            let grown = self.grow(vec![rows.collect::<Option<_>>()?]);
            grown.first()?;
            grown.iter().for_each(|p| lp.set_bounds(Variable::Column(p.index()), Bounds::at_least(0)));
        }
        let invariant = Invariant::checked(net, whole_weights(&lp.solution()?, net.place_count())?)?;
        (!invariant.weights.is_empty()).then(|| self.bounds.add_invariant(invariant))
    }

    /// Records the growths that pass the check, and the single transitions that they feed. Gives the new places.
    fn grow(&mut self, mut todo: Vec<Flow<TransitionId>>) -> Vec<PlaceId> {
        let mut grown = Vec::new();
        while let Some(mut growth) = todo.pop() {
            let Some((filled, is_real)) = self.check(&growth) else { continue };
            for &place in &filled {
                self.grows[place.index()] = true;
                if is_real {
                    self.bounds.places[place.index()] = Boundedness::Unbounded(self.bounds.growths.len());
                }
                for &(t, _) in self.net.changes(place).iter().filter(|term| term.1 < 0) {
                    self.costs[t.index()] -= 1;
                    todo.extend((self.costs[t.index()] == 0).then(|| vec![(t, 1)]));
                }
            }
            if is_real && !filled.is_empty() {
                growth.sort_unstable();
                self.bounds.growths.push(growth);
            }
            grown.extend(filled);
        }
        grown
    }

    /// The new places that a growth fills, and whether enough tokens are sure to let it fire.
    fn check(&self, growth: &Flow<TransitionId>) -> Option<(Vec<PlaceId>, bool)> {
        let (net, mut gains) = (self.net, FxHashMap::<PlaceId, i128>::default());
        for &(t, times) in growth {
            (times > 0).then_some(())?;
            for &(place, change) in net.effect(t) {
                let gain = gains.entry(place).or_default();
                *gain = gain.checked_add(i128::from(times) * i128::from(change))?;
            }
        }
        let mut drained = gains.iter().filter(|&(_, &gain)| gain < 0).map(|(place, _)| place.index());
        drained.clone().all(|place| self.grows[place]).then_some(())?;
        let is_plain = |t| {
            let special = |kind| matches!(kind, ArcKind::Inhibitor | ArcKind::Reset);
            net.arcs_of(t).all(|arc| !special(arc.kind) && net.capacity(arc.place).is_none())
        };
        let is_real = growth.iter().all(|&(t, _)| is_plain(t))
            && drained.all(|place| matches!(self.bounds.places[place], Boundedness::Unbounded(_)));
        let mut filled: Vec<_> =
            gains.iter().filter(|&(p, &gain)| gain > 0 && !self.grows[p.index()]).map(|(&p, _)| p).collect();
        filled.sort_unstable();
        Some((filled, is_real))
    }
}

/// The first `places` columns of a solution, scaled to integers with gcd 1.
pub(super) fn whole_weights(solution: &[i128], places: usize) -> Option<Flow<PlaceId>> {
    let values = &solution[..places];
    let common = values.iter().fold(0, |common, &value| num_integer::gcd(common, value));
    let terms = values.iter().enumerate().filter(|&(_, &value)| value != 0);
    terms.map(|(place, value)| Some((PlaceId::new(place), i64::try_from(value / common).ok()?))).collect()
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
