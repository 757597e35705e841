//! What a travel-time field is for.

use std::ops::RangeInclusive;

use crate::model::records::Route;
use crate::model::terrain::Terrain;
use crate::scenario::Level;

/// A route to a waypoint, and the levels that it keeps to.
pub(crate) type Leg = (Route, RangeInclusive<Level>);

#[derive(Clone, Debug)]
pub(crate) enum FieldKind {
    /// The quickest way to any goal of its route.
    Nearest,
    /// The same for several routes to waypoints, each on levels of its own.
    Shared(Vec<Leg>),
    /// To one of its route's exits or, where those are many, to a few that lie far apart.
    Exits(Vec<usize>),
    /// To any of them, but not by the bottlenecks that `Diversions` has shut.
    Detour,
    /// To any of them, by no stair.
    StepFree,
}

impl FieldKind {
    pub fn is_only_to(&self, exit: usize) -> bool {
        matches!(self, Self::Exits(exits) if exits[..] == [exit])
    }

    /// Whether a gate is among the goals of a field of this kind for `route`.
    pub fn leads_to(&self, terrain: &Terrain, route: &Route, gate: u32) -> bool {
        match self {
            Self::Shared(parts) => parts.iter().any(|(route, _)| terrain.is_goal(route, gate)),
            Self::Exits(exits) => exits.contains(&(gate as usize)),
            _ => terrain.is_goal(route, gate),
        }
    }
}
