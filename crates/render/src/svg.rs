//! Writes a picture as SVG.
//!
//! The output has no style sheet, script or marker, so that it looks the same in every viewer, and on a page with a
//! strict content security policy.

use std::f64::consts::TAU;

use kurbo::{PathEl, Point, Rect, Size, Vec2};
use petri_net::{Node, Tokens};
use petri_syntax::modules::InstanceId;

use crate::layout::{FramePlace, smooth};
use crate::picture::{
    Figure, Frame, HEADER_HEIGHT, Head, LARGEST_WRITTEN, Link, MAX_DOTS, SIGN_WIDTH, Shape, TOKENS_WIDTH, Tone,
};
use crate::text::{self, FONT, FONT_SIZE, LINE_HEIGHT};
use crate::{Layout, Picture, Theme};

// Lengths are in pixels.
const MARGIN: f64 = 14.0;
const ARROW_LENGTH: f64 = 8.0;
/// Of the round head of a read arc or an inhibitor arc.
const HEAD_RADIUS: f64 = 3.6;
const NOTE_HEIGHT: f64 = 18.0;
/// The sample of a colour in the legend.
const SWATCH: Size = Size::new(18.0, 12.0);
/// The radius of the corners of an instance.
const INSTANCE_CORNER: f64 = 5.0;

impl Picture {
    /// A figure that stands for a node of the net has `data-node`, such as `p0` or `t3`. The box of a closed
    /// instance and the header of an open one have it too, such as `i2`.
    /// `layout` is one that [serves](Layout::serves) this picture.
    pub fn svg(&self, layout: &Layout, theme: Theme) -> String {
        let mut svg = Svg { body: String::new(), theme };
        let placement = &layout.placement;
        for (frame, place) in self.frames.iter().zip(&placement.frames) {
            svg.frame(frame, place);
        }
        for (link, route) in self.links.iter().zip(&placement.routes) {
            svg.link(link, route, [link.from, link.to].map(|end| figure_key(&self.figures[end])));
        }
        for (link, rect) in self.links.iter().zip(&placement.link_labels) {
            if let Some(rect) = *rect {
                svg.label(&link.label, rect);
            }
        }
        for ((figure, outline), label) in self.figures.iter().zip(&placement.outlines).zip(&placement.figure_labels) {
            svg.figure(figure, outline.rect, *label);
        }
        let page = svg.caption(self, placement.bounds()).inflate(MARGIN, MARGIN).expand();
        let (x, y, width, height) = (page.x0, page.y0, page.width(), page.height());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{x} {y} {width} {height}\" font-family=\"{FONT}\" font-size=\"{FONT_SIZE}\" fill=\"{}\" \
             text-anchor=\"middle\" stroke-linejoin=\"round\">\n<title>{}</title>\n\
             <rect class=\"paper\" {} fill=\"{}\"/>\n{}</svg>\n",
            theme.ink(),
            escape(&self.title),
            area(page),
            theme.paper(),
            svg.body
        )
    }
}

struct Svg {
    body: String,
    theme: Theme,
}

impl Svg {
    fn push(&mut self, element: impl AsRef<str>) {
        self.body.push_str(element.as_ref());
        self.body.push('\n');
    }

    /// Only the header is a figure, so that a click inside the frame does not close it.
    fn frame(&mut self, frame: &Frame, place: &FramePlace) {
        let (key, header) = (instance_key(frame.instance), place.rect.with_size((place.rect.width(), HEADER_HEIGHT)));
        let (tint, border) = (self.theme.tint(), self.theme.frame());
        self.push(format!(
            "<rect class=\"frame\" {} rx=\"{INSTANCE_CORNER}\" fill=\"none\" stroke=\"{border}\" stroke-width=\"1.4\"/>",
            area(place.rect)
        ));
        self.push(format!(
            "<g class=\"figure instance expanded\" data-node=\"{key}\"><title>{}</title>",
            escape(&frame.tooltip)
        ));
        let (band, corner) = (area(header.inflate(-0.7, -0.7)), INSTANCE_CORNER - 0.7);
        self.push(format!("<rect class=\"outline\" {band} rx=\"{corner}\" fill=\"{tint}\"/>"));
        let start = Point::new(place.title.x0, header.center().y);
        self.sign(start, false);
        self.lines(std::slice::from_ref(&frame.title), start + Vec2::new(SIGN_WIDTH, 0.0), " text-anchor=\"start\"");
        self.push("</g>");
    }

    /// A plus or a minus, whose left end is at `start`.
    fn sign(&mut self, start: Point, is_plus: bool) {
        let (upright, pencil) = (if is_plus { "m-4,-4v8" } else { "" }, self.theme.pencil());
        self.push(format!("<path d=\"M{}h8{upright}\" stroke=\"{pencil}\" stroke-width=\"1.4\"/>", pair(start)));
    }

