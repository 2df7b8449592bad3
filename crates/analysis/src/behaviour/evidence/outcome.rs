//! The outcome of a question, and what can be read from it.

use petri_kernel::{Lasso, Pump};
use petri_net::{PlaceId, Tokens, TransitionId};

use super::{Case, Evidence, Ground, Proof, Reason, StateCount, Technique, Trusted, Witness};

/// The answer to a goal, without its evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Yes,
    No,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Yes => "yes",
            Verdict::No => "no",
            Verdict::Unknown => "unknown",
        }
    }
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Verdict::Yes } else { Verdict::No }
    }
}

/// The clause of soundness that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unsoundness {
    /// After the trace the end cannot be reached. Tokens stick on `place`, in front of `transition`.
    CannotComplete,
    /// After the trace the end is marked, and `place` holds a token too many.
    ImproperCompletion,
    /// After the trace `place` holds two tokens, in a net with several sinks.
    Unsafe,
    /// `place` grows without bound.
    Unbounded,
    /// `transition` can never fire.
    DeadTransition,
}

/// What a search has found out about one goal. A yes or a no cannot be made without its evidence:
///
/// ```compile_fail,E0451
/// # use petri_analysis::behaviour::{Decision, Outcome};
/// # fn lie(other: Decision) -> Outcome {
/// Outcome::Decided(Decision { holds: true, ..other })
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    Decided(Decision),
    Unknown(Reason),
}

/// A yes or a no, with the argument for it. It is read through [`Outcome`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    pub(crate) holds: bool,
    pub(crate) case: Box<Case>,
    pub(crate) blame: Blame,
}

/// What a "no" names as its cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Blame {
    pub(crate) place: Option<PlaceId>,
    pub(crate) transition: Option<TransitionId>,
    pub(crate) unsoundness: Option<Unsoundness>,
    /// The trace is that of a case, and starts without some tokens of the initial marking.
    pub(crate) ignores_tokens: bool,
    /// See [`Outcome::subformula`].
    pub(crate) subformula: Option<(usize, bool)>,
}

impl Outcome {
    pub(crate) fn decided(holds: bool, case: Case, blame: Blame) -> Outcome {
        Outcome::Decided(Decision { holds, case: Box::new(case), blame })
    }

    fn decision(&self) -> Option<&Decision> {
        match self {
            Outcome::Decided(decision) => Some(decision),
            Outcome::Unknown(_) => None,
        }
    }

    fn evidence(&self) -> Option<&Evidence> {
        Some(&self.decision()?.case.evidence)
    }

    pub fn verdict(&self) -> Verdict {
        self.decision().map_or(Verdict::Unknown, |decision| decision.holds.into())
    }

    /// Whether the kernel has verified the whole argument, on the net that was asked about.
    pub fn is_checked(&self) -> bool {
        self.decision().is_some_and(|decision| decision.case.ground.is_checked())
    }

    /// How the verdict was reached, if there is one.
    pub fn technique(&self) -> Option<Technique> {
        Some(self.decision()?.case.technique)
    }

    /// The technique or the reason, in words that fit after "by" or after "unknown:".
    pub fn method(&self) -> &'static str {
        match self {
            Outcome::Decided(decision) => decision.case.technique.describe(),
            Outcome::Unknown(reason) => reason.describe(),
        }
    }

    /// From the initial marking to one that shows the verdict. Where there are pumps, it is the approach of the first.
    /// A run of more than a million steps is left out, and so is one that does not fit the memory limit.
    pub fn trace(&self) -> Option<&[TransitionId]> {
        match self.pumps().first() {
            Some(pump) => Some(&pump.approach),
            None => self.evidence()?.witness()?.trace.as_deref(),
        }
    }

    /// Whether no shorter trace shows the same.
    pub fn is_shortest(&self) -> bool {
        self.evidence().and_then(Evidence::witness).is_some_and(|witness| witness.shortest)
    }

    /// After the trace, the firing sequence that realises a T-semiflow. For a temporal question, what repeats for
    /// ever after the trace: it is empty at a dead marking, and on an unbounded net it may add tokens in each round.
    /// It is `None` there if the trace shows the verdict however the run goes on.
    pub fn cycle(&self) -> Option<&[TransitionId]> {
        self.evidence()?.witness()?.cycle.as_deref()
    }

    pub(crate) fn lasso(&self) -> Option<Lasso> {
        Some(Lasso { trace: self.trace()?.to_vec(), cycle: self.cycle().map(<[_]>::to_vec) })
    }

    /// For an unbounded place, a chain; for an unbounded net, one pump.
    pub fn pumps(&self) -> &[Pump] {
        match self.evidence() {
            Some(Evidence::Pumps { chain, .. }) => chain,
            _ => &[],
        }
    }

    /// The place that is unbounded, unsafe or stuck.
    pub fn place(&self) -> Option<PlaceId> {
        match self.evidence()? {
            Evidence::Pumps { place, .. } => Some(*place),
            _ => self.decision()?.blame.place,
        }
    }

    /// The transition that is dead after the trace.
    pub fn transition(&self) -> Option<TransitionId> {
        self.decision()?.blame.transition
    }

    /// With the no to a question of soundness, the clause that fails.
    pub fn unsoundness(&self) -> Option<Unsoundness> {
        self.decision()?.blame.unsoundness
    }

    /// Facts that the kernel has verified, and that a reader can follow.
    pub fn proofs(&self) -> &[Proof] {
        self.decision().map_or(&[], |decision| &decision.case.proofs)
    }

    /// With the yes to a [`Goal::Bound`](crate::behaviour::Goal::Bound).
    pub fn bound(&self) -> Option<Tokens> {
        match self.evidence()? {
            Evidence::Maximum(tokens) => Some(*tokens),
            _ => None,
        }
    }

    /// With the yes to [`Goal::States`](crate::behaviour::Goal::States).
    pub fn states(&self) -> Option<&StateCount> {
        match self.evidence()? {
            Evidence::Count(count) => Some(count),
            _ => None,
        }
    }
}

