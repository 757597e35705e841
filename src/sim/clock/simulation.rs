//! `Simulation`, and what it holds.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frames::{Frame, Frames};
use super::history::History;
use super::measurement::Series;
use super::stall::StallWatch;
use super::status::Status;
use super::timetable::Timetable;
use crate::error::Result;
use crate::fds::Stream;
use crate::gpu::Gpu;
use crate::model::records::Person;
use crate::model::records::columns::{Column, Columns};
use crate::problem::Problems;
use crate::scenario::{Parameters, Scenario};
use crate::sim::backend::auto::Work;
use crate::sim::backend::cpu::CpuBackend;
use crate::sim::backend::gpu::{GpuBackend, WORKGROUP_SIZE, check_crowd};
use crate::sim::backend::interface::{Backend, DeviceBuffers, Tally, Timer};
use crate::sim::backend::options::Options;
use crate::sim::backend::placement::Placement;
use crate::sim::backend::routing::first_refresh;
use crate::sim::backend::workers::{Workers, cpu_name};
use crate::sim::choice::traveller::{Pace, mean_paces};
use crate::sim::choice::ways::Ways;
use crate::sim::operations::state::OperationsState;
use crate::sim::operations::tick::tick_steps;
use crate::sim::operations::triggers::Trigger;
use crate::sim::readings::Readings;
use crate::world::navigation::conditions::{Conditions, Diversions};
use crate::world::navigation::cost_grid::CostGrids;
use crate::world::{Atmosphere, World};

pub(super) struct Stop {
    pub step: u32,
    /// Whether the device has to stay there until the host has done its work.
    pub holds: bool,
}

/// A run of a scenario.
pub struct Simulation {
    pub(crate) world: Arc<World>,
    pub(in crate::sim) backend: Box<dyn Backend>,
    /// The device's name, if the backend is the GPU's.
    pub(in crate::sim) adapter: Option<String>,
    pub(in crate::sim) gpu: Option<Gpu>,
    pub(in crate::sim) device_notes: Vec<String>,
    pub(in crate::sim) workers: Workers,
    pub(crate) parameters: Parameters,
    pub(in crate::sim) step: u32,
    pub(in crate::sim) status: Status,
    pub(crate) tally: Tally,
    pub(crate) gate_states: Vec<u32>,
    /// By gate, whether a program keeps it closed.
    pub(super) is_held: Vec<bool>,
    pub(in crate::sim) timetable: Timetable,
    /// The step before which the next refresh of the routes is due, or `NONE`.
    pub(in crate::sim) refresh_due: u32,
    /// The step and the cost of smoke for which the cost grids were last worked out.
    pub(in crate::sim) costs_renewed: Option<(u32, f32)>,
    /// The latest, and what they are for.
    pub(in crate::sim) cost_grids: CostGrids,
    pub(super) conditions: Conditions,
    /// Of a fire from FDS, with the first step that it is for.
    pub(super) atmosphere: (Option<u32>, Atmosphere),
    pub(super) fire_stream: Option<Stream>,
    pub(in crate::sim) diversions: Diversions,
    pub(in crate::sim) ways: Ways,
    pub(crate) operations: OperationsState,
    /// Steps from one moment of theirs to the next; `None` if there are none.
    pub(super) tick_steps: Option<u32>,
    pub(super) triggers: Vec<Trigger>,
    /// Those that only operations write, once they have been read.
    pub(in crate::sim) operated_columns: Option<Columns>,
    pub(super) are_inlets_closed: bool,
    /// By crowd.
    pub(in crate::sim) paces: Vec<Pace>,
    /// The step at which the last pre-movement time ends.
    pub(in crate::sim) last_start: u32,
    /// Spent on people's choices so far.
    pub(in crate::sim) choosing_time: Duration,
    /// Rises whenever the fields may have changed.
    pub(crate) fields_version: u64,
    /// The stops that a device has been ordered to, beyond `step`.
    pub(super) ahead: VecDeque<Stop>,
    /// `None` unless they are asked for.
    pub(crate) frames: Option<Frames>,
    pub(in crate::sim) stall_watch: StallWatch,
    /// What its last look found.
    pub(in crate::sim) looks_stalled: bool,
    /// Steps that take a moment of wall clock.
    pub(in crate::sim) stretch: u32,
    pub(in crate::sim) has_map_cells: bool,
    pub(crate) history: History,
    pub(crate) series: Vec<Series>,
    /// For an assessment, once this run has ended.
    pub(in crate::sim) other_profile: Option<Readings>,
    pub(in crate::sim) setup_time: Duration,
    pub(in crate::sim) first_step_at: Option<Instant>,
    pub(in crate::sim) step_time: Duration,
    /// The part of it from before a checkpoint.
    pub(in crate::sim) earlier_step_time: Duration,
}

