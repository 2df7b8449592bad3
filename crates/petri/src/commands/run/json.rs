//! A run as JSON. Events count from 0, in the order of firing.

use petri_analysis::runs::{Condition, Origin, RunNode};
use petri_analysis::structure::Listing;
use serde_json::{Map, Value, json};

use super::{MAX_LISTED, PlayedGame};

pub(super) fn of(game: &PlayedGame<'_>) -> Value {
    let (model, run, state) = (game.snapshot.model(), &game.run, game.play.state());
    let parikh: Map<_, _> =
        game.parikh().into_iter().map(|(t, times)| (model.names.of(t).into(), times.into())).collect();
    let mut json = json!({
        "marking": state.marking,
        "enabled": state.enabled,
        "parikh": parikh,
        "causality": run.causality(),
        "steps": state.steps,
        "conflicts": {"complete": state.all_pairs, "items": state.conflicts},
        "complete": run.is_complete(&model.marking),
        "gaps": run.gaps().iter().map(|gap| model.names.of(gap.place())).collect::<Vec<_>>(),
    });
    if game.with_process {
        json["process"] = process(game);
    }
    if let Some(reason) = &game.blocked {
        json["blocked"] = json!({"step": state.position, "reason": reason});
    }
    json
}

fn process(game: &PlayedGame<'_>) -> Value {
    let (names, run) = (&game.snapshot.model().names, &game.run);
    let condition = |&Condition { origin, count, producer, consumer }: &Condition| {
        let (key, place) = match origin {
            Origin::Place(place) => ("place", place),
            Origin::Complement(place) => ("complement", place),
        };
        json!({key: names.of(place), "count": count, "producer": producer, "consumer": consumer})
    };
    let node = |node| match node {
        RunNode::Condition(index) => json!({"condition": index}),
        RunNode::Event(index) => json!({"event": index}),
    };
    json!({
        "events": run.events().iter().map(|&transition| names.of(transition)).collect::<Vec<_>>(),
        "conditions": run.conditions().iter().map(condition).collect::<Vec<_>>(),
        "concurrent": listed(run.concurrent_events(MAX_LISTED), |pair| json!(pair)),
        "cuts": listed(run.cuts(MAX_LISTED), |cut| json!(cut)),
        "lines": listed(run.lines(MAX_LISTED), |line| line.into_iter().map(node).collect()),
    })
}

fn listed<T>(listing: Listing<T>, item: impl Fn(T) -> Value) -> Value {
    json!({"complete": listing.complete, "items": listing.items.into_iter().map(item).collect::<Vec<_>>()})
}
