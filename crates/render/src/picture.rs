//! What a picture shows, without positions: figures, the links between them, the frames around them, and a caption.

use kurbo::{Point, Size};
use petri_net::{Node, Tokens};
use petri_syntax::modules::InstanceId;

use crate::text;

/// More tokens than this are written as a number.
pub(crate) const MAX_DOTS: Tokens = 5;
/// A larger number does not fit into a place. It is rounded there, and is written in full in the tooltip.
pub(crate) const LARGEST_WRITTEN: Tokens = 99_999;
/// The band at the top of a frame, which holds its title.
pub(crate) const HEADER_HEIGHT: f64 = 20.0;
/// The room for the sign that an instance opens or closes, before its name.
pub(crate) const SIGN_WIDTH: f64 = 14.0;
/// The room for the tokens of a closed instance, after its name.
pub(crate) const TOKENS_WIDTH: f64 = 36.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub(crate) title: String,
    pub(crate) figures: Vec<Figure>,
    pub(crate) links: Vec<Link>,
    /// Each is followed by those inside it.
    pub(crate) frames: Vec<Frame>,
    pub(crate) flow: Flow,
    /// What the colours mean.
    pub(crate) legend: Vec<(Tone, &'static str)>,
    /// How much of the whole is shown, if not all.
    pub(crate) cut: Option<String>,
    pub(crate) notes: Vec<String>,
}

/// How the links are turned so that they form no cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flow {
    /// In the direction in which tokens move from the roots.
    #[default]
    Tokens,
    /// From earlier figures to later ones. Each link has a label, which gets room of its own.
    Discovery,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Figure {
    pub(crate) shape: Shape,
    pub(crate) inside: Vec<String>,
    pub(crate) beside: Vec<String>,
    /// The whole name or marking, of which the labels may show a part.
    pub(crate) tooltip: String,
    pub(crate) tokens: Tokens,
    pub(crate) tone: Tone,
    /// Some of its links are not drawn.
    pub(crate) open: bool,
    /// It is the marking in view.
    pub(crate) current: bool,
    /// The layers start here.
    pub(crate) root: bool,
    pub(crate) position: Option<Point>,
    /// The node of the net that it stands for.
    pub(crate) node: Option<Node>,
    /// The closed instance that it stands for.
    pub(crate) instance: Option<InstanceId>,
    /// The innermost frame around it.
    pub(crate) frame: Option<usize>,
}

/// An open instance.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) instance: InstanceId,
    pub(crate) parent: Option<usize>,
    pub(crate) title: String,
    pub(crate) tooltip: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    #[default]
    Place,
    Condition,
    Transition,
    Marking,
    /// A closed instance.
    Instance,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Enabled,
    Initial,
    Dead,
    /// A cut-off event, or a leaf that repeats an earlier marking.
    Repeated,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) head: Head,
    pub(crate) label: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Arrow,
    /// An input and an output of one weight.
    BothWays,
    Read,
    Inhibitor,
    Reset,
}

impl Picture {
    /// Where the picture was cut, in the words that it shows.
    pub fn cut(&self) -> Option<&str> {
        self.cut.as_deref()
    }

    /// The nodes of the net that are drawn, each once.
    pub fn nodes(&self) -> Vec<Node> {
        let mut nodes: Vec<_> = self.figures.iter().filter_map(|figure| figure.node).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The instances that are drawn, each with whether it is open.
    #[doc(hidden)]
    pub fn instances(&self) -> Vec<(InstanceId, bool)> {
        let closed = self.figures.iter().filter_map(|figure| Some((figure.instance?, false)));
        let mut all: Vec<_> = self.frames.iter().map(|frame| (frame.instance, true)).chain(closed).collect();
        all.sort_unstable();
        all
    }

    /// The sentences under the drawing.
    pub(crate) fn caption(&self) -> Vec<String> {
        self.cut.iter().chain(&self.notes).cloned().collect()
    }

    pub(crate) fn add(&mut self, figure: Figure) -> usize {
        self.figures.push(figure);
        self.figures.len() - 1
    }

    pub(crate) fn arrow(&mut self, from: usize, to: usize) {
        self.links.push(Link { from, to, head: Head::Arrow, label: Vec::new() });
    }

    /// Adds the entries whose tone occurs.
    pub(crate) fn explain(&mut self, entries: &[(Tone, &'static str)]) {
        self.legend.extend(entries.iter().filter(|(tone, _)| self.figures.iter().any(|figure| figure.tone == *tone)));
    }
}

impl Figure {
    pub(crate) fn size(&self) -> Size {
        let text = text::measure(&self.inside);
        match self.shape {
            Shape::Place => Size::new(32.0, 32.0),
            Shape::Condition => Size::new(20.0, 20.0),
            Shape::Transition => Size::new((text.width + 14.0).max(26.0), (text.height + 12.0).max(26.0)),
            Shape::Marking => Size::new((text.width + 20.0).max(36.0), text.height + 14.0),
            Shape::Instance => Size::new(SIGN_WIDTH + text.width + TOKENS_WIDTH + 16.0, text.height + 16.0),
        }
    }

    pub(crate) fn is_round(&self) -> bool {
        matches!(self.shape, Shape::Place | Shape::Condition)
    }
}
