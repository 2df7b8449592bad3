//! Questions with `forall` and `exists` before them, which stand for one question for each binding.
//!
//! Only the sibling crates use this module.

use rustc_hash::FxHashSet;

use crate::modules::{InstanceId, Location};
use crate::{Assertion, ParsedFile};

/// A question, or a tree of them. Each case has a label for people, such as `i = 2`. No list of cases
/// is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cases<Q> {
    One(Q),
    All(Vec<(String, Cases<Q>)>),
    Any(Vec<(String, Cases<Q>)>),
}

/// A question on which the verdict of a tree rests, with the labels on the way to it.
pub struct Ground<'a, Q> {
    pub question: &'a Q,
    pub labels: Vec<&'a str>,
}

impl<Q> Cases<Q> {
    /// Kleene's logic: a case that is unknown leaves the whole unknown only if no other case settles it.
    pub fn holds(&self, answer: &dyn Fn(&Q) -> Option<bool>) -> Option<bool> {
        let (cases, settling) = match self {
            Cases::One(question) => return answer(question),
            Cases::All(cases) => (cases, false),
            Cases::Any(cases) => (cases, true),
        };
        let mut result = Some(!settling);
        for (_, case) in cases {
            match case.holds(answer) {
                Some(holds) if holds == settling => return Some(settling),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    /// The questions that settle the tree, or one that keeps it open. Each has the answer that the tree has.
    pub fn grounds(&self, answer: &dyn Fn(&Q) -> Option<bool>) -> Vec<Ground<'_, Q>> {
        let (verdict, cases) = match self {
            Cases::One(question) => return vec![Ground { question, labels: Vec::new() }],
            Cases::All(cases) | Cases::Any(cases) => (self.holds(answer), cases),
        };
        let needs_all = matches!((self, verdict), (Cases::All(_), Some(true)) | (Cases::Any(_), Some(false)));
        let agreeing = cases.iter().filter(|(_, case)| case.holds(answer) == verdict);
        let mut grounds = Vec::new();
        for (label, case) in agreeing.take(if needs_all { usize::MAX } else { 1 }) {
            for mut ground in case.grounds(answer) {
                ground.labels.insert(0, label);
                grounds.push(ground);
            }
        }
        grounds
    }

    /// Replaces each question, from the first to the last.
    pub fn map<R>(self, replace: &mut dyn FnMut(Q) -> R) -> Cases<R> {
        let mut each = |cases: Vec<(String, Cases<Q>)>| {
            cases.into_iter().map(|(label, case)| (label, case.map(replace))).collect()
        };
        match self {
            Cases::All(cases) => Cases::All(each(cases)),
            Cases::Any(cases) => Cases::Any(each(cases)),
            Cases::One(question) => Cases::One(replace(question)),
        }
    }

    pub fn questions(&self) -> Vec<&Q> {
        match self {
            Cases::One(question) => vec![question],
            Cases::All(cases) | Cases::Any(cases) => cases.iter().flat_map(|(_, case)| case.questions()).collect(),
        }
    }

    /// Whether the whole holds exactly where all its questions do.
    fn is_conjunction(&self) -> bool {
        match self {
            Cases::One(_) => true,
            Cases::Any(cases) if cases.len() != 1 => false,
            Cases::All(cases) | Cases::Any(cases) => cases.iter().all(|(_, case)| case.is_conjunction()),
        }
    }
}

/// An `assert` statement. Its questions are indices of the file's assertions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AssertStatement {
    pub location: Location,
    /// In a module, what it asks of each instance. Elsewhere there is one entry, without an instance.
    pub checks: Vec<(Option<InstanceId>, Cases<usize>)>,
}

impl AssertStatement {
    /// Whether it holds exactly where all its assertions do. Otherwise it cannot be written without `exists`.
    pub(crate) fn is_conjunction(&self) -> bool {
        self.checks.iter().all(|(_, cases)| cases.is_conjunction())
    }

    /// The indices of its assertions.
    pub fn questions(&self) -> impl Iterator<Item = usize> {
        self.checks.iter().flat_map(|(_, cases)| cases.questions()).copied()
    }
}

impl ParsedFile {
    /// The assertions that must hold each by itself: all but the cases of an `exists`.
    pub(crate) fn writable_assertions(&self) -> Vec<Assertion> {
        let mut cases = FxHashSet::<usize>::default();
        for statement in self.source.assert_statements.iter().filter(|statement| !statement.is_conjunction()) {
            cases.extend(statement.questions());
        }
        (0..).zip(&self.assertions).filter(|(at, _)| !cases.contains(at)).map(|(_, it)| it.clone()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng, depth: usize, next: &mut usize) -> Cases<usize> {
        if depth == 0 || rng.usize(..4) == 0 {
            *next += 1;
            return Cases::One(*next % 5);
        }
        let cases = (0..rng.usize(1..4)).map(|at| (at.to_string(), random(rng, depth - 1, next))).collect();
        if rng.bool() { Cases::All(cases) } else { Cases::Any(cases) }
    }

    fn truth(cases: &Cases<usize>, world: usize) -> bool {
        match cases {
            Cases::One(bit) => world >> bit & 1 == 1,
            Cases::All(cases) => cases.iter().all(|(_, case)| truth(case, world)),
            Cases::Any(cases) => cases.iter().any(|(_, case)| truth(case, world)),
        }
    }

    #[test]
    fn a_verdict_holds_whatever_the_questions_beside_its_grounds_turn_out_to_be() {
        let (rng, mut decided) = (&mut fastrand::Rng::with_seed(1), 0);
        for _ in 0..500 {
            let cases = random(rng, 3, &mut 0);
            let answers: Vec<_> = (0..5).map(|_| [None, Some(false), Some(true)][rng.usize(..3)]).collect();
            let answer = |&question: &usize| answers[question];
            let Some(verdict) = cases.holds(&answer) else { continue };
            let grounds = cases.grounds(&answer);
            for world in 0..32 {
                if grounds.iter().all(|&Ground { question: &bit, .. }| answers[bit] == Some(world >> bit & 1 == 1)) {
                    assert_eq!(truth(&cases, world), verdict, "{cases:?} {answers:?}");
                    decided += 1;
                }
            }
        }
        assert!(decided > 1000);
    }
}
