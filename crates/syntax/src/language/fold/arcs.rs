//! Finds short inscriptions for the arcs of a folded transition, by greedy set cover.
//!
//! The first arc that no term explains yet suggests patterns such as `p[i+1]`, `p[0]` and `p[all]`. The pattern that
//! explains the most arcs is written, with a condition if some bindings lack it, and its arcs are struck off.
//!
//! A pattern counts for a binding only if all the arcs that it gives are still unexplained, so no arc is added or
//! written twice. An arc's own values are always a pattern, so each round makes progress. The limits below can make the
//! text longer, but never wrong.

use std::collections::{BTreeMap, BTreeSet};

use petri_net::{ArcKind, Node, Tokens};

use super::{ColouredClass, Folding, product};
use crate::language::write;

/// Each search reads all arcs, so after this many have failed, the remaining arcs are written one by one. A larger
/// value would find shorter text for irregular nets, in time that tends to quadratic.
const MAX_FAILED_SEARCHES: usize = 16;

/// A search has failed if there are more than this many arcs left for each binding that has its pattern.
/// A higher ratio keeps searching for smaller gains.
const FAILED_SEARCH_RATIO: usize = 8;

/// An arc that suggests more patterns is written as it is. Each pattern costs a pass over the bindings.
const MAX_PATTERNS: usize = 256;

/// One component of a pattern.
#[derive(Clone, Copy)]
enum PatternIndex {
    Shifted { variable: usize, by: usize },
    Value(usize),
    All,
}

/// The arcs of one kind and weight with one place: the rank of the binding, and the place's tuple.
type ArcBundle = BTreeSet<(usize, Vec<usize>)>;

pub(super) fn terms(folding: &Folding, transition: &ColouredClass) -> Vec<(ArcKind, String)> {
    // A class is identified by its first member.
    let mut bundles = BTreeMap::<(Node, ArcKind, Tokens), ArcBundle>::new();
    for (rank, (member, _)) in transition.members.iter().enumerate() {
        for arc in folding.model.net.arcs_of(*member) {
            let (place, tuple) = match folding.members.get(&arc.place.into()) {
                Some(&(class, at)) => {
                    (folding.classes[class].members[0].0, folding.classes[class].members[at].1.clone())
                }
                None => (arc.place.into(), Vec::new()),
            };
            bundles.entry((place, arc.kind, arc.weight)).or_default().insert((rank, tuple));
        }
    }
    let mut terms = Vec::new();
    for ((place, kind, weight), arcs) in bundles {
        let class = folding.members.get(&place).map(|&(class, _)| &folding.classes[class]);
        let cover = Cover { folding, transition, domain: class.map_or(&[], |class| &class.domain), arcs };
        for (indices, condition) in cover.run() {
            let place = class.map_or_else(|| folding.name(place), |class| format!("{}[{indices}]", class.name));
            let term = write::arc_term(kind, &place, weight);
            match condition {
                Some(condition) => terms.push((kind, format!("({term} if {condition})"))),
                None => terms.push((kind, term)),
            }
        }
    }
    terms
}

/// Breaks ties between patterns. A plain variable that several bindings share reads best, and then a value.
fn reading_cost(pattern: &[PatternIndex], bindings: usize) -> usize {
    let cost = |index: &PatternIndex| match index {
        PatternIndex::Shifted { by: 0, .. } if bindings > 1 => 0,
        PatternIndex::Value(_) => 1,
        _ => 2,
    };
    pattern.iter().map(cost).sum()
}

struct Cover<'a> {
    folding: &'a Folding<'a>,
    transition: &'a ColouredClass,
    /// The colours of the place.
    domain: &'a [usize],
    /// The arcs that no pattern explains yet.
    arcs: ArcBundle,
}

