//! Proposes monitor places that keep a siphon marked (supervision by place invariants).
//!
//! A monitor changes as the siphon's sum does and starts one token lower, so the sum is always the monitor plus one and
//! never zero. That fails where a place of the siphon is reset. A monitor may make a new siphon that can run empty, so
//! for a deadlock more are added until the search finds no deadlock.

use petri_analysis::behaviour::{Goal, Search, Verdict};
use petri_net::{ArcKind, Formula, Marking, Net, Node, PlaceId, Tokens, TransitionId};
use petri_syntax::{NetEdit, NewArc};

use super::Fix;
use crate::findings::causes;
use crate::rewrite::{self, Proposal, fresh_names, trial_options};
use crate::topics::can_reach;
use crate::wording::{list, quoted};
use crate::{Finding, Snapshot};

pub(super) const FIX: Fix = Fix { codes: &["deadlock", "siphon-can-empty"], propose };

/// The most monitors in one fix. A larger value mends more nets, but each monitor takes a search and makes the net
/// harder to read.
const MAX_MONITORS: usize = 6;
/// The most monitors that a title names. A larger value lengthens the entry in the menu.
const NAMES_IN_A_TITLE: usize = 3;

struct MonitorPlace {
    tokens: Tokens,
    arcs: Vec<NewArc<TransitionId>>,
}

fn propose(snapshot: &Snapshot, finding: &Finding) -> Vec<Proposal> {
    let Some(monitors) = monitors(snapshot, finding) else { return Vec::new() };
    let names: Vec<_> = fresh_names(snapshot, "monitor").take(monitors.len()).collect();
    let title = match &names[..] {
        [name] => format!("Keep the siphon marked with the monitor place {}", quoted(name)),
        _ => {
            let names = list(names.iter().map(|name| quoted(name)), NAMES_IN_A_TITLE);
            format!("Keep the siphons marked with the monitor places {names}")
        }
    };
    let edit = |(name, MonitorPlace { tokens, arcs })| NetEdit::AddPlace { name, tokens, arcs };
    let edits: Vec<_> = names.into_iter().zip(monitors).map(edit).collect();
    Proposal::new(snapshot, title, &edits).into_iter().collect()
}

fn monitors(snapshot: &Snapshot, finding: &Finding) -> Option<Vec<MonitorPlace>> {
    // Monitors change what a declared final marking is.
    if snapshot.file().declares_an_end() {
        return None;
    }
    let (mut net, mut marking) = (snapshot.net().clone(), snapshot.model().marking.clone());
    let (topics, options) = (&snapshot.document().topics, trial_options(snapshot));
    let decide =
        |net: &Net, marking: &Marking, goals: &[Goal]| Search::new(net, marking, &options).decide(goals, &|_, _| ());

    let first_siphon = match &finding.witness {
        Some(witness) => emptied(&net, &marking, &witness.trace)?,
        None => places_of(finding),
    };
    let mut monitors = vec![add(&mut net, &mut marking, &first_siphon)?];
    if finding.witness.is_some() {
        while let Some(stuck) = decide(&net, &marking, &[can_reach(topics.ends.stuck(&net, &marking))]).pop()
            && stuck.verdict() == Verdict::Yes
        {
            if monitors.len() == MAX_MONITORS {
                return None;
            }
            let siphon = emptied(&net, &marking, stuck.trace()?)?;
            monitors.push(add(&mut net, &mut marking, &siphon)?);
        }
    }

    // A monitor that keeps a transition from ever firing mends nothing.
    let held_back = monitors.iter().flat_map(|monitor| &monitor.arcs).filter(|arc| arc.kind == ArcKind::Input);
    let goals: Vec<_> = held_back.map(|arc| can_reach(Formula::Enabled(vec![arc.other]))).collect();
    let all_can_fire = decide(&net, &marking, &goals).iter().all(|answer| answer.verdict() == Verdict::Yes);
    if all_can_fire { Some(monitors) } else { None }
}

fn places_of(finding: &Finding) -> Vec<PlaceId> {
    let mut places = Vec::new();
    for &node in &finding.nodes {
        if let Node::Place(place) = node {
            places.push(place);
        }
    }
    places
}

/// A siphon that `trace` empties, and that something could fill again.
fn emptied(net: &Net, initial: &Marking, trace: &[TransitionId]) -> Option<Vec<PlaceId>> {
    let siphons = causes::emptied_siphons(net, initial, &net.replay(initial, trace).ok()?);
    siphons.into_iter().find(|siphon| !net.producers(siphon.entry).is_empty()).map(|siphon| siphon.places)
}

/// Adds the monitor of `siphon` to the net and the marking.
fn add(net: &mut Net, marking: &mut Marking, siphon: &[PlaceId]) -> Option<MonitorPlace> {
    if siphon.iter().any(|&place| net.is_reset(place)) {
        return None;
    }
    let tokens = rewrite::tokens(siphon.iter().map(|&place| i128::from(marking[place])).sum::<i128>() - 1)?;
    let (mut builder, mut arcs) = (net.to_builder(), Vec::new());
    let place = builder.add_place();
    for (transition, change) in causes::joint_changes(net, siphon) {
        arcs.extend(rewrite::arcs(transition, (-change).max(0), change)?);
    }
    for arc in &arcs {
        builder.add_arc(arc.kind, place, arc.other, arc.weight);
    }
    *net = builder.build().ok()?;
    marking.push(tokens);
    Some(MonitorPlace { tokens, arcs })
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
        assert_eq!(editor.titles("key"), ["Declare this a proper end: `idle`", "Allow `deadlock` here"]);
    }
}
