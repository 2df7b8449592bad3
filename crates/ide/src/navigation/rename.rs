//! Rename. The result is read again before it is offered, so a rename never changes the net.

use std::sync::Arc;

use petri_syntax::modules::{FileIndex, NameKind};
use petri_syntax::{Format, ParsedFile, Symbol, SymbolId, TextEdit, TextRange, TextSize, apply_edits};

use super::Declared;
use super::completion::comment_around;
use crate::Snapshot;
use crate::wording::quoted;

/// The range under the cursor, and the name without its quotes.
pub fn prepare_rename(snapshot: &Snapshot, offset: TextSize) -> Option<(TextRange, &str)> {
    let occurrence = snapshot.source().occurrence_at(offset)?;
    Some((occurrence.range, &snapshot.source().symbol(occurrence.symbol).name))
}

/// `wanted` may come with or without the format's quotes. An error is a message for the user.
pub fn rename(snapshot: &Snapshot, offset: TextSize, wanted: &str) -> Result<Vec<TextEdit>, String> {
    Ok(rename_across(snapshot, offset, wanted, &[])?.swap_remove(0))
}

/// Like [`rename`], and also in `others`: the file that declares the name, and all that use that. The edits of
/// `snapshot` come first, and then those of each other file.
pub fn rename_across(
    snapshot: &Snapshot,
    offset: TextSize,
    wanted: &str,
    others: &[Snapshot],
) -> Result<Vec<Vec<TextEdit>>, String> {
    let id = snapshot.source().occurrence_at(offset).ok_or("there is no name here to rename")?.symbol;
    let (old, name) = (&snapshot.source().symbol(id).name, unquoted(snapshot.format(), wanted.trim()));
    if name.is_empty() {
        return Err("a name cannot be empty".into());
    }
    if name == old {
        return Ok(vec![Vec::new(); 1 + others.len()]);
    }
    let declared = Declared::at(snapshot, offset);
    let declares = |other: &Snapshot| other.surroundings().own_path() == declared.as_ref().map(|it| &*it.path);
    if snapshot.source().modules().file_of(id) != FileIndex::OWN && !others.iter().any(declares) {
        return Err(format!("{} is declared in another file, which cannot be edited from here", quoted(old)));
    }
    let mut edits = vec![edits_in(snapshot, id, name)?];
    for other in others {
        edits.push(match declared.as_ref().and_then(|declared| declared.symbol_in(other)) {
            Some(id) => edits_in(other, id, name)?,
            None => Vec::new(),
        });
    }
    let files: Vec<_> = std::iter::once(snapshot).chain(others).collect();
    match first_harmed(&files, &edits) {
        None => Ok(edits),
        Some(at) => {
            let path = files[at].surroundings().own_path().and_then(|path| path.file_name()).filter(|_| at > 0);
            let file = path.map_or("the file".into(), |path| quoted(&path.to_string_lossy()));
            Err(format!("renaming {} to {} would change what {file} means", quoted(old), quoted(name)))
        }
    }
}

/// The index of a file that means something else once all have their `edits`.
fn first_harmed(files: &[&Snapshot], edits: &[Vec<TextEdit>]) -> Option<usize> {
    let texts: Vec<Arc<str>> =
        files.iter().zip(edits).map(|(file, edits)| apply_edits(file.text(), edits).into()).collect();
    files.iter().zip(&texts).position(|(file, text)| {
        let mut surroundings = file.surroundings().clone();
        for ((other, text), _) in files.iter().zip(&texts).zip(edits).filter(|(_, edits)| !edits.is_empty()) {
            if let Some(path) = other.surroundings().own_path() {
                surroundings = surroundings.with_text(path, text.clone());
            }
        }
        !means_the_same(file.file(), &ParsedFile::read_in(text.clone(), Some(file.format()), &surroundings))
    })
}

/// The edits that write `name` for `id` in one file.
fn edits_in(snapshot: &Snapshot, id: SymbolId, name: &str) -> Result<Vec<TextEdit>, String> {
    let (text, source, format) = (snapshot.text(), snapshot.source(), snapshot.format());
    let symbol = source.symbol(id);
    let spelled = match format.spell(name) {
        Some(spelled) if format.allows_name(name) => spelled,
        _ if format == Format::Pnml => {
            let rule = "an id starts with a letter or `_`, and has only letters, digits, `_`, `-` and `.`";
            return Err(format!("{} cannot be written as an id in PNML: {rule}", quoted(name)));
        }
        _ => return Err(format!("{} cannot be written as a name in {}", quoted(name), format.name())),
    };
    if let Some((other, _)) =
        source.written_symbols().find(|&(other, it)| it.name == name && clash(snapshot, id, other))
    {
        return Err(format!("there is already {} named {}", source.name_kind(other).with_article(), quoted(name)));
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
    Ok(ranges.into_iter().map(|range| TextEdit { range, text: spelling(range) }).collect())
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
fn clash(snapshot: &Snapshot, symbol: SymbolId, other: SymbolId) -> bool {
    let (source, modules) = (snapshot.source(), snapshot.source().modules());
    let (kind, other_kind) = (source.name_kind(symbol), source.name_kind(other));
    let scope = |symbol| (modules.file_of(symbol), modules.owner(symbol));
    let share_a_table =
        scope(symbol) == scope(other) && (kind == other_kind || !snapshot.format().allows_shared_names());
    share_a_table && kind != NameKind::VARIABLE && other_kind != NameKind::VARIABLE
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
