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
        lines.extend(self.nodes_in_clusters(theme));
        lines.extend(self.links.iter().map(|link| format!("n{} -> n{} [{}];", link.from, link.to, edge(link))));
        format!("digraph {} {{\n  {}\n}}\n", quote(std::slice::from_ref(&self.title)), lines.join("\n  "))
    }

    /// The statements for the figures, with a cluster for each frame.
    fn nodes_in_clusters(&self, theme: Theme) -> Vec<String> {
        let outside = self.frames.len();
        let mut statements = vec![Vec::new(); outside + 1];
        for (index, figure) in self.figures.iter().enumerate() {
            statements[figure.frame.unwrap_or(outside)].push(format!("n{index} [{}];", node(figure, theme)));
        }
        let (mut lines, mut around) = (std::mem::take(&mut statements[outside]), Vec::new());
        let close = |lines: &mut Vec<String>, around: &mut Vec<usize>, up_to: Option<usize>| {
            while around.last().copied() != up_to && around.pop().is_some() {
                lines.push(format!("{}}}", "  ".repeat(around.len())));
            }
        };
        for (index, frame) in self.frames.iter().enumerate() {
            close(&mut lines, &mut around, frame.parent);
            let (indent, label) = ("  ".repeat(around.len()), quote(std::slice::from_ref(&frame.title)));
            lines.push(format!("{indent}subgraph cluster_{index} {{"));
            let look = format!("labelloc=t, labeljust=l, margin=28, style=rounded, color=\"{}\"", theme.frame());
            lines.push(format!("{indent}  graph [label={label}, {look}];"));
            lines.extend(statements[index].iter().map(|statement| format!("{indent}  {statement}")));
            around.push(index);
        }
        close(&mut lines, &mut around, None);
        lines
    }
}

fn node(figure: &Figure, theme: Theme) -> String {
    let (shape, rounded) = match figure.shape {
        Shape::Place => ("circle, fixedsize=shape, width=0.5", ""),
        Shape::Condition => ("circle, fixedsize=shape, width=0.28", ""),
        Shape::Transition => ("box", ""),
        Shape::Marking | Shape::Instance => ("box", ",rounded"),
    };
    let mut label = figure.inside.clone();
    match figure.tokens {
        0 => {}
        tokens if tokens <= MAX_DOTS => label.push("•".repeat(tokens as usize)),
        tokens => label.push(tokens.to_string()),
    }
    let (paint, dashed) = (theme.paint_figure(figure), if figure.open { ",dashed" } else { "" });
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
