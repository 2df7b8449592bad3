//! Turns edits of the net into edits of APT text.

use petri_net::{ArcKind, Marking};
use rustc_hash::FxHashSet;
use text_size::TextRange;

use super::parser::{self, AptFile};
use super::write;
use crate::patch::Patch;
use crate::plan::Plan;
use crate::steps::UNCANCELLED;
use crate::{NetEdit, ParsedFile, TextEdit};

pub(super) fn text_edits(text: &str, parsed: &ParsedFile, edits: &[NetEdit]) -> Option<Vec<TextEdit>> {
    let file = parser::parse(text, UNCANCELLED);
    let (mut plan, mut patch) = (Plan::new(parsed, edits, write::entry)?, Patch::new(text, Some("//")));
    for node in &file.nodes {
        if plan.removes(&node.name) {
            patch.remove(node.range);
        }
    }
    for bag in &file.final_markings {
        bag.edit(&mut patch, |entry| plan.entry_edit(entry), &[]);
    }
    edit_flows(&file, &mut plan, &mut patch);
    let last_node = |is_place| file.nodes.iter().rfind(|node| node.is_place == is_place).map(|node| node.range);
    let transitions: Vec<String> = plan.new_transitions.iter().map(|(name, _)| name.clone()).collect();
    let flows = new_flows(parsed, &mut plan);
    let mut sections = vec![
        (".places", last_node(true), plan.new_places.clone()),
        (".transitions", last_node(false), transitions),
        (".flows", file.flows.last().map(|flow| flow.range), flows),
    ];
    match (&file.marking, plan.marked_beyond(&FxHashSet::default())) {
        (Some(marking), _) => plan.edit_marking(&mut patch, marking),
        (None, entries) if !entries.is_empty() => sections.push((".initial_marking", None, vec![write::bag(&entries)])),
        (None, _) => {}
    }
    add_lines(&file, &mut patch, sections);
    Some(patch.finish())
}

pub(crate) fn declare_final(text: &str, parsed: &ParsedFile, markings: &[Marking]) -> Vec<TextEdit> {
    let (file, mut patch) = (parser::parse(text, UNCANCELLED), Patch::new(text, Some("//")));
    let section = file.sections.iter().rfind(|(keyword, _)| keyword.text == ".final_markings").map(|&(_, range)| range);
    let bags = markings.iter().map(|marking| write::marking(&parsed.model, marking)).collect();
    add_lines(&file, &mut patch, vec![(".final_markings", section, bags)]);
    patch.finish()
}

fn edit_flows(file: &AptFile, plan: &mut Plan, patch: &mut Patch) {
    for flow in &file.flows {
        if plan.removes(&flow.transition) {
            patch.remove(flow.range);
        } else if let Some(transition) = plan.symbol(&flow.transition) {
            let kind = if flow.is_inhibitor { ArcKind::Inhibitor } else { ArcKind::Input };
            plan.edit_arcs(patch, transition, kind, &flow.inputs);
            plan.edit_arcs(patch, transition, ArcKind::Output, &flow.outputs);
        }
    }
}

/// For the new transitions, and for the old ones that gain arcs and have no flow to take them.
fn new_flows(parsed: &ParsedFile, plan: &mut Plan) -> Vec<String> {
    let mut flows = Vec::new();
    for transition in parsed.model.net.transitions() {
        let symbol = parsed.source.symbol_of(transition);
        let [inputs, outputs] =
            [ArcKind::Input, ArcKind::Output].map(|kind| plan.new_arcs.remove(&(symbol, kind)).unwrap_or_default());
        if !inputs.is_empty() || !outputs.is_empty() {
            flows.push(write::flow(parsed.model.names.of(transition), &inputs, &outputs));
        }
    }
    flows.extend(plan.new_transitions.iter().map(|(name, [inputs, outputs])| write::flow(name, inputs, outputs)));
    flows
}

/// Adds each section's lines after its last item, or after its keyword, or with its keyword at the end of the text.
fn add_lines(file: &AptFile, patch: &mut Patch, sections: Vec<(&str, Option<TextRange>, Vec<String>)>) {
    let mut missing = Vec::new();
    for (keyword, last, lines) in sections.into_iter().filter(|(_, _, lines)| !lines.is_empty()) {
        let heading = file.sections.iter().find(|(token, _)| token.text == keyword).map(|(token, _)| token.range);
        match last.or(heading) {
            Some(anchor) => patch.add_after(anchor, &lines.join("\n")),
            None => missing.push(format!("{keyword}\n{}", lines.join("\n"))),
        }
    }
    if !missing.is_empty() {
        let kind = if file.sections.is_empty() { ".type PN\n" } else { "" };
        patch.append(&format!("{kind}\n{}", missing.join("\n\n")));
    }
}
