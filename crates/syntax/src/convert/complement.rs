//! Replaces the capacities, inhibitor arcs and read arcs that a format lacks by plain arcs.
//!
//! A place `p` that never holds more than `k` tokens gets a complement place, which always holds `k - p`. A test that
//! `p` has few tokens is then a test that its complement has many, which plain arcs can make. A read arc becomes a
//! self-loop. Neither changes which transitions are enabled, so the marking graph stays the same.
//!
//! The bound is the place's capacity, or else the caller must prove one. No plain arc can empty a place, so reset arcs
//! cannot be replaced. Arcs that cannot be replaced refuse the conversion, or are dropped if it is forced.

use std::collections::BTreeMap;

use petri_net::{ArcKind, GuardKind, Net, NetBuilder, PlaceId, Tokens};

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
    let (holds, net, target) = (to.notation().holds, model.net.clone(), to.name());
    let lacks = |kind| !holds.arcs.contains(&kind);
    let mut drop_arcs = |places: &[PlaceId], problem: &str| {
        if places.is_empty() {
            return Ok(());
        }
        let names = some_of(places.iter().map(|&place| quoted(model.names.of(place))));
        if !options.force {
            return Err(Refusal(format!("{target} {problem} {names}; dropping them would change the behaviour")));
        }
        warnings.push(format!("{target} {problem} {names}; they are dropped, and the behaviour changes"));
        Ok(())
    };
    let touched =
        |kind| net.places().filter(|&p| lacks(kind) && !net.transitions_of(p, kind).is_empty()).collect::<Vec<_>>();
    drop_arcs(&touched(ArcKind::Reset), "has no reset arcs, and this net has them on")?;
    let mut bounds = BTreeMap::new();
    if !holds.capacities {
        for place in net.places() {
            if let Some(capacity) = net.capacity(place) {
                bounds.insert(place, capacity.limit());
            }
        }
    }
    // The places that need a bound and have none yet.
    let mut open = touched(ArcKind::Inhibitor);
    open.retain(|place| !bounds.contains_key(place));
    if !open.is_empty() {
        for (&place, bound) in open.iter().zip((options.bounds)(model, &open)) {
            if let Some(bound) = bound {
                bounds.insert(place, bound);
            }
        }
        open.retain(|place| !bounds.contains_key(place));
    }
    drop_arcs(&open, "has no inhibitor arcs, and a complement place needs a bound, which is not known for")?;

    let mut builder = net.to_builder();
    builder.retain_arcs(|arc| !lacks(arc.kind));
    for (&place, &bound) in &bounds {
        add_complement(&mut builder, &net, place, bound, lacks(ArcKind::Inhibitor));
    }
    if !bounds.is_empty() {
        let names = name_and_mark(model, &bounds);
        warnings
            .push(format!("complement places stand for the capacities or inhibitor arcs that {target} lacks: {names}"));
    }
    if lacks(ArcKind::Read) && net.has(ArcKind::Read) {
        add_self_loops(&mut builder, &net);
        warnings.push(format!("{target} has no read arcs, so they become self-loops"));
    }
    model.net = builder.build().map_err(|_| Refusal(too_large("the weight of a new arc")))?;
    Ok(())
}

/// Extends the names and markings to the complement places, and lists them for a message.
fn name_and_mark(model: &mut Model, bounds: &BTreeMap<PlaceId, Tokens>) -> String {
    let mut taken = Taken::of(model.names.places.iter().chain(&model.names.transitions).cloned());
    for (&place, bound) in bounds {
        model.names.places.push(taken.fresh(&format!("{}_free", model.names.of(place))));
        for marking in model.final_markings.iter_mut().chain([&mut model.marking]) {
            marking.push(bound.saturating_sub(marking[place]));
        }
    }
    some_of(model.names.places[model.net.place_count()..].iter().map(|name| quoted(name)))
}

fn add_complement(builder: &mut NetBuilder, net: &Net, place: PlaceId, bound: Tokens, replaces_inhibitors: bool) {
    builder.set_capacity(place, None);
    let complement = builder.add_place();
    let absorbed: &[_] = if replaces_inhibitors { &GuardKind::CEILINGS } else { &[GuardKind::Capacity] };
    for (transition, taken, given) in net.complement_arcs(place, bound, absorbed) {
        builder.add_arc(ArcKind::Input, complement, transition, taken);
        builder.add_arc(ArcKind::Output, complement, transition, given);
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
