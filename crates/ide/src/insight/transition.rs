//! The hover of a transition. A coloured transition speaks for all its bindings.

use petri_analysis::behaviour::Verdict;
use petri_analysis::structure::conflicts;
use petri_net::{ArcKind, Guard, GuardKind, TransitionId};
use petri_syntax::{Symbol, SymbolId};

use super::page::{self, HoverPage, NAMES, folded, name, steps, why_open};
use super::place::meets;
use crate::Snapshot;
use crate::findings::broken_statements::BrokenTransitions;
use crate::topics::Topic;
use crate::wording::{code, count, list};

fn instances(symbol: &Symbol) -> impl ExactSizeIterator<Item = TransitionId> + Clone + use<> {
    symbol.instances.clone().map(TransitionId)
}

/// The guards of `transition` that fail at the marking in view.
fn blockers(snapshot: &Snapshot, transition: TransitionId) -> impl Iterator<Item = &Guard> {
    snapshot.net().guards(transition).iter().filter(|guard| !guard.admits(snapshot.marking()[guard.place]))
}

/// Writes whether the transition is enabled at the marking in view, and why.
pub(super) fn state(page: &mut HoverPage, symbol: &Symbol) {
    let (snapshot, marking) = (page.snapshot, page.marking_in_view());
    if BrokenTransitions::of(snapshot).contains(symbol) {
        return page.say("Whether it is enabled is unknown, as an error may have cost it arcs.");
    }
    let enabled: Vec<_> = instances(symbol).filter(|&t| snapshot.net().is_enabled(snapshot.marking(), t)).collect();
    let verdict = if enabled.is_empty() { "Not enabled" } else { "Enabled" };
    let nearest = enabled.first().copied().or_else(|| instances(symbol).min_by_key(|&t| blockers(snapshot, t).count()));
    let Some(nearest) = nearest else { return page.say("**Not enabled**: no binding meets its guard.") };
    if symbol.parameters.is_empty() {
        let free = if snapshot.net().guards(nearest).is_empty() { ": it needs no token" } else { "" };
        page.say(format!("**{verdict}** {marking}{free}"));
        conditions(page, "", nearest);
    } else if enabled.is_empty() {
        page.say(format!("**{verdict}** {marking}, for any binding"));
        conditions(page, &format!("Nearest is {}:", name(snapshot, nearest)), nearest);
    } else {
        let bindings = list(enabled.iter().map(|&t| name(snapshot, t)), NAMES);
        page.say(format!("**{verdict}** {marking}, for {}: {bindings}", count(enabled.len(), "binding")));
    }
}

/// "is enabled", or why it is not. A part of joint steps is enabled where one of those is.
pub(super) fn in_brief(snapshot: &Snapshot, transition: SymbolId) -> String {
    if BrokenTransitions::of(snapshot).contains(snapshot.source().symbol(transition)) {
        return "may have lost arcs to an error".into();
    }
    let firings = snapshot.source().firings_of(transition);
    let Some(&nearest) = firings.iter().min_by_key(|&&t| blockers(snapshot, t).count()) else {
        return "has no binding".into();
    };
    let is_part = !snapshot.source().modules().steps_of(transition).is_empty();
    let within = if is_part { format!(" within {}", name(snapshot, nearest)) } else { String::new() };
    let Some(guard) = blockers(snapshot, nearest).next() else { return format!("is **enabled**{within}") };
    let state = if firings.iter().all(|&t| snapshot.is_dead(t)) { "is **dead**" } else { "is not enabled" };
    format!("{state}{within}: {}", condition(snapshot, guard))
}

fn condition(snapshot: &Snapshot, guard: &Guard) -> String {
    let Guard { place, kind, threshold } = *guard;
    let need = match kind {
        GuardKind::Input => format!("needs {threshold}"),
        GuardKind::Read => format!("needs {threshold} to read"),
        GuardKind::Inhibitor if threshold == 1 => "must be empty".into(),
        GuardKind::Inhibitor => format!("must have fewer than {threshold}"),
        GuardKind::Capacity if threshold == 0 => "its capacity never has room for the output".into(),
        GuardKind::Capacity => format!("may have at most {} for the output to fit its capacity", threshold - 1),
    };
    format!("{} has {}, and {need}", name(snapshot, place), snapshot.marking()[place])
}

/// What each place has and needs. Those that block come first.
fn conditions(page: &mut HoverPage, lead: &str, transition: TransitionId) {
    let snapshot = page.snapshot;
    let admits = |guard: &&Guard| guard.admits(snapshot.marking()[guard.place]);
    let guards: Vec<_> =
        blockers(snapshot, transition).chain(snapshot.net().guards(transition).iter().filter(admits)).collect();
    let line = |guard: &Guard| format!("{} {}", if admits(&guard) { "✓" } else { "✗" }, condition(snapshot, guard));
    page.bullets(lead, guards.into_iter().map(line), NAMES);
}

