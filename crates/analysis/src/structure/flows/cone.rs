//! The non-negative solutions of minimal support: Farkas's algorithm in its double description form.
//!
//! A basis of the solutions spans the cone in which the free variables are non-negative. Each step asks the same of one
//! more variable: the rays that are negative on it give way to their sums with adjacent positive ones. Two rays are
//! adjacent if no third has its support inside the union of theirs, counting only the variables asked for so far.
//! A ray without negative weights is minimal at every stage, so a run that is cut short still gives true results.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::kernel::{self, MAX_WEIGHTS};
use super::patterns::Patterns;
use super::system::{System, Vector, weighted_sum};
use crate::structure::Listing;
use crate::{Budget, Exhausted};

/// The work for each term of a system that [`some_rays`] may spend.
const THIN_WORK: u64 = 100;

/// With how many positive rays a negative one is summed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Partners {
    All,
    /// The number of rays never grows. Some solutions are missed, and those found need not be minimal.
    One,
}

pub(super) fn all_rays(system: System, budget: &Budget) -> Listing<Vector> {
    rays(system, Partners::All, budget)
}

/// Non-negative solutions that cover many variables, in linear time. They need not be minimal.
pub(super) fn some_rays(system: System, budget: &Budget) -> Vec<Vector> {
    let work = THIN_WORK * (system.size() + 10_000);
    rays(system, Partners::One, &budget.part(work)).items
}

fn rays(mut system: System, partners: Partners, budget: &Budget) -> Listing<Vector> {
    system.zero_one_sided_equations();
    let basis = kernel::basis(&system, budget);
    let mut cone = Cone::new(system.variable_count(), basis.items);
    let complete = cone.cut_all(partners, budget).is_ok() && basis.complete;
    let items =
        cone.rays.into_iter().filter(|ray| ray.is_alive() && ray.negatives == 0).map(|ray| ray.vector).collect();
    Listing { items, complete }
}

/// Fewer pairs than this are tested one by one.
const PAIRS_FOR_A_TREE: usize = 32;
const WIDEST_PATTERN: usize = 2048;

type Signature = u128;

fn bit(variable: u32) -> Signature {
    1 << (variable.wrapping_mul(0x9E37_79B1) >> 25)
}

#[derive(Default)]
struct Ray {
    /// Empty once the ray is cut off.
    vector: Vector,
    /// Its variables among those that are asked to be non-negative.
    support: Vec<u32>,
    signature: Signature,
    negatives: usize,
}

impl Ray {
    fn is_alive(&self) -> bool {
        !self.vector.is_empty()
    }
}

#[derive(Clone, Default)]
struct Variable {
    asked: bool,
    positive: usize,
    negative: usize,
    /// The rays that have had a weight here, while some ray is negative.
    rays: Vec<(u32, i64)>,
    /// Each ray watches one variable of its support, so a support test looks only at a few.
    watchers: Vec<(Signature, u32)>,
    touched: bool,
}

impl Variable {
    /// Lower goes first: the steps that cannot grow the cone, then those that cross the fewest rays.
    /// That finishes more rays early than the least product of positive and negative ones does.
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
    variables: Vec<Variable>,
    weights: usize,
    cuts: usize,
    /// The variables whose counts have changed since the last step.
    touched: Vec<u32>,
    in_union: Vec<bool>,
    /// The ray that failed the last support test, which often fails the next.
    last_witness: u32,
}

impl Cone {
    fn new(count: usize, basis: Vec<(u32, Vector)>) -> Self {
        let mut variables = vec![Variable::default(); count];
        for (free, vector) in &basis {
            variables[*free as usize].asked = true;
            vector.iter().filter(|term| term.1 < 0).for_each(|term| variables[term.0 as usize].negative = 1);
        }
        let (rays, touched, in_union) = (Vec::new(), Vec::new(), vec![false; count]);
        let mut cone = Cone { rays, variables, weights: 0, cuts: 0, touched, in_union, last_witness: 0 };
        let open: Vec<usize> = (0..count).filter(|&v| cone.variables[v].negative > 0).collect();
        basis.into_iter().for_each(|(_, vector)| cone.add(vector));
        open.into_iter().for_each(|v| cone.variables[v].negative -= 1);
        cone
    }

    fn add(&mut self, vector: Vector) {
        let (id, mut ray) = (self.rays.len() as u32, Ray::default());
        for &(index, weight) in &vector {
            let variable = &mut self.variables[index as usize];
            if variable.asked {
                ray.support.push(index);
                ray.signature |= bit(index);
            } else if variable.negative > 0 {
                variable.rays.push((id, weight));
                *(if weight > 0 { &mut variable.positive } else { &mut variable.negative }) += 1;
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
                *(if weight > 0 { &mut variable.positive } else { &mut variable.negative }) -= 1;
                self.touch(index);
            }
        }
    }

