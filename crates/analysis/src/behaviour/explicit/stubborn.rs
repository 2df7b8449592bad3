//! Strong stubborn sets (Valmari), a partial-order reduction: a search need fire only the enabled members of the set.
//!
//! A set of transitions is stubborn at a marking if no sequence of transitions outside the set enables one inside it,
//! or keeps an enabled one from firing first with the same result. It is built as a closure. An enabled member brings
//! in all that it may disable or be disabled by. A disabled member brings in all that may repair one of its failing
//! guards, whose place is called the *scapegoat*.
//!
//! What a search keeps depends on how the set is started: any enabled transition keeps the deadlocks, and the
//! transitions that a condition needs keep that condition reachable.

use petri_net::{ArcKind, Net, PlaceId, Table, TransitionId};

use super::Cursor;
use petri_kernel::Condition;

/// The lists of transitions that each place has.
#[derive(Clone, Copy)]
enum List {
    /// Those that add tokens to it, or reset it.
    Raisers,
    /// Those that take tokens from it, or reset it.
    Lowerers,
    /// Those that need tokens on it.
    Needers,
    /// Those that need room on it, or an absence of tokens.
    Avoiders,
}

/// The row of [`StubbornSet::lists`] that holds this list of the place.
fn list(place: PlaceId, list: List) -> u32 {
    4 * place.0 + list as u32
}

pub(crate) struct StubbornSet<'a> {
    net: &'a Net,
    lists: Table<TransitionId>,
    /// For each transition, the lists that join the set with it when it is enabled.
    conflicts: Table<u32>,
    /// A list or a transition is in the set if it bears the present stamp, so a new stamp empties the set.
    stamp: u32,
    list_stamps: Vec<u32>,
    stamps: Vec<u32>,
    /// The members that have not brought in their lists yet.
    pending: Vec<TransitionId>,
    /// The enabled members.
    pub(crate) chosen: Vec<TransitionId>,
    work: usize,
}

