//! The GPU backend: many steps in one submit, with no transfer between them.

mod bindings;
mod buffers;
mod dispatcher;
mod passes;
mod routing;
mod source;
mod stage;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use self::buffers::check_crowd;
#[cfg(feature = "internals")]
pub(crate) use self::source::kernels;

use self::bindings::{Binding, TallyHeader, tally_offset};
use self::buffers::Buffers;
use self::dispatcher::Dispatcher;
use self::passes::Pass;
use self::routing::Routing;
use self::stage::Stage;
use super::interface::{
    Backend, BackendState, DeviceBuffers, LONGEST_STRETCH, Tally, check_failures,
};
use super::routing::{Refresh, Router, ever_reroutes};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::model::records::{GATE_IS_OPEN, GATE_WORDS, GONE, MapCell, Person};
use crate::model::settings::{Features, Settings};
use crate::scenario::Parameters;
use crate::world::World;
use crate::world::navigation::cost_grid::CostGrid;

pub(crate) const WORKGROUP_SIZE: u32 = 128;
/// Seconds of work in one submit. Windows resets a GPU that is busy for two, and a window that
/// shares the queue has to get its frames in between.
const SUBMIT_SECONDS: f64 = 0.02;
const MOST_STEPS_A_SUBMIT: u32 = 50;

pub(crate) struct GpuBackend {
    device: Dispatcher,
    sort: Vec<Stage>,
    features: Features,
    /// The stages after the sort, for each set of features so far.
    variants: HashMap<Features, Vec<Stage>>,
    /// `None` if the fields never change.
    routing: Option<Routing>,
    routing_time: Duration,
    map_cell_count: usize,
    /// As in `passes::DENSITY`, once they have been needed.
    density_stages: [Option<Stage>; 2],
    /// As last read back.
    header: TallyHeader,
    /// When each person of an inflow is due, in order.
    due_steps: Vec<u32>,
    steps_a_submit: u32,
}

impl GpuBackend {
    pub fn new(gpu: &Gpu, world: &Arc<World>, workgroup_size: u32) -> Result<Self> {
        let buffers = Buffers::new(gpu, world, workgroup_size)?;
        let features = Features::new(world, &world.scenario.parameters);
        let device =
            Dispatcher { gpu: gpu.clone(), world: Arc::clone(world), workgroup_size, buffers };
        let stage = |pass: &Pass| device.compile(pass, features);
        // One block starts at zero, so a small plan saves two dispatches a step.
        let is_needed = |pass: &&Pass| {
            device.buffers.extents.block_count > 1
                || !["sum_blocks", "scan_blocks"].contains(&pass.name)
        };
        let sort = passes::SORT.iter().filter(is_needed).map(stage).collect();
        let routing = ever_reroutes(world).then(|| Routing::new(world, stage));
        let mut due_steps: Vec<u32> = world.queued.iter().map(|person| person.due_step).collect();
        due_steps.sort_unstable();
        let mut backend = Self {
            device,
            sort,
            routing,
            routing_time: Duration::ZERO,
            map_cell_count: 0,
            density_stages: [None, None],
            features,
            variants: HashMap::new(),
            header: TallyHeader::default(),
            due_steps,
            steps_a_submit: 1,
        };
        backend.compile();
        backend.read_tally()?;
        Ok(backend)
    }

    /// The most slots that can be in use within the next `steps` steps. People only leave, but for
    /// an inflow with a known timetable, so no indirect dispatch is needed to shrink the work.
    fn slot_bound(&self, steps: u32) -> u32 {
        let due = self.due_steps.partition_point(|&step| step < self.header.steps + steps);
        self.header.filled + (self.device.world.present.len() + due) as u32 - self.header.entered
    }

    /// Compiles the passes after the sort for `features`, unless that has been done before.
    fn compile(&mut self) {
        let inflow = passes::INFLOW.iter().filter(|_| !self.device.world.inlets.is_empty());
        let passes = passes::moving(self.device.world.scenario.model).chain(inflow.copied());
        let compile = |pass| self.device.compile(&pass, self.features);
        self.variants.entry(self.features).or_insert_with(|| passes.map(compile).collect());
    }

