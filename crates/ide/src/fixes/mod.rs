//! Quick fixes. Each has a file of its own, which only proposes edits for a finding.
//!
//! A proposal need not be right, because it is tried before it is offered: the edited text must parse, and the finding
//! must be gone from it. A fix is preferred only if it is also found to have no [side effects](side_effects).

mod add_capacity;
mod add_complement;
mod add_monitor;
mod declare;
mod declare_end;
mod mark_siphon;
mod nearest_name;
mod remove;
mod side_effects;
mod similar_name;
#[cfg(test)]
mod tests;

use petri_analysis::behaviour::{Goal, Verdict};
use petri_net::{PlaceId, Question};
use petri_syntax::modules::FileIndex;
use petri_syntax::{SymbolId, TextRange, TextSize};

use crate::findings::silence;
use crate::rewrite::{Proposal, trial_options};
use crate::topics::Topic;
use crate::{ActionKind, Finding, Severity, Snapshot, WorkspaceAction, ask};
use side_effects::SideEffects;
pub(crate) use side_effects::Trials;

struct Fix {
    /// The findings that it mends.
    codes: &'static [&'static str],
    /// Gives its proposals, the best first.
    propose: fn(&Snapshot, &Finding) -> Vec<Proposal>,
}

/// Only the first that mends its finding can be the preferred one. If that has a cost, a later one is no nearer to what
/// the author meant: a token on the wrong place may well hide the deadlock that the right place shows.
const FIXES: &[Fix] = &[
    nearest_name::FIX,
    declare::FIX,
    similar_name::FIX,
    mark_siphon::FIX,
    add_complement::FIX,
    add_capacity::FIX,
    add_monitor::FIX,
    remove::FIX,
];

/// The fixes for `finding` that pass their trial, and then the comment that would silence it.
pub(crate) fn offer(snapshot: &Snapshot, finding: &Finding, trials: &mut Trials) -> Vec<WorkspaceAction> {
    let action =
        |proposal: Proposal, preferred| proposal.into_action(ActionKind::QuickFix, Some(finding.clone()), preferred);
    let fixes = FIXES.iter().filter(|fix| fix.codes.contains(&finding.code));
    let mut actions = Vec::new();
    for mut proposal in fixes.flat_map(|fix| (fix.propose)(snapshot, finding)) {
        let Some(after) = proposal.attempt(snapshot) else { continue };
        if !mends(snapshot, finding, &after) {
            continue;
        }
        let side_effects = trials.side_effects(&after);
        if let SideEffects::Costs(costs) = &side_effects {
            proposal.title = format!("{} ({costs})", proposal.title);
        }
        // What only follows from another finding is best mended there. What another file does to its other users, no
        // trial can tell.
        let is_local = !finding.secondary && proposal.file == FileIndex::OWN;
        let preferred = actions.is_empty() && is_local && matches!(side_effects, SideEffects::Harmless);
        actions.push(action(proposal, preferred));
    }
    // These two change what is reported and not the net, so they need no trial of side effects and are never preferred.
    actions.extend(declare_end::propose(snapshot, finding).map(|proposal| action(proposal, false)));
    actions.extend(allow(snapshot, finding).map(|proposal| action(proposal, false)));
    actions
}

/// The symbol that a finding sits on.
fn subject(snapshot: &Snapshot, finding: &Finding) -> Option<SymbolId> {
    finding.symbol.or_else(|| Some(snapshot.source().occurrence_at(finding.range.start())?.symbol))
}

/// Whether `finding` is gone from the edited file.
fn mends(before: &Snapshot, finding: &Finding, after: &Snapshot) -> bool {
    let is_read_error =
        finding.nodes.is_empty() && before.file().errors.iter().any(|error| error.range == finding.range);
    if is_read_error {
        return after.file().errors.len() < before.file().errors.len();
    }
    let Some(old) = subject(before, finding).map(|id| before.source().symbol(id)) else { return false };
    let Some((id, symbol)) = after.symbols().find(|(_, new)| new.kind == old.kind && new.name == old.name) else {
        // The fix has removed or renamed the node.
        return true;
    };
    // The edited file has no answers yet. So a finding that rests on one would be missing anyway, and needs a proof.
    let (goal, wanted) = match finding.topic {
        None => {
            let written = |id| after.source().modules().written(id);
            let is_same = |other| other == id || finding.is_in_every_instance && written(other) == written(id);
            return !after
                .findings()
                .iter()
                .any(|other| other.code == finding.code && other.symbol.is_some_and(is_same));
        }
        Some(Topic::Bound(_)) => {
            let places = symbol.instances.clone().map(PlaceId).collect();
            (Goal::Ask(Question::PlacesBounded(places)), Verdict::Yes)
        }
        Some(Topic::Stuck) => (after.document().topics.goal(after.model(), Topic::Stuck), Verdict::No),
        Some(_) => return false,
    };
    ask::decide_quietly(after.file(), &[goal], &trial_options(before)).iter().all(|answer| answer.verdict() == wanted)
}

/// The comment that silences a finding, where it fits on the line above. An error should be mended, so it gets none.
fn allow(snapshot: &Snapshot, finding: &Finding) -> Option<Proposal> {
    if finding.secondary || crate::rule(finding.code)?.severity == Severity::Error {
        return None;
    }
    let edit = silence::edit(snapshot, finding)?;
    let moved = TextRange::empty(finding.range.start().checked_add(TextSize::of(&edit.text))?);
    let proposal = Proposal::in_text(format!("Allow `{}` here", finding.code), vec![edit]);
    let after = proposal.attempt(snapshot)?;
    let works =
        after.document().has_net_of(snapshot.file()) && silence::Silences::of(&after).allow(finding.code, moved);
    if works { Some(proposal) } else { None }
}