pub(in crate::sim) fn backend_for(
    world: &Arc<World>,
    gpu: Option<&Gpu>,
    workers: &Workers,
) -> Result<Box<dyn Backend>> {
    Ok(match gpu {
        Some(gpu) => Box::new(GpuBackend::fitting(gpu, world, WORKGROUP_SIZE, workers)?),
        None => Box::new(CpuBackend::new(world, workers.clone())),
    })
}

impl Simulation {
    /// Builds the world and places the people.
    pub fn new(scenario: &Scenario, options: Options) -> Result<Self> {
        Self::new_telling(scenario, options, |_| ())
    }

    /// `tell` hears where it will run before the shaders are compiled, which may take long.
    pub(crate) fn new_telling(
        scenario: &Scenario,
        options: Options,
        tell: impl FnOnce(&Placement),
    ) -> Result<Self> {
        let started = Instant::now();
        let placement = Placement::open(options, Work::of(scenario))?;
        tell(&placement);
        placement.gpu.iter().try_for_each(|gpu| check_crowd(gpu, scenario.stated_people()))?;
        let world = Arc::new(World::compile(scenario)?);
        Ok(Self::start(world, placement.gpu.as_ref(), options)?.set_up(placement, started))
    }

    pub(in crate::sim) fn set_up(mut self, placement: Placement, started: Instant) -> Self {
        let why_cpu = placement.why_cpu.map(|why| format!("the CPU backend is used: {why}"));
        self.device_notes = placement.notes.into_iter().chain(why_cpu).collect();
        self.setup_time = started.elapsed();
        self
    }

    /// Runs a compiled world on a GPU, or else on the CPU.
    pub(crate) fn start(world: Arc<World>, gpu: Option<&Gpu>, options: Options) -> Result<Self> {
        let mut simulation = Self::on(world, gpu, options.threads)?;
        if options.maps {
            simulation.start_maps()?;
        }
        if options.maps && options.replay {
            simulation.start_replay()?;
        }
        Ok(simulation)
    }

    /// Runs a compiled world on a GPU, or else on the CPU, and keeps maps only if its summary needs them.
    pub(crate) fn on(world: Arc<World>, gpu: Option<&Gpu>, threads: usize) -> Result<Self> {
        let mut simulation = Self::unstarted(world, gpu, threads)?;
        simulation.between_steps()?;
        if simulation.world.scenario.targets.is_some() || simulation.world.fds_fire.is_some() {
            simulation.start_maps()?;
        }
        Ok(simulation)
    }

    pub(in crate::sim) fn unstarted(
        world: Arc<World>,
        gpu: Option<&Gpu>,
        threads: usize,
    ) -> Result<Self> {
        let workers = Workers::new(threads)?;
        let backend = backend_for(&world, gpu, &workers)?;
        let timetable = Timetable::new(&world);
        Ok(Self {
            backend,
            adapter: gpu.map(Gpu::describe),
            gpu: gpu.cloned(),
            other_profile: None,
            device_notes: Vec::new(),
            workers,
            parameters: world.scenario.parameters,
            step: 0,
            status: Status::Running,
            tally: Tally::new(&world),
            gate_states: world.gate_states.clone(),
            is_held: vec![false; world.gate_states.len()],
            looks_stalled: false,
            stretch: 1,
            refresh_due: first_refresh(&world),
            stall_watch: StallWatch::new(&world, timetable.last_step(), 0),
            timetable,
            series: Series::all(&world),
            setup_time: Duration::ZERO,
            first_step_at: None,
            step_time: Duration::ZERO,
            earlier_step_time: Duration::ZERO,
            costs_renewed: None,
            cost_grids: Arc::clone(&world.first_cost_grids),
            conditions: Conditions::clear(&world.gate_states),
            atmosphere: Default::default(),
            fire_stream: None,
            diversions: Diversions::default(),
            ways: Ways::default(),
            operations: OperationsState::default(),
            tick_steps: tick_steps(&world),
            triggers: Trigger::all(&world),
            operated_columns: None,
            are_inlets_closed: false,
            paces: mean_paces(&world),
            last_start: world
                .present
                .iter()
                .chain(&world.queued)
                .map(|person| person.due_step)
                .max()
                .unwrap_or(0),
            choosing_time: Duration::ZERO,
            fields_version: 0,
            ahead: VecDeque::new(),
            frames: None,
            has_map_cells: false,
            history: History::default(),
            world,
        })
    }

