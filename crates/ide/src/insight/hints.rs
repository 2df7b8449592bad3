//! Inlay hints: each place's bound, its tokens in the token game, and a mark beside each assertion.

use petri_net::PlaceId;
use petri_syntax::{Format, Occurrence, Symbol, SymbolKind, TextRange, TextSize};

use super::assertion;
use super::bound::{self, Extent};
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
    let first = source.occurrences.partition_point(|it| it.range.end() < range.start());
    let mut hints = Vec::new();
    let in_range =
        (first..source.occurrences.len()).take_while(|&at| source.occurrences[at].range.start() <= range.end());
    hints.extend(in_range.filter_map(|at| place_hint(snapshot, at)));
    for (index, assertion) in snapshot.parsed().assertions.iter().enumerate() {
        let mark = assertion::mark(snapshot, index).filter(|_| range.contains_inclusive(assertion.range.end()));
        hints.extend(mark.map(|mark| InlayHint {
            offset: assertion.range.end(),
            label: mark.into(),
            tooltip: assertion::explanation(snapshot, index, &|step| quoted(snapshot.name(step))),
            kind: HintKind::Assertion,
        }));
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// The place that an occurrence declares, or mentions first.
fn introduced<'a>(snapshot: &'a Snapshot, occurrence: &Occurrence) -> Option<&'a Symbol> {
    let symbol = snapshot.source().symbol(occurrence.symbol);
    (symbol.kind == SymbolKind::Place && symbol.range == occurrence.range).then_some(symbol)
}

fn place_hint(snapshot: &Snapshot, occurrence: usize) -> Option<InlayHint> {
    let symbol = introduced(snapshot, &snapshot.source().occurrences[occurrence])?;
    let parts = tokens(snapshot, symbol).into_iter().chain(bound(snapshot, symbol));
    let (labels, tooltips): (Vec<_>, Vec<_>) = parts.unzip();
    (!labels.is_empty()).then(|| InlayHint {
        offset: end_of_item(snapshot, symbol, occurrence),
        label: labels.join(", "),
        tooltip: tooltips.join(" "),
        kind: if snapshot.is_initial() { HintKind::Bound } else { HintKind::Tokens },
    })
}

/// Past the tokens, capacity or weight that follow a name, so that a hint is not read as a part of them.
fn end_of_item(snapshot: &Snapshot, symbol: &Symbol, occurrence: usize) -> TextSize {
    let (source, start) = (snapshot.source(), symbol.range.end());
    let rest = &snapshot.text()[start.into()..];
    let item = match symbol.declaration.filter(|declaration| declaration.contains_inclusive(start)) {
        _ if snapshot.format() == Format::Pnml => return start + TextSize::new(rest.starts_with(['"', '\'']).into()),
        Some(declaration) => {
            let mut later =
                source.occurrences[occurrence + 1..].iter().take_while(|it| it.range.start() < declaration.end());
            let next_place = later.find(|it| introduced(snapshot, it).is_some()).map(|it| it.range.start());
            let next_comment = source.comments.get(source.comments.partition_point(|it| it.start() < start));
            let end =
                next_place.into_iter().chain(next_comment.map(|it| it.start())).fold(declaration.end(), TextSize::min);
            let item = &rest[..(end - start).into()];
            if snapshot.format() == Format::Lola { item.split(';').next() } else { Some(item) }
        }
        None => rest.split(|c: char| !c.is_ascii_alphanumeric() && !"*?!-".contains(c)).next(),
    };
    start + TextSize::of(item.unwrap_or_default().trim_end_matches(|c: char| c.is_whitespace() || ",-".contains(c)))
}

/// A label and its tooltip.
fn tokens(snapshot: &Snapshot, symbol: &Symbol) -> Option<(String, String)> {
    (!snapshot.is_initial()).then(|| {
        let tokens: u128 = symbol.instances.clone().map(|index| u128::from(snapshot.marking()[PlaceId(index)])).sum();
        let tooltip = format!("{} at the token game's marking, which is not the initial one.", count(tokens, "token"));
        (format!("now {tokens}"), tooltip)
    })
}

fn bound(snapshot: &Snapshot, symbol: &Symbol) -> Option<(String, String)> {
    snapshot.parsed().errors.is_empty().then_some(())?;
    let label = match bound::fullest(snapshot, symbol)?.1 {
        Extent::AtMost { limit: 0, .. } => "stays empty".into(),
        Extent::AtMost { limit, .. } if symbol.parameters.is_empty() => format!("at most {limit}"),
        Extent::AtMost { limit, .. } => format!("at most {limit} each"),
        Extent::Unbounded if snapshot.parsed().ignored.is_empty() => "unbounded".into(),
        // The ignored features may well stop the pump.
        Extent::Unbounded => "may be unbounded".into(),
        Extent::Unknown => return None,
    };
    let (claim, reason) = bound::describe(snapshot, symbol, |text| format!("`{text}`"))?;
    Some((label, format!("{claim}: {reason}.")))
}
