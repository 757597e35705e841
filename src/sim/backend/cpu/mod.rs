//! The CPU backend: the same sort and the same step as the shaders, with rayon and SIMD.

mod delays;
mod density;
mod inflow;
mod routing;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use self::density::DensitySample;
use self::inflow::Inflow;
pub(super) use self::routing::Routing;
use super::interface::{Backend, BackendState, FAILED_OFF_GRID, Tally, check_failures};
use super::routing::{Refresh, Router};
use super::workers::Workers;
use crate::error::Result;
use crate::model::cell_list::{CellList, Ticket};
use crate::model::pass::{CHUNK, Chunks, Scratch};
use crate::model::person::crossing::Crossing;
use crate::model::person::step::Step;
#[cfg(feature = "viewer")]
use crate::model::person::watch::{FORCES, Watch};
use crate::model::records::columns::{
    AtomicColumns, COASTS_UNTIL, Carried, Columns, ENTRY_INLET, ENTRY_STEP,
};
use crate::model::records::{GONE, Inlet, MapCell, NONE, Person};
use crate::model::settings::{Features, Settings};
use crate::model::steering::{SteeringScratch, Streams};
use crate::model::step_on_cpu;
use crate::scenario::{GateKind, Parameters};
use crate::world::World;
use crate::world::navigation::cost_grid::CostGrids;

/// Below this, waking other threads costs more than it saves.
const FEWEST_IN_PARALLEL: usize = CHUNK + CHUNK / 2;

pub(crate) struct CpuBackend {
    world: Arc<World>,
    workers: Workers,
    parameters: Parameters,
    settings: Settings,
    features: Features,
    columns: AtomicColumns,
    routing: Routing,
    step: u32,
    people: Vec<Person>,
    /// One for each of `people`.
    tickets: Vec<Ticket>,
    /// Whether they carry the columns, which then lag behind them.
    are_columns_carried: bool,
    cell_list: CellList,
    streams: Streams,
    /// One for each thread.
    scratches: Vec<Mutex<Scratch<SteeringScratch>>>,
    tally: Tally,
    gone: u32,
    gate_states: Vec<u32>,
    inlets: Vec<Inlet>,
    /// Room for `Inflow::entries`.
    entries: Vec<[u32; 2]>,
    /// A snapshot shares them until the next sample.
    map_cells: Arc<Vec<MapCell>>,
    #[cfg(feature = "viewer")]
    watch: Option<Watch>,
    /// Of the last step.
    pass_times: [Duration; 3],
}

fn tickets(world: &World, people: &[Person]) -> Vec<Ticket> {
    let ticket = |person: &Person| Ticket {
        cell: world.terrain.cell_at(person.surface(), person.position),
        id: person.id,
        carried: Carried::default(),
    };
    people.iter().map(ticket).collect()
}

fn empty_cell_list(world: &World) -> CellList {
    CellList::new(&world.terrain, if world.has_groups() { world.head_count() } else { 0 })
}

impl CpuBackend {
    pub fn new(world: &Arc<World>, workers: Workers) -> Self {
        let parameters = world.scenario.parameters;
        let settings = Settings::new(world, &parameters);
        Self {
            world: Arc::clone(world),
            scratches: (0..workers.count()).map(|_| Mutex::default()).collect(),
            workers,
            parameters,
            settings,
            features: Features::new(world, &parameters),
            columns: world.columns().into(),
            routing: Routing::new(world),
            step: 0,
            people: world.present.to_vec(),
            tickets: tickets(world, &world.present),
            are_columns_carried: false,
            cell_list: empty_cell_list(world),
            streams: Streams::default(),
            tally: Tally::new(world),
            gone: 0,
            gate_states: world.gate_states.clone(),
            inlets: world.inlets.clone(),
            entries: Vec::new(),
            map_cells: Arc::default(),
            #[cfg(feature = "viewer")]
            watch: None,
            pass_times: Default::default(),
        }
    }

    fn put_people(&mut self, people: Vec<Person>) {
        (self.tickets, self.people) = (tickets(&self.world, &people), people);
        self.are_columns_carried = false;
    }

