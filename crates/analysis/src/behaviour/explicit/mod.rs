//! What the engines that visit markings one by one share.

mod cursor;
mod distance;
mod frontier;
mod monitor;
mod store;
mod stubborn;
mod temper;
mod terminal;
mod walker;

pub(super) use cursor::{Cursor, fire_until_dead};
pub(super) use distance::distance;
pub(super) use frontier::{Frontier, shortest_trace};
pub(super) use monitor::Monitor;
pub(super) use store::{Extent, Full, Store};
pub(super) use stubborn::Stubborn;
pub(super) use temper::Temper;
pub(super) use terminal::group_that_dies;
pub(super) use walker::Walker;
