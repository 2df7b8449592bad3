//! The non-empty siphons as the models of a propositional formula.
//!
//! Each place has a variable that says whether it is in the siphon. One clause asks for some place. For each place and
//! each of its producers, another says that if the place is in the siphon, so is an input of the producer.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::structure::graph::FlowGraph;
use crate::{Budget, Exhausted};

// What the steps of the solver cost, in the units of a `Budget`.
const WORK_PER_DECISION: usize = 50;
const WORK_PER_CONFLICT: usize = 2000;
const WORK_PER_PROPAGATION: usize = 20;
const WORK_PER_LITERAL: usize = 20;

/// A longer clause is split, since the solver scans a clause each time that one more literal fails, which is quadratic
/// in its length. A larger value needs fewer auxiliary variables, and makes those scans longer.
const LONGEST_CLAUSE: usize = 64;

/// Charges the solver's work to a budget, and stops the solver when that runs out.
struct BudgetCallbacks<'a>(&'a Budget<'a>);

impl Callbacks for BudgetCallbacks<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            // Exhaustion lasts, so `stop` sees it.
            let _ = self.0.spend(WORK_PER_CONFLICT + WORK_PER_LITERAL * clause.len());
        }
    }

    fn stop(&self) -> bool {
        self.0.spend(WORK_PER_DECISION).is_err()
    }
}

pub(super) struct SiphonFormula<'a> {
    solver: Solver<BudgetCallbacks<'a>>,
    budget: &'a Budget<'a>,
    places: &'a [PlaceId],
    /// For each of `places`, whether it is in the siphon.
    members: Vec<Lit>,
}

impl<'a> SiphonFormula<'a> {
    /// The siphons among `places`, which are sorted.
    pub(super) fn new(graph: &FlowGraph, places: &'a [PlaceId], budget: &'a Budget<'a>) -> Result<Self, Exhausted> {
        let solver = Solver::new(SolverOpts::default(), BudgetCallbacks(budget));
        let mut formula = SiphonFormula { solver, budget, places, members: Vec::new() };
        for at in 0..places.len() {
            budget.checkpoint(at);
            let member = formula.fresh();
            formula.members.push(member);
        }
        formula.require(formula.members.clone())?;

        // Each producer has one literal for "an input is in the siphon", which keeps the formula linear in the arcs.
        let mut input_literals = FxHashMap::default();
        for (at, &place) in places.iter().enumerate() {
            for &producer in graph.producers(place) {
                if graph.inputs(producer).binary_search(&place).is_ok() {
                    continue;
                }
                let has_input = match input_literals.get(&producer) {
                    Some(&known) => known,
                    None => formula.any_of(graph.inputs(producer))?,
                };
                input_literals.insert(producer, has_input);
                formula.require(vec![!formula.members[at], has_input])?;
            }
        }
        Ok(formula)
    }

    /// A new variable. The solver tries `false` first, which keeps the siphons small.
    fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::FALSE, true), true)
    }

    /// Whether `place` is in the siphon, unless it never is.
    fn member(&self, place: PlaceId) -> Option<Lit> {
        self.places.binary_search(&place).ok().map(|at| self.members[at])
    }

    /// A literal that implies that one of `places` is in the siphon.
    fn any_of(&mut self, places: &[PlaceId]) -> Result<Lit, Exhausted> {
        let mut members: Vec<_> = places.iter().filter_map(|&p| self.member(p)).collect();
        if let [only] = members[..] {
            return Ok(only);
        }
        let any = self.fresh();
        members.push(!any);
        self.require(members)?;
        Ok(any)
    }

    /// Adds a clause.
    fn require(&mut self, mut clause: Vec<Lit>) -> Result<(), Exhausted> {
        self.budget.spend(WORK_PER_LITERAL * (2 + clause.len()))?;
        while clause.len() > LONGEST_CLAUSE {
            let mut shorter = Vec::new();
            for chunk in clause.chunks(LONGEST_CLAUSE) {
                shorter.push(self.literal_implying(chunk.to_vec()));
            }
            clause = shorter;
        }
        self.solver.add_clause_reuse(&mut clause);
        Ok(())
    }

    fn literal_implying(&mut self, mut clause: Vec<Lit>) -> Lit {
        let any = self.fresh();
        clause.push(!any);
        self.solver.add_clause_reuse(&mut clause);
        any
    }

    /// Rules out the siphons that hold all of `places`.
    pub(super) fn exclude_supersets(&mut self, places: &[PlaceId]) -> Result<(), Exhausted> {
        let absent: Option<Vec<Lit>> = places.iter().map(|&p| self.member(p).map(|member| !member)).collect();
        // If one of the places is in none of these siphons, there is nothing to rule out.
        let Some(clause) = absent else { return Ok(()) };
        self.require(clause)
    }

    /// A siphon that has not been ruled out, if there is one.
    pub(super) fn solve(&mut self) -> Result<Option<Vec<PlaceId>>, Exhausted> {
        let before = self.solver.num_propagations();
        let outcome = self.solver.solve_limited(&[]);
        if outcome == lbool::FALSE {
            return Ok(None);
        }
        self.budget.spend(WORK_PER_PROPAGATION * (self.solver.num_propagations() - before) as usize)?;
        if outcome != lbool::TRUE {
            return Err(Exhausted);
        }
        let chosen =
            self.places.iter().zip(&self.members).filter(|&(_, &lit)| self.solver.value_lit(lit) == lbool::TRUE);
        Ok(Some(chosen.map(|(&place, _)| place).collect()))
    }
}
