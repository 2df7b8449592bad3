//! The partial order of a run: causes, concurrent events, cuts and lines.
//!
//! One node precedes another if a path of arcs leads from it to the other. Nodes of which neither precedes the other
//! are concurrent. A cut is the set of conditions that hold at one stage of the run; where every event has inputs and
//! outputs, these are the maximal sets of concurrent conditions. A line is a maximal set of ordered nodes. There can be
//! exponentially many of both, so each list takes a limit.
//!
//! Events are numbered in the order of their firing, so a cause has a lower number than its effects.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petri_net::Table;
use rustc_hash::FxHashSet;

use super::Run;
use crate::structure::Listing;

/// An index into the conditions or the events of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RunNode {
    Condition(usize),
    Event(usize),
}

impl Run<'_> {
    /// The pairs `(i, j)` where event j takes a token that event i made. The causal order is their transitive closure.
    pub fn causality(&self) -> Vec<(usize, usize)> {
        let mut pairs: Vec<_> = self.conditions().iter().filter_map(|c| c.producer.zip(c.consumer)).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// The pairs of events of which neither precedes the other.
    pub fn concurrent_events(&self, limit: usize) -> Listing<(usize, usize)> {
        let pairs = self.causality();
        let causes = Table::grouped(self.events().len(), pairs.iter().map(|&(cause, effect)| (effect, cause)));
        // All events numbered below `settled[e]` precede e, so a sequential run takes linear time.
        let mut settled = Vec::new();
        let mut items = Vec::new();
        for event in 0..self.events().len() {
            // Every event numbered below `floor` precedes this one, and `past` has the others that do.
            let mut floor = 0;
            let mut past = FxHashSet::default();
            let mut stack = causes[event].to_vec();
            while let Some(cause) = stack.pop() {
                if cause >= floor && past.insert(cause) {
                    floor = floor.max(settled[cause]);
                    stack.extend(&causes[cause]);
                }
            }

            let concurrent: Vec<_> = (floor..event).filter(|earlier| !past.contains(earlier)).collect();
            settled.push(concurrent.first().copied().unwrap_or(event));
            for earlier in concurrent {
                if items.len() == limit {
                    return Listing { items, complete: false };
                }
                items.push((earlier, event));
            }
        }
        Listing { items, complete: true }
    }

    /// The sets of conditions that hold at once at some stage of the run, from the outset on.
    pub fn cuts(&self, limit: usize) -> Listing<Vec<usize>> {
        let presets = self.presets();
        let postsets = self.postsets();
        let mut outset = FixedBitSet::with_capacity(self.conditions().len());
        outset.extend((0..self.conditions().len()).filter(|&c| self.conditions()[c].producer.is_none()));

        // A breadth-first search. An event without inputs is enabled at every cut, so each cut comes with the events
        // that have occurred. The search first reaches a cut with the fewest of those, which leaves the most to occur.
        let mut seen = FxHashSet::from_iter([outset.clone()]);
        let mut queue = VecDeque::from([(outset, FixedBitSet::with_capacity(self.events().len()))]);
        let mut items = Vec::new();
        while let Some((cut, occurred)) = queue.pop_front() {
            if items.len() == limit {
                return Listing { items, complete: false };
            }
            items.push(cut.ones().collect());

            for event in occurred.zeroes().filter(|&event| presets[event].iter().all(|&c| cut.contains(c))) {
                // One cut past the limit is enough to show that the list is incomplete.
                if seen.len() > limit {
                    break;
                }
                let mut next = cut.clone();
                for &condition in &presets[event] {
                    next.remove(condition);
                }
                next.extend(postsets[event].iter().copied());
                if seen.insert(next.clone()) {
                    let mut occurred = occurred.clone();
                    occurred.insert(event);
                    queue.push_back((next, occurred));
                }
            }
        }
        Listing { items, complete: true }
    }

    /// The maximal chains of the causal order: the paths from a node without causes to one without effects.
    pub fn lines(&self, limit: usize) -> Listing<Vec<RunNode>> {
        let presets = self.presets();
        let postsets = self.postsets();
        let conditions = (0..self.conditions().len()).filter(|&c| self.conditions()[c].producer.is_none());
        let events = (0..self.events().len()).filter(|&event| presets[event].is_empty());
        let starts = conditions.map(RunNode::Condition).chain(events.map(RunNode::Event));

        // A depth-first search, in which each node comes with its index in the line.
        let mut stack: Vec<_> = starts.rev().map(|node| (0, node)).collect();
        let mut line = Vec::new();
        let mut items = Vec::new();
        while let Some((depth, node)) = stack.pop() {
            line.truncate(depth);
            line.push(node);

            let before = stack.len();
            match node {
                RunNode::Condition(c) => {
                    stack.extend(self.conditions()[c].consumer.map(|event| (depth + 1, RunNode::Event(event))));
                }
                RunNode::Event(e) => {
                    stack.extend(postsets[e].iter().rev().map(|&c| (depth + 1, RunNode::Condition(c))));
                }
            }
            let has_successor = stack.len() > before;
            if !has_successor {
                if items.len() == limit {
                    return Listing { items, complete: false };
                }
                items.push(line.clone());
            }
        }
        Listing { items, complete: true }
    }

    fn presets(&self) -> Table<usize> {
        let taken = self.conditions().iter().enumerate().filter_map(|(index, c)| Some((c.consumer?, index)));
        Table::grouped(self.events().len(), taken)
    }

    fn postsets(&self) -> Table<usize> {
        let made = self.conditions().iter().enumerate().filter_map(|(index, c)| Some((c.producer?, index)));
        Table::grouped(self.events().len(), made)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use petri_net::testing::{NaiveGraph, Shape, net_of, random_net};
    use petri_net::{Marking, TransitionId};

    use super::*;
    use crate::runs::process::tests::random_trace;
    use crate::runs::{Origin, PlainNet};

    /// The nodes of a run, and for each pair whether either precedes the other.
    fn naive_order(run: &Run<'_>) -> (Vec<RunNode>, Vec<Vec<bool>>) {
        let events = (0..run.events().len()).map(RunNode::Event);
        let nodes: Vec<_> = events.chain((0..run.conditions().len()).map(RunNode::Condition)).collect();
        let arc = |a, b| match (a, b) {
            (RunNode::Condition(c), RunNode::Event(e)) => run.conditions()[c].consumer == Some(e),
            (RunNode::Event(e), RunNode::Condition(c)) => run.conditions()[c].producer == Some(e),
            _ => false,
        };
        let mut before: Vec<Vec<_>> = nodes.iter().map(|&a| nodes.iter().map(|&b| arc(a, b)).collect()).collect();
        let all = || 0..nodes.len();
        for (k, i, j) in all().flat_map(|k| all().flat_map(move |i| all().map(move |j| (k, i, j)))) {
            before[i][j] |= before[i][k] && before[k][j];
        }
        let ordered = all().map(|i| all().map(|j| before[i][j] || before[j][i]).collect()).collect();
        (nodes, ordered)
    }

    #[test]
    fn concurrency_cuts_and_lines_follow_their_definitions() {
        for seed in 0..300 {
            let (net, marking) = random_net(seed, Shape::Weighted);
            let plain = PlainNet::new(&net, |_| None).unwrap();
            let trace = random_trace(&mut fastrand::Rng::with_seed(seed), &net, &marking, 4);
            let run = Run::new(&plain, &marking, &trace).unwrap();
            let (nodes, ordered) = naive_order(&run);
            let at = |node| nodes.iter().position(|&other| other == node).unwrap();

            let pairs = (0..trace.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
            let concurrent: Vec<_> = pairs.filter(|&(i, j)| !ordered[i][j]).collect();
            assert_eq!(run.concurrent_events(99).items, concurrent, "seed {seed}");

            let lines = run.lines(9999).items;
            for line in &lines {
                let fits = |n: usize| line.iter().all(|&other| at(other) == n || ordered[at(other)][n]);
                assert!((0..nodes.len()).all(|n| fits(n) == line.contains(&nodes[n])), "seed {seed}");
            }
            assert_eq!(lines.concat().iter().collect::<BTreeSet<_>>().len(), nodes.len());

            let reachable = NaiveGraph::explore(&net, &marking, 50);
            for cut in run.cuts(999).items {
                let mut tokens = Marking::empty(net.place_count());
                for &c in &cut {
                    assert!(cut.iter().all(|&d| !ordered[trace.len() + c][trace.len() + d]), "seed {seed}");
                    let Origin::Place(place) = run.conditions()[c].origin else { unreachable!() };
                    tokens[place] += run.conditions()[c].count;
                }
                assert!(reachable.as_ref().is_none_or(|graph| graph.markings.contains(&tokens)), "seed {seed}");
            }
        }
    }

    #[test]
    fn two_independent_events_have_four_cuts_and_two_lines() {
        let (net, marking) = net_of(&[1, 1, 0], &[(&[0], &[2]), (&[1], &[2])]);
        let plain = PlainNet::new(&net, |_| None).unwrap();
        let run = Run::new(&plain, &marking, &[0, 1].map(TransitionId)).unwrap();
        assert_eq!(
            run.cuts(4),
            Listing { items: vec![vec![0, 1], vec![1, 2], vec![0, 3], vec![2, 3]], complete: true }
        );
        assert!(!run.cuts(3).complete && !run.lines(1).complete && run.lines(2).complete);
    }
}
