//! The game's code lenses: its controls at the top, one on each enabled transition, and one on each finding that has a
//! trace.

use petri_analysis::runs::maximal_step;
use petri_net::TransitionId;
use petri_syntax::TextRange;

use super::{Command, LONGEST_HISTORY, Pair, Play};
use crate::wording::{count, printable};

/// The most lenses on one coloured transition. A larger value saves a click for the later bindings, and crowds the
/// line.
const MOST_BINDINGS: usize = 6;
/// The most transitions that get lenses. A larger value covers larger nets, and takes longer to send and draw after
/// each move.
const MOST_TRANSITIONS: usize = 2000;
/// Each lens of a replay carries its trace. Together they carry no more firings than this.
const MOST_REPLAYED: usize = LONGEST_HISTORY;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lens {
    pub range: TextRange,
    pub title: String,
    pub command: Command,
}

pub(super) fn all(play: &Play<'_>) -> Vec<Lens> {
    let at_top = |(title, command)| Lens { range: TextRange::default(), title, command };
    let mut lenses: Vec<_> = controls(play).into_iter().map(at_top).collect();
    let (enabled, (pairs, _)) = (play.enabled(), play.pairs());
    // The transitions of an instance share its line, as the bindings of a coloured transition do.
    let by_symbol = enabled.chunk_by(|&t, &next| play.snapshot.range_of(t) == play.snapshot.range_of(next));
    for bindings in by_symbol.take(MOST_TRANSITIONS) {
        lenses.extend(firings(play, bindings, &pairs));
    }
    lenses.extend(replays(play));
    lenses
}

/// While stepping, "back" and "next" come first, so that they stay under the pointer.
fn controls(play: &Play<'_>) -> Vec<(String, Command)> {
    let (position, steps) = (play.position(), play.steps());
    let mut controls = Vec::new();
    let mut offer = |fits: bool, title: &str, command| {
        if fits {
            controls.push((title.to_owned(), command));
        }
    };
    offer(!steps.is_empty(), "◀ Back", Command::Back);
    offer(position < steps.len(), "Next ▶", Command::Forward);
    offer(position + 1 < steps.len(), "To the end", Command::GoTo(steps.len()));
    offer(position == steps.len() && !play.pumps.is_empty(), "Repeat the pump", Command::Pump);
    offer(!steps.is_empty(), "Reset", Command::Reset);
    offer(!steps.is_empty(), &play.summary(), Command::State);
    let together = maximal_step(play.snapshot.net(), play.marking()).len();
    let has_no_errors = play.snapshot.file().errors.is_empty();
    offer(has_no_errors && together > 1, &format!("Fire a maximal step of {together}"), Command::FireMaximal);
    offer(*play.marking() != play.snapshot.model().marking, "Make this marking initial", Command::MakeInitial);
    controls
}

/// The lenses of one transition or `instance` statement of the text, from its enabled bindings.
fn firings(play: &Play<'_>, bindings: &[TransitionId], pairs: &[Pair]) -> Vec<Lens> {
    let source = play.snapshot.source();
    let symbol =
        match source.instance_of(bindings[0]).and(source.occurrence_at(play.snapshot.range_of(bindings[0]).start())) {
            Some(statement) => source.symbol(statement.symbol),
            None => play.snapshot.symbol_of(bindings[0]),
        };
    let lens = |title, name: &str| Lens { range: symbol.range, title, command: Command::Fire(vec![name.to_owned()]) };
    let is_plain = play.id_of(bindings[0]) == symbol.name;
    let shown = if bindings.len() > MOST_BINDINGS { MOST_BINDINGS - 1 } else { MOST_BINDINGS };
    let mut lenses = Vec::new();
    for &transition in bindings.iter().take(shown) {
        let name = play.id_of(transition);
        let index =
            if is_plain { "Fire" } else { name.strip_prefix(&symbol.name).unwrap_or(name).trim_start_matches('.') };
        let relations = if bindings.len() == 1 { relations(play, transition, pairs) } else { String::new() };
        lenses.push(lens(format!("▶ {}{relations}", printable(index)), name));
    }
    if bindings.len() > shown {
        lenses.push(lens(format!("{} more…", bindings.len() - shown), &symbol.name));
    }
    lenses
}

/// Says which other enabled transitions are in conflict with `transition`, and which are concurrent with it.
fn relations(play: &Play<'_>, transition: TransitionId, pairs: &[Pair]) -> String {
    let (mut in_conflict, mut concurrent) = (Vec::new(), Vec::new());
    for pair in pairs.iter().filter(|pair| pair.transitions.contains(&transition)) {
        let others = if pair.conflict.is_some() { &mut in_conflict } else { &mut concurrent };
        others.extend(pair.transitions.into_iter().filter(|&other| other != transition));
    }
    let mut text = String::new();
    for (words, others) in [("in conflict with", in_conflict), ("concurrent with", concurrent)] {
        if !others.is_empty() {
            text += &format!(" · {words} {}", play.step_name(&others));
        }
    }
    text
}

/// A lens on each finding that has a run to show.
fn replays(play: &Play<'_>) -> Vec<Lens> {
    let (mut lenses, mut carried) = (Vec::new(), 0);
    for finding in play.snapshot.findings() {
        let Some(witness) = &finding.witness else { continue };
        let length = witness.trace.len() + witness.pumps.iter().map(|pump| pump.cycle.len()).sum::<usize>();
        if length > 0 && carried + length <= MOST_REPLAYED {
            let what = if witness.pumps.is_empty() { count(length, "step") } else { "a pump".to_owned() };
            let title = format!("Replay {} at {} ({what})", finding.code, finding.subject(play.snapshot));
            let command = Command::replay(play.snapshot, witness);
            lenses.push(Lens { range: finding.range, title, command });
            carried += length;
        }
    }
    lenses
}
