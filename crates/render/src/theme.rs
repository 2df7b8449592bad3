//! The colours of a picture.

use serde::Deserialize;

use crate::picture::{Figure, Shape, Tone};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

/// The colours of one figure.
pub(crate) struct Paint {
    pub(crate) fill: &'static str,
    pub(crate) stroke: &'static str,
    pub(crate) width: f64,
}

impl Theme {
    pub const ALL: [Theme; 2] = [Theme::Light, Theme::Dark];

    pub fn name(self) -> &'static str {
        self.pick("light", "dark")
    }

    pub(crate) fn paper(self) -> &'static str {
        self.pick("#ffffff", "#1e1e1e")
    }

    pub(crate) fn ink(self) -> &'static str {
        self.pick("#1a1a1a", "#e6e6e6")
    }

    /// For arcs and notes.
    pub(crate) fn pencil(self) -> &'static str {
        self.pick("#4d4d4d", "#b0b0b0")
    }

    /// For the border of an open instance, which must not look like an arc.
    pub(crate) fn frame(self) -> &'static str {
        self.pick("#93a3b8", "#64748b")
    }

    /// Behind the name of an instance.
    pub(crate) fn tint(self) -> &'static str {
        self.pick("#e9eef5", "#2c3440")
    }

    /// A closed instance with nothing enabled has the colours of a frame.
    pub(crate) fn paint_figure(self, figure: &Figure) -> Paint {
        match (figure.shape, figure.tone) {
            (Shape::Instance, Tone::Plain) => Paint { fill: self.tint(), stroke: self.frame(), width: 1.4 },
            (_, tone) => self.paint(tone),
        }
    }

    /// Tones differ in the width of their outline too, so that they survive printing in grey.
    pub(crate) fn paint(self, tone: Tone) -> Paint {
        let (fill, stroke, width) = match tone {
            Tone::Plain => (self.paper(), self.ink(), 1.2),
            Tone::Enabled => (self.pick("#dcf3df", "#1f3d27"), self.pick("#1b7a34", "#6fd388"), 2.0),
            Tone::Initial => (self.pick("#dfeafb", "#1d3350"), self.pick("#1c55a8", "#7fb2ff"), 2.4),
            Tone::Dead => (self.pick("#fbe1df", "#4d2323"), self.pick("#b3261e", "#ff8f87"), 1.2),
            Tone::Repeated => (self.pick("#e6e6e6", "#3a3a3a"), self.pencil(), 1.2),
        };
        Paint { fill, stroke, width }
    }

    fn pick(self, light: &'static str, dark: &'static str) -> &'static str {
        if self == Theme::Light { light } else { dark }
    }
}
