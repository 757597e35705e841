//! Refreshes the fields on a thread of the pool, while the others step. Twin of
//! `shaders/routing/delays.wgsl`.

use std::sync::mpsc::Receiver;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::model::records::*;
use crate::sim::backend::routing::{
    CURRENT_DELAY_STEPS, Refresh, RoutingState, SLOWEST_SPEED_RATIO, SPREAD_FAR, SPREAD_NEAR,
    Staleness, UNHINDERED_SPEED_RATIO,
};
use crate::sim::backend::workers::Workers;
use crate::world::World;
use crate::world::grid::lattice::Lattice;
use crate::world::navigation::cost_grid::CostGrid;
use crate::world::navigation::eikonal::EikonalSolver;

const SPREAD: [f32; 5] = [SPREAD_FAR, SPREAD_NEAR, 1.0, SPREAD_NEAR, SPREAD_FAR];

/// All that a refresh works on. It goes to the thread that does the work, and comes back.
#[derive(Default)]
struct SolverScratch {
    /// The node and delay of everyone who is held up.
    held_up: Vec<(u32, f32)>,
    /// By node; see `CURRENT_DELAY_STEPS`.
    current_delays: Vec<u32>,
    /// By node, in `DELAY_UNIT`s: the part that is due to queues, over the total.
    delays: Vec<u32>,
    solvers: Vec<EikonalSolver>,
    staleness: Staleness,
    fields: Vec<u32>,
    is_solved: bool,
    /// The costs that `fields` were solved on, if that is known.
    solved_on: Weak<Vec<CostGrid>>,
    busy: Duration,
}

pub(crate) struct Routing {
    /// Those in effect.
    pub fields: Arc<Vec<u32>>,
    solved_on: Weak<Vec<CostGrid>>,
    cost_grids: Arc<Vec<CostGrid>>,
    has_new_costs: bool,
    solver_scratch: SolverScratch,
    pending: Option<Receiver<SolverScratch>>,
    /// Of the refreshes that have ended.
    pub busy: Duration,
}

impl Routing {
    pub fn new(world: &World) -> Self {
        Self {
            fields: Arc::clone(&world.fields),
            cost_grids: Arc::clone(&world.first_cost_grids),
            solved_on: Arc::downgrade(&world.first_cost_grids),
            has_new_costs: false,
            solver_scratch: SolverScratch::default(),
            pending: None,
            busy: Duration::ZERO,
        }
    }

    fn collect(&mut self) -> Result<()> {
        if let Some(pending) = self.pending.take() {
            self.solver_scratch = pending
                .recv()
                .map_err(|_| Error::Simulation("the route refresh failed".to_owned()))?;
        }
        self.busy += std::mem::take(&mut self.solver_scratch.busy);
        self.solver_scratch.staleness.has_new_costs |= std::mem::take(&mut self.has_new_costs);
        Ok(())
    }

    pub fn state(&mut self, world: &World) -> Result<RoutingState> {
        self.collect()?;
        let SolverScratch { fields, delays, staleness, is_solved, .. } = &self.solver_scratch;
        Ok(RoutingState {
            fields: if Arc::ptr_eq(&self.fields, &world.fields) {
                Vec::new()
            } else {
                self.fields.to_vec()
            },
            next_fields: if *is_solved { fields.clone() } else { Vec::new() },
            delays: delays.clone(),
            staleness: *staleness,
        })
    }

    pub fn set_state(&mut self, state: RoutingState) -> Result<()> {
        self.collect()?;
        let RoutingState { fields, next_fields, delays, staleness } = state;
        if !fields.is_empty() {
            (self.fields, self.solved_on) = (Arc::new(fields), Weak::new());
        }
        let is_solved = !next_fields.is_empty();
        self.solver_scratch = SolverScratch {
            fields: next_fields,
            delays,
            staleness,
            is_solved,
            solved_on: Weak::new(),
            ..std::mem::take(&mut self.solver_scratch)
        };
        Ok(())
    }

