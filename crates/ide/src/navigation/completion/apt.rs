//! What fits in APT text: the section tells, and whether a bag is open.

use petri_syntax::{SourceMap, SymbolKind};

use super::{Expected, tokens_backwards, word_start};

const SECTIONS: &[&str] =
    &[".type", ".name", ".description", ".places", ".transitions", ".flows", ".initial_marking", ".final_markings"];
const FLOW: &[(&str, &str)] = &[("transition: {inputs} -> {outputs}", "${1:transition}: {$2} -> {$3}")];

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// Where the typed word starts, and what may stand there.
pub(super) fn expected(source: &SourceMap, before: &str) -> (usize, Expected) {
    let start = word_start(before, is_letter);
    let tokens = || tokens_backwards(source, &before[..start], is_letter);
    let section = tokens().find(|token| token.starts_with('.'));
    let in_bag = tokens().find(|token| matches!(*token, "{" | "}")) == Some("{");
    let expected = match (section, tokens().next()) {
        _ if before[start..].starts_with('.') => Expected::keywords(SECTIONS),
        (_, Some(".type")) => Expected::keywords(&["PN", "LPN"]),
        (Some(".flows" | ".initial_marking" | ".final_markings"), _) if in_bag => Expected::names(SymbolKind::Place),
        (Some(".flows"), Some(".flows" | "}" | "]")) => {
            Expected { snippets: FLOW, ..Expected::names(SymbolKind::Transition) }
        }
        (None, _) => Expected::keywords(SECTIONS),
        _ => Expected::default(),
    };
    (start, expected)
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::super::offered;

    #[test]
    fn offers_places_in_bags_and_transitions_before_them() {
        let after = |rest: &str| offered(Format::Apt, &format!(".type PN\n.places a b\n.transitions t\n{rest}"));
        assert_eq!(after(".flows\n|"), "t");
        assert_eq!(after(".flows\nt: {a} -> {2*|}"), "a b");
        assert_eq!(after(".initial_marking {|}"), "a b");
        assert_eq!(after(".flo|"), ".flows");
        assert_eq!(after("u|"), "");
    }
}
