//! What fixes and refactorings share: new names, complement places, and trying an edit.

use petri_analysis::behaviour::Options;
use petri_net::{ArcKind, GuardKind, MAX_TOKENS, PlaceId, Tokens, TransitionId};
use petri_syntax::{NetEdit, NewArc, TextEdit, apply_edits};
use rustc_hash::FxHashSet;

use crate::Snapshot;
use crate::wording::words;

/// An action before its trial.
pub(crate) struct Proposal {
    pub(crate) title: String,
    pub(crate) edits: Vec<TextEdit>,
}

impl Proposal {
    /// Turns edits of the net into edits of the text. `None` where the format cannot express them.
    pub(crate) fn new(snapshot: &Snapshot, title: String, edits: &[NetEdit]) -> Option<Self> {
        Some(Proposal { title, edits: snapshot.file().text_edits(snapshot.text(), edits)? })
    }

    /// The document after the edits, if it is of the same format and has no more errors.
    pub(crate) fn attempt(&self, snapshot: &Snapshot) -> Option<Snapshot> {
        if self.edits.is_empty() {
            return None;
        }
        let text = apply_edits(snapshot.text(), &self.edits);
        let after = Snapshot::of_text(text.into(), Some(snapshot.format()), snapshot.settings().clone());
        let reads = after.file().is_readable() && after.file().errors.len() <= snapshot.file().errors.len();
        if reads && after.format() == snapshot.format() { Some(after) } else { None }
    }
}

/// For the search that tries one fix. A fix that it cannot prove is not offered.
pub(crate) fn trial_options(snapshot: &Snapshot) -> Options {
    Options::within(snapshot.settings().trial_times.proof)
}

/// Names that the file does not use and that every format can write: `wish`, `wish_2`, ...
pub(crate) fn fresh_names<'a>(snapshot: &'a Snapshot, wish: &str) -> impl Iterator<Item = String> + use<'a> {
    let taken: FxHashSet<_> = snapshot.source().symbols.iter().map(|symbol| symbol.name.as_str()).collect();
    let mut base = words(wish).collect::<Vec<_>>().join("_");
    if !base.starts_with(char::is_alphabetic) {
        base.insert(0, 'p');
    }
    if snapshot.format().spell(&base).is_none() {
        base.retain(|c| c.is_ascii());
    }
    let name = move |number| if number == 1 { base.clone() } else { format!("{base}_{number}") };
    (1usize..).map(name).filter(move |name| !taken.contains(name.as_str()))
}

/// The arcs by which `transition` takes `taken` from a new place, and changes it by `change` in all.
pub(crate) fn arcs(transition: TransitionId, taken: i128, change: i128) -> Option<Vec<NewArc<TransitionId>>> {
    let mut arcs = Vec::new();
    for (kind, weight) in [(ArcKind::Input, taken), (ArcKind::Output, taken + change)] {
        if weight != 0 {
            arcs.push(NewArc { kind, other: transition, weight: tokens(weight)? });
        }
    }
    Some(arcs)
}

/// `count`, if a place can hold that many tokens.
pub(crate) fn tokens(count: i128) -> Option<Tokens> {
    let count = Tokens::try_from(count).ok()?;
    if count <= MAX_TOKENS { Some(count) } else { None }
}

/// The name of a new place that holds `limit` less the tokens on `place`, and the edit that adds it. The new place also
/// does the work of the guards of kind `absorbed`.
///
/// `None` for a coloured place, and for one that is reset, as no arc could give the right number of tokens back.
pub(crate) fn add_complement(
    snapshot: &Snapshot,
    place: PlaceId,
    limit: Tokens,
    absorbed: Option<GuardKind>,
) -> Option<(String, NetEdit)> {
    let net = snapshot.net();
    if snapshot.is_coloured(place) || net.is_reset(place) {
        return None;
    }
    let tokens = limit.checked_sub(snapshot.model().marking[place])?;
    let mut new_arcs = Vec::new();
    for (transition, taken, given) in net.complement_arcs(place, limit, absorbed.as_slice()) {
        new_arcs.extend(arcs(transition, taken.into(), i128::from(given) - i128::from(taken))?);
    }
    if new_arcs.is_empty() {
        return None;
    }
    let name =
        fresh_names(snapshot, &format!("{}_free", snapshot.name_in_text(snapshot.source().symbol_of(place)))).next()?;
    Some((name.clone(), NetEdit::AddPlace { name, tokens, arcs: new_arcs }))
}
