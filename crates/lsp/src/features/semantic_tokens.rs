//! Encodes semantic tokens, with which an editor colours each name by its kind and its state.
//!
//! The protocol gives each token's position relative to the token before it, its type as an index into [`TYPES`], and
//! its modifiers as one bit for each of [`MODIFIERS`].

use petri_ide::navigation;
use petri_syntax::modules::NameKind;
use petri_syntax::{SymbolKind, TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::view::View;

const TYPES: [(NameKind, &str); 8] = [
    (NameKind::PLACE, "variable"),
    (NameKind::TRANSITION, "function"),
    (NameKind::Symbol(SymbolKind::Colour), "type"),
    (NameKind::Symbol(SymbolKind::ColourValue), "enumMember"),
    (NameKind::VARIABLE, "parameter"),
    (NameKind::Symbol(SymbolKind::Constant), "number"),
    (NameKind::Module, "class"),
    (NameKind::Instance, "namespace"),
];
const MODIFIERS: [&str; 4] = ["declaration", "marked", "enabled", "dead"];

pub(crate) fn options() -> SemanticTokensOptions {
    let legend = SemanticTokensLegend {
        token_types: TYPES.map(|(_, name)| SemanticTokenType::new(name)).into(),
        token_modifiers: MODIFIERS.map(SemanticTokenModifier::new).into(),
    };
    SemanticTokensOptions {
        legend,
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

pub(crate) fn within(view: &View, range: Option<Range>) -> SemanticTokens {
    let text = view.snapshot.text();
    let range = range.map_or(TextRange::up_to(TextSize::of(text)), |range| view.lines.offsets(range));
    let tokens = navigation::tokens(&view.snapshot, range);
    let (mut data, mut previous) = (Vec::with_capacity(tokens.len()), Position::default());
    for token in tokens {
        let start = view.lines.position(token.range.start());
        let first_line = text[token.range].split(['\n', '\r']).next().unwrap_or_default();
        let own_kind = super::symbols::name_kind(view.snapshot.source(), token.range, token.kind);
        let modifiers = [token.declaration, token.marked, token.enabled, token.dead];
        data.push(SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character - if start.line == previous.line { previous.character } else { 0 },
            length: view.lines.encoding.width(first_line),
            token_type: TYPES.iter().take_while(|(kind, _)| *kind != own_kind).count() as u32,
            token_modifiers_bitset: modifiers.into_iter().rfold(0, |bits, is_set| bits << 1 | u32::from(is_set)),
        });
        previous = start;
    }
    SemanticTokens { result_id: None, data }
}
