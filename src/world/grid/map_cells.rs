//! The map cells: four to a cell, each with one point at which density is measured.
//!
//! Density there is the people in sight, weighted by nearness, over the floor in sight, weighted
//! alike. So a wall neither lets a queue show through it, nor thins one out.

use glam::Vec2;
use rayon::prelude::*;

use super::venue::Venue;
use crate::model::records::*;
use crate::scenario::GateKind;

/// Directions in which the floor in sight is measured.
const RAYS: u32 = 32;
/// Square metres of weighted floor. In less, one person would count as a crowd.
const LEAST_AREA: f32 = 0.5;

impl Venue<'_> {
    pub fn end_door(&self) -> u32 {
        self.scenario
            .gates
            .partition_point(|gate| matches!(gate.kind, GateKind::Exit | GateKind::Door))
            as u32
    }

    /// With nothing measured yet.
    pub fn map_cells(&self) -> Vec<MapCell> {
        let (lattice, end_door) = (self.lattice, self.end_door());
        let map_cell = |index: u32| {
            let (cell, quarter) = (index / MAP_CELLS_PER_CELL, index % MAP_CELLS_PER_CELL);
            let first = cell * NODES_PER_CELL as u32
                + (quarter / 2 * CELL_NODES + quarter % 2) * MAP_CELL_NODES;
            let nodes =
                NEAREST_FIRST.map(|[x, y]| first + (y + 1) as u32 * CELL_NODES + (x + 1) as u32);
            let mut walkable = nodes.into_iter().filter(|&node| lattice.is_on_floor(node));
            let Some(node) = walkable.next() else { return MapCell::default() };
            let position = lattice.position(node);
            let bounds = self
                .terrain
                .edges_near(cell)
                .filter(|edge| bounds_the_view(edge, end_door) && edge.distance(position) < SIGHT);
            MapCell {
                position,
                surface: lattice.surface_of(node),
                area: (1 + walkable.count()) as f32 * NODE_SPACING * NODE_SPACING,
                per_area: 1.0
                    / floor_in_sight(position, &bounds.collect::<Vec<_>>()).max(LEAST_AREA),
                ..MapCell::default()
            }
        };
        (0..self.terrain.cells.len() as u32 * MAP_CELLS_PER_CELL)
            .into_par_iter()
            .map(map_cell)
            .collect()
    }

    /// Whether no wall or door lies between two points.
    pub fn is_in_view(&self, surface: u32, from: Vec2, to: Vec2) -> bool {
        let end_door = self.end_door();
        self.is_clear_of(surface, from, to, |edge| bounds_the_view(edge, end_door))
    }

    /// The map cell that stands for a node: its own or, if a wall or door runs between them, the nearest that sees it.
    pub fn map_cell_seeing(&self, map_cells: &[MapCell], node: u32) -> usize {
        let (surface, at) = (self.lattice.surface_of(node), self.lattice.position(node));
        let own = map_cell_of(node);
        let sees = |&index: &usize| {
            map_cells[index].area > 0.0 && self.is_in_view(surface, map_cells[index].position, at)
        };
        if sees(&own) {
            return own;
        }
        let distance = |index: &usize| map_cells[*index].position.distance_squared(at);
        let around = self.terrain.map_cells_around(surface, at).filter(sees);
        around.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(own)
    }
}

/// The integral of the weight (1 - (r/SIGHT)^2)^2 over the floor that is seen from a point.
fn floor_in_sight(point: Vec2, bounds: &[&Edge]) -> f32 {
    let share_along = |ray: u32| {
        let end = point
            + Vec2::from_angle((ray as f32 + 0.5) * std::f32::consts::TAU / RAYS as f32) * SIGHT;
        let met = bounds.iter().filter(|edge| edge.is_crossed(point, end));
        let reach = met
            .map(|edge| edge.side(point) / (edge.side(point) - edge.side(end)))
            .fold(1.0, f32::min);
        1.0 - (1.0 - reach * reach).powi(3)
    };
    let share =
        if bounds.is_empty() { 1.0 } else { (0..RAYS).map(share_along).sum::<f32>() / RAYS as f32 };
    share * std::f32::consts::PI * SIGHT * SIGHT / 3.0
}
