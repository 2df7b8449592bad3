//! Where the figures, links and labels of a picture go.

mod align;
mod ends;
mod geometry;
mod labels;
mod layered;
mod layers;
mod orient;
mod positioned;
mod spacing;

use std::thread;

use kurbo::{Point, Rect, Size};
use serde::Deserialize;

pub(crate) use self::geometry::{Outline, smooth};
pub(crate) use self::positioned::usable_positions;
use crate::picture::{Flow, Head};
use crate::{Picture, text};

/// The layout library recurses along paths, which a picture's limits keep to some thousand vertices.
const STACK_SIZE: usize = 256 << 20;
/// A drawing that has no room for a label is stretched by this much, and labelled again.
const STRETCH: f64 = 1.2;
const MOST_STRETCHES: usize = 6;

/// The way that the layers follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Right,
    Down,
}

impl Direction {
    pub const ALL: [Direction; 2] = [Direction::Right, Direction::Down];

    pub fn name(self) -> &'static str {
        if self == Direction::Right { "right" } else { "down" }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    skeleton: Skeleton,
    asked: Option<Direction>,
    direction: Option<Direction>,
    pub(crate) outlines: Vec<Outline>,
    /// For each link, its corners from outline to outline.
    pub(crate) routes: Vec<Vec<Point>>,
    pub(crate) figure_labels: Vec<Option<Rect>>,
    pub(crate) link_labels: Vec<Option<Rect>>,
}

/// All that a layout depends on.
#[derive(Clone, Debug, PartialEq)]
struct Skeleton {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    flow: Flow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Vertex {
    size: Size,
    round: bool,
    label: Size,
    root: bool,
    position: Option<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Edge {
    from: usize,
    to: usize,
    label: Size,
    /// It moves no tokens, so it may run either way.
    loose: bool,
}

/// Figures and links in their places, without labels.
struct Drawing {
    centres: Vec<Point>,
    /// For each edge, its corners between the two figures.
    bends: Vec<Vec<Point>>,
    /// For each edge, the middle of the room that was kept for its label.
    label_room: Vec<Option<Point>>,
}

impl Layout {
    /// Uses the file's coordinates where the picture has them. Without a `direction`, the layers take the one that
    /// fills a page best.
    pub fn new(picture: &Picture, direction: Option<Direction>) -> Layout {
        let (skeleton, asked) = (Skeleton::of(picture), direction);
        let (mut drawing, direction) = if skeleton.vertices.iter().any(|vertex| vertex.position.is_some()) {
            (positioned::draw(&skeleton), None)
        } else {
            // Should the library fail, the figures are put down one by one, next to their neighbours.
            let layered = on_deep_stack(|| layered::draw(&skeleton, direction));
            layered.map_or_else(|| (positioned::draw(&skeleton), None), |(drawing, chosen)| (drawing, Some(chosen)))
        };
        let mut stretches = 0;
        loop {
            let outlines = skeleton.outlines(&drawing.centres);
            let route =
                |(edge, bends): (&Edge, &Vec<Point>)| geometry::route(outlines[edge.from], bends, outlines[edge.to]);
            let mut routes: Vec<_> = skeleton.edges.iter().zip(&drawing.bends).map(route).collect();
            ends::spread(&outlines, &skeleton.edges, &mut routes);
            let labels = labels::place(&skeleton, &outlines, &routes, &drawing.label_room);
            if !labels.overlap || stretches == MOST_STRETCHES {
                let (figure_labels, link_labels) = (labels.figures, labels.links);
                return Layout { skeleton, asked, direction, outlines, routes, figure_labels, link_labels };
            }
            drawing.stretch();
            stretches += 1;
        }
    }

    /// Whether [`Layout::new`] would give this layout for these arguments too.
    pub fn serves(&self, picture: &Picture, direction: Option<Direction>) -> bool {
        let runs_alike = direction == self.asked || direction.is_some() && direction == self.direction;
        runs_alike && self.skeleton == Skeleton::of(picture)
    }

    /// `None` where the positions came from the file.
    pub fn direction(&self) -> Option<Direction> {
        self.direction
    }

    pub(crate) fn bounds(&self) -> Rect {
        let corners = self.routes.iter().flatten().map(|&point| Rect::from_points(point, point));
        let labels = self.figure_labels.iter().chain(&self.link_labels).flatten().copied();
        let all = self.outlines.iter().map(|outline| outline.rect).chain(corners).chain(labels);
        all.reduce(|a, b| a.union(b)).unwrap_or_default()
    }
}

fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    thread::scope(|scope| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok()?.join().ok())
}

impl Skeleton {
    fn of(picture: &Picture) -> Skeleton {
        let vertices = picture.figures.iter().map(|figure| Vertex {
            size: figure.size(),
            round: figure.is_round(),
            label: text::measure(&figure.beside),
            root: figure.root,
            position: figure.position,
        });
        let edges = picture.links.iter().map(|link| Edge {
            from: link.from,
            to: link.to,
            label: text::measure(&link.label),
            loose: link.head != Head::Arrow,
        });
        Skeleton { vertices: vertices.collect(), edges: edges.collect(), flow: picture.flow }
    }

    fn outlines(&self, centres: &[Point]) -> Vec<Outline> {
        let outline =
            |(v, &centre): (&Vertex, _)| Outline { rect: Rect::from_center_size(centre, v.size), round: v.round };
        self.vertices.iter().zip(centres).map(outline).collect()
    }
}

impl Drawing {
    fn stretch(&mut self) {
        let (bends, rooms) = (self.bends.iter_mut().flatten(), self.label_room.iter_mut().flatten());
        for point in self.centres.iter_mut().chain(bends).chain(rooms) {
            *point = (point.to_vec2() * STRETCH).to_point();
        }
    }
}
