//! Quick fixes. Each proposes edits for a finding, and is offered only if the result parses and the finding is gone.

mod add_capacity;
mod add_complement;
mod add_monitor;
mod declare;
mod mark_siphon;
mod nearest_name;
mod remove;
mod similar_name;
#[cfg(test)]
mod tests;

use petri_analysis::behaviour::{Goal, Verdict};
use petri_net::{PlaceId, Question};
use petri_syntax::{Symbol, SymbolId, TextRange, TextSize};

use crate::agenda::Topic;
use crate::findings::silence;
use crate::rewrite::{Proposal, trial_options};
use crate::{Action, ActionKind, Finding, Snapshot, ask};

struct Fix {
    /// The findings that it mends.
    codes: &'static [&'static str],
    /// The best first.
    propose: fn(&Snapshot, &Finding) -> Vec<Proposal>,
}

/// The first that passes its trial is the preferred one.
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

pub(crate) fn offer(snapshot: &Snapshot, finding: &Finding) -> Vec<Action> {
    let action = |Proposal { title, edits }, preferred| Action {
        title,
        kind: ActionKind::QuickFix,
        edits,
        preferred,
        finding: Some(finding.clone()),
    };
    let fixes = FIXES.iter().filter(|fix| fix.codes.contains(&finding.code));
    let proposals = fixes.flat_map(|fix| (fix.propose)(snapshot, finding));
    let tried = proposals.filter(|proposal| mends(snapshot, finding, proposal)).enumerate();
    // What only follows from another finding is best mended there.
    let mut actions: Vec<_> = tried.map(|(index, fix)| action(fix, index == 0 && !finding.secondary)).collect();
    actions.extend(allow(snapshot, finding).map(|proposal| action(proposal, false)));
    actions
}

/// The symbol that a finding sits on.
fn subject(snapshot: &Snapshot, finding: &Finding) -> Option<SymbolId> {
    match finding.nodes.first() {
        Some(&node) => Some(snapshot.source().symbol_of(node)),
        None => snapshot.source().occurrence_at(finding.range.start()).map(|occurrence| occurrence.symbol),
    }
}

fn mends(before: &Snapshot, finding: &Finding, proposal: &Proposal) -> bool {
    let Some(after) = proposal.attempt(before) else { return false };
    if finding.nodes.is_empty() && before.parsed().errors.iter().any(|error| error.range == finding.range) {
        return after.parsed().errors.len() < before.parsed().errors.len();
    }
    let Some(old) = subject(before, finding).map(|id| before.source().symbol(id)) else { return false };
    let is_same = |symbol: &&Symbol| symbol.kind == old.kind && symbol.name == old.name;
    let Some(symbol) = after.source().symbols.iter().find(is_same) else { return true };
    let is_decided = |goal: Goal, verdict| {
        ask::decide_model(after.model(), &[goal], &trial_options(), &|_, _| ()).iter().all(|a| a.verdict == verdict)
    };
    match finding.topic {
        Some(Topic::Bound(_)) => is_decided(
            Goal::Ask(Question::PlacesBounded(symbol.instances.clone().map(PlaceId).collect())),
            Verdict::Yes,
        ),
        Some(Topic::Stuck) => is_decided(after.document().agenda.goal(after.net(), Topic::Stuck), Verdict::No),
        Some(_) => false,
        None => !after.findings().iter().any(|other| other.code == finding.code && other.range == symbol.range),
    }
}

/// The comment that silences a finding, where it fits on the line above. An error is for mending.
fn allow(snapshot: &Snapshot, finding: &Finding) -> Option<Proposal> {
    if finding.secondary || crate::rule(finding.code)?.severity == crate::Severity::Error {
        return None;
    }
    let edit = silence::edit(snapshot, finding)?;
    let moved = TextRange::empty(finding.range.start().checked_add(TextSize::of(&edit.text))?);
    let proposal = Proposal { title: format!("Allow `{}` here", finding.code), edits: vec![edit] };
    let after = proposal.attempt(snapshot).filter(|after| after.document().has_same_net(snapshot.document()))?;
    silence::Silences::of(&after).cover(&Finding { range: moved, ..finding.clone() }).then_some(proposal)
}
