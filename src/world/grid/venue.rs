//! A plan with its grid, before there are routes or people.

use glam::{IVec2, Vec2};

use super::lattice::Lattice;
use crate::model::biocrowds::markers;
use crate::model::floor_field::sites;
use crate::model::records::{Edge, WALL};
use crate::model::terrain::{Terrain, node_below, node_nearest_to, node_position};
use crate::scenario::Scenario;
use crate::world::geometry::plan::Plan;

#[derive(Clone, Copy)]
pub(crate) struct Venue<'a> {
    pub scenario: &'a Scenario,
    pub plan: &'a Plan,
    pub terrain: &'a Terrain,
    pub lattice: &'a Lattice,
    /// At the start.
    pub gate_states: &'a [u32],
}

impl Venue<'_> {
    pub fn is_on_floor(&self, surface: u32, position: Vec2) -> bool {
        self.plan.walkable_areas[surface as usize].scanline.contains(position.as_dvec2())
    }

    /// Whether no wall lies between two points, however far apart.
    pub fn has_clear_line(&self, surface: u32, from: Vec2, to: Vec2) -> bool {
        self.is_clear_of(surface, from, to, |edge| edge.kind == WALL)
    }

    /// The same, for the edges that `blocks` picks.
    pub fn is_clear_of(
        &self,
        surface: u32,
        from: Vec2,
        to: Vec2,
        blocks: impl Fn(&Edge) -> bool,
    ) -> bool {
        let metres = from.distance(to).ceil().max(1.0);
        let along = (0..metres as u32).map(|metre| from.lerp(to, metre as f32 / metres));
        let mut near =
            along.flat_map(|point| self.terrain.edges_near(self.terrain.cell_at(surface, point)));
        !near.any(|edge| blocks(edge) && edge.is_crossed(from, to))
    }

    /// The node nearest to a position or, if that is off the floor, another of the four around it.
    #[inline]
    pub fn node_at(&self, surface: u32, position: Vec2) -> Option<u32> {
        let walkable = |node: IVec2| {
            self.terrain.node_index(surface, node).filter(|&node| self.lattice.is_walkable(node))
        };
        walkable(node_nearest_to(position)).or_else(|| {
            let around = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
                .map(|step| node_below(position) + step);
            around
                .into_iter()
                .filter(|&node| self.has_clear_line(surface, position, node_position(node)))
                .find_map(walkable)
        })
    }

    /// As `markers::all`.
    pub fn markers(&self) -> Vec<Option<(u32, Vec2)>> {
        markers::all(self.scenario, &self.lattice.origins, &|surface, at| {
            self.is_on_floor(surface, at)
        })
    }

    /// As `sites::all`.
    pub fn sites(&self) -> Vec<Option<(u32, Vec2)>> {
        sites::all(self.terrain, &self.lattice.origins, &|surface, at| {
            self.is_on_floor(surface, at)
        })
    }
}
