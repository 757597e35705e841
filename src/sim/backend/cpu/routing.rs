//! Refreshes the fields on a thread of the pool, while the others step. Twin of
//! `shaders/routing/delays.wgsl`.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::model::records::*;
use crate::sim::backend::routing::{
    CURRENT_DELAY_STEPS, Inputs, Refresh, RoutingState, SLOWEST_SPEED_RATIO, SPREAD_FAR,
    SPREAD_NEAR, Staleness, UNHINDERED_SPEED_RATIO,
};
use crate::sim::backend::workers::Workers;
use crate::world::World;
use crate::world::grid::lattice::Lattice;
use crate::world::navigation::cost_grid::CostGrid;
use crate::world::navigation::eikonal::EikonalSolver;

const SPREAD: [f32; 5] = [SPREAD_FAR, SPREAD_NEAR, 1.0, SPREAD_NEAR, SPREAD_FAR];

#[derive(Clone, Default)]
struct Solution {
    fields: Arc<Vec<u32>>,
    /// By field; empty if they are not known.
    inputs: Vec<Inputs>,
}

/// All that a refresh works on. It goes to the thread that does the work, and comes back.
#[derive(Default)]
struct SolverScratch {
    /// The node and delay of everyone who is held up.
    held_up: Vec<(u32, f32)>,
    /// By node; see `CURRENT_DELAY_STEPS`.
    current_delays: Vec<u32>,
    /// By node, in `DELAY_UNIT`s: the part that is due to queues, over the total.
    delays: Vec<u32>,
    /// See `Inputs::of`.
    delays_version: u64,
    solvers: Vec<EikonalSolver>,
    staleness: Staleness,
    next: Solution,
    is_solved: bool,
    busy: Duration,
}

pub(crate) struct Routing {
    in_effect: Solution,
    cost_grids: Arc<Vec<Arc<CostGrid>>>,
    has_new_costs: bool,
    solver_scratch: SolverScratch,
    pending: Option<Receiver<SolverScratch>>,
    /// Of the refreshes that have ended.
    pub busy: Duration,
}

impl Routing {
    pub fn new(world: &World) -> Self {
        Self {
            in_effect: Solution {
                fields: Arc::clone(&world.fields),
                inputs: Inputs::of(&world.first_cost_grids, 0, 0.0),
            },
            cost_grids: Arc::clone(&world.first_cost_grids),
            has_new_costs: false,
            solver_scratch: SolverScratch::default(),
            pending: None,
            busy: Duration::ZERO,
        }
    }

    /// Those in effect.
    pub fn fields(&self) -> &Arc<Vec<u32>> {
        &self.in_effect.fields
    }

    pub fn set_fields(&mut self, fields: Arc<Vec<u32>>) {
        self.in_effect = Solution { fields, inputs: Vec::new() };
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
        // A snapshot is the peak of a run's memory, and these are needed only during a refresh.
        (self.solver_scratch.solvers, self.solver_scratch.current_delays) = Default::default();
        let SolverScratch { next, delays, staleness, is_solved, .. } = &self.solver_scratch;
        let share_if = |is_wanted: bool, fields: &Arc<Vec<u32>>| {
            if is_wanted { Arc::clone(fields) } else { Arc::default() }
        };
        Ok(RoutingState {
            fields: share_if(!Arc::ptr_eq(self.fields(), &world.fields), self.fields()),
            next_fields: share_if(*is_solved, &next.fields),
            delays: delays.clone(),
            staleness: *staleness,
        })
    }

    pub fn set_state(&mut self, state: RoutingState) -> Result<()> {
        self.collect()?;
        let RoutingState { fields, next_fields, delays, staleness } = state;
        if !fields.is_empty() {
            self.set_fields(fields);
        }
        let is_solved = !next_fields.is_empty();
        self.solver_scratch = SolverScratch {
            next: Solution { fields: next_fields, inputs: Vec::new() },
            delays,
            delays_version: self.solver_scratch.delays_version + 1,
            staleness,
            is_solved,
            ..std::mem::take(&mut self.solver_scratch)
        };
        Ok(())
    }

    fn publish(&mut self) {
        if std::mem::take(&mut self.solver_scratch.is_solved) {
            std::mem::swap(&mut self.in_effect, &mut self.solver_scratch.next);
        }
    }

    pub fn set_cost_grids(&mut self, cost_grids: Arc<Vec<Arc<CostGrid>>>) {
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
        let earlier = self.in_effect.clone();
        self.pending = Some(workers.spawn(move |in_parallel| {
            let started = Instant::now();
            solver_scratch.observe(&world.lattice, &cost_grids[0]);
            let largest = dispatch!(simd, _ => solver_scratch.blend(&refresh));
            if solver_scratch.staleness.calls_for_solving(refresh.changes_routes(largest)) {
                solver_scratch.solve(simd, &world, &cost_grids, &earlier, &refresh, in_parallel);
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
        // It was solved for the latest delays, so most of it may serve.
        self.publish();
        self.solver_scratch.staleness.calls_for_solving(true);
        workers.run(|in_parallel| {
            self.solver_scratch.solve(
                simd,
                world,
                &self.cost_grids,
                &self.in_effect,
                &refresh,
                in_parallel,
            )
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
        self.delays_version += 1;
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
        cost_grids: &[Arc<CostGrid>],
        earlier: &Solution,
        refresh: &Refresh,
        in_parallel: bool,
    ) {
        let (length, impatience) = (world.field_length(), refresh.impatience);
        let inputs = Inputs::of(cost_grids, self.delays_version, impatience);
        // Whoever still holds the fields before last keeps them.
        let mut fields = Arc::into_inner(std::mem::take(&mut self.next.fields)).unwrap_or_default();
        fields.resize(length * cost_grids.len(), 0);
        // A detour that avoids nothing is its route's own field over again.
        let (mut unsolved, mut repeated) = (Vec::new(), Vec::new());
        for (number, words) in fields.chunks_mut(length).enumerate() {
            let same_in = |others: &[Inputs]| others.iter().position(|it| *it == inputs[number]);
            match (same_in(&earlier.inputs), same_in(&inputs[..number])) {
                (Some(same), _) => {
                    words.copy_from_slice(&earlier.fields[same * length..][..length])
                }
                (_, Some(same)) => repeated.push((same, number)),
                _ => unsolved.push((&*cost_grids[number], words)),
            }
        }
        let threads = if in_parallel { rayon::current_num_threads() } else { 1 };
        let threads = threads.min(unsolved.len()).max(1);
        let each = unsolved.len().div_ceil(threads);
        self.solvers.resize_with(threads.max(self.solvers.len()), EikonalSolver::default);
        let solve = |(solver, share): (&mut EikonalSolver, &mut [(&CostGrid, &mut [u32])])| {
            for (cost_grid, words) in share {
                let delays = if cost_grid.counts_delays { &self.delays[..] } else { &[] };
                solver.solve(simd, &world.lattice, cost_grid, delays, impatience, words);
            }
        };
        if threads > 1 {
            self.solvers.par_iter_mut().zip(unsolved.par_chunks_mut(each)).for_each(solve);
        } else {
            solve((&mut self.solvers[0], &mut unsolved));
        }
        for (same, number) in repeated {
            fields.copy_within(same * length..(same + 1) * length, number * length);
        }
        (self.next, self.is_solved) = (Solution { fields: Arc::new(fields), inputs }, true);
    }
}
