//! Watches thousands of conditions at once, as a circuit in which only what changes is evaluated again.
//!
//! Each distinct subformula is a *gate*, which counts how many more of its inputs must hold: all for a conjunction, and
//! one for anything else. The input of an inequality is a threshold on a weighted sum of places. A change of tokens
//! updates the sums of its place, and goes up the circuit only as far as gates change their value. Each query has a
//! gate of its own on top, its *root*.

use petri_net::{Marking, PlaceId, Table, Tokens};
use rustc_hash::FxHashMap;

use crate::behaviour::questions::Query;
use petri_kernel::Condition;

/// A weighted sum of places.
#[derive(Clone)]
struct Sum {
    value: i128,
    /// The highest value reported, if a query asks for the maximum. It is -1 before the first report, and `i128::MAX`
    /// for any other sum, which thus never breaks its record.
    record: i128,
    query: usize,
}

/// The input of an inequality's gate.
#[derive(Clone, Copy, Default)]
struct Threshold {
    value: i128,
    /// Whether the gate holds when the sum reaches the value, or when it stays below.
    above: bool,
    gate: u32,
}

#[derive(Clone, Copy)]
struct RootFlags {
    /// Whether the root is in [`Monitor::holding`].
    is_listed: bool,
    is_watched: bool,
}

#[derive(Default)]
pub(crate) struct Monitor {
    /// For each place, the sums that it is in, with its weight in each.
    terms: Table<(u32, i64)>,
    sums: Vec<Sum>,
    /// For each sum, the thresholds on it.
    thresholds: Table<Threshold>,
    /// For each gate, how many more of its inputs must hold. It holds at zero or less.
    lacking: Vec<i32>,
    parents: Table<u32>,
    /// The queries of the first gates, which are the roots.
    roots: Vec<usize>,
    flags: Vec<RootFlags>,
    /// The roots that may hold, and the sums that may have broken their record, since [`Monitor::hits`] last looked.
    holding: Vec<u32>,
    rising: Vec<u32>,
    /// The gate of [`Condition::Deadlock`].
    deadlock: Option<u32>,
    work: usize,
}

