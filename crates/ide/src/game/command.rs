//! The moves of the game, and their names and arguments as commands of an editor.

use petri_net::TransitionId;
use serde_json::{Value, json};

use super::GameError;
use crate::wording::quoted;
use crate::{Snapshot, Witness};

pub const COMMANDS: &[&str] = &[
    "petri.fire",
    "petri.fireMaximal",
    "petri.back",
    "petri.forward",
    "petri.goto",
    "petri.reset",
    "petri.replay",
    "petri.pump",
    "petri.makeInitial",
    "petri.game",
];

/// A command of the token game. Transitions are given by their names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// Fires these transitions as one step.
    Fire(Vec<String>),
    FireMaximal,
    Back,
    Forward,
    /// Goes to the marking after this many steps of the history, or to its end.
    GoTo(usize),
    /// Forgets the history.
    Reset,
    /// Makes a trace the history, and goes to its start. Further lists are the cycle of a pump, and then the approach
    /// and the cycle of each later pump of a chain.
    Replay(Vec<Vec<String>>),
    /// Goes to the end of the replayed pump, or from there through one more round.
    Pump,
    MakeInitial,
    /// Changes nothing.
    State,
}

impl Command {
    /// The command that replays `witness`.
    pub fn replay(snapshot: &Snapshot, witness: &Witness) -> Command {
        let names = |part: &Vec<TransitionId>| part.iter().map(|&t| snapshot.model().names.of(t).to_owned()).collect();
        // The trace is the approach of the first pump.
        let chain = witness.pumps.iter().flat_map(|pump| [&pump.approach, &pump.cycle]).skip(1);
        Command::Replay([&witness.trace].into_iter().chain(chain).map(names).collect())
    }

    /// `arguments` are those after the document.
    pub fn parse(name: &str, arguments: &[Value]) -> Result<Command, GameError> {
        let usage = |wanted: &str| GameError::refused(format!("{name} takes a document, and then {wanted}"));
        let given = || Value::from_iter(arguments.iter().filter(|argument| !argument.is_null()).cloned());
        match name {
            "petri.fire" => match serde_json::from_value::<Vec<String>>(given()) {
                Ok(names) if !names.is_empty() => Ok(Command::Fire(names)),
                _ => Err(usage("the names of one or more transitions")),
            },
            "petri.goto" => match serde_json::from_value::<[usize; 1]>(given()) {
                Ok([position]) => Ok(Command::GoTo(position)),
                Err(_) => Err(usage("a number of steps")),
            },
            "petri.replay" => match serde_json::from_value::<Vec<Vec<String>>>(given()) {
                Ok(parts) if !parts.is_empty() => Ok(Command::Replay(parts)),
                _ => Err(usage("a list of transitions, and for a pump a second list")),
            },
            _ => {
                use Command::*;
                let plain = [FireMaximal, Back, Forward, Reset, Pump, MakeInitial, State];
                let found = plain.into_iter().find(|command| command.name() == name);
                found.ok_or_else(|| GameError::refused(format!("there is no command {}", quoted(name))))
            }
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Command::Fire(_) => "petri.fire",
            Command::FireMaximal => "petri.fireMaximal",
            Command::Back => "petri.back",
            Command::Forward => "petri.forward",
            Command::GoTo(_) => "petri.goto",
            Command::Reset => "petri.reset",
            Command::Replay(_) => "petri.replay",
            Command::Pump => "petri.pump",
            Command::MakeInitial => "petri.makeInitial",
            Command::State => "petri.game",
        }
    }

    /// The arguments after the document.
    pub fn arguments(&self) -> Vec<Value> {
        match self {
            Command::Fire(names) => names.iter().map(|name| json!(name)).collect(),
            Command::GoTo(position) => vec![json!(position)],
            Command::Replay(parts) => parts.iter().map(|part| json!(part)).collect(),
            _ => Vec::new(),
        }
    }
}
