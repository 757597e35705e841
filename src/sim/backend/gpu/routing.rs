//! Refreshes the fields on the device, with no round trip. The device decides whether to solve, and takes
//! as many turns as the last solve needed and a few more. Before the fields take effect, the host looks
//! whether those were enough. Turns beyond the last that is needed change nothing, so runs repeat.

use std::sync::Arc;

use super::bindings::{Binding, WorklistHeader};
use super::dispatcher::{Dispatcher, Job, Ticket, records_in};
use super::passes::{self, Pass};
use super::stage::Stage;
use crate::error::Result;
use crate::sim::backend::routing::{Inputs, Refresh, RoutingState, Staleness};
use crate::world::World;
use crate::world::navigation::cost_grid::{CostGrid, CostGrids};

/// A multiple of four.
const TURNS_A_SUBMIT: u32 = 48;
/// Turns beyond an eighth more than the last solve took. Two of them show that the fields have settled.
const SPARE_TURNS: u32 = 12;
/// Threads of a turn. More cells than that are rarely awake, and are then taken in a loop.
const MOST_THREADS: u32 = 16_384;
/// The same for each core of a software adapter, on which an idle thread costs as much as a busy one.
const THREADS_A_CORE: u32 = 256;

/// A solve of which the host has not heard yet.
struct Solve {
    /// Of its last submit, which brings back the worklist's header.
    ticket: Ticket,
    turns: u32,
    /// As in that header.
    delay_worth_solving: u32,
    /// `None` if it did not begin with a look at the crowd.
    refresh: Option<Refresh>,
    inputs: Vec<Inputs>,
}

pub(super) struct Routing {
    /// Rises whenever the fields in effect change.
    pub version: u64,
    pub is_timed: bool,
    observe: Stage,
    blend: Stage,
    price: Stage,
    cross_joins: Stage,
    relax: Stage,
    publish: Stage,
    /// Waiting for the fields that were solved on the last ones to be published.
    new_cost_grids: Option<CostGrids>,
    staleness: Staleness,
    /// Whether the times hold fields that are not in effect yet.
    is_solved: bool,
    /// Such fields from a checkpoint.
    next_fields: Arc<Vec<u32>>,
    /// Those that the device has.
    cost_grids: CostGrids,
    /// See `Inputs::of`.
    delays_version: u64,
    /// By field, what its times were solved for; empty before the first solve.
    solved_for: Vec<Inputs>,
    /// Whether the crowd's delays have been taken for the next refresh.
    has_observed: bool,
    under_way: Option<Solve>,
    /// Those of the last solve that had work to do.
    pub busy_turns: Option<u32>,
    /// It grows when they fall short, as a turn without work may come between two that have some.
    spare_turns: u32,
}

/// The contents of `Binding::Graph`: `shaders/routing/graph.wgsl` has the layout.
pub(super) fn graph(world: &World, cost_grids: &[Arc<CostGrid>]) -> Vec<u32> {
    let lattice = &world.lattice;
    let cells = (0..)
        .zip(&lattice.beside)
        .flat_map(|(cell, beside)| beside.iter().copied().chain([lattice.colour(cell)]));
    let mut words: Vec<u32> = cells.collect();
    words.extend(bytemuck::cast_slice(&lattice.joins));
    words.extend(cost_grids.iter().map(|_| 0));
    words.extend(cost_grids.iter().scan(0, |first, cost_grids| {
        Some(std::mem::replace(first, *first + cost_grids.seeds.len() as u32))
    }));
    words.extend(cost_grids.iter().flat_map(|cost_grids| bytemuck::cast_slice(&cost_grids.seeds)));
    words
}

/// The byte at which it tells, for each field, whether a solve leaves its times alone.
fn kept_fields_offset(world: &World) -> u64 {
    let lattice = &world.lattice;
    (lattice.beside.len() * size_of::<[u32; 5]>() + size_of_val(&lattice.joins[..])) as u64
}

impl Routing {
    pub fn new(world: &World, stage: impl Fn(&Pass) -> Stage) -> Self {
        Self {
            version: 0,
            is_timed: false,
            observe: stage(passes::OBSERVE),
            blend: stage(passes::BLEND),
            price: stage(passes::PRICE),
            cross_joins: stage(passes::CROSS_JOINS),
            relax: stage(passes::RELAX),
            publish: stage(passes::PUBLISH),
            new_cost_grids: Some(Arc::clone(&world.first_cost_grids)),
            staleness: Staleness::default(),
            is_solved: false,
            next_fields: Arc::default(),
            cost_grids: Arc::default(),
            delays_version: 0,
            solved_for: Vec::new(),
            has_observed: false,
            under_way: None,
            busy_turns: None,
            spare_turns: SPARE_TURNS,
        }
    }