    fn publish(&mut self) {
        if std::mem::take(&mut self.solver_scratch.is_solved) {
            let old = std::mem::replace(
                &mut self.fields,
                Arc::new(std::mem::take(&mut self.solver_scratch.fields)),
            );
            self.solved_on = std::mem::take(&mut self.solver_scratch.solved_on);
            self.solver_scratch.fields = Arc::into_inner(old).unwrap_or_default();
        }
    }

    /// The fields in effect, if the plain ones among them need no solving.
    fn with_same_costs(&self) -> Option<Arc<Vec<u32>>> {
        self.solved_on.ptr_eq(&Arc::downgrade(&self.cost_grids)).then(|| Arc::clone(&self.fields))
    }

    pub fn set_cost_grids(&mut self, cost_grids: Arc<Vec<CostGrid>>) {
        (self.cost_grids, self.has_new_costs) = (cost_grids, true);
    }

    /// As `Router::refresh_routes`.
    pub fn refresh(
        &mut self,
        world: Arc<World>,
        workers: &Workers,
        people: &[Person],
        refresh: Refresh,
    ) -> Result<()> {
        self.collect()?;
        self.publish();
        let (started, mut solver_scratch) =
            (Instant::now(), std::mem::take(&mut self.solver_scratch));
        let held_up = people
            .iter()
            .filter(|person| person.is_inside() && person.speed_ratio < UNHINDERED_SPEED_RATIO);
        solver_scratch.held_up.clear();
        solver_scratch.held_up.extend(held_up.filter_map(|person| {
            let node = world
                .terrain
                .nearest_node(person.surface(), person.position)
                .filter(|&node| world.lattice.is_walkable(node))?;
            Some((node, UNHINDERED_SPEED_RATIO / person.speed_ratio.max(SLOWEST_SPEED_RATIO) - 1.0))
        }));
        self.busy += started.elapsed();
        let (cost_grids, simd) = (Arc::clone(&self.cost_grids), workers.simd);
        let earlier = self.with_same_costs();
        self.pending = Some(workers.spawn(move |in_parallel| {
            let started = Instant::now();
            solver_scratch.observe(&world.lattice, &cost_grids[0]);
            let largest = dispatch!(simd, _ => solver_scratch.blend(&refresh));
            if solver_scratch.staleness.calls_for_solving(refresh.changes_routes(largest)) {
                solver_scratch.solve(simd, &world, &cost_grids, earlier, &refresh, in_parallel);
            }
            solver_scratch.busy = started.elapsed();
            solver_scratch
        }));
        Ok(())
    }

    /// As `Router::reroute`.
    pub fn reroute(&mut self, world: &World, workers: &Workers, refresh: Refresh) -> Result<()> {
        let simd = workers.simd;
        self.collect()?;
        self.solver_scratch.staleness.calls_for_solving(true);
        workers.run(|in_parallel| {
            self.solver_scratch.solve(simd, world, &self.cost_grids, None, &refresh, in_parallel)
        });
        self.publish();
        Ok(())
    }
}

/// The two nodes to either side of one along an axis, and itself; `NONE` beyond a wall.
#[inline(always)]
fn five_along(lattice: &Lattice, cost_grid: &CostGrid, middle: u32, axis: usize) -> [u32; 5] {
    let next = |node: u32, step: usize| {
        if node == NONE || cost_grid.words[node as usize] & 1 << step == 0 {
            return NONE;
        }
        let next = lattice.adjacent(node, step);
        match cost_grid.words[next as usize] {
            cost_word if cost_word & KIND == OUTSIDE => {
                lattice.joins[(cost_word >> 6) as usize - 1].source
            }
            _ => next,
        }
    };
    let (ahead, behind) = (next(middle, 2 * axis), next(middle, 2 * axis + 1));
    [next(behind, 2 * axis + 1), behind, middle, ahead, next(ahead, 2 * axis)]
}

