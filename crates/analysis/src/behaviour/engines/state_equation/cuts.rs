//! Finds *cuts*: facts about every run that the present solution of the state equation breaks.
//!
//! The state equation counts firings and ignores their order, so it has solutions that no run has. Each function here
//! looks for one reason why the solution at hand is such a one. They read it in floating point, and may miss a cut; the
//! kernel checks each cut that a refutation uses.

use petri_kernel::state_equation::Cut;
use petri_net::{ArcKind, Net, PlaceId, Tokens, TransitionId};

use super::equation::{Atom, Equation};

/// A value below this counts as zero. A larger one withstands more rounding error, and overlooks more small values.
const EPSILON: f64 = 1e-6;

/// A small trap that is marked at the start, and empty in the solution (Esparza and Melzer).
pub(super) fn emptied_trap(equation: &Equation) -> Option<Vec<PlaceId>> {
    let net = equation.net;
    let largest = largest_trap(net, net.places().map(|place| equation.tokens(place) < EPSILON).collect());
    let seed = net.places().find(|&place| largest[place.index()] && equation.initial[place] > 0)?;

    // Grow a trap from the seed within the largest one, since a small trap makes a stronger cut.
    let mut trap = vec![seed];
    let mut inside = vec![false; net.place_count()];
    let mut next = 0;
    inside[seed.index()] = true;
    while let Some(&place) = trap.get(next) {
        next += 1;
        for &(taker, _) in net.consumers(place).iter().chain(net.transitions_of(place, ArcKind::Reset)) {
            if !left_marked(net, taker).any(|kept| inside[kept.index()]) {
                let candidates = left_marked(net, taker).filter(|kept| largest[kept.index()]);
                let kept = candidates.min_by_key(|&kept| net.consumers(kept).len())?;
                inside[kept.index()] = true;
                trap.push(kept);
            }
        }
    }
    trap.sort_unstable();
    Some(trap)
}

/// The places that surely hold a token just after `transition`, each once. A read arc leaves none where the transition
/// also takes all that it reads, or resets the place.
fn left_marked(net: &Net, transition: TransitionId) -> impl Iterator<Item = PlaceId> {
    let weight = move |kind, place| net.weight(kind, place, transition).unwrap_or(0);
    let only_read = net.places_of(transition, ArcKind::Read).iter().filter(move |&&(place, read)| {
        read > weight(ArcKind::Input, place)
            && weight(ArcKind::Reset, place) == 0
            && weight(ArcKind::Output, place) == 0
    });
    net.outputs(transition).iter().chain(only_read).map(|&(place, _)| place)
}

/// The largest trap among the places that are `inside`: a transition that leaves none of them marked rules out each
/// place that it takes from or resets.
fn largest_trap(net: &Net, mut inside: Vec<bool>) -> Vec<bool> {
    let count_kept = |transition| left_marked(net, transition).filter(|place| inside[place.index()]).count();
    // For each transition, how many places inside it leaves marked.
    let mut kept: Vec<usize> = net.transitions().map(count_kept).collect();
    let mut emptying: Vec<_> = net.transitions().filter(|transition| kept[transition.index()] == 0).collect();
    while let Some(transition) = emptying.pop() {
        for &(place, _) in net.inputs(transition).iter().chain(net.places_of(transition, ArcKind::Reset)) {
            if !inside[place.index()] {
                continue;
            }
            inside[place.index()] = false;
            let readers = net.transitions_of(place, ArcKind::Read).iter().filter(|&&(reader, _)| {
                net.weight(ArcKind::Output, place, reader).is_none() && left_marked(net, reader).any(|p| p == place)
            });
            for &(keeper, _) in net.producers(place).iter().chain(readers) {
                kept[keeper.index()] -= 1;
                if kept[keeper.index()] == 0 {
                    emptying.push(keeper);
                }
            }
        }
    }
    inside
}

