//! Tries the firing sequences that the caller expects to be witnesses, leaving out the steps that cannot fire.

use super::Engine;
use crate::behaviour::explicit::Walker;
use crate::behaviour::task::Task;

pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    task.hints().first()?;
    let mut walker = Walker::new(task);
    for hint in task.hints() {
        for &step in hint.iter().filter(|step| step.index() < task.net().transition_count()) {
            if walker.cursor().is_enabled(step) {
                walker.fire(step, 1);
            }
        }
        walker.restart();
    }
    None
}
