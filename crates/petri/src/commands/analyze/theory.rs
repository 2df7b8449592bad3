//! What linear programs and the theorems prove.

use petri_analysis::Budget;
use petri_analysis::structure::{self, Boundedness, Conclusion, Property, Redundancy, StructuralBounds};
use petri_net::PlaceId;
use serde_json::{Value, json};

use super::report::{Report, yes_or_no};

pub(super) fn structural_bounds(report: &Report, budget: &Budget) -> String {
    let found = structure::structural_bounds(report.net(), budget);
    if report.json {
        return bounds_json(report, &found).to_string();
    }
    let limits = structure::place_bounds(report.net(), report.marking(), &found.invariants);
    let line = |place: PlaceId| {
        let why = match found.places[place.index()] {
            Boundedness::Bounded(first) => {
                let invariant = match limits[place.index()].map(|bound| bound.reason) {
                    Some(structure::BoundReason::Invariant(tightest)) => &found.invariants[tightest],
                    _ => &found.invariants[first],
                };
                let total =
                    invariant.total(report.marking()).map_or("its first value".into(), |total| total.to_string());
                format!(
                    "yes, as {} {} {total}",
                    report.sum(&invariant.weights),
                    if invariant.exact { "=" } else { "<=" }
                )
            }
            Boundedness::Capacity => "yes, by its capacity".into(),
            Boundedness::Unbounded(growth) => {
                format!("no, as with enough tokens {} keeps adding to it", report.sum(&found.growths[growth]))
            }
            Boundedness::Unknown => "unknown".into(),
        };
        format!("{}: {why}", report.name(place))
    };
    let title = format!("Structurally bounded (from every marking): {}", yes_or_no(found.holds()));
    report.block(&title, report.net().places().map(line))
}

/// Many places share a certificate, so they point to it by its index.
fn bounds_json(report: &Report, found: &StructuralBounds) -> Value {
    let (mut invariants, mut renumbered) = (Vec::new(), vec![None; found.invariants.len()]);
    let entry = |(place, outcome): (PlaceId, &Boundedness)| {
        let entry = match *outcome {
            Boundedness::Bounded(index) => {
                let index = *renumbered[index].get_or_insert_with(|| {
                    invariants.push(report.json_weights(&found.invariants[index].weights));
                    invariants.len() - 1
                });
                json!({"verdict": "yes", "invariant": index})
            }
            Boundedness::Capacity => {
                json!({"verdict": "yes", "capacity": report.net().capacity(place).map(|c| c.limit())})
            }
            Boundedness::Unbounded(index) => json!({"verdict": "no", "growth": index}),
            Boundedness::Unknown => json!({"verdict": "unknown"}),
        };
        (report.names().of(place), entry)
    };
    let places: Value = report.net().places().zip(&found.places).map(entry).collect();
    let growths: Value = found.growths.iter().map(|growth| report.json_weights(growth)).collect();
    json!({"verdict": yes_or_no(found.holds()), "places": places, "invariants": invariants, "growths": growths})
}

pub(super) fn redundant_places(report: &Report, budget: &Budget) -> String {
    let found = structure::redundant_places(report.net(), report.marking(), budget);
    let why = |item: &Redundancy| item.describe(&|node| report.name(node));
    let json = |item: &Redundancy| json!({"place": report.names().of(item.place), "reason": why(item)});
    let line = |item: &Redundancy| format!("{}, as {}", report.name(item.place), why(item));
    report.listing("Redundant places: never the only reason that a transition waits", &found, json, line)
}

pub(super) fn theorems(report: &Report, budget: &Budget) -> String {
    let found = structure::apply_theorems(report.net(), report.marking(), budget);
    let speaks_of_all_bindings = |property| matches!(property, Property::Live | Property::LiveAndBounded);
    let says_more = |property| property != Property::LiveAndBounded || found.live.is_none() && found.bounded.is_none();
    let shown = Property::ALL.into_iter().filter(|&property| {
        says_more(property) && !(report.model().omitted.is_some() && speaks_of_all_bindings(property))
    });
    let decided: Vec<_> = shown.filter_map(|property| Some((property.name(), found.get(property)?))).collect();
    let why = |conclusion: &Conclusion| conclusion.reason.describe(&|node| report.name(node));
    if report.json {
        let entry =
            |it: &Conclusion| json!({"verdict": yes_or_no(Some(it.holds)), "method": it.theorem, "reason": why(it)});
        return decided.iter().map(|(key, conclusion)| (*key, entry(conclusion))).collect::<Value>().to_string();
    }
    let line = |(key, it): &(&str, &Conclusion)| {
        format!("{key}: {}, by {}: {}", yes_or_no(Some(it.holds)), it.theorem, why(it))
    };
    report.block("What the theorems prove", decided.iter().map(line))
}
