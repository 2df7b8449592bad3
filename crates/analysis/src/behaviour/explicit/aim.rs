//! Ranks the transitions by how near each is, along the arcs, to raising a sum of places.

use petri_net::{Net, PlaceId};

/// More than any path through the net.
const FAR: u32 = 1 << 28;

/// For each transition its rank, where lower is better. Those that raise the sum of the `wanted` terms come first, then
/// those that feed them, and so on. Those that lower it come last. Without terms, the aim is a deadlock.
pub(crate) fn ranks_towards(net: &Net, wanted: &[(PlaceId, i64)]) -> Vec<u32> {
    let gains = gains(net, wanted);
    let mut ranks: Vec<_> = gains.iter().map(|&gain| if gain > 0.0 { 0 } else { FAR }).collect();

    let mut queue: Vec<_> = net.transitions().filter(|t| ranks[t.index()] == 0).collect();
    let mut seen = vec![false; net.place_count()];
    let mut next = 0;
    while let Some(&transition) = queue.get(next) {
        next += 1;
        for guard in net.guards(transition) {
            if !guard.needs_tokens() || seen[guard.place.index()] {
                continue;
            }
            seen[guard.place.index()] = true;
            for &(feeder, change) in net.changes(guard.place) {
                if change > 0 && ranks[feeder.index()] == FAR {
                    ranks[feeder.index()] = ranks[transition.index()] + 1;
                    queue.push(feeder);
                }
            }
        }
    }

    for (rank, &gain) in ranks.iter_mut().zip(&gains) {
        if gain < 0.0 {
            *rank += 2 * FAR;
        }
    }
    ranks
}

fn gains(net: &Net, wanted: &[(PlaceId, i64)]) -> Vec<f64> {
    let mut gains = vec![0f64; net.transition_count()];
    for &(place, weight) in wanted {
        for &(transition, change) in net.changes(place) {
            gains[transition.index()] += weight as f64 * change as f64;
        }
    }
    if wanted.is_empty() {
        // Towards a deadlock: take more tokens than are given.
        for transition in net.transitions() {
            gains[transition.index()] = -net.effect(transition).iter().map(|&(_, change)| change as f64).sum::<f64>();
        }
    }
    gains
}
