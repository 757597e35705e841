//! Everyone at one moment, for programs that use the library.

use std::sync::Arc;

use super::outcome::Outcome;
use crate::error::Result;
use crate::model::records::columns::{ACTIVITY, Columns, FALL_CAUSE, LOAD, TURBULENCE};
use crate::model::records::{FALLEN, Person};
use crate::sim::backend::order::Wanted;
use crate::sim::clock::simulation::Simulation;
use crate::world::World;

/// One person at one moment, in the scenario's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agent {
    /// From 0, crowd by crowd.
    pub id: u32,
    /// Metres: x, y and elevation.
    pub position: [f64; 3],
    /// Metres a second, in plan.
    pub velocity: [f64; 2],
    /// Metres.
    pub radius: f64,
    /// On a stair or ramp, the level of its foot.
    pub level: f64,
    /// From 0, calm, to 1.
    pub panic: f64,
    /// Newtons a metre of the body's circumference; `None` unless the scenario measures crush.
    pub load: Option<f64>,
    /// Per square second; `None` unless the scenario measures crush.
    pub turbulence: Option<f64>,
    /// Injured, caught by a hazard or overcome, and an obstacle from then on.
    pub has_fallen: bool,
}

/// Everyone who is on the plan at one moment, a quantity at a time and in order of id. Those in a lift or a refuge are
/// not among them.
pub struct CrowdState {
    world: Arc<World>,
    step: u32,
    /// In any order.
    bodies: Vec<Person>,
    /// By id, the place in order among those who are inside.
    rows: Vec<u32>,
    count: usize,
    columns: Columns,
}

impl CrowdState {
    /// It is faster to write out of order than to read so.
    fn each<T: Clone>(&self, of: impl Fn(&Person) -> T) -> Vec<T> {
        let inside = || self.bodies.iter().filter(|person| person.is_inside());
        let mut values = inside().next().map_or(Vec::new(), |first| vec![of(first); self.count]);
        inside().for_each(|person| values[self.rows[person.id as usize] as usize] = of(person));
        values
    }

    /// From 0, crowd by crowd, and then those who were added.
    pub fn ids(&self) -> Vec<u32> {
        self.each(|person| person.id)
    }

    /// Metres: x, y and elevation.
    pub fn positions(&self) -> Vec<[f64; 3]> {
        self.each(|person| self.world.place_of(person))
    }

    /// Metres a second, in plan.
    pub fn velocities(&self) -> Vec<[f64; 2]> {
        self.each(|person| person.velocity.as_dvec2().to_array())
    }

    /// Metres.
    pub fn radii(&self) -> Vec<f64> {
        self.each(|person| person.radius.into())
    }

    /// From 0, calm, to 1.
    pub fn panic(&self) -> Vec<f64> {
        self.each(|person| person.panic.into())
    }

    /// As [`Storey::level`](crate::Storey::level): on a stair or ramp, the storey that it leads down from.
    pub fn storeys(&self) -> Vec<i32> {
        let (storeys, surfaces) = (self.world.storeys(), &self.world.terrain.surfaces);
        self.each(|person| storeys[surfaces[person.surface() as usize].panel as usize])
    }

    /// What each is doing.
    pub fn states(&self) -> Vec<Outcome> {
        self.each(|person| Outcome::of(person, &self.columns, self.step))
    }

    /// The name of each one's crowd.
    pub fn crowds(&self) -> Vec<&str> {
        let (crowds, routes) = (&self.world.scenario.crowds, &self.world.terrain.routes);
        self.each(|person| crowds[routes[person.route() as usize].crowd as usize].name.as_str())
    }
}

impl Simulation {
    /// As [`agents`](Self::agents), but much faster for a large crowd.
    pub fn crowd_state(&mut self) -> Result<CrowdState> {
        let indices = [FALL_CAUSE.index, ACTIVITY.index];
        self.fetch(Wanted { people: true, columns: indices.to_vec(), fields: false })?;
        let (bodies, columns) = (self.backend.bodies()?, self.columns_of(&indices)?);
        let (mut rows, mut count) = (vec![0; self.world.head_count()], 0);
        bodies.iter().for_each(|person| rows[person.id as usize] = person.is_inside().into());
        rows.iter_mut().for_each(|row| count += std::mem::replace(row, count));
        let (world, count) = (Arc::clone(&self.world), count as usize);
        Ok(CrowdState { world, step: self.step, bodies, rows, count, columns })
    }

    /// Everyone who is on the plan now, by id.
    pub fn agents(&mut self) -> Result<Vec<Agent>> {
        let (people, loads, turbulences) =
            (self.people_by_id()?, self.column(LOAD)?, self.column(TURBULENCE)?);
        let world = &self.world;
        let agent = |person: &Person| Agent {
            id: person.id,
            position: world.place_of(person),
            velocity: person.velocity.as_dvec2().to_array(),
            radius: person.radius.into(),
            level: world.plan.walkable_areas[person.surface() as usize].level.number(),
            panic: person.panic.into(),
            load: loads.get(person.id as usize).map(|&load| load.into()),
            turbulence: turbulences.get(person.id as usize).map(|&turbulence| turbulence.into()),
            has_fallen: person.state == FALLEN,
        };
        Ok(people.iter().map(agent).collect())
    }
}
