//! Looks for a solution that satisfies one condition, by SAT modulo linear arithmetic.

use std::collections::BTreeMap;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use petri_net::TransitionId;
use rustc_hash::FxHashMap;

use super::cuts::{self, Direction};
use super::equation::{Atom, Equation};
use crate::behaviour::Proof;
use crate::behaviour::condition::Condition;
use crate::linear::{Refutation, Solved, Variable};
use crate::{Budget, Exhausted};

pub(crate) enum Step {
    /// No reachable marking satisfies the condition.
    Refuted(Vec<Proof>),
    /// How often each transition might fire on the way to the condition.
    Candidate(Vec<u64>),
    GaveUp,
}

/// Stops the SAT solver after so many of its polls.
#[derive(Default)]
struct Allowance(std::cell::Cell<u32>);

impl Callbacks for Allowance {
    fn stop(&self) -> bool {
        self.0.replace(self.0.get().saturating_sub(1)) == 0
    }
}

/// What a literal asks for when it is true.
enum Demand {
    Nothing,
    Bound { variable: Variable, least: i128 },
    All(Vec<Lit>),
    Any(Vec<Lit>),
}

pub(crate) struct Prover {
    sat: Solver<Allowance>,
    truth: Lit,
    /// By the variables of the SAT solver.
    demands: Vec<Demand>,
    /// The literal of `variable >= least`, in the order in which they imply each other.
    bounds: BTreeMap<(Variable, i128), Lit>,
    /// Each of these holds, and the linear system must hear why.
    roots: Vec<Lit>,
    /// The literals that the SAT solver last chose, until they are refuted.
    chosen: Option<Vec<Lit>>,
    /// Once a solution has been set aside without a proof, running out of solutions proves nothing.
    exhaustive: bool,
    splits: usize,
    proofs: Vec<Proof>,
    has_refuted: bool,
}

const MOST_SPLITS: usize = 2_000;
/// One choice of the SAT solver may be refuted in this many ways before it chooses again.
const CONFLICTS_PER_CHOICE: usize = 16;

impl Prover {
    /// `None` where a number is too large. The condition must not mention a deadlock.
    pub(crate) fn new(equation: &mut Equation, goal: &Condition) -> Option<Prover> {
        let mut sat = Solver::new(SolverOpts::default(), Allowance::default());
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        let (bounds, roots, proofs) = Default::default();
        let demands = vec![Demand::Nothing];
        let mut prover = Prover {
            sat,
            truth,
            demands,
            bounds,
            roots,
            chosen: None,
            exhaustive: true,
            splits: 0,
            proofs,
            has_refuted: false,
        };
        let root = prover.encode(equation, goal, &mut FxHashMap::default())?;
        prover.require(root);
        Some(prover)
    }

    fn fresh(&mut self, demand: Demand) -> Lit {
        self.demands.push(demand);
        Lit::new(self.sat.new_var_default(), true)
    }

    fn add(&mut self, clause: &[Lit]) {
        self.sat.add_clause_reuse(&mut clause.to_vec());
    }

    fn require(&mut self, root: Lit) {
        self.add(&[root]);
        self.roots.push(root);
        self.chosen = None;
    }

    fn require_any(&mut self, equation: &Equation, atoms: &[Atom]) {
        let parts = atoms.iter().map(|&atom| self.literal(equation, atom)).collect();
        let root = self.any(parts);
        self.require(root);
    }

    fn any(&mut self, parts: Vec<Lit>) -> Lit {
        let gate = self.fresh(Demand::Any(parts.clone()));
        self.add(&[&[!gate], &parts[..]].concat());
        gate
    }