#[derive(Default)]
struct Builder<'q> {
    sums: FxHashMap<Vec<(PlaceId, i64)>, u32>,
    gates: FxHashMap<&'q Condition, u32>,
    thresholds: Vec<(usize, Threshold)>,
    lacking: Vec<i32>,
    /// From a gate to one that has it as an input.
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
                // An inequality and its negation share one sum, whose first weight is positive.
                let above = inequality.terms[0].1 > 0;
                let inequality = if above { inequality.clone() } else { inequality.negated() };
                let sum = self.sum(inequality.terms);
                self.thresholds.push((sum, Threshold { value: inequality.constant, above, gate }));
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
    /// Watches the conditions of [`Query::Reach`] and [`Query::Home`], and the sums of [`Query::Maximum`]. The queries
    /// must come in the order of their indices.
    pub(crate) fn new<'q>(marking: &Marking, queries: impl Iterator<Item = (usize, &'q Query)>) -> Self {
        let mut conditions = Vec::new();
        let mut maxima = Vec::new();
        for (id, query) in queries {
            match query {
                Query::Reach(condition) | Query::Home(condition) => conditions.push((id, condition)),
                Query::Maximum(places) => maxima.push((id, places)),
                _ => {}
            }
        }

        let mut builder = Builder::default();
        builder.lacking.resize(conditions.len(), 1);
        for (&(_, condition), root) in conditions.iter().zip(0..) {
            let gate = builder.gate(condition);
            builder.wires.push((gate as usize, root));
        }
        let shared = builder.sums.len();
        let mut sums: Vec<(Vec<(PlaceId, i64)>, usize)> =
            builder.sums.drain().map(|(terms, sum)| (terms, sum as usize)).collect();
        // A maximum has a sum of its own, since two queries may come to the same places in a reduced net.
        for (sum, (_, places)) in (shared..).zip(&maxima) {
            sums.push((places.iter().map(|&place| (place, 1)).collect(), sum));
        }

        let terms =
            sums.iter().flat_map(|(terms, sum)| terms.iter().map(|&(p, weight)| (p.index(), (*sum as u32, weight))));
        let mut monitor = Monitor {
            terms: Table::grouped(marking.counts().len(), terms),
            sums: vec![Sum { value: 0, record: i128::MAX, query: 0 }; sums.len()],
            thresholds: Table::grouped(sums.len(), builder.thresholds.iter().copied()),
            parents: Table::grouped(builder.lacking.len(), builder.wires.iter().copied()),
            lacking: builder.lacking,
            roots: conditions.iter().map(|&(id, _)| id).collect(),
            flags: vec![RootFlags { is_listed: false, is_watched: true }; conditions.len()],
            deadlock: builder.gates.get(&Condition::Deadlock).copied(),
            ..Monitor::default()
        };

        // Evaluate the circuit at the empty marking, and then put the tokens in.
        if let Some(&gate) = builder.gates.get(&Condition::TRUE) {
            monitor.lacking[gate as usize] = 1;
            monitor.feed(gate, true);
        }
        for &(_, Threshold { value, above, gate }) in &builder.thresholds {
            if (0 >= value) == above {
                monitor.feed(gate, true);
            }
        }
        for (place, tokens) in marking.marked() {
            monitor.shift(place, 0, tokens);
        }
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

    /// Takes in a change of the tokens on one place.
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
                let Threshold { value: threshold, above, gate } = self.thresholds[index as usize][at];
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
        let has_flipped = *lacking == i32::from(!holds);
        if !has_flipped {
            return;
        }
        if let Some(flags) = self.flags.get_mut(gate as usize)
            && flags.is_watched
            && !flags.is_listed
        {
            flags.is_listed = true;
            self.holding.push(gate);
        }
        self.work += self.parents[gate as usize].len();
        for at in 0..self.parents[gate as usize].len() {
            let parent = self.parents[gate as usize][at];
            let lacking = &mut self.lacking[parent as usize];
            let will_flip = *lacking == i32::from(holds);
            if will_flip {
                self.feed(parent, holds);
            } else {
                *lacking += if holds { -1 } else { 1 };
            }
        }
    }

    /// See [`Cursor::hits`](super::Cursor::hits). `dead` says whether no transition is enabled.
    #[inline]
    pub(super) fn hits(&mut self, dead: bool, mut visit: impl FnMut(usize)) {
        if let Some(gate) = self.deadlock
            && (self.lacking[gate as usize] == 0) != dead
        {
            self.feed(gate, dead);
        }

        let mut kept = 0;
        for at in 0..self.holding.len() {
            let root = self.holding[at];
            let flags = &mut self.flags[root as usize];
            flags.is_listed = flags.is_watched && self.lacking[root as usize] == 0;
            if flags.is_listed {
                visit(self.roots[root as usize]);
                self.holding[kept] = root;
                kept += 1;
            }
        }
        self.holding.truncate(kept);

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
            self.flags[root].is_watched = false;
        }
    }

    /// Takes over the records of an earlier monitor.
    pub(crate) fn set_records(&mut self, records: &[(usize, u128)]) {
        for sum in self.sums.iter_mut().filter(|sum| sum.record < i128::MAX) {
            if let Ok(at) = records.binary_search_by_key(&sum.query, |&(query, _)| query) {
                let (_, record) = records[at];
                sum.record = sum.record.max(record as i128);
            }
        }
    }

    /// Each query that asks for a maximum, with the highest value reported.
    pub(crate) fn records(&self) -> impl Iterator<Item = (usize, u128)> {
        self.sums.iter().filter(|sum| (0..i128::MAX).contains(&sum.record)).map(|sum| (sum.query, sum.record as u128))
    }
}
