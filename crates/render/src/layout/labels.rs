//! Places the labels greedily, each at the best of a few candidate spots.
//!
//! The labels of links go first, and then those of figures. A spot costs most if it covers a figure or another label,
//! less for each link that crosses it, and a little for being close to something else. A label never moves once it is
//! placed. If one has to cover something, the caller is told, and can stretch the drawing.
//!
//! What is drawn so far is kept in a uniform grid, so that the cost of a spot depends only on what is near it.

use kurbo::{Line, ParamCurve, Point, Rect, Size, Vec2};
use rustc_hash::FxHashMap;

use super::geometry::{crosses, segments, unit};
use super::{LayoutGraph, Outline};

/// More than all other costs together, so that a label covers something only where every spot does.
const COVERING_COST: f64 = 1000.0;
/// For each link that crosses the label, up to [`MAX_CROSSINGS`].
const CROSSING_COST: f64 = 10.0;
const MAX_CROSSINGS: usize = 20;
/// A label close to something else could be read as that one's.
const CROWDING_COST: f64 = 8.0;
/// How near counts as close.
const CROWDING_MARGIN: Size = Size::new(8.0, 6.0);
/// For each candidate that comes earlier. A larger value keeps labels at their usual spots, even where links cross
/// them.
const RANK_COST: f64 = 0.5;
/// A link whose angle with the text has a smaller sine than this runs along it.
const ALONG_TEXT: f64 = 0.3;
/// Two labels side by side need this gap to be read as two.
const WORD_GAP: f64 = 3.0;
/// Smaller cells hold fewer items to test, and each item is entered in more of them.
const CELL_SIZE: f64 = 128.0;
/// How many pieces at each end of a line are entered in the grid. This bounds the work for a very long one.
const END_PIECES: u32 = 20;

pub(super) struct Labels {
    pub(super) figures: Vec<Option<Rect>>,
    pub(super) links: Vec<Option<Rect>>,
    /// Some label found no free spot.
    pub(super) overlap: bool,
}

pub(super) fn place(
    graph: &LayoutGraph,
    outlines: &[Outline],
    routes: &[Vec<Point>],
    rooms: &[Option<Point>],
) -> Labels {
    let mut grid = Grid::default();
    let curves: Vec<_> = routes.iter().map(|route| segments(route)).collect();
    for (index, outline) in outlines.iter().enumerate() {
        grid.add(Item::Figure(index, *outline), outline.rect);
    }
    for (index, curve) in curves.iter().enumerate() {
        for &line in curve {
            grid.add_line(index, line);
        }
    }
    let mut links = vec![None; routes.len()];
    for (index, edge) in graph.edges.iter().enumerate().filter(|(_, edge)| edge.label != Size::ZERO) {
        let kept = rooms[index].map(|middle| Rect::from_center_size(middle, edge.label));
        links[index] = match kept {
            Some(spot) => grid.choose([spot].into_iter(), Owner::Link(index)),
            None => grid.choose(along(&curves[index], edge.label), Owner::Link(index)),
        };
    }
    let mut figures = vec![None; outlines.len()];
    for (index, vertex) in graph.vertices.iter().enumerate() {
        if vertex.label != Size::ZERO {
            figures[index] = grid.choose(around(&outlines[index], vertex.label), Owner::Figure(index));
        }
    }
    Labels { figures, links, overlap: grid.overlap }
}

/// The spots round a figure, the best first.
fn around(outline: &Outline, label: Size) -> impl Iterator<Item = Rect> {
    const SIDES: [(f64, f64); 8] =
        [(0., 1.), (0., -1.), (1., 0.), (-1., 0.), (1., 1.), (1., -1.), (-1., 1.), (-1., -1.)];
    let (centre, half, round) = (outline.rect.center(), outline.rect.size().to_vec2() / 2.0, outline.round);
    let spots = SIDES.into_iter().map(move |(x, y)| {
        let reach = if round && x != 0.0 && y != 0.0 { half * 0.72 } else { half };
        centre + Vec2::new(x * (reach.x + label.width / 2.0 + 3.0), y * (reach.y + label.height / 2.0 + 2.0))
    });
    // Above or below, a wide label may also slide to one side.
    let slide = (label.width / 2.0 - half.x / 2.0).max(0.0);
    let slid =
        SIDES[4..].iter().map(move |(x, y)| centre + Vec2::new(x * slide, y * (half.y + label.height / 2.0 + 2.0)));
    spots.chain(slid).map(move |middle| Rect::from_center_size(middle, label))
}

