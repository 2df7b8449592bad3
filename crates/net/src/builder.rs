//! Makes a [`Net`] from nodes and arcs that come in any order. It merges repeated arcs, and computes two things for
//! each transition. Its *effect* is its outputs less its inputs; resets are no part of it, as the firing rule applies
//! them by themselves. Its *guards* are the bounds on single places that its arcs and the capacities ask for.

use crate::net::{Matrix, Tables};
use crate::{Arc, ArcKind, Capacity, MAX_TOKENS, Net, PlaceId, Table, Tokens, TransitionId, firing};

#[derive(Clone, Debug, Default)]
pub struct NetBuilder {
    pub(crate) capacities: Vec<Option<Capacity>>,
    pub(crate) transitions: usize,
    pub(crate) arcs: Vec<Arc>,
}

/// The arcs between two nodes weigh more than [`MAX_TOKENS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightOverflow {
    pub place: PlaceId,
    pub transition: TransitionId,
}

impl NetBuilder {
    /// A builder that has this many nodes already.
    pub fn with_nodes(places: usize, transitions: usize) -> Self {
        NetBuilder { capacities: vec![None; places], transitions, arcs: Vec::new() }
    }

    /// Makes room for this many more arcs.
    #[doc(hidden)]
    pub fn reserve(&mut self, arcs: usize) {
        self.arcs.reserve(arcs);
    }

    pub fn add_place(&mut self) -> PlaceId {
        self.capacities.push(None);
        PlaceId::new(self.capacities.len() - 1)
    }

    pub fn add_transition(&mut self) -> TransitionId {
        self.transitions += 1;
        TransitionId::new(self.transitions - 1)
    }

    pub fn set_capacity(&mut self, place: PlaceId, capacity: Option<Capacity>) {
        self.capacities[place.index()] = capacity;
    }

    /// Repeated inputs and outputs add up; the largest read weight and the smallest inhibitor weight are kept. An
    /// input, output or read arc of weight 0 is no arc. An inhibitor arc of weight 0 blocks for ever. A reset arc
    /// has no weight, so `weight` is ignored for it.
    #[inline]
    pub fn add_arc(&mut self, kind: ArcKind, place: PlaceId, transition: TransitionId, weight: Tokens) {
        let weight = if kind == ArcKind::Reset { 1 } else { weight };
        if weight > 0 || kind == ArcKind::Inhibitor {
            self.arcs.push(Arc { kind, transition, place, weight });
        }
    }

    pub fn retain_arcs(&mut self, keep: impl FnMut(&Arc) -> bool) {
        self.arcs.retain(keep);
    }

    /// Fails if the arcs of one kind between two nodes weigh too much together.
    pub fn build(self) -> Result<Net, WeightOverflow> {
        let places = self.capacities.len();
        let transitions = self.transitions;
        let mut tables = Tables { capacities: self.capacities, ..Tables::default() };
        let mut is_used = [false; ArcKind::ALL.len()];
        for arc in &self.arcs {
            is_used[arc.kind as usize] = true;
        }
        for kind in ArcKind::ALL {
            // Most nets have only two kinds, and the others are spared the sorting.
            if !is_used[kind as usize] {
                tables.arcs[kind as usize] = Matrix {
                    by_transition: Table::with_empty_rows(transitions),
                    by_place: Table::with_empty_rows(places),
                };
                continue;
            }
            let entries = self.arcs.iter().filter(|arc| arc.kind == kind);
            let raw = Table::grouped(transitions, entries.map(|arc| (arc.transition.index(), (arc.place, arc.weight))));
            tables.arcs[kind as usize] = matrix(places, merged(kind, &raw)?);
        }

        // The guards are computed from a `Net`, so one is made that has only its arcs, and is completed below.
        let mut net = Net { tables: tables.into() };
        let count = |kind: ArcKind| net.tables.arcs[kind as usize].by_transition.items().len();
        let mut effects = Table::with_capacity(transitions, count(ArcKind::Input) + count(ArcKind::Output));
        let mut guards = Table::with_capacity(transitions, net.arc_count() - count(ArcKind::Output));
        let mut effect_row = Vec::new();
        let mut guard_row = Vec::new();
        for transition in (0..transitions).map(TransitionId::new) {
            effect_row.extend(net.inputs(transition).iter().map(|&(p, weight)| (p, -(weight as i64))));
            effect_row.extend(net.outputs(transition).iter().map(|&(p, weight)| (p, weight as i64)));
            merge_by_place(&mut effect_row, |a, b| a + b);
            effects.push_row(effect_row.drain(..).filter(|&(_, change)| change != 0));
            firing::collect_guards(&net, transition, &mut guard_row);
            guards.push_row(guard_row.iter().copied());
            guard_row.clear();
        }
        let tables = std::sync::Arc::make_mut(&mut net.tables);
        tables.incidence = matrix(places, effects);
        tables.guards = guards;
        Ok(net)
    }
}

