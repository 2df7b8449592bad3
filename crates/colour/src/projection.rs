//! Indexes the colours that each place may hold, by the components that a search knows.
//!
//! Part-way through a binding, only some components of an input tuple have values. The search may go on only if some
//! colour of the place agrees with them, which is a semi-join. For each set of components that is asked about, this
//! keeps the projection of the place's colours onto that set, so the question costs one hash lookup.
//!
//! A projection holds only the colours that are added after it is made, so all probes must be made first.

use std::collections::hash_map;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::evaluate::Evaluator;
use crate::search::Pattern;
use crate::term::Expr;

/// Asks whether a place may hold a token with some given components.
pub(crate) struct Probe<'a> {
    projection: usize,
    /// The expression for each of the given components, with the component's size.
    known: Vec<(&'a Expr, u32)>,
}

struct Projection {
    /// The components that are kept, each with its size.
    components: Vec<(usize, u32)>,
    /// The codes of the projected colours.
    keys: FxHashSet<u32>,
}

#[derive(Default)]
pub(crate) struct Projections {
    all: Vec<Projection>,
    by_shape: FxHashMap<(usize, Vec<(usize, u32)>), usize>,
    by_place: FxHashMap<usize, Vec<usize>>,
}

impl Projections {
    /// All probes must be made before the first token is added.
    pub(crate) fn probe<'a>(&mut self, pattern: Pattern<'a>, known: &[Option<&'a Expr>]) -> Probe<'a> {
        let (mut components, mut positions) = (Vec::new(), Vec::new());
        for (at, (position, part)) in known.iter().zip(pattern.colour).enumerate() {
            if let Some(position) = *position {
                components.push((at, part.size));
                positions.push((position, part.size));
            }
        }
        let projection = match self.by_shape.entry((pattern.place, components.clone())) {
            hash_map::Entry::Occupied(entry) => *entry.get(),
            hash_map::Entry::Vacant(entry) => {
                let projection = self.all.len();
                self.all.push(Projection { components, keys: FxHashSet::default() });
                self.by_place.entry(pattern.place).or_default().push(projection);
                *entry.insert(projection)
            }
        };
        Probe { projection, known: positions }
    }

    /// Gives the number of projections that it had to update.
    pub(crate) fn add(&mut self, place: usize, tuple: &[u32]) -> usize {
        let of_place = self.by_place.get(&place).map_or(&[][..], Vec::as_slice);
        for &at in of_place {
            let projection = &mut self.all[at];
            projection.keys.insert(projection.components.iter().fold(0, |key, &(at, size)| key * size + tuple[at]));
        }
        of_place.len()
    }

    /// A component without a value rules nothing out.
    pub(crate) fn admit(&self, probe: &Probe, evaluator: &Evaluator) -> bool {
        let mut key = 0;
        for &(position, size) in &probe.known {
            let Some(position) = evaluator.value(position) else { return true };
            key = key * size + position as u32;
        }
        self.all[probe.projection].keys.contains(&key)
    }
}
