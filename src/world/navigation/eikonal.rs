//! Travel-time fields: the solution of the eikonal equation |grad T| = cost on the lattice.
//!
//! A cell sweeps its own nodes until they agree with those around it, and wakes the cells beside
//! it if its border changed. Cells take turns like the squares of a chessboard, so those of one turn
//! are independent: they fill a GPU, or the lanes of a vector, and give the same bits in any order.
//! Twin of `shaders/routing/`, but that here a cell waits until the nearer ones have settled. That takes
//! more turns, and far fewer visits to a cell.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::Vec2;

use super::cost_grid::{CostGrid, FieldSeed, costs_in};
use super::sweep::{RIMS, SIDE, Tiles, batch_of, in_tile, words_of};
use crate::model::lanes::lanes_in;
use crate::model::records::*;
use crate::model::transpose::records;
use crate::world::grid::lattice::Lattice;

/// Metres of cost behind the nearest cell that is awake, within which the others take their turn.
const BAND: f32 = 2.0;

/// Working memory for solving one field after another.
#[derive(Default)]
pub(crate) struct EikonalSolver {
    /// By node: the cost of a step as a float, with the node's open links in its lowest bits.
    costs: Vec<u32>,
    /// By node, and then as last passed over each join.
    times: Vec<f32>,
    /// For each colour, the cells that are awake.
    awake: [Vec<u32>; 2],
    /// By cell, the earliest time that has woken it; `UNKNOWN` while it sleeps.
    woken_by: Vec<f32>,
    /// The cells of the turn under way.
    turn: Vec<u32>,
}

/// Metres of free walking that a step from a node is worth. The cap keeps a way's total within the
/// field's 16 bits for longer; the lowest bits make room for the node's links.
#[inline(always)]
fn step_cost(cost_word: u32, delay: f32) -> u32 {
    let (factor, hazard_cost) = costs_in(cost_word);
    (((1.0 + delay + hazard_cost) * factor).min(HIGHEST_COST) * NODE_SPACING).to_bits() & !LINKS
}

#[inline(always)]
fn units(time: f32) -> u32 {
    ((time * (1.0 / REMAINING_UNIT) + 0.5) as u32).clamp(AT_GOAL + 1, NO_ROUTE - 1)
}

impl EikonalSolver {
    /// Fills `words` with a field. `delays` is by node, or empty; each counts `impatience` times.
    pub fn solve(
        &mut self,
        simd: Level,
        lattice: &Lattice,
        cost_grid: &CostGrid,
        delays: &[u32],
        impatience: f32,
        words: &mut [u32],
    ) {
        debug_assert!(delays.is_empty() || delays.len() == lattice.node_count());
        dispatch!(simd, simd => {
            self.price(lattice, cost_grid, delays, impatience);
            self.relax(simd, lattice, UNKNOWN);
            self.publish(simd, lattice, cost_grid, words);
        });
        for seed in &cost_grid.seeds {
            words[Lattice::word_of(seed.node)] = match seed.distance < 0.0 {
                true => seed.word,
                false => units(self.times[seed.node as usize]) << 16 | seed.word,
            };
        }
        fill_patch_borders(lattice, words);
    }

    /// By node up to `furthest` metres from the seeds: the metres along the floor, and the way back.
    pub fn spread(
        lattice: &Lattice,
        cost_grid: &CostGrid,
        furthest: f32,
    ) -> Vec<Option<(f32, Vec2)>> {
        let mut solver = Self::default();
        let mut words = vec![0; lattice.origins.len() * PATCH_WORDS as usize];
        solver.price(lattice, cost_grid, &[], 0.0);
        dispatch!(Level::new(), simd => {
            solver.relax(simd, lattice, furthest + 2.0 * NODE_SPACING);
            solver.publish(simd, lattice, cost_grid, &mut words);
        });
        let cost_word = |(node, &metres): (u32, &f32)| {
            let word = words[Lattice::word_of(node)];
            let back = direction_in(word).normalize_or_zero();
            (metres <= furthest && lattice.is_walkable(node)).then_some((metres, back))
        };
        (0..).zip(&solver.times[..lattice.node_count()]).map(cost_word).collect()
    }

