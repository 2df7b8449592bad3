//! One marking that moves, with its enabled transitions and watched conditions kept up to date.
//!
//! Each transition counts its guards that fail, and is enabled when the count is zero. When the tokens on a place
//! change, only the guards whose threshold was crossed are looked at. So a firing costs what it changes, whatever the
//! size of the net.

use petri_net::{ArcKind, MAX_TOKENS, Marking, Net, PlaceId, Table, Tokens, TransitionId};

use super::Monitor;
use crate::Budget;
use petri_kernel::FiringSequence;

/// The guards on one place that have the same threshold and the same direction, and so change together.
#[derive(Clone, Copy, Default)]
struct Level {
    threshold: Tokens,
    needs_tokens: bool,
    /// Their transitions, as the start and the end of a part of [`Cursor::watchers`].
    watchers: (u32, u32),
}

/// The guards of a net, sorted by place and threshold.
#[derive(Clone)]
pub(crate) struct GuardIndex {
    levels: Table<Level>,
    watchers: Vec<TransitionId>,
}

impl GuardIndex {
    pub(crate) fn new(net: &Net) -> Self {
        let guards = net.transitions().flat_map(|t| {
            net.guards(t).iter().map(move |guard| (guard.place.index(), (guard.threshold, guard.needs_tokens(), t)))
        });
        let guards = Table::grouped(net.place_count(), guards);
        let mut levels = Table::default();
        let mut watchers = Vec::new();
        let mut row = Vec::new();
        let mut levels_of_place = Vec::new();
        for place in 0..net.place_count() {
            row.clear();
            row.extend_from_slice(&guards[place]);
            row.sort_unstable();
            for same in row.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let (threshold, needs_tokens, _) = same[0];
                let start = watchers.len() as u32;
                watchers.extend(same.iter().map(|&(_, _, transition)| transition));
                levels_of_place.push(Level { threshold, needs_tokens, watchers: (start, watchers.len() as u32) });
            }
            levels.push_row(levels_of_place.drain(..));
        }
        GuardIndex { levels, watchers }
    }
}

pub(crate) struct Cursor<'a> {
    net: &'a Net,
    marking: Marking,
    levels: Table<Level>,
    watchers: Vec<TransitionId>,
    /// For each transition, the number of its guards that fail.
    failing: Vec<u32>,
    enabled: Vec<TransitionId>,
    /// For an enabled transition, its index in `enabled`.
    position: Vec<u32>,
    pub(crate) monitor: Monitor,
    work: usize,
}

impl<'a> Cursor<'a> {
    /// `monitor` must be at `marking` too.
    pub(crate) fn new(net: &'a Net, marking: &Marking, monitor: Monitor) -> Self {
        Cursor::with_index(net, GuardIndex::new(net), marking, monitor)
    }

    /// Like [`Cursor::new`], for one of many cursors on a net.
    pub(crate) fn with_index(net: &'a Net, index: GuardIndex, marking: &Marking, monitor: Monitor) -> Self {
        let GuardIndex { levels, watchers } = index;
        let fails = |t| net.guards(t).iter().filter(|guard| !guard.admits(marking[guard.place])).count() as u32;
        let failing: Vec<u32> = net.transitions().map(fails).collect();
        let enabled: Vec<_> = net.transitions().filter(|t| failing[t.index()] == 0).collect();
        let mut position = vec![0; failing.len()];
        for (transition, at) in enabled.iter().zip(0..) {
            position[transition.index()] = at;
        }
        Cursor {
            net,
            marking: marking.clone(),
            levels,
            watchers,
            failing,
            enabled,
            position,
            monitor,
            work: net.size(),
        }
    }

    #[inline]
    pub(crate) fn marking(&self) -> &Marking {
        &self.marking
    }

    /// In no fixed order, but the last to become enabled tend to come last.
    #[inline]
    pub(crate) fn enabled(&self) -> &[TransitionId] {
        &self.enabled
    }

    #[inline]
    pub(crate) fn is_enabled(&self, transition: TransitionId) -> bool {
        self.failing[transition.index()] == 0
    }

