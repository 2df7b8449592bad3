//! Tries the firing sequences that the caller expects to be witnesses, leaving out the steps that cannot fire.

use super::Engine;
use super::walking::Walker;
use crate::behaviour::board::Task;

/// Does all its work at once, and so leaves no engine to run.
pub(super) fn start<'a>(task: &'a Task<'a>) -> Option<Box<dyn Engine + 'a>> {
    if task.hints().is_empty() {
        return None;
    }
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
