//! Geometry of one edge. Twin of `shaders/common/segment.wgsl`.

use glam::Vec2;

use super::layout::{END_OVERLAP, Edge};

impl Edge {
    pub fn new(start: Vec2, end: Vec2, kind: u32, link: u32) -> Self {
        Self { start, end, shift: Vec2::ZERO, kind, link }
    }

    #[inline(always)]
    pub fn closest_point(&self, point: Vec2) -> Vec2 {
        let along = self.end - self.start;
        let share = (point - self.start).dot(along) / along.length_squared().max(1e-12);
        self.start + along * share.clamp(0.0, 1.0)
    }

    pub fn distance(&self, point: Vec2) -> f32 {
        self.closest_point(point).distance(point)
    }

    /// Positive on the left; the distance from the edge's line times the edge's length.
    #[inline(always)]
    pub fn side(&self, point: Vec2) -> f32 {
        (self.end - self.start).perp_dot(point - self.start)
    }

    /// Whether the line through `from` and `to` passes between the edge's ends.
    #[inline(always)]
    pub fn is_aimed_at(&self, from: Vec2, to: Vec2) -> bool {
        let path = to - from;
        let (first, second) = (path.perp_dot(self.start - from), path.perp_dot(self.end - from));
        let slack = END_OVERLAP * (path.x.abs() + path.y.abs());
        first.min(second) <= slack && first.max(second) >= -slack
    }

    /// Whether the path from `from` to `to` crosses the edge. A point on the edge counts as left.
    #[inline(always)]
    pub fn is_crossed(&self, from: Vec2, to: Vec2) -> bool {
        (self.side(from) < 0.0) != (self.side(to) < 0.0) && self.is_aimed_at(from, to)
    }
}
