//! Rename. The result is read again before it is offered, so a rename never changes the net.

use petri_syntax::{Format, ParsedFile, Symbol, SymbolKind, TextEdit, TextRange, TextSize, apply_edits};

use super::completion::comment_around;
use super::symbols;
use crate::Snapshot;
use crate::wording::quoted;

/// The range under the cursor, and the name without its quotes.
pub fn prepare_rename(snapshot: &Snapshot, offset: TextSize) -> Option<(TextRange, &str)> {
    let occurrence = snapshot.source().occurrence_at(offset)?;
    Some((occurrence.range, &snapshot.source().symbol(occurrence.symbol).name))
}

/// `wanted` may come with or without the format's quotes. An error is a message for the user.
pub fn rename(snapshot: &Snapshot, offset: TextSize, wanted: &str) -> Result<Vec<TextEdit>, String> {
    let (text, source, format) = (snapshot.text(), snapshot.source(), snapshot.format());
    let id = source.occurrence_at(offset).ok_or("there is no name here to rename")?.symbol;
    let symbol = source.symbol(id);
    let name = unquoted(format, wanted.trim());
    if name.is_empty() {
        return Err("a name cannot be empty".into());
    }
    if name == symbol.name {
        return Ok(Vec::new());
    }
    let spelled = match format.spell(name) {
        Some(spelled) if format.allows_name(name) => spelled,
        _ if format == Format::Pnml => {
            let rule = "an id starts with a letter or `_`, and has only letters, digits, `_`, `-` and `.`";
            return Err(format!("{} cannot be written as an id in PNML: {rule}", quoted(name)));
        }
        _ => return Err(format!("{} cannot be written as a name in {}", quoted(name), format.name())),
    };
    if let Some((_, other)) = symbols(source).find(|(_, other)| other.name == name && clash(format, symbol, other)) {
        return Err(format!("there is already a {} named {}", other.kind.noun(), quoted(name)));
    }

    let mut ranges: Vec<_> = source.occurrences_of(id).map(|occurrence| occurrence.range).collect();
    if format == Format::Pnml {
        if ['"', '\''].iter().any(|quote| text.contains(&format!("id={quote}{spelled}{quote}"))) {
            return Err(format!("another element already has the id {}", quoted(name)));
        }
        // A reference node stands for this one under an id of its own, which stays.
        ranges.retain(|&range| text[range] == text[symbol.range]);
        ranges.extend(repeated_display_name(text, symbol));
        ranges.sort_by_key(|range| range.start());
    }
    ranges.dedup();
    // In every format, a comment that declares a proper end spells its names as `.petri` does.
    let in_comment = Format::Petri.spell(name).unwrap_or_default();
    let spelling = |range: TextRange| match comment_around(source, range.start().into()) {
        Some(_) => in_comment.clone(),
        None => spelled.clone(),
    };
    let edits: Vec<_> = ranges.into_iter().map(|range| TextEdit { range, text: spelling(range) }).collect();
    let after = ParsedFile::read(&apply_edits(text, &edits), format);
    if !means_the_same(snapshot.file(), &after) {
        return Err(format!("renaming {} to {} would change what the file means", quoted(&symbol.name), quoted(name)));
    }
    Ok(edits)
}

fn unquoted(format: Format, name: &str) -> &str {
    let (open, close) = match format {
        Format::Petri => ('"', '"'),
        Format::Tina => ('{', '}'),
        _ => return name,
    };
    name.strip_prefix(open).and_then(|rest| rest.strip_suffix(close)).unwrap_or(name)
}

/// Whether two symbols may not share a name. Variables have scopes, so their clashes are left to the second reading.
fn clash(format: Format, symbol: &Symbol, other: &Symbol) -> bool {
    let share_a_table = symbol.kind == other.kind || !format.allows_shared_names();
    share_a_table && symbol.kind != SymbolKind::Variable && other.kind != SymbolKind::Variable
}

