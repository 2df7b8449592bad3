//! Finds the non-negative solutions of minimal support, by Farkas' algorithm in its double description form.
//!
//! These solutions are the extreme rays of a cone. A basis of all solutions spans the larger cone in which only the
//! free variables are *constrained* to be non-negative. Each step *cuts* the cone by constraining one more variable:
//! the rays that are negative on it give way to their sums with adjacent positive ones.
//!
//! The support of a ray is the set of constrained variables on which it is not 0. Two rays are adjacent unless there is
//! a *witness*, a third ray whose support lies inside the union of theirs. A ray without negative weights is minimal at
//! every stage, so a run that is stopped early still gives true results.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::elimination::{self, MAX_WEIGHTS};
use super::patterns::Patterns;
use super::system::{FlowSystem, Vector, weighted_sum};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

/// The work of [`some_rays`], for each term and variable. A larger value covers more variables on hard systems, and
/// delays all that waits for bounds.
const SOME_RAYS_WORK_PER_SIZE: u64 = 100;

/// The work that every system gets on top of that, so that a small one is not cut short.
const SOME_RAYS_BASE_WORK: u64 = 1_000_000;

/// Below this number of pairs, they are tested one by one. A larger value saves building pattern trees, and tests more
/// pairs slowly.
const PAIRS_FOR_A_TREE: usize = 32;

/// The most variables in a pattern tree. A larger value uses the trees on wider rays, where each row of bits takes
/// longer.
const WIDEST_PATTERN: usize = 2048;

/// With how many positive rays a negative one is summed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Partners {
    All,
    /// The number of rays never grows. Some solutions are missed, and those found need not be minimal.
    One,
}

pub(super) fn all_rays(system: FlowSystem, budget: &Budget) -> Listing<Vector> {
    rays(system, Partners::All, budget)
}

/// Non-negative solutions that cover many variables, in linear time. They need not be minimal.
pub(super) fn some_rays(system: FlowSystem, budget: &Budget) -> Vec<Vector> {
    let work = SOME_RAYS_WORK_PER_SIZE * system.size() + SOME_RAYS_BASE_WORK;
    rays(system, Partners::One, &budget.part(work)).items
}

fn rays(mut system: FlowSystem, partners: Partners, budget: &Budget) -> Listing<Vector> {
    system.zero_one_sided_equations();
    let basis = elimination::basis(&system, budget);
    let mut cone = Cone::new(system.variable_count(), basis.items);
    let finished = cone.cut_all(partners, budget).is_ok();
    let non_negative = cone.rays.into_iter().filter(|ray| ray.is_alive() && ray.negatives == 0);
    Listing { items: non_negative.map(|ray| ray.vector).collect(), complete: finished && basis.complete }
}

/// A set of variables, each hashed to one bit. Comparing two of these refutes most inclusions in one step.
type SupportHash = u128;

fn bit(variable: u32) -> SupportHash {
    1 << (variable.wrapping_mul(0x9E37_79B1) >> 25)
}

#[derive(Default)]
struct Ray {
    /// Empty once the ray is cut off.
    vector: Vector,
    /// Its variables among the constrained ones.
    support: Vec<u32>,
    signature: SupportHash,
    /// The number of its negative weights.
    negatives: usize,
}

impl Ray {
    fn is_alive(&self) -> bool {
        !self.vector.is_empty()
    }
}

/// What the cone knows about one variable.
#[derive(Clone, Default)]
struct Coordinate {
    constrained: bool,
    /// The numbers of rays that are positive and negative here. Once none is negative, none will be again, so the
    /// variable needs no cut and is no longer tracked.
    positive: usize,
    negative: usize,
    /// The rays that have had a weight here while it was tracked, each with that weight.
    rays: Vec<(u32, i64)>,
    /// Each ray watches one variable of its support, so a support test looks only at a few.
    watchers: Vec<(SupportHash, u32)>,
    /// Whether it is in [`Cone::touched`].
    touched: bool,
}

impl Coordinate {
    /// The count of the rays whose weight has the sign of `weight`.
    fn count_for(&mut self, weight: i64) -> &mut usize {
        if weight > 0 { &mut self.positive } else { &mut self.negative }
    }

    /// A lower priority goes first: the steps that cannot grow the cone, then those that cross the fewest rays. That
    /// finishes more rays early than the least product of positive and negative ones does.
    fn priority(&self) -> i64 {
        match self.positive {
            0 => -(self.negative as i64),
            1 => 0,
            _ => (self.positive + self.negative) as i64,
        }
    }
}

struct Cone {
    rays: Vec<Ray>,
    variables: Vec<Coordinate>,
    /// The number of weights in all rays together.
    weights: usize,
    /// The number of cuts so far.
    cuts: usize,
    /// The variables whose counts have changed since the last step.
    touched: Vec<u32>,
    /// Scratch space for [`are_adjacent`](Self::are_adjacent). All false between calls.
    in_union: Vec<bool>,
    /// The ray that failed the last support test, which often fails the next.
    last_witness: u32,
}

