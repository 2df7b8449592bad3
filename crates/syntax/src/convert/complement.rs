//! Says capacities, inhibitor arcs and read arcs with plain arcs. The marking graph stays the same.
//!
//! The complement of a place `p` with bound `k` holds `k - p` tokens. So room on `p` is tokens on its complement, and
//! `p < w` is `complement >= k + 1 - w`. No plain arc can keep the complement of a place that is reset.

use std::collections::BTreeSet;

use petri_net::{ArcKind, Capacity, Net, NetBuilder, PlaceId, Tokens, TransitionId};

use super::{ConvertOptions, some_of};
use crate::names::Taken;
use crate::text::{quoted, too_large};
use crate::{Format, Model, Refusal};

pub(super) fn express(
    model: &mut Model,
    to: Format,
    options: ConvertOptions,
    warnings: &mut Vec<String>,
) -> Result<(), Refusal> {
    let (holds, net) = (to.notation().holds, model.net.clone());
    let lacks = |kind| !holds.arcs.contains(&kind);
    let is_inhibiting = |place| lacks(ArcKind::Inhibitor) && !net.transitions_of(place, ArcKind::Inhibitor).is_empty();
    let mut builder = net.to_builder();
    builder.retain_arcs(|arc| !lacks(arc.kind));
    let mut inexact = |places: Vec<PlaceId>, what: &str, reason: &str| {
        let names = some_of(places.iter().map(|&place| quoted(model.names.of(place))));
        let message = format!("{} has no {what}, and {reason} {names}", to.name());
        match options.force {
            _ if places.is_empty() => {}
            true => warnings.push(format!("{message}: they are dropped, and the behaviour changes")),
            false => return Err(Refusal(format!("{message}: dropping them would change the behaviour"))),
        }
        Ok(())
    };
    inexact(
        net.places().filter(|&p| lacks(ArcKind::Reset) && net.is_reset(p)).collect(),
        "reset arcs",
        "this net resets",
    )?;
    let (mut bounded, mut unbounded) = (Vec::new(), Vec::new());
    for place in net.places().filter(|&p| is_inhibiting(p) || !holds.capacities && net.capacity(p).is_some()) {
        builder.set_capacity(place, None);
        match net.capacity(place).map(Capacity::limit).or_else(|| (options.bound)(place)) {
            Some(bound) => bounded.push((place, bound.max(model.marking[place]))),
            None => unbounded.push(place),
        }
    }
    inexact(unbounded, "inhibitor arcs", "no complement place can replace them without a known bound for")?;
    let mut taken = Taken::of(model.names.places.iter().chain(&model.names.transitions).cloned());
    for &(place, bound) in &bounded {
        add_complement(&mut builder, &net, place, bound, is_inhibiting(place));
        model.names.places.push(taken.fresh(&format!("{}_free", model.names.of(place))));
        for marking in model.final_markings.iter_mut().chain([&mut model.marking]) {
            marking.push(bound.saturating_sub(marking[place]));
        }
    }
    if !bounded.is_empty() {
        let names = some_of(model.names.places[net.place_count()..].iter().map(|name| quoted(name)));
        warnings.push(format!(
            "complement places stand for the capacities or inhibitor arcs that {} lacks: {names}",
            to.name()
        ));
    }
    if lacks(ArcKind::Read) && net.has(ArcKind::Read) {
        add_self_loops(&mut builder, &net);
        warnings.push(format!("{} has no read arcs, so they become self-loops", to.name()));
    }
    model.net = builder.build().map_err(|_| Refusal(too_large("the weight of a new arc")))?;
    Ok(())
}

fn add_complement(builder: &mut NetBuilder, net: &Net, place: PlaceId, bound: Tokens, replaces_inhibitors: bool) {
    let complement = builder.add_place();
    let transitions: BTreeSet<TransitionId> = net.arcs_of(place).map(|arc| arc.transition).collect();
    for transition in transitions {
        let weight = |kind| net.weight(kind, place, transition);
        let (taken, given) = (weight(ArcKind::Input).unwrap_or(0), weight(ArcKind::Output).unwrap_or(0));
        let is_strict = matches!(net.capacity(place), Some(Capacity::Strict(_)));
        let room = if is_strict { given } else { given.saturating_sub(taken) };
        let below = weight(ArcKind::Inhibitor).filter(|_| replaces_inhibitors);
        let needed = room.max(below.map_or(0, |limit| (bound + 1).saturating_sub(limit)));
        builder.add_arc(ArcKind::Input, complement, transition, needed);
        builder.add_arc(ArcKind::Output, complement, transition, needed + taken - given);
    }
}

/// A read arc needs its tokens together with the input arc's, not on top of them.
fn add_self_loops(builder: &mut NetBuilder, net: &Net) {
    for arc in net.arcs().filter(|arc| arc.kind == ArcKind::Read) {
        let extra = arc.weight.saturating_sub(net.weight(ArcKind::Input, arc.place, arc.transition).unwrap_or(0));
        builder.add_arc(ArcKind::Input, arc.place, arc.transition, extra);
        builder.add_arc(ArcKind::Output, arc.place, arc.transition, extra);
    }
}