    /// A closed instance has a plus, its name above that of its module, and all its tokens.
    fn closed_instance(&mut self, figure: &Figure, rect: Rect) {
        let start = Point::new(rect.x0 + 8.0, rect.center().y - LINE_HEIGHT / 2.0);
        self.sign(start, true);
        for (nth, line) in figure.inside.chunks(1).enumerate() {
            let colour = if nth == 0 { self.theme.ink() } else { self.theme.pencil() };
            let at = start + Vec2::new(SIGN_WIDTH, nth as f64 * LINE_HEIGHT);
            self.lines(line, at, &format!(" text-anchor=\"start\" fill=\"{colour}\""));
        }
        self.tokens(figure.tokens, Rect { x0: rect.x1 - TOKENS_WIDTH - 4.0, ..rect });
    }

    fn link(&mut self, link: &Link, route: &[Point], ends: [Option<String>; 2]) {
        let ends = match ends {
            [Some(from), Some(to)] => format!(" data-from=\"{from}\" data-to=\"{to}\""),
            _ => String::new(),
        };
        let pencil = self.theme.pencil();
        self.push(format!("<g class=\"link\"{ends} stroke=\"{pencil}\" fill=\"{pencil}\">"));
        let (mut corners, last) = (route.to_vec(), route.len() - 1);
        corners[last] = self.head(link.head, route[last], route[last - 1]);
        if link.head == Head::BothWays {
            corners[0] = self.head(link.head, route[0], route[1]);
        }
        let step = |element| match element {
            PathEl::MoveTo(to) => format!("M{}", pair(to)),
            PathEl::QuadTo(corner, to) => format!("Q{} {}", pair(corner), pair(to)),
            other => other.end_point().map_or(String::new(), |to| format!("L{}", pair(to))),
        };
        let dashes = if link.head == Head::Reset { " stroke-dasharray=\"5 3\"" } else { "" };
        self.push(format!(
            "<path d=\"{}\" fill=\"none\"{dashes}/></g>",
            smooth(&corners).iter().map(step).collect::<String>()
        ));
    }

    /// Draws the head at `tip`, and returns where the line ends.
    fn head(&mut self, head: Head, tip: Point, from: Point) -> Point {
        let back = Vec2::from_angle((from - tip).atan2());
        match head {
            Head::Arrow | Head::BothWays => self.arrow(tip, back),
            Head::Reset => {
                let base = self.arrow(tip, back);
                self.arrow(base, back)
            }
            Head::Read | Head::Inhibitor => {
                let fill = if head == Head::Read { String::new() } else { format!(" fill=\"{}\"", self.theme.paper()) };
                self.push(format!("<circle {}{fill}/>", disc(tip + back * (HEAD_RADIUS + 0.6), HEAD_RADIUS)));
                tip + back * (2.0 * HEAD_RADIUS + 0.6)
            }
        }
    }

    fn arrow(&mut self, tip: Point, back: Vec2) -> Point {
        let (tip, wing) = (tip + back * 1.2, back.turn_90() * ARROW_LENGTH * 0.32);
        let base = tip + back * (ARROW_LENGTH - 1.2);
        self.push(format!("<path d=\"M{}L{}L{}Z\"/>", pair(tip), pair(base + wing), pair(base - wing)));
        base
    }

    fn figure(&mut self, figure: &Figure, rect: Rect, label: Option<Rect>) {
        let class = match figure.shape {
            Shape::Place => "place",
            Shape::Condition => "condition",
            Shape::Transition => "transition",
            Shape::Marking => "marking",
            Shape::Instance => "instance collapsed",
        };
        let tone = match figure.tone {
            Tone::Plain => "",
            Tone::Enabled => " enabled",
            Tone::Initial => " initial",
            Tone::Dead => " dead",
            Tone::Repeated => " repeated",
        };
        let current = if figure.current { " current" } else { "" };
        let open = if figure.open { " open" } else { "" };
        let node = figure_key(figure).map_or(String::new(), |key| format!(" data-node=\"{key}\""));
        self.push(format!(
            "<g class=\"figure {class}{tone}{current}{open}\"{node}><title>{}</title>",
            escape(&figure.tooltip)
        ));
        if figure.current {
            let (ring, colour) = (area(rect.inflate(4.0, 4.0)), self.theme.paint(Tone::Enabled).stroke);
            self.push(format!("<rect {ring} rx=\"13\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2.5\"/>"));
        }
        self.outline(figure, rect);
        if figure.shape == Shape::Instance {
            self.closed_instance(figure, rect);
        } else {
            self.tokens(figure.tokens, rect);
            self.lines(&figure.inside, rect.center(), "");
        }
        if let Some(label) = label {
            self.label(&figure.beside, label);
        }
        self.push("</g>");
    }

    fn outline(&mut self, figure: &Figure, rect: Rect) {
        let paint = self.theme.paint_figure(figure);
        let dashes = if figure.open { " stroke-dasharray=\"4 3\"" } else { "" };
        let look =
            format!("fill=\"{}\" stroke=\"{}\" stroke-width=\"{}\"{dashes}", paint.fill, paint.stroke, paint.width);
        let corner = match figure.shape {
            Shape::Marking => (rect.height() / 3.0).min(9.0),
            Shape::Instance => INSTANCE_CORNER,
            Shape::Place | Shape::Condition | Shape::Transition => 0.0,
        };
        if figure.is_round() {
            self.push(format!("<circle class=\"outline\" {} {look}/>", disc(rect.center(), rect.width() / 2.0)));
        } else {
            self.push(format!("<rect class=\"outline\" {} rx=\"{corner:.0}\" {look}/>", area(rect)));
        }
        if figure.tone == Tone::Dead {
            self.push(format!("<rect {} rx=\"{:.0}\" {look}/>", area(rect.inflate(-3.0, -3.0)), corner * 0.7));
        }
    }