impl Cone {
    fn new(count: usize, basis: Vec<(u32, Vector)>) -> Self {
        let mut variables = vec![Coordinate::default(); count];
        for (free, vector) in &basis {
            variables[*free as usize].constrained = true;
            // A count of 1 in advance makes `add` track the variable from the first ray on.
            for &(index, weight) in vector {
                if weight < 0 {
                    variables[index as usize].negative = 1;
                }
            }
        }
        let tracked: Vec<usize> = (0..count).filter(|&index| variables[index].negative > 0).collect();

        let mut cone = Cone {
            rays: Vec::new(),
            variables,
            weights: 0,
            cuts: 0,
            touched: Vec::new(),
            in_union: vec![false; count],
            last_witness: 0,
        };
        for (_, vector) in basis {
            cone.add(vector);
        }
        for index in tracked {
            cone.variables[index].negative -= 1;
        }
        cone
    }

    fn add(&mut self, vector: Vector) {
        let id = self.rays.len() as u32;
        let mut ray = Ray::default();
        for &(index, weight) in &vector {
            let variable = &mut self.variables[index as usize];
            if variable.constrained {
                ray.support.push(index);
                ray.signature |= bit(index);
            } else if variable.negative > 0 {
                variable.rays.push((id, weight));
                *variable.count_for(weight) += 1;
                ray.negatives += usize::from(weight < 0);
                self.touch(index);
            }
        }
        if let Some(&watched) = ray.support.iter().min_by_key(|&&v| self.variables[v as usize].watchers.len()) {
            self.variables[watched as usize].watchers.push((ray.signature, id));
        }
        self.weights += vector.len();
        self.rays.push(Ray { vector, ..ray });
    }

    fn remove(&mut self, id: u32) {
        let vector = std::mem::take(&mut self.rays[id as usize]).vector;
        self.weights -= vector.len();
        for (index, weight) in vector {
            let variable = &mut self.variables[index as usize];
            if variable.negative > 0 {
                *variable.count_for(weight) -= 1;
                self.touch(index);
            }
        }
    }

    fn touch(&mut self, index: u32) {
        let variable = &mut self.variables[index as usize];
        if !variable.touched {
            variable.touched = true;
            self.touched.push(index);
        }
    }

    /// Cuts until no ray has a negative weight.
    fn cut_all(&mut self, partners: Partners, budget: &Budget) -> Result<(), Exhausted> {
        let mut queue = BinaryHeap::new();
        loop {
            for index in self.touched.drain(..) {
                let variable = &mut self.variables[index as usize];
                variable.touched = false;
                match variable.negative {
                    0 => variable.rays = Vec::new(),
                    _ => queue.push(Reverse((variable.priority(), index))),
                }
            }
            let Some(Reverse((priority, index))) = queue.pop() else { return Ok(()) };
            let variable = &self.variables[index as usize];
            budget.spend(10)?;
            // An entry whose priority is out of date is skipped.
            if variable.negative > 0 && variable.priority() == priority {
                self.cut(index, partners, budget)?;
            }
        }
    }

    /// Constrains one variable to be non-negative.
    fn cut(&mut self, index: u32, partners: Partners, budget: &Budget) -> Result<(), Exhausted> {
        let crossing = std::mem::take(&mut self.variables[index as usize].rays);
        budget.spend(crossing.len())?;
        let alive = crossing.into_iter().filter(|&(id, _)| self.rays[id as usize].is_alive());
        let (mut positive, negative): (Vec<_>, Vec<_>) = alive.partition(|&(_, weight)| weight > 0);
        // With a single partner, the first adjacent one is taken, so the nearly finished and short rays come first.
        positive.sort_by_key(|&(id, _)| (self.rays[id as usize].negatives, self.rays[id as usize].vector.len()));

        let mut sums = Vec::new();
        let outcome = self.sum_adjacent(&positive, &negative, partners, &mut sums, budget);
        if outcome.is_err() {
            // Only the finished rays are of any use now.
            let finished = sums.into_iter().filter(|sum| sum.iter().all(|&(_, weight)| weight > 0));
            self.rays.extend(finished.map(|vector| Ray { vector, ..Ray::default() }));
            return outcome;
        }

        self.variables[index as usize].constrained = true;
        self.cuts += 1;
        for (id, _) in positive {
            self.rays[id as usize].support.push(index);
            self.rays[id as usize].signature |= bit(index);
        }
        for sum in sums {
            self.add(sum);
        }
        for (id, _) in negative {
            self.remove(id);
        }
        Ok(())
    }

