//! Decides what a marked net can do.
//!
//! Many *engines* work on the same questions in turn, and share what they settle on a blackboard, the *board*. An
//! engine decides nothing by itself: the kernel checks its evidence, or else the outcome says that it rests on trust.
//!
//! # From a question to an engine
//!
//! Six types lie on the way. The first two are what the caller asks, and the last four are how it is worked on.
//!
//! 1. A [`Question`](petri_net::Question) is a property with a yes or a no, as a user writes it: "is the net safe?".
//! 2. A [`Goal`] is one request to [`Search::decide`]: a question, or a request that no question expresses, such as the
//!    bound of a place. Each goal gets one [`Outcome`].
//! 3. A `Claim` is one goal, rewritten as a conjunction of clauses: "no place ever holds two tokens".
//! 4. A `Clause` is one conjunct of a claim. It says that a query has a witness, or that it has none: "the query for
//!    `p` has no witness".
//! 5. A `Query` is one search problem, and takes no side: "find a run that puts two tokens on `p`". Engines know only
//!    queries, and clauses that need the same query share it.
//! 6. A `Task` is what an engine is given: some open queries on one net, which is the user's or a reduced one.
//!
//! # The folders
//!
//! Each folder uses only those before it, and a test holds them to that.
//!
//! | Folder | Job |
//! |---|---|
//! | `evidence` | An [`Outcome`]: decided with evidence, or unknown with a reason |
//! | `questions` | Rewrites each [`Goal`] as a claim, with its clauses and queries |
//! | `explicit` | Stores markings and moves among them |
//! | `reduce` | Makes a smaller net that has the same answers to some queries |
//! | `board` | Keeps what is settled. An engine reaches it through a *task*, which has the kernel check what it says |
//! | `engines` | Search for witnesses and certificates |
//! | `portfolio` | Shares out the time, and turns a decided claim into the outcome that the user reads |
//! | `temporal` | Decides formulas of LTL and CTL, with engines of its own, and asks the portfolio about their conditions |
//!
//! # An example
//!
//! Two places pass one token back and forth. Do they always hold exactly one?
//!
//! ```
//! use std::time::Duration;
//!
//! use petri_analysis::behaviour::{Goal, Options, Search, Verdict};
//! use petri_net::testing::net_of;
//! use petri_net::{Formula, Question, Relation};
//!
//! let (net, initial) = net_of(&[1, 0], &[(&[0], &[1]), (&[1], &[0])]);
//! let goal = Goal::Ask(Question::Always(Formula::tokens(net.places(), Relation::Equal, 1)));
//! let options = Options::within(Duration::from_secs(60));
//! let outcomes = Search::new(&net, &initial, &options).decide(&[goal], &|_, _| {});
//! assert_eq!(outcomes[0].verdict(), Verdict::Yes);
//! assert!(outcomes[0].is_checked());
//! ```
//!
//! 1. The goal becomes a claim with two clauses: the query "reach two tokens or more" has no witness, and neither has
//!    "reach no token".
//! 2. The portfolio puts both queries on the board, and starts the engines on a task that holds the user's net. On a
//!    harder net it would go on to make tasks on reduced nets.
//! 3. The walk finds no witness. The state equation finds a refutation for each query, and hands it to its task.
//! 4. The task has the kernel check the refutation, and only then settles the query on the board. Had the kernel
//!    rejected it, the query would have stayed open for the other engines.
//! 5. With the second query both clauses hold, and the board reports the claim. Both were verified on the user's net,
//!    so the outcome is checked.

mod board;
mod engines;
mod evidence;
mod explicit;
mod portfolio;
mod questions;
mod reduce;
mod released;
mod temporal;
#[cfg(test)]
mod tests;

pub use evidence::{Decision, Outcome, Proof, Reason, StateCount, Technique, Unsoundness, Verdict};
pub use petri_kernel::Pump;
pub use portfolio::Search;
pub use questions::{Goal, Options, Scrutiny, Traces};
#[allow(deprecated)]
pub use released::{Answer, Method, Value, decide, recheck};
