//! Folds the findings about the instances of a module back onto the text.
//!
//! A rule speaks of the flat net, in which each instance has its own nodes, so one mistake in a module would give one
//! finding for each instance. Only one of those is kept. If all instances have the fault and the module is in this file,
//! the finding sits on the module's line. Otherwise it sits on the `instance` line of the first that has it, names the
//! others, and points into the module.

use petri_syntax::SymbolId;
use petri_syntax::cases::AssertStatement;
use petri_syntax::modules::{InstanceId, Location};

use super::{Finding, phrases};
use crate::Snapshot;
use crate::wording::{list, quoted};

/// `finding` is about the first of `copies`, which are all the copies of one template that have its fault.
pub(super) fn on_copies(snapshot: &Snapshot, finding: Finding, copies: &[SymbolId]) -> Finding {
    let (source, modules) = (snapshot.source(), snapshot.source().modules());
    let instances: Vec<_> = copies.iter().filter_map(|&copy| Some(modules.as_copy(copy)?.1)).collect();
    let template = modules.written(copies[0]);
    let is_everywhere = instances.len() == modules.copies(template).len();
    let role = format!("{} is declared here", quoted(&source.symbol(template).name));
    let finding = Finding { is_in_every_instance: is_everywhere, ..finding };
    on_instances(snapshot, finding, &instances, is_everywhere, source.definition(template), role)
}

/// `finding` is about `statement` in the first of `instances`. Outside a module there are none.
pub(super) fn on_assertion(
    snapshot: &Snapshot,
    finding: Finding,
    statement: &AssertStatement,
    instances: &[InstanceId],
) -> Finding {
    let is_everywhere = instances.is_empty() || instances.len() == statement.checks.len();
    on_instances(snapshot, finding, instances, is_everywhere, statement.location, "this is the assertion".into())
}

/// `cause` is the part of the module that the finding is about, and `role` says what that is.
fn on_instances(
    snapshot: &Snapshot,
    mut finding: Finding,
    instances: &[InstanceId],
    is_everywhere: bool,
    cause: Location,
    role: String,
) -> Finding {
    let (source, modules) = (snapshot.source(), snapshot.source().modules());
    let name = |&instance: &InstanceId| quoted(&modules.instance(instance).name);
    match instances {
        [first, _, ..] if is_everywhere => {
            let module = quoted(&source.symbol(modules.module_of(*first)).name);
            finding.message += &format!(" (in all {} instances of {module})", instances.len());
        }
        [_, others @ ..] if !others.is_empty() => {
            finding.message += &format!(" (also in {})", list(others.iter().map(name), phrases::MAX_CLAUSES));
        }
        _ => {}
    }
    if is_everywhere && let Some(range) = cause.own_range() {
        finding.range = range;
        finding.related.retain(|related| related.range != range);
        return finding;
    }
    // Only a part of the `instance` statement is without effect.
    finding.faded = false;
    if let Some(&first) = instances.first() {
        finding.range = modules.instance(first).range;
    }
    finding.related.retain(|related| Some(related.range) != cause.own_range());
    finding.in_used_files.retain(|&(location, _)| location != cause);
    finding = finding.see_first(cause, role);
    for instance in instances.iter().skip(1) {
        finding = finding.see(modules.instance(*instance).range, format!("{} has it too", name(instance)));
    }
    finding
}
