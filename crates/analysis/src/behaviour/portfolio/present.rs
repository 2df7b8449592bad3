//! Turns a decided claim into the outcome that the user reads: a short trace, the nodes to blame, and facts to follow.
//!
//! None of this changes a verdict. It counts against the limits on time and memory, and what does not fit is left out.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;
use petri_kernel::{Check, Checker, Condition, FiringSequence, Replay};
use petri_net::{Formula, Marking, TransitionId};
use rustc_hash::FxHashSet;

use super::oracle::oracle;
use super::shorten;
use crate::behaviour::board::{Decided, Demand, Problem, Reply, Settlement};
use crate::behaviour::evidence::{Blame, Case, Evidence, Outcome, Proof, Technique, Witness};
use crate::behaviour::questions::{Claim, Clause, Query, Role, Traces, Workflow};
use crate::{Budget, structure};

/// What one step of each trace may take of the memory limit, to be kept.
const BYTES_TO_KEEP_A_STEP: usize = 64;
/// Thousands of goals may be asked at once. The *routine* traces, which only confirm that a transition can fire, share
/// so many steps. A larger value gives more transitions a trace, and takes more memory.
const ROUTINE_STEPS: usize = 1_000_000;
/// Only the first so many routine traces are shortened, since each costs a search.
const SHORTENED_ROUTINE_TRACES: usize = 16;
/// The work of shortening one trace. A larger value gives shorter traces, later.
const SHORTENING_WORK: u64 = 3_000_000;
/// Certifying a point of no return gets at most the time that is left divided by this. A larger divisor leaves more to
/// the open queries, and certifies fewer.
const CERTIFYING_TIME_DIVISOR: u32 = 10;
/// A point of no return is looked for among so many first steps of a run. A larger value finds later ones, with longer
/// replays.
const EARLY_STEPS: usize = 10_000;

pub(in crate::behaviour) struct Presenter<'a> {
    problem: Problem<'a>,
    queries: &'a [Query],
    claims: &'a [Claim],
    workflow: Option<&'a Workflow>,
    kept_steps: AtomicUsize,
    routine_steps: AtomicUsize,
    routine_traces: AtomicUsize,
    checker: Checker<'a>,
    /// Many outcomes show the same invariants.
    verified_proofs: Mutex<FxHashSet<Proof>>,
}

/// An outcome in the making.
struct Draft<'a> {
    claim: &'a Claim,
    /// The query that has decided the claim.
    query: &'a Query,
    /// The clause that has failed, if the claim has.
    failed: Option<&'a Clause>,
    case: Case,
    dead: Option<TransitionId>,
}

impl<'a> Presenter<'a> {
    pub(in crate::behaviour) fn new(
        problem: Problem<'a>,
        queries: &'a [Query],
        claims: &'a [Claim],
        workflow: Option<&'a Workflow>,
    ) -> Self {
        Presenter {
            problem,
            queries,
            claims,
            workflow,
            kept_steps: AtomicUsize::new(0),
            routine_steps: AtomicUsize::new(0),
            routine_traces: AtomicUsize::new(0),
            checker: Checker::new(problem.net, problem.initial),
            verified_proofs: Mutex::default(),
        }
    }

    pub(in crate::behaviour) fn present(&self, decided: Decided) -> Outcome {
        let claim = &self.claims[decided.claim];
        let holds = decided.holds != claim.negated;
        let Settlement { case, run, dead } = decided.settlement;
        let Some(clause) = decided.clause.map(|at| &claim.clauses[at]) else {
            return Outcome::decided(holds, case, Blame::default());
        };
        let failed = if decided.holds { None } else { Some(clause) };
        let mut draft = Draft { claim, query: &self.queries[clause.query], failed, case, dead };

        if let Some(witness) = draft.case.evidence.witness_mut() {
            // A trace that is shortest for one clause need not be so for the whole claim.
            witness.shortest &= claim.clauses.iter().all(|c| c.role != Role::Deciding || c.query == clause.query);
        }
        if !draft.case.proofs.iter().all(|proof| self.is_verified(proof, draft.case.technique)) {
            draft.case.proofs.clear();
        }
        if let Some((run, end)) = run {
            self.certify_loss(&mut draft, &run, end);
            self.show_trace(&mut draft, &run, end, holds);
        }
        let blame = self.blame(&mut draft, holds);
        Outcome::decided(holds, draft.case, blame)
    }

