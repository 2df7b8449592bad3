//! What the engines that visit markings one by one share.

mod aim;
mod cursor;
mod distance;
mod monitor;
mod search_tree;
mod store;
mod stubborn;
mod terminal;

pub(super) use aim::ranks_towards;
pub(super) use cursor::{Cursor, GuardIndex, fire_until_dead};
pub(super) use distance::distance;
pub(super) use monitor::Monitor;
pub(super) use search_tree::{SearchTree, shortest_trace};
pub(super) use store::{FieldOverflow, PlaceRange, Store};
pub(super) use stubborn::StubbornSet;
pub(super) use terminal::group_that_dies;
