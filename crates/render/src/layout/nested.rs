//! Lays out a picture with frames, as a compound graph whose levels are drawn one by one.
//!
//! A *level* is the inside of one frame, or what lies outside all frames. Its graph has a vertex for each of its own
//! figures, one for each frame directly in it, and a *port* for each link that crosses its border. A link is thus cut
//! into one edge for each level that it passes through.
//!
//! Layers do not depend on sizes, so they are assigned from the outside in. That tells whether a link meets a frame
//! from an earlier layer or from a later one, and so on which side its port lies. Coordinates are assigned from the
//! inside out: a finished level, with its labels, gives its frame a size and its ports their places, and is then one
//! large vertex of the level around it.
//!
//! No two vertices of a layered drawing overlap, and a frame encloses the whole drawing of its level. By induction on the
//! depth, a frame holds exactly its own figures, and two frames are either apart or nested.
//!
//! The frames must be listed with each before those inside it, and the links must have no loops.

use kurbo::{Point, Rect, Size, Vec2};

use super::layers::Layers;
use super::{Direction, Edge, FramePlace, LayoutGraph, Outline, Placement, Role, Side, Vertex, layered, ports, routes};
use crate::picture::HEADER_HEIGHT;

/// Between a frame and what it holds.
const PADDING: f64 = 12.0;
/// On each side of a title.
const TITLE_MARGIN: f64 = 6.0;

#[derive(Clone)]
struct Level {
    graph: LayoutGraph,
    /// For each vertex, what it stands for.
    members: Vec<Member>,
    /// For each edge, the link that it is a piece of.
    links: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Member {
    Figure(usize),
    Frame(usize),
    Port,
}

/// A vertex of a level. The level of a frame has the frame's index, and the outermost level comes last.
#[derive(Clone, Copy)]
struct Address {
    level: usize,
    vertex: usize,
}

/// Where a link passes through the border of a frame.
#[derive(Clone, Copy)]
struct Gate {
    /// The port, in the frame's level.
    port: usize,
    /// The edge that goes on from it, in the level around the frame.
    outer_edge: usize,
    /// The end of that edge that meets the frame: 0 for its source, and 1 for its target.
    end: usize,
}

struct Hierarchy<'a> {
    whole: &'a LayoutGraph,
    levels: Vec<Level>,
    /// For each frame, its vertex in the level around it.
    frames: Vec<Address>,
    /// For each frame, the links through its border.
    gates: Vec<Vec<Gate>>,
    /// For each link, its pieces from source to target, each as a level and an edge there.
    pieces: Vec<Vec<(usize, usize)>>,
}

pub(super) fn place(whole: &LayoutGraph, direction: Option<Direction>) -> (Placement, Direction) {
    let mut hierarchy = Hierarchy::of(whole);
    let layers = super::on_deep_stack(|| hierarchy.assign_layers(Layers::of));
    // Should the library fail, each level is put down as one row.
    let layers = layers.unwrap_or_else(|| hierarchy.assign_layers(Layers::in_a_row));
    if let Some(direction) = direction {
        return (hierarchy.place(&layers, direction), direction);
    }
    let (right, down) = (hierarchy.place(&layers, Direction::Right), hierarchy.place(&layers, Direction::Down));
    if layered::reads_better_to_the_right(whole, right.bounds().size(), down.bounds().size()) {
        (right, Direction::Right)
    } else {
        (down, Direction::Down)
    }
}

impl<'a> Hierarchy<'a> {
    fn of(whole: &'a LayoutGraph) -> Self {
        let outermost = whole.frames.len();
        let graph = LayoutGraph { flow: whole.flow, ..LayoutGraph::default() };
        let mut levels = vec![Level { graph, members: Vec::new(), links: Vec::new() }; outermost + 1];
        let mut add = |frame: Option<usize>, vertex, member| {
            let level = frame.unwrap_or(outermost);
            Address { level, vertex: levels[level].add(vertex, member) }
        };
        let mut is_marked = vec![false; outermost];
        let mut figures = Vec::new();
        for (index, vertex) in whole.vertices.iter().enumerate() {
            figures.push(add(vertex.frame, Vertex { frame: None, ..*vertex }, Member::Figure(index)));
            for frame in std::iter::successors(vertex.frame, |&inner| whole.frames[inner].parent) {
                is_marked[frame] |= vertex.root;
            }
        }
        let mut frames = Vec::new();
        for (index, frame) in whole.frames.iter().enumerate() {
            let vertex = Vertex { role: Role::Frame, root: is_marked[index], ..Vertex::default() };
            frames.push(add(frame.parent, vertex, Member::Frame(index)));
        }
        let mut hierarchy = Hierarchy { whole, levels, frames, gates: vec![Vec::new(); outermost], pieces: Vec::new() };
        for (link, edge) in whole.edges.iter().enumerate() {
            hierarchy.add_link(link, [figures[edge.from], figures[edge.to]]);
        }
        hierarchy
    }

