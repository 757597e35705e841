//! The cells of the maps in the report: four to a cell of the grid.

use glam::Vec2;

use super::edge::{BOUNDARY_KINDS, Edge, GATE_LINE};
use super::grid::{CELL_NODES, NODES_PER_CELL};
use crate::wgsl::{shared_constants, shared_record};

shared_constants! {
    map_cell_wgsl;
    /// Nodes along the side of a map cell, and its metres.
    MAP_CELL_NODES: u32 = 3;
    MAP_CELL_SIDE: f32 = 0.75;
    MAP_CELLS_PER_CELL: u32 = 4;
    /// People a square metre above which IMO speaks of congestion.
    CONGESTED: f32 = 4.0;
}

shared_record! {
    /// A place on the maps. Densities are people a square metre, and sums are over the samples.
    struct MapCell {
        /// Where it is measured.
        position: Vec2,
        surface: u32,
        /// Square metres of floor; zero for none.
        area: f32,
        /// One over the weighted floor in sight.
        per_area: f32,
        /// At the last look.
        density: f32,
        peak: f32,
        /// These two, and `congested`, leave out those who have not started.
        sum: f32,
        sum_of_squares: f32,
        /// Of the density times the share of their desired speed that people lost.
        held_up: f32,
        /// Density samples that found more than `CONGESTED`.
        congested: u32,
        /// One more than the last step at which anyone was within `MAP_CELL_SIDE`; zero for never.
        occupied_until: u32,
        /// The step at which `peak` was found.
        peak_step: u32,
        padding: u32,
    }
}

/// Steps from a node to itself, then to those beside it, then to the corners.
pub(crate) const NEAREST_FIRST: [[i32; 2]; 9] =
    [[0, 0], [0, -1], [-1, 0], [1, 0], [0, 1], [-1, -1], [1, -1], [-1, 1], [1, 1]];

/// The map cell that holds a node.
pub(crate) fn map_cell_of(node: u32) -> usize {
    let (cell, place) = (node / NODES_PER_CELL as u32, node % NODES_PER_CELL as u32);
    (cell * MAP_CELLS_PER_CELL
        + place / CELL_NODES / MAP_CELL_NODES * 2
        + place % CELL_NODES / MAP_CELL_NODES) as usize
}

/// Gates below `end_door` are exits and doors.
#[inline(always)]
pub(crate) fn bounds_the_view(edge: &Edge, end_door: u32) -> bool {
    edge.is_in(BOUNDARY_KINDS) || edge.kind == GATE_LINE && edge.link < end_door
}
