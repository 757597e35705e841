//! Plans as SVG, in a page of pixels with y down.

use std::fmt::Write;

use geo::{Coord, LineString, Polygon, Rect};

/// The greatest 1, 2 or 5 times a power of ten that is no more than `most`.
pub(crate) fn round_step(most: f64) -> f64 {
    let decade = 10_f64.powf(most.log10().floor());
    let step = [5.0, 2.0].map(|digit| digit * decade).into_iter().find(|step| *step <= most);
    (step.unwrap_or(decade) * 1e9).round() / 1e9
}

/// Where a part of the plan lies on the page.
#[derive(Clone, Copy)]
pub(crate) struct Page {
    pub shown: Rect,
    pub pixels_a_metre: f64,
}

impl Page {
    /// Shows `bounds` whole within `most` pixels, with `margin` pixels around.
    pub fn fitting(bounds: Rect, most: [f64; 2], margin: f64) -> Self {
        let pixels_a_metre = ((most[0] - 2.0 * margin) / bounds.width().max(0.1))
            .min((most[1] - 2.0 * margin) / bounds.height().max(0.1));
        let margin = Coord::from([margin / pixels_a_metre; 2]);
        Self { shown: Rect::new(bounds.min() - margin, bounds.max() + margin), pixels_a_metre }
    }

    pub fn size(&self) -> [f64; 2] {
        [self.shown.width(), self.shown.height()]
            .map(|metres| (metres * self.pixels_a_metre).round())
    }

    pub fn view_box(&self) -> String {
        let [width, height] = self.size();
        format!("0 0 {width} {height}")
    }

    pub fn pixel(&self, point: Coord) -> [f64; 2] {
        [point.x - self.shown.min().x, self.shown.max().y - point.y]
            .map(|metres| (metres * self.pixels_a_metre * 100.0).round() / 100.0)
    }

    /// The `d` of a path.
    pub fn line(&self, line: &LineString) -> String {
        let mut pixels: Vec<[f64; 2]> = line.coords().map(|point| self.pixel(*point)).collect();
        pixels.dedup();
        let mut path = "M".to_owned();
        pixels.iter().for_each(|[x, y]| write!(path, " {x} {y}").unwrap_or(()));
        if line.is_closed() { path + "Z" } else { path }
    }

    /// The `d` of a path, to be filled by the even-odd rule.
    pub fn area(&self, area: &Polygon) -> String {
        std::iter::once(area.exterior())
            .chain(area.interiors())
            .map(|ring| self.line(ring))
            .collect()
    }
}