    /// The next sort fills the list again, and no scratch may keep slots of the old one.
    fn forget_cell_list(&mut self) {
        self.cell_list = empty_cell_list(&self.world);
        self.scratches.fill_with(Mutex::default);
    }

    fn carry_columns(&mut self, in_parallel: bool) {
        if !std::mem::replace(&mut self.are_columns_carried, true) {
            let load =
                |ticket: &mut Ticket| ticket.carried = Carried::load(&self.columns, ticket.id);
            match in_parallel {
                true => self.tickets.par_iter_mut().with_min_len(CHUNK).for_each(load),
                false => self.tickets.iter_mut().for_each(load),
            }
        }
    }

    /// Brings the columns up to date.
    fn store_carried(&self) {
        if self.are_columns_carried && self.world.column_length(COASTS_UNTIL.index) > 0 {
            self.tickets.iter().for_each(|ticket| ticket.carried.store(&self.columns, ticket.id));
        }
    }

    fn take_step(&mut self, may_fork: bool) -> Result<()> {
        let in_parallel = may_fork && self.people.len() >= FEWEST_IN_PARALLEL;
        let started = Instant::now();
        self.carry_columns(in_parallel);
        self.cell_list.sort(&self.people, &self.tickets, in_parallel);
        let sorted = Instant::now();
        let count = self.cell_list.count;
        let is_short = count as u32 + self.gone != self.tally.entered;
        check_failures(if is_short { FAILED_OFF_GRID } else { 0 }, self.step)?;
        self.update_gates();

        self.move_everyone(in_parallel);
        let moved = Instant::now();

        debug_assert_eq!(self.people.len(), self.tickets.len());
        self.step += 1;
        // Their order has no bearing on the tally.
        let mut scratches = std::mem::take(&mut self.scratches);
        for scratch in &mut scratches {
            let scratch = scratch.get_mut().unwrap_or_else(PoisonError::into_inner);
            scratch.crossings.drain(..).for_each(|crossing| self.record(crossing));
        }
        self.scratches = scratches;
        self.admit();
        self.pass_times = [sorted - started, moved - sorted, moved.elapsed()];
        Ok(())
    }

    /// Has the model step the people of the cell list into `people`.
    fn move_everyone(&mut self, in_parallel: bool) {
        let count = self.cell_list.count;
        self.people.resize(count, Person::default());
        self.tickets.resize(count, Ticket::default());
        let step = Step {
            terrain: &self.world.terrain,
            origins: &self.world.lattice.origins,
            fields: self.routing.fields(),
            gate_states: &self.gate_states,
            parameters: &self.parameters,
            settings: &self.settings,
            has: self.features,
            columns: &self.columns,
            cell_list: &self.cell_list,
            number: self.step,
            #[cfg(feature = "viewer")]
            watch: self.watch.as_ref(),
        };
        let (people, tickets, scratches) = (&mut self.people, &mut self.tickets, &self.scratches);
        let chunks = Chunks { people, tickets, scratches, in_parallel };
        step_on_cpu(self.world.scenario.model, &step, self.workers.simd, chunks, &mut self.streams);
    }

    /// Takes a step of `people` alone, to see what each behaviour adds to that of one of them. The
    /// backend is of no other use afterwards.
    #[cfg(feature = "viewer")]
    pub fn forces_on(
        &mut self,
        id: u32,
        people: Vec<Person>,
        step: u32,
        fields: Arc<Vec<u32>>,
        gate_states: &[u32],
    ) -> [glam::Vec2; FORCES.len()] {
        self.put_people(people);
        self.routing.set_fields(fields);
        (self.step, self.gate_states) = (step, gate_states.to_vec());
        self.watch = Some(Watch { id, forces: std::sync::OnceLock::new() });
        self.carry_columns(false);
        self.cell_list.sort(&self.people, &self.tickets, false);
        self.move_everyone(false);
        self.scratches.fill_with(Mutex::default);
        self.watch.take().and_then(|watch| watch.forces.into_inner()).unwrap_or_default()
    }

