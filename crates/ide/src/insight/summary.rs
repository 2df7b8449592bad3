//! The code lens at the top of a file: size, class, and what is proved.

use petri_analysis::behaviour::{Goal, Verdict};
use petri_analysis::structure::Property;
use petri_net::{NetClass, Question};
use petri_syntax::TextRange;

use crate::wording::{count, list};
use crate::{Snapshot, Stage, ask};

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
    net.nodes().next()?;
    let mut parts =
        vec![format!("{}, {}", count(net.place_count(), "place"), count(net.transition_count(), "transition"))];
    if snapshot.parsed().errors.is_empty() {
        parts.extend(class(snapshot));
        parts.extend(verdicts(snapshot));
    } else {
        parts.push("no verdicts while the file has errors".into());
    }
    Some(Summary { range: TextRange::default(), title: parts.join(" · ") })
}

fn class(snapshot: &Snapshot) -> Option<String> {
    // The bindings that the unfolding left out may break a class.
    let classes = &snapshot.structure().filter(|_| snapshot.model().omitted.is_none())?.classes;
    let choice = CHOICE_CLASSES.into_iter().find(|&class| classes.holds(class));
    let workflow = Some(NetClass::Workflow).filter(|&class| classes.holds(class));
    let weighted = (!classes.holds(NetClass::Ordinary)).then_some("weighted");
    let words: Vec<_> = weighted.into_iter().chain(choice.into_iter().chain(workflow).map(NetClass::name)).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// By the search, or by a theorem while that has no answer.
fn holds(snapshot: &Snapshot, question: Question, property: Option<Property>) -> Option<bool> {
    let searched = snapshot.answer(&Goal::Ask(question)).filter(|answer| answer.verdict != Verdict::Unknown);
    searched.map(|answer| answer.verdict == Verdict::Yes).or_else(|| {
        let structure = snapshot.structure().filter(|_| snapshot.model().omitted.is_none())?;
        Some(structure.conclusions.get(property?)?.holds)
    })
}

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
    let stuck = snapshot.stuck().map_or(Verdict::Unknown, |answer| answer.verdict);
    // A net that is meant to end is not blamed for being neither live nor reversible.
    if snapshot.document().agenda.is_workflow {
        add(holds(snapshot, Question::Sound, None), "sound", "unsound");
    } else if deadlock_free == Some(false) && stuck == Verdict::No {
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
    let ignored = ask::ignored(snapshot.parsed()).map(|features| format!(" (without its {features})"));
    let proved = (!proved.is_empty()).then(|| proved.join(", ") + &ignored.unwrap_or_default());
    let state = if snapshot.stage() == Stage::Done { "undecided" } else { "checking" };
    proved.into_iter().chain((!open.is_empty()).then(|| format!("{state}: {}", list(open, usize::MAX)))).collect()
}
