//! Refreshes the fields on the device. Only a few counters come back.

use std::sync::Arc;

use super::bindings::{Binding, WorklistHeader};
use super::dispatcher::Dispatcher;
use super::passes::{self, Pass};
use super::stage::Stage;
use crate::error::Result;
use crate::sim::backend::routing::{Refresh, RoutingState, Staleness};
use crate::world::World;
use crate::world::navigation::cost_grid::CostGrid;

/// Turns between two looks at whether the fields have settled. Each lot is a submit of its own.
const TURNS_A_LOOK: u32 = 48;
/// Threads of a turn. More cells than that are rarely awake, and are then taken in a loop.
const MOST_THREADS: u32 = 16_384;

pub(super) struct Routing {
    observe: Stage,
    blend: Stage,
    price: Stage,
    cross_joins: Stage,
    relax: Stage,
    publish: Stage,
    /// Waiting for the fields that were solved on the last ones to be published.
    new_cost_grids: Option<Arc<Vec<CostGrid>>>,
    staleness: Staleness,
    /// Whether the times hold fields that are not in effect yet.
    is_solved: bool,
    /// Such fields from a checkpoint.
    next_fields: Vec<u32>,
    /// Whether the times of the plain fields were solved on the present costs.
    has_plain_times: bool,
}

/// The contents of `Binding::Graph`: `shaders/routing/graph.wgsl` has the layout.
pub(super) fn graph(world: &World, cost_grids: &[CostGrid]) -> Vec<u32> {
    let lattice = &world.lattice;
    let cells = (0..)
        .zip(&lattice.beside)
        .flat_map(|(cell, beside)| beside.iter().copied().chain([lattice.colour(cell)]));
    let mut words: Vec<u32> = cells.collect();
    words.extend(bytemuck::cast_slice(&lattice.joins));
    words.extend(cost_grids.iter().scan(0, |first, cost_grids| {
        Some(std::mem::replace(first, *first + cost_grids.seeds.len() as u32))
    }));
    words.extend(cost_grids.iter().flat_map(|cost_grids| bytemuck::cast_slice(&cost_grids.seeds)));
    words
}

impl Routing {
    pub fn new(world: &World, stage: impl Fn(&Pass) -> Stage) -> Self {
        Self {
            observe: stage(passes::OBSERVE),
            blend: stage(passes::BLEND),
            price: stage(passes::PRICE),
            cross_joins: stage(passes::CROSS_JOINS),
            relax: stage(passes::RELAX),
            publish: stage(passes::PUBLISH),
            new_cost_grids: Some(Arc::clone(&world.first_cost_grids)),
            staleness: Staleness::default(),
            is_solved: false,
            next_fields: Vec::new(),
            has_plain_times: false,
        }
    }

    pub fn fields(device: &Dispatcher) -> Result<Vec<u32>> {
        device.read(Binding::Fields, 0, device.world.fields.len())
    }

    pub fn state(&self, device: &Dispatcher) -> Result<RoutingState> {
        let (fields, mut next_fields) = (Self::fields(device)?, self.next_fields.clone());
        if self.is_solved {
            device.run_stages([&self.publish], 0);
            next_fields = Self::fields(device)?;
            device.write(Binding::Fields, 0, &fields);
        }
        let delays = device.read(Binding::Delays, 0, device.world.lattice.node_count())?;
        Ok(RoutingState { fields, next_fields, delays, staleness: self.staleness })
    }

    pub fn set_state(&mut self, device: &Dispatcher, state: RoutingState) {
        device.write(Binding::Fields, 0, &state.fields);
        device.write(Binding::Delays, 0, &state.delays);
        (self.next_fields, self.staleness, self.is_solved) =
            (state.next_fields, state.staleness, false);
    }

    pub fn set_cost_grids(&mut self, cost_grids: Arc<Vec<CostGrid>>) {
        (self.new_cost_grids, self.staleness.has_new_costs) = (Some(cost_grids), true);
    }

    /// As `Router::refresh_routes`, for the people in so many slots.
    pub fn refresh(&mut self, device: &Dispatcher, slots: u32, refresh: Refresh) -> Result<()> {
        self.publish(device);
        self.prepare(device, refresh);
        device.run_stages([&self.observe, &self.blend], slots);
        let has_delays = refresh.changes_routes(Self::worklist(device)?.largest_delay);
        if self.staleness.calls_for_solving(has_delays) { self.solve(device) } else { Ok(()) }
    }

    /// As `Router::reroute`.
    pub fn reroute(&mut self, device: &Dispatcher, refresh: Refresh) -> Result<()> {
        self.staleness.calls_for_solving(true);
        self.prepare(device, refresh);
        self.solve(device)?;
        self.publish(device);
        Ok(())
    }

    fn worklist(device: &Dispatcher) -> Result<WorklistHeader> {
        Ok(device.read(Binding::Worklist, 0, 1)?[0])
    }

    fn publish(&mut self, device: &Dispatcher) {
        device.write(Binding::Fields, 0, &std::mem::take(&mut self.next_fields));
        if std::mem::take(&mut self.is_solved) {
            device.run_stages([&self.publish], 0);
        }
    }

    fn prepare(&mut self, device: &Dispatcher, refresh: Refresh) {
        if let Some(cost_grids) = self.new_cost_grids.take() {
            for (field, cost_grids) in (0..).zip(cost_grids.iter()) {
                device.write(
                    Binding::CostGrid,
                    field * size_of_val(&cost_grids.words[..]) as u64,
                    &cost_grids.words,
                );
            }
            device.write(Binding::Graph, 0, &graph(&device.world, &cost_grids));
            self.has_plain_times = false;
        }
        let refresh = Refresh { keeps_plain_fields: self.has_plain_times.into(), ..refresh };
        device.write(Binding::Refresh, 0, &[refresh]);
        device.write(Binding::Worklist, 0, &[WorklistHeader::default()]);
    }

    fn solve(&mut self, device: &Dispatcher) -> Result<()> {
        let extents = &device.buffers.extents;
        // A multiple of four, to which the turn is added.
        let groups = |threads: u32| {
            threads.min(MOST_THREADS).div_ceil(device.workgroup_size).next_multiple_of(4)
        };
        let joins = groups(extents.join_count * extents.field_count);
        let patches = groups((extents.cell_count * extents.field_count).div_ceil(8));
        device.run_stages([&self.price], 0);
        loop {
            device.record(|pass| {
                for turn in (0..TURNS_A_LOOK).map(|turn| turn % 4) {
                    if joins > 0 {
                        self.cross_joins.dispatch(pass, joins + turn);
                    }
                    self.relax.dispatch(pass, patches + turn);
                }
            });
            // The last two turns had nothing to do, and the next has not either.
            if Self::worklist(device)?.lengths == [0; 4] {
                (self.is_solved, self.has_plain_times) = (true, true);
                return Ok(());
            }
        }
    }
}
