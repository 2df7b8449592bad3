//! Reports each assertion that the search has refuted.
//!
//! The verdict is the search's own. This rule only chooses the words, which depend on what was asserted and on the
//! evidence that came with the verdict: a pump, a run, a dead transition, or only the name of a method.

use petri_analysis::behaviour::{Outcome, Unsoundness, Verdict};
use petri_analysis::structure;
use petri_net::{Formula, Node, PlaceId, Question};

use super::{Finding, ReportBuilder, Rule, Severity, causes, instances, phrases};
use crate::Snapshot;
use crate::assertions::Standing;
use crate::topics::Topic;
use crate::wording::{count, list, quoted};

pub(super) const RULE: Rule = Rule {
    code: "assertion-failed",
    severity: Severity::Error,
    summary: "An assertion is proved not to hold.",
    explanation: "\
Assertions are a net's tests: `petri check` fails on this finding. Where a run shows the failure, the message gives it,
and the editor can replay it.",
    example: "
place idle = 2
place busy
transition start: idle -> busy
transition stop: busy -> idle
  assert always busy <= 1
# ^^^^^^^^^^^^^^^^^^^^^^^ assertion-failed: this fails after `start` (2 times), where `busy` holds 2 tokens
",
    find,
};

fn find(snapshot: &Snapshot, report: &mut ReportBuilder) {
    if !snapshot.has_answers() {
        return;
    }
    let (mut failed, assertions) = (Vec::new(), &snapshot.file().assertions);
    for statement in snapshot.source().assert_statements() {
        let standing = Standing::of(snapshot, statement);
        if standing.verdict == Verdict::No && !report.is_allowed_at(statement.location) {
            failed.push((statement, standing));
        }
    }
    for (statement, standing) in report.nearest(failed, |(_, standing)| assertions[standing.grounds[0]].range) {
        let (index, Some(answer)) = (standing.grounds[0], standing.answer(snapshot)) else { continue };
        let mut finding = Finding::at(&RULE, assertions[index].range, standing.case);
        if standing.grounds.len() > 1 {
            finding.message += "this fails for every binding";
            finding.topic = Some(Topic::Assertion(index));
        } else {
            finding.message += &message(snapshot, &assertions[index].question, answer);
            for node in [answer.place().map(Node::from), answer.transition().map(Node::from)].into_iter().flatten() {
                let definition = snapshot.source().definition(snapshot.source().symbol_of(node));
                finding = finding.see_at(definition, format!("it fails at {}", phrases::node(snapshot, node)));
            }
            finding = finding.resting_on(snapshot, Topic::Assertion(index), answer);
        }
        report.add(instances::on_assertion(snapshot, finding, statement, &standing.instances));
    }
}

fn message(snapshot: &Snapshot, question: &Question, answer: &Outcome) -> String {
    let (moment, method) = (phrases::moment(snapshot, answer.trace()), answer.method());
    let place = answer.place().map(|place| phrases::node(snapshot, place));
    let transition = answer.transition().map(|transition| phrases::node(snapshot, transition));
    let is_dead = answer.unsoundness() == Some(Unsoundness::DeadTransition) || *question == Question::QuasiLive;
    if let Some(pump) = answer.pumps().last() {
        let place = place.unwrap_or_else(|| "a place".into());
        return format!("this fails: repeating {} fills {place} without limit", phrases::steps(snapshot, &pump.cycle));
    }
    match (question, transition, answer.trace()) {
        (Question::Class(class), _, _) => match structure::classes(snapshot.net()).violation(*class) {
            Some(violation) => format!("this fails: {}", violation.describe(&|node| phrases::node(snapshot, node))),
            None => format!("this fails, by {method}"),
        },
        (_, Some(transition), _) if is_dead => format!("this fails: {transition} can never fire"),
        (Question::Reachable { goal: Formula::Or(cases), .. }, _, _) if cases.is_empty() => {
            "this fails: no binding meets the condition".to_owned()
        }
        (Question::Reachable { .. }, _, _) => format!("this fails: no run gets there, by {method}"),
        (_, _, None) => format!("this fails, by {method}"),
        (Question::Live | Question::TransitionLive(_) | Question::QuasiLive, transition, _) => {
            let dead = transition.or_else(|| snapshot.model().omitted.as_deref().map(quoted));
            format!("this fails: {moment}, {} can never fire again", dead.unwrap_or_else(|| "it".into()))
        }
        (Question::DeadlockFree, _, _) => format!("this fails: {moment} nothing can fire"),
        (Question::Reversible, _, _) => format!("this fails: the initial marking cannot be reached again {moment}"),
        (Question::Home(_), _, _) => format!("this fails: {moment}, no run gets there any more"),
        (Question::Always(formula) | Question::Never(formula), _, _) => {
            format!("this fails {moment}{}", holdings(snapshot, answer, formula.compared_places()))
        }
        _ => format!("this fails {moment}{}", holdings(snapshot, answer, answer.place().into_iter().collect())),
    }
}

/// What `places` hold after the trace, the marked ones first.
fn holdings(snapshot: &Snapshot, answer: &Outcome, mut places: Vec<PlaceId>) -> String {
    if places.is_empty() {
        return String::new();
    }
    let Some(marking) = causes::reached(snapshot, answer.trace()) else { return String::new() };
    places.sort_unstable_by_key(|&place| (marking[place] == 0, place));
    places.dedup();
    let holding =
        |&place: &PlaceId| format!("{} holds {}", phrases::node(snapshot, place), count(marking[place], "token"));
    format!(", where {}", list(places.iter().map(holding), phrases::MAX_CLAUSES))
}

#[cfg(test)]
mod tests {
    use crate::testing::check;

    #[test]
    fn each_kind_of_failure_is_told_in_its_own_words() {
        check(
            "
place start = 1
place done
transition finish: start -> done
  assert safe
  assert deadlock_free
# ^^^^^^^^^^^^^^^^^^^^ assertion-failed: this fails: after `finish` nothing can fire
  assert live
# ^^^^^^^^^^^ assertion-failed: this fails: after `finish`, `finish` can never fire again
  assert reachable done == 2
# ^^^^^^^^^^^^^^^^^^^^^^^^^^ assertion-failed: this fails: no run gets there, by …
",
        );
    }

    #[test]
    fn a_file_with_an_error_gets_no_verdict() {
        check(
            "
place start = 2
transition finish: start -> gone
#                           ^^^^ unknown-name: …
assert safe
",
        );
    }
}
