//! Writes a net as Tina text.

use petri_net::{ArcKind, Node, Tokens};

use super::lexer::keyword;
use crate::content::Content;
use crate::text::is_line_break;
use crate::{Format, language};

/// Tina itself takes only ASCII without braces.
pub(super) fn spell(name: &str) -> Option<String> {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'');
    if is_bare && !name.is_empty() && keyword(name, true).is_none() {
        return Some(name.to_owned());
    }
    if name.contains(|c| is_line_break(c) || c == '\0') {
        return None;
    }
    let escaped = name.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}");
    Some(format!("{{{escaped}}}"))
}

/// One entry of an arc list, with a space before it. `name` is spelled already.
pub(crate) fn arc_item(name: &str, kind: ArcKind, weight: Tokens) -> String {
    match kind {
        ArcKind::Input | ArcKind::Output if weight == 1 => format!(" {name}"),
        ArcKind::Input | ArcKind::Output => format!(" {name}*{weight}"),
        ArcKind::Read => format!(" {name}?{weight}"),
        ArcKind::Inhibitor => format!(" {name}?-{weight}"),
        ArcKind::Reset => format!(" {name}**"),
    }
}

pub(super) fn tokens(count: Tokens) -> String {
    if count == 0 { String::new() } else { format!(" ({count})") }
}

pub(super) fn write(content: &Content) -> String {
    let model = &content.model;
    let spelled = |name: &str| spell(name).unwrap_or_default();
    let head = |keyword: &str, node: Node| {
        let label = content.label(node).map(|label| format!(" : {}", spelled(label))).unwrap_or_default();
        format!("{keyword} {}{label}", spelled(model.names.of(node)))
    };
    let places: Vec<String> = model.names.places.iter().map(|name| spelled(name)).collect();
    let mut text = model.name.as_ref().map(|name| format!("net {}\n\n", spelled(name))).unwrap_or_default();
    for place in model.net.places() {
        text += &format!("{}{}\n", head("pl", place.into()), tokens(model.marking[place]));
    }
    if model.net.place_count() > 0 && model.net.transition_count() > 0 {
        text.push('\n');
    }
    for transition in model.net.transitions() {
        let side = |outputs: bool| {
            let arcs = model.net.arcs_of(transition).filter(|arc| (arc.kind == ArcKind::Output) == outputs);
            arcs.map(|arc| arc_item(&places[arc.place.index()], arc.kind, arc.weight)).collect::<String>()
        };
        text += &format!("{}{} ->{}\n", head("tr", transition.into()), side(false), side(true));
    }
    text + &language::end_comments(content, Format::Tina)
}
