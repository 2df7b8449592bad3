//! Markings in which a place may hold arbitrarily many tokens, and their firing rule.

use petri_net::{ArcKind, MAX_TOKENS, Net, PlaceId, Tokens, TransitionId};

/// The count that stands for "as many as wanted". It is above every real count.
pub const OMEGA: Tokens = petri_kernel::OMEGA;

/// The places that hold tokens, in order, each with its count or [`OMEGA`].
pub(crate) type OmegaMarking = [(PlaceId, Tokens)];

pub(super) fn tokens_on(marking: &OmegaMarking, place: PlaceId) -> Tokens {
    marking.binary_search_by_key(&place, |&(p, _)| p).map_or(0, |at| marking[at].1)
}

/// Whether `large` has at least the tokens of `small` on every place.
pub(super) fn covers(large: &OmegaMarking, small: &OmegaMarking) -> bool {
    let mut rest = large.iter();
    for &(place, needed) in small {
        match rest.find(|&&(other, _)| other >= place) {
            Some(&(other, tokens)) if other == place && tokens >= needed => {}
            _ => return false,
        }
    }
    true
}

/// The sum of the counts, in which an omega is more than any real count. A marking can strictly cover only lighter
/// ones.
pub(super) fn weight(marking: &OmegaMarking) -> u128 {
    marking.iter().map(|&(_, tokens)| u128::from(tokens)).sum()
}

/// The marked places and the omegas, each hashed into 64 bits. Comparing two of these refutes most covers in one step.
#[derive(Clone, Copy, Default)]
pub(super) struct Signature {
    marked: u64,
    omegas: u64,
}

impl Signature {
    pub(super) fn of(marking: &OmegaMarking) -> Self {
        let mut signature = Signature::default();
        for &(place, tokens) in marking {
            let bit = 1 << (place.0.wrapping_mul(0x9e37_79b9) >> 26);
            signature.marked |= bit;
            signature.omegas |= if tokens == OMEGA { bit } else { 0 };
        }
        signature
    }

    #[inline]
    pub(super) fn may_cover(self, small: Signature) -> bool {
        (small.marked & !self.marked) | (small.omegas & !self.omegas) == 0
    }

    pub(super) fn has_omega(self) -> bool {
        self.omegas != 0
    }
}

/// An omega passes every input and read arc, and no inhibitor arc or capacity.
#[inline]
pub(super) fn is_enabled(net: &Net, transition: TransitionId, tokens: impl Fn(PlaceId) -> Tokens) -> bool {
    net.guards(transition).iter().all(|guard| guard.admits(tokens(guard.place)))
}

/// Writes what an enabled transition makes of `before`. Returns false if a count overflows.
pub(super) fn fire(
    net: &Net,
    before: &OmegaMarking,
    transition: TransitionId,
    after: &mut Vec<(PlaceId, Tokens)>,
) -> bool {
    after.clear();
    // The marking and the effect are both sorted by place, and are merged.
    let mut rest = before;
    for &(place, change) in net.effect(transition) {
        let (head, tail) = rest.split_at(rest.partition_point(|&(other, _)| other < place));
        after.extend_from_slice(head);
        let old = tail.first().filter(|&&(other, _)| other == place).map(|&(_, tokens)| tokens);
        rest = &tail[usize::from(old.is_some())..];
        match old.unwrap_or(0) {
            OMEGA => after.push((place, OMEGA)),
            tokens => match tokens.saturating_add_signed(change) {
                0 => {}
                tokens if tokens <= MAX_TOKENS => after.push((place, tokens)),
                _ => return false,
            },
        }
    }
    after.extend_from_slice(rest);

    // A place that is reset ends with just what the transition gives it, even if it held an omega.
    if !net.places_of(transition, ArcKind::Reset).is_empty() {
        let is_reset = |place| net.weight(ArcKind::Reset, place, transition).is_some();
        after.retain(|&(place, _)| !is_reset(place));
        after.extend(net.outputs(transition).iter().filter(|&&(place, _)| is_reset(place)));
        after.sort_unstable();
    }
    true
}

/// For each place, its ceiling: the count from which on no inhibitor arc or capacity can tell more tokens from fewer.
/// It is 0 where tokens never disable anything.
pub(super) fn ceilings(net: &Net) -> Vec<Tokens> {
    let mut ceilings = vec![0; net.place_count()];
    for guard in net.transitions().flat_map(|transition| net.guards(transition)).filter(|guard| !guard.needs_tokens()) {
        let ceiling = &mut ceilings[guard.place.index()];
        *ceiling = guard.threshold.max(*ceiling);
    }
    ceilings
}

/// Whether more tokens on `place` can disable `transition`.
pub(super) fn is_limited_by(net: &Net, transition: TransitionId, place: PlaceId) -> bool {
    let guards = net.guards(transition);
    let from = guards.partition_point(|guard| guard.place < place);
    guards[from..].iter().take_while(|guard| guard.place == place).any(|guard| !guard.needs_tokens())
}
