//! The best that is known of a place's bound, from the search and from the structure.

use petri_analysis::behaviour::{Answer, Value, Verdict};
use petri_analysis::structure::{Bound, BoundReason};
use petri_net::{PlaceId, Tokens, TransitionId};
use petri_syntax::Symbol;

use super::page::{self, steps, why_open};
use crate::Snapshot;
use crate::wording::count;

/// From the most bounded to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extent {
    AtMost { limit: Tokens, reached: bool },
    Unknown,
    Unbounded,
}

fn structural(snapshot: &Snapshot, place: PlaceId) -> Option<Bound> {
    let is_starved = snapshot.facts().unmarked.places.binary_search(&place).is_ok();
    let starved = is_starved.then_some(Bound { limit: 0, reason: BoundReason::UnmarkedSiphon });
    starved.or_else(|| snapshot.structure()?.bounds[place.index()])
}

fn extent(snapshot: &Snapshot, place: PlaceId) -> Extent {
    match snapshot.bound(place) {
        Some(&Answer { verdict: Verdict::Yes, value: Some(Value::Bound(limit)), .. }) => {
            Extent::AtMost { limit, reached: true }
        }
        Some(Answer { verdict: Verdict::No, .. }) => Extent::Unbounded,
        _ => structural(snapshot, place).map_or(Extent::Unknown, |Bound { limit, .. }| Extent::AtMost {
            limit,
            reached: limit == snapshot.model().marking[place],
        }),
    }
}

/// The instance of a place that can hold most, and how much.
pub(super) fn fullest(snapshot: &Snapshot, symbol: &Symbol) -> Option<(PlaceId, Extent)> {
    symbol.instances.clone().rev().map(|index| (PlaceId(index), extent(snapshot, PlaceId(index)))).max_by_key(|it| it.1)
}

/// The bound in words, and the reason for it. `quote` sets off a name or a formula.
pub(super) fn describe(snapshot: &Snapshot, symbol: &Symbol, quote: fn(&str) -> String) -> Option<(String, String)> {
    let (place, extent) = fullest(snapshot, symbol)?;
    let answer = snapshot.bound(place);
    let name = |step: TransitionId| quote(&page::short(snapshot, step.into()));
    Some(match extent {
        Extent::Unknown => ("Bound unknown".into(), why_open(snapshot, answer).into()),
        Extent::Unbounded => {
            let pumps = answer.iter().flat_map(|answer| &answer.pumps).map(|pump| match &pump.approach[..] {
                [] => format!("repeat {}", steps(&pump.cycle, name)),
                approach => format!("fire {}, then repeat {}", steps(approach, name), steps(&pump.cycle, name)),
            });
            let mut reason = pumps.take(page::LINES).collect::<Vec<_>>().join("; then ");
            match answer.map_or(0, |answer| answer.pumps.len()) {
                0 => reason = format!("by {}", answer?.method.describe()),
                length if length > page::LINES => reason += &format!("; … ({length} pumps)"),
                _ => {}
            }
            ("Unbounded".into(), reason)
        }
        Extent::AtMost { limit, reached } => {
            let each = if symbol.parameters.is_empty() { "" } else { " of a colour" };
            let claim = format!("At most {}{each}", count(limit, "token"));
            let reason = match structural(snapshot, place).filter(|bound| bound.limit == limit) {
                Some(bound) => structural_reason(snapshot, bound.reason, quote)?,
                None => format!("by {}", answer?.method.describe()),
            };
            let doubt = || format!("{reason}. Whether it gets that many is unknown: {}", why_open(snapshot, answer));
            (claim, if reached { reason } else { doubt() })
        }
    })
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
