use petri_analysis::behaviour::Value;
use petri_net::{Guard, Node, PlaceId, TransitionId};
use petri_syntax::{SymbolId, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Finding, Report, Rule, Severity, causes, phrases, unmarked_siphon, unsound_workflow};
use crate::Snapshot;
use crate::agenda::Topic;
use crate::wording::{list, quoted};

pub(super) const RULE: Rule = Rule {
    code: "dead-transition",
    severity: Severity::Warning,
    summary: "No reachable marking enables a transition.",
    explanation: "\
The transition can be removed without changing any run, so either it is left over, or its arcs or the initial marking
are wrong. A coloured transition is reported only where none of its bindings can ever fire.

Where another finding explains it, such as an unmarked siphon or a dead transition before it, it is only a faded hint.

**Fix:** remove it.",
    example: "
pl red (1)
tr go red -> green
tr stop green -> red
tr crash red green -> red green
#  ^^^^^ dead-transition: `crash` can never fire: `red` and `green` are never marked together
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut Report) {
    let source = snapshot.source();
    let instances = |id: SymbolId| source.symbol(id).instances.clone().map(TransitionId);
    let is_dead = |id: &SymbolId| {
        // A transition without instances may have lost them to an error.
        source.symbol(*id).kind == SymbolKind::Transition
            && instances(*id).all(|instance| snapshot.is_dead(instance) && !report.is_muted(instance))
            && (instances(*id).len() > 0 || snapshot.parsed().errors.is_empty())
    };
    let dead: Vec<_> = (0..source.symbols.len() as u32).map(SymbolId).filter(is_dead).collect();
    let origins = origins(snapshot, dead.iter().flat_map(|&id| instances(id)));
    let starvation_is_reported = report.has(&unmarked_siphon::RULE);
    let is_unsound = report.has(&unsound_workflow::RULE);
    let is_explained = |t: TransitionId| {
        origins[&t.into()] != t.into()
            || is_unsound
            || report.blamed.contains(&t)
            || starvation_is_reported && snapshot.facts().is_starved(t)
    };
    let dead = dead.into_iter().map(|id| (id, instances(id).any(is_explained))).collect();
    for (id, explained) in report.nearest(dead, |&(id, explained)| (explained, source.symbol(id).range)) {
        let finding = match instances(id).next() {
            Some(first) => finding(snapshot, first, origins[&first.into()]),
            None => {
                let message =
                    format!("{} can never fire: no binding is ever enabled", quoted(snapshot.symbol_name(id)));
                Finding::at(&RULE, source.symbol(id).range, message)
            }
        };
        report.add(finding.faded().secondary(explained));
    }
}

/// A dead transition explains those that wait for a place which only dead transitions fill.
fn origins(snapshot: &Snapshot, dead: impl Iterator<Item = TransitionId>) -> FxHashMap<Node, Node> {
    let (net, marking) = (snapshot.net(), &snapshot.model().marking);
    let dead: Vec<_> = dead.collect();
    let outputs: FxHashSet<_> = dead.iter().flat_map(|&t| net.outputs(t)).map(|&(place, _)| place).collect();
    let is_dry = |place: &PlaceId| net.changes(*place).iter().all(|&(t, change)| change < 0 || snapshot.is_dead(t));
    let dry: FxHashSet<_> = outputs.into_iter().filter(|place| marking[*place] == 0).filter(is_dry).collect();
    causes::origins(dead.into_iter().map(Node::from), |node| match node {
        Node::Transition(t) => net.outputs(t).iter().filter(|(p, _)| dry.contains(p)).map(|&(p, _)| p.into()).collect(),
        Node::Place(place) => causes::takers(net, place).map(Node::from).collect(),
    })
}

fn finding(snapshot: &Snapshot, transition: TransitionId, origin: Node) -> Finding {
    let guards = snapshot.net().guards(transition);
    let empty = guards.iter().find(|guard| guard.needs_tokens() && causes::is_starved(snapshot, guard.place));
    let is_coloured = !snapshot.source().symbol(snapshot.source().symbol_of(transition)).parameters.is_empty();
    let (reason, involved) = if let Some(guard) = empty.filter(|_| !is_coloured) {
        let place = phrases::node(snapshot, guard.place);
        (format!("it needs {place}, which never gets a token"), std::slice::from_ref(guard))
    } else if origin != transition.into() {
        (format!("it comes after {}, which is dead", phrases::symbol(snapshot, origin)), &[][..])
    } else if is_coloured {
        ("no binding is ever enabled".into(), guards)
    } else {
        (unmet(snapshot, guards), guards)
    };
    let message = format!("{} can never fire: {reason}", phrases::symbol(snapshot, transition));
    let finding = Finding::on(&RULE, snapshot, transition, message)
        .involving(snapshot, involved.iter().map(|guard| guard.place), "is one of its conditions")
        .involving(snapshot, [origin], "is dead, and comes before it");
    Finding { topic: Some(Topic::CanFire(transition)), ..finding }
}

fn unmet(snapshot: &Snapshot, guards: &[Guard]) -> String {
    let too_few = guards.iter().filter(|guard| guard.needs_tokens()).find_map(|guard| {
        let Some(Value::Bound(most)) = snapshot.bound(guard.place)?.value else { return None };
        (most < guard.threshold).then_some((*guard, most))
    });
    match (too_few, guards) {
        (Some((guard, most)), _) => {
            format!("it needs {}, which never holds more than {most}", phrases::need(snapshot, guard))
        }
        (None, [only]) => format!("it needs {}, which never happens", phrases::need(snapshot, *only)),
        _ if guards.iter().all(|guard| guard.needs_tokens() && guard.threshold == 1) => {
            let places: Vec<_> = guards.iter().map(|guard| guard.place).collect();
            format!("{} are never marked together", list(places.iter().map(|&place| phrases::node(snapshot, place)), 4))
        }
        _ => {
            let needs = list(guards.iter().map(|&guard| phrases::need(snapshot, guard)), 4);
            format!("it needs {needs}, and never has all that at once")
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn only_the_first_of_a_dead_branch_is_a_warning() {
        let snapshot = check(
            "
pl idle (1)
tr tick idle -> idle
tr back far -> idle*2
#  ^^^^ dead-transition (hint): `back` can never fire: it comes after `leap`, which is dead
tr leap idle*2 -> far
#  ^^^^ dead-transition: `leap` can never fire: it needs 2 tokens on `idle`, which never holds more than 1
",
        );
        assert!(snapshot.findings().iter().all(|finding| finding.faded));
    }

    #[test]
    fn a_coloured_transition_is_dead_only_where_every_binding_is() {
        check(
            "
color Slot = 0..1
place stock: Slot = 2*0 + 1
transition some(i: Slot): 2*stock[i] -> 2*stock[i]
transition none(i: Slot): 3*stock[i] -> 3*stock[i]
#          ^^^^ dead-transition: `none` can never fire: no binding is ever enabled
",
        );
    }
}
