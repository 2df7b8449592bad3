//! Runs each engine alone on every query, on the user's net and on reduced ones, and compares what they all say.
//!
//! In the portfolio the first answer closes a query, so a wrong second one is never noticed. Here each engine has a
//! board of its own, and only the log of answers is shared.

use crate::behaviour::board::{AnswerLog, Board, Problem, Task};
use crate::behaviour::engines::EngineEntry;
use crate::behaviour::questions::{Claim, Clause, Query};
use crate::behaviour::reduce::{Reduced, Reducer};

use super::{plan, schedule};

/// The reductions get the time that is left divided by this. A larger divisor leaves more to the engines, on larger
/// nets.
const REDUCTION_TIME_DIVISOR: u32 = 4;

/// The queries on which two engines differ. Each disagreement is logged as a mistake.
pub(super) fn disputed_queries(
    problem: Problem,
    answer_log: &AnswerLog,
    queries: &[Query],
    engines: &[EngineEntry],
) -> Vec<usize> {
    let claims: Vec<_> =
        (0..queries.len()).map(|query| Claim { clauses: vec![Clause::none(query)], negated: false }).collect();
    let reduced = reduced_nets(problem, queries);
    let mut runs_left = 2 * engines.len() as u32;
    for engine in engines.chunks(1) {
        for is_reduced in [false, true] {
            let options = problem.options.for_at_most(problem.options.time_left() / runs_left);
            runs_left -= 1;
            if options.is_over() {
                continue;
            }
            let board = Board::new(Problem { options: &options, ..problem }, queries, &claims, &|_| {});
            let tasks = if is_reduced {
                reduced.iter().map(|net| Task::reduced(&board, net)).collect()
            } else {
                vec![Task::whole(&board)]
            };
            schedule::work_on(&board, &tasks, engine);
            tracing::debug!(engine = engine[0].name, is_reduced, left_open = board.open_count(), "cross-checked");
        }
    }

    let mut disputed = Vec::new();
    for query in 0..queries.len() {
        if let Some((more, less)) = answer_log.disagreement(query) {
            let (more, less) = (more.describe(), less.describe());
            problem.scrutiny.record_mistake(format!("{more} finds what {less} rules out"));
            disputed.push(query);
        }
    }
    disputed
}

/// One net for each family of queries that are reduced together.
pub(in crate::behaviour) fn reduced_nets(problem: Problem, queries: &[Query]) -> Vec<Reduced> {
    let options = problem.options.for_at_most(problem.options.time_left() / REDUCTION_TIME_DIVISOR);
    let mut nets = Vec::new();
    for (keep, ids) in plan::families(queries.iter().enumerate()) {
        if options.is_over() {
            break;
        }
        let queries = ids.into_iter().map(|id| (id, queries[id].clone())).collect();
        let mut reducer = Reducer::new(problem.net, problem.initial, keep, queries);
        // A reduction that is cut short is still right.
        _ = options.with_budget(u64::MAX, |budget| reducer.reduce(budget));
        nets.extend(reducer.extract());
    }
    nets
}
