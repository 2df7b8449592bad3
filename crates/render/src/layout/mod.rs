//! Decides where the figures, links and labels of a picture go.
//!
//! A layout depends only on the picture's [`LayoutGraph`], which has a vertex for each figure and an edge for each
//! link, with their sizes. If the file gives coordinates, [`positioned`] keeps them. Otherwise [`layered`] draws the
//! graph by Sugiyama's method.
//!
//! Both give a [`Drawing`]: the centres of the vertices and the bends of the edges. The edges are then cut off at the
//! outlines, [`ends`] moves their heads apart, and [`labels`] places the text. If some label finds no free spot, the
//! drawing is stretched, and these last steps are repeated.
//!
//! In a picture with frames, [`nested`] does all this for the inside of each frame in turn.

mod acyclic;
mod align;
mod crossings;
mod ends;
mod geometry;
mod labels;
mod layered;
mod layers;
mod nested;
mod ports;
mod positioned;
mod routes;
mod spacing;

use std::thread;

use kurbo::{Point, Rect, Size, Vec2};
use serde::Deserialize;

pub(crate) use self::geometry::{Outline, smooth};
pub(crate) use self::positioned::usable_positions;
use crate::picture::{Flow, Head, SIGN_WIDTH};
use crate::{Picture, text};

/// The layout library recurses along paths, which a picture's limits keep to some thousand vertices.
const STACK_SIZE: usize = 256 << 20;
/// A drawing that has no room for a label is stretched by this much, and labelled again.
const STRETCH: f64 = 1.2;
/// More stretches free more labels, and make the picture larger.
const MAX_STRETCHES: usize = 6;

/// The direction in which the layers follow each other.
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

    /// From the page to the axes along and across the layers, or back.
    fn turn(self, size: Size) -> Size {
        if self == Direction::Right { size } else { Size::new(size.height, size.width) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    graph: LayoutGraph,
    asked: Option<Direction>,
    direction: Option<Direction>,
    pub(crate) placement: Placement,
}

/// Where everything is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Placement {
    pub(crate) outlines: Vec<Outline>,
    /// For each link, its corners from outline to outline.
    pub(crate) routes: Vec<Vec<Point>>,
    pub(crate) figure_labels: Vec<Option<Rect>>,
    pub(crate) link_labels: Vec<Option<Rect>>,
    pub(crate) frames: Vec<FramePlace>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FramePlace {
    pub(crate) rect: Rect,
    /// The part of its header that the sign and the title take.
    pub(crate) title: Rect,
}

/// All that a layout depends on.
#[derive(Clone, Debug, Default, PartialEq)]
struct LayoutGraph {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    frames: Vec<Cluster>,
    flow: Flow,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Vertex {
    size: Size,
    round: bool,
    label: Size,
    root: bool,
    position: Option<Point>,
    /// The innermost frame around it.
    frame: Option<usize>,
    role: Role,
}

/// What a vertex stands for. Only the levels of [`nested`] have more than figures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Role {
    #[default]
    Figure,
    /// A frame, with all that it holds.
    Frame,
    /// The point where its one edge leaves the level.
    Port(Side),
}

/// Before all layers, or after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Before,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Edge {
    from: usize,
    to: usize,
    label: Size,
    /// It moves no tokens, so it may run in either direction.
    loose: bool,
    /// Where its source and its target are frames, the points at which it must meet them, from their centres.
    anchors: [Option<Vec2>; 2],
}

/// A frame, before it has a size.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Cluster {
    parent: Option<usize>,
    title_width: f64,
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
        let (graph, asked) = (LayoutGraph::of(picture), direction);
        let (placement, direction) = if graph.frames.is_empty() {
            let (drawing, direction) = draw(&graph, asked);
            (Placement::of(&graph, drawing), direction)
        } else {
            let (placement, direction) = nested::place(&graph, asked);
            (placement, Some(direction))
        };
        Layout { graph, asked, direction, placement }
    }

    /// Whether [`Layout::new`] would give this layout for these arguments too.
    pub fn serves(&self, picture: &Picture, direction: Option<Direction>) -> bool {
        let runs_alike = direction == self.asked || direction.is_some() && direction == self.direction;
        runs_alike && self.graph == LayoutGraph::of(picture)
    }

    /// `None` where the positions came from the file.
    pub fn direction(&self) -> Option<Direction> {
        self.direction
    }
}

