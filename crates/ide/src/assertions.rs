//! How an `assert` statement stands. It may ask one question for each instance of its module, and for each binding of
//! its quantifiers, and the search answers those one by one.

use petri_analysis::behaviour::{Outcome, Verdict};
use petri_syntax::cases::AssertStatement;
use petri_syntax::modules::InstanceId;

use crate::wording::quoted;
use crate::{Snapshot, ask};

pub(crate) struct Standing {
    pub(crate) verdict: Verdict,
    /// The assertions that the verdict rests on, by their indices. If it is unknown, this is one that is still open.
    pub(crate) grounds: Vec<usize>,
    /// Where that is, as in "in `left`, for `i = 2`, ". It is empty if there is nothing to tell.
    pub(crate) case: String,
    /// The instances in which the statement has this verdict.
    pub(crate) instances: Vec<InstanceId>,
}

impl Standing {
    pub(crate) fn of(snapshot: &Snapshot, statement: &AssertStatement) -> Standing {
        let answer = |&index: &usize| ask::holds(snapshot.assertion(index)?);
        let results: Vec<_> = statement.checks.iter().map(|(_, cases)| cases.holds(&answer)).collect();
        let (verdict, result) = if results.contains(&Some(false)) {
            (Verdict::No, Some(false))
        } else if results.contains(&None) {
            (Verdict::Unknown, None)
        } else {
            (Verdict::Yes, Some(true))
        };
        let checks: Vec<_> =
            statement.checks.iter().zip(results).filter(|(_, own)| *own == result).map(|(it, _)| it).collect();
        let needed = if verdict == Verdict::Yes { &checks[..] } else { &checks[..1] };
        let grounds: Vec<_> = needed.iter().flat_map(|(_, cases)| cases.grounds(&answer)).collect();
        let mut case = String::new();
        if let [(Some(instance), _)] = needed {
            case += &format!("in {}, ", quoted(&snapshot.source().modules().instance(*instance).name));
        }
        if let [only] = &grounds[..]
            && !only.labels.is_empty()
        {
            case += &format!("for {}, ", quoted(&only.labels.join(", ")));
        }
        Standing {
            verdict,
            grounds: grounds.iter().map(|ground| *ground.question).collect(),
            case,
            instances: checks.iter().filter_map(|(instance, _)| *instance).collect(),
        }
    }

    /// The answer to the first of the grounds. It is `None` while the search is at that.
    pub(crate) fn answer<'a>(&self, snapshot: &'a Snapshot) -> Option<&'a Outcome> {
        snapshot.assertion(self.grounds[0])
    }
}
