//! Checks that a chain of pumps puts any number of tokens on a place, given enough rounds of each cycle.
//!
//! The chain is fired on counts that are exact, or else "as large as wanted". A large count passes every guard that
//! needs tokens, and no other. A cycle that leaves no exact count lower can be repeated as often as wanted, if it has
//! no inhibitor or capacity guard on a place that it raises: the large places that it drains are filled beforehand by
//! more rounds of the earlier cycles. Each place that it raises is large from then on, until it is reset.

use petri_net::{ArcKind, Marking, Net, PlaceId, Tokens, TransitionId};

use crate::rejection::{require, require_places, require_transition};
use crate::{Check, Meter, Rejection, Verified};

/// One link of a chain that makes a place unbounded: fire `approach` once, then `cycle` as often as wanted.
/// A cycle may drain places that earlier links fill.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pump {
    pub approach: Vec<TransitionId>,
    pub cycle: Vec<TransitionId>,
}

/// Verifies that the chain makes `place` unbounded.
pub fn check_pumps(net: &Net, start: &Marking, chain: &[Pump], place: PlaceId, meter: &dyn Meter) -> Check<Verified> {
    require_places(net, [place])?;
    meter.spend(net.place_count())?;
    let mut counts = Counts { net, exact: start.counts().iter().copied().map(Some).collect() };
    for pump in chain {
        counts.fire(&pump.approach, meter)?;
        counts.pump(&pump.cycle, meter)?;
    }
    require(counts.exact[place.index()].is_none(), "a chain of pumps does not fill its place")?;
    Ok(Verified(()))
}

struct Counts<'a> {
    net: &'a Net,
    /// `None` for a count that is as large as wanted.
    exact: Vec<Option<Tokens>>,
}

impl Counts<'_> {
    /// Checks that the cycle can be repeated for ever, and makes the counts that it raises large.
    fn pump(&mut self, cycle: &[TransitionId], meter: &dyn Meter) -> Check<()> {
        let net = self.net;
        // After one round, a place that the cycle resets has the count that it has after every round.
        self.fire(cycle, meter)?;
        let changed = cycle.iter().flat_map(|&step| net.effect(step));
        let before: Vec<_> = changed.map(|&(place, _)| (place.index(), self.exact[place.index()])).collect();
        self.fire(cycle, meter)?;
        for (place, before) in before {
            let (Some(before), Some(after)) = (before, self.exact[place]) else { continue };
            require(after >= before, "a cycle drains a place that no earlier cycle fills")?;
            if after > before {
                self.exact[place] = None;
            }
        }
        for guard in cycle.iter().flat_map(|&step| net.guards(step)) {
            let is_large = self.exact[guard.place.index()].is_none();
            require(guard.needs_tokens() || !is_large, "a cycle fills a place that blocks it")?;
        }
        Ok(())
    }

    fn fire(&mut self, steps: &[TransitionId], meter: &dyn Meter) -> Check<()> {
        let net = self.net;
        for &step in steps {
            require_transition(net, step)?;
            meter.spend(net.guards(step).len() + net.effect(step).len() + 1)?;
            for guard in net.guards(step) {
                let passes = match self.exact[guard.place.index()] {
                    Some(tokens) => guard.admits(tokens),
                    None => guard.needs_tokens(),
                };
                require(passes, "a step of a pump is not enabled")?;
            }
            for &(place, change) in net.effect(step) {
                if let Some(tokens) = &mut self.exact[place.index()] {
                    *tokens = tokens.checked_add_signed(change).ok_or(Rejection::TooLarge)?;
                }
            }
            for &(place, _) in net.places_of(step, ArcKind::Reset) {
                self.exact[place.index()] = Some(net.weight(ArcKind::Output, place, step).unwrap_or(0));
            }
        }
        Ok(())
    }
}