    fn update_gates(&mut self) {
        for (gate, state) in self.tally.gates.iter_mut().zip(&mut self.gate_states) {
            *state = gate.next_state(self.settings.dt);
        }
    }

    fn record(&mut self, crossing: Crossing) {
        let (gate, is_new) = match crossing {
            Crossing::Gone => return self.gone += 1,
            Crossing::Fall => {
                self.tally.last_fall_step = self.step;
                return self.tally.fallen += 1;
            }
            Crossing::Held { gate, ticket } => {
                let tally = &mut self.tally.gates[gate as usize];
                return (tally.request, tally.held) = (tally.request.min(ticket), tally.held + 1);
            }
            Crossing::Exit { gate } => {
                self.tally.evacuated += 1;
                (gate, true)
            }
            Crossing::Counter { gate, is_new } => (gate, is_new),
        };
        let tally = &mut self.tally.gates[gate as usize];
        tally.passes += 1;
        if is_new {
            tally.count += 1;
            (tally.first_step, tally.last_step) = (tally.first_step.min(self.step), self.step);
        }
    }

    /// Lets in the people of an inflow who are due.
    fn admit(&mut self) {
        let inflow = Inflow {
            world: &self.world,
            cell_list: &self.cell_list,
            step: self.step - 1,
            margin: self.settings.entry_margin,
        };
        self.entries.extend(inflow.entries(&self.inlets));
        for [own, entry] in self.entries.drain(..) {
            let Inlet { surface, position, .. } = self.inlets[entry as usize];
            let mut person = self.world.queued[self.inlets[own as usize].first as usize];
            debug_assert_eq!(self.columns.get(ENTRY_STEP, person.id), NONE, "nobody enters twice");
            person.place(surface, position);
            self.people.push(person);
            self.tickets.push(Ticket {
                cell: self.world.terrain.cell_at(surface, position),
                id: person.id,
                carried: Carried::load(&self.columns, person.id),
            });
            self.columns.set(ENTRY_STEP, person.id, self.step);
            self.columns.set(ENTRY_INLET, person.id, entry);
            self.tally.entered += 1;
            self.inlets[own as usize].first += 1;
        }
    }
}

impl Router for CpuBackend {
    fn set_cost_grids(&mut self, cost_grids: CostGrids) {
        self.routing.set_cost_grids(cost_grids);
    }

    fn refresh_routes(&mut self, refresh: Refresh) -> Result<()> {
        self.routing.refresh(Arc::clone(&self.world), &self.workers, &self.people, refresh)
    }

    fn reroute(&mut self, refresh: Refresh) -> Result<()> {
        self.routing.reroute(&self.world, &self.workers, refresh)
    }

    fn fields(&mut self) -> Result<Arc<Vec<u32>>> {
        Ok(Arc::clone(self.routing.fields()))
    }
}

impl Backend for CpuBackend {
    fn advance(&mut self, steps: u32) -> Result<Tally> {
        self.workers
            .clone()
            .run(|may_fork| (0..steps).try_for_each(|_| self.take_step(may_fork)))?;
        Ok(self.tally.clone())
    }

    fn bodies(&mut self) -> Result<Vec<Person>> {
        let mut bodies = Vec::with_capacity(self.people.len());
        bodies.extend(self.people.iter().filter(|person| person.state != GONE));
        Ok(bodies)
    }

    fn set_bodies(&mut self, bodies: Vec<Person>) {
        self.store_carried();
        self.put_people(bodies);
    }

    fn change_bodies(
        &mut self,
        change: &mut dyn FnMut(&mut Person) -> bool,
        resets: &[usize],
    ) -> Result<()> {
        let is_carried =
            self.are_columns_carried && self.world.column_length(COASTS_UNTIL.index) > 0;
        for (person, ticket) in self.people.iter_mut().zip(&mut self.tickets) {
            if person.state != GONE && change(person) {
                if is_carried {
                    ticket.carried.store(&self.columns, person.id);
                }
                resets.iter().for_each(|&index| self.columns.reset(index, person.id));
                ticket.carried = Carried::load(&self.columns, person.id);
            }
        }
        Ok(())
    }

