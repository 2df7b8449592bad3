//! Non-empty siphons as the models of a formula.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use petri_net::PlaceId;
use rustc_hash::FxHashMap;

use crate::structure::graph::FlowGraph;
use crate::{Budget, Exhausted};

const WORK_PER_DECISION: usize = 50;
const WORK_PER_CONFLICT: usize = 2000;
const WORK_PER_PROPAGATION: usize = 20;
const WORK_PER_LITERAL: usize = 20;
/// The solver scans a clause each time that one more literal fails, which is quadratic in its length.
const LONGEST_CLAUSE: usize = 64;

struct Meter<'a>(&'a Budget<'a>);

impl Callbacks for Meter<'_> {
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
    solver: Solver<Meter<'a>>,
    budget: &'a Budget<'a>,
    places: &'a [PlaceId],
    /// For each of `places`, whether it is in the siphon.
    members: Vec<Lit>,
}

impl<'a> SiphonFormula<'a> {
    /// The siphons among `places`, which are sorted.
    pub(super) fn new(graph: &FlowGraph, places: &'a [PlaceId], budget: &'a Budget<'a>) -> Result<Self, Exhausted> {
        let solver = Solver::new(SolverOpts::default(), Meter(budget));
        let mut formula = SiphonFormula { solver, budget, places, members: Vec::new() };
        formula.members = places.iter().map(|_| formula.fresh()).collect();
        formula.require(formula.members.clone())?;
        // A variable for each producer keeps the formula linear in the arcs.
        let mut feeds = FxHashMap::default();
        for (at, &place) in places.iter().enumerate() {
            for &producer in graph.producers(place) {
                if graph.inputs(producer).binary_search(&place).is_ok() {
                    continue;
                }
                let fed = match feeds.get(&producer) {
                    Some(&known) => known,
                    None => formula.any_of(graph.inputs(producer))?,
                };
                feeds.insert(producer, fed);
                formula.require(vec![!formula.members[at], fed])?;
            }
        }
        Ok(formula)
    }

    /// The solver tries `false` first, which keeps the siphons small.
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
        self.require(members).map(|()| any)
    }

    fn require(&mut self, mut clause: Vec<Lit>) -> Result<(), Exhausted> {
        self.budget.spend(WORK_PER_LITERAL * (2 + clause.len()))?;
        while clause.len() > LONGEST_CLAUSE {
            clause = clause.chunks(LONGEST_CLAUSE).map(|some| self.implying(some.to_vec())).collect();
        }
        self.solver.add_clause_reuse(&mut clause);
        Ok(())
    }

    fn implying(&mut self, mut clause: Vec<Lit>) -> Lit {
        let any = self.fresh();
        clause.push(!any);
        self.solver.add_clause_reuse(&mut clause);
        any
    }

    /// Rules out the siphons that hold all of `places`.
    pub(super) fn exclude_supersets(&mut self, places: &[PlaceId]) -> Result<(), Exhausted> {
        let absent: Option<Vec<Lit>> = places.iter().map(|&p| self.member(p).map(|member| !member)).collect();
        absent.map_or(Ok(()), |clause| self.require(clause))
    }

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