    /// The work done since the last call.
    #[inline]
    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.monitor.take_work() + 4
    }

    #[inline]
    pub(crate) fn set(&mut self, place: PlaceId, tokens: Tokens) {
        let old = std::mem::replace(&mut self.marking[place], tokens);
        self.monitor.shift(place, old, tokens);
        self.work += 2;
        for level in &self.levels[place.index()] {
            if (old >= level.threshold) == (tokens >= level.threshold) {
                continue;
            }
            let (start, end) = level.watchers;
            let watchers = &self.watchers[start as usize..end as usize];
            self.work += watchers.len() / 2;
            let now_admits = (tokens >= level.threshold) == level.needs_tokens;
            if now_admits {
                for &transition in watchers {
                    let failing = &mut self.failing[transition.index()];
                    *failing -= 1;
                    if *failing == 0 {
                        self.position[transition.index()] = self.enabled.len() as u32;
                        self.enabled.push(transition);
                    }
                }
            } else {
                for &transition in watchers {
                    let failing = &mut self.failing[transition.index()];
                    *failing += 1;
                    if *failing == 1 {
                        let at = self.position[transition.index()];
                        self.enabled.swap_remove(at as usize);
                        if let Some(moved) = self.enabled.get(at as usize) {
                            self.position[moved.index()] = at;
                        }
                    }
                }
            }
        }
    }

    pub(crate) fn move_to(&mut self, marking: &Marking) {
        self.work += self.net.place_count() / 2;
        for place in self.net.places() {
            if self.marking[place] != marking[place] {
                self.set(place, marking[place]);
            }
        }
    }

    /// Fires an enabled transition `times` times, which must be possible. If a count would overflow, it does nothing
    /// and returns false.
    #[inline]
    pub(crate) fn fire(&mut self, transition: TransitionId, times: u64) -> bool {
        let net = self.net;
        let effect = net.effect(transition);
        let after = |tokens: Tokens, change: i64| i128::from(tokens) + i128::from(change) * i128::from(times);
        if effect.iter().any(|&(place, change)| after(self.marking[place], change) > MAX_TOKENS.into()) {
            return false;
        }
        for &(place, change) in effect {
            self.set(place, after(self.marking[place], change) as Tokens);
        }
        for &(place, _) in net.places_of(transition, ArcKind::Reset) {
            self.set(place, net.weight(ArcKind::Output, place, transition).unwrap_or(0));
        }
        true
    }

    /// How often an enabled transition can fire in a row, up to `most`.
    pub(crate) fn enabling_degree(&self, transition: TransitionId, most: u64) -> u64 {
        if !self.net.places_of(transition, ArcKind::Reset).is_empty() {
            return 1;
        }
        let mut degree = most;
        // The guards and the effect are both sorted by place, so one pass pairs them.
        let mut effect = self.net.effect(transition).iter().peekable();
        for guard in self.net.guards(transition) {
            while effect.next_if(|(place, _)| *place < guard.place).is_some() {}
            let Some(&&(place, change)) = effect.peek() else { continue };
            let nears_threshold = guard.needs_tokens() == (change < 0);
            if place == guard.place && nears_threshold {
                let room = self.marking[place].abs_diff(guard.threshold) - u64::from(!guard.needs_tokens());
                degree = degree.min(1 + room / change.unsigned_abs());
            }
        }
        degree
    }

    /// Visits the query of each watched condition that holds now, and of each watched sum that is higher than ever.
    #[inline]
    pub(crate) fn hits(&mut self, visit: impl FnMut(usize)) {
        self.monitor.hits(self.enabled.is_empty(), visit);
    }
}

/// Fires whatever is enabled until nothing is, or a limit is reached.
pub(crate) fn fire_until_dead(net: &Net, marking: &Marking, budget: &Budget) -> FiringSequence {
    /// The most steps that are tried. A larger value reaches farther deadlocks, and wastes more time where there is
    /// none.
    const MOST_STEPS: usize = 1_000_000;
    let mut run = FiringSequence::default();
    let mut cursor = Cursor::new(net, marking, Monitor::new(marking, std::iter::empty()));
    for _ in 0..MOST_STEPS {
        let Some(&transition) = cursor.enabled().last() else { break };
        let times = cursor.enabling_degree(transition, MAX_TOKENS);
        let has_fired = cursor.fire(transition, times);
        if !has_fired || budget.spend(cursor.take_work()).is_err() {
            break;
        }
        run.push(&[transition], times);
    }
    run
}

#[cfg(test)]
mod tests {
    use petri_net::testing::{Shape, random_formula, random_net};

    use super::*;
    use crate::behaviour::questions::Query;
    use petri_kernel::Condition;

    #[test]
    fn a_cursor_agrees_with_the_firing_rule_and_the_formulas() {
        for seed in 0..1000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (net, mut marking) = random_net(seed, Shape::of(seed));
            let formulas: Vec<_> = (0..4).map(|_| random_formula(rng, &net, 2)).collect();
            let queries: Vec<_> = formulas.iter().map(|f| Query::Reach(Condition::of(f, &net).unwrap())).collect();
            let mut cursor = Cursor::new(&net, &marking, Monitor::new(&marking, queries.iter().enumerate()));
            for _ in 0..20 {
                let (mut enabled, mut hits) = (cursor.enabled().to_vec(), Vec::new());
                cursor.hits(|query| hits.push(query));
                enabled.sort();
                hits.sort();
                assert_eq!(enabled, net.enabled(&marking).collect::<Vec<_>>(), "seed {seed}");
                assert_eq!(hits, (0..4).filter(|&i| formulas[i].holds(&net, &marking)).collect::<Vec<_>>());
                let Some(&transition) = rng.choice(&enabled) else { break };
                let times = cursor.enabling_degree(transition, 3);
                marking = net.replay(&marking, &vec![transition; times as usize]).unwrap();
                assert!(cursor.fire(transition, times));
                assert_eq!(cursor.marking(), &marking);
            }
        }
    }
}
