//! The tokens on each place.

use crate::{PlaceId, Tokens};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Marking(Vec<Tokens>);

impl Marking {
    /// No tokens on any of `places` places.
    pub fn empty(places: usize) -> Self {
        Marking(vec![0; places])
    }

    /// The counts, in the order of the places.
    #[inline]
    pub fn counts(&self) -> &[Tokens] {
        &self.0
    }

    /// The places that hold tokens, with their counts.
    pub fn marked(&self) -> impl Iterator<Item = (PlaceId, Tokens)> + Clone + '_ {
        self.0.iter().enumerate().filter(|&(_, &tokens)| tokens > 0).map(|(p, &tokens)| (PlaceId::new(p), tokens))
    }

    /// The number of tokens on all places together.
    pub fn total(&self) -> u128 {
        self.0.iter().map(|&tokens| u128::from(tokens)).sum()
    }

    /// Whether every place holds at least as many tokens as in `other`.
    pub fn covers(&self, other: &Marking) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| mine >= theirs)
    }

    /// Extends the marking to one more place.
    pub fn push(&mut self, tokens: Tokens) {
        self.0.push(tokens);
    }
}

impl From<Vec<Tokens>> for Marking {
    fn from(counts: Vec<Tokens>) -> Self {
        Marking(counts)
    }
}

impl FromIterator<Tokens> for Marking {
    fn from_iter<I: IntoIterator<Item = Tokens>>(counts: I) -> Self {
        Marking(counts.into_iter().collect())
    }
}

impl std::ops::Index<PlaceId> for Marking {
    type Output = Tokens;

    #[inline]
    fn index(&self, place: PlaceId) -> &Tokens {
        &self.0[place.index()]
    }
}

impl std::ops::IndexMut<PlaceId> for Marking {
    #[inline]
    fn index_mut(&mut self, place: PlaceId) -> &mut Tokens {
        &mut self.0[place.index()]
    }
}
