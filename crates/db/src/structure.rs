//! The structural facts that may take longer than a frame. Those that no marking changes are queries of their own.

use std::sync::Arc;

use petri_analysis::Budget;
use petri_analysis::structure::{
    self as theory, Bound, BoundReason, Boundedness, Classes, Conclusions, Flow, Invariant, Listing, Redundancy,
    StructuralBounds,
};
use petri_net::{PlaceId, TransitionId};

use crate::interiors;
use crate::parts::{Component, Part, part_marking, parts};
use crate::queries::Db;
use crate::source::{File, is_pruned, log_run, marking, net};

/// The results of the structural analysis of a net. Node ids are those of the whole net, and not of a component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub classes: Classes,
    pub invariants: Vec<Invariant>,
    /// For each place. A reason's index points into `invariants`.
    pub bounds: Vec<Option<Bound>>,
    /// For each place, from any marking. The indices point into `invariants` and `growths`.
    pub boundedness: Vec<Boundedness>,
    pub growths: Vec<Flow<TransitionId>>,
    pub p_semiflows: Listing<Flow<PlaceId>>,
    pub t_semiflows: Listing<Flow<TransitionId>>,
    pub siphons: Listing<Vec<PlaceId>>,
    pub traps: Listing<Vec<PlaceId>>,
    /// A minimal siphon that holds no marked trap, for each component where one was found.
    pub unguarded_siphons: Vec<Vec<PlaceId>>,
    pub conclusions: Conclusions,
    pub redundant: Listing<Redundancy>,
}

/// The work that one analysis gets for each node and arc, and at most, which takes some hundredths of a second. A
/// larger value finishes longer lists and harder theorems, and delays the search.
const WORK_FOR_SIZE: u64 = 20_000;
const MOST_WORK: u64 = 8_000_000;

/// A list is sorted and copied with no checkpoint in between, and a hover shows only its beginning, so it gets less.
const MOST_WORK_FOR_A_LIST: u64 = 2_000_000;

/// Runs `analysis` with work in proportion to the part, and unwinds out of it when it is cancelled.
fn limited<'db, T>(db: &'db dyn Db, part: Part<'db>, analysis: impl FnOnce(&Budget) -> T) -> T {
    let work = (part.net(db).size() as u64 * WORK_FOR_SIZE).min(MOST_WORK);
    let cancelled = || {
        db.checkpoint();
        false
    };
    analysis(&Budget::work(work).watching(&cancelled))
}

fn listed<'db, T>(db: &'db dyn Db, part: Part<'db>, list: impl FnOnce(&Budget) -> T) -> T {
    limited(db, part, |budget| list(&budget.part(MOST_WORK_FOR_A_LIST)))
}

