//! The examinations that have no formulas. They speak of coloured nodes, each of which is a group of instances.

use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use petri_analysis::behaviour::{Goal, Outcome, Technique, Verdict};
use petri_net::{Formula, PlaceId, Question, Relation, TransitionId};
use petri_syntax::{ParsedFile, SymbolKind};

use super::{Basis, Examiner, value};

/// Whether the property holds, and what that rests on. `None` if it is unknown.
type Decision = Option<(bool, Basis)>;

fn groups<T>(parsed: &ParsedFile, kind: SymbolKind, node: fn(u32) -> T) -> impl Iterator<Item = Vec<T>> {
    let symbols = parsed.source.symbols.iter().filter(move |symbol| symbol.kind == kind);
    symbols.map(move |symbol| symbol.instances.clone().map(node).collect())
}

fn places(parsed: &ParsedFile) -> impl Iterator<Item = Vec<PlaceId>> {
    groups(parsed, SymbolKind::Place, PlaceId)
}

fn transitions(parsed: &ParsedFile) -> impl Iterator<Item = Vec<TransitionId>> {
    groups(parsed, SymbolKind::Transition, TransitionId)
}

impl Examiner<'_> {
    fn ask(&self, goal: Goal) -> Decision {
        let outcome = self.decide(&[goal], &|_, _, _| {}).pop()?;
        Some((outcome.verdict() == Verdict::Yes, Basis::of(&outcome)?))
    }

    pub(super) fn can_deadlock(&self) -> Decision {
        self.ask(Goal::Ask(Question::DeadlockFree)).map(|(free, basis)| (!free, basis))
    }

    pub(super) fn is_safe(&self) -> Decision {
        let crowded = places(self.parsed).map(|group| Formula::tokens(group, Relation::Greater, 1));
        self.ask(Goal::Ask(Question::Never(Formula::Or(crowded.collect()))))
    }

    pub(super) fn is_quasi_live(&self) -> Decision {
        let is_dead = transitions(self.parsed).map(|group| Question::Never(Formula::Enabled(group)));
        self.any_holds(is_dead).map(|(dead, basis)| (!dead, basis))
    }

    pub(super) fn is_live(&self) -> Decision {
        self.ask(Goal::AllLive(transitions(self.parsed).collect()))
    }

    pub(super) fn has_stable_place(&self) -> Decision {
        let is_stable = |group: Vec<PlaceId>| {
            let tokens: u128 = group.iter().map(|&place| u128::from(self.parsed.model.marking[place])).sum();
            Some(Question::Always(Formula::tokens(group, Relation::Equal, tokens.try_into().ok()?)))
        };
        self.any_holds(places(self.parsed).map(is_stable).collect::<Option<Vec<_>>>()?.into_iter())
    }

    /// Stops at the first yes.
    fn any_holds(&self, questions: impl Iterator<Item = Question>) -> Decision {
        let (goals, yes): (Vec<_>, _) = (questions.map(Goal::Ask).collect(), OnceLock::new());
        let outcomes = self.decide(&goals, &|_, outcome, basis| {
            if outcome.verdict() == Verdict::Yes {
                yes.get_or_init(|| basis);
                self.options.cancelled.store(true, Ordering::Relaxed);
            }
        });
        match yes.get() {
            Some(&basis) => Some((true, basis)),
            None => Some((false, basis_of_all(&outcomes)?)),
        }
    }

    /// The contest's figures here are those of the unfolded net.
    pub(super) fn print_state_space(&self) {
        // The positions of the goals.
        const STATES: usize = 0;
        const ALL_PLACES: usize = 1;
        const EACH_PLACE: usize = 2;
        let all = || self.parsed.model.net.places();
        let goals: Vec<_> = [Goal::States, Goal::Bound(all().collect())]
            .into_iter()
            .chain(all().map(|p| Goal::Bound(vec![p])))
            .collect();
        let print = |figure, value: &str, basis| self.print_line("STATE_SPACE", figure, value, basis);
        let outcomes = self.decide(&goals, &|index, outcome, basis| match index {
            STATES => {
                print("STATES", &value(&goals[STATES], outcome), basis);
                print("TRANSITIONS", &outcome.states().map_or("+inf".into(), |count| count.edges.to_string()), basis);
            }
            ALL_PLACES => print("MAX_TOKEN_PER_MARKING", &value(&goals[ALL_PLACES], outcome), basis),
            _ => {}
        });
        let each = &outcomes[EACH_PLACE..];
        if let Some(basis) = each.iter().find(|outcome| outcome.verdict() == Verdict::No).and_then(Basis::of) {
            print("MAX_TOKEN_IN_PLACE", "+inf", basis);
        } else if let Some(basis) = basis_of_all(each) {
            print("MAX_TOKEN_IN_PLACE", &each.iter().filter_map(Outcome::bound).max().unwrap_or(0).to_string(), basis);
        }
    }
}

/// For an answer that needs all these outcomes. `None` if one is unknown.
fn basis_of_all(outcomes: &[Outcome]) -> Option<Basis> {
    let mut all = Basis { technique: Technique::Structure, is_checked: true };
    for outcome in outcomes {
        let basis = Basis::of(outcome)?;
        all = Basis { is_checked: all.is_checked && basis.is_checked, ..basis };
    }
    Some(all)
}
