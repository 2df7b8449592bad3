//! Writes new elements, in the standard's grammar or in the dialect of the file that they go into.

use petri_net::{ArcKind, Capacity, Marking, Names, Tokens};

use super::labels::{SILENT, TOOL};
use crate::{Decoration, xml};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    #[default]
    Standard,
    /// Labels have a `value`.
    Pipe,
    /// Names, counts and positions are attributes.
    Tapaal,
    /// A special arc has a `type` label, and runs from its transition.
    Yasper,
}

pub(super) enum NodeKind {
    Place { tokens: Tokens, capacity: Option<Capacity> },
    Transition { is_silent: bool },
}

#[derive(Clone, Default)]
pub(super) struct Style<'a> {
    pub(super) dialect: Dialect,
    /// The namespace prefix with its colon.
    pub(super) prefix: &'a str,
    /// What indents a child. `None` keeps an element on one line.
    pub(super) indent: Option<&'a str>,
    /// PIPE's token class.
    pub(super) class: Option<String>,
}

fn escape(text: &str) -> String {
    xml::escape(text).unwrap_or_default()
}

impl Style<'_> {
    fn start_tag(&self, name: &str, attributes: &[(&str, &str)]) -> String {
        let attributes: String =
            attributes.iter().map(|(key, value)| format!(" {key}=\"{}\"", escape(value))).collect();
        format!("<{}{name}{attributes}", self.prefix)
    }

    /// An element on one line. `content` is markup.
    pub(super) fn inline(&self, name: &str, attributes: &[(&str, &str)], content: &str) -> String {
        let start = self.start_tag(name, attributes);
        if content.is_empty() { start + "/>" } else { format!("{start}>{content}</{}{name}>", self.prefix) }
    }

    /// An element with a line for each child.
    pub(super) fn block(&self, name: &str, attributes: &[(&str, &str)], children: &[String]) -> String {
        let indent = match self.indent {
            Some(indent) if !children.is_empty() => indent,
            _ => return self.inline(name, attributes, &children.concat()),
        };
        let mut content = String::new();
        for line in children.iter().flat_map(|child| child.split('\n')) {
            content.extend(["\n", indent, line]);
        }
        self.inline(name, attributes, &(content + "\n"))
    }

    pub(super) fn value(&self, text: &str) -> String {
        self.inline(if self.dialect == Dialect::Pipe { "value" } else { "text" }, &[], &escape(text))
    }

    pub(super) fn label(&self, name: &str, text: &str) -> String {
        self.inline(name, &[], &self.value(text))
    }

    pub(super) fn count(&self, count: Tokens) -> String {
        self.class.as_ref().map_or_else(|| count.to_string(), |class| format!("{class},{count}"))
    }

    pub(super) fn extensions(&self, content: &str) -> String {
        self.inline("toolspecific", &[("tool", TOOL), ("version", "1")], content)
    }

    pub(super) fn capacity(&self, capacity: Capacity) -> String {
        let strict: &[_] = if matches!(capacity, Capacity::Strict(_)) { &[("strict", "true")] } else { &[] };
        self.inline("capacity", strict, &capacity.limit().to_string())
    }

    /// As ProM writes it. Our own mark tells an empty marking from ProM's stand-in for none.
    pub(super) fn final_marking(&self, names: &Names, marking: &Marking) -> String {
        let mut entries = Vec::new();
        for (place, count) in marking.marked() {
            entries.push(self.inline("place", &[("idref", names.of(place))], &self.value(&count.to_string())));
        }
        self.block("marking", &[], &if entries.is_empty() { vec![self.extensions("")] } else { entries })
    }

    pub(super) fn node(&self, id: &str, decoration: &Decoration, kind: NodeKind) -> String {
        let (is_place, tokens, capacity) = match kind {
            NodeKind::Place { tokens, capacity } => (true, tokens, capacity),
            NodeKind::Transition { .. } => (false, 0, None),
        };
        let tag = if is_place { "place" } else { "transition" };
        let position = decoration.position.map(|(x, y)| (x.to_string(), y.to_string()));
        if self.dialect == Dialect::Tapaal {
            let (tokens, (x, y)) = (tokens.to_string(), position.unwrap_or(("0".into(), "0".into())));
            let mut attributes = vec![("id", id), ("name", id), ("positionX", &x), ("positionY", &y)];
            if is_place {
                attributes.extend([("initialMarking", tokens.as_str()), ("invariant", "< inf")]);
            }
            return self.inline(tag, &attributes, "");
        }
        let mut children = vec![self.display_name(id, decoration)];
        if let Some((x, y)) = position {
            let position = self.inline("position", &[("x", &x), ("y", &y)], "");
            children.push(self.inline("graphics", &[], &position));
        }
        if tokens > 0 || is_place && self.dialect == Dialect::Pipe {
            children.push(self.label("initialMarking", &self.count(tokens)));
        }
        if matches!(kind, NodeKind::Transition { is_silent: true }) {
            children.push(self.inline(
                "toolspecific",
                &[("tool", "ProM"), ("version", "6.4"), ("activity", SILENT)],
                "",
            ));
        }
        let original = decoration.original_name.as_ref().map(|name| self.inline("original", &[("name", name)], ""));
        let extensions: String = original.into_iter().chain(capacity.map(|capacity| self.capacity(capacity))).collect();
        if !extensions.is_empty() {
            children.push(self.extensions(&extensions));
        }
        self.block(tag, &[("id", id)], &children)
    }

    /// It stands for the place `target` on another page, and is shown with that place's name.
    pub(super) fn reference_place(&self, id: &str, target: &str, decoration: &Decoration) -> String {
        self.block("referencePlace", &[("id", id), ("ref", target)], &[self.display_name(target, decoration)])
    }

    fn display_name(&self, id: &str, decoration: &Decoration) -> String {
        self.label("name", decoration.label.as_deref().or(decoration.original_name.as_deref()).unwrap_or(id))
    }

    /// `None` where the dialect lacks this kind of arc.
    pub(super) fn arc(
        &self,
        id: &str,
        kind: ArcKind,
        [place, transition]: [&str; 2],
        weight: Tokens,
    ) -> Option<String> {
        let special = match kind {
            ArcKind::Input | ArcKind::Output => None,
            ArcKind::Read => Some("read"),
            ArcKind::Inhibitor => Some("inhibitor"),
            ArcKind::Reset => Some("reset"),
        };
        let is_reversed = kind == ArcKind::Output || special.is_some() && self.dialect == Dialect::Yasper;
        let (source, target) = if is_reversed { (transition, place) } else { (place, transition) };
        let mut attributes = vec![("id", id), ("source", source), ("target", target)];
        let (mut children, count) = (Vec::new(), weight.to_string());
        if self.dialect != Dialect::Tapaal && (weight != 1 || self.dialect == Dialect::Pipe) {
            children.push(self.label("inscription", &self.count(weight)));
        }
        match (self.dialect, special) {
            (Dialect::Tapaal, None | Some("inhibitor")) => {
                let timed = if special.is_some() { "tapnInhibitor" } else { "timed" };
                let (type_name, age) = if is_reversed { ("normal", "1") } else { (timed, "[0,inf)") };
                attributes.extend([("type", type_name), ("inscription", age), ("weight", &count)]);
            }
            (Dialect::Pipe, None | Some("inhibitor")) => {
                children.push(self.inline("type", &[("value", special.unwrap_or("normal"))], ""));
            }
            (Dialect::Tapaal | Dialect::Pipe, _) => return None,
            (_, None) => {}
            (Dialect::Yasper, Some(special)) => children.push(self.label("type", special)),
            // Each tool looks for one of these, and takes an arc without it for a plain one.
            (Dialect::Standard, Some(special)) => {
                if kind == ArcKind::Inhibitor {
                    attributes.push(("type", special));
                }
                children.push(self.inline("type", &[("value", if special == "read" { "test" } else { special })], ""));
                children.push(self.label("arctype", special));
            }
        }
        Some(self.block("arc", &attributes, &children))
    }
}
