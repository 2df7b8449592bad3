//! Evaluates inscriptions under a binding, which may be partial, and meters the work.

use std::cell::Cell;

use petri_net::{MAX_TOKENS, Tokens};

use super::term::{Bag, Component, Expr, wrap};

/// A colour's code with a count. A count may be 0, as an inhibitor arc of weight 0 has an effect.
pub(super) type Entry = (u32, Tokens);

pub(super) const UNBOUND: u32 = u32::MAX;

/// An evaluation gives `None` for an unbound variable, an overflow, a division by zero, a negative count,
/// and once the steps have run out.
pub(super) struct Evaluator {
    pub(super) binding: [u32; 2 * super::MAX_ARITY],
    steps_left: Cell<u64>,
}

impl Evaluator {
    pub(super) fn new(steps: u64) -> Self {
        Evaluator { binding: [UNBOUND; 2 * super::MAX_ARITY], steps_left: Cell::new(steps) }
    }

    pub(super) fn spend(&self, steps: u64) -> Option<()> {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        (!self.is_exhausted()).then_some(())
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.steps_left.get() == 0
    }

    #[inline]
    pub(super) fn value(&self, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Const(value) => Some(*value),
            Expr::Variable(variable) => Some(self.binding[*variable]).filter(|&at| at != UNBOUND).map(i64::from),
            _ => self.compound(expr),
        }
    }

    fn compound(&self, expr: &Expr) -> Option<i64> {
        self.spend(1)?;
        match expr {
            Expr::Const(_) | Expr::Variable(_) => self.value(expr),
            Expr::Chain(first, rest) => {
                self.spend(rest.len() as u64)?;
                rest.iter().try_fold(self.value(first)?, |left, (op, right)| op.apply(left, self.value(right)?))
            }
            Expr::Shift { position, by, size } => Some(wrap(self.value(position)?, self.value(by)?, *size)),
            Expr::Lookup(position, table) => Some(table[self.value(position)? as usize].into()),
            Expr::Compare(left, relation, right) => {
                Some(relation.admits(self.value(left)?.cmp(&self.value(right)?)).into())
            }
            Expr::Not(inner) => Some((self.value(inner)? == 0).into()),
            Expr::And(parts) => self.junction(parts, false),
            Expr::Or(parts) => self.junction(parts, true),
            Expr::Same(a, b) => {
                let held = |bag| Some(self.merged(bag)?.into_iter().filter(|&(_, count)| count > 0));
                Some(held(a)?.eq(held(b)?).into())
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
        known.then_some((!decisive).into())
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
    pub(super) fn entries(&self, bag: &Bag, out: &mut Vec<Entry>) -> Option<()> {
        out.clear();
        self.append(bag, out)?;
        out.sort_unstable();
        out.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 = kept.1.saturating_add(later.1);
            }
            same
        });
        out.iter().all(|&(_, count)| count <= MAX_TOKENS).then_some(())
    }

    fn merged(&self, bag: &Bag) -> Option<Vec<Entry>> {
        let mut entries = Vec::new();
        self.entries(bag, &mut entries).map(|()| entries)
    }

    fn natural(&self, expr: &Expr) -> Option<Tokens> {
        Tokens::try_from(self.value(expr)?).ok()
    }

    fn append(&self, bag: &Bag, out: &mut Vec<Entry>) -> Option<()> {
        match bag {
            Bag::Tokens { count, colour } => self.append_tokens(0, colour, self.natural(count)?, out)?,
            Bag::Sum(parts) => parts.iter().try_for_each(|part| self.append(part, out))?,
            Bag::Difference(kept, taken) => {
                let taken = self.merged(taken)?;
                let left = |(code, count): Entry| (code, count.saturating_sub(count_in(&taken, code)));
                out.extend(self.merged(kept)?.into_iter().map(left).filter(|&(_, count)| count > 0));
            }
            Bag::Scale(factor, inner) => {
                let (factor, start) = (self.natural(factor)?, out.len());
                self.append(inner, out)?;
                out[start..].iter_mut().for_each(|(_, count)| *count = count.saturating_mul(factor));
            }
            Bag::If(condition, inner) if self.value(condition)? != 0 => self.append(inner, out)?,
            Bag::If(..) => {}
            Bag::Product(factors) => out.extend(self.product(factors)?),
        }
        Some(())
    }

    fn append_tokens(&self, mut code: u32, colour: &[Component], count: Tokens, out: &mut Vec<Entry>) -> Option<()> {
        for (at, part) in colour.iter().enumerate() {
            code *= part.size;
            let Some(position) = &part.position else {
                return (0..part.size)
                    .try_for_each(|each| self.append_tokens(code + each, &colour[at + 1..], count, out));
            };
            code += self.value(position)? as u32;
        }
        out.push((code, count));
        self.spend(ENTRY_STEPS)
    }

    fn product(&self, factors: &[(Bag, u32)]) -> Option<Vec<Entry>> {
        factors.iter().try_fold(vec![(0, 1)], |before: Vec<Entry>, (factor, size)| {
            let next = self.merged(factor)?;
            self.spend(ENTRY_STEPS * before.len() as u64 * next.len() as u64)?;
            let pairs = before.iter().flat_map(|a| next.iter().map(move |b| (a, b)));
            Some(pairs.map(|(a, b)| (a.0 * size + b.0, a.1.saturating_mul(b.1))).collect())
        })
    }
}

/// An entry is stored and sorted, so it costs more than an operator. This also bounds the memory of a bag.
const ENTRY_STEPS: u64 = 8;

fn count_in(entries: &[Entry], code: u32) -> Tokens {
    entries.binary_search_by_key(&code, |&(code, _)| code).map_or(0, |at| entries[at].1)
}
