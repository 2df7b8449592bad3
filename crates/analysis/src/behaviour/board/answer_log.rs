//! Records the engines' answers to each query in a cross-check, so that two that contradict each other are noticed.
//!
//! Each answer is recorded as a lower or an upper limit on one number. For a [`Query::Maximum`] the number is the most
//! tokens that its places hold together, which is infinite if a pump is found. For any other query it is 1 if there is
//! a witness, and 0 if not. Two engines disagree if a lower limit exceeds an upper one, or if they give different sizes
//! for the marking graph.

use parking_lot::Mutex;

use crate::behaviour::evidence::{Case, Evidence, StateCount, Technique};
use crate::behaviour::questions::Query;

/// The tightest limits that were given for one query, each with the technique that gave it.
#[derive(Clone, Default)]
struct Entry {
    at_least: Option<(u128, Technique)>,
    at_most: Option<(u128, Technique)>,
    /// The distinct sizes that were given for the marking graph.
    counts: Vec<(StateCount, Technique)>,
}

/// One entry for each query. A `query_id` is the index of a query on the board.
pub(crate) struct AnswerLog(Mutex<Vec<Entry>>);

impl AnswerLog {
    pub(crate) fn new(query_count: usize) -> Self {
        AnswerLog(Mutex::new(vec![Entry::default(); query_count]))
    }

    pub(super) fn at_least(&self, query_id: usize, value: u128, technique: Technique) {
        let entry = &mut self.0.lock()[query_id];
        if entry.at_least.is_none_or(|(old, _)| value > old) {
            entry.at_least = Some((value, technique));
        }
    }

    pub(super) fn at_most(&self, query_id: usize, value: u128, technique: Technique) {
        let entry = &mut self.0.lock()[query_id];
        if entry.at_most.is_none_or(|(old, _)| value < old) {
            entry.at_most = Some((value, technique));
        }
    }

    /// Records the limit that follows from the case that has settled `query`.
    pub(super) fn settled(&self, query_id: usize, query: &Query, case: &Case) {
        match (query, &case.evidence) {
            // The board has already logged both limits of the maximum, through `at_least` and `at_most`.
            (_, Evidence::Maximum(_)) => {}
            (Query::Maximum(_), _) => self.at_least(query_id, u128::MAX, case.technique),
            (_, evidence) if evidence.has_witness() == Some(true) => self.at_least(query_id, 1, case.technique),
            _ => self.at_most(query_id, 0, case.technique),
        }
        if let Evidence::Count(count) = &case.evidence {
            let counts = &mut self.0.lock()[query_id].counts;
            if counts.iter().all(|(other, _)| other != count) {
                counts.push((count.clone(), case.technique));
            }
        }
    }

    /// Two techniques that disagree on the query, if any do. Where limits conflict, the first gave the lower limit and
    /// the second the upper one. Where sizes of the marking graph differ, the two are in the order of their answers.
    pub(crate) fn disagreement(&self, query_id: usize) -> Option<(Technique, Technique)> {
        let entry = &self.0.lock()[query_id];
        if let (Some((least, finds_more)), Some((most, finds_less))) = (entry.at_least, entry.at_most)
            && least > most
        {
            return Some((finds_more, finds_less));
        }
        match entry.counts[..] {
            [(_, first), (_, second), ..] => Some((first, second)),
            _ => None,
        }
    }
}
