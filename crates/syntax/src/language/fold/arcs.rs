//! Finds short inscriptions for the arcs of a folded transition.
//!
//! It is a greedy cover. An arc that is left suggests patterns such as `p[i+1]`, `p[0]` and `p[all]`, and the one
//! that explains the most arcs is written, with a condition if some bindings lack it.

use std::collections::{BTreeMap, BTreeSet};

use petri_net::{ArcKind, Node, Tokens};

use super::{Class, Folding, product};
use crate::language::write;

/// Each search reads all arcs, so after this many that found nothing in common the rest is written one by one.
const MAX_FAILED_SEARCHES: usize = 16;

/// The patterns tried for one arc.
const MAX_PATTERNS: usize = 256;

#[derive(Clone, Copy)]
enum Index {
    Shifted { variable: usize, by: usize },
    Value(usize),
    All,
}

/// The arcs of one kind and weight with one place: the rank of the binding, and the place's tuple.
type Arcs = BTreeSet<(usize, Vec<usize>)>;

pub(super) fn terms(folding: &Folding, transition: &Class) -> Vec<(ArcKind, String)> {
    // A class goes by its first member.
    let mut bundles = BTreeMap::<(Node, ArcKind, Tokens), Arcs>::new();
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
            terms.push((kind, condition.map_or(term.clone(), |condition| format!("({term} if {condition})"))));
        }
    }
    terms
}

struct Cover<'a> {
    folding: &'a Folding<'a>,
    transition: &'a Class,
    /// That of the place.
    domain: &'a [usize],
    /// Those not yet explained.
    arcs: Arcs,
}

impl Cover<'_> {
    /// The indices of each term, and its condition.
    fn run(mut self) -> Vec<(String, Option<String>)> {
        let (mut terms, mut failures) = (Vec::new(), 0);
        while let Some((rank, tuple)) = self.arcs.first().cloned() {
            let mut best = (tuple.iter().map(|&position| Index::Value(position)).collect(), vec![rank]);
            if failures < MAX_FAILED_SEARCHES {
                best = self.search(rank, &tuple).unwrap_or(best);
                failures += usize::from(best.1.len() * 8 < self.arcs.len());
            }
            let (pattern, ranks) = best;
            for &rank in &ranks {
                self.tuples(&pattern, rank).into_iter().for_each(|tuple| _ = self.arcs.remove(&(rank, tuple)));
            }
            terms.push((self.indices(&pattern), self.condition(&ranks)));
        }
        terms
    }

    fn size(&self, component: usize) -> usize {
        self.folding.colours[self.domain[component]].values.len()
    }

    /// The best pattern that explains this arc, and the bindings that have it.
    fn search(&self, rank: usize, tuple: &[usize]) -> Option<(Vec<Index>, Vec<usize>)> {
        let binding = &self.transition.members[rank].1;
        let choices: Vec<Vec<Index>> = (0..tuple.len())
            .map(|at| {
                let variables =
                    (0..binding.len()).filter(|&variable| self.transition.domain[variable] == self.domain[at]);
                let shift = |variable: usize| (tuple[at] + self.size(at) - binding[variable]) % self.size(at);
                let shifted = variables.map(|variable| Index::Shifted { variable, by: shift(variable) });
                shifted.chain([Index::Value(tuple[at]), Index::All]).collect()
            })
            .collect();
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
            let oddness = pattern.iter().map(|index| match index {
                Index::Shifted { by: 0, .. } if ranks.len() > 1 => 0,
                Index::Value(_) => 1,
                _ => 2,
            });
            (std::cmp::Reverse(ranks.len() * self.width(pattern)), oddness.sum::<usize>())
        })
    }

    /// The arcs that a pattern gives one binding.
    fn width(&self, pattern: &[Index]) -> usize {
        (0..pattern.len()).filter(|&at| matches!(pattern[at], Index::All)).map(|at| self.size(at)).product()
    }

    fn has(&self, pattern: &[Index], rank: usize) -> bool {
        let of_binding = self.arcs.range((rank, Vec::new())..(rank + 1, Vec::new()));
        of_binding.take(self.width(pattern)).count() == self.width(pattern)
            && self.tuples(pattern, rank).into_iter().all(|tuple| self.arcs.contains(&(rank, tuple)))
    }

    fn tuples(&self, pattern: &[Index], rank: usize) -> Vec<Vec<usize>> {
        product(pattern.iter().enumerate().map(|(at, &index)| {
            let one = |position| position..position + 1;
            match index {
                Index::Shifted { variable, by } => {
                    one((self.transition.members[rank].1[variable] + by) % self.size(at))
                }
                Index::Value(position) => one(position),
                Index::All => 0..self.size(at),
            }
        }))
    }

    fn indices(&self, pattern: &[Index]) -> String {
        let index = |(at, &index): (usize, &Index)| match index {
            Index::Shifted { variable, by } => match (&self.folding.variables[variable], self.size(at) - by) {
                (name, _) if by == 0 => name.clone(),
                (name, back) if back < by => format!("{name}-{back}"),
                (name, _) => format!("{name}+{by}"),
            },
            Index::Value(position) => self.folding.colours[self.domain[at]].values[position].clone(),
            Index::All => "all".to_owned(),
        };
        pattern.iter().enumerate().map(index).collect::<Vec<_>>().join(", ")
    }

    /// Lists the bindings with these sorted ranks, or else the others, whichever are fewer.
    fn condition(&self, ranks: &[usize]) -> Option<String> {
        let members = &self.transition.members;
        let is_negated = 2 * ranks.len() > members.len();
        let listed: Vec<&[usize]> = match is_negated {
            true => (0..members.len())
                .filter(|rank| ranks.binary_search(rank).is_err())
                .map(|r| &members[r].1[..])
                .collect(),
            false => ranks.iter().map(|&rank| &members[rank].1[..]).collect(),
        };
        (!listed.is_empty()).then(|| self.folding.one_of(self.transition, &listed, is_negated))
    }
}
