//! What fixes and refactorings share: new names, complement places, and trying an edit.

use std::time::Duration;

use petri_analysis::behaviour::Options;
use petri_net::{ArcKind, GuardKind, MAX_TOKENS, Marking, Net, PlaceId, Tokens, TransitionId};
use petri_syntax::{NetEdit, NewArc, TextEdit, apply_edits, text_edits};
use rustc_hash::FxHashSet;

use crate::{Host, Snapshot};

/// An action before its trial.
pub(crate) struct Proposal {
    pub(crate) title: String,
    pub(crate) edits: Vec<TextEdit>,
}

impl Proposal {
    /// `None` where the format cannot say it.
    pub(crate) fn new(snapshot: &Snapshot, title: String, edits: &[NetEdit]) -> Option<Self> {
        Some(Proposal { title, edits: text_edits(snapshot.text(), snapshot.parsed(), edits)? })
    }

    /// The document after the edits, if it is of the same format and has no more errors.
    pub(crate) fn attempt(&self, snapshot: &Snapshot) -> Option<Snapshot> {
        let host = Host::new(Some(snapshot.format()), snapshot.settings().clone());
        let after = host.edit(0, apply_edits(snapshot.text(), &self.edits).into());
        let reads = after.parsed().is_readable() && after.parsed().errors.len() <= snapshot.parsed().errors.len();
        (reads && after.format() == snapshot.format() && !self.edits.is_empty()).then_some(after)
    }
}

/// For the search that tries one fix. A fix that it cannot prove is not offered.
pub(crate) fn trial_options() -> Options {
    Options::within(Duration::from_secs(if cfg!(test) { 20 } else { 1 }))
}

/// Names that the file does not use and that every format can write: `wish`, `wish_2`, ...
pub(crate) fn fresh_names<'a>(snapshot: &'a Snapshot, wish: &str) -> impl Iterator<Item = String> + use<'a> {
    let taken: FxHashSet<_> = snapshot.source().symbols.iter().map(|symbol| symbol.name.as_str()).collect();
    let words = wish.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let mut base = words.collect::<Vec<_>>().join("_");
    if !base.starts_with(char::is_alphabetic) {
        base.insert(0, 'p');
    }
    if snapshot.format().spell(&base).is_none() {
        base.retain(|c| c.is_ascii());
    }
    let name = move |number| if number == 1 { base.clone() } else { format!("{base}_{number}") };
    (1usize..).map(name).filter(move |name| !taken.contains(name.as_str()))
}

/// The arcs on a place that `transition` takes `taken` from, and changes by `change`.
pub(crate) fn arcs(transition: TransitionId, taken: i128, change: i128) -> Option<Vec<NewArc<TransitionId>>> {
    let weights = [(ArcKind::Input, taken), (ArcKind::Output, taken + change)].into_iter().filter(|&(_, w)| w != 0);
    weights.map(|(kind, weight)| Some(NewArc { kind, other: transition, weight: tokens(weight)? })).collect()
}

pub(crate) fn tokens(count: i128) -> Option<Tokens> {
    Tokens::try_from(count).ok().filter(|&count| count <= MAX_TOKENS)
}

/// A place that holds `limit` less the tokens on `place`. It also does the work of the guards of kind `absorbed`.
///
/// `None` for a place that is reset, as no arc could give the right number back.
fn complement(
    net: &Net,
    marking: &Marking,
    place: PlaceId,
    limit: Tokens,
    absorbed: Option<GuardKind>,
) -> Option<(Tokens, Vec<NewArc<TransitionId>>)> {
    let mut all = Vec::new();
    for (transition, taken, given) in net.complement_arcs(place, limit, absorbed.as_slice()) {
        all.extend(arcs(transition, taken.into(), i128::from(given) - i128::from(taken))?);
    }
    (!net.is_reset(place) && !all.is_empty()).then_some((limit.checked_sub(marking[place])?, all))
}

/// Adds the [`complement`] of a plain place, and gives its name.
pub(crate) fn add_complement(
    snapshot: &Snapshot,
    place: PlaceId,
    limit: Tokens,
    absorbed: Option<GuardKind>,
) -> Option<(String, NetEdit)> {
    let is_plain = snapshot.source().symbol(snapshot.source().symbol_of(place)).parameters.is_empty();
    let (tokens, arcs) = complement(snapshot.net(), &snapshot.model().marking, place, limit, absorbed)?;
    let name = fresh_names(snapshot, &format!("{}_free", snapshot.name(place))).next().filter(|_| is_plain)?;
    Some((name.clone(), NetEdit::AddPlace { name, tokens, arcs }))
}
