//! Finds out what a fix costs: the warnings and failed assertions that the file has with it, and not without.
//!
//! The fixed file gets a short search and then the same rules as any other, under the user's settings, so no fix needs
//! to know what it might break. A cost is a finding, and so never a guess. The search may also end too early to tell;
//! then there is no cost to name, and no reason to call the fix harmless either.

use std::sync::Arc;
use std::time::{Duration, Instant};

use petri_analysis::behaviour::{Options, Verdict};
use rustc_hash::FxHashSet;

use crate::findings::{self, Finding, Severity};
use crate::snapshot::Knowledge;
use crate::topics::Topic;
use crate::wording::{list, quoted};
use crate::{Settings, Snapshot, ask};

/// The most nodes and arcs of a net that gets a trial's search. A larger one would spend all the time on getting ready.
const LARGEST_SEARCHED: usize = 200_000;
/// The costs that a title spells out. A larger value tells more, and lengthens the entry in the menu.
const COSTS_IN_A_TITLE: usize = 2;

pub(super) enum SideEffects {
    Harmless,
    /// No cost was found, but the search left a question open that might show one.
    Unknown,
    /// In words for a title.
    Costs(String),
}

/// The trials of one request for code actions, which share their time.
pub(crate) struct Trials {
    /// The file without any fix.
    before: Snapshot,
    time_for_each: Duration,
    time_left: Duration,
    /// Whether `before` has all its answers, or has had a trial's search for them.
    is_searched: bool,
}

impl Trials {
    pub(crate) fn new(snapshot: &Snapshot) -> Self {
        let time = snapshot.settings().trial_times.side_effects;
        let (decided, asked) = snapshot.progress();
        let is_searched = decided == asked;
        Trials { before: with_all_findings(snapshot), time_for_each: time / 2, time_left: time, is_searched }
    }

    /// Compares the fixed file `after` with the file as it is.
    pub(super) fn side_effects(&mut self, after: &Snapshot) -> SideEffects {
        let (after, is_settled) = self.search(&with_all_findings(after));
        if !self.is_searched && !self.costs(&after).is_empty() {
            // The fix must not be blamed for what the editor has not found yet.
            self.before = self.search(&self.before.clone()).0;
            self.is_searched = true;
        }
        let costs = self.costs(&after);
        if !costs.is_empty() {
            SideEffects::Costs(list(costs, COSTS_IN_A_TITLE))
        } else if is_settled {
            SideEffects::Harmless
        } else {
            SideEffects::Unknown
        }
    }

    /// Adds the answers that a warning may rest on, and tells whether all are decided.
    fn search(&mut self, snapshot: &Snapshot) -> (Snapshot, bool) {
        let start = Instant::now();
        let options = Options::within(self.time_for_each.min(self.time_left));
        let mut topics = findings::topics(snapshot);
        topics.retain(|&topic| may_warn(snapshot.settings(), topic));
        // One proof that the net is bounded is much cheaper than the exact bound of each place.
        let (bounds, mut others): (Vec<_>, Vec<_>) = topics.iter().partition(|topic| matches!(topic, Topic::Bound(_)));
        others.push(Topic::Bounded);
        let mut searched = with_answers(snapshot, &others, &options);
        if searched.verdict(Topic::Bounded) == Verdict::Yes {
            topics = others;
        } else {
            searched = with_answers(&searched, &bounds, &options);
        }
        let is_settled = topics.iter().all(|&topic| searched.verdict(topic) != Verdict::Unknown);
        self.time_left = self.time_left.saturating_sub(start.elapsed());
        (searched, is_settled)
    }

    /// The faults that `after` has and the unfixed file has not, in words, the gravest first.
    fn costs(&self, after: &Snapshot) -> Vec<String> {
        let (mut faults, mut hints) = (FxHashSet::default(), FxHashSet::default());
        for finding in self.before.findings() {
            let known = if is_fault(finding) { &mut faults } else { &mut hints };
            known.insert(finding.identity(&self.before));
        }
        let mut new = Vec::new();
        for finding in after.findings() {
            if is_fault(finding) && faults.insert(finding.identity(after)) {
                new.push(finding);
            }
        }
        new.sort_by_key(|finding| (finding.severity, finding.code != "deadlock"));
        new.into_iter().map(|finding| cost(after, finding, hints.contains(&finding.identity(after)))).collect()
    }
}

/// Lifts the limit on findings. Of a flood, the two files might otherwise show different parts.
fn with_all_findings(snapshot: &Snapshot) -> Snapshot {
    let mut settings = snapshot.settings().clone();
    settings.max_findings = usize::MAX;
    Snapshot::new(Knowledge { settings: Arc::new(settings), ..snapshot.known.clone() })
}

/// `snapshot` with what a search finds out about `topics`.
fn with_answers(snapshot: &Snapshot, topics: &[Topic], options: &Options) -> Snapshot {
    if snapshot.net().size() > LARGEST_SEARCHED || Instant::now() >= options.deadline {
        return snapshot.clone();
    }
    let (all, goals) = (&snapshot.document().topics, snapshot.goals(topics));
    let mut known = snapshot.known.clone();
    for (&topic, answer) in topics.iter().zip(ask::decide_quietly(snapshot.file(), &goals, options)) {
        Arc::make_mut(&mut known.answers).set(all, topic, answer);
    }
    Snapshot::new(known)
}