    #[inline(always)]
    fn price(&mut self, lattice: &Lattice, cost_grid: &CostGrid, delays: &[u32], impatience: f32) {
        let weight = impatience * DELAY_UNIT;
        let cost = |cost_word: u32, delay: u32| {
            let links = if cost_word & KIND == FREE { cost_word & LINKS } else { 0 };
            step_cost(cost_word, (delay & 0xffff) as f32 * weight) | links
        };
        self.costs.resize(cost_grid.words.len(), 0);
        let prices = self.costs.iter_mut().zip(&cost_grid.words);
        if delays.is_empty() {
            prices.for_each(|(price, &cost_word)| *price = cost(cost_word, 0));
        } else {
            for ((price, &cost_word), &delay) in prices.zip(delays) {
                *price = cost(cost_word, delay);
            }
        }
        self.times.clear();
        self.times.resize(lattice.node_count() + lattice.joins.len(), UNKNOWN);
        self.woken_by.resize(lattice.origins.len(), UNKNOWN);
        for &FieldSeed { node, cost_word, distance, .. } in &cost_grid.seeds {
            let step = f32::from_bits(
                cost(cost_word, delays.get(node as usize).copied().unwrap_or(0)) & !LINKS,
            );
            self.times[node as usize] = distance.max(0.0) / NODE_SPACING * step;
            let cell = node / NODES_PER_CELL as u32;
            [cell]
                .iter()
                .chain(&lattice.beside[cell as usize])
                .for_each(|&cell| self.wake(lattice, cell, 0.0));
        }
    }

    #[inline(always)]
    fn wake(&mut self, lattice: &Lattice, cell: u32, time: f32) {
        let Some(woken_by) = self.woken_by.get_mut(cell as usize) else { return };
        if std::mem::replace(woken_by, woken_by.min(time)) == UNKNOWN {
            self.awake[lattice.colour(cell) as usize].push(cell);
        }
    }

    /// Moves into `turn` the cells of a colour that are within `BAND` of the nearest, or all if they
    /// fit into one vector.
    fn start_turn(&mut self, colour: usize, lanes: usize) {
        let Self { awake, woken_by, turn, .. } = self;
        let time = |cell: &u32| woken_by[*cell as usize];
        let nearest = awake.iter().flatten().map(time).fold(UNKNOWN, f32::min);
        let limit = if awake[colour].len() <= lanes { UNKNOWN } else { nearest + BAND };
        turn.clear();
        turn.extend(awake[colour].extract_if(.., |cell| time(cell) <= limit));
    }

    /// Passes times over the joins into cells of one colour.
    fn cross_joins(&mut self, lattice: &Lattice, colour: usize) {
        for (passed, join) in (lattice.node_count()..).zip(&lattice.joins) {
            let time = self.times[join.source as usize];
            if lattice.colour(join.cell) as usize == colour
                && time < self.times[passed] - WORTH_PASSING_ON
            {
                (self.times[passed], self.times[join.ghost as usize]) = (time, time);
                self.wake(lattice, join.cell, time);
            }
        }
    }
}

/// Copies into each patch the near column and row of the cells east and north of it.
fn fill_patch_borders(lattice: &Lattice, words: &mut [u32]) {
    let (patch, side, last) = (PATCH_WORDS as usize, PATCH_SIDE as usize, CELL_NODES as usize);
    // Backwards, so that the northern patch already has its eastern border, which is our corner.
    for (cell, &[east, _, north, _]) in lattice.beside.iter().enumerate().rev() {
        for row in 0..=last {
            let is_there = east != NONE && row < last;
            words[cell * patch + row * side + last] =
                if is_there { words[east as usize * patch + row * side] } else { OFF_FLOOR << 16 };
        }
        let top = cell * patch + last * side;
        if north == NONE {
            words[top..top + side].fill(OFF_FLOOR << 16);
        } else {
            words.copy_within(north as usize * patch..north as usize * patch + side, top);
        }
    }
}

