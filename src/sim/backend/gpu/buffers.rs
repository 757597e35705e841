//! The simulation's buffers: their sizes and first contents.

use std::ops::Index;

use bytemuck::Pod;
use wgpu::{Buffer, BufferUsages};

use super::bindings::{
    ACTING_SLOTS, BINDINGS, Binding, Extents, INDEX_HEADER, SCAN_RUN, TallyHeader, WALKERS_HEADER,
    WorklistHeader, tally_offset,
};
use super::textures::Textures;
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::model::records::columns::Columns;
use crate::model::records::*;
use crate::model::settings::Settings;
use crate::sim::backend::order::Walker;
use crate::sim::backend::routing::ever_reroutes;
use crate::wgsl::word;
use crate::world::World;

pub(super) struct Buffers {
    pub extents: Extents,
    /// Within `Tally::words`.
    pub column_starts: Vec<u32>,
    pub textures: Textures,
    /// In the order of `BINDINGS`.
    all: Vec<Buffer>,
}

impl Index<Binding> for Buffers {
    type Output = Buffer;

    fn index(&self, binding: Binding) -> &Buffer {
        // One buffer under two names, as WGSL has no atomics that are only read.
        &self.all[if binding == Binding::NewlyActing { Binding::Acting } else { binding } as usize]
    }
}

impl Buffers {
    pub fn new(gpu: &Gpu, world: &World, workgroup_size: u32) -> Result<Self> {
        let terrain = &world.terrain;
        let parameters = world.scenario.parameters;
        let settings = Settings::new(world, &parameters);
        let (cells, gates) = (terrain.cells.len() as u32, world.scenario.gates.len() as u32);
        let people = world.head_count() as u64;
        let mut tally_words = u64::from(gates * GATE_WORDS);
        let start = |index: usize| {
            let start = tally_words;
            tally_words += world.column_length(index) as u64;
            start as u32
        };
        let column_starts: Vec<u32> = (0..columns::TABLE.len()).map(start).collect();
        let extents = Extents {
            cell_count: cells,
            block_count: (cells + 1).div_ceil(workgroup_size * SCAN_RUN),
            gate_count: gates,
            inlet_count: world.inlets.len() as u32,
            gate_states: cells + 1,
            slot_of_id: cells + 1 + gates,
            field_count: world.first_cost_grids.len() as u32,
            delayed_fields: world.field_routes.len() as u32,
            join_count: world.lattice.joins.len() as u32,
            slot_count: people as u32,
        };
        let present = world.present.len() as u32;
        let header = TallyHeader { filled: present, entered: present, ..TallyHeader::default() };
        let tally = [bytes(&[header]), bytes(&GateTally::all(&world.scenario))].concat();
        let grouped = if world.has_groups() { people } else { 0 };
        let measured = if world.scenario.areas.is_empty() { 0 } else { people };
        let (parameters, settings_record, extents_record) = ([parameters], [settings], [extents]);
        let [cell_count, nodes, fields, joins] = [
            cells.into(),
            world.lattice.node_count() as u64,
            extents.field_count.into(),
            extents.join_count.into(),
        ];
        let for_routing = |words: u64| (&[][..], if ever_reroutes(world) { 4 * words } else { 0 });
        // Contents, and the size if that is larger.
        let plan = |binding: Binding| -> (&[u8], u64) {
            match binding {
                Binding::Parameters => (bytes(&parameters), 0),
                Binding::ColumnStarts => (bytes(&column_starts), 0),
                Binding::Settings => (bytes(&settings_record), 0),
                Binding::Extents => (bytes(&extents_record), 0),
                Binding::Refresh | Binding::MapCells | Binding::AreaBoxes => (&[], 0),
                Binding::Walkers => {
                    (&[], WALKERS_HEADER as u64 + measured * size_of::<Walker>() as u64)
                }
                Binding::Edges | Binding::Sorted | Binding::NewlySorted | Binding::NewlyActing => {
                    (&[], 0)
                }
                Binding::CostGrid | Binding::Costs => for_routing(fields * nodes),
                Binding::Graph => for_routing(
                    5 * cell_count + 3 * joins + 2 * fields + 4 * world.most_seeds() as u64,
                ),
                Binding::CurrentDelays | Binding::Delays => for_routing(nodes),
                Binding::Times => for_routing(fields * (nodes + joins)),
                Binding::Worklist => {
                    for_routing(word(size_of::<WorklistHeader>()) as u64 + 3 * fields * cell_count)
                }
                Binding::Surfaces => (
                    bytes(&terrain.surfaces),
                    u64::from(MOST_SURFACES) * size_of::<Surface>() as u64,
                ),
                Binding::Routes => {
                    (bytes(&terrain.routes), u64::from(MOST_ROUTES) * size_of::<Route>() as u64)
                }
                Binding::Lookup => (bytes(&terrain.lookup), 0),
                Binding::Cells => (bytes(&terrain.cells), 0),
                Binding::Fields => (bytes(&world.fields), 0),
                Binding::People => (bytes(&world.present), people * size_of::<Person>() as u64),
                Binding::Queued => (bytes(&world.queued), 0),
                Binding::Inlets => (bytes(&world.inlets), 0),
                Binding::Counts => (&[], 4 * u64::from(cells + 1)),
                Binding::BlockStarts => (&[], 4 * u64::from(extents.block_count)),
                Binding::Tickets => (&[], 8 * people),
                Binding::Ids => (&[], 4 * people),
                Binding::Acting => (&[], 4 * (u64::from(ACTING_SLOTS) + people)),
                Binding::Index => {
                    (&[], INDEX_HEADER + 4 * (u64::from(extents.slot_of_id) + grouped))
                }
                Binding::Tally => (&tally, tally_offset(0) + 4 * tally_words),
            }
        };
        // A binding must hold at least one element, and the largest is a person.
        let size = |binding: Binding| {
            let (contents, size) = plan(binding);
            let size = size.max(contents.len().max(size_of::<Person>()) as u64);
            if binding.is_uniform() { size.next_multiple_of(16) } else { size }
        };
        for (binding, name, _) in BINDINGS {
            check_size(gpu, name, size(*binding))?;
        }
        let create = |&(binding, name, _): &(Binding, &str, &str)| {
            let usage = match binding {
                _ if binding.is_uniform() => BufferUsages::UNIFORM,
                // Drawn as they are. Some backends have no storage buffers in the vertex stage.
                Binding::People | Binding::Fields | Binding::Tally => {
                    BufferUsages::STORAGE | BufferUsages::VERTEX
                }
                Binding::Acting => BufferUsages::STORAGE | BufferUsages::INDIRECT,
                _ => BufferUsages::STORAGE,
            };
            let buffer = gpu.buffer(name, size(binding), usage);
            gpu.write(&buffer, 0, plan(binding).0);
            buffer
        };
        let all =
            BINDINGS.iter().filter(|(binding, ..)| !binding.is_texture()).map(create).collect();
        let buffers = Self { extents, column_starts, textures: Textures::new(gpu, world)?, all };
        buffers.write_columns(gpu, &world.columns());
        Ok(buffers)
    }

