//! Shows without a search that a formula holds at no marking that can be reached from a given one.
//!
//! It supposes that a place can get any number of tokens once some transition that may fire raises it, and that all
//! guards but those that need tokens are met. That frees further transitions, until nothing changes. A place that none
//! of them raises never has more tokens than now, and one that none lowers never has fewer. The formula is then read
//! with each place anywhere in its range.

use petri_kernel::Inequality;
use petri_net::{ArcKind, Marking, Net, TransitionId};

use crate::behaviour::temporal::logic::{Atom, Formulas, Id, Node, Paths};

pub(super) struct Horizon<'a> {
    net: &'a Net,
    marking: &'a Marking,
    /// For each transition, how many of its guards can never get their tokens.
    lacking: Vec<u32>,
    may_rise: Vec<bool>,
    may_fall: Vec<bool>,
}

impl<'a> Horizon<'a> {
    pub(super) fn new(net: &'a Net, marking: &'a Marking) -> Self {
        let short =
            |t| net.guards(t).iter().filter(|guard| guard.needs_tokens() && marking[guard.place] < guard.threshold);
        let mut lacking: Vec<_> = net.transitions().map(|t| short(t).count() as u32).collect();
        let mut ready: Vec<_> = net.transitions().filter(|t| lacking[t.index()] == 0).collect();
        let mut may_rise = vec![false; net.place_count()];
        let mut may_fall = vec![false; net.place_count()];
        while let Some(transition) = ready.pop() {
            for &(place, _) in net.places_of(transition, ArcKind::Reset) {
                may_fall[place.index()] = true;
            }
            // A reset leaves no more tokens than the effect would.
            for &(place, change) in net.effect(transition) {
                may_fall[place.index()] |= change < 0;
                if change < 0 || std::mem::replace(&mut may_rise[place.index()], true) {
                    continue;
                }
                for &(waiting, needed) in net.consumers(place).iter().chain(net.transitions_of(place, ArcKind::Read)) {
                    if marking[place] < needed {
                        lacking[waiting.index()] -= 1;
                        if lacking[waiting.index()] == 0 {
                            ready.push(waiting);
                        }
                    }
                }
            }
        }
        Horizon { net, marking, lacking, may_rise, may_fall }
    }

    /// False only if the formula holds at no marking that can be reached.
    pub(super) fn may_hold(&self, formulas: &Formulas, id: Id) -> bool {
        match *formulas.node(id) {
            Node::Literal(atom, value) => self.may_be(formulas.atom(atom), value),
            Node::And(ref parts) => parts.iter().all(|&part| self.may_hold(formulas, part)),
            Node::Or(ref parts) => parts.iter().any(|&part| self.may_hold(formulas, part)),
            Node::Next(Paths::All, _) => true,
            Node::Next(_, last) | Node::Until(_, _, last) | Node::Release(_, _, last) => self.may_hold(formulas, last),
        }
    }

    fn may_be(&self, atom: &Atom, value: bool) -> bool {
        match (atom, value) {
            (Atom::AtLeast(sum), _) => sum.holds(self.marking.counts()) == value || self.may_move(sum, value),
            (Atom::Enabled(group), true) => group.iter().any(|member| self.lacking[member.index()] == 0),
            (Atom::Enabled(group), false) => group.iter().all(|&member| self.may_be_disabled(member)),
            (Atom::Deadlock, true) => self.net.transitions().all(|transition| self.may_be_disabled(transition)),
            (Atom::Deadlock, false) | (Atom::Fires(_), _) => true,
        }
    }

    /// Whether the sum may get up to its constant, or down below it.
    fn may_move(&self, sum: &Inequality, up: bool) -> bool {
        let mut extreme = 0;
        for &(place, weight) in &sum.terms {
            let wants_more = (weight > 0) == up;
            if wants_more && self.may_rise[place.index()] {
                return true;
            }
            if wants_more || !self.may_fall[place.index()] {
                extreme += i128::from(weight) * i128::from(self.marking[place]);
            }
        }
        (extreme >= sum.constant) == up
    }

    fn may_be_disabled(&self, transition: TransitionId) -> bool {
        self.net.guards(transition).iter().any(|guard| {
            let may_cross = if guard.needs_tokens() { &self.may_fall } else { &self.may_rise };
            !guard.admits(self.marking[guard.place]) || may_cross[guard.place.index()]
        })
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use petri_net::testing::{NaiveGraph, any_net, random_ctl};

    use super::*;

    #[test]
    fn what_it_rules_out_holds_at_no_reachable_marking() {
        let mut ruled_out = 0;
        for seed in 0..4000 {
            let (net, initial) = any_net(seed);
            let Some(graph) = NaiveGraph::explore(&net, &initial, 30) else { continue };
            let formula = random_ctl(&mut Rng::with_seed(seed), &net, seed as u32 % 3, false);
            let mut formulas = Formulas::new();
            let id = formulas.read_ctl(&net, &formula).unwrap();
            if !Horizon::new(&net, &initial).may_hold(&formulas, id) {
                assert!(!graph.satisfying(&net, &formula).contains(&true), "seed {seed}");
                ruled_out += usize::from(id != Id::FALSE && graph.markings.len() > 1);
            }
        }
        assert!(ruled_out > 100, "{ruled_out}");
    }
}
