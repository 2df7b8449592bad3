//! The hover of a place. A coloured place speaks for all its instances.

use std::ops::Range;

use petri_analysis::structure::{Boundedness, weighted_tokens};
use petri_net::{ArcKind, Capacity, PlaceId};
use petri_syntax::Symbol;

use super::bound::{self, Extent};
use super::page::{self, NAMES, Page, folded};
use crate::Structure;
use crate::wording::{code, count, list};

fn instances(symbol: &Symbol) -> impl Iterator<Item = PlaceId> + Clone + use<> {
    symbol.instances.clone().map(PlaceId)
}

pub(super) fn state(page: &mut Page, symbol: &Symbol) {
    let snapshot = page.snapshot;
    let total = |marking: &petri_net::Marking| instances(symbol).map(|p| u128::from(marking[p])).sum::<u128>();
    let mut line = format!("**{}** {}", count(total(snapshot.marking()), "token"), page.marking_in_view());
    if !snapshot.is_initial() {
        line += &format!(" ({} at the start)", total(&snapshot.model().marking));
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

pub(super) fn facts(page: &mut Page, symbol: &Symbol) {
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

fn neighbours(page: &mut Page, symbol: &Symbol) {
    let snapshot = page.snapshot;
    let line = |(kind, label)| {
        let arcs = instances(symbol).flat_map(|place| snapshot.net().transitions_of(place, kind));
        let always_shown = matches!(kind, ArcKind::Input | ArcKind::Output).then(|| "none".to_owned());
        Some(format!("{label}: {}", folded(snapshot, arcs.map(|arc| arc.0)).or(always_shown)?))
    };
    let kinds = [
        (ArcKind::Output, "Producers"),
        (ArcKind::Input, "Consumers"),
        (ArcKind::Read, "Read by"),
        (ArcKind::Inhibitor, "Inhibits"),
        (ArcKind::Reset, "Reset by"),
    ];
    page.bullets("**Arcs**", kinds.into_iter().filter_map(line).collect::<Vec<_>>().into_iter(), kinds.len());
}

fn remarks(page: &mut Page, symbol: &Symbol, structure: &Structure) {
    let snapshot = page.snapshot;
    let can_grow = instances(symbol).any(|p| matches!(structure.boundedness[p.index()], Boundedness::Unbounded(_)));
    if can_grow && bound::fullest(snapshot, symbol).is_some_and(|(_, extent)| extent != Extent::Unbounded) {
        page.say("Not structurally bounded: from some other initial marking it grows without bound.");
    }
    if let Some(redundancy) = structure.redundant.items.iter().find(|it| symbol.instances.contains(&it.place.0)) {
        let (place, reason) =
            (page::name(snapshot, redundancy.place), redundancy.describe(&|node| page::short(snapshot, node)));
        page.say(format!("{place} is redundant: {}, so no transition ever waits for it alone.", code(&reason)));
    }
}

fn sets(page: &mut Page, symbol: &Symbol, structure: &Structure) {
    let (snapshot, own) = (page.snapshot, &symbol.instances);
    let equation = |flow: &[(PlaceId, i64)]| {
        let total =
            weighted_tokens(flow, &snapshot.model().marking).map_or("constant".into(), |total| total.to_string());
        code(&format!("{} = {total}", page::sum(snapshot, flow)))
    };
    page.excerpt("Invariants", &structure.p_semiflows, |flow| meets(flow, own, |term| term.0.0), equation);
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
