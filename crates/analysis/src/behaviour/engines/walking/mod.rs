//! What the engines that walk through the markings share.

mod guide;
mod strategy;
mod walker;

pub(super) use guide::follow;
pub(super) use strategy::WalkStrategy;
pub(super) use walker::Walker;