    /// `fields` are those in effect.
    pub fn state(
        &mut self,
        device: &mut Dispatcher,
        fields: Arc<Vec<u32>>,
    ) -> Result<RoutingState> {
        self.settle(device)?;
        let mut next_fields = Arc::clone(&self.next_fields);
        if self.is_solved {
            self.run(device, &self.publish, 0)?;
            next_fields = device.read(Binding::Fields, 0, fields.len())?.into();
            device.write(Binding::Fields, 0, &fields);
        }
        let delays = device.read(Binding::Delays, 0, device.world.lattice.node_count())?;
        Ok(RoutingState { fields, next_fields, delays, staleness: self.staleness })
    }

    pub fn set_state(&mut self, device: &mut Dispatcher, state: RoutingState) -> Result<()> {
        self.settle(device)?;
        device.write(Binding::Fields, 0, &state.fields);
        device.write(Binding::Delays, 0, &state.delays);
        (self.next_fields, self.staleness, self.is_solved) =
            (state.next_fields, state.staleness, false);
        self.delays_version += 1;
        self.version += 1;
        Ok(())
    }

    pub fn set_cost_grids(&mut self, cost_grids: CostGrids) {
        (self.new_cost_grids, self.staleness.has_new_costs) = (Some(cost_grids), true);
    }

    /// Puts the last refresh into effect, unless it is already.
    pub fn publish(&mut self, device: &mut Dispatcher) -> Result<()> {
        self.settle(device)?;
        self.version += u64::from(self.is_solved || !self.next_fields.is_empty());
        device.write(Binding::Fields, 0, &std::mem::take(&mut self.next_fields));
        if std::mem::take(&mut self.is_solved) {
            self.run(device, &self.publish, 0)?;
        }
        Ok(())
    }

    /// After `publish`: takes the delays of the people in so many slots, for the next `refresh`.
    pub fn observe(&mut self, device: &mut Dispatcher, slots: u32) -> Result<()> {
        self.upload_cost_grids(device);
        self.has_observed = true;
        self.run(device, &self.observe, slots)
    }

    /// As `Router::refresh_routes`, or what is left of that after `observe`.
    pub fn refresh(&mut self, device: &mut Dispatcher, slots: u32, refresh: Refresh) -> Result<()> {
        if !self.has_observed {
            self.publish(device)?;
            self.observe(device, slots)?;
        }
        self.has_observed = false;
        let is_certain = self.staleness.calls_for_solving(false);
        let delay_worth_solving = if is_certain { 0 } else { least_delay_to_count(&refresh) };
        // After a refresh with nothing to solve, the next is likely to have nothing either.
        let turns = if is_certain { self.likely_turns() } else { 0 };
        self.delays_version += 1;
        let inputs = self.prepare(device, refresh, delay_worth_solving);
        let ticket = self.submit_turns(device, &[&self.blend, &self.price], turns)?;
        self.under_way =
            Some(Solve { ticket, turns, delay_worth_solving, refresh: Some(refresh), inputs });
        Ok(())
    }

    /// As `Router::reroute`. The next step needs these fields, so the host waits for them.
    pub fn reroute(&mut self, device: &mut Dispatcher, refresh: Refresh) -> Result<()> {
        self.settle(device)?;
        self.staleness.calls_for_solving(true);
        self.upload_cost_grids(device);
        let inputs = self.prepare(device, refresh, 0);
        let turns = self.likely_turns();
        let ticket = self.submit_turns(device, &[&self.price], turns)?;
        self.under_way =
            Some(Solve { ticket, turns, delay_worth_solving: 0, refresh: None, inputs });
        self.publish(device)
    }

    fn likely_turns(&self) -> u32 {
        let with_margin = |turns: u32| (turns + turns / 8 + self.spare_turns).next_multiple_of(4);
        self.busy_turns.map_or(TURNS_A_SUBMIT, with_margin)
    }

