//! Whether a multiset of transitions can be fired from some reachable marking, as a question about a larger net.

use petri_net::{Arc, ArcKind, Formula, Marking, Net, Question, Relation, Tokens, TransitionId};

use super::{Answer, Goal};

/// The net runs freely, then switches for good to copies of the chosen transitions, each with a supply of its count.
/// The multiset is realisable if and only if every supply can be spent.
pub(super) struct Rehearsal {
    pub(super) net: Net,
    pub(super) initial: Marking,
    pub(super) goal: Goal,
    switch: TransitionId,
    originals: Vec<TransitionId>,
}

impl Rehearsal {
    pub(super) fn of(net: &Net, initial: &Marking, counts: &[(TransitionId, Tokens)]) -> Option<Rehearsal> {
        let (mut builder, mut initial) = (net.to_builder(), initial.clone());
        let mut add_place = |builder: &mut petri_net::NetBuilder, tokens| {
            initial.push(tokens);
            builder.add_place()
        };
        let (free, bound) = (add_place(&mut builder, 1), add_place(&mut builder, 0));
        net.transitions().for_each(|transition| builder.add_arc(ArcKind::Read, free, transition, 1));
        let switch = builder.add_transition();
        builder.add_arc(ArcKind::Input, free, switch, 1);
        builder.add_arc(ArcKind::Output, bound, switch, 1);
        let mut spent = Vec::new();
        for &(original, count) in counts {
            let (supply, used, copy) =
                (add_place(&mut builder, count), add_place(&mut builder, 0), builder.add_transition());
            net.arcs_of(original)
                .for_each(|Arc { kind, place, weight, .. }| builder.add_arc(kind, place, copy, weight));
            builder.add_arc(ArcKind::Read, bound, copy, 1);
            builder.add_arc(ArcKind::Input, supply, copy, 1);
            builder.add_arc(ArcKind::Output, used, copy, 1);
            spent.push(Formula::tokens([used], Relation::GreaterOrEqual, count.try_into().ok()?));
        }
        let goal = Goal::Ask(Question::Reachable { goal: Formula::And(spent), avoiding: None });
        let originals = counts.iter().map(|&(transition, _)| transition).collect();
        Some(Rehearsal { net: builder.build().ok()?, initial, goal, switch, originals })
    }

    /// The answer in terms of the user's net.
    pub(super) fn translate(&self, answer: Answer) -> Answer {
        let steps = || answer.trace.as_ref().map(|trace| trace.iter().copied());
        let copied =
            |step: TransitionId| self.originals.get(step.index().checked_sub(self.switch.index() + 1)?).copied();
        Answer {
            trace: steps().map(|steps| steps.filter(|&step| step < self.switch).collect()),
            cycle: steps().map(|steps| steps.filter_map(copied).collect()),
            ..Answer::new(answer.verdict, answer.method)
        }
    }
}
