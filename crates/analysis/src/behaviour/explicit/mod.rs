//! What the engines that visit markings one by one share.

mod cursor;
mod frontier;
mod monitor;
mod store;
mod terminal;

pub(super) use cursor::Cursor;
pub(super) use frontier::{Frontier, shortest_trace};
pub(super) use monitor::Monitor;
pub(super) use store::{Extent, Full, Store};
pub(super) use terminal::group_that_dies;
