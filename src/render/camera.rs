//! Which part of the plan is on screen.

use glam::Vec2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    /// The local position in the middle of the viewport.
    pub centre: Vec2,
    pub pixels_a_metre: f32,
}

impl Camera {
    /// Shows a box whole in a viewport of `size` pixels, with a small margin.
    pub fn framing(min: Vec2, max: Vec2, size: Vec2) -> Self {
        let pixels_a_metre = (size / (max - min).max(Vec2::splat(0.1))).min_element() * 0.95;
        Self { centre: min.midpoint(max), pixels_a_metre }
    }
}

/// Pixels here count from the middle of the viewport, with y down.
#[cfg(feature = "viewer")]
impl Camera {
    pub fn position_at(&self, pixel: Vec2) -> Vec2 {
        self.centre + Vec2::new(pixel.x, -pixel.y) / self.pixels_a_metre
    }

    pub fn pixel_of(&self, position: Vec2) -> Vec2 {
        (position - self.centre) * Vec2::new(1.0, -1.0) * self.pixels_a_metre
    }

    /// Drags the plan along.
    pub fn pan(&mut self, pixels: Vec2) {
        self.centre = self.position_at(-pixels);
    }

    /// Keeps what is under `pixel` where it is.
    pub fn zoom(&mut self, factor: f32, pixel: Vec2) {
        let anchor = self.position_at(pixel);
        self.pixels_a_metre = (self.pixels_a_metre * factor).clamp(0.02, 1000.0);
        self.centre += anchor - self.position_at(pixel);
    }
}
