//! Tries the evidence of an old outcome on an edited net, in linear time.

use petri_kernel::{Condition, Pump, Replay, Unmetered, Verified, check_pumps};
use petri_net::{Formula, Marking, Net, PlaceId, Question, TransitionId};

use crate::behaviour::evidence::{Ground, Outcome, Verdict};
use crate::behaviour::questions::Goal;

/// The parts of an outcome that can show its verdict on another net.
#[derive(Clone, Copy)]
pub(in crate::behaviour) struct OldEvidence<'a> {
    pub(in crate::behaviour) trace: Option<&'a [TransitionId]>,
    pub(in crate::behaviour) pumps: &'a [Pump],
    pub(in crate::behaviour) place: Option<PlaceId>,
    pub(in crate::behaviour) transition: Option<TransitionId>,
}

impl Outcome {
    /// This outcome for another net, if its trace or its pumps prove it there. Its nodes must be numbered as in `net`.
    pub fn rechecked(&self, net: &Net, initial: &Marking, goal: &Goal) -> Option<Outcome> {
        let Outcome::Decided(old) = self else { return None };
        let evidence = OldEvidence {
            trace: self.trace(),
            pumps: self.pumps(),
            place: self.place(),
            transition: self.transition(),
        };
        let verified = reverify(net, initial, goal, self.verdict(), evidence)?;
        let mut decision = old.clone();
        decision.case.ground = Ground::Checked(verified);
        decision.case.proofs.clear();
        if let Some(witness) = decision.case.evidence.witness_mut() {
            witness.shortest = false;
        }
        Some(Outcome::Decided(decision))
    }
}

/// Old evidence may well fail on the new net, so a rejection is no mistake here.
pub(in crate::behaviour) fn reverify(
    net: &Net,
    initial: &Marking,
    goal: &Goal,
    verdict: Verdict,
    evidence: OldEvidence,
) -> Option<Verified> {
    if evidence.place.is_some_and(|place| place.index() >= net.place_count())
        || evidence.transition.is_some_and(|transition| transition.index() >= net.transition_count())
    {
        return None;
    }
    let fills_place = || check_pumps(net, initial, evidence.pumps, evidence.place?, &Unmetered).ok();
    let condition = |formula: &Formula| Condition::of(formula, net);
    let reaches = |end: Condition, avoided: Condition| {
        let mut replay = Replay::new(net, initial);
        replay.fire_avoiding(evidence.trace?.iter().copied(), &avoided, &Unmetered).ok()?;
        replay.reaches(&end).ok()
    };
    let is_stuck_outside = |home: &Formula| Some(Condition::all([Condition::Deadlock, condition(home)?.negated(net)]));
    let end = match (goal, verdict) {
        (Goal::Bound(places) | Goal::Ask(Question::PlacesBounded(places)), Verdict::No) => {
            return if places.contains(&evidence.place?) { fills_place() } else { None };
        }
        (Goal::States | Goal::Ask(Question::Bounded), Verdict::No) => return fills_place(),
        (Goal::Ask(Question::Reachable { goal, avoiding: Some(avoiding) }), Verdict::Yes) => {
            return reaches(condition(goal)?, condition(avoiding)?);
        }
        (Goal::Ask(Question::Reachable { goal, avoiding: None }), Verdict::Yes) => condition(goal)?,
        (Goal::Ask(Question::Safe), Verdict::No) => Condition::above(&[evidence.place?], 1),
        (Goal::Ask(Question::DeadlockFree), Verdict::No) => Condition::Deadlock,
        (Goal::Ask(Question::Live), Verdict::No) if evidence.transition.is_some() => Condition::Deadlock,
        (Goal::Ask(Question::Reversible), Verdict::No) => is_stuck_outside(&Formula::exactly(initial))?,
        (Goal::Ask(Question::Home(target)), Verdict::No) => is_stuck_outside(target)?,
        (Goal::Ask(Question::Always(formula)), Verdict::No) => condition(formula)?.negated(net),
        (Goal::Ask(Question::Never(formula)), Verdict::No) => condition(formula)?,
        _ => return None,
    };
    reaches(end, Condition::FALSE)
}
