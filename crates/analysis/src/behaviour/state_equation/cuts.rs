//! Facts about every run that the present solution breaks.

use petri_net::{ArcKind, Net, PlaceId, Tokens, TransitionId};

use super::equation::{Atom, Equation};
use crate::structure;

const EPSILON: f64 = 1e-6;

/// A small trap that is marked at the start, and empty in the solution (Esparza and Melzer).
pub(super) fn emptied_trap(equation: &Equation) -> Option<Vec<PlaceId>> {
    let net = equation.net;
    let largest = structure::largest_trap(net, |place| equation.tokens(place) < EPSILON);
    let seed = *largest.iter().find(|&&place| equation.initial[place] > 0)?;
    let (mut trap, mut inside, mut next) = (vec![seed], vec![false; net.place_count()], 0);
    inside[seed.index()] = true;
    while let Some(&place) = trap.get(next) {
        next += 1;
        for &(consumer, _) in net.consumers(place) {
            let kept = || net.outputs(consumer).iter().chain(net.places_of(consumer, ArcKind::Read)).map(|arc| arc.0);
            if !kept().any(|output| inside[output.index()]) {
                let output =
                    kept().filter(|p| largest.binary_search(p).is_ok()).min_by_key(|&p| net.consumers(p).len())?;
                inside[output.index()] = true;
                trap.push(output);
            }
        }
    }
    trap.sort_unstable();
    Some(trap)
}

/// Safe places of which no two are ever marked together, and which hold more than one token in the solution.
/// The set is made as large as can be, since it serves for all later solutions.
pub(super) fn crowded_clique(equation: &Equation) -> Option<Vec<(PlaceId, i64)>> {
    const MOST_SEEDS: usize = 200;
    let pairs = equation.pairs?;
    let safe = equation.net.places().filter(|&place| pairs.limit(place) == Some(1));
    let (mut marked, empty): (Vec<_>, Vec<_>) =
        safe.map(|p| (p, equation.tokens(p))).partition(|&(_, tokens)| tokens > EPSILON);
    marked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let grow = |clique: &mut Vec<(PlaceId, f64)>, candidates: &[(PlaceId, f64)]| {
        for &(place, tokens) in candidates {
            if clique.iter().all(|&(member, _)| member != place && !pairs.may_meet(member, place)) {
                clique.push((place, tokens));
            }
        }
        clique.iter().map(|member| member.1).sum::<f64>()
    };
    marked.iter().take(MOST_SEEDS).find_map(|&seed| {
        let mut clique = vec![seed];
        (grow(&mut clique, &marked) > 1.1).then_some(())?;
        grow(&mut clique, &empty);
        Some(clique.into_iter().map(|(place, _)| (place, 1)).collect())
    })
}

/// Runs are read from the initial marking on, or from the last marking back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forwards,
    Backwards,
}

impl Direction {
    /// The tokens on a place just before a firing, or just after, are at least this many.
    fn level(self, net: &Net, place: PlaceId, transition: TransitionId) -> Tokens {
        let weight = |kind| net.weight(kind, place, transition).unwrap_or(0);
        let before = weight(ArcKind::Input).max(weight(ArcKind::Read));
        if self == Direction::Forwards { before } else { before - weight(ArcKind::Input) + weight(ArcKind::Output) }
    }

    fn arcs(self) -> [ArcKind; 2] {
        [if self == Direction::Forwards { ArcKind::Input } else { ArcKind::Output }, ArcKind::Read]
    }

    fn supplies(self, change: i64) -> bool {
        (change > 0) == (self == Direction::Forwards)
    }
}

/// The solution fires transitions none of which can be the first to fire, or the last: each lacks tokens on a place that
/// only they supply. These places are an unmarked siphon, or an emptied trap, of the transitions fired (Fraca and Haddad).
/// The clause says that none of them fires, or that another supplier does, or that the last marking has more.
pub(super) fn unsupplied(equation: &mut Equation, direction: Direction) -> Option<Vec<Atom>> {
    let net = equation.net;
    let held = |place: PlaceId| match direction {
        Direction::Forwards => equation.initial[place],
        Direction::Backwards if net.is_reset(place) => Tokens::MAX,
        Direction::Backwards => (equation.tokens(place) - EPSILON).ceil() as Tokens,
    };
    let held: Vec<Tokens> = net.places().map(held).collect();
    let fires: Vec<bool> = net.transitions().map(|transition| equation.firings(transition) > EPSILON).collect();
    let lacks = |place: PlaceId, transition| direction.level(net, place, transition) > held[place.index()];
    let lacked = |t| {
        direction
            .arcs()
            .into_iter()
            .flat_map(move |kind| net.places_of(t, kind))
            .map(|arc| arc.0)
            .filter(move |&p| lacks(p, t))
    };
    let lacking = |p| {
        direction
            .arcs()
            .into_iter()
            .flat_map(move |kind| net.transitions_of(p, kind))
            .map(|arc| arc.0)
            .filter(move |&t| lacks(p, t))
    };
    let suppliers =
        |place| net.changes(place).iter().filter(|change| direction.supplies(change.1)).map(|change| change.0);

    let mut waits: Vec<usize> =
        net.transitions().map(|t| if fires[t.index()] { lacked(t).count() } else { 0 }).collect();
    let mut ready: Vec<_> = net.transitions().filter(|t| fires[t.index()] && waits[t.index()] == 0).collect();
    let mut supplied = vec![false; net.place_count()];
    while let Some(transition) = ready.pop() {
        for &(place, change) in net.effect(transition) {
            if direction.supplies(change) && !std::mem::replace(&mut supplied[place.index()], true) {
                for waiting in lacking(place).filter(|t| fires[t.index()]) {
                    waits[waiting.index()] -= 1;
                    ready.extend((waits[waiting.index()] == 0).then_some(waiting));
                }
            }
        }
    }

    let mut pending = vec![net.transitions().find(|t| waits[t.index()] > 0)?];
    let (mut places, mut blocked, mut stuck) = (Vec::new(), Vec::new(), vec![false; fires.len()]);
    while let Some(transition) = pending.pop() {
        if !stuck[transition.index()] {
            let place =
                lacked(transition).filter(|p| !supplied[p.index()]).min_by_key(|&place| net.changes(place).len())?;
            places.push(place);
            blocked.extend(lacking(place).filter(|t| !std::mem::replace(&mut stuck[t.index()], true)));
            pending.extend(suppliers(place).filter(|t| fires[t.index()]));
        }
    }
    let others: Vec<_> = places.iter().flat_map(|&place| suppliers(place)).filter(|t| !stuck[t.index()]).collect();
    places.retain(|_| direction == Direction::Backwards);
    let empty: Vec<_> = places.extract_if(.., |place| held[place.index()] == 0).map(|place| (place, 1)).collect();
    let mut clause = vec![!equation.atom(&[], &blocked, 1)?, equation.atom(&empty, &others, 1)?];
    for place in places {
        clause.push(equation.atom(&[(place, 1)], &[], i128::from(held[place.index()]) + 1)?);
    }
    Some(clause)
}
