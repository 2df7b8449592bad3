//! Writes a picture as DOT, for those who lay it out with Graphviz.

use crate::picture::{Figure, Flow, Head, Link, MAX_DOTS, Shape, Tone};
use crate::{Direction, Picture, Theme};

impl Picture {
    /// Coordinates from the file become `pos`, which `neato -n` follows.
    pub fn dot(&self, direction: Option<Direction>, theme: Theme) -> String {
        let usual = if self.flow == Flow::Tokens { Direction::Right } else { Direction::Down };
        let rankdir = if direction.unwrap_or(usual) == Direction::Right { "LR" } else { "TB" };
        let (ink, font) = (theme.ink(), format!("fontname=\"Helvetica\", fontsize=12, fontcolor=\"{}\"", theme.ink()));
        let mut lines = vec![
            format!(
                "graph [rankdir={rankdir}, bgcolor=\"{}\", {font}, label={}];",
                theme.paper(),
                quote(&self.caption())
            ),
            format!("node [{font}, color=\"{ink}\", width=0.4, height=0.36];"),
            format!("edge [{font}, color=\"{}\", arrowsize=0.7];", theme.pencil()),
        ];
        lines.extend(
            self.figures.iter().enumerate().map(|(index, figure)| format!("n{index} [{}];", node(figure, theme))),
        );
        lines.extend(self.links.iter().map(|link| format!("n{} -> n{} [{}];", link.from, link.to, edge(link))));
        format!("digraph {} {{\n  {}\n}}\n", quote(std::slice::from_ref(&self.title)), lines.join("\n  "))
    }
}

fn node(figure: &Figure, theme: Theme) -> String {
    let (shape, rounded) = match figure.shape {
        Shape::Place => ("circle, fixedsize=shape, width=0.5", ""),
        Shape::Condition => ("circle, fixedsize=shape, width=0.28", ""),
        Shape::Transition => ("box", ""),
        Shape::Marking => ("box", ",rounded"),
    };
    let label = match figure.tokens {
        0 => figure.inside.clone(),
        tokens if tokens <= MAX_DOTS => vec!["•".repeat(tokens as usize)],
        tokens => vec![tokens.to_string()],
    };
    let (paint, dashed) = (theme.paint(figure.tone), if figure.open { ",dashed" } else { "" });
    let mut attributes = vec![
        format!("shape={shape}, label={}, style=\"filled{rounded}{dashed}\"", quote(&label)),
        format!("fillcolor=\"{}\", color=\"{}\", penwidth={}", paint.fill, paint.stroke, paint.width),
    ];
    if !figure.beside.is_empty() {
        attributes.push(format!("xlabel={}", quote(&figure.beside)));
    }
    if figure.tone == Tone::Dead {
        attributes.push("peripheries=2".into());
    }
    if let Some(point) = figure.position {
        // In Graphviz, y runs upwards. Negating it would write 0 as `-0`.
        attributes.push(format!("pos=\"{},{}\"", point.x, 0.0 - point.y));
    }
    attributes.join(", ")
}

fn edge(link: &Link) -> String {
    let head = match link.head {
        Head::Arrow => "",
        Head::BothWays => ", dir=both",
        Head::Read => ", arrowhead=dot",
        Head::Inhibitor => ", arrowhead=odot",
        Head::Reset => ", arrowhead=normalnormal, style=dashed",
    };
    format!("label={}{head}", quote(&link.label))
}

/// Graphviz reads both backslash escapes and HTML entities in a quoted string.
fn quote(lines: &[String]) -> String {
    let escaped = lines.iter().map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
    format!("\"{}\"", escaped.collect::<Vec<_>>().join("\\n"))
}
