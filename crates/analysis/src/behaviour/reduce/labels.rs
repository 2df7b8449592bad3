//! Follows the groups of a liveness query through the reductions.
//!
//! Each group is a *label*, which its members *carry*. A fused transition carries the labels of both its parts, since
//! it fires both. A label is *implied* if its group is live whenever the others are. It is then no longer asked about,
//! which lets more rules apply.

use petri_net::TransitionId;

use super::graph::Graph;
use crate::behaviour::questions::Group;

#[derive(Clone)]
struct Label {
    carriers: usize,
    implied: bool,
    /// See [`Group::named`].
    named: Option<TransitionId>,
}

#[derive(Clone, Default)]
pub(super) struct Labels(Vec<Label>);

impl Labels {
    /// Counts a new carrier, whose list loses repeated and implied labels.
    pub(super) fn add_carrier(&mut self, labels: &mut Vec<u32>) {
        labels.retain(|&label| self.is_asked(label));
        labels.sort_unstable();
        labels.dedup();
        for &label in labels.iter() {
            self.0[label as usize].carriers += 1;
        }
    }

    pub(super) fn remove_carrier(&mut self, labels: &[u32]) {
        for &label in labels {
            self.0[label as usize].carriers -= 1;
        }
    }

    pub(super) fn is_asked(&self, label: u32) -> bool {
        !self.0[label as usize].implied
    }

    pub(super) fn carriers(&self, label: u32) -> usize {
        self.0[label as usize].carriers
    }

    pub(super) fn imply(&mut self, label: u32) {
        self.0[label as usize].implied = true;
    }

    /// If one of a transition's labels has no other carrier, the transition must be live, and so are its other labels.
    pub(super) fn imply_by_sole_carrier(&mut self, labels: &[u32]) {
        let is_own = |label: u32| self.is_asked(label) && self.carriers(label) == 1;
        let Some(own) = labels.iter().copied().find(|&label| is_own(label)) else { return };
        for &label in labels {
            if label != own {
                self.imply(label);
            }
        }
    }

    /// The groups that are still asked about. `carried` gives the labels of each transition of the reduced net.
    pub(super) fn groups<'a>(&self, carried: impl Iterator<Item = &'a [u32]>) -> Vec<Group> {
        let mut groups: Vec<_> = self.0.iter().map(|label| Group { members: Vec::new(), named: label.named }).collect();
        for (transition, labels) in carried.enumerate() {
            for &label in labels {
                groups[label as usize].members.push(TransitionId::new(transition));
            }
        }
        groups.into_iter().zip(&self.0).filter(|(_, label)| !label.implied).map(|(group, _)| group).collect()
    }
}

impl Graph {
    /// Gives each group a label. No rule may have run yet.
    pub(super) fn label(&mut self, groups: &[Group]) {
        self.labels =
            Labels(groups.iter().map(|group| Label { carriers: 0, implied: false, named: group.named }).collect());
        for (group, label) in groups.iter().zip(0..) {
            for member in &group.members {
                self.transitions[member.index()].labels.push(label);
            }
        }
        for transition in &mut self.transitions {
            self.labels.add_carrier(&mut transition.labels);
        }
    }
}
