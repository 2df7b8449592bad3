//! Looks for a solution that satisfies one condition, by SAT modulo linear arithmetic.
//!
//! Each inequality of the condition is a literal. The SAT solver chooses literals that make the condition true, and the
//! simplex method solves the state equation with them. If it cannot, the literals that its refutation uses become a
//! clause that forbids this choice. If it can, the solution is cut off where no run can have it, and else offered to a
//! walk. When no choice is left, the condition is unreachable, unless a solution was set aside without a proof.
//!
//! Each clause that the SAT solver gets or learns also goes into a [`Derivation`], from which the kernel can check that
//! there is no solution.

mod encoding;

use std::collections::BTreeMap;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use petri_kernel::Condition;
use petri_kernel::state_equation::{Literal, Rule};
use petri_net::TransitionId;
use rustc_hash::FxHashMap;

use super::cuts::{self, Direction};
use super::derivation::{Derivation, Meaning};
use super::equation::{Atom, Equation, INTEGER_TOLERANCE};
use crate::behaviour::evidence::Proof;
use crate::linear::{Refutation, Solved, Variable};
use crate::{Budget, Exhausted};

/// What [`Prover::step`] comes to.
pub(super) enum ProverResult {
    /// No reachable marking satisfies the condition.
    Refuted(Derivation, Vec<Proof>),
    /// How often each transition might fire on the way to the condition.
    Candidate(Vec<u64>),
    GaveUp,
}

/// Stops the SAT solver after so many of its polls, and receives the clauses that it learns.
#[derive(Default)]
struct Observer {
    polls_left: std::cell::Cell<u32>,
    learnt: Vec<Vec<Lit>>,
}

impl Callbacks for Observer {
    fn stop(&self) -> bool {
        let left = self.polls_left.get();
        self.polls_left.set(left.saturating_sub(1));
        left == 0
    }

    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.learnt.push(clause.to_vec());
    }
}

/// What a literal asks for when it is true.
enum Requirement {
    Nothing,
    Bound { variable: Variable, least: i128 },
    All(Vec<Lit>),
    Any(Vec<Lit>),
}

pub(crate) struct Prover {
    sat: Solver<Observer>,
    /// A literal that is always true.
    truth: Lit,
    /// For each variable of the SAT solver, what it asks for, and its statement in the derivation.
    requirements: Vec<Requirement>,
    statements: Vec<Literal>,
    derivation: Derivation,
    /// The literal of `variable >= least`, in the order in which they imply each other.
    bounds: BTreeMap<(Variable, i128), Lit>,
    /// The literals that must hold: the condition, and each cut and split. The bounds to assume are found below them.
    roots: Vec<Lit>,
    /// The literals that the SAT solver last chose, until they are refuted.
    chosen: Option<Vec<Lit>>,
    /// Once a solution has been set aside without a proof, running out of solutions proves nothing.
    exhaustive: bool,
    splits: usize,
    proofs: Vec<Proof>,
    /// Whether the linear system has refuted a choice yet. Only the first refutation is shown as an invariant.
    has_refuted: bool,
}

/// After so many splits, a solution with fractions is offered as it is. A larger value refutes more conditions, and
/// takes longer to give up.
const MOST_SPLITS: usize = 2_000;
/// One choice of the SAT solver may be refuted in this many ways before it chooses again. A larger value teaches it
/// more at once, at the cost of a linear solution for each refutation.
const CONFLICTS_PER_CHOICE: usize = 16;
/// The SAT solver is interrupted after so many polls, and two more for each variable, to look at the budget. A larger
/// value restarts it less often, and overruns a slice further.
const POLLS_PER_CALL: u32 = 2_000;
/// A solution counts as meeting a bound that it misses by less than this. It only steers the choice among disjuncts.
const TOLERANCE: f64 = 1e-6;

impl Prover {
    /// `None` where a number is too large. The condition must not mention a deadlock.
    pub(crate) fn new(equation: &mut Equation, goal: &Condition) -> Option<Prover> {
        let mut sat = Solver::new(SolverOpts::default(), Observer::default());
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        let mut derivation = Derivation::default();
        let statement = derivation.statement(Meaning::True);
        derivation.by_adding(vec![statement], None);
        let mut prover = Prover {
            sat,
            truth,
            requirements: vec![Requirement::Nothing],
            statements: vec![statement],
            derivation,
            bounds: BTreeMap::new(),
            roots: Vec::new(),
            chosen: None,
            exhaustive: true,
            splits: 0,
            proofs: Vec::new(),
            has_refuted: false,
        };

        let (root, statement) = prover.encode(equation, goal, &mut FxHashMap::default())?;
        prover.derivation.premise(vec![statement], Rule::Goal);
        prover.add(&[root]);
        prover.roots.push(root);
        Some(prover)
    }

