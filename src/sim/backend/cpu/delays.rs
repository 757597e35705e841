//! The delay that people meet at each node. Twin of `shaders/routing/delays.wgsl`.

use crate::model::records::*;
use crate::sim::backend::routing::{
    CURRENT_DELAY_STEPS, Refresh, SLOWEST_SPEED_RATIO, SPREAD_FAR, SPREAD_NEAR,
    UNHINDERED_SPEED_RATIO,
};
use crate::world::World;
use crate::world::grid::lattice::Lattice;
use crate::world::navigation::cost_grid::CostGrid;

const SPREAD: [f32; 5] = [SPREAD_FAR, SPREAD_NEAR, 1.0, SPREAD_NEAR, SPREAD_FAR];

#[derive(Default)]
pub(super) struct Delays {
    /// The node and delay of everyone who is held up.
    held_up: Vec<(u32, f32)>,
    /// By node; see `CURRENT_DELAY_STEPS`. They are zero between refreshes.
    current: Vec<u32>,
    /// By node, in `DELAY_UNIT`s: the part that is due to queues, over the total.
    pub words: Vec<u32>,
    /// See `Inputs::of`.
    pub version: u64,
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

impl Delays {
    pub fn set(&mut self, words: Vec<u32>) {
        (self.words, self.version) = (words, self.version + 1);
    }

    /// Frees what only a refresh needs.
    pub fn shrink(&mut self) {
        (self.held_up, self.current) = Default::default();
    }

    /// Notes who is held up, for `observe`.
    pub fn note(&mut self, world: &World, people: &[Person]) {
        let held_up = people
            .iter()
            .filter(|person| person.is_inside() && person.speed_ratio < UNHINDERED_SPEED_RATIO);
        self.held_up.clear();
        self.held_up.extend(held_up.filter_map(|person| {
            let node = world
                .terrain
                .nearest_node(person.surface(), person.position)
                .filter(|&node| world.lattice.is_walkable(node))?;
            Some((node, UNHINDERED_SPEED_RATIO / person.speed_ratio.max(SLOWEST_SPEED_RATIO) - 1.0))
        }));
    }

    /// Spreads each person's delay over the nodes around them. Walking the links keeps a queue's
    /// delay on its own side of a wall.
    pub fn observe(&mut self, lattice: &Lattice, cost_grid: &CostGrid) {
        self.current.resize(lattice.node_count(), 0);
        for &(centre, delay) in &self.held_up {
            let shares = SPREAD.map(|across| {
                SPREAD
                    .map(|up| across * up * CURRENT_DELAY_STEPS)
                    .map(|weight| ((weight * delay) as i32 as u32) << 16 | weight as u32)
            });
            let mut add = |node: u32, share: u32| {
                if let Some(current) = self.current.get_mut(node as usize) {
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
    pub fn blend(&mut self, refresh: &Refresh) -> u32 {
        self.words.resize(self.current.len(), 0);
        self.version += 1;
        let mut largest = 0;
        for (delays, current) in self.words.iter_mut().zip(&mut self.current) {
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
}