    fn tokens(&mut self, tokens: Tokens, rect: Rect) {
        if tokens > MAX_DOTS {
            let number = if tokens <= LARGEST_WRITTEN { tokens.to_string() } else { format!("{:.1e}", tokens as f64) };
            let size = (48.0 / number.len() as f64).min(13.0);
            let at = position(rect.center() + Vec2::new(0.0, size * 0.35));
            return self.push(format!(
                "<text class=\"tokens\" {at} font-size=\"{size:.1}\" font-weight=\"bold\">{number}</text>"
            ));
        }
        let (ring, radius, start) = match tokens {
            1 => (0.0, 4.0, 0.0),
            2 => (5.5, 3.4, 0.0),
            4 => (7.0, 3.2, 0.125),
            _ => (3.0 + tokens as f64, 3.2, 0.75),
        };
        for token in 0..tokens {
            let centre = rect.center() + Vec2::from_angle(TAU * (start + token as f64 / tokens as f64)) * ring;
            self.push(format!("<circle class=\"token\" {}/>", disc(centre, radius)));
        }
    }

    /// A patch of paper under the text keeps it legible where a link passes.
    fn label(&mut self, lines: &[String], rect: Rect) {
        let patch = area(rect.inflate(-rect.width() * 0.03, -1.0));
        self.push(format!(
            "<rect class=\"patch\" {patch} rx=\"3\" fill=\"{}\" fill-opacity=\"0.9\"/>",
            self.theme.paper()
        ));
        self.lines(lines, rect.center(), "");
    }

    fn lines(&mut self, lines: &[String], centre: Point, look: &str) {
        for (nth, line) in lines.iter().enumerate() {
            let down = (nth as f64 - (lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT + FONT_SIZE * 0.33;
            self.push(format!("<text {}{look}>{}</text>", position(centre + Vec2::new(0.0, down)), escape(line)));
        }
    }

    /// Writes the legend and the notes under the drawing, and returns the bounds of it all.
    fn caption(&mut self, picture: &Picture, drawing: Rect) -> Rect {
        let (mut bounds, mut at) = (drawing, Point::new(drawing.x0, drawing.y1 + NOTE_HEIGHT * 1.4));
        self.push("<g class=\"caption\">");
        for &(tone, meaning) in &picture.legend {
            let swatch = Rect::from_origin_size(at - Vec2::new(0.0, SWATCH.height / 2.0), SWATCH);
            self.outline(&Figure { shape: Shape::Marking, tone, ..Figure::default() }, swatch);
            let words = self.note(meaning.into(), at + Vec2::new(SWATCH.width + 6.0, 0.0));
            (bounds, at.x) = (bounds.union(words), words.x1 + 12.0);
        }
        at = Point::new(drawing.x0, at.y + if picture.legend.is_empty() { 0.0 } else { NOTE_HEIGHT });
        let columns = (drawing.width() / (FONT_SIZE * 0.55)).max(60.0) as usize;
        for line in picture.caption().iter().flat_map(|note| text::wrap(note.split_inclusive(' '), columns)) {
            bounds = bounds.union(self.note(line, at));
            at.y += NOTE_HEIGHT;
        }
        self.push("</g>");
        bounds
    }

    fn note(&mut self, line: String, start: Point) -> Rect {
        let lines = [line];
        self.lines(&lines, start, &format!(" text-anchor=\"start\" fill=\"{}\"", self.theme.pencil()));
        Rect::from_origin_size(start - Vec2::new(0.0, LINE_HEIGHT / 2.0), text::measure(&lines))
    }
}

/// What `data-node` calls a node.
pub fn key(node: Node) -> String {
    match node {
        Node::Place(place) => format!("p{}", place.index()),
        Node::Transition(transition) => format!("t{}", transition.index()),
    }
}

/// What `data-node` calls an instance.
#[doc(hidden)]
pub fn instance_key(instance: InstanceId) -> String {
    format!("i{}", instance.index())
}

fn figure_key(figure: &Figure) -> Option<String> {
    figure.node.map(key).or(figure.instance.map(instance_key))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn pair(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

fn position(point: Point) -> String {
    format!("x=\"{:.1}\" y=\"{:.1}\"", point.x, point.y)
}

fn area(rect: Rect) -> String {
    format!("{} width=\"{:.1}\" height=\"{:.1}\"", position(rect.origin()), rect.width(), rect.height())
}

fn disc(centre: Point, radius: f64) -> String {
    format!("cx=\"{:.1}\" cy=\"{:.1}\" r=\"{radius}\"", centre.x, centre.y)
}
