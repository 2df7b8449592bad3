//! What a client shows of the game.

use petri_analysis::runs::conflict;
use petri_net::{PlaceId, TransitionId};
use serde::Serialize;
use serde_json::{Map, Value};

use super::Play;
use crate::wording::{list, quoted};

/// Pairs are formed among this many of the enabled transitions.
const MOST_PAIRED: usize = 64;

/// Nodes go by their names; in PNML by their ids.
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
    pub fn enabled(&self) -> Vec<TransitionId> {
        self.snapshot.net().enabled(self.marking()).collect()
    }

    /// The pairs of enabled transitions, and whether those are all.
    pub fn pairs(&self) -> (Vec<Pair>, bool) {
        let (net, enabled) = (self.snapshot.net(), self.enabled());
        let paired = &enabled[..enabled.len().min(MOST_PAIRED)];
        let pairs = paired.iter().enumerate().flat_map(|(at, &a)| paired[at + 1..].iter().map(move |&b| [a, b]));
        let pair =
            |[a, b]: [TransitionId; 2]| Pair { transitions: [a, b], conflict: conflict(net, self.marking(), a, b) };
        (pairs.map(pair).collect(), paired.len() == enabled.len())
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
            marking: self.marking().marked().map(|(place, n)| (self.id_of(place).to_owned(), n.into())).collect(),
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
        list(step.iter().map(|&transition| quoted(self.snapshot.name(transition))), 3)
    }
}