impl Placement {
    /// Routes the edges of a drawing and labels it, stretching it until the labels are free.
    fn of(graph: &LayoutGraph, mut drawing: Drawing) -> Placement {
        let mut stretches = 0;
        loop {
            let outlines = graph.outlines(&drawing.centres);
            let end = |vertex: usize, anchor: Option<Vec2>| match anchor {
                Some(anchor) => {
                    Outline { rect: Rect::from_center_size(drawing.centres[vertex] + anchor, Size::ZERO), round: true }
                }
                None => outlines[vertex],
            };
            let mut routes = Vec::with_capacity(graph.edges.len());
            for (edge, bends) in graph.edges.iter().zip(&drawing.bends) {
                routes.push(geometry::route(end(edge.from, edge.anchors[0]), bends, end(edge.to, edge.anchors[1])));
            }
            ends::spread(&outlines, &graph.edges, &mut routes);
            let labels = labels::place(graph, &outlines, &routes, &drawing.label_room);
            if !labels.overlap || stretches == MAX_STRETCHES {
                let (figure_labels, link_labels) = (labels.figures, labels.links);
                return Placement { outlines, routes, figure_labels, link_labels, frames: Vec::new() };
            }
            drawing.stretch();
            stretches += 1;
        }
    }

    pub(crate) fn bounds(&self) -> Rect {
        let corners = self.routes.iter().flatten().map(|&point| Rect::from_points(point, point));
        let labels = self.figure_labels.iter().chain(&self.link_labels).flatten().copied();
        let all = self.outlines.iter().map(|outline| outline.rect).chain(corners).chain(labels);
        all.chain(self.frames.iter().map(|frame| frame.rect)).reduce(|a, b| a.union(b)).unwrap_or_default()
    }
}

/// The drawing, and the direction of its layers if it has any.
fn draw(graph: &LayoutGraph, direction: Option<Direction>) -> (Drawing, Option<Direction>) {
    if graph.vertices.iter().any(|vertex| vertex.position.is_some()) {
        return (positioned::draw(graph), None);
    }
    match on_deep_stack(|| layered::draw(graph, direction)) {
        Some((drawing, chosen)) => (drawing, Some(chosen)),
        // Should the library fail, the figures are put down one by one, next to their neighbours.
        None => (positioned::draw(graph), None),
    }
}

/// Gives `None` if no thread can be started, or if `work` panics.
fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    thread::scope(|scope| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok()?.join().ok())
}

impl LayoutGraph {
    fn of(picture: &Picture) -> LayoutGraph {
        let vertices = picture.figures.iter().map(|figure| Vertex {
            size: figure.size(),
            round: figure.is_round(),
            label: text::measure(&figure.beside),
            root: figure.root,
            position: figure.position,
            frame: figure.frame,
            role: Role::Figure,
        });
        let edges = picture.links.iter().map(|link| Edge {
            from: link.from,
            to: link.to,
            label: text::measure(&link.label),
            loose: link.head != Head::Arrow,
            anchors: [None; 2],
        });
        let frames = picture.frames.iter().map(|frame| Cluster {
            parent: frame.parent,
            title_width: SIGN_WIDTH + text::measure(std::slice::from_ref(&frame.title)).width,
        });
        LayoutGraph {
            vertices: vertices.collect(),
            edges: edges.collect(),
            frames: frames.collect(),
            flow: picture.flow,
        }
    }

    /// The side of the port that `vertex` is, if it is one.
    fn port(&self, vertex: usize) -> Option<Side> {
        if let Role::Port(side) = self.vertices.get(vertex)?.role { Some(side) } else { None }
    }

    fn outlines(&self, centres: &[Point]) -> Vec<Outline> {
        let outline = |(vertex, &centre): (&Vertex, _)| Outline {
            rect: Rect::from_center_size(centre, vertex.size),
            round: vertex.round,
        };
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
