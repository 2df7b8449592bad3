//! What fits in a `.petri` file, as its parser tells.

use petri_syntax::{TextRange, TextSize, language};

use super::{Expected, last_line, word_start};

const STATEMENTS: &[(&str, &str)] = &[
    ("place name = tokens", "place ${1:name} = ${2:1}"),
    ("place name: Colour", "place ${1:name}: ${2:Colour} = ${3:all}"),
    ("transition name: inputs -> outputs", "transition ${1:name}: $2 -> $0"),
    ("transition name(variable: Colour)", "transition ${1:name}(${2:i}: $3): $4 -> $0"),
    ("final marking", "final ${1:done}"),
    ("final when formula", "final when $0"),
    ("color Name = range", "color ${1:Name} = ${2:0}..${3:2}"),
    ("color Name = {values}", "color ${1:Name} = {${2:first}, ${3:second}}"),
    ("const NAME = number", "const ${1:N} = ${2:3}"),
];

/// Where the typed word starts, and what may stand there.
pub(super) fn expected(text: &str, offset: TextSize) -> (usize, Expected) {
    let before = &text[TextRange::up_to(offset)];
    let line = last_line(before);
    let quotes = line.matches('"').count() - line.matches("\\\"").count();
    let open_quote = if quotes % 2 == 1 { before.rfind('"') } else { None };
    let start = open_quote.unwrap_or_else(|| word_start(before, |c| c.is_alphanumeric() || c == '_'));
    // A number and a name whose quotes have just been closed are whole.
    if before[start..].starts_with(|c: char| c.is_ascii_digit()) || before[..start].ends_with('"') {
        return (start, Expected::default());
    }
    let context = language::context(text, offset);
    let snippets = if context.statement_start { STATEMENTS } else { &[] };
    (start, Expected { kinds: context.kinds, undeclared: false, keywords: context.keywords, snippets })
}

#[cfg(test)]
mod tests {
    use petri_syntax::Format;

    use super::super::offered;

    const NET: &str = "color Side = {left, right}\nplace lamp: Side\nplace \"lost key\"\n\
                       transition light(level: Side): () -> lamp[level]\n";

    #[test]
    fn offers_the_kind_of_name_that_fits() {
        let after = |line: &str| offered(Format::Petri, &format!("{NET}{line}"));
        assert_eq!(after("transition t: l|"), "lamp \"lost key\"");
        assert_eq!(after("transition t: \"lost k|"), "\"lost key\"");
        assert_eq!(after("transition t(leg: Side): lamp[le|"), "leg left");
        assert_eq!(after("transition t(s: S|"), "Side");
        assert_eq!(after("assert never enabled(li|"), "light");
        assert_eq!(after("assert deadl|"), "deadlock_free");
        assert_eq!(after("place l|"), "");
    }
}
