//! Whether a body can get to a waypoint.

use super::grid::lattice::Lattice;
use super::navigation::seeds::Seed;
use super::population::draw::Drawn;
use crate::model::records::{GATE_KINDS, NODE_SPACING, NODES_PER_CELL, WALL};
use crate::model::terrain::Terrain;
use crate::scenario::{Reporter, Scenario};

/// Metres between the points of an outline that are tried.
const SAMPLE_SPACING: f32 = 0.01;

/// Refuses a waypoint that lies wholly within a body's radius of the walls. People pass a waypoint
/// with their centre, so they would press against the wall for ever.
pub(super) fn check_waypoints(
    (scenario, drawn): (&Scenario, &Drawn),
    (terrain, lattice): (&Terrain, &Lattice),
    seeds: &[Vec<Seed>],
    report: &Reporter,
) {
    for arrivals in &drawn.crowds {
        let radius = arrivals.people.iter().map(|person| person.radius).fold(0.0, f32::max);
        let is_out_of_reach = |gate: &usize| {
            let mut seeds = seeds[*gate].iter().peekable();
            seeds.peek().is_some()
                && !seeds.any(|seed| has_room(terrain, lattice, *gate as u32, seed, radius))
        };
        for leg in arrivals.crowd.via.iter().filter(|leg| leg.iter().all(is_out_of_reach)) {
            let Some(gate) = leg.first().map(|&gate| &scenario.gates[gate]) else { continue };
            report.error(
                &gate.shape.place,
                format!("waypoint \"{}\" is out of reach for crowd \"{}\"", gate.family, arrivals.crowd.name),
                format!("all of it is within {radius:.2} m of a wall, a body's radius; draw it as wide as the way"),
            );
        }
    }
}

/// Whether a body fits on the gate, near one of its seeds.
fn has_room(terrain: &Terrain, lattice: &Lattice, gate: u32, seed: &Seed, radius: f32) -> bool {
    let (from, cell) = (lattice.position(seed.node), seed.node / NODES_PER_CELL as u32);
    let fits = |at| {
        let mut walls = terrain.edges_near(cell).filter(|edge| edge.kind == WALL);
        walls.all(|wall| wall.distance(at) >= radius - SAMPLE_SPACING && !wall.is_crossed(from, at))
    };
    let reach = (2.0 * NODE_SPACING / SAMPLE_SPACING) as i32;
    let mut outline =
        terrain.edges_near(cell).filter(|edge| edge.is_in(GATE_KINDS) && edge.link == gate);
    seed.distance.is_none() && fits(from)
        || outline.any(|edge| {
            let step = (edge.end - edge.start).normalize_or_zero() * SAMPLE_SPACING;
            (-reach..=reach).any(|count| fits(edge.closest_point(from + step * count as f32)))
        })
}
