//! Inlay hints: each place's bound, its tokens in the token game, and a mark beside each assertion.

use petri_net::PlaceId;
use petri_syntax::{Format, Symbol, SymbolKind, TextRange, TextSize};

use super::assertion;
use super::bound::{self, Extent};
use crate::Snapshot;
use crate::wording::{count, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    Bound,
    /// Only while the marking in view is not the initial one.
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
    for occurrence in source.occurrences[first..].iter().take_while(|it| it.range.start() <= range.end()) {
        let symbol = source.symbol(occurrence.symbol);
        if symbol.kind == SymbolKind::Place && symbol.range == occurrence.range {
            hints.extend(tokens(snapshot, symbol).into_iter().chain(bound(snapshot, symbol)));
        }
    }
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

/// In PNML a name is the value of an attribute, and the hint goes outside its quotes.
fn after_name(snapshot: &Snapshot, symbol: &Symbol) -> TextSize {
    let end = symbol.range.end();
    let is_quoted = snapshot.format() == Format::Pnml && snapshot.text()[end.into()..].starts_with(['"', '\'']);
    end + TextSize::new(is_quoted.into())
}

fn tokens(snapshot: &Snapshot, symbol: &Symbol) -> Option<InlayHint> {
    (!snapshot.is_initial()).then(|| {
        let tokens: u128 = symbol.instances.clone().map(|index| u128::from(snapshot.marking()[PlaceId(index)])).sum();
        let tooltip = format!("{} at the token game's marking, which is not the initial one.", count(tokens, "token"));
        InlayHint {
            offset: after_name(snapshot, symbol),
            label: format!("now {tokens}"),
            tooltip,
            kind: HintKind::Tokens,
        }
    })
}

fn bound(snapshot: &Snapshot, symbol: &Symbol) -> Option<InlayHint> {
    snapshot.parsed().errors.is_empty().then_some(())?;
    let label = match bound::fullest(snapshot, symbol)?.1 {
        Extent::AtMost { limit, .. } if symbol.parameters.is_empty() => format!("≤ {limit}"),
        Extent::AtMost { limit, .. } => format!("≤ {limit} each"),
        // The ignored features may well stop the pump.
        Extent::Unbounded if snapshot.parsed().ignored.is_empty() => "unbounded".into(),
        Extent::Unbounded => "may be unbounded".into(),
        Extent::Unknown => return None,
    };
    let (claim, reason) = bound::describe(snapshot, symbol, |text| format!("`{text}`"))?;
    Some(InlayHint {
        offset: after_name(snapshot, symbol),
        label,
        tooltip: format!("{claim}: {reason}."),
        kind: HintKind::Bound,
    })
}
