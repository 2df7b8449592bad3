//! Turns edits of the net into edits of LoLA text.

use petri_net::ArcKind;

use super::parser::{self, LolaFile};
use super::write;
use crate::patch::Patch;
use crate::plan::Plan;
use crate::steps::UNCANCELLED;
use crate::{NetEdit, ParsedFile, TextEdit};

pub(super) fn text_edits(text: &str, parsed: &ParsedFile, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
    let file = parser::parse(text, UNCANCELLED);
    let (mut plan, mut patch) = (Plan::new(parsed, edits, write::entry)?, Patch::new(text, None));
    if file.task.iter().any(|word| plan.removes(word)) {
        return None;
    }
    edit_places(&file, &plan, &mut patch);
    plan.edit_marking(&mut patch, file.marking.as_ref()?);
    for transition in &file.transitions {
        if plan.removes(&transition.name) {
            patch.remove(transition.range);
        } else if let Some(symbol) = plan.symbol(&transition.name) {
            for (kind, list) in [(ArcKind::Input, &transition.consume), (ArcKind::Output, &transition.produce)] {
                if let Some(list) = list {
                    plan.edit_arcs(&mut patch, symbol, kind, list);
                }
            }
        }
    }
    for (name, [consume, produce]) in &plan.new_transitions {
        patch.add_after(*file.sections.last()?, &format!("\n{}", write::transition(name, consume, produce)));
    }
    // A broken file may lack a list that was to take new entries.
    if !plan.new_arcs.is_empty() || file.groups.is_empty() {
        return None;
    }
    Some(patch.finish())
}

/// New places stay out of the `SAFE` groups, whose promise they may not keep.
fn edit_places(file: &LolaFile, plan: &Plan, patch: &mut Patch) {
    let open = file.groups.iter().rposition(|group| !group.is_safe);
    let mut remaining = file.groups.len();
    for (index, group) in file.groups.iter().enumerate() {
        let additions = if open == Some(index) { &plan.new_places[..] } else { &[] };
        if remaining > 1 && additions.is_empty() && group.places.entries.iter().all(|entry| plan.removes(&entry.name)) {
            patch.remove(group.range);
            remaining -= 1;
        } else {
            group.places.edit(patch, |entry| plan.entry_edit(entry), additions);
        }
    }
    if open.is_none()
        && !plan.new_places.is_empty()
        && let Some(last) = file.groups.last()
    {
        patch.add_after(last.range, &format!("{};", plan.new_places.join(", ")));
    }
}