impl Cover<'_> {
    /// The indices of each term, and its condition.
    fn run(mut self) -> Vec<(String, Option<String>)> {
        let (mut terms, mut failures) = (Vec::new(), 0);
        while let Some((rank, tuple)) = self.arcs.first().cloned() {
            let mut best = (tuple.iter().map(|&position| PatternIndex::Value(position)).collect(), vec![rank]);
            if failures < MAX_FAILED_SEARCHES {
                best = self.search(rank, &tuple).unwrap_or(best);
                failures += usize::from(best.1.len() * FAILED_SEARCH_RATIO < self.arcs.len());
            }
            let (pattern, ranks) = best;
            for &rank in &ranks {
                for tuple in self.tuples(&pattern, rank) {
                    self.arcs.remove(&(rank, tuple));
                }
            }
            terms.push((self.indices(&pattern), self.condition(&ranks)));
        }
        terms
    }

    fn size(&self, component: usize) -> usize {
        self.folding.colours[self.domain[component]].values.len()
    }

    /// The best pattern that explains this arc, and the bindings that have it.
    fn search(&self, rank: usize, tuple: &[usize]) -> Option<(Vec<PatternIndex>, Vec<usize>)> {
        let choices: Vec<Vec<PatternIndex>> = (0..tuple.len()).map(|at| self.choices(rank, at, tuple[at])).collect();
        if choices.iter().map(Vec::len).product::<usize>() > MAX_PATTERNS {
            return None;
        }
        let mut ranks: Vec<usize> = self.arcs.iter().map(|arc| arc.0).collect();
        ranks.dedup();
        let patterns = product(choices.iter().map(|choice| choice.iter().copied())).into_iter();
        let matches = patterns.filter(|pattern| self.has(pattern, rank)).map(|pattern| {
            let ranks: Vec<usize> = ranks.iter().copied().filter(|&rank| self.has(&pattern, rank)).collect();
            (pattern, ranks)
        });
        matches.min_by_key(|(pattern, ranks)| {
            let explained = ranks.len() * self.width(pattern);
            (std::cmp::Reverse(explained), reading_cost(pattern, ranks.len()))
        })
    }

    /// The ways to write `position` as this component of the place's colour, in the binding of this rank.
    fn choices(&self, rank: usize, component: usize, position: usize) -> Vec<PatternIndex> {
        let (binding, size) = (&self.transition.members[rank].1, self.size(component));
        let mut choices = Vec::new();
        for (variable, &value) in binding.iter().enumerate() {
            if self.transition.domain[variable] == self.domain[component] {
                choices.push(PatternIndex::Shifted { variable, by: (position + size - value) % size });
            }
        }
        choices.extend([PatternIndex::Value(position), PatternIndex::All]);
        choices
    }

    /// How many arcs a pattern gives one binding.
    fn width(&self, pattern: &[PatternIndex]) -> usize {
        (0..pattern.len()).filter(|&at| matches!(pattern[at], PatternIndex::All)).map(|at| self.size(at)).product()
    }

    /// Whether all the arcs that `pattern` gives the binding of this rank are still unexplained.
    fn has(&self, pattern: &[PatternIndex], rank: usize) -> bool {
        let of_binding = self.arcs.range((rank, Vec::new())..(rank + 1, Vec::new()));
        of_binding.take(self.width(pattern)).count() == self.width(pattern)
            && self.tuples(pattern, rank).into_iter().all(|tuple| self.arcs.contains(&(rank, tuple)))
    }

    fn tuples(&self, pattern: &[PatternIndex], rank: usize) -> Vec<Vec<usize>> {
        product(pattern.iter().enumerate().map(|(at, &index)| {
            let one = |position| position..position + 1;
            match index {
                PatternIndex::Shifted { variable, by } => {
                    one((self.transition.members[rank].1[variable] + by) % self.size(at))
                }
                PatternIndex::Value(position) => one(position),
                PatternIndex::All => 0..self.size(at),
            }
        }))
    }

    fn indices(&self, pattern: &[PatternIndex]) -> String {
        let index = |(at, &index): (usize, &PatternIndex)| match index {
            PatternIndex::Shifted { variable, by } => match (&self.folding.variables[variable], self.size(at) - by) {
                (name, _) if by == 0 => name.clone(),
                (name, back) if back < by => format!("{name}-{back}"),
                (name, _) => format!("{name}+{by}"),
            },
            PatternIndex::Value(position) => self.folding.colours[self.domain[at]].values[position].clone(),
            PatternIndex::All => "all".to_owned(),
        };
        pattern.iter().enumerate().map(index).collect::<Vec<_>>().join(", ")
    }

    /// Lists the bindings with these sorted ranks, or else the others, whichever are fewer.
    fn condition(&self, ranks: &[usize]) -> Option<String> {
        let members = &self.transition.members;
        let is_negated = 2 * ranks.len() > members.len();
        let binding = |rank: usize| &members[rank].1[..];
        let listed: Vec<&[usize]> = if is_negated {
            (0..members.len()).filter(|rank| ranks.binary_search(rank).is_err()).map(binding).collect()
        } else {
            ranks.iter().copied().map(binding).collect()
        };
        if listed.is_empty() { None } else { Some(self.folding.one_of(self.transition, &listed, is_negated)) }
    }
}
