//! Density, speed and order in the scenario's measurement areas, over time.

use geo::{Area, BooleanOps};
use glam::Vec2;
use rstar::RTree;

use crate::model::records::{NONE, Person, SEARCHING};
use crate::model::terrain::unit;
use crate::world::World;
use crate::world::geometry::scanline::Scanline;

/// One area at one moment.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sample {
    pub time: f64,
    pub people: u32,
    /// Persons a square metre of walkable ground, in plan.
    pub density: f64,
    /// Mean metres a second in plan: in any direction, and along the route. `None` when empty.
    pub speeds: Option<[f64; 2]>,
    /// Length of the mean direction of motion: 1 when all move one way. `None` when empty.
    pub polarisation: Option<f64>,
    /// Mean metres to the nearest other person in the area. `None` without two.
    pub spacing: Option<f64>,
}

pub(crate) struct Series {
    outline: Scanline,
    /// The surfaces of the area's level: the floor, and the flights that rise from it.
    surfaces: Vec<u32>,
    walkable_area: f64,
    pub samples: Vec<Sample>,
}

impl Series {
    pub(super) fn all(world: &World) -> Vec<Self> {
        let series = |area: &crate::scenario::MeasurementArea| {
            let outline = world.plan.area(&area.shape);
            let walkable_areas = (0..)
                .zip(&world.plan.walkable_areas)
                .filter(|(_, walkable)| walkable.level == area.shape.level);
            let (surfaces, areas): (Vec<u32>, Vec<f64>) = walkable_areas
                .map(|(surface, walkable)| {
                    (surface, walkable.polygons.intersection(&outline).unsigned_area())
                })
                .unzip();
            Self {
                outline: Scanline::new(&outline),
                surfaces,
                walkable_area: areas.iter().sum(),
                samples: Vec::new(),
            }
        };
        world.scenario.areas.iter().map(series).collect()
    }

    /// `chosen` is the column `CHOSEN_FIELD`.
    pub(super) fn sample(
        &mut self,
        world: &World,
        (fields, chosen): (&[u32], &[u32]),
        people: &[Person],
        time: f64,
    ) {
        let (mut count, mut sums) = (0, [0.0; 2]);
        let (mut directions, mut positions) = (Vec2::ZERO, Vec::new());
        for person in people {
            if !self.outline.contains(person.position.as_dvec2())
                || !self.surfaces.contains(&person.surface())
            {
                continue;
            }
            let route = &world.terrain.routes[person.route() as usize];
            let chosen = chosen.get(person.id as usize).copied().filter(|&field| field < SEARCHING);
            let direction = match chosen.unwrap_or(route.field) {
                NONE => route.direction,
                field => {
                    world
                        .terrain
                        .read_field(
                            &fields[field as usize..],
                            person.surface(),
                            person.position,
                            &[],
                        )
                        .direction
                }
            };
            count += 1;
            directions += unit(person.velocity);
            positions.push(person.position);
            sums[0] += f64::from(person.velocity.length());
            sums[1] += f64::from(person.velocity.dot(direction));
        }
        self.samples.push(Sample {
            time,
            people: count,
            density: f64::from(count) / self.walkable_area.max(1e-9),
            speeds: (count > 0).then(|| sums.map(|sum| sum / f64::from(count))),
            polarisation: (count > 0).then(|| f64::from(directions.length()) / f64::from(count)),
            spacing: (count > 1).then(|| spacing(&positions)),
        });
    }
}

fn spacing(positions: &[Vec2]) -> f64 {
    let tree = RTree::bulk_load(positions.iter().map(|position| position.to_array()).collect());
    // The nearest of all is the person themselves.
    let gaps =
        tree.iter().filter_map(|&point| tree.nearest_neighbor_iter_with_distance_2(point).nth(1));
    gaps.map(|(_, squared)| f64::from(squared).sqrt()).sum::<f64>() / positions.len() as f64
}
