//! Colours: finite, ordered, cyclic sets of values, and their products.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SortId(pub(crate) u32);

/// A basic colour. A value is known by its position, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sort {
    pub(crate) name: String,
    pub(crate) values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Values {
    Range { first: i64, size: u32 },
    Named(Vec<String>),
}

impl Values {
    /// Both ends are included. The error completes "this range ...".
    pub(crate) fn range(first: i64, last: i64) -> Result<Values, String> {
        match i128::from(last) - i128::from(first) + 1 {
            ..=0 => Err(format!("is empty: {last} is less than {first}")),
            size if size > i128::from(super::MAX_VALUES) => {
                Err(format!("has more than {} values, which is the limit", super::MAX_VALUES))
            }
            size => Ok(Values::Range { first, size: size as u32 }),
        }
    }
}

impl Sort {
    pub(crate) fn size(&self) -> u32 {
        match &self.values {
            Values::Range { size, .. } => *size,
            Values::Named(names) => names.len() as u32,
        }
    }

    /// The number at position 0, if the values are numbers.
    pub(crate) fn first(&self) -> Option<i64> {
        match self.values {
            Values::Range { first, .. } => Some(first),
            Values::Named(_) => None,
        }
    }

    pub(crate) fn value(&self, position: u32) -> String {
        match &self.values {
            Values::Range { first, .. } => (first + i64::from(position)).to_string(),
            Values::Named(names) => names[position as usize].clone(),
        }
    }

    /// The position of the value that is written as this number.
    pub(crate) fn position_of(&self, number: i64) -> Option<u32> {
        match &self.values {
            Values::Range { first, size } => u32::try_from(number.checked_sub(*first)?).ok().filter(|at| at < size),
            Values::Named(names) => {
                let written = number.to_string();
                names.iter().position(|name| *name == written).map(|at| at as u32)
            }
        }
    }
}

/// The basic colours of a net. A *domain* is a list of them, and stands for their product. Each of its tuples
/// has a *code*: its rank in lexicographic order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sorts(Vec<Sort>);

impl std::ops::Index<SortId> for Sorts {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.0[id.0 as usize]
    }
}

impl Sorts {
    pub(crate) fn add(&mut self, sort: Sort) -> SortId {
        self.0.push(sort);
        SortId(self.0.len() as u32 - 1)
    }

    pub(crate) fn sizes(&self, domain: &[SortId]) -> Vec<u32> {
        domain.iter().map(|&sort| self[sort].size()).collect()
    }

    /// The number of tuples, if there are at most `u128::MAX`.
    pub(crate) fn count(&self, domain: &[SortId]) -> Option<u128> {
        domain.iter().try_fold(1u128, |count, &sort| count.checked_mul(self[sort].size().into()))
    }

    pub(crate) fn names(&self, domain: &[SortId]) -> Vec<String> {
        domain.iter().map(|&sort| self[sort].name.clone()).collect()
    }

    /// `Seat`, or `(Cargo, Bank)`.
    pub(crate) fn describe(&self, domain: &[SortId]) -> String {
        let names = self.names(domain).join(", ");
        if domain.len() == 1 { names } else { format!("({names})") }
    }

    /// `name[a,b]`, or `name` alone for an empty domain.
    pub(crate) fn instance_name(&self, name: &str, domain: &[SortId], tuple: &[u32]) -> String {
        let mut text = name.to_owned();
        for (at, (&sort, &position)) in domain.iter().zip(tuple).enumerate() {
            text.push(if at == 0 { '[' } else { ',' });
            let _ = match &self[sort].values {
                Values::Range { first, .. } => write!(text, "{}", first + i64::from(position)),
                // Without quotes, two tuples could get one name.
                Values::Named(names) => match &names[position as usize] {
                    value if value.contains([',', '[', ']', '"']) => write!(text, "{value:?}"),
                    value => text.write_str(value),
                },
            };
        }
        if !domain.is_empty() {
            text.push(']');
        }
        text
    }
}

pub(crate) fn encode(sizes: &[u32], tuple: &[u32]) -> u128 {
    sizes.iter().zip(tuple).fold(0, |code, (&size, &position)| code * u128::from(size) + u128::from(position))
}

pub(crate) fn decode(sizes: &[u32], mut code: u128, tuple: &mut [u32]) {
    for (&size, position) in sizes.iter().zip(tuple).rev() {
        *position = (code % u128::from(size)) as u32;
        code /= u128::from(size);
    }
}
