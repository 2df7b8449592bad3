//! Checks an upward-closed set of markings of which none is reachable: the result of a backward search.
//!
//! The set holds the markings that exceed a bound or the limit of a sum, and those that cover a generator. Its
//! complement must hold the start, and no firing may leave the complement. So for each generator and each transition,
//! the least marking from which the transition covers the generator must be in the set too. Only a transition that
//! marks a place of the generator matters, since any other must cover the generator before it fires.
//!
//! Inhibitor arcs and capacities only take firings away, so they are left out.

use petri_net::{ArcKind, PlaceId, Table, Tokens, TransitionId};
use rustc_hash::FxHashMap;

use crate::rejection::{add_product, require, require_marking};
use crate::{Check, Checker, Condition, Inequality, Meter, Rejection, SparseMarking, UpwardSet, least_above};

/// The most markings that a condition is spelt out to. A larger value makes the backward search slow, and a smaller one
/// makes it vague.
const MOST_TARGETS: usize = 2000;

/// A marking to be covered, in sparse form.
type Target = Vec<(PlaceId, Tokens)>;

/// An upward-closed set that has been verified to hold no reachable marking.
pub struct Uncoverable<'a> {
    pub(crate) checker: &'a Checker<'a>,
    /// The checker's bounds when the set was made, so that a condition always has the same targets.
    bounds: Vec<Option<Tokens>>,
    /// The limit of each sum, and for each place its sums with its weights in them.
    limits: Vec<i128>,
    weights: Vec<Vec<(usize, i64)>>,
    generated: UpwardSet,
}

