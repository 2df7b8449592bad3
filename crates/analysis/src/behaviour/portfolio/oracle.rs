//! A nested search on one thread, for an engine that needs to know whether some conditions are reachable.

use std::sync::OnceLock;

use petri_kernel::Condition;

use super::schedule;
use crate::behaviour::board::{Board, Decided, Problem, Reply};
use crate::behaviour::engines::ENGINES;
use crate::behaviour::questions::{Claim, Options, Queries, Query};

/// Stops at the first of `conditions` that is proved unreachable.
pub(in crate::behaviour) fn oracle(problem: Problem, conditions: Vec<Condition>) -> Reply {
    let options = Options { threads: 1, hints: Vec::new(), ..problem.options.clone() };
    let mut queries = Queries::new(problem.net);
    let clauses = conditions.into_iter().map(|condition| queries.some(Query::Reach(condition))).collect();
    let claims = [Claim { clauses, negated: false }];
    let queries = queries.into_list();

    let found = OnceLock::new();
    let report = |decided: Decided| {
        found.get_or_init(|| decided);
    };
    let problem = Problem { options: &options, answer_log: None, ..problem };
    schedule::work(&Board::new(problem, &queries, &claims, &report), ENGINES);

    match found.into_inner() {
        Some(Decided { holds: false, clause: Some(at), settlement, .. }) => Reply::Unreachable(at, settlement.case),
        Some(Decided { holds: true, settlement, .. }) => {
            Reply::Reachable(settlement.run.map(|(run, end)| run.prefix(end)))
        }
        _ => Reply::Unknown,
    }
}
