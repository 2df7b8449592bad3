//! How far a marking is from a condition, in tokens.

use petri_net::Tokens;

use petri_kernel::Condition;

/// Zero where the condition holds. A deadlock counts as no distance, as the counts alone do not show it.
pub(crate) fn distance(condition: &Condition, tokens: &[Tokens]) -> u64 {
    match condition {
        Condition::AtLeast(at_least) => (at_least.constant - at_least.value(tokens)).clamp(0, u64::MAX.into()) as u64,
        Condition::Deadlock => 0,
        Condition::All(parts) => parts.iter().fold(0, |sum, part| sum.saturating_add(distance(part, tokens))),
        Condition::Any(parts) => parts.iter().map(|part| distance(part, tokens)).min().unwrap_or(u64::MAX),
    }
}
