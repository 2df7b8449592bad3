//! Watches thousands of conditions at once, as a circuit in which only what changes is evaluated again.

use petri_net::{Marking, PlaceId, Table, Tokens};
use rustc_hash::FxHashMap;

use crate::behaviour::condition::Condition;
use crate::behaviour::query::Query;

/// A weighted sum of places.
#[derive(Clone)]
struct Sum {
    value: i128,
    /// The highest value reported, if some query asks for the maximum.
    record: i128,
    query: usize,
}

#[derive(Default)]
pub(crate) struct Monitor {
    terms: Table<(u32, i64)>,
    sums: Vec<Sum>,
    /// For each sum: a threshold, whether the gate wants the sum to reach it or to stay below, and the gate.
    thresholds: Table<(i128, bool, u32)>,
    /// For each gate, how many more of its inputs must hold. It holds at zero or less.
    lacking: Vec<i32>,
    parents: Table<u32>,
    /// The queries of the first gates, which are the roots.
    roots: Vec<usize>,
    /// For each root: whether it is in `holding`, and whether it is still watched.
    flags: Vec<(bool, bool)>,
    holding: Vec<u32>,
    rising: Vec<u32>,
    deadlock: Option<u32>,
    work: usize,
}

#[derive(Default)]
struct Builder<'q> {
    sums: FxHashMap<Vec<(PlaceId, i64)>, u32>,
    gates: FxHashMap<&'q Condition, u32>,
    thresholds: Vec<(usize, (i128, bool, u32))>,
    lacking: Vec<i32>,
    wires: Vec<(usize, u32)>,
}

impl<'q> Builder<'q> {
    fn sum(&mut self, terms: Vec<(PlaceId, i64)>) -> usize {
        let next = self.sums.len() as u32;
        *self.sums.entry(terms).or_insert(next) as usize
    }

    fn gate(&mut self, condition: &'q Condition) -> u32 {
        if let Some(&gate) = self.gates.get(condition) {
            return gate;
        }
        let gate = self.lacking.len() as u32;
        self.gates.insert(condition, gate);
        self.lacking.push(if let Condition::All(parts) = condition { parts.len() as i32 } else { 1 });
        match condition {
            Condition::Deadlock => {}
            Condition::AtLeast(inequality) => {
                let above = inequality.terms[0].1 > 0;
                let inequality = if above { inequality.clone() } else { inequality.negated() };
                let sum = self.sum(inequality.terms);
                self.thresholds.push((sum, (inequality.constant, above, gate)));
            }
            Condition::All(parts) | Condition::Any(parts) => {
                for part in parts {
                    let input = self.gate(part);
                    self.wires.push((input as usize, gate));
                }
            }
        }
        gate
    }
}

