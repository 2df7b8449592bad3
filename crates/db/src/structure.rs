//! The structural facts that may take longer than a frame. Those that no marking changes are queries of their own.

use std::sync::Arc;

use petri_analysis::Budget;
use petri_analysis::structure::{self as theory, Bound, BoundReason, Classes, Flow, Invariant, Listing};
use petri_net::{PlaceId, TransitionId};
use salsa::Database;

use crate::parts::{Component, Part, part_marking, parts};
use crate::source::{File, net};

/// Nodes go by their ids in the whole net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub classes: Classes,
    pub invariants: Vec<Invariant>,
    /// For each place. A reason's index points into `invariants`.
    pub bounds: Vec<Option<Bound>>,
    pub p_semiflows: Listing<Flow<PlaceId>>,
    pub t_semiflows: Listing<Flow<TransitionId>>,
    pub siphons: Listing<Vec<PlaceId>>,
    pub traps: Listing<Vec<PlaceId>>,
}

/// Runs `analysis` with work in proportion to the part, at most some hundredths of a second, and unwinds out of it
/// when the text changes.
fn limited<'db, T>(db: &'db dyn Database, part: Part<'db>, analysis: impl FnOnce(&Budget) -> T) -> T {
    let work = (part.net(db).size() as u64 * 20_000).min(8_000_000);
    let cancelled = || {
        db.unwind_if_revision_cancelled();
        false
    };
    analysis(&Budget::work(work).watching(&cancelled))
}

/// Some classes, such as connectedness, are not those of the components.
#[salsa::tracked(returns(ref))]
fn classes(db: &dyn Database, file: File) -> Classes {
    theory::classes(net(db, file))
}

#[salsa::tracked(returns(ref))]
fn invariants<'db>(db: &'db dyn Database, part: Part<'db>) -> Vec<Invariant> {
    limited(db, part, |budget| theory::bounding_invariants(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn p_semiflows<'db>(db: &'db dyn Database, part: Part<'db>) -> Listing<Flow<PlaceId>> {
    limited(db, part, |budget| theory::p_semiflows(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn t_semiflows<'db>(db: &'db dyn Database, part: Part<'db>) -> Listing<Flow<TransitionId>> {
    limited(db, part, |budget| theory::t_semiflows(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn siphons<'db>(db: &'db dyn Database, part: Part<'db>) -> Listing<Vec<PlaceId>> {
    limited(db, part, |budget| theory::minimal_siphons(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn traps<'db>(db: &'db dyn Database, part: Part<'db>) -> Listing<Vec<PlaceId>> {
    limited(db, part, |budget| theory::minimal_traps(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn bounds<'db>(db: &'db dyn Database, part: Part<'db>) -> Vec<Option<Bound>> {
    theory::place_bounds(part.net(db), part_marking(db, part), invariants(db, part))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn structure(db: &dyn Database, file: File) -> Arc<Structure> {
    let mut whole = Structure {
        classes: classes(db, file).clone(),
        invariants: Vec::new(),
        bounds: vec![None; net(db, file).place_count()],
        p_semiflows: nothing(),
        t_semiflows: nothing(),
        siphons: nothing(),
        traps: nothing(),
    };
    for &part in parts(db, file) {
        let component = Component::of(db, part);
        add_bounds(&mut whole, &component, invariants(db, part), bounds(db, part));
        extend(&mut whole.p_semiflows, p_semiflows(db, part), |flow| lifted(flow, |p| component.place(p)));
        extend(&mut whole.t_semiflows, t_semiflows(db, part), |flow| lifted(flow, |t| component.transition(t)));
        extend(&mut whole.siphons, siphons(db, part), |places| component.places(places));
        extend(&mut whole.traps, traps(db, part), |places| component.places(places));
    }
    Arc::new(whole)
}

fn add_bounds(whole: &mut Structure, component: &Component, invariants: &[Invariant], bounds: &[Option<Bound>]) {
    for (place, bound) in component.nodes.places.iter().zip(bounds) {
        let mut bound = bound.to_owned();
        if let Some(Bound { reason: BoundReason::Invariant(index), .. }) = &mut bound {
            *index += whole.invariants.len();
        }
        whole.bounds[place.index()] = bound;
    }
    whole.invariants.extend(invariants.iter().map(|invariant| Invariant {
        weights: lifted(&invariant.weights, |place| component.place(place)),
        exact: invariant.exact,
    }));
}

fn nothing<T>() -> Listing<T> {
    Listing { items: Vec::new(), complete: true }
}

fn extend<T>(whole: &mut Listing<T>, part: &Listing<T>, lift: impl Fn(&T) -> T) {
    whole.items.extend(part.items.iter().map(lift));
    whole.complete &= part.complete;
}

fn lifted<N: Copy>(flow: &[(N, i64)], lift: impl Fn(N) -> N) -> Flow<N> {
    flow.iter().map(|&(node, weight)| (lift(node), weight)).collect()
}