    pub fn write_columns(&self, gpu: &Gpu, columns: &Columns) {
        for ((_, words), &start) in columns.iter().zip(&self.column_starts) {
            gpu.write(&self[Binding::Tally], tally_offset(start), words);
        }
    }

    /// Stages that were bound before keep the old buffer.
    pub fn replace<T: Pod>(&mut self, gpu: &Gpu, binding: Binding, items: &[T]) -> Result<()> {
        let (name, size) = (BINDINGS[binding as usize].1, size_of_val(items) as u64);
        check_size(gpu, name, size)?;
        if self[binding].size() != size {
            self.all[binding as usize] = gpu.buffer(name, size, BufferUsages::STORAGE);
        }
        gpu.write(&self[binding], 0, items);
        Ok(())
    }

    /// Of all, and of the largest.
    pub fn bytes(&self) -> [u64; 2] {
        let sizes = || self.all.iter().map(Buffer::size);
        [sizes().sum::<u64>() + self.textures.bytes(), sizes().max().unwrap_or(0)]
    }
}

fn check_size(gpu: &Gpu, name: &str, size: u64) -> Result<()> {
    let largest = gpu.largest_buffer();
    if size <= largest {
        return Ok(());
    }
    let remedy = match name {
        "people" => format!("At most {} people fit", largest / size_of::<Person>() as u64),
        _ => format!("A plan and crowd {} % as large would fit", 100 * largest / size),
    };
    Err(Error::Device(format!(
        "this scenario is too large for {}: its {name} take {} MiB, and one buffer holds {} MiB. {remedy}; `--backend cpu` takes more.",
        gpu.describe(),
        size.div_ceil(1 << 20),
        largest >> 20,
    )))
}

/// Before anyone has been drawn or placed.
pub(crate) fn check_crowd(gpu: &Gpu, people: usize) -> Result<()> {
    check_size(gpu, "people", (people * size_of::<Person>()) as u64)
}

fn bytes<T: Pod>(items: &[T]) -> &[u8] {
    bytemuck::cast_slice(items)
}