/// The spots on both sides of a link, from its middle outwards.
fn along(curve: &[Line], label: Size) -> impl Iterator<Item = Rect> {
    let length: f64 = curve.iter().map(|line| line.length()).sum();

    [0.5, 0.35, 0.65, 0.2, 0.8].into_iter().filter_map(move |share| point_and_normal(curve, share * length)).flat_map(
        move |(point, normal)| {
            let distance = (normal.x.abs() * label.width + normal.y.abs() * label.height) / 2.0 + 2.0;
            let normal = if normal.y > 0.0 { -normal } else { normal };
            [distance, -distance].map(|distance| Rect::from_center_size(point + normal * distance, label))
        },
    )
}

/// The point at `distance` along a curve, and the unit normal there.
fn point_and_normal(curve: &[Line], distance: f64) -> Option<(Point, Vec2)> {
    let mut left = distance;
    for line in curve {
        left -= line.length();
        if left < 0.0 {
            return Some((line.eval(1.0 + left / line.length()), unit(line.p1 - line.p0).turn_90()));
        }
    }
    None
}

#[derive(Clone, Copy)]
enum Item {
    Figure(usize, Outline),
    Link(usize, Line),
    Label(Rect),
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Figure(usize),
    Link(usize),
}

/// What is drawn so far, in a grid.
#[derive(Default)]
struct Grid {
    cells: FxHashMap<(i64, i64), Vec<Item>>,
    overlap: bool,
}

fn cells(rect: Rect) -> impl Iterator<Item = (i64, i64)> {
    let span = |low: f64, high: f64| (low / CELL_SIZE).floor() as i64..=(high / CELL_SIZE).floor() as i64;
    span(rect.x0, rect.x1).flat_map(move |x| span(rect.y0, rect.y1).map(move |y| (x, y)))
}

impl Grid {
    fn add(&mut self, item: Item, bounds: Rect) {
        for cell in cells(bounds) {
            self.cells.entry(cell).or_default().push(item);
        }
    }

    /// A long line is entered in pieces, and of a very long one only the ends, where the labels are.
    fn add_line(&mut self, link: usize, line: Line) {
        let pieces = (line.length() / CELL_SIZE).ceil().max(1.0);
        for nth in 0..(pieces as u32).min(2 * END_PIECES) {
            let piece = if nth < END_PIECES { f64::from(nth) } else { pieces - f64::from(nth - END_PIECES + 1) };
            let part = line.subsegment(piece / pieces..(piece + 1.0) / pieces);
            self.add(Item::Link(link, part), Rect::from_points(part.p0, part.p1));
        }
    }

    fn choose(&mut self, spots: impl Iterator<Item = Rect>, owner: Owner) -> Option<Rect> {
        let costs = spots.enumerate().map(|(nth, spot)| (self.cost(spot, owner) + nth as f64 * RANK_COST, spot));
        let (cost, spot) = costs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.overlap |= cost >= COVERING_COST;
        self.add(Item::Label(spot), spot);
        Some(spot)
    }

    fn cost(&self, spot: Rect, owner: Owner) -> f64 {
        let wide = spot.inflate(CROWDING_MARGIN.width, CROWDING_MARGIN.height);
        let (mut crossed, mut covers, mut crowds) = (Vec::new(), false, false);
        for item in cells(wide).filter_map(|cell| self.cells.get(&cell)).flatten() {
            match *item {
                Item::Figure(index, outline) if owner != Owner::Figure(index) => {
                    covers |= outline.rect.overlaps(spot);
                    crowds |= outline.rect.overlaps(wide);
                }
                Item::Link(link, line) if crosses(line, spot) => {
                    crossed.push(link);
                    // A link that runs along the text would be hidden, and not only cut.
                    crowds |= unit(line.p1 - line.p0).y.abs() < ALONG_TEXT;
                }
                Item::Link(link, line) if matches!(owner, Owner::Link(own) if own != link) => {
                    crowds |= crosses(line, wide)
                }
                Item::Label(label) => {
                    covers |= label.overlaps(spot.inflate(WORD_GAP, 0.0));
                    crowds |= label.overlaps(wide);
                }
                _ => {}
            }
        }
        crossed.sort_unstable();
        crossed.dedup();
        f64::from(covers) * COVERING_COST
            + crossed.len().min(MAX_CROSSINGS) as f64 * CROSSING_COST
            + f64::from(crowds) * CROWDING_COST
    }
}
