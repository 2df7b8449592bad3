//! What fits in LoLA text: the last keyword tells, and whether its list has ended.

use petri_syntax::{SourceMap, SymbolKind};

use super::{Expected, tokens_backwards, word_start};

const TRANSITION: &[(&str, &str)] =
    &[("TRANSITION name", "TRANSITION ${1:name}\n  CONSUME ${2:input};\n  PRODUCE ${3:output};")];
const NET: &[(&str, &str)] = &[("PLACE names MARKING", "PLACE ${1:name};\nMARKING ${1:name}: ${2:1};")];

fn is_letter(c: char) -> bool {
    !c.is_whitespace() && !",;:(){}".contains(c)
}

/// Where the typed word starts, and what may stand there.
pub(super) fn expected(source: &SourceMap, before: &str) -> (usize, Expected) {
    let start = word_start(before, is_letter);
    let tokens = || tokens_backwards(source, &before[..start], is_letter);
    let keyword = tokens().find(|token| matches!(*token, "PLACE" | "MARKING" | "TRANSITION" | "CONSUME" | "PRODUCE"));
    let expected = match (keyword, tokens().next()) {
        (None, _) => Expected { snippets: NET, ..Expected::keywords(&["PLACE"]) },
        (Some("PLACE"), Some(";")) => Expected::keywords(&["MARKING", "SAFE"]),
        (Some("PLACE"), _) | (_, Some(":" | "TRANSITION")) => Expected::default(),
        (Some("TRANSITION"), _) => Expected::keywords(&["CONSUME"]),
        (Some("CONSUME"), Some(";")) => Expected::keywords(&["PRODUCE"]),
        (_, Some(";")) => Expected { snippets: TRANSITION, ..Expected::keywords(&["TRANSITION"]) },
        _ => Expected::names(SymbolKind::Place),
    };
    (start, expected)
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::super::offered;

    #[test]
    fn offers_places_in_bags_and_the_next_keyword_between_them() {
        let after = |rest: &str| offered(Format::Lola, &format!("PLACE a, b.1;\nMARKING a;\n{rest}"));
        assert_eq!(after("|"), "TRANSITION");
        assert_eq!(after("TRANSITION |"), "");
        assert_eq!(after("TRANSITION t CONSUME /* PLACE; */ |"), "a b.1");
        assert_eq!(after("TRANSITION t CONSUME a: |"), "");
        assert_eq!(after("TRANSITION t CONSUME a; |"), "PRODUCE");
        assert_eq!(after("TRANSITION t CONSUME a; PRODUCE b.|;"), "b.1");
    }
}
