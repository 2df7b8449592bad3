//! Evaluates guards and inscriptions under a binding, and meters the work.
//!
//! The binding may be partial. `and` and `or` follow Kleene's three-valued logic, so a value that is found under a
//! partial binding is also the value under every completion of it. That lets the search reject a binding early.
//!
//! A bag evaluates to a sorted list of colours with their counts. Every operator and every entry costs steps, so one
//! limit bounds both the time and the memory that a file can ask for.

use std::cell::Cell;

use petri_net::{MAX_TOKENS, Tokens};

use crate::term::{Bag, Component, Expr, wrap};
use crate::{Checkpoint, MAX_ARITY};

/// A colour's code with a count. A count may be 0, as an inhibitor arc of weight 0 has an effect.
pub(crate) type Entry = (u32, Tokens);

pub(crate) const UNBOUND: u32 = u32::MAX;

/// An evaluation gives `None` for an unbound variable, an overflow, a division by zero, a negative count,
/// and once the steps have run out.
pub(crate) struct Evaluator<'a> {
    /// The position of each variable's value. A search may put the components of one token after them.
    pub(crate) binding: [u32; 2 * MAX_ARITY],
    steps_left: Cell<u64>,
    checkpoint: Checkpoint<'a>,
}

/// Fewer steps between two checkpoints cancel sooner, and cost more calls.
const STEPS_BETWEEN_CHECKPOINTS: u64 = 1 << 14;

/// An entry is stored and sorted, so it costs more than an operator. This also bounds the memory of a bag.
const STEPS_PER_ENTRY: u64 = 8;

impl<'a> Evaluator<'a> {
    pub(crate) fn new(steps: u64, checkpoint: Checkpoint<'a>) -> Self {
        Evaluator { binding: [UNBOUND; 2 * MAX_ARITY], steps_left: Cell::new(steps), checkpoint }
    }

    /// `None` once the steps have run out.
    pub(crate) fn spend(&self, steps: u64) -> Option<()> {
        let before = self.steps_left.get();
        let after = before.saturating_sub(steps);
        self.steps_left.set(after);
        if before / STEPS_BETWEEN_CHECKPOINTS != after / STEPS_BETWEEN_CHECKPOINTS {
            (self.checkpoint)();
        }
        if after > 0 { Some(()) } else { None }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.steps_left.get() == 0
    }