    fn stages_of(&self, step: u32) -> impl Iterator<Item = &Stage> {
        let starts_round = step.is_multiple_of(self.device.world.round_steps);
        let all = self.sort.iter().chain(&self.variants[&self.features]);
        all.filter(move |stage| starts_round || !stage.pass.is_once_a_round)
    }

    fn with_routing(
        &mut self,
        work: impl FnOnce(&mut Routing, &Dispatcher) -> Result<()>,
    ) -> Result<()> {
        let started = Instant::now();
        let outcome = self.routing.as_mut().map_or(Ok(()), |routing| work(routing, &self.device));
        self.routing_time += started.elapsed();
        outcome
    }

    fn read_tally(&mut self) -> Result<Tally> {
        let length = tally_offset(self.device.buffers.extents.gate_count * GATE_WORDS) as usize / 4;
        let words: Vec<u32> = self.device.read(Binding::Tally, 0, length)?;
        let (header, gates) = words.split_at(size_of::<TallyHeader>() / 4);
        self.header = bytemuck::cast_slice(header)[0];
        check_failures(self.header.failures, self.header.steps)?;
        Ok(Tally {
            entered: self.header.entered,
            evacuated: self.header.evacuated,
            fallen: self.header.fallen,
            last_fall_step: self.header.last_fall_step,
            gates: bytemuck::cast_slice(gates).to_vec(),
        })
    }
}

impl Router for GpuBackend {
    fn set_cost_grids(&mut self, cost_grids: Arc<Vec<CostGrid>>) {
        if let Some(routing) = &mut self.routing {
            routing.set_cost_grids(cost_grids);
        }
    }

    fn refresh_routes(&mut self, refresh: Refresh) -> Result<()> {
        let slots = self.header.filled;
        self.with_routing(|routing, device| routing.refresh(device, slots, refresh))
    }

    fn reroute(&mut self, refresh: Refresh) -> Result<()> {
        self.with_routing(|routing, device| routing.reroute(device, refresh))
    }

    fn fields(&mut self) -> Result<Arc<Vec<u32>>> {
        match self.routing {
            None => Ok(Arc::clone(&self.device.world.fields)),
            Some(_) => Routing::fields(&self.device).map(Arc::new),
        }
    }
}

impl Backend for GpuBackend {
    fn advance(&mut self, steps: u32) -> Result<Tally> {
        let (started, slots) = (Instant::now(), self.slot_bound(steps));
        let (end, mut in_flight) = (self.header.steps + steps, None);
        for first in (self.header.steps..end).step_by(self.steps_a_submit as usize) {
            let batch = first..end.min(first + self.steps_a_submit);
            // One submit runs while the next is recorded.
            if let Some(earlier) = in_flight
                .replace(self.device.run_stages(batch.flat_map(|step| self.stages_of(step)), slots))
            {
                self.device.gpu.wait(Some(earlier))?;
            }
        }
        let tally = self.read_tally()?;
        let fitting = SUBMIT_SECONDS * f64::from(steps) / started.elapsed().as_secs_f64();
        self.steps_a_submit = (fitting as u32).clamp(1, MOST_STEPS_A_SUBMIT);
        Ok(tally)
    }

    fn bodies(&mut self) -> Result<Vec<Person>> {
        let mut people: Vec<Person> =
            self.device.read(Binding::People, 0, self.header.filled as usize)?;
        people.retain(|person| person.state != GONE);
        Ok(people)
    }

    fn state(&mut self) -> Result<BackendState> {
        Ok(BackendState {
            step: self.header.steps,
            people: self.bodies()?,
            tally: self.read_tally()?,
            columns: self.columns(|_| true)?,
            inlets: self.device.read(Binding::Inlets, 0, self.device.world.inlets.len())?,
            map_cells: self.map_cells()?,
            routing: self
                .routing
                .as_ref()
                .map(|routing| routing.state(&self.device))
                .transpose()?
                .unwrap_or_default(),
        })
    }

