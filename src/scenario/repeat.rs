//! `repeat`: copies of an item in a row, around a centre or up a building.

use geo::{AffineTransform, Coord, CoordsIter};

use super::figure::{Figure, Level, Shape};
use super::reader::{Entry, Table};
use crate::geometry::MOST_VERTICES;

pub(super) const MOST_COPIES: u64 = 100_000;

/// How one copy lies relative to the item as written.
#[derive(Clone, Copy)]
pub(super) struct Offset {
    transform: AffineTransform,
    pub storeys: f64,
    /// As `Shape::copy`.
    copy: u32,
}

impl Offset {
    pub fn apply(&self, shape: &Shape) -> Shape {
        let mut copy =
            Shape { level: shape.level.raised(self.storeys), copy: self.copy, ..shape.clone() };
        copy.figure.transform(&self.transform);
        copy
    }
}

/// The item itself and its copies. In a list of repeats, each copies all that came before it.
pub(super) fn offsets(item: &Table, vertices_each: usize) -> Vec<Offset> {
    let mut offsets =
        vec![Offset { transform: AffineTransform::identity(), storeys: 0.0, copy: 0 }];
    for entry in item.get("repeat").iter().flat_map(Entry::elements) {
        let Some(series) = series(&entry, offsets.len(), vertices_each) else { continue };
        let combine = |outer: &Offset, inner: &Offset| Offset {
            transform: inner.transform.compose(&outer.transform),
            storeys: inner.storeys + outer.storeys,
            copy: 0,
        };
        offsets = series
            .iter()
            .flat_map(|outer| offsets.iter().map(move |inner| combine(outer, inner)))
            .collect();
    }
    let before =
        item.report.vertices.replace(item.report.vertices.get() + offsets.len() * vertices_each);
    if before <= MOST_VERTICES && item.report.vertices.get() > MOST_VERTICES {
        too_many_vertices::<()>(item);
    }
    let left_out = item
        .get("without")
        .map(|numbers| numbers.wholes(1..=offsets.len() as u64))
        .unwrap_or_default();
    if offsets.len() > 1 {
        (1..).zip(&mut offsets).for_each(|(number, offset)| offset.copy = number);
    }
    offsets.retain(|offset| left_out.binary_search(&offset.copy.max(1)).is_err());
    offsets
}

pub(super) fn copies(item: &Table, shapes: impl IntoIterator<Item = Shape>) -> Vec<Shape> {
    let shapes = Vec::from_iter(shapes);
    let vertices_of = |shape: &Shape| match &shape.figure {
        Figure::Area(area) => area.coords_count(),
        Figure::Line(line) => line.coords_count(),
        Figure::Points(points) => points.coords_count(),
    };
    let offsets = offsets(item, shapes.iter().map(vertices_of).sum());
    offsets.iter().flat_map(|offset| shapes.iter().map(|shape| offset.apply(shape))).collect()
}

fn series(entry: &Entry, copies_so_far: usize, vertices_each: usize) -> Option<Vec<Offset>> {
    let table = entry.table()?;
    let count = table.require("count", "8").and_then(|count| count.whole(1..=MOST_COPIES));
    let (step, around) = (table.get("step"), table.get("around"));
    let angle = table.number("angle", -360.0..=360.0);
    let grow = table.number("grow", 0.0..=100.0);
    let is_centred = table.get("centred").and_then(|flag| flag.flag()) == Some(true);
    let rise = table.number("rise", Level::RANGE);
    if around.is_none() && (angle.or(grow).is_some() || step.is_none() && rise.is_none()) {
        return entry.fail(
            format!("`{}` does not say where its copies go", entry.place.key),
            "add `step = [dx, dy]`, `around = [x, y]` (for `angle` and `grow` too) or `rise = 1`",
        );
    }
    let count = count?;
    if count * copies_so_far as u64 > MOST_COPIES {
        let message = format!("`{}` makes too many copies", entry.place.key);
        return entry.fail(message, format!("the limit is {MOST_COPIES} an item"));
    }
    if entry.report.vertices.get() + count as usize * copies_so_far * vertices_each > MOST_VERTICES
    {
        return too_many_vertices(&table);
    }
    let step = step.map_or(Some(Coord::zero()), |step| step.point())?;
    let (centre, angle) = match around {
        Some(around) => (around.point()?, angle.unwrap_or(360.0 / count as f64)),
        None => (Coord::zero(), 0.0),
    };
    let first = if is_centred { (1.0 - count as f64) / 2.0 } else { 0.0 };
    let size = |index: f64| 1.0 + grow.unwrap_or(0.0) * (index - first);
    let offset = |index: f64| Offset {
        transform: AffineTransform::scale(size(index), size(index), centre)
            .compose(&AffineTransform::rotate(angle * index, centre))
            .compose(&AffineTransform::translate(step.x * index, step.y * index)),
        storeys: rise.unwrap_or(0.0) * (index - first),
        copy: 0,
    };
    Some((0..count).map(|index| offset(first + index as f64)).collect())
}

fn too_many_vertices<T>(table: &Table) -> Option<T> {
    let message = format!("`{}` brings too many vertices", table.place.key);
    table.fail(message, format!("the limit is {MOST_VERTICES} in all"))
}
