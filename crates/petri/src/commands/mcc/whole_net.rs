//! The examinations that have no formulas. They speak of coloured nodes, each of which is a group of instances.

use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use petri_analysis::behaviour::{Answer, Goal, Method, Options, Value, Verdict};
use petri_net::{Formula, PlaceId, Question, Relation, TransitionId};
use petri_syntax::{Parsed, SymbolKind};

use super::{ask, decide, print_line, verdict};

type Decided = Option<(bool, Method)>;

fn groups<T>(parsed: &Parsed, kind: SymbolKind, node: fn(u32) -> T) -> impl Iterator<Item = Vec<T>> {
    let symbols = parsed.source.symbols.iter().filter(move |symbol| symbol.kind == kind);
    symbols.map(move |symbol| symbol.instances.clone().map(node).collect())
}

fn places(parsed: &Parsed) -> impl Iterator<Item = Vec<PlaceId>> {
    groups(parsed, SymbolKind::Place, PlaceId)
}

fn transitions(parsed: &Parsed) -> impl Iterator<Item = Vec<TransitionId>> {
    groups(parsed, SymbolKind::Transition, TransitionId)
}

pub(super) fn can_deadlock(parsed: &Parsed, options: &Options) -> Decided {
    ask(parsed, Question::DeadlockFree, options).map(|(free, method)| (!free, method))
}

pub(super) fn is_safe(parsed: &Parsed, options: &Options) -> Decided {
    let crowded = places(parsed).map(|group| Formula::tokens(group, Relation::Greater, 1));
    ask(parsed, Question::Never(Formula::Or(crowded.collect())), options)
}

pub(super) fn is_quasi_live(parsed: &Parsed, options: &Options) -> Decided {
    let is_dead = transitions(parsed).map(|group| Question::Never(Formula::Enabled(group)));
    any_holds(parsed, is_dead, options).map(|(dead, method)| (!dead, method))
}

pub(super) fn is_live(parsed: &Parsed, options: &Options) -> Decided {
    verdict(&decide(parsed, &[Goal::AllLive(transitions(parsed).collect())], options, &|_, _| {})[0])
}

pub(super) fn has_stable_place(parsed: &Parsed, options: &Options) -> Decided {
    let is_stable = |group: Vec<PlaceId>| {
        let tokens: u128 = group.iter().map(|&place| u128::from(parsed.model.marking[place])).sum();
        Some(Question::Always(Formula::tokens(group, Relation::Equal, tokens.try_into().ok()?)))
    };
    any_holds(parsed, places(parsed).map(is_stable).collect::<Option<Vec<_>>>()?.into_iter(), options)
}

/// Stops at the first yes.
fn any_holds(parsed: &Parsed, questions: impl Iterator<Item = Question>, options: &Options) -> Decided {
    let (goals, last): (Vec<_>, _) = (questions.map(Goal::Ask).collect(), std::sync::Mutex::new(Method::Structure));
    let yes = OnceLock::new();
    let answers = decide(parsed, &goals, options, &|_, answer| {
        if answer.verdict == Verdict::Yes {
            yes.get_or_init(|| answer.method);
            options.cancelled.store(true, Ordering::Relaxed);
        } else if let Ok(mut last) = last.lock() {
            *last = answer.method;
        }
    });
    let all_no = answers.iter().all(|answer| answer.verdict == Verdict::No);
    yes.get().map(|&method| (true, method)).or(last.into_inner().ok().filter(|_| all_no).map(|method| (false, method)))
}

/// The contest's figures here are those of the unfolded net.
pub(super) fn print_state_space(parsed: &Parsed, options: &Options) {
    const EACH_PLACE: usize = 2;
    let all = || parsed.model.net.places();
    let goals: Vec<_> =
        [Goal::States, Goal::Bound(all().collect())].into_iter().chain(all().map(|p| Goal::Bound(vec![p]))).collect();
    let print = |figure, value: Option<String>, method| {
        print_line("STATE_SPACE", figure, value.as_deref().unwrap_or("+inf"), method)
    };
    let bound = |answer: &Answer| if let Some(Value::Bound(bound)) = answer.value { Some(bound) } else { None };
    let answers = decide(parsed, &goals, options, &|index, answer| match (index, &answer.value) {
        (0, value) => {
            let count = if let Some(Value::States(count)) = value { Some(count) } else { None };
            print("STATES", count.map(|count| count.markings.to_string()), answer.method);
            print("TRANSITIONS", count.map(|count| count.edges.to_string()), answer.method);
        }
        (1, _) => print("MAX_TOKEN_PER_MARKING", bound(answer).map(|bound| bound.to_string()), answer.method),
        _ => {}
    });
    let each = &answers[EACH_PLACE..];
    if let Some(unbounded) = each.iter().find(|answer| answer.verdict == Verdict::No) {
        print("MAX_TOKEN_IN_PLACE", None, unbounded.method);
    } else if each.iter().all(|answer| answer.verdict == Verdict::Yes) {
        let most = each.iter().max_by_key(|answer| bound(answer));
        print(
            "MAX_TOKEN_IN_PLACE",
            Some(most.and_then(bound).unwrap_or(0).to_string()),
            most.map_or(Method::Structure, |most| most.method),
        );
    }
}