    /// The SAT solver takes about as much as the derivation.
    pub(super) fn bytes(&self) -> usize {
        2 * self.derivation.bytes() + 200 * self.requirements.len()
    }

    /// Goes on to the next refutation or candidate. Other provers may use `equation` in between.
    pub(super) fn step(&mut self, equation: &mut Equation, budget: &Budget) -> Result<ProverResult, Exhausted> {
        loop {
            if self.chosen.is_none() {
                let has_model = self.choose(equation, budget)?;
                if !has_model {
                    return Ok(self.conclude());
                }
            }
            let Some(reasons) = self.assume_choice(equation) else { continue };
            budget.spend(10 * reasons.len() + 100)?;
            match equation.system.solve(budget)? {
                Solved::Unknown => return Ok(ProverResult::GaveUp),
                Solved::Infeasible(refutation) => self.learn(equation, refutation, reasons, budget)?,
                Solved::Feasible => {
                    _ = budget.spend(6 * equation.net.size());
                    if let Some(step) = self.refine(equation) {
                        return Ok(step);
                    }
                }
            }
        }
    }

    /// The result once the SAT solver has no choice left.
    fn conclude(&mut self) -> ProverResult {
        let proofs = std::mem::take(&mut self.proofs);
        // After a choice among cases, the invariants are only a part of the proof.
        let has_cases = self.requirements.iter().any(|requirement| matches!(requirement, Requirement::Any(_)));
        let shown = if has_cases { Vec::new() } else { proofs };
        let derivation = std::mem::take(&mut self.derivation);
        if self.exhaustive { ProverResult::Refuted(derivation, shown) } else { ProverResult::GaveUp }
    }

    /// Asks the SAT solver, and keeps just the bounds that its model needs. Says whether there is a model.
    fn choose(&mut self, equation: &Equation, budget: &Budget) -> Result<bool, Exhausted> {
        loop {
            self.sat.cb_mut().polls_left.set(POLLS_PER_CALL + 2 * self.requirements.len() as u32);
            let before = self.sat.num_propagations();
            let answer = self.sat.solve_limited(&[]);
            for learnt in std::mem::take(&mut self.sat.cb_mut().learnt) {
                self.derivation.lemma(self.clause(&learnt));
            }
            let spent =
                budget.spend(20 * (self.sat.num_propagations() - before) as usize + 4 * self.requirements.len());
            if answer == lbool::FALSE {
                return Ok(false);
            }
            if answer == lbool::TRUE {
                break;
            }
            spent?;
        }
        self.chosen = Some(self.needed_bounds(equation));
        Ok(true)
    }

    /// The bounds of the SAT solver's model that are enough to make the roots true.
    fn needed_bounds(&self, equation: &Equation) -> Vec<Lit> {
        let mut chosen = Vec::new();
        let mut needed = vec![false; self.requirements.len()];
        let mut pending = self.roots.clone();
        while let Some(literal) = pending.pop() {
            let index = literal.var().idx() as usize;
            if needed[index] {
                continue;
            }
            needed[index] = true;
            match &self.requirements[index] {
                Requirement::Nothing => {}
                Requirement::Bound { .. } => chosen.push(literal),
                Requirement::All(parts) => pending.extend(parts),
                Requirement::Any(parts) => {
                    // One true part is enough. The best is needed anyway, and the next best is met already.
                    let parts = parts.iter().copied().filter(|&part| self.sat.value_lit(part) == lbool::TRUE);
                    pending.extend(
                        parts.min_by_key(|&part| (!needed[part.var().idx() as usize], !self.is_met(equation, part))),
                    );
                }
            }
        }
        chosen
    }

    /// Whether the last solution satisfies a bound.
    fn is_met(&self, equation: &Equation, literal: Lit) -> bool {
        match self.requirements[literal.var().idx() as usize] {
            Requirement::Bound { variable, least } if literal.sign() => {
                equation.system.value(variable) > least as f64 - TOLERANCE
            }
            Requirement::Bound { variable, least } => equation.system.value(variable) < (least - 1) as f64 + TOLERANCE,
            Requirement::Nothing => true,
            Requirement::All(_) | Requirement::Any(_) => false,
        }
    }