/// Some classes, such as connectedness, are not those of the components.
#[salsa::tracked(returns(ref))]
fn classes(db: &dyn Db, file: File) -> Classes {
    theory::classes(net(db, file))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn structural_bounds<'db>(db: &'db dyn Db, part: Part<'db>) -> StructuralBounds {
    limited(db, part, |budget| theory::structural_bounds(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn p_semiflows<'db>(db: &'db dyn Db, part: Part<'db>) -> Listing<Flow<PlaceId>> {
    listed(db, part, |budget| theory::p_semiflows(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn t_semiflows<'db>(db: &'db dyn Db, part: Part<'db>) -> Listing<Flow<TransitionId>> {
    listed(db, part, |budget| theory::t_semiflows(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn siphons<'db>(db: &'db dyn Db, part: Part<'db>) -> Listing<Vec<PlaceId>> {
    limited(db, part, |budget| theory::minimal_siphons(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn traps<'db>(db: &'db dyn Db, part: Part<'db>) -> Listing<Vec<PlaceId>> {
    limited(db, part, |budget| theory::minimal_traps(part.net(db), budget))
}

#[salsa::tracked(returns(ref))]
fn bounds<'db>(db: &'db dyn Db, part: Part<'db>) -> Vec<Option<Bound>> {
    theory::place_bounds(part.net(db), part_marking(db, part), &structural_bounds(db, part).invariants)
}

#[salsa::tracked(returns(ref))]
fn unguarded_siphon<'db>(db: &'db dyn Db, part: Part<'db>) -> Option<Vec<PlaceId>> {
    limited(db, part, |budget| theory::siphon_trap_property(part.net(db), part_marking(db, part), budget).ok()?)
}

#[salsa::tracked(returns(ref))]
fn conclusions<'db>(db: &'db dyn Db, part: Part<'db>) -> Conclusions {
    limited(db, part, |budget| theory::apply_theorems(part.net(db), part_marking(db, part), budget))
}

#[salsa::tracked(returns(ref))]
fn redundant<'db>(db: &'db dyn Db, part: Part<'db>) -> Listing<Redundancy> {
    limited(db, part, |budget| theory::redundant_places(part.net(db), part_marking(db, part), budget))
}

#[salsa::tracked(returns(ref))]
pub(crate) fn structure(db: &dyn Db, file: File) -> Arc<Structure> {
    log_run("structure", file);
    let (parts, places) = (parts(db, file), net(db, file).place_count());
    let concluded: Vec<_> = parts.iter().map(|&part| (&**part.nodes(db), conclusions(db, part))).collect();
    let mut whole = Structure {
        classes: classes(db, file).clone(),
        invariants: Vec::new(),
        bounds: vec![None; places],
        boundedness: vec![Boundedness::Unknown; places],
        growths: Vec::new(),
        p_semiflows: nothing(),
        t_semiflows: nothing(),
        siphons: nothing(),
        traps: nothing(),
        unguarded_siphons: Vec::new(),
        conclusions: Conclusions::of_components(&concluded),
        redundant: nothing(),
    };
    for &part in parts {
        let component = Component::of(db, part);
        add_bounds(&mut whole, &component, structural_bounds(db, part), bounds(db, part));
        extend(&mut whole.p_semiflows, p_semiflows(db, part), |flow| lifted(flow, |p| component.place(p)));
        extend(&mut whole.t_semiflows, t_semiflows(db, part), |flow| lifted(flow, |t| component.transition(t)));
        extend(&mut whole.siphons, siphons(db, part), |places| component.places(places));
        extend(&mut whole.traps, traps(db, part), |places| component.places(places));
        whole.unguarded_siphons.extend(unguarded_siphon(db, part).iter().map(|places| component.places(places)));
        extend(&mut whole.redundant, redundant(db, part), |redundancy| Redundancy {
            place: component.place(redundancy.place),
            others: lifted(&redundancy.others, |place| component.place(place)),
            ..*redundancy
        });
    }
    interiors::fill_gaps(db, file, &mut whole);
    if is_pruned(db, file) {
        // A place that never gets a token may be all that holds back a binding that was left out.
        let empty = theory::unmarked_siphon(net(db, file), marking(db, file)).places;
        whole.redundant.items.retain(|redundancy| empty.binary_search(&redundancy.place).is_err());
        whole.redundant.complete = false;
    }
    Arc::new(whole)
}

fn add_bounds(whole: &mut Structure, component: &Component, structural: &StructuralBounds, bounds: &[Option<Bound>]) {
    for ((place, bound), boundedness) in component.nodes.places.iter().zip(bounds).zip(&structural.places) {
        let mut bound = bound.to_owned();
        if let Some(Bound { reason: BoundReason::Invariant(index), .. }) = &mut bound {
            *index += whole.invariants.len();
        }
        whole.bounds[place.index()] = bound;
        whole.boundedness[place.index()] = match *boundedness {
            Boundedness::Bounded(index) => Boundedness::Bounded(index + whole.invariants.len()),
            Boundedness::Unbounded(index) => Boundedness::Unbounded(index + whole.growths.len()),
            other => other,
        };
    }
    whole.growths.extend(structural.growths.iter().map(|growth| lifted(growth, |t| component.transition(t))));
    whole.invariants.extend(structural.invariants.iter().map(|invariant| Invariant {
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

pub(crate) fn lifted<N: Copy>(flow: &[(N, i64)], lift: impl Fn(N) -> N) -> Flow<N> {
    flow.iter().map(|&(node, weight)| (lift(node), weight)).collect()
}
