//! Density, speed and order in the scenario's measurement areas, over time.

use geo::{Area, BooleanOps};
use glam::Vec2;
use rstar::RTree;

use crate::model::records::{NONE, Person, SEARCHING};
use crate::model::terrain::unit;
use crate::sim::backend::order::Walker;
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

    fn contains(&self, surface: u32, position: Vec2) -> bool {
        self.outline.contains(position.as_dvec2()) && self.surfaces.contains(&surface)
    }

    /// `walkers` are in order of id, so that sums repeat.
    pub(super) fn sample(&mut self, walkers: &[Walker], time: f64) {
        let (mut count, mut sums) = (0, [0.0; 2]);
        let (mut directions, mut positions) = (Vec2::ZERO, Vec::new());
        for walker in walkers.iter().filter(|it| self.contains(it.surface, it.position)) {
            count += 1;
            directions += unit(walker.velocity);
            positions.push(walker.position);
            sums[0] += f64::from(walker.velocity.length());
            sums[1] += f64::from(walker.velocity.dot(walker.direction));
        }
        self.samples.pop_if(|last| last.time == time);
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

/// Those who are in any of the areas. `chosen` is the column `CHOSEN_FIELD`. Twin of `shaders/maps/areas.wgsl`.
pub(super) fn find_walkers(
    world: &World,
    areas: &[Series],
    (fields, chosen): (&[u32], &[u32]),
    people: &[Person],
) -> Vec<Walker> {
    let walker = |person: &Person| {
        let (Person { position, velocity, id, .. }, surface) = (*person, person.surface());
        let route = &world.terrain.routes[person.route() as usize];
        let chosen = chosen.get(id as usize).copied().filter(|&field| field < SEARCHING);
        let direction = match chosen.unwrap_or(route.field) {
            NONE => route.direction,
            field => {
                world
                    .terrain
                    .read_field(&fields[field as usize..], surface, position, &[])
                    .direction
            }
        };
        Walker { position, velocity, direction, id, surface }
    };
    let is_in_any = |person: &&Person| {
        areas.iter().any(|area| area.contains(person.surface(), person.position))
    };
    people.iter().filter(is_in_any).map(walker).collect()
}

fn spacing(positions: &[Vec2]) -> f64 {
    let tree = RTree::bulk_load(positions.iter().map(|position| position.to_array()).collect());
    // The nearest of all is the person themselves.
    let gaps =
        tree.iter().filter_map(|&point| tree.nearest_neighbor_iter_with_distance_2(point).nth(1));
    gaps.map(|(_, squared)| f64::from(squared).sqrt()).sum::<f64>() / positions.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::records::columns::CHOSEN_FIELD;
    use crate::testing::*;

    #[test]
    fn a_device_finds_the_walkers_that_the_host_would() {
        // The first has more people than the first copy has room for.
        let areas = "area=[{ rect = [3, 0, 14, 6] }, { circle = [12, 7, 2], level = 1 },
            { polygon = [[5, 6], [11, 7], [9, 10]] }]";
        // No refresh or round of choices follows a sample at once, to change what it was taken from.
        let settings = [areas, "run.dt=0.025", "run.sample_interval=1.15"];
        let [_, mut simulation] = on_both(crate::sim::tests::EVERYTHING, &settings);
        assert!(simulation.series[0].samples[0].people > 140);
        let mut on_host = Series::all(&simulation.world);
        for _ in 0..4 {
            simulation.advance(simulation.world.scenario.step_at(1.15)).unwrap();
            let (people, fields) =
                (simulation.people_by_id().unwrap(), simulation.fields().unwrap());
            let chosen = simulation.column(CHOSEN_FIELD).unwrap();
            let walkers = find_walkers(&simulation.world, &on_host, (&fields, &chosen), &people);
            for (host, device) in on_host.iter_mut().zip(&simulation.series) {
                host.sample(&walkers, simulation.time());
                let [host, device] = [&*host, device].map(|it| *it.samples.last().unwrap());
                assert_eq!(Sample { speeds: None, ..host }, Sample { speeds: None, ..device });
                let [host, device] = [host, device].map(|it| it.speeds.unwrap_or_default());
                assert_eq!(host[0], device[0]);
                assert_near(host[1], device[1], 1e-5);
            }
        }
        assert!(on_host.iter().all(|area| area.samples.iter().any(|sample| sample.people > 0)));
    }
}
