//! Gets a simulation's people in front of the draw call.

use super::Gpu;
use crate::error::Result;
use crate::sim::Simulation;
use crate::world::layout::Person;

/// What changes in the picture as a run goes on.
#[derive(Clone)]
pub(crate) struct Scene {
    pub(super) people: wgpu::Buffer,
    pub(super) slots: u32,
    pub(super) gate_states: Vec<u32>,
}

pub(crate) struct SceneFeed {
    gpu: Gpu,
    /// For people who live on the CPU.
    uploaded: Option<wgpu::Buffer>,
}

impl SceneFeed {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), uploaded: None }
    }

    /// The GPU backend's own buffer, with nothing read back; or a copy of the CPU backend's people.
    pub fn latest(&mut self, simulation: &mut Simulation) -> Result<Scene> {
        let gate_states = simulation.gate_states.clone();
        if let Some((people, slots)) = simulation.people_buffer() {
            return Ok(Scene { people, slots, gate_states });
        }
        let bytes = (simulation.world.head_count().max(1) * size_of::<Person>()) as u64;
        let buffer = self
            .uploaded
            .get_or_insert_with(|| self.gpu.buffer("people", bytes, wgpu::BufferUsages::VERTEX));
        let people = simulation.people()?;
        self.gpu.write(buffer, 0, &people);
        // An upload holds its memory until a submit, and a hidden window makes none.
        self.gpu.submit([]);
        Ok(Scene { people: buffer.clone(), slots: people.len() as u32, gate_states })
    }
}
