//! What fits in Tina text: the line's keyword tells.

use petri_syntax::SymbolKind::{Place, Transition};

use super::{Expected, last_line};

const SNIPPETS: &[(&str, &str)] = &[
    ("tr name inputs -> outputs", "tr ${1:name} ${2:input} -> ${3:output}"),
    ("pl name (tokens)", "pl ${1:name} (${2:1})"),
];

/// Where the typed word starts, and what may stand there.
pub(super) fn expected(before: &str) -> (usize, Expected) {
    let (tokens, typed) = tokens(last_line(before));
    let expected = match tokens[..] {
        [] => Expected { snippets: SNIPPETS, ..Expected::keywords(&["tr", "pl", "net", "pr", "nt"]) },
        [.., ":" | "*" | "?" | "!" | "-" | "(" | ","] | ["tr", _, "["] => Expected::default(),
        ["pl"] => Expected { undeclared: true, ..Expected::names(Place) },
        ["tr"] => Expected { undeclared: true, ..Expected::names(Transition) },
        ["tr", ..] => Expected::names(Place),
        ["pl" | "pr", ..] => Expected::names(Transition),
        _ => Expected::default(),
    };
    (before.len() - typed.len(), expected)
}

/// The finished tokens of a line, and the name that is still open at its end.
fn tokens(line: &str) -> (Vec<&str>, &str) {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let (mut tokens, mut rest) = (Vec::new(), line.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '{' => braced_length(rest),
            _ if is_letter(first) => rest.find(|c| !is_letter(c)),
            _ => Some(first.len_utf8()),
        };
        let Some(length) = length else { break };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    (tokens, rest)
}

/// The length of the name in braces that `text` starts with, or `None` if it is not closed.
fn braced_length(text: &str) -> Option<usize> {
    let mut chars = text.char_indices();
    loop {
        match chars.next()? {
            (at, '}') => return Some(at + 1),
            (_, '\\') => _ = chars.next(),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::super::offered;

    #[test]
    fn offers_what_the_line_needs() {
        let after = |line: &str| offered(Format::Tina, &format!("pl idle (1)\ntr go idle -> {{in use}}\n{line}"));
        assert_eq!(after("tr t |"), "idle {in use}");
        assert_eq!(after("tr t [0,w[ idle -> id|"), "idle");
        assert_eq!(after("tr t {in u|"), "{in use}");
        assert_eq!(after("pl p (1) |"), "go");
        assert_eq!(after("pl |"), "{in use}");
        assert_eq!(after("p|"), "pl pr");
        for nothing in ["tr t idle*|", "tr t : |", "# tr t |", "net |"] {
            assert_eq!(after(nothing), "", "{nothing}");
        }
    }
}
