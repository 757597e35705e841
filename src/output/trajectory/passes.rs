//! On a floor that wraps, each pass of a person has an id of its own. A reader would otherwise take the jump at the
//! join for a stride.

use std::collections::HashMap;

use glam::{DVec2, Vec2};

use crate::error::Result;
use crate::world::World;

/// An id in a file, and where it was.
pub(super) type Sighting = (u64, DVec2);

pub(super) struct Passes {
    /// What each pass adds to an id: a power of ten, so that the last digits stay the person's.
    increment: u64,
    /// Seconds.
    frame_time: f64,
    /// By person.
    last: HashMap<u64, Sighting>,
}

impl Passes {
    /// `None` unless a floor wraps. `last` reads the last frame of the files that are continued.
    pub fn new(
        world: &World,
        most_people: usize,
        frame_time: f64,
        last: impl FnOnce() -> Result<Vec<Sighting>>,
    ) -> Result<Option<Self>> {
        if world.plan.walkable_areas.iter().all(|area| area.wrap.is_none()) {
            return Ok(None);
        }
        let increment = 10_u64.pow(most_people.max(1).ilog10() + 1);
        let last = last()?.into_iter().map(|seen| (seen.0 % increment, seen)).collect();
        Ok(Some(Self { increment, frame_time, last }))
    }

    /// Of a person in the next frame, at a place in the scenario's coordinates.
    pub fn id_of(
        &mut self,
        world: &World,
        (person, place): Sighting,
        surface: u32,
        velocity: Vec2,
    ) -> u64 {
        let (id, before) = self.last.entry(person).or_insert((person, place));
        if let Some((bounds, wraps)) = world.plan.walkable_areas[surface as usize].wrap {
            let surprise = (place - *before - velocity.as_dvec2() * self.frame_time).abs();
            let has_jumped =
                |axis: usize, length: f64| wraps[axis] && surprise[axis] > length / 2.0;
            if place != *before && (has_jumped(0, bounds.width()) || has_jumped(1, bounds.height()))
            {
                *id += self.increment;
            }
        }
        *before = place;
        *id
    }
}
