//! Collects nodes and arcs in any order, and merges repeated arcs.

use crate::net::Matrix;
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

    /// Repeated inputs and outputs add up; the largest read weight and the smallest inhibitor weight stand.
    /// An input, output or read arc of weight 0 is no arc. An inhibitor arc of weight 0 blocks for ever.
    pub fn add_arc(&mut self, kind: ArcKind, place: PlaceId, transition: TransitionId, weight: Tokens) {
        let weight = if kind == ArcKind::Reset { 1 } else { weight };
        if weight > 0 || kind == ArcKind::Inhibitor {
            self.arcs.push(Arc { kind, transition, place, weight });
        }
    }

    pub fn retain_arcs(&mut self, keep: impl FnMut(&Arc) -> bool) {
        self.arcs.retain(keep);
    }

    pub fn build(self) -> Result<Net, WeightOverflow> {
        let (places, transitions) = (self.capacities.len(), self.transitions);
        let mut net = Net { capacities: self.capacities, ..Net::default() };
        for kind in ArcKind::ALL {
            let entries = self.arcs.iter().filter(|arc| arc.kind == kind);
            let raw = Table::grouped(transitions, entries.map(|arc| (arc.transition.index(), (arc.place, arc.weight))));
            net.arcs[kind as usize] = matrix(places, merged(kind, &raw)?);
        }
        let (mut effects, mut guards) = (Table::default(), Table::default());
        let (mut effect, mut conditions) = (Vec::new(), Vec::new());
        for transition in (0..transitions).map(TransitionId::new) {
            effect.extend(net.inputs(transition).iter().map(|&(p, w)| (p, -(w as i64))));
            effect.extend(net.outputs(transition).iter().map(|&(p, w)| (p, w as i64)));
            merge_by_place(&mut effect, |a, b| a + b);
            effects.push_row(effect.drain(..).filter(|&(_, change)| change != 0));
            firing::collect_guards(&net, transition, &mut conditions);
            guards.push_row(conditions.drain(..));
        }
        net.incidence = matrix(places, effects);
        net.guards = guards;
        Ok(net)
    }
}

fn merged(kind: ArcKind, raw: &Table<(PlaceId, Tokens)>) -> Result<Table<(PlaceId, Tokens)>, WeightOverflow> {
    let (mut table, mut row) = (Table::default(), Vec::new());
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
        table.push_row(row.drain(..));
    }
    Ok(table)
}

fn merge_by_place<T: Copy>(row: &mut Vec<(PlaceId, T)>, merge: impl Fn(T, T) -> T) {
    row.sort_unstable_by_key(|&(place, _)| place);
    row.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            kept.1 = merge(kept.1, later.1);
        }
        same
    });
}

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
