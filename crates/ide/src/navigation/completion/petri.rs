//! What fits in a `.petri` file, as its parser tells.

use petri_syntax::language::{self, Expectation};
use petri_syntax::modules::NameKind;
use petri_syntax::{Format, SymbolKind, TextRange, TextSize};

use super::{Expected, last_line, word_start};
use crate::Snapshot;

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
    ("module Name(parameters) { … }", "module ${1:Name}(${2:input}: place) {\n\t$0\n}"),
    ("instance name = Module(arguments)", "instance ${1:name} = $0"),
    ("use \"file\"", "use \"$1\""),
];

/// The beginning of a path after `use`. Only the caller can list a folder.
pub struct TypedPath<'a> {
    /// Up to the last slash, and with it.
    pub folder: &'a str,
    /// The part after that, up to the next slash or the closing quote.
    pub range: TextRange,
}

pub fn typed_path(snapshot: &Snapshot, offset: TextSize) -> Option<TypedPath<'_>> {
    let (before, after) = snapshot.text().split_at_checked(offset.into())?;
    let (_, typed) = last_line(before).split_once('"').filter(|(_, typed)| !typed.contains('"'))?;
    if snapshot.format() != Format::Petri || !language::expectation(snapshot.text(), offset).file {
        return None;
    }
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let rest = after.split(['\n', '\r']).next()?.split_once('"').map_or("", |(rest, _)| rest).split('/').next()?;
    Some(TypedPath { folder, range: TextRange::new(offset - TextSize::of(name), offset + TextSize::of(rest)) })
}

/// Where the typed word starts, and what may stand there.
pub(super) fn expected(snapshot: &Snapshot, offset: TextSize) -> (usize, Expected) {
    let text = snapshot.text();
    let before = &text[TextRange::up_to(offset)];
    let line = last_line(before);
    let quotes = line.matches('"').count() - line.matches("\\\"").count();
    let open_quote = if quotes % 2 == 1 { before.rfind('"') } else { None };
    let start = open_quote.unwrap_or_else(|| word_start(before, |c| c.is_alphanumeric() || c == '_'));
    // A number and a name whose quotes have just been closed are whole.
    if before[start..].starts_with(|c: char| c.is_ascii_digit()) || before[..start].ends_with('"') {
        return (start, Expected::default());
    }
    let expectation = language::expectation(text, offset);
    let kinds = kinds(snapshot, &expectation, offset);
    if !expectation.path.is_empty() {
        let members = snapshot.source().members_after(&expectation.path, offset).unwrap_or_default();
        return (start, Expected { kinds, members: Some(members), ..Expected::default() });
    }
    let snippets = if expectation.context.statement_start { STATEMENTS } else { &[] };
    (start, Expected { kinds, keywords: expectation.context.keywords, snippets, ..Expected::default() })
}

fn kinds(snapshot: &Snapshot, expectation: &Expectation, offset: TextSize) -> Vec<NameKind> {
    let source = snapshot.source();
    let mut kinds: Vec<NameKind> = expectation.context.kinds.iter().map(|&kind| kind.into()).collect();
    if let (Some((module, at)), None) = (&expectation.argument_of, &expectation.context.index_of)
        && let Some(module) = source.lookup(NameKind::Module, module, offset)
        && let Some(&parameter) = source.members_of(module).get(*at).filter(|&&it| source.modules().is_parameter(it))
    {
        let wanted = source.name_kind(parameter);
        kinds.retain(|&kind| kind == wanted || kind == NameKind::VARIABLE && wanted == SymbolKind::Constant.into());
    }
    // A node may be one of an instance.
    if kinds.iter().any(|kind| kind.is_member()) {
        kinds.push(NameKind::Instance);
    }
    if expectation.module {
        kinds.push(NameKind::Module);
    }
    kinds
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
