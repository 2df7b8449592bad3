//! Sets of markings as multi-valued decision diagrams, and their closure under firing.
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
mod recurrence;
mod relations;
mod saturation;
mod select;
mod space;
mod store;
mod stroll;

pub(crate) use events::{Test, enabling};
pub(crate) use race::Race;
pub(crate) use recurrence::Bottoms;
pub(crate) use space::{Set, Space};
pub(crate) use store::Stop;

#[cfg(test)]
mod tests;