    /// Cuts a link into pieces: out of the frames around its source, across the innermost level that holds both its
    /// ends, and into the frames around its target. The piece in the middle has the label.
    fn add_link(&mut self, link: usize, ends: [Address; 2]) {
        let mut chains = ends.map(|end| {
            std::iter::successors(Some(end), |inner| self.frames.get(inner.level).copied()).collect::<Vec<_>>()
        });
        let mut shared = ends;
        while let [Some(&from), Some(&to)] = [chains[0].last(), chains[1].last()]
            && from.level == to.level
        {
            shared = [from, to];
            chains[0].pop();
            chains[1].pop();
        }
        let edge = self.whole.edges[link];
        let across = Edge { from: shared[0].vertex, to: shared[1].vertex, ..edge };
        let middle = (shared[0].level, self.levels[shared[0].level].connect(across, link));
        let mut pieces = vec![middle];
        for (end, chain) in chains.iter().enumerate() {
            let mut outer_edge = middle.1;
            for &Address { level, vertex } in chain.iter().rev() {
                let port = Vertex { role: Role::Port(Side::Before), round: true, ..Vertex::default() };
                let port = self.levels[level].add(port, Member::Port);
                self.gates[level].push(Gate { port, outer_edge, end });
                let (from, to) = if end == 0 { (vertex, port) } else { (port, vertex) };
                outer_edge = self.levels[level].connect(Edge { from, to, label: Size::ZERO, ..edge }, link);
                pieces.insert(if end == 0 { 0 } else { pieces.len() }, (level, outer_edge));
            }
        }
        self.pieces.push(pieces);
    }

    /// The levels, each before those inside it.
    fn inwards(&self) -> impl DoubleEndedIterator<Item = usize> + use<> {
        [self.frames.len()].into_iter().chain(0..self.frames.len())
    }

    /// Gives each port its side, and returns the layers of each level. Levels with equal graphs share the work.
    fn assign_layers(&mut self, layers_of: fn(&LayoutGraph) -> Layers) -> Vec<Layers> {
        let (mut all, mut distinct) = (vec![Layers::default(); self.levels.len()], Vec::<usize>::new());
        for level in self.inwards() {
            if let Some(frame) = self.frames.get(level) {
                let outer = &all[frame.level];
                for gate in &self.gates[level] {
                    let edge = self.levels[frame.level].graph.edges[gate.outer_edge];
                    let other = if gate.end == 0 { edge.to } else { edge.from };
                    let side = if outer.rank[other] < outer.rank[frame.vertex] { Side::Before } else { Side::After };
                    self.levels[level].graph.vertices[gate.port].role = Role::Port(side);
                }
            }
            let graph = &self.levels[level].graph;
            all[level] = match distinct.iter().find(|&&earlier| self.levels[earlier].graph == *graph) {
                Some(&earlier) => all[earlier].clone(),
                None => {
                    distinct.push(level);
                    layers_of(graph)
                }
            };
        }
        all
    }

    fn place(&self, layers: &[Layers], direction: Direction) -> Placement {
        let mut graphs: Vec<_> = self.levels.iter().map(|level| level.graph.clone()).collect();
        let mut placements = vec![Placement::default(); graphs.len()];
        let mut borders = vec![FramePlace::default(); self.frames.len()];
        for level in self.inwards().rev() {
            let graph = &graphs[level];
            let layers = ports::reordered(graph, &layers[level], direction);
            let mut placement = Placement::of(graph, layered::draw_layers(graph, &layers, direction));
            if let Some(frame) = self.frames.get(level) {
                let border = enclose(graph, &placement, self.whole.frames[level].title_width, direction);
                let doors = lead_to_border(graph, &mut placement, border.rect, direction);
                let outer = &mut graphs[frame.level];
                outer.vertices[frame.vertex].size = border.rect.size();
                for gate in &self.gates[level] {
                    outer.edges[gate.outer_edge].anchors[gate.end] = Some(doors[gate.port] - border.rect.center());
                }
                borders[level] = border;
            }
            placements[level] = placement;
        }
        self.assemble(&placements, &borders)
    }

