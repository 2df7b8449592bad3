//! The hover of a place. A coloured place speaks for all its instances.

use std::ops::Range;

use petri_analysis::structure::{Boundedness, weighted_tokens};
use petri_net::{ArcKind, Capacity, Marking, PlaceId};
use petri_syntax::Symbol;

use super::bound::{self, KnownBound};
use super::page::{self, HoverPage, NAMES, folded};
use crate::Structure;
use crate::neutral::NeutralEdit;
use crate::wording::{code, count, list};

pub(super) fn instances(symbol: &Symbol) -> impl Iterator<Item = PlaceId> + Clone + use<> {
    symbol.instances.clone().map(PlaceId)
}

/// The tokens on all instances of a place.
pub(super) fn total_tokens(symbol: &Symbol, marking: &Marking) -> u128 {
    instances(symbol).map(|p| u128::from(marking[p])).sum()
}

/// Writes the tokens at the marking in view, and the capacity.
pub(super) fn state(page: &mut HoverPage, symbol: &Symbol) {
    let snapshot = page.snapshot;
    let mut line =
        format!("**{}** {}", count(total_tokens(symbol, snapshot.marking()), "token"), page.marking_in_view());
    if !snapshot.is_initial() {
        line += &format!(" ({} at the start)", total_tokens(symbol, &snapshot.model().marking));
    }
    let marked: Vec<_> = instances(symbol).filter(|&p| snapshot.marking()[p] > 0).collect();
    if !symbol.parameters.is_empty() && !marked.is_empty() {
        let tokens = |&p: &PlaceId| code(&page::sum(snapshot, &[(p, snapshot.marking()[p] as i64)]));
        line += &format!(": {}", list(marked.iter().map(tokens), NAMES));
    }
    match instances(symbol).next().and_then(|place| snapshot.net().capacity(place)) {
        Some(Capacity::Weak(limit)) => line += &format!("; capacity {limit}"),
        Some(Capacity::Strict(limit)) => line += &format!("; strict capacity {limit}"),
        None => {}
    }
    page.say(line);
}

/// Writes the bound, the arcs, and what the structural analysis says of the place.
pub(super) fn facts(page: &mut HoverPage, symbol: &Symbol) {
    if let Some((claim, reason)) = bound::describe(page.snapshot, symbol, code) {
        page.say(format!("**{claim}**: {reason}."));
    }
    neighbours(page, symbol);
    match page.snapshot.structure() {
        Some(structure) => {
            remarks(page, symbol, structure);
            sets(page, symbol, structure);
        }
        None => page.say("*Invariants, siphons and traps are still being computed.*"),
    }
}

fn neighbours(page: &mut HoverPage, symbol: &Symbol) {
    let snapshot = page.snapshot;
    let mut lines = Vec::new();
    for (kind, label) in [
        (ArcKind::Output, "Producers"),
        (ArcKind::Input, "Consumers"),
        (ArcKind::Read, "Read by"),
        (ArcKind::Inhibitor, "Inhibits"),
        (ArcKind::Reset, "Reset by"),
    ] {
        let arcs = instances(symbol).flat_map(|place| snapshot.net().transitions_of(place, kind));
        match folded(snapshot, arcs.map(|&(transition, _)| transition)) {
            Some(names) => lines.push(format!("{label}: {names}")),
            None if matches!(kind, ArcKind::Input | ArcKind::Output) => lines.push(format!("{label}: none")),
            None => {}
        }
    }
    page.bullets("**Arcs**", lines.into_iter(), usize::MAX);
}

fn remarks(page: &mut HoverPage, symbol: &Symbol, structure: &Structure) {
    let snapshot = page.snapshot;
    let can_grow = instances(symbol).any(|p| matches!(structure.boundedness[p.index()], Boundedness::Unbounded(_)));
    if can_grow && bound::fullest(snapshot, symbol).is_some_and(|(_, known)| known != KnownBound::Unbounded) {
        page.say("Not structurally bounded: from some other initial marking it grows without bound.");
    }
    if let Some(redundancy) = structure.redundant.items.iter().find(|item| symbol.instances.contains(&item.place.0))
        && NeutralEdit::RemoveRedundantPlace.keeps_behaviour(snapshot.file())
    {
        let (place, reason) =
            (page::name(snapshot, redundancy.place), redundancy.describe(&|node| page::short(snapshot, node)));
        page.say(format!("{place} is redundant: {}, so no transition ever waits for it alone.", code(&reason)));
    }
}

/// Writes the invariants, siphons and traps that hold the place.
fn sets(page: &mut HoverPage, symbol: &Symbol, structure: &Structure) {
    let (snapshot, own) = (page.snapshot, &symbol.instances);
    let equation = |flow: &[(PlaceId, i64)]| {
        let total =
            weighted_tokens(flow, &snapshot.model().marking).map_or("constant".into(), |total| total.to_string());
        code(&format!("{} = {total}", page::sum(snapshot, flow)))
    };
    page.excerpt("Invariants", &structure.p_semiflows, |flow| meets(flow, own, |(place, _)| place.0), equation);
    for (title, listing, marked, empty) in [
        ("Minimal siphons", &structure.siphons, "marked", "**empty**, and so for ever"),
        ("Minimal traps", &structure.traps, "marked, and so for ever", "empty"),
    ] {
        let line = |places: &[PlaceId]| {
            let state = if places.iter().any(|&p| snapshot.marking()[p] > 0) { marked } else { empty };
            format!("{}: {state}", page::set(snapshot, places))
        };
        page.excerpt(title, listing, |places| meets(places, own, |place| place.0), line);
    }
}

/// Whether a list that is sorted by `index` has an item in `range`.
pub(super) fn meets<T>(sorted: &[T], range: &Range<u32>, index: impl Fn(&T) -> u32) -> bool {
    sorted.get(sorted.partition_point(|item| index(item) < range.start)).is_some_and(|item| index(item) < range.end)
}
