//! Keeps a siphon marked with a monitor place (supervision by place invariants).
//!
//! The monitor changes as the siphon's sum does and starts one token lower, so the sum is always the monitor plus one.
//! That fails where a place of the siphon is reset. A monitor may make a new siphon that can run empty, so for a
//! deadlock more are added until the net is proved to have none.

use petri_analysis::behaviour::{self, Answer, Goal, Verdict};
use petri_net::{ArcKind, Marking, Net, Node, PlaceId, Tokens, TransitionId};
use petri_syntax::{NetEdit, NewArc};

use super::Fix;
use crate::agenda::Topic;
use crate::findings::causes;
use crate::rewrite::{self, Proposal, fresh_names, trial_options};
use crate::wording::{list, quoted};
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["deadlock", "siphon-can-empty"], propose };

const MAX_MONITORS: usize = 6;

struct Monitor {
    tokens: Tokens,
    arcs: Vec<NewArc<TransitionId>>,
}

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some(monitors) = monitors(snapshot, finding) else { return Vec::new() };
    let names: Vec<_> = fresh_names(snapshot, "monitor").take(monitors.len()).collect();
    let title = match &names[..] {
        [name] => format!("Keep the siphon marked with the monitor place {}", quoted(name)),
        _ => format!("Keep the siphons marked with the monitor places {}", list(names.iter().map(|n| quoted(n)), 3)),
    };
    let edit = |(name, Monitor { tokens, arcs })| NetEdit::AddPlace { name, tokens, arcs };
    let edits: Vec<_> = names.into_iter().zip(monitors).map(edit).collect();
    Proposal::new(snapshot, title, &edits).into_iter().collect()
}

fn monitors(snapshot: &Snapshot, finding: &Finding) -> Option<Vec<Monitor>> {
    let (mut net, mut marking) = (snapshot.net().clone(), snapshot.model().marking.clone());
    let (options, mut monitors) = (trial_options(), Vec::<Monitor>::new());
    let ask =
        |net: &Net, marking: &Marking, goals: &[Goal]| behaviour::decide(net, marking, goals, &options, &|_, _| ());
    let mut siphon = match &finding.witness {
        Some(witness) => emptied(&net, &marking, &witness.trace)?,
        None => {
            finding.nodes.iter().filter_map(|node| if let Node::Place(p) = node { Some(*p) } else { None }).collect()
        }
    };
    while monitors.len() < MAX_MONITORS {
        monitors.push(add(&mut net, &mut marking, &siphon)?);
        // Monitors change what a declared final marking is.
        let agenda = Some(&snapshot.document().agenda).filter(|_| snapshot.model().final_markings.is_empty())?;
        let stuck =
            finding.witness.as_ref().and_then(|_| ask(&net, &marking, &[agenda.goal(&net, Topic::Stuck)]).pop());
        match stuck {
            Some(Answer { verdict: Verdict::Yes, trace, .. }) => siphon = emptied(&net, &marking, &trace?)?,
            _ => {
                // A monitor that keeps a transition from ever firing mends nothing.
                let held = monitors.iter().flat_map(|monitor| &monitor.arcs).filter(|arc| arc.kind == ArcKind::Input);
                let goals: Vec<_> = held.map(|arc| agenda.goal(&net, Topic::CanFire(arc.other))).collect();
                return ask(&net, &marking, &goals).iter().all(|a| a.verdict == Verdict::Yes).then_some(monitors);
            }
        }
    }
    None
}

/// A siphon that `trace` empties, and that something could fill again.
fn emptied(net: &Net, initial: &Marking, trace: &[TransitionId]) -> Option<Vec<PlaceId>> {
    let siphons = causes::emptied_siphons(net, initial, &net.replay(initial, trace).ok()?);
    siphons.into_iter().find(|siphon| !net.producers(siphon.entry).is_empty()).map(|siphon| siphon.places)
}

fn add(net: &mut Net, marking: &mut Marking, siphon: &[PlaceId]) -> Option<Monitor> {
    if siphon.iter().any(|&place| net.is_reset(place)) {
        return None;
    }
    let tokens = rewrite::tokens(siphon.iter().map(|&place| i128::from(marking[place])).sum::<i128>() - 1)?;
    let (mut builder, mut arcs) = (net.to_builder(), Vec::new());
    let place = builder.add_place();
    for (transition, change) in causes::joint_changes(net, siphon) {
        arcs.extend(rewrite::arcs(transition, (-change).max(0), change)?);
    }
    arcs.iter().for_each(|arc| builder.add_arc(arc.kind, place, arc.other, arc.weight));
    *net = builder.build().ok()?;
    marking.push(tokens);
    Some(Monitor { tokens, arcs })
}

#[cfg(test)]
mod tests {
    use crate::testing::Editor;

    const TWO_LOCKS: &str = "pl pen (1)\npl pad (1)\ntr take_pen pen -> has_pen\ntr take_pad pad -> has_pad\n\
                             tr write has_pen pad -> pen pad\ntr draw has_pad pen -> pen pad\n";

    #[test]
    fn one_monitor_ends_the_deadlock_of_two_locks() {
        for text in [TWO_LOCKS.to_owned(), format!("# search.time = 0\n{TWO_LOCKS}")] {
            let after = Editor::check(&Editor::check(&text).apply("pen", "Keep the siphon marked").unwrap());
            assert!(after.codes().iter().all(|&code| code == "redundant-place"), "{:?}", after.codes());
            assert_eq!(after.snapshot().marking().total(), 3);
        }
    }

    #[test]
    fn the_coloured_philosophers_get_a_doorman() {
        let text = "color Seat = 0..2\nplace fork: Seat = all\nplace holding: Seat\n\
                    transition left(i: Seat): fork[i] -> holding[i]\n\
                    transition eat(i: Seat): holding[i] + fork[i+1] -> fork[i] + fork[i+1]\n";
        let after = Editor::check(&Editor::check(text).apply("fork", "Keep the siphon marked").unwrap());
        assert!(!after.codes().contains(&"deadlock") && after.snapshot().text().contains("place monitor = 2"));
    }

    #[test]
    fn none_is_offered_where_it_would_only_stop_the_net() {
        let editor = Editor::check("pl key (1)\npl idle (1)\ntr use idle key -> idle key\ntr lose key ->\n");
        assert_eq!(editor.titles("key"), ["Allow `deadlock` here"]);
    }
}
