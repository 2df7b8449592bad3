//! Tries an old answer on an edited net, in linear time.

use petri_net::{Marking, Net, Question};

use super::{Answer, Goal, Verdict, pumps};

/// The old answer, if its trace or its pumps still prove it. Its nodes must be numbered as in `net`.
pub fn recheck(net: &Net, initial: &Marking, goal: &Goal, old: &Answer) -> Option<Answer> {
    let mut steps =
        old.trace.iter().flatten().chain(old.pumps.iter().flat_map(|pump| pump.approach.iter().chain(&pump.cycle)));
    if steps.any(|transition| transition.index() >= net.transition_count())
        || old.place.is_some_and(|place| place.index() >= net.place_count())
        || old.transition.is_some_and(|transition| transition.index() >= net.transition_count())
    {
        return None;
    }
    let end = || net.replay(initial, old.trace.as_ref()?).ok();
    let fills = |place| pumps::fill(net, initial, &old.pumps, place);
    let is_dead = |marking: &Marking| net.enabled(marking).next().is_none();
    let proved = match (goal, old.verdict) {
        (Goal::Bound(places) | Goal::Ask(Question::PlacesBounded(places)), Verdict::No) => {
            old.place.is_some_and(|place| places.contains(&place) && fills(place))
        }
        (Goal::States | Goal::Ask(Question::Bounded), Verdict::No) => fills(old.place?),
        (Goal::Ask(Question::Safe), Verdict::No) => end()?[old.place?] > 1,
        (Goal::Ask(Question::DeadlockFree), Verdict::No) => is_dead(&end()?),
        (Goal::Ask(Question::Live), Verdict::No) => old.transition.is_some() && is_dead(&end()?),
        (Goal::Ask(Question::Reversible), Verdict::No) => end().is_some_and(|end| is_dead(&end) && end != *initial),
        (Goal::Ask(Question::Home(target)), Verdict::No) => {
            end().is_some_and(|end| is_dead(&end) && !target.holds(net, &end))
        }
        (Goal::Ask(Question::Always(formula)), Verdict::No) => !formula.holds(net, &end()?),
        (Goal::Ask(Question::Never(formula)), Verdict::No) => formula.holds(net, &end()?),
        (Goal::Ask(Question::Reachable { goal, avoiding }), Verdict::Yes) => {
            let mut marking = initial.clone();
            let allowed = |marking: &Marking| avoiding.as_ref().is_none_or(|avoiding| !avoiding.holds(net, marking));
            allowed(&marking)
                && old.trace.as_ref()?.iter().all(|&step| net.fire(&mut marking, step).is_ok() && allowed(&marking))
                && goal.holds(net, &marking)
        }
        _ => false,
    };
    proved.then(|| Answer { shortest: false, proofs: Vec::new(), ..old.clone() })
}
