//! Outlines and curves, as plans and scenarios both need them.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::orient::Direction;
use geo::{
    BooleanOps, BoundingRect, Buffer, Coord, LineString, MultiPolygon, Orient, Polygon, Translate,
};

/// Metres. Holds every map projection of the Earth.
pub(crate) const COORDINATES: RangeInclusive<f64> = -1e8..=1e8;
/// Of a whole scenario or plan.
pub(crate) const MOST_VERTICES: usize = 2_000_000;
/// Metres between a curve and the chords that stand for it.
pub(crate) const CHORD_ERROR: f64 = 0.01;
/// Radians; sharper corners are bevelled.
const SHARPEST_MITRE: f64 = 0.5;
/// Metres, of a wall.
pub(crate) const USUAL_THICKNESS: f64 = 0.1;
/// Metres. A wall needs two faces.
const THINNEST_WALL: f64 = 0.004;
const MOST_CHORDS: f64 = 2048.0;

/// How many chords stay within `error` of an arc of `sweep` radians.
pub(crate) fn chords(radius: f64, sweep: f64, error: f64) -> u32 {
    let angle_per_chord = (8.0 * error / radius.abs()).sqrt().min(TAU / 16.0);
    ((sweep.abs() / angle_per_chord).ceil().min(MOST_CHORDS) as u32).max(1)
}

/// Angles are radians, anticlockwise from east.
pub(crate) fn arc(centre: Coord, radius: f64, from: f64, sweep: f64, error: f64) -> Vec<Coord> {
    let count = chords(radius, sweep, error);
    let point = |index: u32| {
        let (sin, cos) = (from + sweep * f64::from(index) / f64::from(count)).sin_cos();
        Coord { x: centre.x + radius * cos, y: centre.y + radius * sin }
    };
    (0..=count).map(point).collect()
}

/// Gives an outline one winding and resolves its self-crossings and repeated points.
pub(crate) fn tidy(polygon: &Polygon) -> MultiPolygon {
    let Some(bounds) = polygon.bounding_rect() else { return MultiPolygon::empty() };
    let corner = bounds.min();
    let filled = |ring: &LineString| {
        let local = Polygon::new(ring.translate(-corner.x, -corner.y), Vec::new());
        local.union(&MultiPolygon::empty())
    };
    let holes: Vec<Polygon> = polygon.interiors().iter().flat_map(filled).collect();
    filled(polygon.exterior()).difference(&geo::unary_union(&holes)).translate(corner.x, corner.y)
}

pub(crate) fn union(mut polygons: Vec<Polygon>) -> MultiPolygon {
    for polygon in &mut polygons {
        *polygon = polygon.orient(Direction::Default);
    }
    geo::unary_union(&polygons)
}

pub(crate) fn grown(area: &MultiPolygon, metres: f64) -> MultiPolygon {
    area.buffer_with_style(BufferStyle::new(metres).line_join(LineJoin::Miter(SHARPEST_MITRE)))
}

/// Its flush ends keep the doorway between two walls as wide as it was drawn.
pub(crate) fn wall_body(line: &LineString, thickness: f64) -> MultiPolygon {
    let style = BufferStyle::new(thickness.max(THINNEST_WALL) / 2.0);
    line.buffer_with_style(style.line_cap(LineCap::Butt).line_join(LineJoin::Miter(SHARPEST_MITRE)))
}

pub(crate) fn distance(a: Coord, b: Coord) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// The box around several.
pub(crate) fn bounds_of(boxes: impl IntoIterator<Item = geo::Rect>) -> Option<geo::Rect> {
    let corners = boxes.into_iter().flat_map(|bounds| [bounds.min(), bounds.max()]);
    corners.collect::<LineString>().bounding_rect()
}