    /// Adds to `sums` the combination of each adjacent pair that is 0 on the variable being cut. The rays come with
    /// their weights there. It also fails if a weight overflows, or the cone grows too large.
    fn sum_adjacent(
        &mut self,
        positive: &[(u32, i64)],
        negative: &[(u32, i64)],
        partners: Partners,
        sums: &mut Vec<Vector>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut weights = self.weights;
        let mut add_sum = |rays: &[Ray], (one, one_weight): (u32, i64), (other, other_weight): (u32, i64)| {
            let one = &rays[one as usize].vector;
            let other = &rays[other as usize].vector;
            let sum = weighted_sum(one, other_weight.abs(), other, one_weight.abs()).ok_or(Exhausted)?;
            weights += sum.len();
            sums.push(sum);
            budget.spend(4 * (one.len() + other.len()))?;
            if weights > MAX_WEIGHTS { Err(Exhausted) } else { Ok(()) }
        };

        if partners == Partners::All && positive.len() * negative.len() >= PAIRS_FOR_A_TREE {
            let (few, many) = if positive.len() < negative.len() { (positive, negative) } else { (negative, positive) };
            let crossing = [few, many].concat();
            if let Some(patterns) = self.patterns(&crossing, budget)? {
                let sides = (0..few.len(), few.len()..crossing.len());
                // Each cut so far can take one dimension from the face that two rays span, which must have two.
                return patterns.adjacent_pairs(sides, self.cuts + 2, budget, |a, b| {
                    add_sum(&self.rays, crossing[a], crossing[b])
                });
            }
        }

        let mut union = Vec::new();
        for &below in negative {
            for &above in positive {
                if self.are_adjacent([below.0, above.0], &mut union, budget)? {
                    add_sum(&self.rays, below, above)?;
                    if partners == Partners::One {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// The supports of the `crossing` rays, and then those of the other rays that use only their variables, and so may
    /// be witnesses. `None` if there are too many such variables.
    fn patterns(&self, crossing: &[(u32, i64)], budget: &Budget) -> Result<Option<Patterns>, Exhausted> {
        // The bit that each variable gets in the patterns.
        let mut bit_of = FxHashMap::default();
        let mut is_crossing = vec![false; self.rays.len()];
        for &(id, _) in crossing {
            is_crossing[id as usize] = true;
            budget.spend(4 * self.rays[id as usize].support.len())?;
            for &variable in &self.rays[id as usize].support {
                let next = bit_of.len();
                bit_of.entry(variable).or_insert(next);
            }
        }
        if bit_of.len() > WIDEST_PATTERN {
            return Ok(None);
        }

        let watchers = bit_of.keys().flat_map(|&v| &self.variables[v as usize].watchers).map(|&(_, id)| id);
        let mut patterns = Patterns::new(bit_of.len());
        for id in crossing.iter().map(|&(id, _)| id).chain(watchers.filter(|&id| !is_crossing[id as usize])) {
            let ray = &self.rays[id as usize];
            budget.spend(4 + 2 * ray.support.len())?;
            if ray.is_alive() && ray.support.iter().all(|variable| bit_of.contains_key(variable)) {
                patterns.push(ray.support.iter().map(|variable| bit_of[variable]));
            }
        }
        Ok(Some(patterns))
    }

    /// `union` is scratch space.
    fn are_adjacent(&mut self, pair: [u32; 2], union: &mut Vec<u32>, budget: &Budget) -> Result<bool, Exhausted> {
        union.clear();
        for id in pair {
            for &variable in &self.rays[id as usize].support {
                if !self.in_union[variable as usize] {
                    self.in_union[variable as usize] = true;
                    union.push(variable);
                }
            }
        }

        let mut work = 2 * union.len();
        let witness = self.find_witness(pair, union, &mut work);
        for &variable in union.iter() {
            self.in_union[variable as usize] = false;
        }
        if let Some(witness) = witness {
            self.last_witness = witness;
        }
        budget.spend(work)?;
        Ok(witness.is_none())
    }

    /// A third ray whose support lies in `union`, which `in_union` must mark. Adds to `work`.
    fn find_witness(&self, pair: [u32; 2], union: &[u32], work: &mut usize) -> Option<u32> {
        let is_witness = |id: u32| {
            let ray = &self.rays[id as usize];
            ray.is_alive() && !pair.contains(&id) && ray.support.iter().all(|&v| self.in_union[v as usize])
        };
        if is_witness(self.last_witness) {
            return Some(self.last_witness);
        }

        let [one, other] = pair.map(|id| self.rays[id as usize].signature);
        let outside = !(one | other);
        for &variable in union {
            let watchers = &self.variables[variable as usize].watchers;
            *work += watchers.len();
            for &(signature, id) in watchers {
                if signature & outside == 0 && is_witness(id) {
                    return Some(id);
                }
            }
        }
        None
    }
}
