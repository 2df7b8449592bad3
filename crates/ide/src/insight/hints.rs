//! Inlay hints: each place's bound, its tokens in the token game, and a mark beside each assertion.

use petri_syntax::modules::NameKind;
use petri_syntax::{Format, Occurrence, Symbol, SymbolKind, TextRange, TextSize};

use super::bound::{self, KnownBound};
use super::{assertion, place};
use crate::Snapshot;
use crate::wording::{count, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    Bound,
    /// The tokens, and the bound, while the marking in view is not the initial one.
    Tokens,
    Assertion,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    /// Plain text.
    pub tooltip: String,
    pub kind: HintKind,
}

/// The hints for the names and assertions in `range`, in the order of the text. A file with errors gets no verdicts.
pub fn inlay_hints(snapshot: &Snapshot, range: TextRange) -> Vec<InlayHint> {
    let source = snapshot.source();
    let first = source.occurrences.partition_point(|occurrence| occurrence.range.end() < range.start());
    let mut hints = Vec::new();
    for (index, occurrence) in source.occurrences.iter().enumerate().skip(first) {
        if occurrence.range.start() > range.end() {
            break;
        }
        hints.extend(place_hint(snapshot, index));
    }
    for (own, statement) in assertion::statements(snapshot) {
        if !range.contains_inclusive(own.end()) {
            continue;
        }
        let Some(mark) = assertion::mark(snapshot, statement) else { continue };
        hints.push(InlayHint {
            offset: own.end(),
            label: mark.into(),
            tooltip: assertion::explanation(snapshot, statement, &|step| quoted(snapshot.name(step))),
            kind: HintKind::Assertion,
        });
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// The place that an occurrence declares, or mentions first.
fn introduced<'a>(snapshot: &'a Snapshot, occurrence: &Occurrence) -> Option<&'a Symbol> {
    let symbol = snapshot.source().symbol(occurrence.symbol);
    if symbol.range == occurrence.range && snapshot.source().name_kind(occurrence.symbol) == NameKind::PLACE {
        Some(symbol)
    } else {
        None
    }
}

fn place_hint(snapshot: &Snapshot, occurrence: usize) -> Option<InlayHint> {
    let source = snapshot.source();
    let symbol = introduced(snapshot, &source.occurrences[occurrence])?;
    // A place in a module speaks for all its copies. A parameter has no place of its own.
    let meant = snapshot.symbols_meant(&source.occurrences[occurrence]).into_iter().map(|id| source.symbol(id));
    let places: Vec<_> = meant.filter(|place| place.kind == SymbolKind::Place).collect();
    let fullest = places.iter().rev().max_by_key(|place| bound::fullest(snapshot, place).map(|(_, known)| known))?;
    let parts = tokens(snapshot, &places).into_iter().chain(bound(snapshot, fullest, places.len() > 1));
    let (labels, tooltips): (Vec<_>, Vec<_>) = parts.unzip();
    if labels.is_empty() {
        return None;
    }
    Some(InlayHint {
        offset: end_of_item(snapshot, symbol, occurrence),
        label: labels.join(", "),
        tooltip: tooltips.join(" "),
        kind: if snapshot.is_initial() { HintKind::Bound } else { HintKind::Tokens },
    })
}

/// Past the tokens, capacity or weight that follow a name, so that a hint is not read as a part of them.
fn end_of_item(snapshot: &Snapshot, symbol: &Symbol, occurrence: usize) -> TextSize {
    let start = symbol.range.end();
    let rest = &snapshot.text()[start.into()..];
    if snapshot.format() == Format::Pnml {
        // Only the closing quote of the attribute belongs to the name.
        return if rest.starts_with(['"', '\'']) { start + TextSize::new(1) } else { start };
    }
    let item = match symbol.declaration {
        Some(declaration) if declaration.contains_inclusive(start) => {
            let item = &rest[..(end_in_declaration(snapshot, declaration, occurrence) - start).into()];
            if snapshot.format() == Format::Lola { item.split(';').next() } else { Some(item) }
        }
        // The name stands in an arc, where a weight may follow it.
        _ => rest.split(|c: char| !c.is_ascii_alphanumeric() && !"*?!-".contains(c)).next(),
    };
    start + TextSize::of(item.unwrap_or_default().trim_end_matches(|c: char| c.is_whitespace() || ",-".contains(c)))
}

/// Where the part of `declaration` that belongs to one name ends: at the next place, at a comment, or at its own end.
fn end_in_declaration(snapshot: &Snapshot, declaration: TextRange, occurrence: usize) -> TextSize {
    let source = snapshot.source();
    let name_end = source.occurrences[occurrence].range.end();
    let mut end = declaration.end();
    if let Some(comment) = source.comments.get(source.comments.partition_point(|comment| comment.start() < name_end)) {
        end = end.min(comment.start());
    }
    for later in &source.occurrences[occurrence + 1..] {
        if later.range.start() >= end {
            break;
        }
        if introduced(snapshot, later).is_some() {
            return later.range.start();
        }
    }
    end
}

/// The label and the tooltip for the tokens on a place, while the token game is away from the initial marking.
fn tokens(snapshot: &Snapshot, places: &[&Symbol]) -> Option<(String, String)> {
    if snapshot.is_initial() {
        return None;
    }
    let tokens: u128 = places.iter().map(|symbol| place::total_tokens(symbol, snapshot.marking())).sum();
    let tooltip = format!("{} at the token game's marking, which is not the initial one.", count(tokens, "token"));
    Some((format!("now {tokens}"), tooltip))
}

/// The label and the tooltip for the bound of a place, which may be the fullest of several copies.
fn bound(snapshot: &Snapshot, symbol: &Symbol, is_one_of_several: bool) -> Option<(String, String)> {
    if !snapshot.file().errors.is_empty() {
        return None;
    }
    let label = match bound::fullest(snapshot, symbol)?.1 {
        KnownBound::AtMost { limit: 0, .. } => "stays empty".into(),
        KnownBound::AtMost { limit, .. } if symbol.parameters.is_empty() && !is_one_of_several => {
            format!("at most {limit}")
        }
        KnownBound::AtMost { limit, .. } => format!("at most {limit} each"),
        KnownBound::Unbounded if snapshot.file().ignored.is_empty() => "unbounded".into(),
        // The ignored features may well stop the pump.
        KnownBound::Unbounded => "may be unbounded".into(),
        KnownBound::Unknown => return None,
    };
    let (claim, reason) = bound::describe(snapshot, symbol, |text| format!("`{text}`"))?;
    Some((label, format!("{claim}: {reason}.")))
}