impl<'a> Uncoverable<'a> {
    /// The markings that exceed the checker's bounds.
    pub fn new(checker: &'a Checker<'a>) -> Self {
        Uncoverable {
            checker,
            bounds: checker.net.places().map(|place| checker.bound(place)).collect(),
            limits: Vec::new(),
            weights: vec![Vec::new(); checker.net.place_count()],
            generated: UpwardSet::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.generated.bytes()
    }

    /// Adds the markings at which this sum is higher than it can get.
    pub fn add_sum(&mut self, weights: &[(PlaceId, i64)], meter: &dyn Meter) -> Check<()> {
        let Some(limit) = self.checker.admit_sum(weights, meter)? else {
            return Err(Rejection::Invalid("a firing raises an invariant"));
        };
        for &(place, weight) in weights {
            self.weights[place.index()].push((self.limits.len(), weight));
        }
        self.limits.push(limit);
        Ok(())
    }

    /// Adds the markings that cover a row of `generators`. After a rejection the set is as it was.
    pub fn add_generators(&mut self, generators: &Table<(PlaceId, Tokens)>, meter: &dyn Meter) -> Check<()> {
        let checker = self.checker;
        let rows = || (0..generators.row_count()).map(|row| &generators[row]);
        let mut new = UpwardSet::default();
        for generator in rows() {
            require_marking(checker.net, generator)?;
            let is_above_start = generator.iter().any(|&(place, tokens)| tokens > checker.start[place]);
            require(is_above_start, "the initial marking covers a generator")?;
            new.insert(generator);
        }
        for generator in rows() {
            let places: Vec<_> = generator.iter().map(|&(place, _)| place).collect();
            for transition in checker.transitions_with(&places, &[ArcKind::Output], meter)? {
                let Some(before) = self.predecessor(generator, transition)? else { continue };
                let mut work = 4 * before.len();
                let is_inside = new.contains(&before, &mut work) || self.contains(&before, meter)?;
                require(is_inside, "a firing enters an uncoverable set")?;
                meter.spend(work)?;
            }
        }
        for generator in rows() {
            self.generated.insert(generator);
        }
        Ok(())
    }

    /// The least marking at which the transition can fire and then cover `after`. `None` if a reset leaves too little.
    fn predecessor(&self, after: &SparseMarking, transition: TransitionId) -> Check<Option<Target>> {
        let needs = self.checker.net.guards(transition).iter().filter(|guard| guard.needs_tokens());
        let mut before: Target = needs.map(|guard| (guard.place, guard.threshold)).collect();
        for &(place, tokens) in after {
            let weight = |kind| self.checker.weight(kind, place, transition);
            let lacking = tokens.saturating_sub(weight(ArcKind::Output));
            if lacking == 0 {
                continue;
            }
            if weight(ArcKind::Reset) > 0 {
                return Ok(None);
            }
            before.push((place, lacking.checked_add(weight(ArcKind::Input)).ok_or(Rejection::TooLarge)?));
        }
        Ok(Some(least_above(before)))
    }

    fn contains(&self, marking: &SparseMarking, meter: &dyn Meter) -> Check<bool> {
        let mut sums = FxHashMap::default();
        for &(place, tokens) in marking {
            if self.bounds[place.index()].is_some_and(|bound| bound < tokens) {
                return Ok(true);
            }
            meter.spend(4 * self.weights[place.index()].len())?;
            for &(index, weight) in &self.weights[place.index()] {
                let sum = sums.entry(index).or_insert(0);
                *sum = add_product(*sum, weight, tokens)?;
                if *sum > self.limits[index] {
                    return Ok(true);
                }
            }
        }
        let mut work = 0;
        let is_generated = self.generated.contains(marking, &mut work);
        meter.spend(work)?;
        Ok(is_generated)
    }

    /// Whether the set holds every target of `goal`.
    pub(crate) fn excludes(&self, goal: &Condition, meter: &dyn Meter) -> Check<bool> {
        for target in self.targets(goal) {
            if !self.contains(&target, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Markings of which each reachable marking that satisfies `goal` covers one. Every marking covers the empty one,
    /// which therefore stands in for a part of the goal that would have too many.
    pub fn targets(&self, goal: &Condition) -> Vec<Target> {
        let anything = || vec![Vec::new()];
        match goal {
            Condition::AtLeast(inequality) => self.ways_to_make_up(inequality).unwrap_or_else(anything),
            Condition::Deadlock => anything(),
            Condition::Any(parts) => {
                let mut union = Vec::new();
                for part in parts {
                    union.extend(self.targets(part));
                    if union.len() > MOST_TARGETS + parts.len() {
                        return anything();
                    }
                }
                union
            }
            Condition::All(parts) => {
                let mut factors: Vec<_> = parts.iter().map(|part| self.targets(part)).collect();
                factors.sort_by_key(Vec::len);
                let mut product = anything();
                // A factor that would make too many is left out, which only weakens the condition.
                for factor in factors {
                    if let [only] = &factor[..] {
                        for target in &mut product {
                            target.extend(only);
                        }
                    } else if product.len() * factor.len() <= MOST_TARGETS {
                        let pairs = product.iter().flat_map(|one| factor.iter().map(move |other| (one, other)));
                        product = pairs.map(|(one, other)| [&one[..], other].concat()).collect();
                    }
                }
                product.into_iter().map(least_above).collect()
            }
        }
    }

    /// The ways in which the places of positive weight can make up the constant, within their bounds.
    /// `None` where they are too many, or where no token is needed.
    fn ways_to_make_up(&self, inequality: &Inequality) -> Option<Vec<Target>> {
        let needed = Tokens::try_from(inequality.constant).ok()?;
        if needed == 0 {
            return None;
        }
        let raising: Vec<_> = inequality.terms.iter().filter(|(_, weight)| weight.is_positive()).collect();
        // Each partial way has what it still lacks.
        let mut partial: Vec<(Target, Tokens)> = vec![(Vec::new(), needed)];
        let mut whole = Vec::new();
        for (at, &&(place, weight)) in raising.iter().enumerate() {
            let weight = weight.unsigned_abs();
            let bound = self.bounds[place.index()].unwrap_or(Tokens::MAX);
            for index in 0..partial.len() {
                let lacking = partial[index].1;
                let enough = lacking.div_ceil(weight);
                // The last place must make up all that is lacking.
                let fewest = if at + 1 == raising.len() { enough } else { 1 };
                for tokens in fewest..=enough.min(bound) {
                    let target = [&partial[index].0[..], &[(place, tokens)]].concat();
                    if tokens == enough {
                        whole.push(target);
                    } else {
                        partial.push((target, lacking - tokens * weight));
                    }
                    if whole.len() + partial.len() > MOST_TARGETS {
                        return None;
                    }
                }
            }
        }
        Some(whole)
    }
}