    fn encode<'c>(
        &mut self,
        equation: &mut Equation,
        goal: &'c Condition,
        known: &mut FxHashMap<&'c Condition, Lit>,
    ) -> Option<Lit> {
        if let Some(&literal) = known.get(goal) {
            return Some(literal);
        }
        let literal = match goal {
            Condition::Deadlock => return None,
            Condition::AtLeast(at_least) => {
                let atom = equation.atom(&at_least.terms, &[], at_least.constant)?;
                self.literal(equation, atom)
            }
            Condition::All(parts) => {
                let parts: Vec<Lit> =
                    parts.iter().map(|part| self.encode(equation, part, known)).collect::<Option<_>>()?;
                let gate = self.fresh(Demand::All(parts.clone()));
                parts.iter().for_each(|&part| self.add(&[!gate, part]));
                gate
            }
            Condition::Any(parts) => {
                let parts = parts.iter().map(|part| self.encode(equation, part, known)).collect::<Option<_>>()?;
                self.any(parts)
            }
        };
        known.insert(goal, literal);
        Some(literal)
    }

    fn literal(&mut self, equation: &Equation, atom: Atom) -> Lit {
        let Atom::Bound { variable, least, holds } = atom else { return self.truth ^ (atom == Atom::Constant(false)) };
        if let Some(&literal) = self.bounds.get(&(variable, least)) {
            return literal ^ !holds;
        }
        let lasting = equation.lasting_bounds(variable);
        if lasting.lower.is_some_and(|lower| lower >= least) {
            return self.truth ^ !holds;
        } else if lasting.upper.is_some_and(|upper| upper < least) {
            return self.truth ^ holds;
        }
        let literal = self.fresh(Demand::Bound { variable, least });
        let weaker = self
            .bounds
            .range((variable, i128::MIN)..(variable, least))
            .next_back()
            .map(|(_, &weaker)| [!literal, weaker]);
        let stronger = self
            .bounds
            .range((variable, least)..=(variable, i128::MAX))
            .next()
            .map(|(_, &stronger)| [!stronger, literal]);
        weaker.into_iter().chain(stronger).for_each(|clause| self.add(&clause));
        self.bounds.insert((variable, least), literal);
        literal ^ !holds
    }

    /// Goes on to the next refutation or candidate. Other provers may use `equation` in between.
    pub(crate) fn step(&mut self, equation: &mut Equation, budget: &Budget) -> Result<Step, Exhausted> {
        loop {
            if self.chosen.is_none() && !self.choose(equation, budget)? {
                let proofs = std::mem::take(&mut self.proofs);
                // After a choice among cases, the invariants are only a part of the proof.
                let has_cases = self.demands.iter().any(|demand| matches!(demand, Demand::Any(_)));
                let shown = if has_cases { Vec::new() } else { proofs };
                return Ok(if self.exhaustive { Step::Refuted(shown) } else { Step::GaveUp });
            }
            let Some(reasons) = self.assume_choice(equation) else { continue };
            budget.spend(10 * reasons.len() + 100)?;
            let step = match equation.system.solve(budget)? {
                Solved::Unknown => Some(Step::GaveUp),
                Solved::Infeasible(refutation) => self.learn(equation, refutation, reasons, budget).map(|()| None)?,
                Solved::Feasible => {
                    _ = budget.spend(6 * equation.net.size());
                    self.refine(equation)
                }
            };
            if let Some(step) = step {
                return Ok(step);
            }
        }
    }

    /// Asks the SAT solver, and keeps just the bounds that its model needs. Says whether there is a model.
    fn choose(&mut self, equation: &Equation, budget: &Budget) -> Result<bool, Exhausted> {
        loop {
            self.sat.cb_mut().0.set(2_000 + 2 * self.demands.len() as u32);
            let before = self.sat.num_propagations();
            let answer = self.sat.solve_limited(&[]);
            let spent = budget.spend(20 * (self.sat.num_propagations() - before) as usize + 4 * self.demands.len());
            if answer == lbool::FALSE {
                return Ok(false);
            } else if answer == lbool::TRUE {
                break;
            }
            spent?;
        }
        let (mut chosen, mut needed) = (Vec::new(), vec![false; self.demands.len()]);
        let mut pending = self.roots.clone();
        while let Some(literal) = pending.pop() {
            if std::mem::replace(&mut needed[literal.var().idx() as usize], true) {
                continue;
            }
            match &self.demands[literal.var().idx() as usize] {
                Demand::Nothing => {}
                Demand::Bound { .. } => chosen.push(literal),
                Demand::All(parts) => pending.extend(parts),
                Demand::Any(parts) => {
                    let parts = parts.iter().copied().filter(|&part| self.sat.value_lit(part) == lbool::TRUE);
                    pending.extend(
                        parts.min_by_key(|&part| (!needed[part.var().idx() as usize], !self.is_met(equation, part))),
                    );
                }
            }
        }
        self.chosen = Some(chosen);
        Ok(true)
    }

    /// Whether the last solution satisfies a bound.
    fn is_met(&self, equation: &Equation, literal: Lit) -> bool {
        match self.demands[literal.var().idx() as usize] {
            Demand::Bound { variable, least } if literal.sign() => {
                equation.system.value(variable) > least as f64 - 1e-6
            }
            Demand::Bound { variable, least } => equation.system.value(variable) < (least - 1) as f64 + 1e-6,
            Demand::Nothing => true,
            Demand::All(_) | Demand::Any(_) => false,
        }
    }

    /// The literal behind each bound that is now assumed, by its variable and whether it is a lower bound.
    /// `None` where a literal contradicts what has been established since it was made.
    fn assume_choice(&mut self, equation: &mut Equation) -> Option<FxHashMap<(Variable, bool), Lit>> {
        equation.drop_assumptions();
        let (chosen, mut reasons) = (self.chosen.take()?, FxHashMap::default());
        for &literal in &chosen {
            let Demand::Bound { variable, least } = self.demands[literal.var().idx() as usize] else { continue };
            let bounds = equation.system.bounds(variable);
            let (above, below) =
                (bounds.lower.is_some_and(|lower| lower >= least), bounds.upper.is_some_and(|upper| upper < least));
            if !above && !below {
                equation.assume(variable, least, literal.sign());
                reasons.insert((variable, literal.sign()), literal);
            } else if above != literal.sign() {
                let rival = reasons.get(&(variable, above)).copied().unwrap_or(self.truth);
                self.proofs.extend(equation.trap_behind(variable, above));
                self.add(&[!literal, !rival]);
                return None;
            }
        }
        self.chosen = Some(chosen);
        Some(reasons)
    }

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
            self.add(&used.iter().map(|&(_, literal)| !literal).collect::<Vec<_>>());
            if !std::mem::replace(&mut self.has_refuted, true) {
                self.proofs = equation.proofs(&refutation);
            }
            let Some(&(variable, _)) = used.last().filter(|_| self.sat.is_ok() && reasons.len() > used.len()) else {
                break;
            };
            equation.drop_assumption(variable);
            reasons.remove(&(variable, true));
            reasons.remove(&(variable, false));
            let Solved::Infeasible(next) = equation.system.solve(budget)? else { break };
            refutation = next;
        }
        Ok(())
    }

    /// Cuts the present solution off if no run can have it, and else offers it.
    fn refine(&mut self, equation: &mut Equation) -> Option<Step> {
        if let Some(clique) = cuts::crowded_clique(equation) {
            return equation
                .atom(&clique, &[], 2)
                .map(|crowded| equation.establish(!crowded))
                .is_none()
                .then_some(Step::GaveUp);
        }
        if let Some(trap) = cuts::emptied_trap(equation) {
            return equation.establish_trap(trap).is_none().then_some(Step::GaveUp);
        }
        if let Some(clause) =
            [Direction::Forwards, Direction::Backwards].into_iter().find_map(|way| cuts::unsupplied(equation, way))
        {
            self.require_any(equation, &clause);
            return None;
        }
        let counts: Vec<u64> =
            equation.net.transitions().map(|transition| (equation.firings(transition) - 1e-5).ceil() as u64).collect();
        let Some((variable, value)) = equation.fractional().filter(|_| self.splits < MOST_SPLITS) else {
            self.set_aside(equation, &counts);
            return Some(Step::Candidate(counts));
        };
        let above = Atom::Bound { variable, least: value.ceil() as i128, holds: true };
        self.require_any(equation, &[above, !above]);
        self.splits += 1;
        // Rounding up often gives a walk all that it needs.
        self.splits.is_power_of_two().then_some(Step::Candidate(counts))
    }

    /// Asks for another solution: other inequalities, or a transition of this one less often, or a new transition.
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
        let unused: Vec<_> =
            feeders.filter(|&&(t, by)| by > 0 && counts[t.index()] == 0).map(|change| change.0).collect();
        clause.extend(equation.atom(&[], &unused, 1));
        self.require_any(equation, &clause);
    }
}
