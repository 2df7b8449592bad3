//! The groups of a liveness query, followed through fusions: a fused transition carries the labels of its parts.

use petri_net::TransitionId;

use super::graph::Graph;
use crate::behaviour::query::Group;

#[derive(Clone)]
struct Label {
    carriers: usize,
    /// It is live if the others are, so it need not be asked about.
    implied: bool,
    named: Option<TransitionId>,
}

#[derive(Clone, Default)]
pub(super) struct Labels(Vec<Label>);

impl Labels {
    /// Counts a new carrier, whose list loses repeated and implied labels.
    pub(super) fn enter(&mut self, labels: &mut Vec<u32>) {
        labels.retain(|&label| self.is_asked(label));
        labels.sort_unstable();
        labels.dedup();
        labels.iter().for_each(|&label| self.0[label as usize].carriers += 1);
    }

    pub(super) fn leave(&mut self, labels: &[u32]) {
        labels.iter().for_each(|&label| self.0[label as usize].carriers -= 1);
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
    pub(super) fn settle(&mut self, labels: &[u32]) {
        if let Some(&own) = labels.iter().find(|&&label| self.is_asked(label) && self.carriers(label) == 1) {
            labels.iter().filter(|&&label| label != own).for_each(|&label| self.imply(label));
        }
    }

    /// `carried` gives the labels of each transition of the reduced net.
    pub(super) fn groups<'a>(&self, carried: impl Iterator<Item = &'a [u32]>) -> Vec<Group> {
        let mut groups: Vec<_> = self.0.iter().map(|label| Group { members: Vec::new(), named: label.named }).collect();
        for (transition, labels) in carried.enumerate() {
            labels.iter().for_each(|&label| groups[label as usize].members.push(TransitionId::new(transition)));
        }
        groups.into_iter().zip(&self.0).filter(|(_, label)| !label.implied).map(|(group, _)| group).collect()
    }
}

impl Graph {
    /// Before any rule has run.
    pub(super) fn label(&mut self, groups: &[Group]) {
        self.labels =
            Labels(groups.iter().map(|group| Label { carriers: 0, implied: false, named: group.named }).collect());
        for (group, label) in groups.iter().zip(0..) {
            group.members.iter().for_each(|member| self.transitions[member.index()].labels.push(label));
        }
        self.transitions.iter_mut().for_each(|transition| self.labels.enter(&mut transition.labels));
    }
}
