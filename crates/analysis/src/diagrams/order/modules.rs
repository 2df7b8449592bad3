//! Makes an order in which the places of each module instance stand together.
//!
//! A modeller puts into one module what interacts closely, so few transitions cross its border. Each instance becomes
//! one *block* of levels, and so does each level of shared places. The blocks are arranged as wholes, and the levels
//! inside a block keep the order that they have when all levels are arranged freely.

use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::diagrams::levels::Order;

/// Splits each unit so that no part holds places of two instances, or shared places beside those of an instance.
pub(super) fn split(units: &[Vec<PlaceId>], owners: &Owners) -> Vec<Vec<PlaceId>> {
    let mut parts = Vec::new();
    for unit in units {
        let mut places = unit.clone();
        places.sort_by_key(|place| owners.get(place));
        parts.extend(places.chunk_by(|a, b| owners.get(a) == owners.get(b)).map(<[_]>::to_vec));
    }
    parts
}

/// The instance that owns each place. A shared place has no entry.
pub(super) type Owners = FxHashMap<PlaceId, usize>;

pub(super) fn owners(instances: &[Vec<PlaceId>]) -> Owners {
    let mut owners = Owners::default();
    for (instance, places) in instances.iter().enumerate() {
        owners.extend(places.iter().map(|&place| (place, instance)));
    }
    owners
}

/// Gathers levels that have been [`split`] into blocks: first the instances in their order, and then the shared levels.
pub(super) fn blocks(levels: Order, owners: &Owners, instance_count: usize) -> Vec<Order> {
    let mut blocks = vec![Order::new(); instance_count];
    for level in levels {
        match level.first().and_then(|place| owners.get(place)) {
            Some(&instance) => blocks[instance].push(level),
            None => blocks.push(vec![level]),
        }
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}