impl SolverScratch {
    /// Spreads each person's delay over the nodes around them. Walking the links keeps a queue's
    /// delay on its own side of a wall.
    fn observe(&mut self, lattice: &Lattice, cost_grid: &CostGrid) {
        self.current_delays.resize(lattice.node_count(), 0);
        for &(centre, delay) in &self.held_up {
            let shares = SPREAD.map(|across| {
                SPREAD
                    .map(|up| across * up * CURRENT_DELAY_STEPS)
                    .map(|weight| ((weight * delay) as i32 as u32) << 16 | weight as u32)
            });
            let mut add = |node: u32, share: u32| {
                if let Some(current) = self.current_delays.get_mut(node as usize) {
                    *current = current.wrapping_add(share);
                }
            };
            if lattice.is_in_the_open[centre as usize / NODES_PER_CELL] {
                let columns = lattice.five_in_the_open(centre, 0);
                for (column, shares) in columns.into_iter().zip(shares) {
                    lattice
                        .five_in_the_open(column, 1)
                        .into_iter()
                        .zip(shares)
                        .for_each(|(node, share)| add(node, share));
                }
                continue;
            }
            for (column, shares) in
                five_along(lattice, cost_grid, centre, 0).into_iter().zip(shares)
            {
                five_along(lattice, cost_grid, column, 1)
                    .into_iter()
                    .zip(shares)
                    .for_each(|(node, share)| add(node, share));
            }
        }
    }

    /// Blends the current delays into the average, and returns the largest.
    #[inline(always)]
    fn blend(&mut self, refresh: &Refresh) -> u32 {
        self.delays.resize(self.current_delays.len(), 0);
        let mut largest = 0;
        for (delays, current) in self.delays.iter_mut().zip(&mut self.current_delays) {
            let current = std::mem::take(current);
            let delay = (current >> 16) as f32
                / ((current & 0xffff) as f32).max(CURRENT_DELAY_STEPS)
                / DELAY_UNIT;
            let (moving, averaged) =
                (delay.min(refresh.moving_delay / DELAY_UNIT), (*delays >> 16) as f32);
            // Rounding down lets an old queue be forgotten.
            let averaged = (averaged + (delay - moving - averaged) * refresh.share) as u16;
            let total = u32::from(averaged.saturating_add(moving as u16));
            (*delays, largest) = (u32::from(averaged) << 16 | total, largest.max(total));
        }
        largest
    }

    fn solve(
        &mut self,
        simd: Level,
        world: &World,
        cost_grids: &Arc<Vec<CostGrid>>,
        earlier: Option<Arc<Vec<u32>>>,
        refresh: &Refresh,
        in_parallel: bool,
    ) {
        let length = world.terrain.cells.len() * PATCH_WORDS as usize;
        self.fields.resize(length * cost_grids.len(), 0);
        self.solved_on = Arc::downgrade(cost_grids);
        let mut cost_grids = &cost_grids[..];
        if let Some(earlier) = earlier {
            cost_grids = &cost_grids[..world.field_routes.len()];
            self.fields[world.field_words()..].copy_from_slice(&earlier[world.field_words()..]);
        }
        let threads =
            if in_parallel { rayon::current_num_threads().min(cost_grids.len()) } else { 1 };
        let each = cost_grids.len().div_ceil(threads);
        self.solvers.resize_with(threads, EikonalSolver::default);
        let solve =
            |((solver, cost_grids), fields): ((&mut EikonalSolver, &[CostGrid]), &mut [u32])| {
                for (cost_grid, words) in cost_grids.iter().zip(fields.chunks_mut(length)) {
                    let delays = if cost_grid.counts_delays { &self.delays[..] } else { &[] };
                    solver.solve(
                        simd,
                        &world.lattice,
                        cost_grid,
                        delays,
                        refresh.impatience,
                        words,
                    );
                }
            };
        if threads > 1 {
            let solvers = self.solvers.par_iter_mut().zip(cost_grids.par_chunks(each));
            solvers.zip(self.fields.par_chunks_mut(each * length)).for_each(solve);
        } else {
            solve(((&mut self.solvers[0], cost_grids), &mut self.fields));
        }
        self.is_solved = true;
    }
}