/// Safe places of which no two are ever marked together, and which hold more than one token in the solution.
/// The set is made as large as can be, since it serves for all later solutions.
pub(super) fn crowded_clique(equation: &Equation) -> Option<Vec<PlaceId>> {
    /// A larger value finds more cliques, and costs more for each solution.
    const MOST_SEEDS: usize = 200;
    /// A clique must hold more tokens than this. A value nearer to 1 finds more cuts, which each cut off less.
    const CROWDED: f64 = 1.1;

    let pairs = equation.pairs?;
    let safe = equation.net.places().filter(|&place| pairs.bound(place) == Some(1));
    let (mut marked, empty): (Vec<_>, Vec<_>) =
        safe.map(|p| (p, equation.tokens(p))).partition(|&(_, tokens)| tokens > EPSILON);
    marked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let grow = |clique: &mut Vec<(PlaceId, f64)>, candidates: &[(PlaceId, f64)]| {
        for &(place, tokens) in candidates {
            if clique.iter().all(|&(member, _)| member != place && !pairs.may_meet(member, place)) {
                clique.push((place, tokens));
            }
        }
    };

    for &seed in marked.iter().take(MOST_SEEDS) {
        let mut clique = vec![seed];
        grow(&mut clique, &marked);
        let tokens: f64 = clique.iter().map(|&(_, tokens)| tokens).sum();
        if tokens > CROWDED {
            grow(&mut clique, &empty);
            let mut places: Vec<_> = clique.into_iter().map(|(place, _)| place).collect();
            places.sort_unstable();
            return Some(places);
        }
    }
    None
}

/// Runs are read from the initial marking on, or from the last marking back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forwards,
    Backwards,
}

impl Direction {
    /// The fewest tokens that the place can hold just before the transition fires, or backwards just after.
    fn level(self, net: &Net, place: PlaceId, transition: TransitionId) -> Tokens {
        let weight = |kind| net.weight(kind, place, transition).unwrap_or(0);
        let before = weight(ArcKind::Input).max(weight(ArcKind::Read));
        if self == Direction::Forwards { before } else { before - weight(ArcKind::Input) + weight(ArcKind::Output) }
    }

    /// The kinds of arc that can make that level positive.
    fn arcs(self) -> [ArcKind; 2] {
        [if self == Direction::Forwards { ArcKind::Input } else { ArcKind::Output }, ArcKind::Read]
    }

    /// Whether this change adds tokens, as seen in this direction.
    fn supplies(self, change: i64) -> bool {
        (change > 0) == (self == Direction::Forwards)
    }
}

/// The present solution, read in one direction.
struct Solution<'a> {
    net: &'a Net,
    direction: Direction,
    /// For each place, its tokens at the marking from which the run is read.
    held: Vec<Tokens>,
    /// For each transition, whether the solution fires it.
    fires: Vec<bool>,
}

impl<'a> Solution<'a> {
    fn new(equation: &Equation<'a>, direction: Direction) -> Self {
        let net = equation.net;
        let held = |place: PlaceId| match direction {
            Direction::Forwards => equation.initial[place],
            Direction::Backwards if net.is_reset(place) => Tokens::MAX,
            Direction::Backwards => (equation.tokens(place) - EPSILON).ceil() as Tokens,
        };
        let held = net.places().map(held).collect();
        let fires = net.transitions().map(|transition| equation.firings(transition) > EPSILON).collect();
        Solution { net, direction, held, fires }
    }

    /// Whether the transition must wait for another to supply the place.
    fn lacks(&self, place: PlaceId, transition: TransitionId) -> bool {
        self.direction.level(self.net, place, transition) > self.held[place.index()]
    }

    fn places_lacked_by(&self, transition: TransitionId) -> impl Iterator<Item = PlaceId> {
        let arcs = self.direction.arcs().into_iter().flat_map(move |kind| self.net.places_of(transition, kind));
        arcs.map(|&(place, _)| place).filter(move |&place| self.lacks(place, transition))
    }

    fn transitions_lacking(&self, place: PlaceId) -> impl Iterator<Item = TransitionId> {
        let arcs = self.direction.arcs().into_iter().flat_map(move |kind| self.net.transitions_of(place, kind));
        arcs.map(|&(transition, _)| transition).filter(move |&transition| self.lacks(place, transition))
    }

