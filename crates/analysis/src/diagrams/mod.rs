//! Sets of markings as multi-valued decision diagrams, and their closure under firing.
//!
//! The places are divided among levels. The counts of the places of one level are a *local state*, and a marking is a
//! path that picks one local state at each level, from the top level down to the terminal at level 0. Equal parts of
//! a diagram are stored once, so a very large set can take few nodes.
//!
//! - [`race`] is the entry. It tries several of the orders that [`order`] proposes, and gives the [`Space`] of the
//!   first that finds all reachable markings. [`space`], [`select`] and [`recurrence`] then answer questions.
//! - [`levels`] numbers the local states, [`forest`] holds the nodes, and [`store`] has the set operations.
//! - [`events`] cuts transitions into their parts at each level, [`relations`] forms unions of those, and
//!   [`saturation`] fires them.
//! - [`layers`] counts and maximises over a finished diagram.
//!
//! The diagrams are written here because `oxidd`, like the other Rust packages, has binary ones with a fixed number of
//! variables and no saturation. A net needs counts with no known bound, and saturation is what makes its markings
//! tractable: it reaches inside the nodes, and so cannot be added from outside.

mod cache;
mod events;
mod forest;
mod layers;
mod levels;
mod order;
mod race;
mod random_walk;
mod recurrence;
mod relations;
mod saturation;
mod select;
mod space;
mod store;

pub(crate) use events::{Test, enabling};
pub(crate) use race::Race;
pub(crate) use recurrence::Bottoms;
pub(crate) use space::{Set, Space};
pub(crate) use store::Stop;

#[cfg(test)]
mod tests;
