//! Reports the transitions that can never fire.
//!
//! A transition is dead if it needs an unmarked siphon, or if the search has proved that no reachable marking enables
//! it. A coloured transition counts only if all its instances are dead, since unused bindings are common.
//!
//! One dead transition often starves a whole branch. Only the first of the branch gets a warning, and it too gets only
//! a hint if an earlier finding has already explained it.

use petri_analysis::behaviour::Outcome;
use petri_net::{Guard, Node, PlaceId, TransitionId};
use petri_syntax::{SymbolId, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Finding, ReportBuilder, Rule, Severity, causes, phrases, unmarked_siphon, unsound_workflow};
use crate::Snapshot;
use crate::topics::Topic;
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

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    let dead = dead_symbols(snapshot, report);
    if dead.is_empty() {
        return;
    }
    let source = snapshot.source();
    let instances = |id: SymbolId| source.symbol(id).instances.clone().map(TransitionId);
    let origins = origins(snapshot, dead.iter().flat_map(|&id| instances(id)).collect());
    let starvation_is_reported = report.has(&unmarked_siphon::RULE);
    let is_unsound = report.has(&unsound_workflow::RULE);
    let is_explained = |t: TransitionId| {
        origins[&t.into()] != t.into()
            || is_unsound
            || report.blamed.contains(&t)
            || (starvation_is_reported && snapshot.facts().is_starved(t))
    };
    let dead = dead.into_iter().map(|id| (id, instances(id).any(is_explained))).collect();
    let dead = report.fold(dead, |&(id, _)| id, |&(_, explained)| explained);
    let shown = report.nearest_causes_first(dead, |&(id, _)| source.symbol(id).range, |&(_, explained)| explained);
    for (id, explained) in shown {
        let finding = match instances(id).next() {
            Some(first) => finding(snapshot, first, origins[&first.into()]),
            None => {
                let name = quoted(snapshot.symbol_name(id));
                let message = format!("{name} can never fire: no binding is ever enabled");
                Finding::on_symbol(&RULE, snapshot, id, message)
            }
        };
        report.add(finding.faded().secondary(explained));
    }
}

/// The transitions of the text that have no instance which could fire.
fn dead_symbols(snapshot: &Snapshot, report: &ReportBuilder) -> Vec<SymbolId> {
    // Just after an edit this is usually false, and then no instance needs a look.
    let may_have_proof = snapshot.has_answers() || !snapshot.facts().unmarked.dead.is_empty();
    let mut dead = Vec::new();
    for (id, symbol) in snapshot.symbols() {
        if symbol.kind != SymbolKind::Transition {
            continue;
        }
        let is_dead = if symbol.instances.is_empty() {
            // It may have lost its instances to an error.
            snapshot.file().errors.is_empty()
        } else {
            let mut instances = symbol.instances.clone().map(TransitionId);
            may_have_proof && instances.all(|t| snapshot.is_dead(t) && !report.is_muted(t))
        };
        if is_dead {
            dead.push(id);
        }
    }
    dead
}

/// A dead transition explains those that wait for a place which only dead transitions fill.
fn origins(snapshot: &Snapshot, dead: Vec<TransitionId>) -> FxHashMap<Node, Node> {
    let (net, marking) = (snapshot.net(), &snapshot.model().marking);
    let mut never_marked: FxHashSet<PlaceId> = dead.iter().flat_map(|&t| net.outputs(t)).map(|&(p, _)| p).collect();
    never_marked
        .retain(|&p| marking[p] == 0 && net.changes(p).iter().all(|&(t, change)| change < 0 || snapshot.is_dead(t)));
    causes::origins(dead.into_iter().map(Node::from), |node| match node {
        Node::Transition(t) => {
            let outputs = net.outputs(t).iter().map(|&(p, _)| p);
            outputs.filter(|p| never_marked.contains(p)).map(Node::from).collect()
        }
        Node::Place(p) => causes::takers(net, p).map(Node::from).collect(),
    })
}

/// `origin` is the dead transition that explains this one, or else `transition` itself.
fn finding(snapshot: &Snapshot, transition: TransitionId, origin: Node) -> Finding {
    let guards = snapshot.net().guards(transition);
    let empty = guards.iter().find(|guard| guard.needs_tokens() && causes::is_starved(snapshot, guard.place));
    let is_coloured = snapshot.is_coloured(transition);
    let (reason, involved) = if !is_coloured && let Some(guard) = empty {
        let place = phrases::node(snapshot, guard.place);
        (format!("it needs {place}, which never gets a token"), std::slice::from_ref(guard))
    } else if origin != transition.into() {
        (format!("it comes after {}, which is dead", phrases::symbol(snapshot, origin)), &[][..])
    } else if is_coloured {
        ("no binding is ever enabled".into(), guards)
    } else {
        (why_never_met(snapshot, guards), guards)
    };
    let message = format!("{} can never fire: {reason}", phrases::symbol(snapshot, transition));
    let finding = Finding::on(&RULE, snapshot, transition, message)
        .involving(snapshot, involved.iter().map(|guard| guard.place), "is one of its conditions")
        .involving(snapshot, [origin], "is dead, and comes before it");
    Finding { topic: Some(Topic::CanFire(transition)), ..finding }
}

/// The most telling reason why `guards` never hold together.
fn why_never_met(snapshot: &Snapshot, guards: &[Guard]) -> String {
    for &guard in guards {
        if guard.needs_tokens()
            && let Some(most) = snapshot.bound_of(guard.place).and_then(Outcome::bound)
            && most < guard.threshold
        {
            return format!("it needs {}, which never holds more than {most}", phrases::need(snapshot, guard));
        }
    }
    if let [only] = guards {
        return format!("it needs {}, which never happens", phrases::need(snapshot, *only));
    }
    if guards.iter().all(|guard| guard.needs_tokens() && guard.threshold == 1) {
        let places = list(guards.iter().map(|guard| phrases::node(snapshot, guard.place)), phrases::MAX_CLAUSES);
        return format!("{places} are never marked together");
    }
    let needs = list(guards.iter().map(|&guard| phrases::need(snapshot, guard)), phrases::MAX_CLAUSES);
    format!("it needs {needs}, and never has all that at once")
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
