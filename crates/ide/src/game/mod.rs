//! The token game: plain state over a snapshot.
//!
//! A [`Game`] outlives edits, and knows transitions by their names. Against one version of the text it becomes a
//! [`Play`], which has as much of its history as can fire there.

mod command;
mod error;
mod lenses;
mod play;
mod state;

use std::hash::BuildHasher;

use petri_net::TransitionId;
use petri_syntax::{NetEdit, TextEdit, text_edits};
use rustc_hash::FxBuildHasher;

pub use self::command::{COMMANDS, Command};
pub use self::error::GameError;
pub use self::lenses::Lens;
pub use self::play::Play;
pub use self::state::{Pair, State};
use crate::Snapshot;

/// The most steps in a history.
const LONGEST_HISTORY: usize = 100_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Game {
    /// The steps that have fired, and then those that were taken back or are still to be replayed.
    steps: Vec<Vec<Played>>,
    position: usize,
    /// While the steps are those of a chain of pumps: the approach and the cycle of each, in turn.
    chain: Vec<Vec<Played>>,
    /// The rounds of the last cycle in the steps.
    rounds: usize,
}

/// A transition, and what is needed to find it again after an edit.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Played {
    name: String,
    id: TransitionId,
    /// A hash of its arcs and of the number of transitions. Where that and the id stay, it was only renamed.
    arcs: u64,
}

impl Played {
    fn new(snapshot: &Snapshot, id: TransitionId) -> Played {
        Played { name: snapshot.model().names.of(id).to_owned(), id, arcs: Played::arcs(snapshot, id) }
    }

    fn arcs(snapshot: &Snapshot, id: TransitionId) -> u64 {
        let net = snapshot.net();
        FxBuildHasher.hash_one((net.guards(id), net.effect(id), net.transition_count()))
    }

    fn find(&self, play: &Play<'_>) -> Option<TransitionId> {
        let name_there = play.snapshot.model().names.transitions.get(self.id.index());
        if name_there == Some(&self.name) {
            return Some(self.id);
        }
        let renamed =
            || name_there.and_then(|_| (Played::arcs(play.snapshot, self.id) == self.arcs).then_some(self.id));
        play.by_name(&self.name).or_else(renamed)
    }
}

impl Game {
    /// `snapshot` with the game's marking in view.
    pub fn view(&self, snapshot: &Snapshot) -> Snapshot {
        if self.position == 0 && snapshot.is_initial() {
            return snapshot.clone();
        }
        snapshot.at(self.past(snapshot).marking().clone())
    }

    /// The game on this version of the text. Firings that an edit has made impossible are passed over.
    pub fn play<'a>(&self, snapshot: &'a Snapshot) -> Play<'a> {
        let mut play = self.past(snapshot);
        let position = play.position();
        play.salvage(&self.steps[self.position..]);
        play.go_to(position);
        let find_all = |part: &Vec<Played>| part.iter().map(|played| played.find(&play)).collect();
        let chain: Option<Vec<Vec<_>>> = self.chain.iter().map(find_all).collect();
        play.set_chain(&chain.unwrap_or_default(), self.rounds);
        play
    }

    /// Makes a move. Only [`Command::MakeInitial`] gives edits, and once they are applied, the game should start afresh.
    pub fn apply(&mut self, snapshot: &Snapshot, command: Command) -> Result<Option<Vec<TextEdit>>, GameError> {
        let mut play = self.play(snapshot);
        match command {
            Command::Fire(names) => play.fire(&names)?,
            Command::FireMaximal => play.fire_maximal()?,
            Command::Back => play.go_to(play.position().saturating_sub(1)),
            Command::Forward => play.go_to(play.position() + 1),
            Command::GoTo(position) => play.go_to(position),
            Command::Reset => play = Play::new(snapshot),
            Command::Replay(parts) => play = Play::replay(snapshot, &parts)?,
            Command::Pump => play.pump()?,
            Command::MakeInitial => return make_initial(&play).map(Some),
            Command::State => return Ok(None),
        }
        let played = |step: &Vec<TransitionId>| step.iter().map(|&id| Played::new(snapshot, id)).collect();
        let chain = play.pumps.iter().flat_map(|pump| [&pump.approach, &pump.cycle]).map(played).collect();
        let steps = play.steps().iter().map(played).collect();
        *self = Game { steps, position: play.position(), chain, rounds: play.rounds };
        Ok(None)
    }

    pub fn state(&self, snapshot: &Snapshot) -> State {
        self.play(snapshot).state()
    }

    pub fn lenses(&self, snapshot: &Snapshot) -> Vec<Lens> {
        lenses::all(&self.play(snapshot))
    }

    fn past<'a>(&self, snapshot: &'a Snapshot) -> Play<'a> {
        let mut play = Play::new(snapshot);
        play.salvage(&self.steps[..self.position]);
        play
    }
}

fn make_initial(play: &Play<'_>) -> Result<Vec<TextEdit>, GameError> {
    let (snapshot, marking) = (play.snapshot, play.marking());
    let changed = snapshot.net().places().filter(|&place| marking[place] != snapshot.model().marking[place]);
    let tokens: Vec<_> = changed.map(|place| (place, marking[place])).collect();
    if tokens.is_empty() {
        return Err(GameError::refused("this is the initial marking already"));
    }
    text_edits(snapshot.text(), snapshot.parsed(), &[NetEdit::SetTokens(tokens)])
        .ok_or_else(|| GameError::refused("this marking cannot be written into the file as it stands"))
}

#[cfg(test)]
mod tests;
