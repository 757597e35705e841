//! Places, as results give them.

use glam::Vec2;
use serde::Serialize;

use crate::world::World;

/// A place on the plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// Metres.
    pub x: f64,
    /// Metres.
    pub y: f64,
    /// On a stair or ramp, the level of its foot.
    pub level: f64,
}

pub(crate) fn location(world: &World, surface: u32, position: Vec2) -> Location {
    let at = ((world.plan.origin + position.as_dvec2()) * 10.0).round() / 10.0;
    Location { x: at.x, y: at.y, level: world.plan.walkable_areas[surface as usize].level.number() }
}
