//! The colours that each place may hold, indexed by the components that a search knows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::Evaluator;
use super::search::Pattern;
use super::term::Expr;

/// Asks whether a place may hold a token with some given components.
pub(super) struct Probe<'a> {
    projection: usize,
    known: Vec<(&'a Expr, u32)>,
}

struct Projection {
    /// The components that are kept, each with its size.
    components: Vec<(usize, u32)>,
    keys: FxHashSet<u32>,
}

#[derive(Default)]
pub(super) struct Projections {
    all: Vec<Projection>,
    by_shape: FxHashMap<(usize, Vec<(usize, u32)>), usize>,
    by_place: FxHashMap<usize, Vec<usize>>,
}

impl Projections {
    /// All probes must be made before the first token is added.
    pub(super) fn probe<'a>(&mut self, pattern: Pattern<'a>, known: &[Option<&'a Expr>]) -> Probe<'a> {
        let kept = || known.iter().enumerate().filter_map(|(at, e)| Some((at, (*e)?, pattern.colour[at].size)));
        let components: Vec<_> = kept().map(|(at, _, size)| (at, size)).collect();
        let projection = *self.by_shape.entry((pattern.place, components.clone())).or_insert_with(|| {
            self.by_place.entry(pattern.place).or_default().push(self.all.len());
            self.all.push(Projection { components, keys: FxHashSet::default() });
            self.all.len() - 1
        });
        Probe { projection, known: kept().map(|(_, position, size)| (position, size)).collect() }
    }

    /// Gives the number of projections that it had to update.
    pub(super) fn add(&mut self, place: usize, tuple: &[u32]) -> usize {
        let of_place = self.by_place.get(&place).map_or(&[][..], Vec::as_slice);
        for &at in of_place {
            let projection = &mut self.all[at];
            projection.keys.insert(projection.components.iter().fold(0, |key, &(at, size)| key * size + tuple[at]));
        }
        of_place.len()
    }

    pub(super) fn admit(&self, probe: &Probe, evaluator: &Evaluator) -> bool {
        let key = probe.known.iter().try_fold(0, |key, &(e, size)| Some(key * size + evaluator.value(e)? as u32));
        key.is_none_or(|key| self.all[probe.projection].keys.contains(&key))
    }
}
