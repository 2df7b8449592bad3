//! Says which node breaks the shape, for a "no" that rests on the shape of the net alone.

use petri_analysis::behaviour::{Goal, Outcome, Technique, Verdict};
use petri_analysis::structure::{self, Violation};
use petri_ide::wording::quoted;
use petri_net::{Names, Node, Question};
use petri_syntax::Model;

pub(crate) fn reason(model: &Model, names: &Names, goal: &Goal, outcome: &Outcome) -> Option<String> {
    if outcome.verdict() != Verdict::No {
        return None;
    }
    let violation = match goal {
        Goal::Ask(Question::Class(class)) => structure::classes(&model.net).violation(*class)?.clone(),
        _ if outcome.technique() == Some(Technique::NoWorkflow) => why_no_case_runs(model),
        _ => return None,
    };
    let name = |node: Node| quoted(names.of(node));
    let reason = violation.describe(&name);
    // Without a source, the place that was meant to be it is most likely the marked one.
    if violation == Violation::Sources(None)
        && let Some((start, _)) = model.marking.marked().next()
        && let Some(&(back, _)) = model.net.producers(start).first()
    {
        return Some(format!("{reason}: {} leads back to {}", name(back.into()), name(start.into())));
    }
    Some(reason)
}

/// Soundness sets isolated places aside, which the class `workflow` does not.
fn why_no_case_runs(Model { net, .. }: &Model) -> Violation {
    let mut sources = structure::workflow_shape(net).sources;
    sources.retain(|&place| !structure::is_isolated(net, place));
    if sources.len() == 1 { Violation::Sinks(None) } else { Violation::Sources(sources.first_chunk().copied()) }
}