    /// Whether the run goes on, or how it ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Simulated seconds since the start.
    pub fn time(&self) -> f64 {
        self.world.scenario.time_of(self.step)
    }

    /// Doubts about the scenario that did not stop it from running.
    pub fn warnings(&self) -> &Problems {
        &self.world.warnings
    }

    /// A sentence for each adapter that could not be opened, for a slow shader compiler, and for why
    /// [`BackendChoice::Auto`](crate::BackendChoice::Auto) took the CPU. The library prints nothing itself.
    pub fn device_notes(&self) -> &[String] {
        &self.device_notes
    }

    pub(crate) fn steps(&self) -> u32 {
        self.step
    }

    pub(crate) fn people(&mut self) -> Result<Vec<Person>> {
        self.backend.people()
    }

    /// With those in a doorway, a lift or a refuge.
    pub(crate) fn bodies(&mut self) -> Result<Vec<Person>> {
        self.backend.bodies()
    }

    /// The crowd as it is, for a frame at this or a later step.
    pub(crate) fn frame_at(&mut self, step: u32) -> Result<Frame> {
        Ok(Frame { step, evacuated: self.tally.evacuated, people: self.people()? })
    }

    pub(crate) fn people_by_id(&mut self) -> Result<Vec<Person>> {
        let mut people = self.backend.people()?;
        people.sort_unstable_by_key(|person| person.id);
        Ok(people)
    }

    pub(crate) fn fields(&mut self) -> Result<Arc<Vec<u32>>> {
        self.backend.fields()
    }

    /// Empty if its feature is off.
    pub(crate) fn column<T: bytemuck::Pod>(&mut self, column: Column<T>) -> Result<Vec<T>> {
        self.column_words(column.index).map(bytemuck::cast_vec)
    }

    pub(crate) fn column_words(&mut self, index: usize) -> Result<Vec<u32>> {
        self.backend.column(index)
    }

    /// The others are left empty.
    pub(in crate::sim) fn columns_of(&mut self, indices: &[usize]) -> Result<Columns> {
        let mut columns = Columns::default();
        for &index in indices {
            columns.0[index] = self.backend.column(index)?;
        }
        Ok(columns)
    }

    /// Everyone whom the scenario asks for, and all who were added.
    pub fn head_count(&self) -> u32 {
        self.world.head_count() as u32
    }

    /// How many are out, or in a refuge.
    pub fn evacuated(&self) -> u32 {
        self.tally.evacuated
    }

    /// How many have come in and are not yet safe.
    pub fn people_inside(&self) -> u32 {
        self.tally.entered - self.tally.evacuated
    }

    pub(crate) fn timer(&self) -> Timer {
        self.backend.timer()
    }

    /// A device's part in `routing_time` counts from now on.
    pub(crate) fn time_routing(&mut self) {
        self.backend.time_routing();
    }

    pub(crate) fn routing_time(&self) -> Duration {
        self.backend.routing_time() + self.choosing_time
    }

    #[cfg(feature = "internals")]
    pub(crate) fn solve_routes_now(&mut self) -> Result<()> {
        self.backend.refresh_routes(self.refresh())?;
        self.backend.reroute(self.refresh())?;
        self.backend.advance(0).map(drop)
    }

    pub(crate) fn device_buffers(&self) -> Option<DeviceBuffers> {
        self.backend.device_buffers()
    }

    /// Whether it runs on a device that can be lost.
    pub(crate) fn is_on_hardware(&self) -> bool {
        self.gpu.as_ref().is_some_and(Gpu::is_hardware)
    }

    /// The backend and its device, in words.
    pub(crate) fn device(&self) -> String {
        self.adapter.clone().unwrap_or_else(|| cpu_name(self.workers.count()))
    }

    #[cfg(any(feature = "viewer", test))]
    pub(crate) fn move_sliders(&mut self, parameters: Parameters) {
        for what in parameters.settings_from(&self.parameters) {
            // One drag of a slider is one edit.
            let key = |setting: &str| setting.split_once('=').map(|(key, _)| key.to_owned());
            let earlier = self.history.edits.pop_if(|last| key(&last.what) == key(&what));
            self.history.edits.push(super::history::Edit {
                time: earlier.map_or(self.time(), |edit| edit.time),
                what,
            });
            self.history.is_tuned = true;
        }
        self.apply_parameters(parameters);
    }

    pub(in crate::sim) fn apply_parameters(&mut self, parameters: Parameters) {
        self.parameters = parameters;
        self.backend.set_parameters(&parameters);
    }

    pub(crate) fn interrupt(&mut self) {
        if self.status == Status::Running {
            self.status = Status::Interrupted;
        }
    }
}
