//! Writes sums and sets of nodes as a person would. In each function `name` spells a node, and a list that is longer
//! than `limit` says what it leaves out.

use std::fmt::Write;

use petri_net::Node;

/// `a + 2*b - c`, with the positive terms first, or `0`.
pub fn sum<N: Into<Node> + Copy>(weights: &[(N, i64)], name: &dyn Fn(Node) -> String, limit: usize) -> String {
    let positive = weights.iter().filter(|&&(_, weight)| weight > 0);
    let negative = weights.iter().filter(|&&(_, weight)| weight < 0);
    let mut text = String::new();
    for &(node, weight) in positive.chain(negative).take(limit) {
        text += match (text.is_empty(), weight < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if weight.unsigned_abs() != 1 {
            let _ = write!(text, "{}*", weight.unsigned_abs());
        }
        text += &name(node.into());
    }
    match weights.len() {
        0 => "0".into(),
        count if count > limit => format!("{text} + … ({count} terms)"),
        _ => text,
    }
}

/// `{a, b}`.
pub fn set<N: Into<Node> + Copy>(nodes: &[N], name: &dyn Fn(Node) -> String, limit: usize) -> String {
    let shown = nodes.iter().take(limit).map(|&node| name(node.into())).collect::<Vec<_>>().join(", ");
    match nodes.len().saturating_sub(limit) {
        0 => format!("{{{shown}}}"),
        more => format!("{{{shown}, and {more} more}}"),
    }
}

/// In quotes, if the name could be mistaken for part of a sum or a set.
pub fn spelled(name: &str) -> String {
    let is_plain = |c: char| !c.is_whitespace() && !c.is_control() && !"+-*{}=\"".contains(c);
    if name.chars().all(is_plain) && !name.chars().all(|c| c.is_ascii_digit()) {
        name.into()
    } else {
        format!("{name:?}")
    }
}

/// How many nodes a reason names in one sum or set. A larger value cuts fewer reasons short, and makes long lines.
pub(super) const MOST_NODES_IN_REASON: usize = 12;

#[cfg(test)]
mod tests {
    use petri_net::PlaceId;

    use super::*;

    #[test]
    fn long_sums_and_sets_say_that_they_are_cut() {
        let name = |node| if let Node::Place(p) = node { format!("{p:?}") } else { String::new() };
        let weights = [(PlaceId(0), -1), (PlaceId(1), 2), (PlaceId(2), 1)];
        assert_eq!(sum(&weights, &name, 3), "2*p1 + p2 - p0");
        assert_eq!(sum(&weights, &name, 1), "2*p1 + … (3 terms)");
        assert_eq!(set(&weights.map(|term| term.0), &name, 2), "{p0, p1, and 1 more}");
    }
}