    fn touch(&mut self, index: u32) {
        if !std::mem::replace(&mut self.variables[index as usize].touched, true) {
            self.touched.push(index);
        }
    }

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
            if variable.negative > 0 && variable.priority() == priority {
                self.cut(index, partners, budget)?;
            }
        }
    }

    fn cut(&mut self, index: u32, partners: Partners, budget: &Budget) -> Result<(), Exhausted> {
        let crossing = std::mem::take(&mut self.variables[index as usize].rays);
        budget.spend(crossing.len())?;
        let alive = crossing.into_iter().filter(|&(id, _)| self.rays[id as usize].is_alive());
        let (mut positive, negative): (Vec<_>, Vec<_>) = alive.partition(|&(_, weight)| weight > 0);
        positive.sort_by_key(|&(id, _)| (self.rays[id as usize].negatives, self.rays[id as usize].vector.len()));
        let mut sums = Vec::new();
        let outcome = self.sum_adjacent(&positive, &negative, partners, &mut sums, budget);
        if outcome.is_err() {
            // Only the finished rays are of any use now.
            let finished = sums.into_iter().filter(|sum| sum.iter().all(|term| term.1 > 0));
            self.rays.extend(finished.map(|vector| Ray { vector, ..Ray::default() }));
            return outcome;
        }
        self.variables[index as usize].asked = true;
        self.cuts += 1;
        for (id, _) in positive {
            self.rays[id as usize].support.push(index);
            self.rays[id as usize].signature |= bit(index);
        }
        sums.into_iter().for_each(|sum| self.add(sum));
        negative.into_iter().for_each(|(id, _)| self.remove(id));
        Ok(())
    }

    fn sum_adjacent(
        &mut self,
        positive: &[(u32, i64)],
        negative: &[(u32, i64)],
        partners: Partners,
        sums: &mut Vec<Vector>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut weights = self.weights;
        let mut add_sum = |rays: &[Ray], (a, x): (u32, i64), (b, y): (u32, i64)| {
            let (a, b) = (&rays[a as usize].vector, &rays[b as usize].vector);
            sums.push(weighted_sum(a, y.abs(), b, x.abs()).ok_or(Exhausted)?);
            weights += sums[sums.len() - 1].len();
            budget.spend(4 * (a.len() + b.len())).and(if weights > MAX_WEIGHTS { Err(Exhausted) } else { Ok(()) })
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

    /// The supports of the `crossing` rays, and then of the others that keep to their variables, unless those are too many.
    fn patterns(&self, crossing: &[(u32, i64)], budget: &Budget) -> Result<Option<Patterns>, Exhausted> {
        let (mut local, mut is_crossing) = (FxHashMap::default(), vec![false; self.rays.len()]);
        for &(id, _) in crossing {
            is_crossing[id as usize] = true;
            budget.spend(4 * self.rays[id as usize].support.len())?;
            for &variable in &self.rays[id as usize].support {
                let next = local.len();
                local.entry(variable).or_insert(next);
            }
        }
        if local.len() > WIDEST_PATTERN {
            return Ok(None);
        }
        let watchers = local.keys().flat_map(|&v| &self.variables[v as usize].watchers).map(|watcher| watcher.1);
        let mut patterns = Patterns::new(local.len());
        for id in crossing.iter().map(|ray| ray.0).chain(watchers.filter(|&id| !is_crossing[id as usize])) {
            let ray = &self.rays[id as usize];
            budget.spend(4 + 2 * ray.support.len())?;
            if ray.is_alive() && ray.support.iter().all(|variable| local.contains_key(variable)) {
                patterns.push(ray.support.iter().map(|variable| local[variable]));
            }
        }
        Ok(Some(patterns))
    }

    fn are_adjacent(&mut self, pair: [u32; 2], union: &mut Vec<u32>, budget: &Budget) -> Result<bool, Exhausted> {
        let Cone { rays, variables, in_union, last_witness, .. } = self;
        let [a, b] = pair.map(|id| &rays[id as usize]);
        let outside = !(a.signature | b.signature);
        union.clear();
        union.extend(
            a.support.iter().chain(&b.support).filter(|&&v| !std::mem::replace(&mut in_union[v as usize], true)),
        );
        let is_witness = |id: u32| {
            let ray = &rays[id as usize];
            ray.is_alive() && !pair.contains(&id) && ray.support.iter().all(|&v| in_union[v as usize])
        };
        let mut work = 2 * union.len();
        let witness = Some(*last_witness).filter(|&id| is_witness(id)).or_else(|| {
            union.iter().find_map(|&v| {
                let watchers = &variables[v as usize].watchers;
                work += watchers.len();
                watchers
                    .iter()
                    .find(|&&(signature, id)| signature & outside == 0 && is_witness(id))
                    .map(|found| found.1)
            })
        });
        union.iter().for_each(|&v| in_union[v as usize] = false);
        *last_witness = witness.unwrap_or(*last_witness);
        budget.spend(work).map(|()| witness.is_none())
    }
}