/// For the crates that know more of a file than its net, and that keep outcomes across edits.
#[doc(hidden)]
impl Outcome {
    /// A no, since the theorem shows that a transition which is not in the net can never fire.
    pub fn no_by_dead_transition(theorem: &'static str) -> Outcome {
        let witness = Witness { trace: Some(Vec::new()), ..Witness::default() };
        Outcome::decided(
            false,
            Case::trusting(Evidence::PointOfNoReturn(witness), Trusted::Theorem(theorem)),
            Blame::default(),
        )
    }

    /// With the no to a question of soundness: whether its trace starts without some tokens of the initial marking.
    pub fn ignores_tokens(&self) -> bool {
        self.decision().is_some_and(|decision| decision.blame.ignores_tokens)
    }

    /// For a question of CTL, the part of the formula that explains the verdict, and its value after the trace. The
    /// part is an index into [`Ctl::subformulas`](petri_net::Ctl::subformulas).
    pub fn subformula(&self) -> Option<(usize, bool)> {
        self.decision()?.blame.subformula
    }

    /// The same verdict, for another net than the one on which it was checked.
    pub fn unchecked(mut self) -> Outcome {
        if let Outcome::Decided(decision) = &mut self {
            decision.case.ground = decision.case.ground.and(Ground::Trusted(Trusted::Reductions));
        }
        self
    }

    /// The same verdict, without a trace of more than so many steps.
    pub fn without_trace_above(mut self, most_steps: usize) -> Outcome {
        if let Outcome::Decided(decision) = &mut self
            && let Some(witness) = decision.case.evidence.witness_mut()
            && witness.trace.as_ref().is_some_and(|trace| trace.len() > most_steps)
        {
            witness.trace = None;
        }
        self
    }

    /// The same verdict, unchecked, for a net whose nodes have other numbers. `None` where one of its nodes is gone.
    pub fn renumbered(
        &self,
        new_place: &dyn Fn(PlaceId) -> Option<PlaceId>,
        new_transition: &dyn Fn(TransitionId) -> Option<TransitionId>,
    ) -> Option<Outcome> {
        let mut outcome = self.clone().unchecked();
        let Outcome::Decided(Decision { case, blame, .. }) = &mut outcome else { return Some(outcome) };

        let mut places: Vec<&mut PlaceId> = blame.place.iter_mut().collect();
        let mut transitions: Vec<&mut TransitionId> = blame.transition.iter_mut().collect();
        match &mut case.evidence {
            Evidence::Run(witness) | Evidence::PointOfNoReturn(witness) => {
                witness.shortest = false;
                transitions.extend(witness.trace.iter_mut().chain(&mut witness.cycle).flatten());
            }
            Evidence::Pumps { place, chain } => {
                places.push(place);
                transitions.extend(chain.iter_mut().flat_map(|pump| pump.approach.iter_mut().chain(&mut pump.cycle)));
            }
            Evidence::Exclusion | Evidence::Maximum(_) | Evidence::Count(_) | Evidence::Clauses | Evidence::Shape => {}
        }
        for proof in &mut case.proofs {
            match proof {
                Proof::Invariant { weights, .. } => places.extend(weights.iter_mut().map(|(place, _)| place)),
                Proof::MarkedTrap(members) | Proof::EmptySiphon(members) => places.extend(members),
            }
        }

        for place in places {
            *place = new_place(*place)?;
        }
        for transition in transitions {
            *transition = new_transition(*transition)?;
        }
        Some(outcome)
    }
}