/// Liveness and reversibility are the hardest questions, and give warnings only if the user has asked for that.
fn may_warn(settings: &Settings, topic: Topic) -> bool {
    match topic {
        Topic::Live | Topic::Reversible => settings.warns_of("not-live") || settings.warns_of("not-reversible"),
        _ => true,
    }
}

/// Whether `finding` counts as a cost of the fix that brings it.
fn is_fault(finding: &Finding) -> bool {
    match finding.code {
        "assertion-failed" => true,
        // That speaks of the trial's short search, and not of the fix.
        "assertion-undecided" => false,
        _ => finding.severity <= Severity::Warning,
    }
}

/// A fault in words for a title. `was_hinted` tells that it was there before, behind another finding.
fn cost(after: &Snapshot, finding: &Finding, was_hinted: bool) -> String {
    let then = if was_hinted { "still" } else { "then" };
    let name = match finding.nodes.first() {
        Some(&node) => quoted(after.symbol_name(after.source().symbol_of(node))),
        None => quoted(finding.identity(after).1),
    };
    let cost = match finding.code {
        "deadlock" => format!("the net can {then} deadlock"),
        "unsound-workflow" => format!("the workflow is {then} unsound"),
        "unbounded-place" => format!("{name} is {then} unbounded"),
        "dead-transition" => format!("{name} is {then} dead"),
        "unmarked-siphon" => format!("{name} {then} never gets a token"),
        "assertion-failed" => format!("{name} {then} fails"),
        code => format!("{name} {then} has the finding `{code}`"),
    };
    match ask::ignored(&after.file().ignored, after.source()) {
        Some(features) if finding.witness.is_some() => format!("{cost} without the {features}"),
        _ => cost,
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use petri_syntax::Format;

    use crate::testing::Editor;

    const TWO_PARTS_AN_ORDER: &str = "place s0 = 1\nplace s1, parts, order\ntransition first: s0 -> s1 + parts\n\
        transition second: s1 -> s0 + parts + order\ntransition ship: order + parts -> ()\n\
        transition scrap: parts -> () when order >= 1\n";
    const QUEUE: &str = "place queue\ntransition arrive: () -> queue\ntransition serve: queue -> ()\n";
    const BOUND: &str = "Bound `queue` to 1 token with the complement place `queue_free`";

    #[test]
    fn a_fix_that_brings_a_deadlock_says_so_and_is_not_preferred() {
        let titles = Editor::check(TWO_PARTS_AN_ORDER).titles("parts");
        assert!(titles[..2].iter().all(|title| title.contains("(the net can then deadlock")), "{titles:?}");
        assert!(titles.iter().all(|title| !title.contains("preferred")), "{titles:?}");
    }

    #[test]
    fn a_fix_that_breaks_an_assertion_names_it() {
        let editor = Editor::check(&format!("{QUEUE}assert reachable queue == 2\n"));
        assert_eq!(editor.titles("queue")[0], format!("{BOUND} (`assert reachable queue == 2` then fails)"));
    }

    #[test]
    fn removing_a_transition_that_hides_a_deadlock_has_a_cost() {
        let editor = Editor::check("tr spin\npl key (1)\npl idle (1)\ntr use idle key -> idle key\ntr lose key ->\n");
        assert_eq!(editor.titles("spin")[0], "Remove `spin` (the net can then deadlock)");
    }

    #[test]
    fn a_worse_fix_does_not_take_the_place_of_one_with_a_cost() {
        let editor = Editor::check("pl a\npl b\ntr go a -> b\ntr back b -> a\ntr pair b*2 -> b*2\n");
        assert_eq!(editor.titles("a")[..2], ["Put a token on `a` (`pair` is then dead)", "Put 2 tokens on `b`"]);
    }

    #[test]
    fn a_fault_that_was_there_before_is_no_cost() {
        let text = format!("{QUEUE}place heap\ntransition pile: () -> heap\nassert always heap == 0\n");
        assert_eq!(Editor::check(&text).titles("queue")[0], format!("{BOUND} (preferred)"));
    }

    #[test]
    fn a_fault_that_the_editor_has_not_found_yet_is_no_cost() {
        assert_eq!(
            Editor::typed("pl spare\ntr pile -> heap\n", Format::Tina).titles("spare")[0],
            "Remove `spare` (preferred)"
        );
    }

    #[test]
    fn a_corrected_name_says_which_fault_it_uncovers() {
        let editor = Editor::check("place ready = 2\ntransition read: ready -> 2*raedy\n");
        assert_eq!(editor.titles("raedy")[0], "Change to `ready` (`ready` is then unbounded)");
    }

    #[test]
    fn a_fix_that_had_no_trial_is_offered_and_not_preferred() {
        let mut settings = crate::testing::settings();
        settings.trial_times.side_effects = Duration::ZERO;
        let snapshot = Editor::check(QUEUE).host.configure(settings);
        let actions = snapshot.actions(snapshot.findings()[0].range);
        assert_eq!((actions[0].title.as_str(), actions[0].preferred), (BOUND, false));
    }
}
