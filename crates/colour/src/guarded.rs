//! Lists the bindings that meet a guard, and evaluates under one, for what has variables and is no transition: an
//! indexed instance of a module, or a quantifier.

use std::ops::ControlFlow;

use crate::evaluate::Evaluator;
use crate::projection::Projections;
use crate::search::{Plan, Stop};
use crate::sort::{SortId, Sorts, decode};
use crate::term::Expr;
use crate::{Checkpoint, MAX_STEPS};

/// Why the bindings could not be listed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unlisted {
    TooMany,
    TooManySteps,
    /// The guard has no value for this binding.
    Undefined(Vec<u32>),
}

/// Lists bindings. All its lists together take at most [`MAX_STEPS`].
pub struct BindingLister<'a>(Evaluator<'a>);

impl<'a> BindingLister<'a> {
    pub fn new(checkpoint: Checkpoint<'a>) -> Self {
        BindingLister(Evaluator::new(MAX_STEPS, checkpoint))
    }

    /// The tuples of `domain` that meet `guard`, in lexicographic order, if there are at most `most`. The domain must
    /// have at most [`MAX_ARITY`](crate::MAX_ARITY) colours.
    pub fn list(
        &mut self,
        sorts: &Sorts,
        domain: &[SortId],
        guard: &Expr,
        most: usize,
    ) -> Result<Vec<Vec<u32>>, Unlisted> {
        let count = sorts.count(domain).ok_or(Unlisted::TooMany)?;
        if *guard == Expr::TRUE && count > most as u128 {
            return Err(Unlisted::TooMany);
        }
        let (sizes, mut projections, mut codes) = (sorts.sizes(domain), Projections::default(), Vec::new());
        let tuple = |code| {
            let mut tuple = vec![0; sizes.len()];
            decode(&sizes, code, &mut tuple);
            tuple
        };
        let plan = Plan::new(sizes.clone(), guard, &[], None, &mut projections);
        let outcome = plan.run(&mut self.0, &projections, &mut |code| {
            codes.push(code);
            if codes.len() > most { ControlFlow::Break(Stop::Enough) } else { ControlFlow::Continue(()) }
        });
        match outcome {
            ControlFlow::Break(Stop::Enough) => Err(Unlisted::TooMany),
            ControlFlow::Break(Stop::OutOfSteps) => Err(Unlisted::TooManySteps),
            ControlFlow::Break(Stop::Undefined(code)) => Err(Unlisted::Undefined(tuple(code))),
            ControlFlow::Continue(()) => {
                codes.sort_unstable();
                Ok(codes.into_iter().map(tuple).collect())
            }
        }
    }
}

impl Expr {
    /// The value where the first variables have these positions. `None` if it depends on a later one, overflows, or
    /// divides by zero.
    pub fn value_under(&self, binding: &[u32]) -> Option<i64> {
        if let Expr::Const(value) = self {
            return Some(*value);
        }
        let mut evaluator = Evaluator::new(MAX_STEPS, &|| ());
        evaluator.binding.get_mut(..binding.len())?.copy_from_slice(binding);
        evaluator.value(self)
    }
}