    fn suppliers(&self, place: PlaceId) -> impl Iterator<Item = TransitionId> {
        let supplying = self.net.changes(place).iter().filter(|&&(_, change)| self.direction.supplies(change));
        supplying.map(|&(transition, _)| transition)
    }

    /// Starts each transition of the solution once all the places that it lacks are supplied. Returns a transition that
    /// never starts, if there is one, and for each place whether it is supplied.
    fn never_started(&self) -> Option<(TransitionId, Vec<bool>)> {
        let net = self.net;
        let fires = |transition: &TransitionId| self.fires[transition.index()];
        let mut waits: Vec<usize> =
            net.transitions().map(|t| if fires(&t) { self.places_lacked_by(t).count() } else { 0 }).collect();
        let mut ready: Vec<_> = net.transitions().filter(|t| fires(t) && waits[t.index()] == 0).collect();
        let mut supplied = vec![false; net.place_count()];
        while let Some(transition) = ready.pop() {
            for &(place, change) in net.effect(transition) {
                if !self.direction.supplies(change) || supplied[place.index()] {
                    continue;
                }
                supplied[place.index()] = true;
                for waiting in self.transitions_lacking(place).filter(fires) {
                    waits[waiting.index()] -= 1;
                    if waits[waiting.index()] == 0 {
                        ready.push(waiting);
                    }
                }
            }
        }
        let waiting = net.transitions().find(|t| waits[t.index()] > 0)?;
        Some((waiting, supplied))
    }
}

/// A cut for a solution that fires transitions none of which can be the first to fire, or the last: each lacks tokens
/// on a place that only they supply. These places are an unmarked siphon, or an emptied trap, of the transitions fired
/// (Fraca and Haddad).
///
/// The clause says that none of these transitions fires, or that another supplier does, or that the last marking has
/// more tokens on one of the places.
pub(super) fn unsupplied(equation: &mut Equation, direction: Direction) -> Option<(Vec<Atom>, Cut)> {
    let net = equation.net;
    let solution = Solution::new(equation, direction);
    let (waiting, supplied) = solution.never_started()?;

    // Choose one unsupplied place for that transition, and then for each supplier of a chosen place that fires.
    let mut pending = vec![waiting];
    let mut places = Vec::new();
    let mut blocked = Vec::new();
    let mut is_blocked = vec![false; net.transition_count()];
    while let Some(transition) = pending.pop() {
        if is_blocked[transition.index()] {
            continue;
        }
        let candidates = solution.places_lacked_by(transition).filter(|place| !supplied[place.index()]);
        let place = candidates.min_by_key(|&place| net.changes(place).len())?;
        places.push(place);
        for lacking in solution.transitions_lacking(place) {
            if !is_blocked[lacking.index()] {
                is_blocked[lacking.index()] = true;
                blocked.push(lacking);
            }
        }
        pending.extend(solution.suppliers(place).filter(|t| solution.fires[t.index()]));
    }
    let suppliers = places.iter().flat_map(|&place| solution.suppliers(place));
    let others: Vec<_> = suppliers.filter(|t| !is_blocked[t.index()]).collect();
    places.sort_unstable();

    // Only a backward cut speaks of the last marking.
    let held = &solution.held;
    let (cut, last_counts) = match direction {
        Direction::Forwards => (Cut::First(places), Vec::new()),
        Direction::Backwards => {
            let counts: Vec<_> = places.iter().map(|&place| (place, held[place.index()])).collect();
            (Cut::Last(counts.clone()), counts)
        }
    };
    let empty: Vec<_> = last_counts.iter().filter(|&&(_, count)| count == 0).map(|&(place, _)| (place, 1)).collect();
    let mut clause = vec![!equation.atom(&[], &blocked, 1)?, equation.atom(&empty, &others, 1)?];
    for (place, count) in last_counts {
        if count > 0 {
            clause.push(equation.atom(&[(place, 1)], &[], i128::from(count) + 1)?);
        }
    }
    Some((clause, cut))
}
