//! The code lens at the top of a file: size, class, and what is proved.

use petri_analysis::behaviour::{Goal, Verdict};
use petri_analysis::structure::Property;
use petri_net::{NetClass, Question};
use petri_syntax::TextRange;

use super::page::why_open;
use crate::topics::Topic;
use crate::wording::{count, list};
use crate::{Snapshot, Stage, Structure, ask};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub range: TextRange,
    pub title: String,
}

/// From the narrowest to the widest.
const CHOICE_CLASSES: [NetClass; 5] = [
    NetClass::StateMachine,
    NetClass::MarkedGraph,
    NetClass::FreeChoice,
    NetClass::ExtendedFreeChoice,
    NetClass::AsymmetricChoice,
];

/// `None` for a file without nodes.
pub fn summary(snapshot: &Snapshot) -> Option<Summary> {
    let net = snapshot.net();
    if net.place_count() + net.transition_count() == 0 {
        return None;
    }
    let more = if snapshot.model().omitted.is_some() { " and more that never fire" } else { "" };
    let mut parts =
        vec![format!("{}, {}{more}", count(net.place_count(), "place"), count(net.transition_count(), "transition"))];
    if snapshot.file().errors.is_empty() {
        parts.extend(class(snapshot));
        parts.extend(verdicts(snapshot));
    } else {
        parts.push("no verdicts while the file has errors".into());
    }
    Some(Summary { range: TextRange::default(), title: parts.join(" · ") })
}

/// The structural facts, if they are about the whole net. A binding that the unfolding left out may break a class.
fn whole_structure(snapshot: &Snapshot) -> Option<&Structure> {
    if snapshot.model().omitted.is_some() { None } else { snapshot.structure() }
}

fn class(snapshot: &Snapshot) -> Option<String> {
    let classes = &whole_structure(snapshot)?.classes;
    let mut words = Vec::new();
    if !classes.holds(NetClass::Ordinary) {
        words.push("weighted");
    }
    if let Some(narrowest) = CHOICE_CLASSES.into_iter().find(|&class| classes.holds(class)) {
        words.push(narrowest.name());
    }
    if classes.holds(NetClass::Workflow) {
        words.push(NetClass::Workflow.name());
    }
    if words.is_empty() { None } else { Some(words.join(" ")) }
}

/// Whether the net has a property: by the search, or by a theorem while that has no verdict.
fn holds(snapshot: &Snapshot, question: Question, property: Option<Property>) -> Option<bool> {
    match snapshot.answer(&Goal::Ask(question)).map(|answer| answer.verdict()) {
        Some(Verdict::Yes) => Some(true),
        Some(Verdict::No) => Some(false),
        Some(Verdict::Unknown) | None => Some(whole_structure(snapshot)?.conclusions.get(property?)?.holds),
    }
}

/// What is proved, and then what is still open. A property that another one implies is left out.
fn verdicts(snapshot: &Snapshot) -> Vec<String> {
    let (mut proved, mut open) = (Vec::new(), Vec::new());
    let mut add = |holds: Option<bool>, yes: &'static str, no: &'static str| match holds {
        Some(holds) => proved.push(if holds { yes } else { no }),
        None => open.push(yes),
    };
    match holds(snapshot, Question::Safe, Some(Property::Safe)) {
        Some(true) => add(Some(true), "safe", ""),
        _ => add(holds(snapshot, Question::Bounded, Some(Property::Bounded)), "bounded", "unbounded"),
    }
    let live = holds(snapshot, Question::Live, Some(Property::Live));
    let deadlock_free = holds(snapshot, Question::DeadlockFree, Some(Property::DeadlockFree));
    let stuck = snapshot.verdict(Topic::Stuck);
    // A net that is meant to end is not blamed for being neither live nor reversible.
    if snapshot.document().topics.is_workflow() {
        add(holds(snapshot, Question::Sound, None), "sound", "unsound");
    } else if deadlock_free == Some(false) && stuck == Verdict::No && !snapshot.file().may_have_false_sinks() {
        add(Some(true), "stops only at a proper end", "");
    } else {
        if live != Some(true) || deadlock_free == Some(false) {
            add(deadlock_free, "deadlock-free", if stuck == Verdict::Yes { "can deadlock" } else { "can stop" });
        }
        if deadlock_free != Some(false) {
            add(live, "live", "not live");
            add(holds(snapshot, Question::Reversible, Some(Property::Reversible)), "reversible", "not reversible");
        }
    }
    let mut parts = Vec::new();
    if !proved.is_empty() {
        let ignored = ask::ignored(&snapshot.file().ignored, snapshot.source())
            .map(|features| format!(" (without its {features})"));
        parts.push(proved.join(", ") + &ignored.unwrap_or_default());
    }
    if !open.is_empty() {
        let names = list(open, usize::MAX);
        parts.push(match snapshot.stage() {
            Stage::Done => format!("undecided: {names} ({})", why_undecided(snapshot)),
            _ => format!("checking: {names}"),
        });
    }
    parts
}

/// The properties of the summary, as `petri query` calls them.
const PROPERTIES: [(&str, Topic); 6] = [
    ("bounded", Topic::Bounded),
    ("safe", Topic::Safe),
    ("deadlock-free", Topic::DeadlockFree),
    ("live", Topic::Live),
    ("reversible", Topic::Reversible),
    ("sound", Topic::Sound),
];

/// The questions share one search, and so mostly one reason.
fn why_undecided(snapshot: &Snapshot) -> &'static str {
    why_open(snapshot, PROPERTIES.iter().find_map(|&(_, topic)| snapshot.answer_if(topic, Verdict::Unknown)))
}

/// Each property with its verdict and its method, or with the reason why it has none.
#[doc(hidden)]
pub fn summary_in_full(snapshot: &Snapshot) -> String {
    if !snapshot.file().errors.is_empty() {
        return "There are no verdicts while the file has errors.".to_owned();
    }
    let mut sentences = Vec::new();
    for (name, topic) in PROPERTIES.into_iter().filter(|&(_, topic)| snapshot.document().topics.asks(topic)) {
        sentences.push(match snapshot.answer_on(topic) {
            Some(answer) if answer.verdict() != Verdict::Unknown => {
                format!("{name}: {}, by {}.", answer.verdict().name(), answer.method())
            }
            open => format!("{name}: unknown, as {}.", why_open(snapshot, open)),
        });
    }
    if let Some(features) = ask::ignored(&snapshot.file().ignored, snapshot.source()) {
        sentences.push(format!("All this is about the net without its {features}."));
    }
    sentences.join("\n")
}
