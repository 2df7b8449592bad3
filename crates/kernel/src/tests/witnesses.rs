//! Runs and pumps: what the kernel accepts must fire step by step.

use petri_net::testing::{net_of, random_trace};
use petri_net::{ArcKind, MAX_TOKENS, Marking, Net, NetBuilder, PlaceId, TransitionId};

use super::{is_invalid, nets, random_condition};
use crate::{Check, FiringSequence, Meter, Pump, Rejection, Replay, Unmetered, check_pumps};

fn follow(net: &Net, start: &Marking, run: &FiringSequence) -> Check<Marking> {
    let mut replay = Replay::new(net, start);
    replay.follow(run, 0..run.end(), &Unmetered)?;
    Ok(replay.marking().clone())
}

#[test]
fn a_repeated_part_fires_like_its_expansion() {
    let mut fired = 0;
    for (seed, mut rng, net, _) in nets(2000) {
        let start: Marking =
            net.places().map(|place| rng.u64(..=net.capacity(place).map_or(9, |c| c.limit()))).collect();
        let (mut run, mut steps, mut first_part) = (FiringSequence::default(), Vec::new(), (0, 0));
        for part in 0..3 {
            let (cycle, rounds) = (random_trace(&mut rng, &net, &start, 2), rng.usize(..8));
            run.push(&cycle, rounds as u64);
            steps.extend(cycle.repeat(rounds));
            if part == 0 {
                first_part = (run.end(), steps.len());
            }
        }
        assert_eq!(
            (run.steps(run.end()).collect::<Vec<_>>(), run.length(run.end())),
            (steps.clone(), steps.len() as u128)
        );
        let prefix = run.prefix(first_part.0);
        assert!(prefix.steps(prefix.end()).eq(steps[..first_part.1].iter().copied()));
        let rest = run.blocks(first_part.0..run.end()).flat_map(|(cycle, rounds)| cycle.repeat(rounds as usize));
        assert!(rest.eq(steps[first_part.1..].iter().copied()));
        let reached = follow(&net, &start, &run).ok();
        assert_eq!(reached, net.replay(&start, &steps).ok(), "seed {seed}");
        fired += usize::from(reached.is_some() && steps.len() > 4);
        run.clear();
        assert_eq!(run.bytes(), 0);
    }
    assert!(fired > 200, "{fired}");
}

#[test]
fn a_count_that_does_not_fit_is_no_mistake_and_a_foreign_step_is_one() {
    let (net, start) = net_of(&[0, 5], &[(&[], &[0]), (&[1], &[])]);
    let repeat = |step, rounds| {
        let mut run = FiringSequence::default();
        run.push(&[TransitionId(step)], rounds);
        follow(&net, &start, &run)
    };
    assert_eq!(repeat(0, MAX_TOKENS), Ok(vec![MAX_TOKENS, 5].into()));
    assert_eq!([repeat(0, MAX_TOKENS + 1), repeat(0, u64::MAX)], [Err(Rejection::TooLarge), Err(Rejection::TooLarge)]);
    assert!(is_invalid(repeat(1, u64::MAX)) && is_invalid(repeat(2, 1)));
}

#[test]
fn a_meter_ends_a_replay() {
    struct Spent;
    impl Meter for Spent {
        fn spend(&self, _: usize) -> Check<()> {
            Err(Rejection::Interrupted)
        }
    }
    let (net, start) = net_of(&[0], &[(&[], &[0])]);
    assert_eq!(Replay::new(&net, &start).fire(&[TransitionId(0)], &Spent), Err(Rejection::Interrupted));
}

#[test]
fn a_replay_vouches_only_for_its_own_markings() {
    for (seed, mut rng, net, start) in nets(400) {
        let (trace, condition) = (random_trace(&mut rng, &net, &start, 4), random_condition(&mut rng, &net, 0));
        let markings: Vec<_> = (0..=trace.len()).map(|length| net.replay(&start, &trace[..length]).unwrap()).collect();
        let avoids = Replay::new(&net, &start).fire_avoiding(trace.iter().copied(), &condition, &Unmetered).is_ok();
        assert_eq!(avoids, !markings.iter().any(|marking| condition.holds(&net, marking)), "seed {seed}");
        let (mut replay, end) = (Replay::new(&net, &start), &markings[trace.len()]);
        replay.fire(&trace, &Unmetered).unwrap();
        assert_eq!(replay.reaches(&condition).is_ok(), condition.holds(&net, end), "seed {seed}");
        assert_eq!(replay.tokens(&net.places().collect::<Vec<_>>()).0, end.total());
    }
}

#[test]
fn an_accepted_chain_can_be_repeated_and_gains() {
    let mut accepted = [0; 2];
    for (seed, mut rng, net, start) in nets(1500) {
        for links in [1, 1, 2, 2] {
            let mut steps = |most| (0..rng.usize(..most)).map(|_| rng.choice(net.transitions()).unwrap()).collect();
            let chain: Vec<_> = (0..links).map(|_| Pump { approach: steps(2), cycle: steps(3) }).collect();
            let Some(place) = net.places().rfind(|&place| check_pumps(&net, &start, &chain, place, &Unmetered).is_ok())
            else {
                continue;
            };
            let mut run = FiringSequence::default();
            for (pump, rounds) in chain.iter().zip([1_000_000, 1000]) {
                run.push(&pump.approach, 1);
                run.push(&pump.cycle, rounds);
            }
            assert!(follow(&net, &start, &run).is_ok_and(|end| end[place] > 900), "seed {seed}");
            accepted[links - 1] += 1;
        }
    }
    assert!(accepted.iter().all(|&count| count > 30), "{accepted:?}");
}

#[test]
fn a_cycle_may_drain_only_what_an_earlier_one_fills() {
    let (net, start) = net_of(&[9, 0], &[(&[], &[0]), (&[0], &[1])]);
    let pump = |step| Pump { approach: Vec::new(), cycle: vec![TransitionId(step)] };
    let fills = |net: &Net, chain: &[Pump], place| check_pumps(net, &start, chain, PlaceId(place), &Unmetered);
    assert!(fills(&net, &[pump(0), pump(1)], 1).is_ok());
    assert!(is_invalid(fills(&net, &[pump(1)], 1)) && is_invalid(fills(&net, &[pump(0)], 1)));
    assert!(is_invalid(fills(&net, &[pump(2)], 0)) && is_invalid(fills(&net, &[pump(0)], 2)));
    let mut builder = net.to_builder();
    builder.add_arc(ArcKind::Inhibitor, PlaceId(0), TransitionId(0), 1000);
    assert!(is_invalid(fills(&builder.build().unwrap(), &[pump(0)], 0)));
}

#[test]
fn a_count_never_wraps_in_the_middle_of_a_repeated_part() {
    let mut builder = NetBuilder::with_nodes(1, 1);
    builder.add_arc(ArcKind::Output, PlaceId(0), TransitionId(0), 1 << 32);
    let mut run = FiringSequence::from(vec![TransitionId(0)]);
    run.push(&[TransitionId(0)], 1 << 32);
    assert_eq!(run.length(run.end()), (1 << 32) + 1);
    assert_eq!(follow(&builder.build().unwrap(), &Marking::empty(1), &run), Err(Rejection::TooLarge));
}
