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
use petri_syntax::{NetEdit, TextEdit};
use rustc_hash::FxBuildHasher;

pub use self::command::{COMMANDS, Command};
pub use self::error::GameError;
pub use self::lenses::Lens;
pub use self::play::Play;
pub use self::state::{Pair, State};
use crate::Snapshot;

/// The most steps in a history. A larger value allows longer replays, and slows every request, since each request fires
/// the history anew.
const LONGEST_HISTORY: usize = 100_000;

/// The history of a token game, in a form that can be followed again after an edit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Game {
    /// The steps that have fired, and then those that were taken back or are still to be replayed.
    steps: Vec<Vec<Firing>>,
    position: usize,
    /// While the steps are those of a chain of pumps: the approach and the cycle of each, in turn.
    chain: Vec<Vec<Firing>>,
    /// The rounds of the last cycle in the steps.
    rounds: usize,
}

/// A transition, and what is needed to find it again after an edit.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Firing {
    name: String,
    id: TransitionId,
    /// A hash of its arcs and of the number of transitions. Where that and the id stay, it was only renamed.
    fingerprint: u64,
}

impl Firing {
    fn new(snapshot: &Snapshot, id: TransitionId) -> Firing {
        Firing { name: snapshot.model().names.of(id).to_owned(), id, fingerprint: Firing::fingerprint(snapshot, id) }
    }

    fn fingerprint(snapshot: &Snapshot, id: TransitionId) -> u64 {
        let net = snapshot.net();
        FxBuildHasher.hash_one((net.guards(id), net.effect(id), net.transition_count()))
    }

    /// The transition in the version of the net that `play` is on.
    fn find(&self, play: &Play<'_>) -> Option<TransitionId> {
        let name_there = play.snapshot.model().names.transitions.get(self.id.index());
        if name_there == Some(&self.name) {
            return Some(self.id);
        }
        if let Some(moved) = play.by_name(&self.name) {
            return Some(moved);
        }
        let is_renamed = name_there.is_some() && Firing::fingerprint(play.snapshot, self.id) == self.fingerprint;
        if is_renamed { Some(self.id) } else { None }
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
        play.append_possible(&self.steps[self.position..]);
        play.go_to(position);
        let find_all = |part: &Vec<Firing>| part.iter().map(|firing| firing.find(&play)).collect();
        let chain: Option<Vec<Vec<_>>> = self.chain.iter().map(find_all).collect();
        play.set_chain(&chain.unwrap_or_default(), self.rounds);
        play
    }

    /// Makes a move. Only [`Command::MakeInitial`] gives edits, and once they are applied, the game should start
    /// afresh.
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
        let firings = |step: &Vec<TransitionId>| step.iter().map(|&id| Firing::new(snapshot, id)).collect();
        let chain = play.pumps.iter().flat_map(|pump| [&pump.approach, &pump.cycle]).map(firings).collect();
        let steps = play.steps().iter().map(firings).collect();
        *self = Game { steps, position: play.position(), chain, rounds: play.rounds };
        Ok(None)
    }

    pub fn state(&self, snapshot: &Snapshot) -> State {
        self.play(snapshot).state()
    }

    pub fn lenses(&self, snapshot: &Snapshot) -> Vec<Lens> {
        lenses::all(&self.play(snapshot))
    }

    /// The game up to its position, without the steps that were taken back.
    fn past<'a>(&self, snapshot: &'a Snapshot) -> Play<'a> {
        let mut play = Play::new(snapshot);
        play.append_possible(&self.steps[..self.position]);
        play
    }
}

/// The edits that write the game's marking into the file.
fn make_initial(play: &Play<'_>) -> Result<Vec<TextEdit>, GameError> {
    let (snapshot, marking) = (play.snapshot, play.marking());
    let changed = snapshot.net().places().filter(|&place| marking[place] != snapshot.model().marking[place]);
    let tokens: Vec<_> = changed.map(|place| (place, marking[place])).collect();
    if tokens.is_empty() {
        return Err(GameError::refused("this is the initial marking already"));
    }
    snapshot
        .file()
        .text_edits(snapshot.text(), &[NetEdit::SetTokens(tokens)])
        .ok_or_else(|| GameError::refused("this marking cannot be written into the file as it stands"))
}

#[cfg(test)]
mod tests;