    /// Moves each level into its frame, and joins the pieces of the links.
    fn assemble(&self, placements: &[Placement], borders: &[FramePlace]) -> Placement {
        let (figures, links) = (self.whole.vertices.len(), self.whole.edges.len());
        let mut whole = Placement {
            outlines: vec![Outline::default(); figures],
            routes: Vec::with_capacity(links),
            figure_labels: vec![None; figures],
            link_labels: vec![None; links],
            frames: borders.to_vec(),
        };
        let mut shifts = vec![Vec2::ZERO; placements.len()];
        for level in self.inwards() {
            let (placement, shift) = (&placements[level], shifts[level]);
            for (vertex, &member) in self.levels[level].members.iter().enumerate() {
                let outline = Outline { rect: placement.outlines[vertex].rect + shift, ..placement.outlines[vertex] };
                match member {
                    Member::Figure(figure) => {
                        whole.outlines[figure] = outline;
                        whole.figure_labels[figure] = placement.figure_labels[vertex].map(|label| label + shift);
                    }
                    Member::Frame(frame) => {
                        shifts[frame] = outline.rect.center() - borders[frame].rect.center();
                        let title = borders[frame].title + shifts[frame];
                        whole.frames[frame] = FramePlace { rect: outline.rect, title };
                    }
                    Member::Port => {}
                }
            }
            for (&link, label) in self.levels[level].links.iter().zip(&placement.link_labels) {
                if let Some(label) = *label {
                    whole.link_labels[link] = Some(label + shift);
                }
            }
        }
        for pieces in &self.pieces {
            let mut corners = Vec::new();
            for &(level, edge) in pieces {
                // A piece starts where the last one ended.
                corners.pop();
                corners.extend(placements[level].routes[edge].iter().map(|&corner| corner + shifts[level]));
            }
            whole.routes.push([&corners[..1], &routes::straightened(&corners), &corners[corners.len() - 1..]].concat());
        }
        whole
    }
}

impl Level {
    fn add(&mut self, vertex: Vertex, member: Member) -> usize {
        self.graph.vertices.push(vertex);
        self.members.push(member);
        self.members.len() - 1
    }

    fn connect(&mut self, edge: Edge, link: usize) -> usize {
        self.graph.edges.push(edge);
        self.links.push(link);
        self.links.len() - 1
    }
}

/// The frame around a level. It is widened where its title would not fit between the links that enter from above.
fn enclose(graph: &LayoutGraph, placement: &Placement, title_width: f64, direction: Direction) -> FramePlace {
    let mut rect = placement.bounds().inflate(PADDING, PADDING);
    rect.y0 -= HEADER_HEIGHT;
    let mut entries = Vec::new();
    for (vertex, outline) in graph.vertices.iter().zip(&placement.outlines) {
        if direction == Direction::Down && vertex.role == Role::Port(Side::Before) {
            entries.push(outline.rect.x0);
        }
    }
    entries.sort_by(f64::total_cmp);
    let width = title_width + 2.0 * TITLE_MARGIN;
    let walls = [&[rect.x0], &entries[..], &[rect.x1]].concat();
    let start = match walls.windows(2).find(|gap| gap[1] - gap[0] >= width) {
        Some(gap) => gap[0],
        None if entries.is_empty() => rect.center().x - width / 2.0,
        None => entries[0] - width,
    };
    let room = Rect::new(start, rect.y0, start + width, rect.y0 + HEADER_HEIGHT);
    FramePlace { rect: rect.union(room), title: room.inflate(-TITLE_MARGIN, 0.0) }
}

/// Extends the edge of each port straight to the border. Returns, by vertex, where a port's edge meets it.
fn lead_to_border(graph: &LayoutGraph, placement: &mut Placement, border: Rect, direction: Direction) -> Vec<Point> {
    let mut doors = vec![Point::ZERO; graph.vertices.len()];
    for (edge, route) in graph.edges.iter().zip(&mut placement.routes) {
        for (vertex, at) in [(edge.to, route.len()), (edge.from, 0)] {
            let Role::Port(side) = graph.vertices[vertex].role else { continue };
            let Point { x, y } = placement.outlines[vertex].rect.center();
            doors[vertex] = match (direction, side) {
                (Direction::Right, Side::Before) => Point::new(border.x0, y),
                (Direction::Right, Side::After) => Point::new(border.x1, y),
                (Direction::Down, Side::Before) => Point::new(x, border.y0),
                (Direction::Down, Side::After) => Point::new(x, border.y1),
            };
            route.insert(at, doors[vertex]);
        }
    }
    doors
}

#[cfg(test)]
mod tests {
    use super::super::Cluster;
    use super::*;

    #[test]
    fn rows_without_the_library_keep_each_figure_in_its_own_frames() {
        let vertex = |frame| Vertex { size: Size::new(30.0, 30.0), frame, ..Vertex::default() };
        let edge = |(from, to)| Edge { from, to, label: Size::ZERO, loose: false, anchors: [None; 2] };
        let whole = LayoutGraph {
            vertices: [None, Some(0), Some(1), Some(2)].map(vertex).into(),
            edges: [(0, 2), (2, 3), (3, 1), (1, 0)].map(edge).into(),
            frames: [None, Some(0), None].map(|parent| Cluster { parent, title_width: 90.0 }).into(),
            ..LayoutGraph::default()
        };
        let mut hierarchy = Hierarchy::of(&whole);
        let layers = hierarchy.assign_layers(Layers::in_a_row);
        for direction in Direction::ALL {
            let placement = hierarchy.place(&layers, direction);
            let met = |frame: &FramePlace| -> Vec<_> {
                (0..4).filter(|&figure| frame.rect.overlaps(placement.outlines[figure].rect)).collect()
            };
            assert_eq!(placement.frames.iter().map(met).collect::<Vec<_>>(), [vec![1, 2], vec![2], vec![3]]);
        }
    }
}
