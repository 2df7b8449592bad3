//! What a search ends with: a verdict and the argument for it (its *case*), or the reason why there is none.

mod case;
mod outcome;
mod technique;

pub(super) use case::{Case, Evidence, Ground, Trusted, Witness};
pub use case::{Proof, StateCount};
pub(super) use outcome::Blame;
pub use outcome::{Decision, Outcome, Unsoundness, Verdict};
pub use technique::{Reason, Technique};