    /// Hears of the solve under way, and adds turns until it is complete.
    fn settle(&mut self, device: &mut Dispatcher) -> Result<()> {
        let Some(mut solve) = self.under_way.take() else { return Ok(()) };
        let first_turns = solve.turns;
        let worklist = loop {
            let worklist: WorklistHeader =
                records_in(device.collect(solve.ticket)?.parts.remove(0))[0];
            // The last two turns had nothing to do, and the next has not either.
            if worklist.lengths == [0; 4] {
                break worklist;
            }
            let more = match solve.turns {
                0 => self.likely_turns(),
                so_far => (so_far / 2).next_multiple_of(4),
            };
            solve.ticket = self.submit_turns(device, &[], more)?;
            solve.turns += more;
        };
        if let Some(refresh) = solve.refresh {
            self.staleness.holds_delays = refresh.changes_routes(worklist.largest_delay);
        }
        if worklist.largest_delay >= solve.delay_worth_solving {
            let fell_short = 0 < first_turns && first_turns < solve.turns;
            // A reroute may have kept the fields that take the most.
            let least = self.busy_turns.filter(|_| solve.refresh.is_none()).unwrap_or(0);
            if self.busy_turns.replace(worklist.busy_turns.max(least)).is_some() && fell_short {
                self.spare_turns += 4;
            }
            (self.is_solved, self.solved_for) = (true, solve.inputs);
        }
        Ok(())
    }

    fn upload_cost_grids(&mut self, device: &mut Dispatcher) {
        let Some(cost_grids) = self.new_cost_grids.take() else { return };
        for (field, cost_grid) in cost_grids.iter().enumerate() {
            if self.cost_grids.get(field).is_none_or(|old| old.fingerprint != cost_grid.fingerprint)
            {
                let offset = field * size_of_val(&cost_grid.words[..]);
                device.write(Binding::CostGrid, offset as u64, &cost_grid.words);
            }
        }
        device.write(Binding::Graph, 0, &graph(&device.world, &cost_grids));
        self.cost_grids = cost_grids;
    }

    /// Returns what the fields are to be solved for.
    fn prepare(
        &self,
        device: &mut Dispatcher,
        refresh: Refresh,
        delay_worth_solving: u32,
    ) -> Vec<Inputs> {
        let inputs = Inputs::of(&self.cost_grids, self.delays_version, refresh.impatience);
        let is_kept = |(field, own)| u32::from(self.solved_for.get(field) == Some(own));
        let kept = Vec::from_iter(inputs.iter().enumerate().map(is_kept));
        device.write(Binding::Graph, kept_fields_offset(&device.world), &kept);
        device.write(Binding::Refresh, 0, &[refresh]);
        let worklist = WorklistHeader { delay_worth_solving, ..WorklistHeader::default() };
        device.write(Binding::Worklist, 0, &[worklist]);
        inputs
    }

    fn run(&self, device: &mut Dispatcher, stage: &Stage, slots: u32) -> Result<()> {
        let dispatches = device.sized([stage], slots);
        device.submit(Job { dispatches, is_timed: self.is_timed, ..Job::default() }).map(drop)
    }

    /// Submits some stages and then `turns` turns, which is a multiple of four.
    fn submit_turns(
        &self,
        device: &mut Dispatcher,
        first: &[&Stage],
        turns: u32,
    ) -> Result<Ticket> {
        let extents = device.buffers.extents;
        let most = match device.gpu.is_hardware() {
            true => MOST_THREADS,
            false => MOST_THREADS.min(THREADS_A_CORE * rayon::current_num_threads() as u32),
        };
        // A multiple of four, to which the turn is added.
        let groups =
            |threads: u32| threads.min(most).div_ceil(device.workgroup_size).next_multiple_of(4);
        let joins = groups(extents.join_count * extents.field_count);
        let patches = groups((extents.cell_count * extents.field_count).div_ceil(8));
        let dispatches = device.sized(first.iter().copied(), 0);
        let empty = || Job { is_long: true, is_timed: self.is_timed, ..Job::default() };
        let mut job = Job { dispatches, ..empty() };
        for turn in 0..turns {
            if turn > 0 && turn.is_multiple_of(TURNS_A_SUBMIT) {
                device.submit(std::mem::replace(&mut job, empty()))?;
            }
            if joins > 0 {
                job.dispatches.push((&self.cross_joins, joins + turn % 4));
            }
            job.dispatches.push((&self.relax, patches + turn % 4));
        }
        job.parts.push(device.part::<WorklistHeader>(Binding::Worklist, 0, 1));
        device.submit(job)
    }
}

/// The least for which `Refresh::changes_routes`, or one beyond the 16 bits of a delay.
fn least_delay_to_count(refresh: &Refresh) -> u32 {
    (0..=0xffff).find(|&delay| refresh.changes_routes(delay)).unwrap_or(0x1_0000)
}
