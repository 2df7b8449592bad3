//! Finds the structural facts of a module once, for all its instances.
//!
//! The *interior* of an instance is the net of its own places, with every transition that touches them. Whether weights
//! on those places are an invariant, and whether a set of them is a siphon or a trap, depends on no other place. So
//! such a fact of the interior is one of the whole net, and it is minimal there if it is here.
//!
//! Instances whose interiors are equal share one [`Part`], and so one run of each query. What the surroundings do to an
//! instance's places, by an arc or a joint step, is in its interior, so nothing is reused that depends on them. In a net
//! of many instances the analyses of the whole run out of work, and these facts fill the gaps.

use std::sync::Arc;

use petri_analysis::structure::{Bound, BoundReason, Boundedness, Invariant, Listing, Subnet, place_bounds};
use petri_net::{Net, PlaceId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::parts::Part;
use crate::queries::Db;
use crate::source::{File, marking, net, places_by_instance};
use crate::structure::{Structure, lifted, p_semiflows, siphons, structural_bounds, traps};

/// Each kind of interior costs four queries. Further kinds are left to the analyses of the whole net.
const MAX_KINDS: usize = 256;

/// An interior, and the places of each instance that has it.
type Kind<'db> = (Part<'db>, Vec<&'db [PlaceId]>);

/// Each kind of interior, with the positions of its instances in [`places_by_instance`].
#[salsa::tracked(returns(ref))]
fn interiors(db: &dyn Db, file: File) -> Vec<(Part<'_>, Vec<usize>)> {
    let whole = net(db, file);
    let (mut kinds, mut index) = (Vec::<(Part, Vec<usize>)>::new(), FxHashMap::<Arc<Net>, usize>::default());
    for (instance, places) in places_by_instance(db, file).iter().enumerate().filter(|(_, it)| !it.is_empty()) {
        db.checkpoint();
        let mut transitions: Vec<_> = places.iter().flat_map(|&p| whole.arcs_of(p)).map(|arc| arc.transition).collect();
        transitions.sort_unstable();
        transitions.dedup();
        let nodes = Subnet { places: places.clone(), transitions };
        let interior = Arc::new(nodes.net(whole));
        match index.get(&interior) {
            Some(&known) => kinds[known].1.push(instance),
            None if kinds.len() == MAX_KINDS => {}
            None => {
                index.insert(interior.clone(), kinds.len());
                kinds.push((Part::new(db, file, interior, Arc::new(nodes)), vec![instance]));
            }
        }
    }
    kinds
}

/// Adds to `whole` what it lacks, because an analysis was cut short, and an interior has.
pub(crate) fn fill_gaps(db: &dyn Db, file: File, whole: &mut Structure) {
    let has_open_bounds = whole.boundedness.contains(&Boundedness::Unknown);
    if !has_open_bounds && whole.p_semiflows.complete && whole.siphons.complete && whole.traps.complete {
        return;
    }
    let places = places_by_instance(db, file);
    let places_of = |instances: &[usize]| instances.iter().map(|&instance| places[instance].as_slice()).collect();
    let kinds: &[Kind] = &interiors(db, file).iter().map(|(part, it)| (*part, places_of(it))).collect::<Vec<_>>();
    let set = |set: &Vec<PlaceId>, places: &[PlaceId]| set.iter().map(|place| places[place.index()]).collect();
    extend(
        &mut whole.p_semiflows,
        kinds,
        |part| p_semiflows(db, part),
        |flow, places| lifted(flow, |p| places[p.index()]),
    );
    extend(&mut whole.siphons, kinds, |part| siphons(db, part), set);
    extend(&mut whole.traps, kinds, |part| traps(db, part), set);
    for (part, instances) in kinds {
        for places in instances {
            if places.iter().any(|place| whole.boundedness[place.index()] == Boundedness::Unknown) {
                add_bounds(db, *part, places, whole);
            }
        }
    }
}

/// Adds the items of each interior to a list that is not complete.
fn extend<'db, T: Clone + Eq + std::hash::Hash + 'db>(
    whole: &mut Listing<T>,
    kinds: &[Kind<'db>],
    list: impl Fn(Part<'db>) -> &'db Listing<T>,
    lift: impl Fn(&T, &[PlaceId]) -> T,
) {
    if whole.complete || kinds.is_empty() {
        return;
    }
    let known: FxHashSet<T> = whole.items.iter().cloned().collect();
    for (part, instances) in kinds {
        for places in instances {
            whole
                .items
                .extend(list(*part).items.iter().map(|item| lift(item, places)).filter(|it| !known.contains(it)));
        }
    }
}

/// Only the invariants carry over. That a place of the interior can grow says nothing, as others may hold it back.
fn add_bounds<'db>(db: &'db dyn Db, part: Part<'db>, places: &[PlaceId], whole: &mut Structure) {
    let (own, initial, first) = (structural_bounds(db, part), marking(db, part.file(db)), whole.invariants.len());
    let tokens = places.iter().map(|&place| initial[place]).collect();
    let bounds = place_bounds(part.net(db), &tokens, &own.invariants);
    for ((place, boundedness), bound) in places.iter().zip(&own.places).zip(bounds) {
        if let (Boundedness::Bounded(index), Boundedness::Unknown) = (*boundedness, whole.boundedness[place.index()]) {
            whole.boundedness[place.index()] = Boundedness::Bounded(first + index);
        }
        if let Some(Bound { limit, reason: BoundReason::Invariant(index) }) = bound
            && whole.bounds[place.index()].is_none_or(|known| limit < known.limit)
        {
            whole.bounds[place.index()] = Some(Bound { limit, reason: BoundReason::Invariant(first + index) });
        }
    }
    let lift = |it: &Invariant| Invariant { weights: lifted(&it.weights, |p| places[p.index()]), exact: it.exact };
    whole.invariants.extend(own.invariants.iter().map(lift));
}
