//! Reads the keys that give an item its figure.

use std::f64::consts::TAU;

use geo::{Area, BooleanOps, Coord, Geometry, LineString, MultiPolygon, Polygon, Rect};
use geo::{BoundingRect, CoordsIter, Translate};
use wkt::TryFromWkt;

use super::figure::{Figure, Level, Shape};
use super::reader::{COORDINATES, Entry, Table};
use super::source::read_text;

pub(super) const AREA: &[&str] = &["rect", "circle", "ring", "polygon", "wkt", "file"];
pub(super) const LINE: &[&str] = &["line", "arc"];

/// Metres between a curve and the chords that stand for it.
const CHORD_ERROR: f64 = 0.01;
const MOST_CHORDS: f64 = 2048.0;
const MOST_WKT_NESTING: i32 = 32;

/// The item's one figure, which must be of the kinds `keys`, and its level.
pub(super) fn shape(item: &Table, keys: &[&[&'static str]]) -> Option<Shape> {
    let keys = keys.concat();
    let level = level(item, "level").unwrap_or_default();
    let Some((key, entry)) = item.one_of(&keys) else {
        let help = format!("add one of: {}", keys.join(", "));
        return item.fail(format!("`{}` has no shape", item.place.key), help);
    };
    let figure = match key {
        "line" => line(&entry, entry.points(2)?)?,
        "arc" => {
            let [x, y, radius, from, to] = entry.numbers("[x, y, radius, from, to] (degrees)")?;
            line(&entry, arc(&entry, [x, y, radius], from, to)?)?
        }
        "positions" => Figure::Points(entry.points(0)?.into()),
        _ => area(key, &entry)?,
    };
    Some(Shape { figure, level, place: entry.place })
}

pub(super) fn level(item: &Table, key: &'static str) -> Option<Level> {
    item.number(key, Level::RANGE).map(Level::new)
}

fn line(entry: &Entry, mut points: Vec<Coord>) -> Option<Figure> {
    points.dedup();
    if points.len() < 2 {
        return entry.fail(format!("`{}` has no length", entry.place.key), "move its ends apart");
    }
    Some(Figure::Line(points.into()))
}

fn area(key: &str, entry: &Entry) -> Option<Figure> {
    let outline = |points: Vec<Coord>| vec![Polygon::new(points.into(), Vec::new())];
    let polygons = match key {
        "rect" => {
            let [x0, y0, x1, y1] = entry.numbers("[x0, y0, x1, y1]")?;
            vec![Rect::new((x0, y0), (x1, y1)).to_polygon()]
        }
        "circle" => outline(arc(entry, entry.numbers("[x, y, radius]")?, 0.0, 360.0)?),
        "ring" => {
            let [x, y, inner, outer, from, to] =
                entry.numbers("[x, y, inner radius, outer radius, from, to] (degrees)")?;
            let mut points = arc(entry, [x, y, outer], from, to)?;
            match inner {
                0.0 => points.push(Coord { x, y }),
                _ => points.extend(arc(entry, [x, y, inner], from, to)?.into_iter().rev()),
            }
            outline(points)
        }
        "polygon" => outline(entry.points(3)?),
        "wkt" => from_wkt(entry, entry.text()?, "the text")?,
        _ => {
            let path = entry.report.source.folder.join(entry.text()?);
            match read_text(&path) {
                Ok(text) => from_wkt(entry, &text, &path.to_string_lossy())?,
                Err(cause) => {
                    let message = format!("cannot read {}: {cause}", path.display());
                    return entry.fail(message, "give the path from the scenario's folder");
                }
            }
        }
    };
    let area: MultiPolygon = polygons.iter().flat_map(tidy).collect();
    if area.unsigned_area() < 1e-8 {
        let help = match key {
            "rect" => "give two opposite corners, [x0, y0, x1, y1]",
            _ => "give an outline that encloses some ground",
        };
        return entry.fail(format!("`{}` has no area", entry.place.key), help);
    }
    Some(Figure::Area(area))
}

/// Gives an outline one winding and resolves its self-crossings and repeated points.
fn tidy(polygon: &Polygon) -> MultiPolygon {
    let Some(bounds) = polygon.bounding_rect() else { return MultiPolygon::empty() };
    let corner = bounds.min();
    let filled = |ring: &LineString| {
        let local = Polygon::new(ring.translate(-corner.x, -corner.y), Vec::new());
        local.union(&MultiPolygon::empty())
    };
    let holes: Vec<Polygon> = polygon.interiors().iter().flat_map(filled).collect();
    filled(polygon.exterior()).difference(&geo::unary_union(&holes)).translate(corner.x, corner.y)
}

fn arc(entry: &Entry, [x, y, radius]: [f64; 3], from: f64, to: f64) -> Option<Vec<Coord>> {
    if radius <= 0.0 {
        let message = format!("`{}` has a radius of {radius}", entry.place.key);
        return entry.fail(message, "give a radius above 0");
    }
    if to <= from || to - from > 360.0 {
        let message = format!("`{}` runs from {from} to {to} degrees", entry.place.key);
        return entry.fail(
            message,
            "angles rise anticlockwise for at most one turn; across east, write -6 to 6",
        );
    }
    let sweep = (to - from).to_radians();
    let angle_per_chord = (8.0 * CHORD_ERROR / radius).sqrt().min(TAU / 16.0);
    let chords = (sweep / angle_per_chord).ceil().min(MOST_CHORDS);
    let point = |index: u32| {
        let (sin, cos) = (from.to_radians() + sweep * f64::from(index) / chords).sin_cos();
        Coord { x: x + radius * cos, y: y + radius * sin }
    };
    let mut points: Vec<Coord> = (0..=chords as u32).map(point).collect();
    if to - from == 360.0 {
        points[chords as usize] = points[0];
    }
    Some(points)
}

fn from_wkt(entry: &Entry, text: &str, origin: &str) -> Option<Vec<Polygon>> {
    let parsed = split_wkt(text).and_then(|geometries| {
        let mut polygons = Vec::new();
        for text in geometries {
            let geometry = Geometry::try_from_wkt_str(text).map_err(|cause| cause.to_string())?;
            collect_polygons(geometry, &mut polygons)?;
        }
        let in_range = |c: Coord| COORDINATES.contains(&c.x) && COORDINATES.contains(&c.y);
        if !polygons.iter().flat_map(|polygon| polygon.coords_iter()).all(in_range) {
            return Err("a coordinate is not a finite number of metres".to_owned());
        }
        Ok(polygons)
    });
    parsed.map_or_else(
        |cause| {
            entry.fail(
                format!("cannot read {origin} as WKT: {cause}"),
                "give a POLYGON, a MULTIPOLYGON or a GEOMETRYCOLLECTION of them",
            )
        },
        Some,
    )
}

/// The top-level geometries. The WKT parser stops after the first, and recurses without limit.
fn split_wkt(text: &str) -> Result<Vec<&str>, String> {
    let is_filler = |c: char| c.is_whitespace() || matches!(c, ';' | ',' | '"');
    let (mut geometries, mut start, mut depth) = (Vec::new(), 0, 0);
    for (offset, byte) in text.bytes().enumerate() {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if !(0..=MOST_WKT_NESTING).contains(&depth) {
            let line = text[..offset].matches('\n').count() + 1;
            return Err(format!("the brackets on line {line} do not pair up, or nest too deeply"));
        }
        if byte == b')' && depth == 0 {
            geometries.push(&text[start..=offset]);
            start = offset + 1;
        }
    }
    if depth > 0 {
        return Err(format!("it ends with {depth} brackets still open"));
    }
    geometries.push(&text[start..]);
    let without_srid = |geometry: &'_ str| -> usize {
        let is_extended = geometry.get(..5).is_some_and(|head| head.eq_ignore_ascii_case("SRID="));
        geometry.find(';').filter(|_| is_extended).map_or(0, |semicolon| semicolon + 1)
    };
    let trimmed = geometries.into_iter().map(|geometry| geometry.trim_matches(is_filler));
    Ok(trimmed.map(|text| &text[without_srid(text)..]).filter(|text| !text.is_empty()).collect())
}

fn collect_polygons(geometry: Geometry, polygons: &mut Vec<Polygon>) -> Result<(), String> {
    match geometry {
        Geometry::Polygon(polygon) => polygons.push(polygon),
        Geometry::MultiPolygon(several) => polygons.extend(several),
        Geometry::GeometryCollection(members) => {
            for member in members {
                collect_polygons(member, polygons)?;
            }
        }
        _ => return Err("it holds points or lines, which enclose no area".to_owned()),
    }
    Ok(())
}
