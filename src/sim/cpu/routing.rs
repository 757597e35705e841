//! Refreshes the fields on a thread of the pool, while the others step. Twin of
//! `shaders/routing/delays.wgsl`.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::CpuBackend;
use crate::error::{Error, Result};
use crate::sim::routing::*;
use crate::world::World;
use crate::world::field::Solver;
use crate::world::field::ways::Ways;
use crate::world::lattice::{Lattice, NODES_PER_CELL};
use crate::world::layout::*;

const SPREAD: [f32; 5] = [SPREAD_FAR, SPREAD_NEAR, 1.0, SPREAD_NEAR, SPREAD_FAR];

/// All that a refresh works on. It goes to the thread that does the work, and comes back.
#[derive(Default)]
struct Workshop {
    /// The node and delay of everyone who is held up.
    held_up: Vec<(u32, f32)>,
    /// By node; see `MOMENT_STEPS`.
    moments: Vec<u32>,
    /// By node, in `DELAY_UNIT`s: the part that is due to queues, over the total.
    delays: Vec<u32>,
    solvers: Vec<Solver>,
    staleness: Staleness,
    fields: Vec<u32>,
    is_solved: bool,
    busy: Duration,
}

pub(super) struct Routing {
    /// Those in effect.
    pub fields: Arc<Vec<u32>>,
    ways: Arc<Vec<Ways>>,
    has_new_ways: bool,
    workshop: Workshop,
    pending: Option<Receiver<Workshop>>,
    /// Of the refreshes that have ended.
    pub busy: Duration,
}

impl Routing {
    pub fn new(world: &World) -> Self {
        Self {
            fields: Arc::clone(&world.fields),
            ways: Arc::clone(&world.first_ways),
            has_new_ways: false,
            workshop: Workshop::default(),
            pending: None,
            busy: Duration::ZERO,
        }
    }

    fn collect(&mut self) -> Result<()> {
        if let Some(pending) = self.pending.take() {
            self.workshop = pending
                .recv()
                .map_err(|_| Error::Simulation("the route refresh failed".to_owned()))?;
        }
        self.busy += std::mem::take(&mut self.workshop.busy);
        self.workshop.staleness.has_new_ways |= std::mem::take(&mut self.has_new_ways);
        Ok(())
    }

    pub fn state(&mut self, world: &World) -> Result<RoutingState> {
        self.collect()?;
        let Workshop { fields, delays, staleness, is_solved, .. } = &self.workshop;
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
            self.fields = Arc::new(fields);
        }
        let is_solved = !next_fields.is_empty();
        self.workshop = Workshop {
            fields: next_fields,
            delays,
            staleness,
            is_solved,
            ..std::mem::take(&mut self.workshop)
        };
        Ok(())
    }

    fn publish(&mut self) {
        if std::mem::take(&mut self.workshop.is_solved) {
            let old = std::mem::replace(
                &mut self.fields,
                Arc::new(std::mem::take(&mut self.workshop.fields)),
            );
            self.workshop.fields = Arc::into_inner(old).unwrap_or_default();
        }
    }
}

impl Router for CpuBackend {
    fn set_ways(&mut self, ways: Arc<Vec<Ways>>) {
        (self.routing.ways, self.routing.has_new_ways) = (ways, true);
    }

    fn refresh_routes(&mut self, refresh: Refresh) -> Result<()> {
        let (routing, world) = (&mut self.routing, Arc::clone(&self.world));
        routing.collect()?;
        routing.publish();
        let (started, mut workshop) = (Instant::now(), std::mem::take(&mut routing.workshop));
        let held_up =
            self.people.iter().filter(|person| person.is_inside() && person.pace < UNHINDERED_PACE);
        workshop.held_up.clear();
        workshop.held_up.extend(held_up.filter_map(|person| {
            let node = world.lattice.node_under(&world.terrain, person.sheet(), person.position)?;
            Some((node, UNHINDERED_PACE / person.pace.max(SLOWEST_PACE) - 1.0))
        }));
        routing.busy += started.elapsed();
        let (ways, simd) = (Arc::clone(&routing.ways), self.workers.simd);
        routing.pending = Some(self.workers.spawn(move |in_parallel| {
            let started = Instant::now();
            workshop.observe(&world.lattice, &ways[0]);
            let largest = dispatch!(simd, _ => workshop.blend(&refresh));
            if workshop.staleness.calls_for_solving(refresh.minds(largest)) {
                workshop.solve(simd, &world, &ways, &refresh, in_parallel);
            }
            workshop.busy = started.elapsed();
            workshop
        }));
        Ok(())
    }

