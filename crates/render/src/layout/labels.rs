//! Puts each label at the nearest spot that covers no figure and no other label, and crosses the fewest links.

use kurbo::{Line, ParamCurve, Point, Rect, Size, Vec2};
use rustc_hash::FxHashMap;

use super::geometry::{crosses, segments, unit};
use super::{Outline, Skeleton, Vertex};

const COVERING: f64 = 1000.0;
const CROSSING: f64 = 10.0;
/// A label close to something else could be read as that one's.
const CROWDING: f64 = 8.0;
const CELL: f64 = 128.0;

pub(super) struct Labels {
    pub(super) figures: Vec<Option<Rect>>,
    pub(super) links: Vec<Option<Rect>>,
    /// Some label found no free spot.
    pub(super) overlap: bool,
}

pub(super) fn place(
    skeleton: &Skeleton,
    outlines: &[Outline],
    routes: &[Vec<Point>],
    rooms: &[Option<Point>],
) -> Labels {
    let mut page = Page::default();
    let curves: Vec<_> = routes.iter().map(|route| segments(route)).collect();
    outlines.iter().enumerate().for_each(|(index, outline)| page.add(Item::Figure(index, *outline), outline.rect));
    for (index, curve) in curves.iter().enumerate() {
        curve.iter().for_each(|&line| page.add_line(index, line));
    }
    let mut links = vec![None; routes.len()];
    for (index, edge) in skeleton.edges.iter().enumerate().filter(|(_, edge)| edge.label != Size::ZERO) {
        let kept = rooms[index].map(|middle| Rect::from_center_size(middle, edge.label));
        links[index] = match kept {
            Some(spot) => page.choose([spot].into_iter(), Owner::Link(index)),
            None => page.choose(along(&curves[index], edge.label), Owner::Link(index)),
        };
    }
    let label = |(index, (vertex, outline)): (usize, (&Vertex, &Outline))| {
        (vertex.label != Size::ZERO).then(|| page.choose(around(outline, vertex.label), Owner::Figure(index)))?
    };
    let figures = skeleton.vertices.iter().zip(outlines).enumerate().map(label).collect();
    Labels { figures, links, overlap: page.overlap }
}

/// The spots round a figure, the best first.
fn around(outline: &Outline, label: Size) -> impl Iterator<Item = Rect> {
    const WAYS: [(f64, f64); 8] =
        [(0., 1.), (0., -1.), (1., 0.), (-1., 0.), (1., 1.), (1., -1.), (-1., 1.), (-1., -1.)];
    let (centre, half, round) = (outline.rect.center(), outline.rect.size().to_vec2() / 2.0, outline.round);
    let spots = WAYS.into_iter().map(move |(x, y)| {
        let reach = if round && x != 0.0 && y != 0.0 { half * 0.72 } else { half };
        centre + Vec2::new(x * (reach.x + label.width / 2.0 + 3.0), y * (reach.y + label.height / 2.0 + 2.0))
    });
    // Above or below, a wide label may also slide to one side.
    let slide = (label.width / 2.0 - half.x / 2.0).max(0.0);
    let slid =
        WAYS[4..].iter().map(move |(x, y)| centre + Vec2::new(x * slide, y * (half.y + label.height / 2.0 + 2.0)));
    spots.chain(slid).map(move |middle| Rect::from_center_size(middle, label))
}

/// The spots on both sides of a link, from its middle outwards.
fn along(curve: &[Line], label: Size) -> impl Iterator<Item = Rect> {
    let length: f64 = curve.iter().map(|line| line.length()).sum();
    let at = move |share: f64| {
        let mut left = share * length;
        let line = curve.iter().find(|line| {
            left -= line.length();
            left < 0.0
        })?;
        Some((line.eval(1.0 + left / line.length()), unit(line.p1 - line.p0).turn_90()))
    };
    [0.5, 0.35, 0.65, 0.2, 0.8].into_iter().filter_map(at).flat_map(move |(point, normal)| {
        let distance = (normal.x.abs() * label.width + normal.y.abs() * label.height) / 2.0 + 2.0;
        let normal = if normal.y > 0.0 { -normal } else { normal };
        [distance, -distance].map(|distance| Rect::from_center_size(point + normal * distance, label))
    })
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
struct Page {
    cells: FxHashMap<(i64, i64), Vec<Item>>,
    overlap: bool,
}

fn cells(rect: Rect) -> impl Iterator<Item = (i64, i64)> {
    let span = |low: f64, high: f64| (low / CELL).floor() as i64..=(high / CELL).floor() as i64;
    span(rect.x0, rect.x1).flat_map(move |x| span(rect.y0, rect.y1).map(move |y| (x, y)))
}

impl Page {
    fn add(&mut self, item: Item, bounds: Rect) {
        cells(bounds).for_each(|cell| self.cells.entry(cell).or_default().push(item));
    }

    /// A long line is entered in pieces, and of a very long one only the ends, where the labels are.
    fn add_line(&mut self, link: usize, line: Line) {
        let pieces = (line.length() / CELL).ceil().max(1.0);
        let ends = (0..(pieces as u32).min(40)).map(f64::from);
        for piece in ends.map(|nth| if nth < 20.0 { nth } else { pieces + 19.0 - nth }) {
            let part = line.subsegment(piece / pieces..(piece + 1.0) / pieces);
            self.add(Item::Link(link, part), Rect::from_points(part.p0, part.p1));
        }
    }

    fn choose(&mut self, spots: impl Iterator<Item = Rect>, owner: Owner) -> Option<Rect> {
        let costs = spots.enumerate().map(|(nth, spot)| (self.cost(spot, owner) + nth as f64 / 2.0, spot));
        let (cost, spot) = costs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.overlap |= cost >= COVERING;
        self.add(Item::Label(spot), spot);
        Some(spot)
    }

    fn cost(&self, spot: Rect, owner: Owner) -> f64 {
        let (wide, mut crossed, mut covers, mut crowds) = (spot.inflate(8.0, 6.0), Vec::new(), false, false);
        for item in cells(wide).filter_map(|cell| self.cells.get(&cell)).flatten() {
            match *item {
                Item::Figure(index, outline) if owner != Owner::Figure(index) => {
                    covers |= outline.rect.overlaps(spot);
                    crowds |= outline.rect.overlaps(wide);
                }
                Item::Link(link, line) if crosses(line, spot) => {
                    crossed.push(link);
                    // A link that runs along the text would be hidden, and not only cut.
                    crowds |= unit(line.p1 - line.p0).y.abs() < 0.3;
                }
                Item::Link(link, line) if matches!(owner, Owner::Link(own) if own != link) => {
                    crowds |= crosses(line, wide)
                }
                Item::Label(label) => {
                    covers |= label.overlaps(spot.inflate(3.0, 0.0));
                    crowds |= label.overlaps(wide);
                }
                _ => {}
            }
        }
        crossed.sort_unstable();
        crossed.dedup();
        f64::from(covers) * COVERING + crossed.len().min(20) as f64 * CROSSING + f64::from(crowds) * CROWDING
    }
}
