//! Finds, among many markings, those that may cover a given one. A cover has tokens on every place that the marking
//! has, so only the holders of its rarest place are candidates, and their signatures rule out most of those.

use petri_net::PlaceId;

use super::omega::{OmegaMarking, Signature};

/// An index that lists, for each place, the markings that have tokens on it.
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
        for &(place, _) in marking {
            self.holders[place.index()].push((signature, id));
        }
        self.entries += marking.len();
    }

    /// Whether `accept` takes the id of one of the candidates, which are tried newest first. The empty marking has
    /// none. Adds to `work`.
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
        for &(other, id) in rarest.iter().rev() {
            if other.may_cover(signature) {
                *work += marking.len();
                if accept(id) {
                    return true;
                }
            }
        }
        false
    }

    pub(super) fn bytes(&self) -> usize {
        2 * self.entries * size_of::<(Signature, usize)>()
    }
}
