//! Finds, among many markings, those that may cover a given one.

use petri_net::PlaceId;

use super::omega::{OmegaMarking, Signature};

/// For each place, the markings that have tokens on it.
pub(super) struct CoverIndex {
    holders: Vec<Vec<(Signature, usize)>>,
    entries: usize,
}

impl CoverIndex {
    pub(super) fn new(places: usize) -> Self {
        CoverIndex { holders: vec![Vec::new(); places], entries: 0 }
    }

    pub(super) fn insert(&mut self, id: usize, marking: &OmegaMarking) {
        let signature = Signature::of(marking);
        marking.iter().for_each(|&(place, _)| self.holders[place.index()].push((signature, id)));
        self.entries += marking.len();
    }

    /// Whether `accept` takes one of the candidates, newest first. Adds to `work`.
    pub(super) fn any_cover(
        &self,
        marking: &OmegaMarking,
        work: &mut usize,
        mut accept: impl FnMut(usize) -> bool,
    ) -> bool {
        let holders = |&(place, _): &(PlaceId, _)| &self.holders[place.index()];
        let Some(rarest) = marking.iter().map(holders).min_by_key(|holders| holders.len()) else { return false };
        let signature = Signature::of(marking);
        *work += rarest.len() / 2;
        rarest.iter().rev().filter(|(other, _)| other.may_cover(signature)).any(|&(_, id)| {
            *work += marking.len();
            accept(id)
        })
    }

    pub(super) fn bytes(&self) -> usize {
        2 * self.entries * size_of::<(Signature, usize)>()
    }
}
