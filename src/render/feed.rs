//! Gets a simulation's people, and the words of a layer, in front of the draw call.

use wgpu::{Buffer, BufferUsages};

use super::Gpu;
use super::layers::{Layer, Words};
use crate::error::Result;
use crate::sim::Simulation;
use crate::world::layout::Person;

/// What changes in the picture as a run goes on.
#[derive(Clone)]
pub(crate) struct Scene {
    pub(super) people: Buffer,
    pub(super) slots: u32,
    pub(super) gate_states: Vec<u32>,
    pub(super) step: u32,
    pub(super) injury_load: f32,
    /// With its words: a buffer, and the byte at which they start.
    pub(super) layer: Option<(Layer, Buffer, u64)>,
}

pub(crate) struct SceneFeed {
    gpu: Gpu,
    /// For what lives on the CPU.
    uploaded_people: Option<Buffer>,
    uploaded_words: Option<(Layer, Buffer)>,
}

impl SceneFeed {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), uploaded_people: None, uploaded_words: None }
    }

    /// The GPU backend's own buffers, with nothing read back; or copies of the CPU backend's.
    /// The scenario must have `layer`.
    pub fn latest(&mut self, simulation: &mut Simulation, layer: Option<Layer>) -> Result<Scene> {
        let (step, on_device) = (simulation.steps(), simulation.device_buffers());
        let layer = match layer {
            None => None,
            Some(layer) => {
                let (buffer, offset) = match (layer.words(&simulation.world, step), &on_device) {
                    (Words::Fields(words), Some(buffers)) => {
                        (buffers.fields.clone(), 4 * u64::from(words.start))
                    }
                    (Words::Ledger(words), Some(buffers)) => {
                        (buffers.ledger.0.clone(), buffers.ledger.1 + 4 * u64::from(words.start))
                    }
                    (Words::Fields(words), None) => self.upload_words(
                        layer,
                        &simulation.fields()?[words.start as usize..words.end as usize],
                    ),
                    (Words::Ledger(words), None) => {
                        self.upload_words(layer, &simulation.ledger(words)?)
                    }
                };
                Some((layer, buffer, offset))
            }
        };
        let (people, slots) = match on_device {
            Some(buffers) => (buffers.people, buffers.slots),
            None => self.upload_people(simulation)?,
        };
        let (gate_states, injury_load) =
            (simulation.gate_states.clone(), simulation.parameters.injury_load);
        Ok(Scene { people, slots, gate_states, step, injury_load, layer })
    }

    fn upload_words(&mut self, layer: Layer, words: &[u32]) -> (Buffer, u64) {
        self.uploaded_words.take_if(|(known, _)| *known != layer);
        let create =
            || (layer, self.gpu.buffer("layer", size_of_val(words) as u64, BufferUsages::VERTEX));
        let (_, buffer) = self.uploaded_words.get_or_insert_with(create);
        self.gpu.write(buffer, 0, words);
        (buffer.clone(), 0)
    }

    fn upload_people(&mut self, simulation: &mut Simulation) -> Result<(Buffer, u32)> {
        let bytes = (simulation.world.head_count().max(1) * size_of::<Person>()) as u64;
        let create = || self.gpu.buffer("people", bytes, BufferUsages::VERTEX);
        let (buffer, people) =
            (self.uploaded_people.get_or_insert_with(create), simulation.people()?);
        self.gpu.write(buffer, 0, &people);
        // An upload holds its memory until a submit, and a hidden window makes none.
        self.gpu.submit([]);
        Ok((buffer.clone(), people.len() as u32))
    }
}
