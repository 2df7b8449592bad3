//! Keeps a finding on the screen while an edit may have left it true.
//!
//! A snapshot's findings are all proved for its text. Right after an edit, those that rest on a proof or on the
//! structure are missing, and they come back when the analysis has caught up. An editor that showed only those would
//! flicker at every key. So a finding that was shown stays, as *pending*, until the question behind it is answered
//! again. It then either is a proved finding once more, or goes. A pending finding says that it is being checked, and
//! has no witness and no fix.

use petri_analysis::behaviour::Verdict;
use petri_syntax::TextRange;
use rustc_hash::FxHashSet;

use super::broken_statements::touched_by_errors;
use super::silence::Silences;
use super::{Finding, assertion_undecided, redundant_place, siphon_can_empty};
use crate::renumbering::Renumbering;
use crate::topics::Topic;
use crate::{Snapshot, Stage};

/// The findings that an editor shows for one snapshot.
#[derive(Clone)]
pub struct Shown {
    snapshot: Snapshot,
    pending: Vec<Pending>,
    /// It has a finding that was not shown before.
    has_news: bool,
}

/// A finding about an earlier text, with the range, node and topic that it has in the present one.
#[derive(Clone)]
struct Pending {
    finding: Finding,
    /// What the answer on its topic was.
    verdict: Verdict,
}

impl Shown {
    /// `before` is what the editor shows now.
    pub fn new(snapshot: Snapshot, before: Option<&Shown>) -> Shown {
        let Some(before) = before else { return Shown { snapshot, pending: Vec::new(), has_news: true } };
        let pending = if snapshot.stage() == Stage::Done { Vec::new() } else { still_pending(before, &snapshot) };
        let mut shown = Shown { snapshot, pending, has_news: false };
        shown.has_news = !shown.gist().is_subset(&before.gist());
        shown
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// The proved findings, and then the pending ones.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = self.snapshot.findings().to_vec();
        for Pending { finding, .. } in &self.pending {
            let message = format!("{} (before this edit; checking again)", finding.message);
            findings.push(Finding { message, ..finding.clone() });
        }
        findings
    }

    /// Whether some findings are pending, and none is new. Most are settled in a moment, so showing this is better put
    /// off.
    pub fn can_wait(&self) -> bool {
        !self.has_news && !self.pending.is_empty()
    }

    /// What the findings are about, without their positions and their wording.
    fn gist(&self) -> FxHashSet<(&'static str, &str)> {
        let pending = self.pending.iter().map(|pending| &pending.finding);
        self.snapshot.findings().iter().chain(pending).map(|finding| finding.identity(&self.snapshot)).collect()
    }
}

fn still_pending(before: &Shown, snapshot: &Snapshot) -> Vec<Pending> {
    let earlier = &before.snapshot;
    let mut candidates = before.pending.clone();
    for finding in earlier.findings().iter().filter(|finding| takes_an_analysis(earlier, finding)) {
        let verdict = finding.topic.map_or(Verdict::Unknown, |topic| earlier.verdict(topic));
        let nodes = finding.nodes.iter().take(1).copied().collect();
        let (message, related, in_used_files) = (finding.message.clone(), Vec::new(), Vec::new());
        let bare = Finding { message, related, in_used_files, witness: None, nodes, ..*finding };
        candidates.push(Pending { finding: bare, verdict });
    }
    if candidates.is_empty() {
        return candidates;
    }
    let renumbering = Renumbering::new(&earlier.model().names, &snapshot.model().names);
    let proved: FxHashSet<_> = snapshot.findings().iter().map(|finding| finding.identity(snapshot)).collect();
    let (is_touched, silences) = (touched_by_errors(snapshot), Silences::of(snapshot));
    let mut pending = Vec::new();
    for Pending { finding, verdict } in candidates {
        let Some(finding) = moved(finding, earlier, snapshot, &renumbering) else { continue };
        let is_muted = finding.nodes.iter().any(|&node| is_touched[snapshot.facts().component_of(node)]);
        let is_turned_off = super::rule(finding.code).and_then(|rule| snapshot.settings().severity(rule)).is_none();
        let is_proved = proved.contains(&finding.identity(snapshot));
        if !is_muted
            && !is_turned_off
            && !silences.cover(&finding)
            && !is_proved
            && is_open(&finding, verdict, snapshot)
        {
            pending.push(Pending { finding, verdict });
        }
    }
    pending
}

/// The others follow from the text and the linear facts, so one that is missing is gone.
fn takes_an_analysis(snapshot: &Snapshot, finding: &Finding) -> bool {
    let without_topic = [&redundant_place::RULE, &siphon_can_empty::RULE, &assertion_undecided::RULE];
    match finding.topic {
        Some(Topic::CanFire(transition)) => !snapshot.facts().is_starved(transition),
        Some(_) => true,
        None => without_topic.iter().any(|rule| rule.code == finding.code),
    }
}

