//! Steps: transitions that fire at once.
//!
//! Transitions form a step if the marking holds all their inputs together, and none of them can take away what
//! another one reads, or fill a place past another one's inhibitor or a capacity. They then fire in any order, and
//! every order ends in the same marking. Two read arcs share a token; two self-loops do not.

use petri_net::{ArcKind, Capacity, GuardKind, Marking, Net, PlaceId, TransitionId};
use rustc_hash::FxHashMap;

/// A step that is enabled at a marking. A transition may be in it more than once.
pub struct Step<'a> {
    net: &'a Net,
    marking: &'a Marking,
    transitions: Vec<TransitionId>,
    loads: FxHashMap<PlaceId, Load>,
}

/// What the transitions of a step ask of one place, all together.
#[derive(Clone, Copy)]
struct Load {
    taken: u128,
    given: u128,
    /// Tokens that must stay for the read arcs.
    kept: u128,
    /// The most that the place can gain while the step is under way.
    gained: u128,
    /// The tokens and the gain must stay below this.
    ceiling: u128,
    /// The number of transitions that take, give or read.
    users: usize,
    /// The number of transitions that reset.
    resets: usize,
    /// The number of transitions that do both.
    resetting_users: usize,
}

impl Load {
    fn of(net: &Net, place: PlaceId, transition: TransitionId) -> Load {
        let weight = |kind| u128::from(net.weight(kind, place, transition).unwrap_or(0));
        let taken = weight(ArcKind::Input);
        let given = weight(ArcKind::Output);
        let read = weight(ArcKind::Read);
        let gained = if weight(ArcKind::Reset) > 0 { given } else { given.saturating_sub(taken) };
        // A transition tests its limit before it fires, so its own gain does not count against that.
        let ceiling =
            net.ceiling(place, transition, &GuardKind::CEILINGS).map_or(u128::MAX, |limit| u128::from(limit) + gained);
        let users = usize::from(taken + given + read > 0);
        let resets = usize::from(weight(ArcKind::Reset) > 0);
        let kept = read.saturating_sub(taken);
        Load { taken, given, kept, gained, ceiling, users, resets, resetting_users: users * resets }
    }

    fn with(self, other: Load) -> Load {
        Load {
            taken: self.taken + other.taken,
            given: self.given + other.given,
            kept: self.kept.max(other.kept),
            gained: self.gained + other.gained,
            ceiling: self.ceiling.min(other.ceiling),
            users: self.users + other.users,
            resets: self.resets + other.resets,
            resetting_users: self.resetting_users + other.resetting_users,
        }
    }

    fn fits(&self, tokens: u128, capacity: Option<Capacity>) -> bool {
        let has_room = match capacity {
            Some(Capacity::Strict(limit)) => self.given == 0 || tokens + self.given <= u128::from(limit),
            _ => true,
        };
        // A reset commutes with no other transition that uses the place. So every pair of a user and a resetting
        // transition must be one and the same.
        let commutes = self.users * self.resets == self.resetting_users;
        self.taken + self.kept <= tokens && tokens + self.gained < self.ceiling && has_room && commutes
    }
}

impl<'a> Step<'a> {
    /// The empty step.
    pub fn new(net: &'a Net, marking: &'a Marking) -> Self {
        Step { net, marking, transitions: Vec::new(), loads: FxHashMap::default() }
    }

    /// Adds a transition, or names a place that keeps it out and leaves the step as it was.
    pub fn add(&mut self, transition: TransitionId) -> Result<(), PlaceId> {
        let mut loads = FxHashMap::default();
        for place in self.net.arcs_of(transition).map(|arc| arc.place) {
            let own = Load::of(self.net, place, transition);
            let load = self.loads.get(&place).map_or(own, |others| others.with(own));
            if !load.fits(self.marking[place].into(), self.net.capacity(place)) {
                return Err(place);
            }
            loads.insert(place, load);
        }
        self.loads.extend(loads);
        self.transitions.push(transition);
        Ok(())
    }

    pub fn transitions(&self) -> &[TransitionId] {
        &self.transitions
    }
}

/// A set of transitions that fire as one step, and that no other can join. A conflict goes to the earlier transition.
pub fn maximal_step(net: &Net, marking: &Marking) -> Vec<TransitionId> {
    let mut step = Step::new(net, marking);
    for transition in net.enabled(marking) {
        // A transition that does not fit is left out.
        let _ = step.add(transition);
    }
    step.transitions
}

/// The place over which two enabled transitions are in conflict, or `None` if they are concurrent.
pub fn conflict(net: &Net, marking: &Marking, a: TransitionId, b: TransitionId) -> Option<PlaceId> {
    let mut step = Step::new(net, marking);
    step.add(a).and_then(|()| step.add(b)).err()
}

#[cfg(test)]
mod tests {
    use petri_net::NetBuilder;
    use petri_net::testing::{Shape, net_of, random_net};

    use super::*;

    #[test]
    fn a_step_of_one_is_the_firing_rule() {
        for seed in 0..3000 {
            let (net, marking) = random_net(seed, Shape::of(seed));
            for t in net.transitions() {
                assert_eq!(Step::new(&net, &marking).add(t).is_ok(), net.is_enabled(&marking, t), "seed {seed}");
            }
        }
    }

    #[test]
    fn a_maximal_step_fires_in_any_order_and_admits_no_other() {
        for seed in 0..3000 {
            let (net, marking) = random_net(seed, Shape::of(seed));
            let mut order = maximal_step(&net, &marking);
            let end = net.replay(&marking, &order).unwrap();
            let mut rng = fastrand::Rng::with_seed(seed);
            for _ in 0..6 {
                rng.shuffle(&mut order);
                assert_eq!(net.replay(&marking, &order), Ok(end.clone()), "seed {seed}");
            }
            let mut step = Step::new(&net, &marking);
            for &t in &order {
                step.add(t).unwrap();
            }
            assert!(net.transitions().all(|t| order.contains(&t) || step.add(t).is_err()), "seed {seed}");
        }
    }

    #[test]
    fn in_a_plain_net_a_conflict_is_a_lack_of_tokens_for_both() {
        for seed in 0..1000 {
            let (net, marking) = random_net(seed, Shape::Weighted);
            let taken = |p, t| net.weight(ArcKind::Input, p, t).unwrap_or(0);
            for (a, b) in net.enabled(&marking).flat_map(|a| net.enabled(&marking).map(move |b| (a, b))) {
                let short = net.places().find(|&p| taken(p, a) + taken(p, b) > marking[p]);
                assert_eq!(conflict(&net, &marking, a, b), short, "seed {seed}");
            }
        }
    }

    #[test]
    fn read_arcs_share_a_token_and_self_loops_do_not() {
        let (p, a, b) = (PlaceId(0), TransitionId(0), TransitionId(1));
        let (loops, marking) = net_of(&[1], &[(&[0], &[0]), (&[0], &[0])]);
        assert_eq!(conflict(&loops, &marking, a, b), Some(p));
        let mut reads = NetBuilder::with_nodes(1, 2);
        reads.add_arc(ArcKind::Read, p, a, 1);
        reads.add_arc(ArcKind::Read, p, b, 1);
        assert_eq!(conflict(&reads.build().unwrap(), &marking, a, b), None);
    }
}
