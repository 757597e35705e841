//! Refreshes the fields on a thread of the pool, while the others step.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::delays::Delays;
use crate::error::{Error, Result};
use crate::model::records::Person;
use crate::sim::backend::routing::{Inputs, Refresh, RoutingState, Staleness};
use crate::sim::backend::workers::Workers;
use crate::world::World;
use crate::world::navigation::cost_grid::{CostGrid, CostGrids};
use crate::world::navigation::eikonal::EikonalSolver;

#[derive(Clone, Default)]
struct Solution {
    fields: Arc<Vec<u32>>,
    /// By field; empty if they are not known.
    inputs: Vec<Inputs>,
}

/// All that a refresh works on. It goes to the thread that does the work, and comes back.
#[derive(Default)]
struct SolverScratch {
    delays: Delays,
    solvers: Vec<EikonalSolver>,
    staleness: Staleness,
    next: Solution,
    is_solved: bool,
    busy: Duration,
}

pub(crate) struct Routing {
    in_effect: Solution,
    cost_grids: CostGrids,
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
        // These are needed only during a refresh, and make room for the snapshot.
        self.solver_scratch.solvers.clear();
        self.solver_scratch.delays.shrink();
        let SolverScratch { next, delays, staleness, is_solved, .. } = &self.solver_scratch;
        let share_if = |is_wanted: bool, fields: &Arc<Vec<u32>>| {
            if is_wanted { Arc::clone(fields) } else { Arc::default() }
        };
        Ok(RoutingState {
            fields: share_if(!Arc::ptr_eq(self.fields(), &world.fields), self.fields()),
            next_fields: share_if(*is_solved, &next.fields),
            delays: delays.words.clone(),
            staleness: *staleness,
        })
    }

    pub fn set_state(&mut self, state: RoutingState) -> Result<()> {
        self.collect()?;
        let RoutingState { fields, next_fields, delays, staleness } = state;
        if !fields.is_empty() {
            self.set_fields(fields);
        }
        self.solver_scratch.delays.set(delays);
        let is_solved = !next_fields.is_empty();
        self.solver_scratch = SolverScratch {
            next: Solution { fields: next_fields, inputs: Vec::new() },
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

    pub fn set_cost_grids(&mut self, cost_grids: CostGrids) {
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
        solver_scratch.delays.note(&world, people);
        self.busy += started.elapsed();
        let (cost_grids, simd) = (Arc::clone(&self.cost_grids), workers.simd);
        let earlier = self.in_effect.clone();
        self.pending = Some(workers.spawn(move |in_parallel| {
            let started = Instant::now();
            solver_scratch.delays.observe(&world.lattice, &cost_grids[0]);
            let largest = dispatch!(simd, _ => solver_scratch.delays.blend(&refresh));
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

impl SolverScratch {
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
        let inputs = Inputs::of(cost_grids, self.delays.version, impatience);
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
                let delays = if cost_grid.counts_delays { &self.delays.words[..] } else { &[] };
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