impl Monitor {
    /// Watches the conditions of [`Query::Reach`] and [`Query::Home`], and the sums of [`Query::Maximum`].
    pub(crate) fn new<'q>(marking: &Marking, queries: impl Iterator<Item = (usize, &'q Query)>) -> Self {
        let (mut builder, mut conditions, mut maxima) = (Builder::default(), Vec::new(), Vec::new());
        for (id, query) in queries {
            match query {
                Query::Reach(condition) | Query::Home(condition) => conditions.push((id, condition)),
                Query::Maximum(places) => maxima.push((id, places)),
                _ => {}
            }
        }
        // A maximum has a sum of its own, since two queries may come to the same places in a reduced net.
        let own =
            |(sum, (_, places)): (usize, &(usize, &Vec<PlaceId>))| (places.iter().map(|&p| (p, 1)).collect(), sum);
        builder.lacking = vec![1; conditions.len()];
        for (&(_, condition), root) in conditions.iter().zip(0..) {
            let gate = builder.gate(condition);
            builder.wires.push((gate as usize, root));
        }
        let shared = builder.sums.len();
        let mut sums: Vec<(Vec<(PlaceId, i64)>, usize)> =
            builder.sums.drain().map(|(terms, sum)| (terms, sum as usize)).collect();
        sums.extend((shared..).zip(&maxima).map(own));
        let terms =
            sums.iter().flat_map(|(terms, sum)| terms.iter().map(|&(p, weight)| (p.index(), (*sum as u32, weight))));
        let mut monitor = Monitor {
            terms: Table::grouped(marking.counts().len(), terms),
            sums: vec![Sum { value: 0, record: i128::MAX, query: 0 }; sums.len()],
            thresholds: Table::grouped(sums.len(), builder.thresholds.iter().copied()),
            parents: Table::grouped(builder.lacking.len(), builder.wires.iter().copied()),
            lacking: builder.lacking,
            roots: conditions.iter().map(|&(id, _)| id).collect(),
            flags: vec![(false, true); conditions.len()],
            deadlock: builder.gates.get(&Condition::Deadlock).copied(),
            ..Monitor::default()
        };
        if let Some(&gate) = builder.gates.get(&Condition::TRUE) {
            monitor.lacking[gate as usize] = 1;
            monitor.feed(gate, true);
        }
        for &(_, (threshold, above, gate)) in &builder.thresholds {
            if (0 >= threshold) == above {
                monitor.feed(gate, true);
            }
        }
        marking.marked().for_each(|(place, tokens)| monitor.shift(place, 0, tokens));
        for (sum, &(query, _)) in (shared..).zip(&maxima) {
            monitor.sums[sum] = Sum { record: -1, query, ..monitor.sums[sum] };
            monitor.rising.push(sum as u32);
        }
        monitor
    }

    #[inline]
    pub(super) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    #[inline]
    pub(super) fn shift(&mut self, place: PlaceId, old: Tokens, new: Tokens) {
        for at in 0..self.terms[place.index()].len() {
            let (index, weight) = self.terms[place.index()][at];
            let sum = &mut self.sums[index as usize];
            let before = sum.value;
            sum.value += i128::from(weight) * i128::from(new as i64 - old as i64);
            let after = sum.value;
            if after > sum.record && before <= sum.record {
                self.rising.push(index);
            }
            self.work += 2;
            for at in 0..self.thresholds[index as usize].len() {
                let (threshold, above, gate) = self.thresholds[index as usize][at];
                if (before >= threshold) != (after >= threshold) {
                    self.feed(gate, (after >= threshold) == above);
                }
            }
        }
    }

    /// One input of `gate` has changed to `holds`.
    fn feed(&mut self, gate: u32, holds: bool) {
        let lacking = &mut self.lacking[gate as usize];
        *lacking += if holds { -1 } else { 1 };
        if *lacking != i32::from(!holds) {
            return;
        }
        if let Some((listed @ false, true)) = self.flags.get_mut(gate as usize) {
            *listed = true;
            self.holding.push(gate);
        }
        self.work += self.parents[gate as usize].len();
        for at in 0..self.parents[gate as usize].len() {
            let parent = self.parents[gate as usize][at];
            let lacking = &mut self.lacking[parent as usize];
            if *lacking == i32::from(holds) {
                self.feed(parent, holds);
            } else {
                *lacking += if holds { -1 } else { 1 };
            }
        }
    }

    #[inline]
    pub(super) fn hits(&mut self, dead: bool, mut visit: impl FnMut(usize)) {
        if let Some(gate) = self.deadlock.filter(|&gate| (self.lacking[gate as usize] == 0) != dead) {
            self.feed(gate, dead);
        }
        self.holding.retain(|&root| {
            let (listed, watched) = &mut self.flags[root as usize];
            *listed = *watched && self.lacking[root as usize] == 0;
            if *listed {
                visit(self.roots[root as usize]);
            }
            *listed
        });
        for index in self.rising.drain(..) {
            let sum = &mut self.sums[index as usize];
            if sum.value > sum.record {
                sum.record = sum.value;
                visit(sum.query);
            }
        }
    }

    /// Stops reporting the condition of a query.
    pub(crate) fn forget(&mut self, query: usize) {
        if let Ok(root) = self.roots.binary_search(&query) {
            self.flags[root].1 = false;
        }
    }

    /// Takes over the records of an earlier monitor.
    pub(super) fn set_records(&mut self, records: &[(usize, u128)]) {
        for sum in self.sums.iter_mut().filter(|sum| sum.record < i128::MAX) {
            if let Ok(at) = records.binary_search_by_key(&sum.query, |&(query, _)| query) {
                sum.record = sum.record.max(records[at].1 as i128);
            }
        }
    }

    /// Each query that asks for a maximum, with the highest value reported.
    pub(crate) fn records(&self) -> impl Iterator<Item = (usize, u128)> {
        self.sums.iter().filter(|sum| (0..i128::MAX).contains(&sum.record)).map(|sum| (sum.query, sum.record as u128))
    }
}
