//! The firing rule.
//!
//! All that a transition asks of a marking is a list of [`Guard`]s, each a lower or an upper limit on one place. The
//! transition is enabled if they all hold. Firing takes the inputs, empties the places that are reset, and then gives
//! the outputs.

use crate::{ArcKind, Capacity, MAX_TOKENS, Marking, Net, PlaceId, Tokens, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum GuardKind {
    Input,
    Read,
    Inhibitor,
    /// The place must have room for what the transition gives it.
    Capacity,
}

impl GuardKind {
    /// The kinds that set an upper limit on the tokens.
    pub const CEILINGS: [GuardKind; 2] = [GuardKind::Inhibitor, GuardKind::Capacity];
}

/// One condition of a transition on one place, before firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Guard {
    pub place: PlaceId,
    pub kind: GuardKind,
    /// Inputs and reads need at least this many tokens; inhibitors and capacities need fewer.
    pub threshold: Tokens,
}

impl Guard {
    /// Whether the threshold is a lower limit. Otherwise the count must stay below it.
    #[inline]
    pub fn needs_tokens(&self) -> bool {
        matches!(self.kind, GuardKind::Input | GuardKind::Read)
    }

    #[inline]
    pub fn admits(&self, tokens: Tokens) -> bool {
        (tokens >= self.threshold) == self.needs_tokens()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FireError {
    /// The first guard that fails.
    Blocked(Guard),
    /// The place would hold more than [`MAX_TOKENS`].
    Overflow(PlaceId),
}

/// The step of a trace, counted from 0, that cannot fire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReplayError {
    pub step: usize,
    pub cause: FireError,
}

/// Adds the guards of a transition, sorted. `net` must have its arcs and capacities already.
pub(crate) fn collect_guards(net: &Net, transition: TransitionId, guards: &mut Vec<Guard>) {
    for (arc, kind) in [
        (ArcKind::Input, GuardKind::Input),
        (ArcKind::Read, GuardKind::Read),
        (ArcKind::Inhibitor, GuardKind::Inhibitor),
    ] {
        for &(place, threshold) in net.places_of(transition, arc) {
            guards.push(Guard { place, kind, threshold });
        }
    }

    // A capacity asks that `tokens - taken + given <= limit`, where only a weak one counts what is taken.
    for &(place, given) in net.outputs(transition) {
        let Some(capacity) = net.capacity(place) else { continue };
        let limit = capacity.limit().min(MAX_TOKENS);
        let taken = match capacity {
            Capacity::Strict(_) => 0,
            Capacity::Weak(_) if net.weight(ArcKind::Reset, place, transition).is_none() => {
                net.weight(ArcKind::Input, place, transition).unwrap_or(0)
            }
            // After a reset only the outputs count.
            Capacity::Weak(_) if given <= limit => continue,
            Capacity::Weak(_) => 0,
        };
        guards.push(Guard { place, kind: GuardKind::Capacity, threshold: (limit + taken + 1).saturating_sub(given) });
    }
    guards.sort_unstable();
}

impl Net {
    #[inline]
    pub fn is_enabled(&self, marking: &Marking, transition: TransitionId) -> bool {
        self.guards(transition).iter().all(|guard| guard.admits(marking[guard.place]))
    }

    pub fn enabled<'a>(&'a self, marking: &'a Marking) -> impl Iterator<Item = TransitionId> + 'a {
        self.transitions().filter(|&transition| self.is_enabled(marking, transition))
    }

    /// Fires in place. On an error the marking is unchanged.
    pub fn fire(&self, marking: &mut Marking, transition: TransitionId) -> Result<(), FireError> {
        if let Some(guard) = self.guards(transition).iter().find(|guard| !guard.admits(marking[guard.place])) {
            return Err(FireError::Blocked(*guard));
        }
        for &(place, change) in self.effect(transition) {
            if marking[place].saturating_add_signed(change) > MAX_TOKENS
                && self.weight(ArcKind::Reset, place, transition).is_none()
            {
                return Err(FireError::Overflow(place));
            }
        }
        for &(place, change) in self.effect(transition) {
            marking[place] = marking[place].saturating_add_signed(change);
        }
        for &(place, _) in self.places_of(transition, ArcKind::Reset) {
            marking[place] = self.weight(ArcKind::Output, place, transition).unwrap_or(0);
        }
        Ok(())
    }

    /// The marking after a firing.
    pub fn successor(&self, marking: &Marking, transition: TransitionId) -> Result<Marking, FireError> {
        let mut next = marking.clone();
        self.fire(&mut next, transition)?;
        Ok(next)
    }

    /// The marking that `trace` reaches from `start`.
    pub fn replay(&self, start: &Marking, trace: &[TransitionId]) -> Result<Marking, ReplayError> {
        let mut marking = start.clone();
        for (step, &transition) in trace.iter().enumerate() {
            self.fire(&mut marking, transition).map_err(|cause| ReplayError { step, cause })?;
        }
        Ok(marking)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::NetBuilder;
    use crate::testing::{Shape, random_net};

    /// The rule as the textbooks give it, arc by arc.
    fn by_definition(net: &Net, before: &Marking, t: TransitionId) -> Option<Marking> {
        let mut after = before.clone();
        for p in net.places() {
            let weight = |kind| net.weight(kind, p, t);
            let (taken, given) = (weight(ArcKind::Input).unwrap_or(0), weight(ArcKind::Output).unwrap_or(0));
            if before[p] < taken.max(weight(ArcKind::Read).unwrap_or(0))
                || weight(ArcKind::Inhibitor).is_some_and(|w| before[p] >= w)
            {
                return None;
            }
            after[p] = if weight(ArcKind::Reset).is_some() { given } else { before[p] - taken + given };
            match net.capacity(p) {
                Some(Capacity::Weak(limit)) if after[p] > limit => return None,
                Some(Capacity::Strict(limit)) if before[p] + given > limit => return None,
                _ => {}
            }
        }
        Some(after)
    }

    #[test]
    fn firing_follows_the_definition() {
        for seed in 0..2000 {
            let (net, mut marking) = random_net(seed, Shape::Extended);
            for t in net.transitions().cycle().take(20) {
                let next = net.successor(&marking, t).ok();
                assert_eq!(next, by_definition(&net, &marking, t), "seed {seed}");
                marking = next.unwrap_or(marking);
            }
        }
    }

    #[test]
    fn tokens_never_wrap() {
        let (p, t) = (PlaceId(0), TransitionId(0));
        let mut builder = NetBuilder::with_nodes(1, 1);
        builder.add_arc(ArcKind::Output, p, t, MAX_TOKENS);
        let error = builder.build().unwrap().replay(&Marking::empty(1), &[t, t]).unwrap_err();
        assert_eq!(error, ReplayError { step: 1, cause: FireError::Overflow(p) });
    }
}