impl<'a> StubbornSet<'a> {
    pub(crate) fn new(net: &'a Net) -> Self {
        let mut entries = Vec::new();
        let mut conflicts = Table::default();
        for t in net.transitions() {
            let mut lists = Vec::new();
            for guard in net.guards(t) {
                let (own, rivals) = if guard.needs_tokens() {
                    (List::Needers, List::Lowerers)
                } else {
                    (List::Avoiders, List::Raisers)
                };
                entries.push((list(guard.place, own) as usize, t));
                lists.push(list(guard.place, rivals));
            }
            let resets = net.places_of(t, ArcKind::Reset).iter().flat_map(|&(place, _)| [(place, -1), (place, 1)]);
            for (place, change) in net.effect(t).iter().copied().chain(resets) {
                let (own, affected) =
                    if change > 0 { (List::Raisers, List::Avoiders) } else { (List::Lowerers, List::Needers) };
                entries.push((list(place, own) as usize, t));
                lists.push(list(place, affected));
                if net.is_reset(place) {
                    // A reset does not commute with any other change of its place.
                    lists.extend([list(place, List::Raisers), list(place, List::Lowerers)]);
                }
            }
            conflicts.push_row(lists);
        }
        StubbornSet {
            net,
            lists: Table::grouped(4 * net.place_count(), entries.iter().copied()),
            conflicts,
            stamp: 0,
            list_stamps: vec![0; 4 * net.place_count()],
            stamps: vec![0; net.transition_count()],
            pending: Vec::new(),
            chosen: Vec::new(),
            work: 4 * net.size(),
        }
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn clear(&mut self) {
        if self.stamp == u32::MAX {
            self.stamp = 0;
            self.stamps.fill(0);
            self.list_stamps.fill(0);
        }
        self.stamp += 1;
        self.pending.clear();
        self.chosen.clear();
    }

    #[inline]
    pub(crate) fn add(&mut self, cursor: &Cursor, transition: TransitionId) {
        let previous = std::mem::replace(&mut self.stamps[transition.index()], self.stamp);
        if previous != self.stamp {
            self.pending.push(transition);
            if cursor.is_enabled(transition) {
                self.chosen.push(transition);
            }
        }
    }

    #[inline]
    fn add_list(&mut self, cursor: &Cursor, list: u32) {
        let previous = std::mem::replace(&mut self.list_stamps[list as usize], self.stamp);
        if previous != self.stamp {
            self.work += self.lists[list as usize].len();
            for at in 0..self.lists[list as usize].len() {
                self.add(cursor, self.lists[list as usize][at]);
            }
        }
    }

    /// What adding a list would cost.
    #[inline]
    fn price(&self, list: u32) -> usize {
        if self.list_stamps[list as usize] == self.stamp { 0 } else { self.lists[list as usize].len() }
    }

    /// Adds the transitions that may raise a weighted sum.
    pub(crate) fn add_raisers(&mut self, cursor: &Cursor, terms: &[(PlaceId, i64)]) {
        self.work += terms.len();
        for &term in terms {
            self.add_list(cursor, raisers(term));
        }
    }

    /// Adds transitions one of which must fire before `goal` holds. It must not hold now, nor mention a deadlock.
    pub(crate) fn add_needed(&mut self, cursor: &Cursor, goal: &Condition) {
        match goal {
            Condition::AtLeast(at_least) => self.add_raisers(cursor, &at_least.terms),
            Condition::Any(parts) => {
                for part in parts {
                    self.add_needed(cursor, part);
                }
            }
            Condition::All(parts) => {
                // Every part that is false must become true, so the cheapest one will do.
                self.work += 3 * parts.len();
                let priced = parts.iter().filter_map(|part| Some((self.price_of(cursor, part)?, part)));
                if let Some((_, part)) = priced.min_by_key(|&(price, _)| price) {
                    self.add_needed(cursor, part);
                }
            }
            Condition::Deadlock => {}
        }
    }

    /// About how many transitions [`StubbornSet::add_needed`] would add. `None` where the condition holds.
    fn price_of(&self, cursor: &Cursor, goal: &Condition) -> Option<usize> {
        match goal {
            Condition::AtLeast(at_least) if at_least.holds(cursor.marking().counts()) => None,
            Condition::AtLeast(at_least) => Some(at_least.terms.iter().map(|&term| self.price(raisers(term))).sum()),
            Condition::Any(parts) => parts.iter().map(|part| self.price_of(cursor, part)).sum(),
            Condition::All(parts) => parts.iter().filter_map(|part| self.price_of(cursor, part)).min(),
            Condition::Deadlock => None,
        }
    }

    /// Closes the set, or stops once `enough` of its members are enabled.
    pub(crate) fn close(&mut self, cursor: &Cursor, enough: usize) {
        while self.chosen.len() < enough
            && let Some(transition) = self.pending.pop()
        {
            if cursor.is_enabled(transition) {
                self.work += self.conflicts[transition.index()].len();
                for at in 0..self.conflicts[transition.index()].len() {
                    self.add_list(cursor, self.conflicts[transition.index()][at]);
                }
                continue;
            }
            let guards = self.net.guards(transition);
            self.work += 2 + guards.len();
            let failing = guards.iter().filter(|guard| !guard.admits(cursor.marking()[guard.place]));
            let helpers = failing.map(|guard| raisers((guard.place, if guard.needs_tokens() { 1 } else { -1 })));
            if let Some(scapegoat) = helpers.min_by_key(|&list| self.price(list)) {
                self.add_list(cursor, scapegoat);
            }
        }
    }

    /// Tries a few sets that each start from one enabled transition, and leaves in `best` the enabled members of the
    /// smallest. `close` completes a set, and may stop once it has as many enabled members as it is told.
    pub(crate) fn smallest(
        &mut self,
        cursor: &Cursor,
        mut close: impl FnMut(&mut Self, usize),
        best: &mut Vec<TransitionId>,
    ) {
        /// A larger value finds smaller sets, and costs more at each marking.
        const SEEDS: usize = 6;
        cursor.enabled().clone_into(best);
        let mut seeds = cursor.enabled().to_vec();
        seeds.sort_unstable();
        self.work += 4 * seeds.len();
        for _ in 0..SEEDS {
            if best.len() <= 1 {
                break;
            }
            let Some(&seed) = seeds.first() else { break };
            self.clear();
            self.add(cursor, seed);
            close(self, best.len());
            if self.chosen.len() < best.len() {
                best.clone_from(&self.chosen);
            }
            // The set of a member is no larger, so the member that came last is the most promising seed.
            let at = self.chosen.iter().rev().find_map(|last| seeds.iter().position(|seed| seed == last)).unwrap_or(0);
            seeds.swap(0, at);
            seeds.retain(|&other| other != seed);
        }
    }
}

/// The list of the transitions that may raise this term of a sum.
fn raisers((place, weight): (PlaceId, i64)) -> u32 {
    list(place, if weight > 0 { List::Raisers } else { List::Lowerers })
}