/// The arcs of one kind for each transition, sorted by place and with at most one for each place.
fn merged(kind: ArcKind, raw: &Table<(PlaceId, Tokens)>) -> Result<Table<(PlaceId, Tokens)>, WeightOverflow> {
    let mut table = Table::with_capacity(raw.row_count(), raw.items().len());
    let mut row = Vec::new();
    for transition in 0..raw.row_count() {
        row.extend_from_slice(&raw[transition]);
        merge_by_place(&mut row, |a, b| match kind {
            ArcKind::Input | ArcKind::Output => a.saturating_add(b),
            ArcKind::Read | ArcKind::Reset => a.max(b),
            ArcKind::Inhibitor => a.min(b),
        });
        if let Some(&(place, _)) = row.iter().find(|&&(_, weight)| weight > MAX_TOKENS) {
            return Err(WeightOverflow { place, transition: TransitionId::new(transition) });
        }
        table.push_row(row.iter().copied());
        row.clear();
    }
    Ok(table)
}

fn merge_by_place<T: Copy>(row: &mut Vec<(PlaceId, T)>, merge: impl Fn(T, T) -> T) {
    row.sort_unstable_by_key(|&(place, _)| place);
    row.dedup_by(|(place, value), (kept_place, kept_value)| {
        let same_place = place == kept_place;
        if same_place {
            *kept_value = merge(*kept_value, *value);
        }
        same_place
    });
}

/// Adds the transposed table, so that the entries can also be read by place.
fn matrix<T: Copy + Default>(places: usize, by_transition: Table<(PlaceId, T)>) -> Matrix<T> {
    let entries = (0..by_transition.row_count()).flat_map(|t| {
        by_transition[t].iter().map(move |&(place, value)| (place.index(), (TransitionId::new(t), value)))
    });
    Matrix { by_place: Table::grouped(places, entries), by_transition }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_arcs_merge_by_kind() {
        let (p, t) = (PlaceId(0), TransitionId(0));
        let mut builder = NetBuilder::with_nodes(1, 1);
        for kind in ArcKind::ALL {
            builder.add_arc(kind, p, t, 2);
            builder.add_arc(kind, p, t, 3);
        }
        let net = builder.build().unwrap();
        assert_eq!(ArcKind::ALL.map(|kind| net.weight(kind, p, t).unwrap()), [5, 5, 3, 2, 1]);
        assert_eq!(net.effect(t), []);
        assert_eq!(net.to_builder().build().unwrap(), net);
    }

    #[test]
    fn weights_never_wrap() {
        let (place, transition) = (PlaceId(0), TransitionId(0));
        let mut builder = NetBuilder::with_nodes(1, 1);
        builder.add_arc(ArcKind::Output, place, transition, MAX_TOKENS);
        builder.add_arc(ArcKind::Output, place, transition, 1);
        assert_eq!(builder.build(), Err(WeightOverflow { place, transition }));
    }
}
