//! Proposes to declare the dead marking of a finding a proper end.
//!
//! Only the author knows whether the net is meant to stop there. A strongly connected net is meant to run for ever, so it
//! gets no such offer. Once a file declares an end, no other is inferred, so the first declaration also lists the ends
//! that were inferred until then.

use petri_analysis::behaviour::Verdict;
use petri_analysis::structure::is_isolated;
use petri_net::{Formula, Marking};

use crate::ends::agrees_with;
use crate::findings::phrases;
use crate::rewrite::{Proposal, trial_options};
use crate::topics::{Topic, can_reach};
use crate::{Finding, Snapshot, ask};

/// The most inferred ends that are declared along with it. A larger value keeps more of them from becoming findings, and
/// costs a search and a line for each.
const MAX_INFERRED_ENDS: usize = 8;

pub(super) fn propose(snapshot: &Snapshot, finding: &Finding) -> Option<Proposal> {
    let (net, declares_an_end) = (snapshot.net(), snapshot.file().declares_an_end());
    if finding.topic != Some(Topic::Stuck) || !declares_an_end && snapshot.document().is_strongly_connected() {
        return None;
    }
    let end = without_isolated(snapshot, net.replay(&snapshot.model().marking, &finding.witness.as_ref()?.trace).ok()?);
    // In a workflow, a token in front of a transition is no end.
    if snapshot.document().topics.is_workflow() && end.marked().any(|(place, _)| !net.is_sink(place)) {
        return None;
    }
    let title = match &end.marked().collect::<Vec<_>>()[..] {
        [] => "Declare this a proper end: no tokens".to_owned(),
        marked => format!("Declare this a proper end: {}", phrases::marking(snapshot, marked)),
    };
    let mut ends = if declares_an_end { Vec::new() } else { inferred_ends(snapshot) };
    ends.push(end);
    let proposal = Proposal::in_text(title, snapshot.file().declare_final(snapshot.text(), &ends)?);
    let after = proposal.attempt(snapshot)?;
    let is_declared = |end| after.model().final_markings.contains(end);
    if after.document().has_net_of(snapshot.file()) && ends.iter().all(is_declared) { Some(proposal) } else { None }
}

fn without_isolated(snapshot: &Snapshot, mut marking: Marking) -> Marking {
    for place in snapshot.net().places().filter(|&place| is_isolated(snapshot.net(), place)) {
        marking[place] = 0;
    }
    marking
}

/// As many of the reachable dead markings that count as proper ends as a short search finds.
fn inferred_ends(snapshot: &Snapshot) -> Vec<Marking> {
    let (net, initial, options) = (snapshot.net(), &snapshot.model().marking, trial_options(snapshot));
    let mut wanted = vec![Formula::Deadlock, snapshot.document().topics.ends.stuck(net, initial).negated()];
    let mut ends = Vec::new();
    while ends.len() < MAX_INFERRED_ENDS
        && let [answer] =
            &ask::decide_quietly(snapshot.file(), &[can_reach(Formula::And(wanted.clone()))], &options)[..]
        && answer.verdict() == Verdict::Yes
        && let Some(Ok(end)) = answer.trace().map(|trace| net.replay(initial, trace))
    {
        wanted.push(agrees_with(net, &end).negated());
        ends.push(without_isolated(snapshot, end));
    }
    ends
}

#[cfg(test)]
mod tests {
    use petri_syntax::{ConvertOptions, Format, ParsedFile};

    use crate::testing::Editor;

    const NET: &str = "place jobs = 2\nplace tool = 1\nplace done\n\n\
        transition keep: 2*jobs + tool -> tool + done\ntransition drop: 2*jobs + tool -> tool\n";

    #[test]
    fn the_end_is_declared_in_every_format_along_with_those_that_were_inferred() {
        for format in Format::ALL {
            let text = ParsedFile::read(NET, None).convert(NET, format, ConvertOptions::default()).unwrap().text;
            let snapshot = Editor::check(&text).snapshot();
            let deadlock = snapshot.findings().iter().find(|finding| finding.code == "deadlock").unwrap();
            let actions = snapshot.actions(deadlock.range);
            let action = actions.iter().find(|action| action.title == "Declare this a proper end: `tool`").unwrap();
            let after = Editor::check(&petri_syntax::apply_edits(&text, &action.edits));
            assert!(!action.preferred && after.codes().iter().all(|&code| code == "redundant-place"), "{format:?}");
            assert_eq!(after.snapshot().model().final_markings, [vec![0, 1, 1].into(), vec![0, 1, 0].into()]);
        }
    }

    #[test]
    fn a_net_that_is_meant_to_run_for_ever_gets_no_offer() {
        let editor = Editor::check("pl empty (1)\ntr fill empty -> full\ntr pack full*2 -> empty*2\n");
        assert!(editor.titles("pack").iter().all(|title| !title.contains("proper end")));
    }
}
