//! Tells a proper end from a deadlock. Both are dead markings, and only the author knows which is meant.
//!
//! Where the file declares ends, they are the only proper ones. Otherwise a dead marking is taken for a proper end if
//!
//! - all its tokens lie on sinks, or
//! - the sinks have gained tokens, and each other marked place is at rest: no arc takes from it, or it is a *resource*
//!   that holds its initial count.
//!
//! A resource is a place that starts marked and that something fills again. The tokens of an isolated place never count.

use petri_analysis::structure::is_isolated;
use petri_net::{Formula, Marking, Net, PlaceId, Relation};
use petri_syntax::ParsedFile;

/// The ends that a file declares.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Ends {
    pub(crate) markings: Vec<Marking>,
    pub(crate) formulas: Vec<Formula>,
}

impl Ends {
    pub(crate) fn of(parsed: &ParsedFile) -> Self {
        Ends { markings: parsed.model.final_markings.clone(), formulas: parsed.final_formulas() }
    }

    pub(crate) fn are_declared(&self) -> bool {
        !self.markings.is_empty() || !self.formulas.is_empty()
    }

    /// Holds at the dead markings that are no proper end.
    pub(crate) fn stuck(&self, net: &Net, initial: &Marking) -> Formula {
        let mut parts = vec![Formula::Deadlock];
        if self.are_declared() {
            let declared = self.markings.iter().map(|marking| agrees_with(net, marking));
            parts.extend(declared.chain(self.formulas.iter().cloned()).map(Formula::negated));
        } else {
            parts.push(Formula::tokens(net.places().filter(|&place| !net.is_sink(place)), Relation::GreaterOrEqual, 1));
            parts.extend(is_unfinished(net, initial));
        }
        Formula::And(parts)
    }
}

pub(crate) fn is_resource(net: &Net, initial: &Marking, place: PlaceId) -> bool {
    initial[place] > 0 && !net.producers(place).is_empty()
}

/// Holds where the places that have arcs hold what they do in `marking`.
pub(crate) fn agrees_with(net: &Net, marking: &Marking) -> Formula {
    let (mut parts, mut empty) = (Vec::new(), Vec::new());
    for place in net.places().filter(|&place| !is_isolated(net, place)) {
        match marking[place] {
            0 => empty.push(place),
            tokens => parts.push(Formula::tokens([place], Relation::Equal, tokens as i64)),
        }
    }
    parts.push(Formula::tokens(empty, Relation::LessOrEqual, 0));
    Formula::And(parts)
}

/// Holds where the sinks have gained nothing, or some place is not at rest. `None` if that is so at every marking.
fn is_unfinished(net: &Net, initial: &Marking) -> Option<Formula> {
    let sinks: Vec<_> = net.places().filter(|&place| net.is_sink(place) && !net.producers(place).is_empty()).collect();
    if sinks.is_empty() {
        return None;
    }
    let at_the_start = i64::try_from(sinks.iter().map(|&sink| i128::from(initial[sink])).sum::<i128>()).ok()?;
    let mut reasons = vec![Formula::tokens(sinks, Relation::LessOrEqual, at_the_start)];
    let mut work = Vec::new();
    for place in net.places().filter(|&place| !net.consumers(place).is_empty()) {
        if is_resource(net, initial, place) {
            let is_marked = Formula::tokens([place], Relation::GreaterOrEqual, 1);
            reasons.push(Formula::And(vec![
                is_marked,
                Formula::tokens([place], Relation::NotEqual, initial[place] as i64),
            ]));
        } else {
            work.push(place);
        }
    }
    reasons.push(Formula::tokens(work, Relation::GreaterOrEqual, 1));
    Some(Formula::Or(reasons))
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, random_net};

    use super::*;

    #[test]
    fn the_formula_says_what_the_rule_does() {
        let mut proper_ends_with_resources = 0;
        for seed in 0..3000 {
            let (net, initial) = random_net(seed, Shape::of(seed));
            let (stuck, rng) = (Ends::default().stuck(&net, &initial), &mut fastrand::Rng::with_seed(seed));
            for _ in 0..20 {
                let counts: Vec<_> = net.places().map(|p| [0, 0, initial[p], rng.u64(..3)][rng.usize(..4)]).collect();
                let marking = Marking::from(counts);
                let on_sinks = |marking: &Marking| -> u64 {
                    net.places().filter(|&p| net.is_sink(p) && !net.producers(p).is_empty()).map(|p| marking[p]).sum()
                };
                let is_at_rest =
                    |(p, tokens)| net.consumers(p).is_empty() || !net.producers(p).is_empty() && tokens == initial[p];
                let is_on_sinks = marking.marked().all(|(p, _)| net.is_sink(p));
                let has_finished = on_sinks(&marking) > on_sinks(&initial) && marking.marked().all(is_at_rest);
                let is_dead = net.enabled(&marking).next().is_none();
                assert_eq!(stuck.holds(&net, &marking), is_dead && !is_on_sinks && !has_finished, "seed {seed}");
                proper_ends_with_resources += usize::from(is_dead && has_finished && !is_on_sinks);
            }
        }
        assert!(proper_ends_with_resources > 20, "{proper_ends_with_resources}");
    }
}
