//! Stubborn sets that keep the formulas of LTL which ignore stuttering (Valmari; Peled).
//!
//! A marking may be expanded by the enabled members of a stubborn set alone, under two conditions. None of them may be
//! *visible*, that is, able to change an atom. And every cycle must have a marking that is expanded in full, so that no
//! transition is put off for ever. Each run of the net then has one in the reduced graph that differs only in how often
//! the values of the atoms repeat.
//!
//! A marking is expanded in part only if none of its successors has been before, nor is the marking itself. So the
//! marking of a cycle that was expanded last, or else the one after it, is expanded in full. The choice is made once
//! for each marking, whatever the state of the automaton. A choice for each pair of the two would be wrong for some
//! automata (Siegel).

use std::ops::Range;

use petri_net::{ArcKind, Net, PlaceId, TransitionId};

use super::graph::{Graph, Labels, MarkingId};
use crate::behaviour::explicit::{Cursor, StubbornSet};
use crate::behaviour::temporal::logic::Atom;
use crate::behaviour::temporal::task::Task;
use crate::diagrams::Stop;

/// How many sets are tried at a marking. A larger value finds smaller sets, and costs more.
const SEEDS: usize = 4;

/// The labels of markings. One from [`PARTIAL`] on is an index into [`AmpleSets::spans`].
const UNDECIDED: u32 = 0;
const FULL: u32 = 1;
const PARTIAL: u32 = 2;

pub(super) struct AmpleSets<'a> {
    set: StubbornSet<'a>,
    is_visible: Vec<bool>,
    labels: Labels,
    spans: Vec<Range<u32>>,
    pub(super) bytes: usize,
}

impl<'a> AmpleSets<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        let net = &task.model.net;
        let mut is_visible = vec![false; net.transition_count()];
        let mut is_tested = vec![false; net.place_count()];
        for atom in task.formulas.atoms_of(task.root) {
            match atom {
                Atom::AtLeast(sum) => mark_changers(net, &sum.terms, &mut is_visible),
                Atom::Enabled(group) => {
                    for guard in group.iter().flat_map(|&member| net.guards(member)) {
                        if !std::mem::replace(&mut is_tested[guard.place.index()], true) {
                            mark_changers(net, &[(guard.place, 1)], &mut is_visible);
                        }
                    }
                }
                // The states of the automaton that look at these use the whole graph.
                Atom::Deadlock | Atom::Fires(_) => {}
            }
        }
        let bytes = 16 * net.size();
        AmpleSets { set: StubbornSet::new(net), is_visible, labels: Labels::default(), spans: Vec::new(), bytes }
    }

    pub(super) fn take_work(&mut self) -> usize {
        self.set.take_work()
    }

    /// The edges of the marking in the reduced graph.
    pub(super) fn edges(&mut self, graph: &mut Graph, marking: MarkingId) -> Result<Range<u32>, Stop> {
        if self.labels.get(marking) == UNDECIDED {
            let label = self.decide(graph, marking)?;
            self.bytes += self.labels.set(marking, label) + size_of::<Range<u32>>();
        }
        Ok(match self.labels.get(marking) {
            FULL => graph.edges(marking),
            label => self.spans[(label - PARTIAL) as usize].clone(),
        })
    }

    fn decide(&mut self, graph: &mut Graph, marking: MarkingId) -> Result<u32, Stop> {
        let Some(chosen) = self.smallest(graph.cursor_at(marking)) else { return Ok(FULL) };
        let edges = graph.add_edges(&chosen);
        for edge in edges.clone() {
            let target = graph.target(marking, edge)?;
            if target == marking || self.labels.get(target) >= PARTIAL {
                return Ok(FULL);
            }
        }
        self.spans.push(edges);
        Ok(PARTIAL + self.spans.len() as u32 - 1)
    }

    /// The enabled members of a stubborn set, if they are invisible and fewer than all that are enabled.
    fn smallest(&mut self, cursor: &Cursor) -> Option<Vec<TransitionId>> {
        let mut seeds = cursor.enabled().to_vec();
        seeds.retain(|seed| !self.is_visible[seed.index()]);
        seeds.sort_unstable();
        let mut best: Option<Vec<_>> = None;
        for &seed in seeds.iter().step_by(seeds.len().div_ceil(SEEDS).max(1)) {
            let enough = best.as_ref().map_or(cursor.enabled().len(), Vec::len);
            self.set.clear();
            self.set.add(cursor, seed);
            self.set.close(cursor, enough);
            let chosen = &self.set.chosen;
            if chosen.len() < enough && !chosen.iter().any(|member| self.is_visible[member.index()]) {
                best = Some(chosen.clone());
            }
        }
        best
    }
}

/// Marks the transitions that may change the sum.
fn mark_changers(net: &Net, terms: &[(PlaceId, i64)], is_visible: &mut [bool]) {
    let mut changes = Vec::new();
    for &(place, weight) in terms {
        changes.extend(net.changes(place).iter().map(|&(t, change)| (t, i128::from(weight) * i128::from(change))));
        for &(transition, _) in net.transitions_of(place, ArcKind::Reset) {
            is_visible[transition.index()] = true;
        }
    }
    changes.sort_unstable();
    for same in changes.chunk_by(|(one, _), (other, _)| one == other) {
        is_visible[same[0].0.index()] |= same.iter().map(|&(_, change)| change).sum::<i128>() != 0;
    }
}
