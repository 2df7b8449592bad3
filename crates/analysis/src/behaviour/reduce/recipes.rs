//! The firing sequence of the user's net that a fused transition stands for.

use petri_net::TransitionId;

/// A transition of the user's net, or else an index into [`Recipes`] counted on from there.
#[derive(Clone, Copy, Default)]
pub(super) struct Recipe(u32);

impl From<TransitionId> for Recipe {
    fn from(transition: TransitionId) -> Self {
        Recipe(transition.0)
    }
}

#[derive(Clone, Default)]
pub(super) struct Recipes {
    originals: usize,
    /// A first part, a second part and how often it fires, and the length of the whole.
    sequences: Vec<(Recipe, Recipe, u64, u64)>,
}

const LONGEST: u64 = 10_000;

impl Recipes {
    pub(super) fn new(originals: usize) -> Self {
        Recipes { originals, sequences: Vec::new() }
    }

    fn sequence(&self, recipe: Recipe) -> Option<(Recipe, Recipe, u64, u64)> {
        (recipe.0 as usize).checked_sub(self.originals).map(|index| self.sequences[index])
    }

    /// `first`, then `second` so many times. `None` where that is too long to replay often.
    pub(super) fn join(&mut self, first: Recipe, second: Recipe, times: u64) -> Option<Recipe> {
        let length = |recipe| self.sequence(recipe).map_or(1, |(.., length)| length);
        let length =
            length(second).checked_mul(times)?.checked_add(length(first)).filter(|&length| length <= LONGEST)?;
        self.sequences.push((first, second, times, length));
        Some(Recipe((self.originals + self.sequences.len() - 1) as u32))
    }

    pub(super) fn spell(&self, recipe: Recipe, steps: &mut Vec<TransitionId>) {
        let (mut next, mut later) = (Some(recipe), Vec::new());
        while let Some(recipe) = next.take().or_else(|| later.pop()) {
            match self.sequence(recipe) {
                None => steps.push(TransitionId(recipe.0)),
                Some((first, second, times, _)) => {
                    later.extend(std::iter::repeat_n(second, times as usize));
                    next = Some(first);
                }
            }
        }
    }
}