    fn grow(&mut self, world: &Arc<World>, people: &[Person], rows: &Columns) -> bool {
        self.world = Arc::clone(world);
        // A world with nobody in it has no columns, and so none of their features.
        self.set_parameters(&{ self.parameters });
        self.columns.append(rows);
        for (person, mut ticket) in people.iter().zip(tickets(world, people)) {
            ticket.carried = Carried::load(&self.columns, person.id);
            self.people.push(*person);
            self.tickets.push(ticket);
        }
        self.tally.entered += people.len() as u32;
        if world.has_groups() {
            self.forget_cell_list();
        }
        true
    }

    fn set_sheltered(&mut self, tally: &Tally) {
        self.tally.evacuated = tally.evacuated;
        let refuges = self.world.scenario.gates_of(GateKind::Refuge);
        self.tally.gates[refuges.clone()].copy_from_slice(&tally.gates[refuges]);
    }

    fn close_inlets(&mut self) {
        self.inlets.iter_mut().for_each(|inlet| inlet.first = inlet.end);
    }

    fn state(&mut self) -> Result<BackendState> {
        // A snapshot is the peak of a run's memory.
        self.forget_cell_list();
        Ok(BackendState {
            // First, as it frees memory.
            routing: self.routing.state(&self.world)?,
            step: self.step,
            people: self.bodies()?,
            tally: self.tally.clone(),
            columns: self.columns(|_| true)?,
            inlets: self.inlets.clone(),
            map_cells: Arc::clone(&self.map_cells),
        })
    }

    fn set_state(&mut self, state: BackendState) -> Result<()> {
        let BackendState { step, people, tally, columns, inlets, map_cells, routing } = state;
        self.gone = tally.entered - people.len() as u32;
        self.put_people(people);
        (self.step, self.tally, self.columns) = (step, tally, columns.into());
        (self.inlets, self.map_cells) = (inlets, map_cells);
        self.routing.set_state(routing)
    }

    fn set_map_cells(&mut self, map_cells: Vec<MapCell>) -> Result<()> {
        self.map_cells = Arc::new(map_cells);
        Ok(())
    }

    fn sample_density(&mut self, is_recorded: bool) -> Result<()> {
        let is_large = self.map_cells.len() >= 16 * CHUNK;
        self.workers.clone().run(|may_fork| {
            self.cell_list.sort(&self.people, &self.tickets, may_fork && is_large);
            let sample = DensitySample {
                cell_list: &self.cell_list,
                terrain: &self.world.terrain,
                columns: &self.columns,
                end_door: self.settings.end_door,
                step: is_recorded.then_some(self.step),
            };
            let map_cells = Arc::make_mut(&mut self.map_cells);
            sample.take(self.workers.simd, map_cells, may_fork && is_large);
        });
        Ok(())
    }

    fn map_cells(&mut self) -> Result<Vec<MapCell>> {
        Ok(self.map_cells.to_vec())
    }

    fn set_parameters(&mut self, parameters: &Parameters) {
        (self.parameters, self.settings) = (*parameters, Settings::new(&self.world, parameters));
        self.features = Features::new(&self.world, parameters);
    }

    fn column(&mut self, index: usize) -> Result<Vec<u32>> {
        if index == COASTS_UNTIL.index {
            self.store_carried();
        }
        Ok(self.columns.words(index))
    }

    fn set_column(&mut self, index: usize, words: &[u32]) {
        self.store_carried();
        self.are_columns_carried = false;
        self.columns.set_words(index, words);
    }

    fn set_gate_open(&mut self, gate: usize, open: bool) {
        self.tally.gates[gate].open = open.into();
    }

    fn time_passes(&mut self) -> Result<Vec<(&'static str, Duration)>> {
        self.advance(1)?;
        Ok(["sort", "move", "tally"].into_iter().zip(self.pass_times).collect())
    }

    fn routing_time(&self) -> Duration {
        self.routing.busy
    }
}
