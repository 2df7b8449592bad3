//! The latest layouts. A firing, a comment or a change of tab finds its layout here.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use petri_render::{Direction, Layout, Picture};

const KEPT: usize = 12;

/// Each layout has a serial number, and the newest comes first.
#[derive(Default)]
pub(super) struct Layouts(Mutex<VecDeque<(u64, Arc<Layout>)>>);

impl Layouts {
    pub(super) fn of(&self, picture: &Picture, direction: Option<Direction>) -> (u64, Arc<Layout>) {
        let serves = |(_, layout): &&(u64, Arc<Layout>)| layout.serves(picture, direction);
        if let Some(found) = self.kept().iter().find(serves) {
            return found.clone();
        }
        let layout = Arc::new(Layout::new(picture, direction));
        let mut kept = self.kept();
        let serial = kept.front().map_or(1, |newest| newest.0 + 1);
        kept.truncate(KEPT - 1);
        kept.push_front((serial, layout.clone()));
        (serial, layout)
    }

    fn kept(&self) -> MutexGuard<'_, VecDeque<(u64, Arc<Layout>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