    fn reroute(&mut self, refresh: Refresh) -> Result<()> {
        let (routing, world, simd) = (&mut self.routing, &self.world, self.workers.simd);
        routing.collect()?;
        routing.workshop.staleness.calls_for_solving(true);
        self.workers.run(|in_parallel| {
            routing.workshop.solve(simd, world, &routing.ways, &refresh, in_parallel)
        });
        routing.publish();
        Ok(())
    }

    fn fields(&mut self) -> Result<Arc<Vec<u32>>> {
        Ok(Arc::clone(&self.routing.fields))
    }
}

/// The two nodes to either side of one along an axis, and itself; `NONE` beyond a wall.
#[inline(always)]
fn five_along(lattice: &Lattice, ways: &Ways, middle: u32, axis: usize) -> [u32; 5] {
    let next = |node: u32, step: usize| {
        if node == NONE || ways.words[node as usize] & 1 << step == 0 {
            return NONE;
        }
        let next = lattice.adjacent(node, step);
        match ways.words[next as usize] {
            way if way & KIND == OUTSIDE => lattice.joins[(way >> 6) as usize - 1].source,
            _ => next,
        }
    };
    let (ahead, behind) = (next(middle, 2 * axis), next(middle, 2 * axis + 1));
    [next(behind, 2 * axis + 1), behind, middle, ahead, next(ahead, 2 * axis)]
}

impl Workshop {
    /// Spreads each person's delay over the nodes around them. Walking the links keeps a queue's
    /// delay on its own side of a wall.
    fn observe(&mut self, lattice: &Lattice, ways: &Ways) {
        self.moments.resize(lattice.node_count(), 0);
        for &(centre, delay) in &self.held_up {
            let shares = SPREAD.map(|across| {
                SPREAD
                    .map(|up| across * up * MOMENT_STEPS)
                    .map(|weight| ((weight * delay) as i32 as u32) << 16 | weight as u32)
            });
            let mut add = |node: u32, share: u32| {
                if let Some(moment) = self.moments.get_mut(node as usize) {
                    *moment = moment.wrapping_add(share);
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
            for (column, shares) in five_along(lattice, ways, centre, 0).into_iter().zip(shares) {
                five_along(lattice, ways, column, 1)
                    .into_iter()
                    .zip(shares)
                    .for_each(|(node, share)| add(node, share));
            }
        }
    }

    /// Blends the moment into the delays, and returns the largest.
    #[inline(always)]
    fn blend(&mut self, refresh: &Refresh) -> u32 {
        self.delays.resize(self.moments.len(), 0);
        let mut largest = 0;
        for (delays, moment) in self.delays.iter_mut().zip(&mut self.moments) {
            let moment = std::mem::take(moment);
            let delay =
                (moment >> 16) as f32 / ((moment & 0xffff) as f32).max(MOMENT_STEPS) / DELAY_UNIT;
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
        ways: &[Ways],
        refresh: &Refresh,
        in_parallel: bool,
    ) {
        let length = world.terrain.cells.len() * PATCH_WORDS as usize;
        let threads = if in_parallel { rayon::current_num_threads().min(ways.len()) } else { 1 };
        let each = ways.len().div_ceil(threads);
        self.fields.resize(length * ways.len(), 0);
        self.solvers.resize_with(threads, Solver::default);
        let solve = |((solver, ways), fields): ((&mut Solver, &[Ways]), &mut [u32])| {
            for (ways, words) in ways.iter().zip(fields.chunks_mut(length)) {
                let delays = if ways.minds_delays { &self.delays[..] } else { &[] };
                solver.solve(simd, &world.lattice, ways, delays, refresh.impatience, words);
            }
        };
        if threads > 1 {
            let solvers = self.solvers.par_iter_mut().zip(ways.par_chunks(each));
            solvers.zip(self.fields.par_chunks_mut(each * length)).for_each(solve);
        } else {
            solve(((&mut self.solvers[0], ways), &mut self.fields));
        }
        self.is_solved = true;
    }
}
