//! Finds the people in the measurement areas on the device, so that only they come back.

use glam::Vec2;

use super::bindings::{Binding, WALKERS_HEADER};
use super::dispatcher::{Dispatcher, records_in};
use super::passes;
use super::stage::Stage;
use crate::error::Result;
use crate::gpu::readback::Part;
use crate::model::records::SIGHT;
use crate::model::settings::Features;
use crate::model::terrain::CellOrigin;
use crate::sim::backend::order::Walker;
use crate::world::World;
use crate::world::geometry::scanline::Scanline;

/// Walkers that are copied beyond a quarter more than the last time. A copy is sized before they are counted.
const SPARE_WALKERS: u32 = 64;

pub(super) struct Areas {
    pub find_walkers: Stage,
    last_count: u32,
}

/// By cell, the corners of a box around the areas that may reach into it.
fn boxes(world: &World) -> Vec<[Vec2; 2]> {
    let bounds = |area: &crate::scenario::MeasurementArea| {
        let outline = Scanline::new(&world.plan.area(&area.shape));
        (area.shape.level, outline.min.as_vec2(), outline.max.as_vec2())
    };
    let areas: Vec<_> = world.scenario.areas.iter().map(bounds).collect();
    let around = |cell: &CellOrigin| {
        let (own_level, centre) =
            (world.plan.walkable_areas[cell.surface as usize].level, cell.centre());
        let near = areas.iter().filter(|(level, min, max)| {
            *level == own_level && centre.clamp(*min, *max).distance(centre) < SIGHT
        });
        near.fold([Vec2::MAX, Vec2::MIN], |[low, high], (_, min, max)| {
            [low.min(*min), high.max(*max)]
        })
    };
    world.lattice.origins.iter().map(around).collect()
}

impl Areas {
    pub fn new(device: &mut Dispatcher) -> Result<Self> {
        device.replace(Binding::AreaBoxes, &boxes(&device.world))?;
        let features = Features { choice: device.world.scenario.has_choice, ..Features::default() };
        Ok(Self { find_walkers: device.compile(passes::FIND_WALKERS, features), last_count: 0 })
    }

    /// Empties the list, and returns as much of it as is likely to be filled.
    pub fn prepare(&self, device: &mut Dispatcher, slots: u32) -> Part {
        device.write(Binding::Walkers, 0, &[0_u32]);
        let room = slots.min(self.last_count + self.last_count / 4 + SPARE_WALKERS) as usize;
        device.part::<u8>(Binding::Walkers, 0, WALKERS_HEADER + room * size_of::<Walker>())
    }

    /// From the words of that part. Any that it had no room for are fetched, so the list must be unchanged.
    pub fn walkers(&mut self, device: &mut Dispatcher, words: &[u32]) -> Result<Vec<Walker>> {
        self.last_count = words[0];
        let mut walkers: Vec<Walker> = records_in(words[WALKERS_HEADER / 4..].to_vec());
        walkers.truncate(self.last_count as usize);
        let (offset, missing) =
            (WALKERS_HEADER + size_of_val(&walkers[..]), self.last_count as usize - walkers.len());
        walkers.extend(device.read::<Walker>(Binding::Walkers, offset as u64, missing)?);
        Ok(walkers)
    }
}
