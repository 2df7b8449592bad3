//! The hovers of modules and instances, and of what a module declares. Such a name speaks for its copy in each instance.

use petri_syntax::SymbolId;
use petri_syntax::modules::{InstanceId, NameKind};

use super::page::{self, HoverPage, LINES, NAMES};
use super::{bound, place, transition};
use crate::Snapshot;
use crate::wording::{code, count, list};

fn name(snapshot: &Snapshot, symbol: SymbolId) -> String {
    code(&super::hover::cut(&snapshot.source().symbol(symbol).name))
}

fn instance_name(snapshot: &Snapshot, instance: InstanceId) -> String {
    code(&super::hover::cut(&snapshot.source().modules().instance(instance).name))
}

/// Writes what a module declares, and the instances that this net has of it.
pub(super) fn module(page: &mut HoverPage, module: SymbolId) {
    let (snapshot, source) = (page.snapshot, page.snapshot.source());
    let mut lines = Vec::new();
    for (kind, title) in
        [(NameKind::PLACE, "Places"), (NameKind::TRANSITION, "Transitions"), (NameKind::Instance, "Holds")]
    {
        let members = source
            .members_of(module)
            .iter()
            .filter(|&&id| source.name_kind(id) == kind && !source.modules().is_parameter(id));
        let names: Vec<_> = members.map(|&id| name(snapshot, id)).collect();
        if !names.is_empty() {
            lines.push(format!("{title}: {}", list(names, NAMES)));
        }
    }
    page.bullets("", lines.into_iter(), usize::MAX);
    let all = (0..source.modules().instances().len() as u32).map(InstanceId);
    let instances: Vec<_> = all.filter(|&instance| source.modules().module_of(instance) == module).collect();
    if !instances.is_empty() {
        let names = list(instances.iter().map(|&instance| instance_name(snapshot, instance)), NAMES);
        page.say(format!("**{}** in this net: {names}", count(instances.len(), "instance")));
    }
}

/// Writes where the tokens are in each instance that `statement` makes.
pub(super) fn instances(page: &mut HoverPage, statement: SymbolId) {
    let (snapshot, source) = (page.snapshot, page.snapshot.source());
    let line = |instance: InstanceId| {
        let copies = source.modules().copies_within(instance).filter(|&id| source.name_kind(id) == NameKind::PLACE);
        let places = copies.flat_map(|id| place::instances(source.symbol(id)));
        let marked: Vec<_> =
            places.map(|p| (p, snapshot.marking()[p] as i64)).filter(|&(_, tokens)| tokens > 0).collect();
        let tokens = if marked.is_empty() { "none".to_owned() } else { code(&page::sum(snapshot, &marked)) };
        format!("In {}: {tokens}", instance_name(snapshot, instance))
    };
    let lead = format!("**Tokens** {}", page.marking_in_view());
    page.bullets(&lead, source.instances_made_by(statement).into_iter().map(line), LINES);
}

/// Writes one line for each copy of a template.
pub(super) fn copies(page: &mut HoverPage, copies: &[SymbolId]) {
    let (snapshot, source) = (page.snapshot, page.snapshot.source());
    let line = |&copy: &SymbolId| match source.name_kind(copy) {
        _ if let Some(argument) = source.argument_of(copy) => {
            format!("{} is {}", name(snapshot, copy), code(&argument))
        }
        _ if let Some(value) = source.value_of(copy) => format!("{} is {value}", name(snapshot, copy)),
        NameKind::PLACE => {
            let tokens = count(place::total_tokens(source.symbol(copy), snapshot.marking()), "token");
            let bound = bound::describe(snapshot, source.symbol(copy), code).map(|(claim, _)| claim.to_lowercase());
            format!("{} has {tokens}{}", name(snapshot, copy), bound.map_or(String::new(), |it| format!("; {it}")))
        }
        _ => format!("{} {}", name(snapshot, copy), transition::in_brief(snapshot, copy)),
    };
    let has_line = |&copy: &SymbolId| match source.name_kind(copy) {
        NameKind::PLACE => source.argument_of(copy).is_some() || !source.modules().is_parameter(copy),
        kind => kind == NameKind::TRANSITION || source.value_of(copy).is_some(),
    };
    let shown: Vec<_> = copies.iter().copied().filter(has_line).collect();
    let lead = format!("**In {}**, {}", count(shown.len(), "instance"), page.marking_in_view());
    page.bullets(&lead, shown.iter().map(line), NAMES);
}

/// Writes the joint steps that a transition fires in, and whether they are enabled.
pub(super) fn part(page: &mut HoverPage, steps: &[SymbolId]) {
    let snapshot = page.snapshot;
    let line = |&step: &SymbolId| format!("{} {}", name(snapshot, step), transition::in_brief(snapshot, step));
    page.bullets(&format!("**Fires only in joint steps**, {}", page.marking_in_view()), steps.iter().map(line), NAMES);
}
