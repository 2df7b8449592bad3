//! Checks a chain of pumps, apart from the engine that found it.

use petri_net::{ArcKind, Marking, Net, PlaceId, Tokens, TransitionId};

use super::Pump;

/// Whether the chain puts any number of tokens on `place`, given enough rounds of each cycle.
///
/// A count is `None` once it can be made as large as wanted. Such a place passes every guard that needs tokens and
/// no other. A cycle that leaves no exact count lower can be repeated, unless it raises a place on which it has an upper guard.
pub(super) fn fill(net: &Net, initial: &Marking, pumps: &[Pump], place: PlaceId) -> bool {
    let mut counts: Vec<Option<Tokens>> = initial.counts().iter().copied().map(Some).collect();
    pumps.iter().all(|pump| apply(net, &mut counts, pump).is_some()) && counts[place.index()].is_none()
}

fn apply(net: &Net, counts: &mut [Option<Tokens>], pump: &Pump) -> Option<()> {
    pump.approach.iter().try_for_each(|&t| fire(net, counts, t))?;
    let resets = || pump.cycle.iter().flat_map(|&t| net.places_of(t, ArcKind::Reset)).map(|&(place, _)| place);
    if resets().next().is_some() {
        // After one round a place that is reset has the count that it has after every round.
        pump.cycle.iter().try_for_each(|&t| fire(net, counts, t))?;
    }
    let changed = pump.cycle.iter().flat_map(|&t| net.effect(t)).map(|&(place, _)| place);
    let before: Vec<_> = changed.filter_map(|place| Some((place, counts[place.index()]?))).collect();
    pump.cycle.iter().try_for_each(|&t| fire(net, counts, t))?;
    let mut raised = Vec::new();
    for (place, before) in before {
        if counts[place.index()]?.checked_sub(before)? > 0 {
            raised.push(place);
        }
    }
    raised.iter().for_each(|place| counts[place.index()] = None);
    let mut upper_guards = pump.cycle.iter().flat_map(|&t| net.guards(t)).filter(|guard| !guard.needs_tokens());
    upper_guards.all(|guard| counts[guard.place.index()].is_some()).then_some(())
}

fn fire(net: &Net, counts: &mut [Option<Tokens>], transition: TransitionId) -> Option<()> {
    let admits =
        |guard: &petri_net::Guard| counts[guard.place.index()].map_or(guard.needs_tokens(), |n| guard.admits(n));
    if transition.index() >= net.transition_count() || !net.guards(transition).iter().all(admits) {
        return None;
    }
    for &(place, change) in net.effect(transition) {
        if let Some(tokens) = &mut counts[place.index()] {
            *tokens = tokens.checked_add_signed(change)?;
        }
    }
    for &(place, _) in net.places_of(transition, ArcKind::Reset) {
        counts[place.index()] = Some(net.weight(ArcKind::Output, place, transition).unwrap_or(0));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, random_net};

    use super::*;

    #[test]
    fn an_accepted_pump_can_be_repeated_and_gains() {
        let mut accepted = 0;
        for seed in 0..20_000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (net, initial) = random_net(seed / 4, Shape::Extended);
            let mut steps = |most| (0..rng.usize(..most)).map(|_| rng.choice(net.transitions()).unwrap()).collect();
            let pump = Pump { approach: steps(2), cycle: steps(4) };
            for place in net.places().filter(|&place| fill(&net, &initial, std::slice::from_ref(&pump), place)) {
                let end = net.replay(&initial, &[pump.approach.clone(), pump.cycle.repeat(30)].concat());
                assert!(end.unwrap()[place] >= 29, "seed {seed}");
                accepted += 1;
            }
        }
        assert!(accepted > 100);
    }
}
