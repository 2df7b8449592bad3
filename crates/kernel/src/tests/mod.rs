//! Each check against brute force. The evidence is random, or right and then tampered with, so most of it is wrong.
//! Whatever the kernel accepts must be true, and it must accept what is plainly right.

mod conditions;
pub(crate) mod facts;
mod sets;
mod temporal;
mod witnesses;

use fastrand::Rng;
use petri_net::testing::{any_net, random_formula};
use petri_net::{Formula, Marking, Net, PlaceId};

use crate::{Check, Condition, Rejection};

pub(crate) fn nets(count: u64) -> impl Iterator<Item = (u64, Rng, Net, Marking)> {
    (0..count).map(|seed| {
        let (net, start) = any_net(seed);
        (seed, Rng::with_seed(!seed), net, start)
    })
}

pub(crate) fn some_places(rng: &mut Rng, net: &Net) -> Vec<PlaceId> {
    let one_in = rng.usize(2..=3);
    net.places().filter(|_| rng.usize(..one_in) == 0).collect()
}

pub(crate) fn random_condition(rng: &mut Rng, net: &Net, depth: u32) -> Condition {
    Condition::of(&random_formula(rng, net, depth), net).unwrap()
}

fn random_marking(rng: &mut Rng, net: &Net) -> Marking {
    net.places().map(|_| rng.u64(..4)).collect()
}

fn exactly(net: &Net, marking: &Marking) -> Condition {
    Condition::of(&Formula::exactly(marking), net).unwrap()
}

pub(crate) fn is_invalid<T>(check: Check<T>) -> bool {
    matches!(check, Err(Rejection::Invalid(_)))
}
