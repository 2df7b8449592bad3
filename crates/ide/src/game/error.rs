//! Why a move cannot be made.

use std::fmt;

use petri_net::{Guard, GuardKind, Marking, TransitionId};

use crate::Snapshot;
use crate::wording::{count, list, quoted};

// A message is one line. Higher limits tell more, and make that line harder to take in.

/// The most failing guards, or rival transitions, that a message names.
pub(super) const MAX_REASONS: usize = 4;
/// The most bindings that a message offers.
const MAX_BINDINGS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GameError {
    /// A coloured transition has these enabled bindings, of which the user must choose one.
    Choose(Vec<String>),
    /// The marking does not allow the move.
    Blocked(String),
    /// The move makes no sense, at any marking.
    Refused(String),
}

impl GameError {
    pub(super) fn refused(reason: impl Into<String>) -> Self {
        GameError::Refused(reason.into())
    }

    pub(super) fn not_enabled(snapshot: &Snapshot, marking: &Marking, transition: TransitionId) -> Self {
        let failing = snapshot.net().guards(transition).iter().filter(|guard| !guard.admits(marking[guard.place]));
        let reasons = list(failing.map(|guard| reason(snapshot, guard, marking)), MAX_REASONS);
        GameError::Blocked(format!("{} is not enabled: {reasons}", quoted(snapshot.name(transition))))
    }
}

/// Why `guard` fails at `marking`.
fn reason(snapshot: &Snapshot, guard: &Guard, marking: &Marking) -> String {
    let has = format!("{} has {}", quoted(snapshot.name(guard.place)), count(marking[guard.place], "token"));
    match (guard.kind, snapshot.net().capacity(guard.place)) {
        (GuardKind::Capacity, Some(capacity)) => format!("{has} (no room within its capacity of {})", capacity.limit()),
        (GuardKind::Input | GuardKind::Read, _) => format!("{has} (needs {})", guard.threshold),
        _ if guard.threshold == 1 => format!("{has} (must be empty)"),
        _ => format!("{has} (must have fewer than {})", guard.threshold),
    }
}

impl fmt::Display for GameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            GameError::Choose(bindings) => {
                write!(
                    f,
                    "several bindings are enabled: {}",
                    list(bindings.iter().map(|name| quoted(name)), MAX_BINDINGS)
                )
            }
            GameError::Blocked(reason) | GameError::Refused(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for GameError {}
