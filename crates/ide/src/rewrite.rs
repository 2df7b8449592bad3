//! What fixes and refactorings share: new names, complement places, and trying an edit.

use petri_analysis::behaviour::Options;
use petri_net::{ArcKind, GuardKind, MAX_TOKENS, PlaceId, Tokens, TransitionId};
use petri_syntax::language::ModuleEdit;
use petri_syntax::modules::FileIndex;
use petri_syntax::{NetEdit, NewArc, SymbolId, TextEdit, apply_edits};
use rustc_hash::FxHashSet;

use crate::wording::{quoted, words};
use crate::{Action, ActionKind, Finding, Snapshot, WorkspaceAction};

/// An action before its trial.
pub(crate) struct Proposal {
    pub(crate) title: String,
    pub(crate) edits: Vec<TextEdit>,
    /// The file that the edits are in.
    pub(crate) file: FileIndex,
}

impl Proposal {
    /// Turns edits of the net into edits of the text. `None` where the format cannot express them.
    pub(crate) fn new(snapshot: &Snapshot, title: String, edits: &[NetEdit]) -> Option<Self> {
        Some(Proposal::in_text(title, snapshot.file().text_edits(snapshot.text(), edits)?))
    }

    pub(crate) fn in_text(title: String, edits: Vec<TextEdit>) -> Self {
        Proposal { title, edits, file: FileIndex::OWN }
    }

    /// Like [`new`](Self::new), for a fix of `symbol`. If that is a copy, the edits are made in its module, and the title
    /// says that they change every instance.
    pub(crate) fn on(snapshot: &Snapshot, symbol: SymbolId, title: String, edits: &[NetEdit]) -> Option<Self> {
        if snapshot.source().modules().as_copy(symbol).is_none() {
            return Proposal::new(snapshot, title, edits);
        }
        let ModuleEdit { module, file, edits } =
            snapshot.file().module_edits(snapshot.text(), snapshot.surroundings(), edits)?;
        let mut title = format!("{title} in every instance of {}", quoted(snapshot.symbol_name(module)));
        if file != FileIndex::OWN {
            title += &format!(", by editing {}", quoted(snapshot.surroundings().name(file)));
        }
        Some(Proposal { title, edits, file })
    }

    pub(crate) fn into_action(self, kind: ActionKind, finding: Option<Finding>, preferred: bool) -> WorkspaceAction {
        let Proposal { title, edits, file } = self;
        WorkspaceAction { action: Action { title, kind, edits, preferred, finding }, file, refinement: None }
    }

    /// The document after the edits, if it is of the same format and has no more errors.
    pub(crate) fn attempt(&self, snapshot: &Snapshot) -> Option<Snapshot> {
        if self.edits.is_empty() {
            return None;
        }
        let surroundings = snapshot.surroundings();
        let (text, surroundings) = match surroundings.file(self.file) {
            None => (apply_edits(snapshot.text(), &self.edits).into(), surroundings.clone()),
            Some(file) => {
                let edited = apply_edits(file.text(), &self.edits);
                (snapshot.document().text.clone(), surroundings.with_text(file.path(), edited.into()))
            }
        };
        let after = Snapshot::of_text_in(text, Some(snapshot.format()), snapshot.settings().clone(), surroundings);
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
    let written = snapshot.source().modules().written(snapshot.source().symbol_of(place));
    let name = fresh_names(snapshot, &format!("{}_free", snapshot.name_in_text(written))).next()?;
    Some((name.clone(), NetEdit::AddPlace { name, tokens, arcs: new_arcs }))
}
