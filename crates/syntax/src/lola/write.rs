//! Writes a net as LoLA text that both LoLA and APT read. APT needs every count, and knows only comments in braces.

use petri_net::{PlaceId, Tokens};

use super::lexer::{KEYWORDS, is_name_char};
use crate::content::Content;
use crate::text::is_number;
use crate::{Format, Model, language};

/// LoLA has no quotes.
pub(super) fn spell(name: &str) -> Option<String> {
    let is_reserved = KEYWORDS.contains(&name) || ["INITIALMARKING", "FINALMARKING", "FINALCONDITION"].contains(&name);
    let is_name = !name.is_empty() && name.chars().all(|c| is_name_char(c) && !c.is_control()) && !name.contains("/*");
    if is_name && !is_reserved { Some(name.to_owned()) } else { None }
}

/// The words that start a section in LoLA 1, whose files have the same extension.
const OLDER_KEYWORDS: [&str; 7] = ["SORT", "FUNCTION", "VAR", "GUARD", "FORMULA", "ANALYSE", "AUTOMATON"];

/// Whether each reader of the format takes the name. APT takes none that is a number.
pub(super) fn is_portable_name(name: &str) -> bool {
    !is_number(name) && !OLDER_KEYWORDS.contains(&name)
}

pub(super) fn entry(name: &str, count: Tokens) -> String {
    format!("{name}: {count}")
}

pub(super) fn transition(name: &str, consume: &[String], produce: &[String]) -> String {
    let side = |keyword: &str, entries: &[String]| format!("{keyword} {}", entries.join(", ")).trim_end().to_owned();
    format!("TRANSITION {name}\n  {};\n  {};", side("CONSUME", consume), side("PRODUCE", produce))
}

pub(super) fn write(content: &Content) -> String {
    let model = &content.model;
    let Model { net, names, .. } = model;
    let entries =
        |counts: &[(PlaceId, Tokens)]| counts.iter().map(|&(p, count)| entry(names.of(p), count)).collect::<Vec<_>>();
    let marking = entries(&model.marking.marked().collect::<Vec<_>>());
    let mut text = model.name.as_ref().map(|name| Format::Lola.comment(name) + "\n\n").unwrap_or_default();
    text += &format!("PLACE\n  {};\n\nMARKING\n  {};\n", names.places.join(",\n  "), marking.join(",\n  "));
    for t in net.transitions() {
        text += &format!("\n{}\n", transition(names.of(t), &entries(net.inputs(t)), &entries(net.outputs(t))));
    }
    text + &language::end_comments(content, Format::Lola)
}
