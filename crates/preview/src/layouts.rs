//! Caches the latest layouts, so that a firing, a new comment or a change of tab needs no new one.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use petri_render::{Direction, Layout, Picture};

/// More layouts serve more open previews, and take more memory and more comparisons for each lookup.
const CAPACITY: usize = 12;

/// A cache of the latest layouts. Each layout has a serial number, and the newest comes first.
#[derive(Default)]
pub struct Layouts(Mutex<VecDeque<(u64, Arc<Layout>)>>);

impl Layouts {
    pub(crate) fn of(&self, picture: &Picture, direction: Option<Direction>) -> (u64, Arc<Layout>) {
        let serves = |(_, layout): &&(u64, Arc<Layout>)| layout.serves(picture, direction);
        if let Some(found) = self.0.lock().iter().find(serves) {
            return found.clone();
        }
        // The lock is not held here, since a layout can take long.
        let layout = Arc::new(Layout::new(picture, direction));
        let mut kept = self.0.lock();
        let serial = kept.front().map_or(1, |newest| newest.0 + 1);
        kept.truncate(CAPACITY - 1);
        kept.push_front((serial, layout.clone()));
        (serial, layout)
    }
}