/// Writes whether the transition can ever fire, its arcs, and the cycles that it lies on.
pub(super) fn facts(page: &mut HoverPage, symbol: &Symbol) {
    if symbol.instances.is_empty() || BrokenTransitions::of(page.snapshot).contains(symbol) {
        return;
    }
    if let Some(sentence) = ever_fires(page.snapshot, symbol) {
        page.say(sentence);
    }
    neighbours(page, symbol);
    let snapshot = page.snapshot;
    let Some(structure) = snapshot.structure() else { return page.say("*Its cycles are still being computed.*") };
    let is_own = |flow: &[(TransitionId, i64)]| meets(flow, &symbol.instances, |(t, _)| t.0);
    if structure.t_semiflows.complete && !structure.t_semiflows.items.iter().any(|flow| is_own(flow)) {
        // The list says nothing about the cycles that use a reset.
        if !snapshot.net().has(ArcKind::Reset) {
            page.say("On no cycle: no run that fires it comes back to the same marking.");
        }
    } else {
        page.excerpt("Cycles (T-semiflows)", &structure.t_semiflows, is_own, |flow| code(&page::sum(snapshot, flow)));
    }
}

/// Whether it can ever fire, unless it is plain to see that it can.
fn ever_fires(snapshot: &Snapshot, symbol: &Symbol) -> Option<String> {
    let first = instances(symbol).next()?;
    if instances(symbol).all(|t| snapshot.is_dead(t)) {
        let root = snapshot.facts().unmarked.roots.iter().find(|root| root.dead.binary_search(&first).is_ok());
        return Some(match root {
            Some(root) => {
                format!("**Dead**: it can never fire, as the siphon {} is unmarked.", page::set(snapshot, &root.places))
            }
            None => format!("**Dead**: it can never fire, by {}.", snapshot.can_fire(first)?.method()),
        });
    }
    let enabled_at = |marking| instances(symbol).any(|t| snapshot.net().is_enabled(marking, t));
    if enabled_at(snapshot.marking()) || enabled_at(&snapshot.model().marking) {
        return None;
    }
    let proofs = instances(symbol).filter_map(|t| snapshot.answer_if(Topic::CanFire(t), Verdict::Yes));
    let Some(shortest) = proofs.min_by_key(|answer| answer.trace().map_or(usize::MAX, <[_]>::len)) else {
        let open = instances(symbol).find(|&t| !snapshot.is_dead(t))?;
        return Some(format!("Whether it can ever fire is unknown: {}.", why_open(snapshot, snapshot.can_fire(open))));
    };
    Some(match shortest.trace() {
        Some(trace) => format!("From the start it can fire after {}.", steps(trace, |step| name(snapshot, step))),
        None => format!("It can fire in some run, by {}.", shortest.method()),
    })
}

fn neighbours(page: &mut HoverPage, symbol: &Symbol) {
    let (snapshot, net) = (page.snapshot, page.snapshot.net());
    let places = |kind| folded(snapshot, instances(symbol).flat_map(|t| net.places_of(t, kind)).map(|&(p, _)| p));
    let mut lines = Vec::new();
    if symbol.parameters.is_empty() {
        lines.push(format!("Effect: {}", effect(snapshot, TransitionId(symbol.instances.start))));
    }
    for (kind, label) in [(ArcKind::Input, "Pre-set"), (ArcKind::Output, "Post-set")] {
        lines.push(format!("{label}: {}", places(kind).unwrap_or("empty".into())));
    }
    for (kind, label) in [(ArcKind::Read, "Reads"), (ArcKind::Inhibitor, "Inhibited by"), (ArcKind::Reset, "Resets")] {
        lines.extend(places(kind).map(|places| format!("{label}: {places}")));
    }
    let all_conflicts = || instances(symbol).flat_map(|t| conflicts(net, t));
    if let Some(rivals) = folded(snapshot, all_conflicts().map(|(rival, _)| rival))
        && let Some(shared) = folded(snapshot, all_conflicts().map(|(_, place)| place))
    {
        lines.push(format!("In conflict with {rivals}, over {shared}"));
    }
    page.bullets("**Arcs**", lines.into_iter(), usize::MAX);
}

/// What one firing does to each place.
fn effect(snapshot: &Snapshot, transition: TransitionId) -> String {
    let net = snapshot.net();
    let is_reset = |place| net.weight(ArcKind::Reset, place, transition).is_some();
    let changes = net
        .effect(transition)
        .iter()
        .filter(|&&(place, _)| !is_reset(place))
        .map(|&(place, change)| (place, Some(change)));
    let resets = net.places_of(transition, ArcKind::Reset).iter().map(|&(place, _)| (place, None));
    let terms: Vec<_> = changes.chain(resets).collect();
    let term = |&(place, change): &(_, Option<i64>)| match change {
        Some(change) => format!("{} {change:+}", name(snapshot, place)),
        None => {
            format!("{} set to {}", name(snapshot, place), net.weight(ArcKind::Output, place, transition).unwrap_or(0))
        }
    };
    if terms.is_empty() { "none".into() } else { list(terms.iter().map(term), NAMES) }
}
