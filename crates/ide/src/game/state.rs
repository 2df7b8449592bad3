//! What a client shows of the game.

use petri_analysis::runs::conflict;
use petri_net::{PlaceId, TransitionId};
use serde::Serialize;
use serde_json::{Map, Value};

use super::Play;
use crate::findings::broken_statements::BrokenTransitions;
use crate::wording::{list, quoted};

/// Pairs are formed among this many of the enabled transitions. A larger value covers larger nets, at quadratic cost.
const MOST_PAIRED: usize = 64;
/// The most transitions that the name of a step lists. A larger value lengthens the lenses that show it.
const NAMES_IN_A_STEP: usize = 3;

/// The state of the token game, as a client is told it. Nodes are given by their names, and in PNML by their ids.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct State {
    /// One line for a person.
    pub summary: String,
    /// The number of `steps` that have fired.
    pub position: usize,
    pub steps: Vec<Vec<String>>,
    /// Empty places are left out.
    pub marking: Map<String, Value>,
    pub enabled: Vec<String>,
    pub conflicts: Vec<[String; 2]>,
    pub concurrent: Vec<[String; 2]>,
    /// Whether `conflicts` and `concurrent` cover all enabled transitions.
    pub all_pairs: bool,
    pub can_pump: bool,
}

/// Two enabled transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub transitions: [TransitionId; 2],
    /// The place over which they are in conflict. Without one they are concurrent.
    pub conflict: Option<PlaceId>,
}

impl Play<'_> {
    /// Without those that an error may have cost arcs.
    pub fn enabled(&self) -> Vec<TransitionId> {
        let (snapshot, broken) = (self.snapshot, BrokenTransitions::of(self.snapshot));
        snapshot.net().enabled(self.marking()).filter(|&t| !broken.contains(snapshot.symbol_of(t))).collect()
    }

    /// The pairs of enabled transitions, and whether those are all.
    pub fn pairs(&self) -> (Vec<Pair>, bool) {
        let (net, enabled) = (self.snapshot.net(), self.enabled());
        let paired = &enabled[..enabled.len().min(MOST_PAIRED)];
        let mut pairs = Vec::new();
        for (i, &first) in paired.iter().enumerate() {
            for &second in &paired[i + 1..] {
                pairs.push(Pair {
                    transitions: [first, second],
                    conflict: conflict(net, self.marking(), first, second),
                });
            }
        }
        (pairs, paired.len() == enabled.len())
    }

    pub fn state(&self) -> State {
        let name = |&transition: &TransitionId| self.id_of(transition).to_owned();
        let (pairs, all_pairs) = self.pairs();
        let named = |in_conflict: bool| {
            let chosen = pairs.iter().filter(|pair| pair.conflict.is_some() == in_conflict);
            chosen.map(|pair| pair.transitions.each_ref().map(name)).collect()
        };
        State {
            summary: self.summary(),
            position: self.position(),
            steps: self.steps().iter().map(|step| step.iter().map(name).collect()).collect(),
            marking: self
                .marking()
                .marked()
                .map(|(place, tokens)| (self.id_of(place).to_owned(), tokens.into()))
                .collect(),
            enabled: self.enabled().iter().map(name).collect(),
            conflicts: named(true),
            concurrent: named(false),
            all_pairs,
            can_pump: !self.pumps.is_empty(),
        }
    }

    pub(super) fn summary(&self) -> String {
        let (position, steps) = (self.position(), self.steps());
        let total = if position < steps.len() { format!(" of {}", steps.len()) } else { String::new() };
        let mut summary = match position {
            0 if steps.is_empty() => "Initial marking".to_owned(),
            0 => format!("Initial marking, step 0{total}"),
            _ => format!("Step {position}{total}, after {}", self.step_name(&steps[position - 1])),
        };
        if self.snapshot.net().enabled(self.marking()).next().is_none() {
            summary += ": nothing is enabled";
        }
        summary
    }

    pub(super) fn step_name(&self, step: &[TransitionId]) -> String {
        list(step.iter().map(|&transition| quoted(self.snapshot.name(transition))), NAMES_IN_A_STEP)
    }
}