    fn is_verified(&self, proof: &Proof, technique: Technique) -> bool {
        let mut verified = self.verified_proofs.lock();
        if verified.contains(proof) {
            return true;
        }
        let check = self.verify(technique, |budget| match proof {
            Proof::Invariant { weights, total, exact } => self.checker.invariant(weights, *total, *exact, budget),
            Proof::MarkedTrap(trap) => self.checker.marked_trap(trap, budget),
            Proof::EmptySiphon(siphon) => self.checker.admit_empty_siphon(siphon, budget),
        });
        if check.is_none() {
            return false;
        }
        verified.insert(proof.clone());
        true
    }

    fn verify<T>(&self, technique: Technique, check: impl FnOnce(&Budget) -> Check<T>) -> Option<T> {
        self.problem.verified(technique, self.problem.options.with_budget(u64::MAX, check))
    }

    /// Looks for a certificate that the target is lost, where that rests on trust.
    fn certify_loss(&self, draft: &mut Draft, run: &FiringSequence, end: usize) {
        if !self.problem.scrutiny.certifies || draft.case.ground.is_checked() {
            return;
        }
        let Problem { net, initial, options, .. } = self.problem;
        let Some(target) = draft.query.target(net, draft.dead) else { return };
        let mut replay = Replay::new(net, initial);
        if self.verify(draft.case.technique, |budget| replay.follow(run, 0..end, budget)).is_none() {
            return;
        }
        let options = options.for_at_most(super::TIME_TO_CERTIFY.min(options.time_left() / CERTIFYING_TIME_DIVISOR));
        let problem = Problem { initial: replay.marking(), options: &options, demand: Demand::Checked, ..self.problem };
        match oracle(problem, vec![target]) {
            Reply::Reachable(_) => {
                let technique = draft.case.technique.describe();
                self.problem.scrutiny.record_mistake(format!("a run reaches what {technique} calls lost"));
            }
            Reply::Unreachable(_, case) => draft.case.ground = case.ground,
            Reply::Unknown => {}
        }
    }

    /// Writes the run out as the draft's trace, and shortens it as far as the options ask.
    fn show_trace(&self, draft: &mut Draft<'a>, run: &FiringSequence, end: usize, holds: bool) {
        let options = self.problem.options;
        let is_firing = matches!(draft.query, Query::Reach(goal) if is_enabledness(goal));
        let is_routine = holds && is_firing && options.traces != Traces::Shortest;
        if options.traces == Traces::None {
            return;
        }
        if is_routine {
            let steps_so_far = self.routine_steps.fetch_add(end, Relaxed);
            if steps_so_far >= ROUTINE_STEPS {
                return;
            }
        }

        let Some(trace) = self.until_lost(draft, run, end).or_else(|| self.expanded(run, end)) else { return };
        let work = match options.traces {
            Traces::None | Traces::Any => 0,
            Traces::Short if is_routine => {
                let traces_so_far = self.routine_traces.fetch_add(1, Relaxed);
                if traces_so_far >= SHORTENED_ROUTINE_TRACES { 0 } else { SHORTENING_WORK }
            }
            Traces::Short => SHORTENING_WORK,
            Traces::Shortest => u64::MAX,
        };
        let Some(witness) = draft.case.evidence.witness_mut() else { return };
        witness.trace = Some(trace);
        if work > 0 && !witness.shortest {
            self.shorten(draft, work);
        }
        self.kept_steps.fetch_add(trace_of(&draft.case).map_or(0, <[_]>::len), Relaxed);
    }

    /// The steps one by one, unless they are too many.
    fn expanded(&self, run: &FiringSequence, end: usize) -> Option<Vec<TransitionId>> {
        let memory = self.problem.options.memory;
        let room = (memory / BYTES_TO_KEEP_A_STEP).saturating_sub(self.kept_steps.load(Relaxed));
        let longest = self.problem.options.longest_trace().min(room);
        if run.length(end) <= longest as u128 { Some(run.steps(end).collect()) } else { None }
    }

    /// A witness against liveness or a home may go on long after the step that matters. Gives the run up to there.
    fn until_lost(&self, draft: &mut Draft, run: &FiringSequence, end: usize) -> Option<Vec<TransitionId>> {
        if draft.case.evidence.witness()?.shortest || self.problem.options.traces == Traces::Any {
            return None;
        }
        let target = draft.query.target(self.problem.net, draft.dead)?;
        let mut trace: Vec<_> = run.steps(end).take(EARLY_STEPS).collect();
        // A shorter trace must not cost the outcome its check.
        let demand = if draft.case.ground.is_checked() { Demand::Checked } else { Demand::Any };
        let (length, ground) = shorten::point_of_no_return(Problem { demand, ..self.problem }, &target, &trace)?;
        trace.truncate(length);
        draft.case.ground = ground;
        Some(trace)
    }