/// The text of a PNML node's `<name>`, where that only repeats its id.
fn repeated_display_name(text: &str, symbol: &Symbol) -> Option<TextRange> {
    let declaration = symbol.declaration?;
    let element = &text[declaration];
    let start = element.find("<name>")?;
    let label = element.get(start..element.find("</name>")?)?;
    let at = start + label.find(&format!(">{}<", &text[symbol.range]))? + 1;
    Some(TextRange::at(declaration.start() + TextSize::try_from(at).ok()?, symbol.range.len()))
}

/// Whether every name still refers to the same thing in the same net. A rename may also mend a file, by giving a
/// declaration the name that its uses have.
fn means_the_same(before: &ParsedFile, after: &ParsedFile) -> bool {
    let targets =
        |parsed: &ParsedFile| parsed.source.occurrences.iter().map(|occurrence| occurrence.symbol).collect::<Vec<_>>();
    let same = before.errors.len() == after.errors.len()
        && targets(before) == targets(after)
        && (&before.model.net, &before.model.marking) == (&after.model.net, &after.model.marking);
    same || (after.is_readable() && after.errors.len() < before.errors.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::navigation::testing::{PNML, cursor};

    fn renamed(format: Format, text: &str, name: &str) -> String {
        let (snapshot, at) = cursor(format, text);
        rename(&snapshot, at, name).map_or_else(|why| why, |edits| apply_edits(snapshot.text(), &edits))
    }

    #[test]
    fn quotes_where_the_name_needs_it() {
        let tina = "# a\ntr t |a -> {a}\n";
        assert_eq!(renamed(Format::Tina, tina, "b"), "# a\ntr t b -> b\n");
        assert_eq!(renamed(Format::Tina, tina, "b-c"), "# a\ntr t {b-c} -> {b-c}\n");
        assert_eq!(renamed(Format::Tina, tina, "{b c}"), "# a\ntr t {b c} -> {b c}\n");
        let ending = renamed(Format::Tina, "tr t -> |a\n# petri: final a\n", "b c");
        assert_eq!(ending, "tr t -> {b c}\n# petri: final \"b c\"\n");
        let petri = "place |a\nassert always a == 0\n";
        assert_eq!(renamed(Format::Petri, petri, "place"), "place \"place\"\nassert always \"place\" == 0\n");
    }

    #[test]
    fn refuses_clashes_and_names_that_cannot_be_written() {
        assert_eq!(renamed(Format::Tina, "tr t |a -> b\n", "b"), "there is already a place named `b`");
        assert_eq!(renamed(Format::Tina, "tr t |a -> b\n", "t"), "tr t t -> b\n");
        assert_eq!(renamed(Format::Tina, "tr t |a -> b\n", " "), "a name cannot be empty");
        assert!(renamed(Format::Lola, "PLACE |a;\nMARKING a;\n", "b c").contains("cannot be written"));
        let apt = ".type PN\n.places |a\n.transitions t\n";
        assert_eq!(renamed(Format::Apt, apt, "t"), "there is already a transition named `t`");
    }

    #[test]
    fn a_variable_keeps_to_its_transition_and_captures_nothing() {
        let text = "const N = 1\ncolor C = 0..2\nplace p: C\ntransition t(|i: C): p[i] -> p[N]\n\
                    transition u(i: C, j: C): p[i] -> p[j]\n";
        assert!(renamed(Format::Petri, text, "j").contains("t(j: C): p[j] -> p[N]\ntransition u(i: C, j: C): p[i]"));
        assert!(renamed(Format::Petri, text, "N").contains("would change what the file means"));
    }

    #[test]
    fn pnml_keeps_its_aliases_and_its_ids_unique() {
        let text = PNML.replacen("\"a\"", "\"|a\"", 1);
        assert_eq!(renamed(Format::Pnml, &text, "b"), PNML.replace("\"a\"", "\"b\"").replace(">a<", ">b<"));
        for forbidden in ["in use", "2nd", "a:b"] {
            assert!(renamed(Format::Pnml, &text, forbidden).contains("cannot be written as an id"));
        }
        assert_eq!(renamed(Format::Pnml, &text, "x"), "another element already has the id `x`");
    }
}