/// `None` if its node or its assertion is gone. A node is found by its name, and an assertion by its text.
fn moved(finding: Finding, earlier: &Snapshot, snapshot: &Snapshot, renumbering: &Renumbering) -> Option<Finding> {
    if let Some(&node) = finding.nodes.first() {
        let node = renumbering.node(node)?;
        let topic = match finding.topic {
            Some(topic) => Some(renumbering.topic(topic)?),
            None => None,
        };
        let symbol = snapshot.source().symbol_of(node);
        let range = match snapshot.source().definition(symbol).own_range() {
            Some(in_module) if finding.is_in_every_instance => in_module,
            _ => snapshot.range_of(node),
        };
        return Some(Finding { range, nodes: vec![node], symbol: Some(symbol), topic, ..finding });
    }
    if finding.symbol.is_some() {
        return None;
    }
    let is_same = |range: TextRange| snapshot.text()[range] == earlier.text()[finding.range];
    let assertions = &snapshot.file().assertions;
    let index = assertions.iter().position(|assertion| is_same(assertion.range))?;
    Some(Finding { range: assertions[index].range, topic: Some(Topic::Assertion(index)), ..finding })
}

/// Whether its rule still waits for an answer, or for the structure.
fn is_open(finding: &Finding, verdict: Verdict, snapshot: &Snapshot) -> bool {
    let awaits = |topic| snapshot.document().topics.asks(topic) && snapshot.answer_on(topic).is_none();
    match finding.topic {
        Some(topic) if awaits(topic) => true,
        Some(topic) if snapshot.verdict(topic) != verdict => false,
        // These rules speak only when they know that no other finding explains theirs.
        Some(Topic::Live | Topic::Sound) => awaits(Topic::Stuck),
        Some(Topic::Reversible) => awaits(Topic::Stuck) || awaits(Topic::Live),
        Some(Topic::Safe) => awaits(Topic::Sound),
        Some(_) => false,
        None if finding.code == siphon_can_empty::RULE.code => awaits(Topic::Stuck) && awaits(Topic::Live),
        None => awaits(Topic::Stuck) || snapshot.structure().is_none(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Editor;

    const LEAP: &str = "pl a (1)\ntr tick a -> a\ntr leap a*2 -> a\n";

    /// What is shown before the edit, right after it, and when its analysis has ended.
    fn through_edit(before: &str, after: &str) -> [Shown; 3] {
        let editor = Editor::open(before);
        let first = Shown::new(editor.snapshot(), None);
        let second = Shown::new(editor.host.edit(2, after.into()), Some(&first));
        let third = Shown::new(editor.settle(), Some(&second));
        [first, second, third]
    }

    fn codes(shown: &Shown) -> Vec<&'static str> {
        shown.findings().iter().map(|finding| finding.code).collect()
    }

    #[test]
    fn no_finding_flickers_while_its_own_component_is_edited() {
        for (text, line) in [
            (LEAP, "tr tock a -> a\n"),
            ("pl i (1)\ntr s i -> a b\ntr x a -> m\ntr y b -> m\ntr f m -> o\n", "tr g m -> o\n"),
            ("pl cold (2)\ntr warm cold -> hot\ntr cool hot*2 -> hot cold\n", "tr idle hot -> hot\n"),
            ("pl a (1)\npl spare (2)\ntr go a spare -> b\ntr back b -> a spare\n", "tr stay b -> b\n"),
            ("place a = 1\ntransition tick: a -> a\nassert reachable a == 2\n", "transition tock: a -> a\n"),
        ] {
            let [before, at_once, at_last] = through_edit(text, &format!("{line}{text}"));
            assert_eq!(codes(&before).len(), 1, "{text}");
            assert_eq!([codes(&at_once), codes(&at_last)], [codes(&before), codes(&before)], "{text}");
            assert_eq!(at_once.findings()[0].range, at_last.findings()[0].range, "{text}");
            assert!(!at_once.has_news && at_last.pending.is_empty(), "{text}");
        }
    }

    #[test]
    fn a_pending_finding_says_so_and_goes_when_it_is_refuted() {
        let [_, at_once, at_last] = through_edit(LEAP, &format!("{LEAP}tr twice a -> a*2\ntr halve a*2 -> a\n"));
        assert!(at_once.can_wait() && at_once.snapshot.findings().is_empty());
        assert!(at_once.findings()[0].message.ends_with("more than 1 (before this edit; checking again)"));
        assert_eq!(codes(&at_last), ["unbounded-place"]);
    }

    #[test]
    fn a_comment_silences_a_pending_finding() {
        let allowed = LEAP.replace("tr leap", "tr tock a -> a\n# petri: allow(dead-transition)\ntr leap");
        assert_eq!(codes(&through_edit(LEAP, &allowed)[1]), [""; 0]);
    }

    #[test]
    fn a_new_finding_does_not_wait_for_a_pending_one() {
        let [_, at_once, _] = through_edit(LEAP, &format!("{LEAP}tr tock a -> a\npl lonely\n"));
        assert_eq!((codes(&at_once), at_once.can_wait()), (vec!["isolated-node", "dead-transition"], false));
    }

    #[test]
    fn nothing_is_pending_that_the_text_alone_has_ended() {
        let starved = "pl a\ntr tick a -> a\npl b (1)\ntr tock b -> b\n";
        for (before, after) in [(LEAP, "pl a (1)\ntr tick a -> a\n"), (starved, &starved.replace("pl a", "pl a (1)"))] {
            let [before, at_once, _] = through_edit(before, after);
            assert_eq!((codes(&before).is_empty(), codes(&at_once)), (false, vec![]));
        }
    }
}