    /// Replaces the draft's trace by a shorter one. That may show another clause to fail, which is then the one to
    /// blame. `None` only means that it has stopped early.
    fn shorten(&self, draft: &mut Draft<'a>, work: u64) -> Option<()> {
        let net = self.problem.net;
        let alternatives = self.alternatives(draft.claim);
        let goal = match (&alternatives, draft.query) {
            (Some(alternatives), _) => Condition::any(alternatives.iter().map(|&(_, goal)| goal.clone())),
            (None, Query::Reach(goal)) => goal.clone(),
            (None, Query::Home(_) | Query::Live(_)) => {
                // Only the very marking at the end of the trace is known to be a point of no return.
                Condition::of(&Formula::exactly(&self.end_of(&draft.case)?), net)?
            }
            _ => return None,
        };
        let Witness { trace: Some(trace), shortest, .. } = draft.case.evidence.witness_mut()? else { return None };
        let shorter = shorten::shorten(self.problem, &goal, trace, work)?;
        *trace = shorter.trace;
        let alternatives = alternatives?;
        let (failed, _) = alternatives.into_iter().find(|(_, goal)| goal.holds(net, &shorter.end))?;
        draft.failed = Some(failed);
        if shorter.is_shortest {
            *shortest = true;
            draft.case.technique = if trace.is_empty() { Technique::InitialMarking } else { Technique::Search };
        }
        Some(())
    }

    /// The clauses with their conditions, if the claim says no more than that these are never met. A trace to any of
    /// them then refutes it.
    fn alternatives(&self, claim: &'a Claim) -> Option<Vec<(&'a Clause, &'a Condition)>> {
        let alternative = |clause: &'a Clause| match &self.queries[clause.query] {
            Query::Reach(goal) if !clause.wants_witness => Some((clause, goal)),
            _ => None,
        };
        claim.clauses.iter().filter(|clause| clause.role != Role::Sufficient).map(alternative).collect()
    }

    /// The marking after the trace.
    fn end_of(&self, case: &Case) -> Option<Marking> {
        self.problem.net.replay(self.problem.initial, trace_of(case)?).ok()
    }

    /// The nodes that the outcome names. It also adds to the draft the evidence that goes with them.
    fn blame(&self, draft: &mut Draft, holds: bool) -> Blame {
        let Some(clause) = draft.failed else { return Blame::default() };
        let mut blame = Blame { transition: draft.dead.or(clause.blame.transition), ..clause.blame };
        if draft.case.evidence == Evidence::Exclusion && clause.blame.transition.is_some() {
            // A transition that can never fire is lost from the start.
            draft.case.evidence = Evidence::PointOfNoReturn(Witness { trace: Some(Vec::new()), ..Witness::default() });
        }
        if blame.unsoundness.is_some()
            && let Some(workflow) = self.workflow
            && let Some(end) = self.end_of(&draft.case)
        {
            workflow.locate(self.problem.net, &end, &mut blame);
        }
        let is_starvation = *draft.query == Query::Reach(Condition::Deadlock) || blame.transition.is_some();
        if !holds && is_starvation && self.problem.options.traces != Traces::None && !self.problem.options.is_over() {
            let siphon = self.empty_siphon(&draft.case, blame.transition);
            draft.case.proofs.extend(siphon);
        }
        blame
    }

    /// A siphon that is empty after the trace, and starves the transition if one is named.
    fn empty_siphon(&self, case: &Case, starved: Option<TransitionId>) -> Option<Proof> {
        let net = self.problem.net;
        let end = self.end_of(case)?;
        let roots = structure::unmarked_siphon(net, &end).roots.into_iter();
        let starving = roots.filter(|root| starved.is_none_or(|transition| root.dead.contains(&transition)));
        let siphon = starving.max_by_key(|root| root.dead.len())?.places;
        self.verify(Technique::Structure, |budget| Checker::new(net, &end).admit_empty_siphon(&siphon, budget))?;
        Some(Proof::EmptySiphon(siphon))
    }
}

fn trace_of(case: &Case) -> Option<&[TransitionId]> {
    case.evidence.witness()?.trace.as_deref()
}

/// Whether the condition looks like "a transition is enabled": each of its inequalities is on a single place.
fn is_enabledness(condition: &Condition) -> bool {
    let mut single_places = !condition.mentions_deadlock();
    condition.for_each_inequality(&mut |inequality| single_places &= inequality.terms.len() == 1);
    single_places
}
