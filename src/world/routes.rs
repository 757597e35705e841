//! Gives each crowd its routes, and lets routes with the same goals and body size share a field.

use std::collections::HashMap;

use super::layout::*;
use super::scanline::point;
use super::seals::clearance_for;
use super::terrain::Terrain;
use crate::scenario::{Crowd, Reporter, Scenario};

/// Metres. Bodies that differ by less may share the stricter of their clearances.
const SIZE_CLASS: f32 = 0.04;
/// Four bytes each.
const MOST_FIELD_WORDS: usize = 1 << 30;

pub(super) struct Routes {
    /// By crowd: the first leg for each body size, from the smallest up.
    first_legs: Vec<Vec<u32>>,
    /// For each field, a route that uses it.
    pub fields: Vec<Route>,
}

impl Routes {
    /// `radii` holds each crowd's smallest and largest.
    pub fn new(
        scenario: &Scenario,
        radii: &[[f32; 2]],
        terrain: &mut Terrain,
        report: &Reporter,
    ) -> Self {
        let gaps: Vec<f32> = terrain
            .edges
            .iter()
            .filter(|edge| edge.kind == SEAL)
            .map(|seal| seal.shift.x)
            .collect();
        let mut routes = Self { first_legs: Vec::new(), fields: Vec::new() };
        let mut goal_sets: HashMap<&[usize], u32> = HashMap::new();
        let mut fields: HashMap<(u32, usize), u32> = HashMap::new();
        let field_words = terrain.cells.len() * PATCH_WORDS as usize;
        for (index, (crowd, radii)) in scenario.crowds.iter().zip(radii).enumerate() {
            let mut first_legs = Vec::new();
            for (clearance, sealed) in size_classes(*radii, &gaps) {
                first_legs.push(terrain.routes.len() as u32);
                for (leg, gates) in crowd.via.iter().chain([&crowd.exits]).enumerate() {
                    let goals = *goal_sets
                        .entry(gates)
                        .or_insert_with(|| add_goals(terrain, gates, scenario));
                    let mut route = route(crowd, index, goals, clearance);
                    if leg < crowd.via.len() {
                        route.next = terrain.routes.len() as u32 + 1;
                    }
                    if crowd.direction.is_none() {
                        route.field = *fields.entry((goals, sealed)).or_insert_with(|| {
                            let field = (routes.fields.len() * field_words) as u32;
                            routes.fields.push(Route { field, ..route });
                            field
                        });
                    }
                    terrain.routes.push(route);
                }
            }
            routes.first_legs.push(first_legs);
            if terrain.routes.len() > MOST_ROUTES as usize
                || routes.fields.len() * field_words > MOST_FIELD_WORDS
            {
                let help = "merge crowds, or give more of them the same exits and waypoints";
                report.error(
                    &crowd.place,
                    "there are too many different routes for this plan",
                    help,
                );
                break;
            }
        }
        routes
    }

    pub fn first_leg(&self, terrain: &Terrain, crowd: usize, radius: f32) -> u32 {
        let legs = &self.first_legs[crowd];
        let fits = |leg: &&u32| terrain.routes[**leg as usize].clearance >= clearance_for(radius);
        *legs.iter().find(fits).unwrap_or(&legs[legs.len() - 1])
    }
}

fn route(crowd: &Crowd, index: usize, goals: u32, clearance: f32) -> Route {
    let direction = crowd.direction.map(point).unwrap_or_default().normalize_or_zero().as_vec2();
    Route { direction, field: NONE, goals, next: NONE, clearance, crowd: index as u32, padding: 0 }
}

fn add_goals(terrain: &mut Terrain, gates: &[usize], scenario: &Scenario) -> u32 {
    let first = terrain.lookup.len();
    terrain.lookup.resize(first + scenario.gates.len().div_ceil(32), 0);
    for gate in gates {
        terrain.lookup[first + gate / 32] |= 1 << (gate % 32);
    }
    first as u32
}

/// Clearances that tell a crowd's bodies apart on this plan, each with the number of gaps it seals.
fn size_classes([smallest, largest]: [f32; 2], gaps: &[f32]) -> Vec<(f32, usize)> {
    let (lowest, highest) = (clearance_for(smallest), clearance_for(largest));
    let sealed = |clearance: f32| gaps.iter().filter(|&&gap| gap < clearance).count();
    let mut classes = vec![(highest, sealed(highest))];
    let mut passable: Vec<f32> =
        gaps.iter().copied().filter(|gap| (lowest..highest).contains(gap)).collect();
    passable.sort_by(f32::total_cmp);
    for gap in passable.into_iter().rev() {
        if classes.len() == 1 || gap < classes[0].0 - SIZE_CLASS {
            classes.insert(0, (gap, sealed(gap)));
        }
    }
    classes
}
