//! The sections of the report that linear programs and theorems decide without a search: structural bounds, redundant
//! places, and the conclusions of the structure theory.

use petri_analysis::Budget;
use petri_analysis::structure::{self, Boundedness, Conclusion, Property, Redundancy, StructuralBounds};
use petri_net::PlaceId;
use serde_json::{Value, json};

use super::subject::{Subject, yes_or_no};
use crate::json;

pub(super) fn structural_bounds(subject: &Subject, budget: &Budget) -> String {
    let found = structure::structural_bounds(subject.net(), budget);
    if subject.json {
        return bounds_json(subject, &found);
    }
    let limits = structure::place_bounds(subject.net(), subject.marking(), &found.invariants);
    let line = |place: PlaceId| {
        let why = match found.places[place.index()] {
            Boundedness::Bounded(first) => {
                let invariant = match limits[place.index()].map(|bound| bound.reason) {
                    Some(structure::BoundReason::Invariant(tightest)) => &found.invariants[tightest],
                    _ => &found.invariants[first],
                };
                let total =
                    invariant.total(subject.marking()).map_or("its first value".into(), |total| total.to_string());
                format!(
                    "yes, as {} {} {total}",
                    subject.sum(&invariant.weights),
                    if invariant.exact { "=" } else { "<=" }
                )
            }
            Boundedness::Capacity => "yes, by its capacity".into(),
            Boundedness::Unbounded(growth) => {
                format!("no, as with enough tokens {} keeps adding to it", subject.sum(&found.growths[growth]))
            }
            Boundedness::Unknown => "unknown".into(),
        };
        format!("{}: {why}", subject.name(place))
    };
    let title = format!("Structurally bounded (from every marking): {}", yes_or_no(found.holds()));
    subject.block(&title, subject.net().places().map(line))
}

/// Many places share a certificate, so they point to it by its index.
fn bounds_json(subject: &Subject, found: &StructuralBounds) -> String {
    let (mut invariants, mut renumbered) = (Vec::new(), vec![None; found.invariants.len()]);
    let mut entry = |place: PlaceId, outcome: &Boundedness| match *outcome {
        Boundedness::Bounded(index) => {
            let index = *renumbered[index].get_or_insert_with(|| {
                invariants.push(&found.invariants[index].weights);
                invariants.len() - 1
            });
            json!({"verdict": "yes", "invariant": index})
        }
        Boundedness::Capacity => {
            json!({"verdict": "yes", "capacity": subject.net().capacity(place).map(|capacity| capacity.limit())})
        }
        Boundedness::Unbounded(index) => json!({"verdict": "no", "growth": index}),
        Boundedness::Unknown => json!({"verdict": "unknown"}),
    };
    let places = subject.net().places().zip(&found.places);
    let places = json::object(places.map(|(place, outcome)| (subject.names().of(place), entry(place, outcome))));
    json::object([
        ("verdict", json!(yes_or_no(found.holds())).to_string()),
        ("places", places),
        ("invariants", json::list(invariants.iter().map(|weights| subject.json_weights(weights)))),
        ("growths", json::list(found.growths.iter().map(|growth| subject.json_weights(growth)))),
    ])
}

pub(super) fn redundant_places(subject: &Subject, budget: &Budget) -> String {
    let found = structure::redundant_places(subject.net(), subject.marking(), budget);
    let why = |item: &Redundancy| item.describe(&|node| subject.name(node));
    let json = |item: &Redundancy| json!({"place": subject.names().of(item.place), "reason": why(item)});
    let line = |item: &Redundancy| format!("{}, as {}", subject.name(item.place), why(item));
    subject.listing("Redundant places: never the only reason that a transition waits", &found, json, line)
}

pub(super) fn theorems(subject: &Subject, budget: &Budget) -> String {
    let found = structure::apply_theorems(subject.net(), subject.marking(), budget);
    let speaks_of_all_bindings = |property| matches!(property, Property::Live | Property::LiveAndBounded);
    let says_more = |property| property != Property::LiveAndBounded || found.live.is_none() && found.bounded.is_none();
    let shown = Property::ALL.into_iter().filter(|&property| {
        says_more(property) && !(subject.model().omitted.is_some() && speaks_of_all_bindings(property))
    });
    let decided: Vec<_> = shown.filter_map(|property| Some((property.name(), found.get(property)?))).collect();
    let why = |conclusion: &Conclusion| conclusion.reason.describe(&|node| subject.name(node));
    if subject.json {
        let entry = |conclusion: &Conclusion| {
            let verdict = yes_or_no(Some(conclusion.holds));
            json!({"verdict": verdict, "method": conclusion.theorem, "reason": why(conclusion)})
        };
        return decided.iter().map(|(key, conclusion)| (*key, entry(conclusion))).collect::<Value>().to_string();
    }
    let line = |(key, conclusion): &(&str, &Conclusion)| {
        format!("{key}: {}, by {}: {}", yes_or_no(Some(conclusion.holds)), conclusion.theorem, why(conclusion))
    };
    subject.block("What the theorems prove", decided.iter().map(line))
}