    /// Assumes the chosen bounds. Returns the literal behind each, by its variable and whether it is a lower bound. If
    /// a literal contradicts a bound that is there already, the choice is forbidden and the result is `None`.
    fn assume_choice(&mut self, equation: &mut Equation) -> Option<FxHashMap<(Variable, bool), Lit>> {
        equation.drop_assumptions();
        let chosen = self.chosen.take()?;
        let mut reasons = FxHashMap::<_, Lit>::default();
        for &literal in &chosen {
            let Requirement::Bound { variable, least } = self.requirements[literal.var().idx() as usize] else {
                continue;
            };
            let bounds = equation.system.bounds(variable);
            let above = bounds.lower.is_some_and(|lower| lower >= least);
            let below = bounds.upper.is_some_and(|upper| upper < least);
            if !above && !below {
                equation.assume(variable, least, literal.sign());
                reasons.insert((variable, literal.sign()), literal);
            } else if above != literal.sign() {
                self.proofs.extend(equation.trap_behind(variable, above));
                match reasons.get(&(variable, above)) {
                    Some(&rival) => self.add_linear(&[!literal, !rival], None),
                    None => self.add_linear(&[!literal], equation.origin(variable, above)),
                }
                return None;
            }
        }
        self.chosen = Some(chosen);
        Some(reasons)
    }

    /// Forbids the literals that a refutation uses. It then drops one of them and solves again, to find further
    /// conflicts in the same choice.
    fn learn(
        &mut self,
        equation: &mut Equation,
        mut refutation: Refutation,
        mut reasons: FxHashMap<(Variable, bool), Lit>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.chosen = None;
        for _ in 0..CONFLICTS_PER_CHOICE {
            let reason =
                |&(variable, weight): &(Variable, i128)| Some((variable, *reasons.get(&(variable, weight < 0))?));
            let used: Vec<(Variable, Lit)> = refutation.terms.iter().filter_map(reason).collect();
            let assumed = |variable, lower| Some(self.statement(*reasons.get(&(variable, lower))?));
            let (clause, rule) = equation.farkas(&refutation, assumed);
            self.derivation.premise(clause, rule);
            self.sat.add_clause_reuse(&mut used.iter().map(|&(_, literal)| !literal).collect());
            if !self.has_refuted {
                self.has_refuted = true;
                self.proofs = equation.proofs(&refutation);
            }

            let Some(&(variable, _)) = used.last() else { break };
            if !self.sat.is_ok() || reasons.len() <= used.len() {
                break;
            }
            equation.drop_assumption(variable);
            reasons.remove(&(variable, true));
            reasons.remove(&(variable, false));
            let Solved::Infeasible(next) = equation.system.solve(budget)? else { break };
            refutation = next;
        }
        Ok(())
    }

    /// Cuts the present solution off if no run can have it, and else offers it. `None` means that the search goes on.
    fn refine(&mut self, equation: &mut Equation) -> Option<ProverResult> {
        if let Some(clique) = cuts::crowded_clique(equation) {
            return if equation.establish_exclusive(clique).is_some() { None } else { Some(ProverResult::GaveUp) };
        }
        if let Some(trap) = cuts::emptied_trap(equation) {
            return if equation.establish_trap(trap).is_some() { None } else { Some(ProverResult::GaveUp) };
        }
        for direction in [Direction::Forwards, Direction::Backwards] {
            if let Some((clause, cut)) = cuts::unsupplied(equation, direction) {
                self.require_any(equation, &clause, Some(Rule::Cut(cut)));
                return None;
            }
        }

        let rounded_up = |transition| (equation.firings(transition) - INTEGER_TOLERANCE).ceil() as u64;
        let counts: Vec<u64> = equation.net.transitions().map(rounded_up).collect();
        let fraction = if self.splits < MOST_SPLITS { equation.fractional() } else { None };
        let Some((variable, value)) = fraction else {
            self.set_aside(equation, &counts);
            return Some(ProverResult::Candidate(counts));
        };
        let above = Atom::Bound { variable, least: value.ceil() as i128, holds: true };
        self.require_any(equation, &[above, !above], None);
        self.splits += 1;
        // Rounding up often gives a walk all that it needs, so that is tried now and then.
        if self.splits.is_power_of_two() { Some(ProverResult::Candidate(counts)) } else { None }
    }

    /// Asks for another solution: one that fires a transition of this one less often, or a new transition that feeds
    /// one of them. This may exclude real runs, so the prover can no longer refute.
    fn set_aside(&mut self, equation: &mut Equation, counts: &[u64]) {
        self.exhaustive = false;
        let net = equation.net;
        let fired = || net.transitions().filter(|transition| counts[transition.index()] > 0);
        let fewer = |t: TransitionId| Atom::Bound {
            variable: Variable::Column(t.index()),
            least: counts[t.index()].into(),
            holds: false,
        };
        let mut clause: Vec<Atom> = fired().map(fewer).collect();
        let feeders = fired().flat_map(|t| net.guards(t)).flat_map(|guard| net.changes(guard.place));
        let unused: Vec<_> = feeders.filter(|&&(t, by)| by > 0 && counts[t.index()] == 0).map(|&(t, _)| t).collect();
        clause.extend(equation.atom(&[], &unused, 1));
        self.require_any(equation, &clause, None);
    }
}
