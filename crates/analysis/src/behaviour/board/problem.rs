//! The marked net that a search is about, with the time and memory that it may take and how strictly its answers are
//! checked. The [board](super) explains the terms, such as *case* and *ground*.

use petri_kernel::{Certificate, Check, Checker, Condition, FiringSequence, Unmetered};
use petri_net::{Marking, Net, PlaceId};

use super::AnswerLog;
use crate::behaviour::evidence::{Case, Evidence, Ground, Technique, Trusted};
use crate::behaviour::questions::{Options, Scrutiny};

/// Runs a nested search, which asks whether each of the conditions can be reached. It is a function pointer because the
/// portfolio supplies it, and engines must not depend on the portfolio.
pub(crate) type Oracle = fn(Problem, Vec<Condition>) -> Reply;

/// What an [`Oracle`] answers.
pub(crate) enum Reply {
    /// The condition at this index cannot be reached, and this is the case for that.
    Unreachable(usize, Case),
    /// Each can be reached. A single condition has its run here, unless that was too long to build.
    Reachable(Option<FiringSequence>),
    Unknown,
}

/// Which cases may settle a query: any, or only those that the kernel has checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    Any,
    Checked,
}

/// What all engines of one search are given, apart from the queries.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) net: &'a Net,
    pub(crate) initial: &'a Marking,
    /// The places of each module instance. They only guide heuristics.
    pub(crate) units: &'a [Vec<PlaceId>],
    /// Among them are the deadline and the memory limit.
    pub(crate) options: &'a Options,
    pub(crate) scrutiny: &'a Scrutiny,
    pub(crate) demand: Demand,
    /// In a cross-check, the log that records every answer to each query.
    pub(crate) answer_log: Option<&'a AnswerLog>,
    pub(crate) oracle: Oracle,
}

impl Problem<'_> {
    /// Whether a case with this ground may settle a query.
    pub(super) fn accepts(&self, ground: Ground) -> bool {
        self.demand == Demand::Any || ground.is_checked()
    }

    /// See [`Scrutiny::verified`].
    pub(crate) fn verified<T>(&self, technique: Technique, check: Check<T>) -> Option<T> {
        self.scrutiny.verified(technique, check)
    }

    /// The case for a claim without clauses, which holds trivially. Only the kernel can give a checked ground, so it is
    /// asked to confirm something just as trivial: that no reachable marking satisfies the condition "false".
    pub(super) fn vacuous_case(&self) -> Case {
        let check = Checker::new(self.net, self.initial).excludes(&Condition::FALSE, Certificate::Bounds, &Unmetered);
        let ground = check.map_or(Ground::Trusted(Trusted::Definition), Ground::Checked);
        Case::new(Evidence::Exclusion, ground, Technique::Structure)
    }
}
