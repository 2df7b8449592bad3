//! The best that is known of a place's bound, from the search and from the structure.

use petri_analysis::behaviour::{Outcome, Verdict};
use petri_analysis::structure::{Bound, BoundReason};
use petri_net::{PlaceId, Tokens, TransitionId};
use petri_syntax::Symbol;

use super::page::{self, steps, why_open};
use crate::Snapshot;
use crate::wording::count;

/// What is known of the tokens that a place can hold. Ordered from the most bounded to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum KnownBound {
    /// `reached` tells that some run is known to put that many tokens there.
    AtMost {
        limit: Tokens,
        reached: bool,
    },
    Unknown,
    Unbounded,
}

/// A bound that needs no search.
fn structural(snapshot: &Snapshot, place: PlaceId) -> Option<Bound> {
    if snapshot.facts().unmarked.places.binary_search(&place).is_ok() {
        return Some(Bound { limit: 0, reason: BoundReason::UnmarkedSiphon });
    }
    snapshot.structure()?.bounds[place.index()]
}

fn known_bound(snapshot: &Snapshot, place: PlaceId) -> KnownBound {
    if let Some(answer) = snapshot.bound_of(place) {
        if let Some(limit) = answer.bound() {
            return KnownBound::AtMost { limit, reached: true };
        }
        if answer.verdict() == Verdict::No {
            return KnownBound::Unbounded;
        }
    }
    match structural(snapshot, place) {
        Some(Bound { limit, .. }) => KnownBound::AtMost { limit, reached: limit == snapshot.model().marking[place] },
        None => KnownBound::Unknown,
    }
}

/// The instance of a place that can hold most, and how much.
pub(super) fn fullest(snapshot: &Snapshot, symbol: &Symbol) -> Option<(PlaceId, KnownBound)> {
    // Of equals, `max_by_key` takes the last, and the first instance is wanted.
    let places = symbol.instances.clone().rev().map(PlaceId);
    places.map(|place| (place, known_bound(snapshot, place))).max_by_key(|&(_, known)| known)
}

/// The bound in words, and the reason for it. `quote` sets off a name or a formula.
pub(super) fn describe(snapshot: &Snapshot, symbol: &Symbol, quote: fn(&str) -> String) -> Option<(String, String)> {
    let (place, known) = fullest(snapshot, symbol)?;
    let answer = snapshot.bound_of(place);
    Some(match known {
        KnownBound::Unknown => ("Bound unknown".into(), why_open(snapshot, answer).into()),
        KnownBound::Unbounded => ("Unbounded".into(), how_to_pump(snapshot, answer?, quote)),
        KnownBound::AtMost { limit, reached } => {
            let each = if symbol.parameters.is_empty() { "" } else { " of a colour" };
            let mut reason = match structural(snapshot, place) {
                Some(bound) if bound.limit == limit => structural_reason(snapshot, bound.reason, quote)?,
                _ => format!("by {}", answer?.method()),
            };
            if !reached {
                reason += &format!(". Whether it gets that many is unknown: {}", why_open(snapshot, answer));
            }
            (format!("At most {}{each}", count(limit, "token")), reason)
        }
    })
}

/// The pumps of `answer` as instructions, or its method if it has none.
fn how_to_pump(snapshot: &Snapshot, answer: &Outcome, quote: fn(&str) -> String) -> String {
    let pumps = answer.pumps();
    if pumps.is_empty() {
        return format!("by {}", answer.method());
    }
    let name = |step: TransitionId| quote(&page::short(snapshot, step.into()));
    let instructions = pumps.iter().take(page::LINES).map(|pump| match &pump.approach[..] {
        [] => format!("repeat {}", steps(&pump.cycle, name)),
        approach => format!("fire {}, then repeat {}", steps(approach, name), steps(&pump.cycle, name)),
    });
    let mut text = instructions.collect::<Vec<_>>().join("; then ");
    if pumps.len() > page::LINES {
        text += &format!("; … ({} pumps)", pumps.len());
    }
    text
}

fn structural_reason(snapshot: &Snapshot, reason: BoundReason, quote: fn(&str) -> String) -> Option<String> {
    Some(match reason {
        BoundReason::Capacity => "that is its capacity".into(),
        BoundReason::NeverGains => "no transition adds to it".into(),
        BoundReason::UnmarkedSiphon => "it lies in an unmarked siphon".into(),
        BoundReason::Invariant(index) => {
            let invariant = &snapshot.structure()?.invariants[index];
            let (sum, total) = (page::sum(snapshot, &invariant.weights), invariant.total(&snapshot.model().marking)?);
            format!("{} always holds", quote(&format!("{sum} {} {total}", if invariant.exact { "=" } else { "<=" })))
        }
    })
}