    #[inline]
    pub(crate) fn value(&self, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Const(value) => Some(*value),
            Expr::Variable(variable) => match self.binding[*variable] {
                UNBOUND => None,
                position => Some(position.into()),
            },
            _ => self.compound(expr),
        }
    }

    fn compound(&self, expr: &Expr) -> Option<i64> {
        self.spend(1)?;
        match expr {
            Expr::Const(_) | Expr::Variable(_) => self.value(expr),
            Expr::Chain(first, rest) => {
                self.spend(rest.len() as u64)?;
                let mut left = self.value(first)?;
                for (operator, right) in rest {
                    left = operator.apply(left, self.value(right)?)?;
                }
                Some(left)
            }
            Expr::Shift { position, by, size } => Some(wrap(self.value(position)?, self.value(by)?, *size)),
            Expr::Lookup(position, table) => Some(table[self.value(position)? as usize].into()),
            Expr::Compare(left, relation, right) => {
                Some(relation.admits(self.value(left)?.cmp(&self.value(right)?)).into())
            }
            Expr::Not(inner) => Some((self.value(inner)? == 0).into()),
            Expr::And(parts) => self.junction(parts, false),
            Expr::Or(parts) => self.junction(parts, true),
            Expr::Same(left, right) => {
                let held = |bag| Some(self.merged(bag)?.into_iter().filter(|&(_, count)| count > 0));
                Some(held(left)?.eq(held(right)?).into())
            }
            Expr::Count(bag, only) => self.count(bag, only.as_deref()),
        }
    }

    /// Kleene's logic: one `decisive` part settles the whole, even where others have no value.
    fn junction(&self, parts: &[Expr], decisive: bool) -> Option<i64> {
        let mut known = true;
        for part in parts {
            match self.value(part) {
                Some(value) if (value != 0) == decisive => return Some(decisive.into()),
                Some(_) => {}
                None => known = false,
            }
        }
        if known { Some((!decisive).into()) } else { None }
    }

    fn count(&self, bag: &Bag, only: Option<&Bag>) -> Option<i64> {
        let mut entries = self.merged(bag)?;
        if let Some(only) = only {
            let only = self.merged(only)?;
            entries.retain(|&(code, _)| count_in(&only, code) > 0);
        }
        entries.iter().try_fold(0i64, |sum, &(_, count)| sum.checked_add(count as i64))
    }

    /// Sorted by colour, with each colour at most once.
    pub(crate) fn entries(&self, bag: &Bag, out: &mut Vec<Entry>) -> Option<()> {
        out.clear();
        // Each arc of a plain net is one of these.
        if let Bag::Tokens { count: Expr::Const(count @ 0..), colour } = bag
            && colour.is_empty()
        {
            out.push((0, *count as Tokens));
            return self.spend(STEPS_PER_ENTRY);
        }
        self.append(bag, out)?;
        out.sort_unstable();
        out.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 = kept.1.saturating_add(later.1);
            }
            same
        });
        if out.iter().all(|&(_, count)| count <= MAX_TOKENS) { Some(()) } else { None }
    }

    /// The colours of which `bag` has a token. A bag without a value counts as empty here, and is reported when the
    /// arcs are built.
    pub(crate) fn support(&self, bag: &Bag, out: &mut Vec<Entry>) {
        if self.entries(bag, out).is_none() {
            out.clear();
        }
        out.retain(|&(_, count)| count > 0);
    }

    fn merged(&self, bag: &Bag) -> Option<Vec<Entry>> {
        let mut entries = Vec::new();
        self.entries(bag, &mut entries)?;
        Some(entries)
    }

    fn natural(&self, expr: &Expr) -> Option<Tokens> {
        Tokens::try_from(self.value(expr)?).ok()
    }

    fn append(&self, bag: &Bag, out: &mut Vec<Entry>) -> Option<()> {
        match bag {
            Bag::Tokens { count, colour } => self.append_tokens(0, colour, self.natural(count)?, out)?,
            Bag::Sum(parts) => {
                for part in parts {
                    self.append(part, out)?;
                }
            }
            Bag::Difference(kept, taken) => {
                let taken = self.merged(taken)?;
                let left = |(code, count): Entry| (code, count.saturating_sub(count_in(&taken, code)));
                out.extend(self.merged(kept)?.into_iter().map(left).filter(|&(_, count)| count > 0));
            }
            Bag::Scale(factor, inner) => {
                let (factor, start) = (self.natural(factor)?, out.len());
                self.append(inner, out)?;
                for (_, count) in &mut out[start..] {
                    *count = count.saturating_mul(factor);
                }
            }
            Bag::If(condition, inner) if self.value(condition)? != 0 => self.append(inner, out)?,
            Bag::If(..) => {}
            Bag::Product(factors) => out.extend(self.product(factors)?),
        }
        Some(())
    }

    /// `code` stands for the components before those in `colour`.
    fn append_tokens(&self, mut code: u32, colour: &[Component], count: Tokens, out: &mut Vec<Entry>) -> Option<()> {
        for (at, part) in colour.iter().enumerate() {
            code *= part.size;
            let Some(position) = &part.position else {
                for each in 0..part.size {
                    self.append_tokens(code + each, &colour[at + 1..], count, out)?;
                }
                return Some(());
            };
            code += self.value(position)? as u32;
        }
        out.push((code, count));
        self.spend(STEPS_PER_ENTRY)
    }

    fn product(&self, factors: &[(Bag, u32)]) -> Option<Vec<Entry>> {
        let mut product: Vec<Entry> = vec![(0, 1)];
        for (factor, size) in factors {
            let next = self.merged(factor)?;
            self.spend(STEPS_PER_ENTRY * product.len() as u64 * next.len() as u64)?;
            for (prefix, times) in std::mem::take(&mut product) {
                product.extend(next.iter().map(|&(code, count)| (prefix * size + code, times.saturating_mul(count))));
            }
        }
        Some(product)
    }
}

fn count_in(entries: &[Entry], code: u32) -> Tokens {
    entries.binary_search_by_key(&code, |&(code, _)| code).map_or(0, |at| entries[at].1)
}
