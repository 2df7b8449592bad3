//! A complement place must leave the marking graph as it is.

use std::collections::BTreeSet;

use petri_net::testing::{NaiveGraph, Shape};
use petri_syntax::{Format, Model, ParsedFile, apply_edits};

use crate::testing::{Editor, random_text};

/// A marking, the name of a transition, and the next marking.
type Edge = (Vec<u64>, String, Vec<u64>);

/// The number of markings, and the edges as seen on the places of `original`.
fn edges(model: &Model, original: &Model) -> Option<(usize, BTreeSet<Edge>)> {
    let graph = NaiveGraph::explore(&model.net, &model.marking, 300)?;
    let places: Vec<_> = original.names.places.iter().map(|name| model.names.find_place(name).unwrap()).collect();
    let counts = |state: usize| places.iter().map(|&place| graph.markings[state][place]).collect::<Vec<_>>();
    let edges = graph.edges.iter().enumerate().flat_map(|(from, edges)| edges.iter().map(move |&edge| (from, edge)));
    let edges = edges.map(|(from, (t, to))| (counts(from), model.names.of(t).to_owned(), counts(to)));
    Some((graph.markings.len(), edges.collect()))
}

#[test]
fn complement_places_keep_the_marking_graph() {
    let mut tried = BTreeSet::new();
    for seed in 0..240 {
        let format = [Format::Petri, Format::Tina, Format::Pnml][seed as usize % 3];
        let Some(text) = random_text(seed, Shape::Extended, format) else { continue };
        let model = ParsedFile::read(&text, format).model;
        let Some(graph) = edges(&model, &model) else { continue };
        let Some(snapshot) = Editor::settled(&text, format).map(|editor| editor.snapshot()) else { continue };
        for crate::WorkspaceAction { action, .. } in
            model.net.places().flat_map(|place| super::offer(&snapshot, snapshot.range_of(place)))
        {
            if action.title.contains("complement") {
                let after = apply_edits(&text, &action.edits);
                let context = format!("seed {seed}, {}:\n{text}\n{after}", action.title);
                assert_eq!(edges(&ParsedFile::read(&after, format).model, &model).as_ref(), Some(&graph), "{context}");
                tried.extend(action.title.split(' ').nth(2).map(String::from));
            }
        }
    }
    assert_eq!(Vec::from_iter(tried), ["capacity", "complement", "inhibitor"]);
}
