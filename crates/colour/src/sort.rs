//! Defines colours: finite, ordered, cyclic sets of values, and their products.
//!
//! A value is known by its position in its colour, and a tuple by its code, which reads the positions as the digits of
//! a mixed-radix number. This module converts between positions, codes, and the names that people see.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortId(pub u32);

/// A basic colour. A value is known by its position, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    pub name: String,
    pub values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Values {
    Range { first: i64, size: u32 },
    Named(Vec<String>),
}

impl Values {
    /// Both ends are included. The error completes "this range ...".
    pub fn range(first: i64, last: i64) -> Result<Values, String> {
        match i128::from(last) - i128::from(first) + 1 {
            ..=0 => Err(format!("is empty: {last} is less than {first}")),
            size if size > i128::from(crate::MAX_VALUES) => {
                Err(format!("has more than {} values, which is the limit", crate::MAX_VALUES))
            }
            size => Ok(Values::Range { first, size: size as u32 }),
        }
    }
}

impl Sort {
    pub fn size(&self) -> u32 {
        match &self.values {
            Values::Range { size, .. } => *size,
            Values::Named(names) => names.len() as u32,
        }
    }

    /// The number at position 0, if the values are numbers.
    pub fn first(&self) -> Option<i64> {
        match self.values {
            Values::Range { first, .. } => Some(first),
            Values::Named(_) => None,
        }
    }

    pub fn value(&self, position: u32) -> String {
        match &self.values {
            Values::Range { first, .. } => (first + i64::from(position)).to_string(),
            Values::Named(names) => names[position as usize].clone(),
        }
    }

    /// The position of the value that is written as this number.
    pub fn position_of(&self, number: i64) -> Option<u32> {
        match &self.values {
            Values::Range { first, size } => {
                let position = u32::try_from(number.checked_sub(*first)?).ok()?;
                if position < *size { Some(position) } else { None }
            }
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
pub struct Sorts(Vec<Sort>);

impl std::ops::Index<SortId> for Sorts {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.0[id.0 as usize]
    }
}

impl Sorts {
    pub fn add(&mut self, sort: Sort) -> SortId {
        self.0.push(sort);
        SortId(self.0.len() as u32 - 1)
    }

    pub(crate) fn has_same_sizes(&self, other: &Sorts) -> bool {
        self.0.iter().map(Sort::size).eq(other.0.iter().map(Sort::size))
    }

    pub fn sizes(&self, domain: &[SortId]) -> Vec<u32> {
        domain.iter().map(|&sort| self[sort].size()).collect()
    }

    /// The number of tuples, if there are at most `u128::MAX`.
    pub fn count(&self, domain: &[SortId]) -> Option<u128> {
        domain.iter().try_fold(1u128, |count, &sort| count.checked_mul(self[sort].size().into()))
    }

    pub fn names(&self, domain: &[SortId]) -> Vec<String> {
        domain.iter().map(|&sort| self[sort].name.clone()).collect()
    }

    /// `Seat`, or `(Cargo, Bank)`.
    pub fn describe(&self, domain: &[SortId]) -> String {
        let names = self.names(domain).join(", ");
        if domain.len() == 1 { names } else { format!("({names})") }
    }

    /// `name[a,b]`, or `name` alone for an empty domain.
    pub fn instance_name(&self, name: &str, domain: &[SortId], tuple: &[u32]) -> String {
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

    /// The tuple for which [`instance_name`](Self::instance_name) writes `indices` after the name.
    pub fn read_indices(&self, domain: &[SortId], indices: &str) -> Option<Vec<u32>> {
        let (mut rest, mut tuple) = (indices, Vec::new());
        for &sort in domain {
            rest = rest.strip_prefix(['[', ','])?;
            let (position, length) = match &self[sort].values {
                Values::Named(names) if rest.starts_with('"') => names.iter().zip(0..).find_map(|(name, at)| {
                    let after = rest.strip_prefix(&format!("{name:?}"))?;
                    Some((at, rest.len() - after.len()))
                })?,
                Values::Named(names) => {
                    let length = rest.find([',', ']'])?;
                    (names.iter().position(|name| *name == rest[..length])? as u32, length)
                }
                Values::Range { .. } => {
                    let length = rest.find([',', ']'])?;
                    (self[sort].position_of(rest[..length].parse().ok()?)?, length)
                }
            };
            tuple.push(position);
            rest = &rest[length..];
        }
        if self.instance_name("", domain, &tuple) == indices { Some(tuple) } else { None }
    }
}

/// The code of `tuple`, whose components have these `sizes`.
pub fn encode(sizes: &[u32], tuple: &[u32]) -> u128 {
    sizes.iter().zip(tuple).fold(0, |code, (&size, &position)| code * u128::from(size) + u128::from(position))
}

/// Writes the components of the tuple with this `code` to the start of `tuple`.
pub fn decode(sizes: &[u32], mut code: u128, tuple: &mut [u32]) {
    for (&size, position) in sizes.iter().zip(tuple).rev() {
        *position = (code % u128::from(size)) as u32;
        code /= u128::from(size);
    }
}