    fn set_state(&mut self, state: BackendState) -> Result<()> {
        let BackendState { step, mut people, tally, columns, inlets, map_cells, routing } = state;
        let filled = people.len() as u32;
        let header = TallyHeader {
            failures: 0,
            steps: step,
            filled,
            entered: tally.entered,
            evacuated: tally.evacuated,
            gone: tally.entered - filled,
            fallen: tally.fallen,
            last_fall_step: tally.last_fall_step,
        };
        // Whoever was in the slots beyond must not be counted again.
        people.resize(filled.max(self.header.filled) as usize, Person::default());

        self.device.write(Binding::People, 0, &people);
        self.device.write(Binding::Inlets, 0, &inlets);
        self.device.write(Binding::Tally, 0, &[header]);
        self.device.write(Binding::Tally, tally_offset(0), &tally.gates);
        self.device.buffers.write_columns(&self.device.gpu, &columns);
        if let Some(own) = &mut self.routing {
            own.set_state(&self.device, routing);
        }
        if !map_cells.is_empty() {
            self.set_map_cells(map_cells)?;
        }
        self.read_tally().map(drop)
    }

    fn set_map_cells(&mut self, map_cells: Vec<MapCell>) -> Result<()> {
        (self.map_cell_count, self.density_stages) = (map_cells.len(), [None, None]);
        self.device.buffers.replace(&self.device.gpu, Binding::MapCells, &map_cells)
    }

    fn sample_density(&mut self, is_recorded: bool) -> Result<()> {
        let which = usize::from(is_recorded);
        let compile = || self.device.compile(&passes::DENSITY[which], Features::default());
        self.density_stages[which].get_or_insert_with(compile);
        self.device.run_stages(
            self.sort[..self.sort.len() - 1].iter().chain(&self.density_stages[which]),
            self.header.filled,
        );
        self.device.gpu.check()
    }

    fn map_cells(&mut self) -> Result<Vec<MapCell>> {
        self.device.read(Binding::MapCells, 0, self.map_cell_count)
    }

    fn column(&mut self, index: usize) -> Result<Vec<u32>> {
        let offset = tally_offset(self.device.buffers.column_starts[index]);
        self.device.read(Binding::Tally, offset, self.device.world.column_length(index))
    }

    fn set_column(&mut self, index: usize, words: &[u32]) {
        self.device.write(
            Binding::Tally,
            tally_offset(self.device.buffers.column_starts[index]),
            words,
        );
    }

    fn set_parameters(&mut self, parameters: &Parameters) {
        self.features = Features::new(&self.device.world, parameters);
        self.compile();
        self.device.write(Binding::Parameters, 0, &[*parameters]);
        self.device.write(Binding::Settings, 0, &[Settings::new(&self.device.world, parameters)]);
    }

    fn set_gate_open(&mut self, gate: usize, open: bool) {
        let offset = tally_offset(gate as u32 * GATE_WORDS + GATE_IS_OPEN);
        self.device.write(Binding::Tally, offset, &[u32::from(open)]);
    }

    fn time_passes(&mut self) -> Result<Vec<(&'static str, Duration)>> {
        let time = |stage: &Stage| {
            let started = Instant::now();
            self.device.gpu.wait(Some(self.device.run_stages([stage], self.slot_bound(1))))?;
            Ok((stage.pass.name, started.elapsed()))
        };
        let times = self.stages_of(self.header.steps).map(time).collect();
        self.read_tally().and(times)
    }

    fn routing_time(&self) -> Duration {
        self.routing_time
    }

    fn device_buffers(&self) -> Option<DeviceBuffers> {
        let buffers = &self.device.buffers;
        let starts = buffers.column_starts.iter().map(|&start| (tally_offset(start) / 4) as u32);
        Some(DeviceBuffers {
            people: buffers[Binding::People].clone(),
            slots: self.slot_bound(LONGEST_STRETCH),
            fields: buffers[Binding::Fields].clone(),
            map_cells: buffers[Binding::MapCells].clone(),
            bytes: buffers.bytes(),
            columns: (buffers[Binding::Tally].clone(), starts.collect()),
        })
    }
}
