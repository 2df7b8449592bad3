//! Realisability of a T-semiflow, as a reachability question about a larger net.
//!
//! A multiset of transitions is *realisable* if some reachable marking can fire exactly these, in some order. The
//! larger net has two phases. In the first it runs like the user's net. Then it switches for good to copies of the
//! chosen transitions, each of which takes from a supply of as many tokens as its count. So the multiset is realisable
//! if and only if every supply can be spent.

use petri_net::{Arc, ArcKind, Formula, Marking, Net, Question, Relation, Tokens, TransitionId};

use super::Goal;
use crate::behaviour::evidence::{Blame, Case, Outcome};

/// The larger net, and the goal that every supply is spent.
pub(crate) struct TwoPhaseNet {
    pub(crate) net: Net,
    pub(crate) initial: Marking,
    pub(crate) goal: Goal,
    /// Ends the first phase. The user's transitions are numbered before it, and the copies after it.
    switch: TransitionId,
    /// For each copy, the user's transition.
    originals: Vec<TransitionId>,
}

impl TwoPhaseNet {
    pub(crate) fn of(net: &Net, initial: &Marking, counts: &[(TransitionId, Tokens)]) -> Option<TwoPhaseNet> {
        let mut builder = net.to_builder();
        let mut initial = initial.clone();
        let mut add_place = |builder: &mut petri_net::NetBuilder, tokens| {
            initial.push(tokens);
            builder.add_place()
        };

        let first_phase = add_place(&mut builder, 1);
        let second_phase = add_place(&mut builder, 0);
        for transition in net.transitions() {
            builder.add_arc(ArcKind::Read, first_phase, transition, 1);
        }
        let switch = builder.add_transition();
        builder.add_arc(ArcKind::Input, first_phase, switch, 1);
        builder.add_arc(ArcKind::Output, second_phase, switch, 1);

        let mut spent = Vec::new();
        for &(original, count) in counts {
            let supply = add_place(&mut builder, count);
            let used = add_place(&mut builder, 0);
            let copy = builder.add_transition();
            for Arc { kind, place, weight, .. } in net.arcs_of(original) {
                builder.add_arc(kind, place, copy, weight);
            }
            builder.add_arc(ArcKind::Read, second_phase, copy, 1);
            builder.add_arc(ArcKind::Input, supply, copy, 1);
            builder.add_arc(ArcKind::Output, used, copy, 1);
            spent.push(Formula::tokens([used], Relation::GreaterOrEqual, count.try_into().ok()?));
        }

        let goal = Goal::Ask(Question::Reachable { goal: Formula::And(spent), avoiding: None });
        let originals = counts.iter().map(|&(transition, _)| transition).collect();
        Some(TwoPhaseNet { net: builder.build().ok()?, initial, goal, switch, originals })
    }

    /// The outcome in terms of the user's net. The kernel has seen only the larger one.
    pub(crate) fn translate(&self, outcome: Outcome) -> Outcome {
        let Outcome::Decided(decision) = outcome else { return outcome };
        let mut case = Case::new(decision.case.evidence, decision.case.ground, decision.case.technique);
        if let Some(witness) = case.evidence.witness_mut()
            && let Some(trace) = &mut witness.trace
        {
            let copies = trace.iter().filter(|&&step| step > self.switch);
            witness.cycle = Some(copies.map(|copy| self.originals[copy.index() - self.switch.index() - 1]).collect());
            trace.retain(|&step| step < self.switch);
            witness.shortest = false;
        }
        Outcome::decided(decision.holds, case, Blame::default()).unchecked()
    }
}