impl EikonalSolver {
    /// Times beyond `furthest` wake no cell.
    #[inline(always)]
    fn relax<S: Simd>(&mut self, simd: S, lattice: &Lattice, furthest: f32) {
        let mut tiles = Tiles::new(simd);
        let (mut colour, mut quiet_turns) = (0, 0);
        while quiet_turns < 2 {
            self.cross_joins(lattice, colour);
            quiet_turns = if self.awake[colour].is_empty() { quiet_turns + 1 } else { 0 };
            self.start_turn(colour, S::f32s::LEN);
            let turn = std::mem::take(&mut self.turn);
            for cells in turn.chunks(S::f32s::LEN) {
                let batch = batch_of(cells.iter().copied());
                tiles.load(simd, (&self.times, &self.costs), lattice, &batch);
                let before = tiles.times;
                tiles.settle(simd);
                for side in 0..4 {
                    let mut earliest = S::f32s::splat(simd, furthest);
                    // The opposite rim shows this side's border.
                    for ((_, place), (beyond, _)) in RIMS[side ^ 1].into_iter().zip(RIMS[side]) {
                        let time = tiles.times[in_tile(place)];
                        let is_news = (before[in_tile(place)] - time).simd_gt(WORTH_PASSING_ON)
                            & time.simd_lt(tiles.times[beyond]);
                        earliest = is_news.select(earliest.min(time), earliest);
                    }
                    let lanes = earliest.simd_lt(furthest).to_bitmask() & ((1 << cells.len()) - 1);
                    for lane in lanes_in(lanes) {
                        let next = lattice.beside[batch[lane] as usize][side];
                        self.wake(lattice, next, earliest[lane]);
                    }
                }
                tiles.store(&mut self.times, cells);
                cells.iter().for_each(|&cell| self.woken_by[cell as usize] = UNKNOWN);
            }
            (self.turn, colour) = (turn, 1 - colour);
        }
    }

    /// Writes the words of each cell's own nodes, but for the seeds.
    #[inline(always)]
    fn publish<S: Simd>(
        &self,
        simd: S,
        lattice: &Lattice,
        cost_grid: &CostGrid,
        words: &mut [u32],
    ) {
        let mut tiles = Tiles::new(simd);
        let mut found = [S::u32s::splat(simd, 0); NODES_PER_CELL];
        for (index, patches) in words.chunks_mut(S::f32s::LEN * PATCH_WORDS as usize).enumerate() {
            let first = (index * S::f32s::LEN) as u32;
            let batch = batch_of(first..lattice.origins.len() as u32);
            tiles.load(simd, (&self.times, &self.costs), lattice, &batch);
            words_of(simd, &cost_grid.words, &batch, &mut found);
            for (place, word) in found.iter_mut().enumerate() {
                let ([east, west, north, south], time) =
                    (tiles.around(simd, place), tiles.times[in_tile(place)]);
                let (x, y) = ((time - east.min(west)).max(0.0), (time - north.min(south)).max(0.0));
                let scale = S::f32s::splat(simd, 127.0) / (x * x + y * y).max(1e-12).sqrt();
                let (x, y): (S::u32s, S::u32s) =
                    ((x * scale + 0.5).to_int(), (y * scale + 0.5).to_int());
                let x = east.simd_lt(west).select(x, (x ^ 0xff) + 1) & 0xff;
                let y = north.simd_lt(south).select(y, (y ^ 0xff) + 1) & 0xff;
                let units = (time * (1.0 / REMAINING_UNIT) + 0.5)
                    .max((AT_GOAL + 1) as f32)
                    .min((NO_ROUTE - 1) as f32);
                let routed = units.to_int::<S::u32s>() << 16 | y << 8 | x;
                let inside =
                    time.simd_lt(UNKNOWN).select(routed, S::u32s::splat(simd, NO_ROUTE << 16));
                *word = (*word & KIND)
                    .simd_eq(OUTSIDE)
                    .select(S::u32s::splat(simd, OFF_FLOOR << 16), inside);
            }
            // What a row has too many is overwritten by the next, and by the borders.
            for (row, found) in found.chunks_exact(SIDE).enumerate() {
                let mut rows = [S::f32s::splat(simd, 0.0); 8];
                for (row, &word) in rows.iter_mut().zip(found) {
                    *row = S::f32s::from_bits(word);
                }
                let patches = patches.chunks_exact_mut(PATCH_WORDS as usize);
                for (patch, record) in patches.zip(&records::<S>(rows)) {
                    patch[row * PATCH_SIDE as usize..][..8]
                        .copy_from_slice(bytemuck::cast_slice(record));
                }
            }
        }
    }
}
