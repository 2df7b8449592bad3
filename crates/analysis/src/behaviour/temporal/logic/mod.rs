//! Formulas, and what can be done with them without visiting markings.

mod automaton;
mod facts;
mod formula;
mod reading;
mod rules;
mod tableau;

pub(super) use automaton::{Automaton, Edge, Marks, StateId};
pub(super) use facts::Facts;
pub(super) use formula::{Atom, Formulas, Id, Node, Paths};
pub(super) use tableau::Untranslated;
