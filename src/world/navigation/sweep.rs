//! Sweeps cells, one in each lane of a vector. Twin of `shaders/routing/relax.wgsl` and `publish.wgsl`.

use fearless_simd::prelude::*;

use crate::model::lanes::MOST_LANES;
use crate::model::records::*;
use crate::model::transpose::{columns, records};
use crate::world::grid::lattice::Lattice;

pub(super) const SIDE: usize = CELL_NODES as usize;
/// A tile is a cell's nodes with a rim of those around it.
const TILE_SIDE: usize = SIDE + 2;

pub(super) const fn in_tile(place: usize) -> usize {
    (place / SIDE + 1) * TILE_SIDE + place % SIDE + 1
}

/// East, west, north and south: each place of the rim, and the place in the next cell that it shows.
pub(super) const RIMS: [[(usize, usize); SIDE]; 4] = {
    let mut rims = [[(0, 0); SIDE]; 4];
    let mut along = 0;
    while along < SIDE {
        let (west, east) = (along * SIDE, along * SIDE + SIDE - 1);
        let (south, north) = (along, (SIDE - 1) * SIDE + along);
        rims[0][along] = (in_tile(east) + 1, west);
        rims[1][along] = (in_tile(west) - 1, east);
        rims[2][along] = (in_tile(north) + TILE_SIDE, south);
        rims[3][along] = (in_tile(south) - TILE_SIDE, north);
        along += 1;
    }
    rims
};

/// The places of a cell as each of the four sweeps takes them: diagonal by diagonal, since those of one
/// diagonal need not wait for each other.
const SWEEPS: [[u8; NODES_PER_CELL]; 4] = {
    let mut sweeps = [[0; NODES_PER_CELL]; 4];
    let mut sweep = 0;
    while sweep < 4 {
        let (mut count, mut index) = (0, 0);
        while count < NODES_PER_CELL {
            let (diagonal, row) = (index / SIDE, index % SIDE);
            if row <= diagonal && diagonal - row < SIDE {
                let column = diagonal - row;
                let row = if sweep & 2 == 0 { row } else { SIDE - 1 - row };
                let column = if (sweep + 1) & 2 == 0 { column } else { SIDE - 1 - column };
                sweeps[sweep][count] = (row * SIDE + column) as u8;
                count += 1;
            }
            index += 1;
        }
        sweep += 1;
    }
    sweeps
};

/// Runs of eight places that cover a cell.
const EIGHTS: [usize; 5] = [0, 8, 16, 24, NODES_PER_CELL - 8];

/// A cell for each lane.
pub(super) type Batch = [u32; MOST_LANES];

/// Spare lanes repeat the last of `cells`.
#[inline(always)]
pub(super) fn batch_of(cells: impl Iterator<Item = u32>) -> Batch {
    let (mut cells, mut last) = (cells, 0);
    [(); MOST_LANES].map(|()| {
        last = cells.next().unwrap_or(last);
        last
    })
}

/// Eight words of each lane's cell, from a place on.
#[inline(always)]
fn eight<S: Simd>(simd: S, by_node: &[f32], cells: &Batch, place: usize) -> [S::f32s; 8] {
    columns(simd, |lane| {
        &by_node[cells[lane] as usize * NODES_PER_CELL + place..][..8].as_chunks().0[0]
    })
}

/// By place, the words of each lane's cell.
#[inline(always)]
pub(super) fn words_of<S: Simd>(
    simd: S,
    by_node: &[u32],
    cells: &Batch,
    words: &mut [S::u32s; NODES_PER_CELL],
) {
    for first in EIGHTS {
        let found = eight(simd, bytemuck::cast_slice(by_node), cells, first);
        for (word, found) in words[first..].iter_mut().zip(found) {
            *word = found.to_bits();
        }
    }
}

pub(super) struct Tiles<S: Simd> {
    pub times: [S::f32s; TILE_SIDE * TILE_SIDE],
    costs: [S::u32s; NODES_PER_CELL],
}

impl<S: Simd> Tiles<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { times: [S::f32s::splat(simd, UNKNOWN); _], costs: [S::u32s::splat(simd, 0); _] }
    }

    /// No link leads to a cell that is not there.
    #[inline(always)]
    pub fn load(
        &mut self,
        simd: S,
        (times, costs): (&[f32], &[u32]),
        lattice: &Lattice,
        cells: &Batch,
    ) {
        words_of(simd, costs, cells, &mut self.costs);
        for first in EIGHTS {
            for (place, time) in (first..).zip(eight(simd, times, cells, first)) {
                self.times[in_tile(place)] = time;
            }
        }
        let mut beside = [*cells; 4];
        for (lane, &cell) in cells.iter().enumerate().take(S::f32s::LEN) {
            for (side, next) in lattice.beside[cell as usize].into_iter().enumerate() {
                beside[side][lane] = if next == NONE { cell } else { next };
            }
        }
        for (side, rim) in RIMS[..2].iter().enumerate() {
            for (lane, &cell) in beside[side].iter().enumerate().take(S::f32s::LEN) {
                let times = &times[cell as usize * NODES_PER_CELL..][..NODES_PER_CELL];
                rim.iter().for_each(|&(at, shown)| self.times[at][lane] = times[shown]);
            }
        }
        for (side, first) in [(2, 0), (3, NODES_PER_CELL - 8)] {
            let row = eight(simd, times, &beside[side], first);
            for (at, shown) in RIMS[side] {
                self.times[at] = row[shown - first];
            }
        }
    }

    #[inline(always)]
    pub fn store(&self, times: &mut [f32], cells: &[u32]) {
        for first in EIGHTS {
            let mut rows = [self.times[0]; 8];
            for (place, row) in (first..).zip(&mut rows) {
                *row = self.times[in_tile(place)];
            }
            for (&cell, record) in cells.iter().zip(&records::<S>(rows)) {
                times[cell as usize * NODES_PER_CELL + first..][..8].copy_from_slice(record);
            }
        }
    }

    /// The times east, west, north and south of a place, where links lead there.
    #[inline(always)]
    pub fn around(&self, simd: S, place: usize) -> [S::f32s; 4] {
        let (at, links, unknown) =
            (in_tile(place), self.costs[place], S::f32s::splat(simd, UNKNOWN));
        [
            (links & 1).simd_eq(0).select(unknown, self.times[at + 1]),
            (links & 2).simd_eq(0).select(unknown, self.times[at - 1]),
            (links & 4).simd_eq(0).select(unknown, self.times[at + TILE_SIDE]),
            (links & 8).simd_eq(0).select(unknown, self.times[at - TILE_SIDE]),
        ]
    }

    /// Sweeps from each corner in turn, until a sweep changes nothing (fast sweeping, Zhao 2005).
    /// Each update is the first-order upwind solution of |grad T| = cost (Rouy and Tourin 1992), in
    /// metres of free walking. Capping the lag at the cost gives the one-sided case, and keeps the
    /// root real.
    #[inline(always)]
    pub fn settle(&mut self, simd: S) {
        for sweep in 0..MOST_SWEEPS {
            let mut gain = S::f32s::splat(simd, 0.0);
            for place in SWEEPS[sweep as usize % 4] {
                let place = usize::from(place).min(NODES_PER_CELL - 1);
                let [east, west, north, south] = self.around(simd, place);
                let (x, y, cost) = (
                    east.min(west),
                    north.min(south),
                    S::f32s::from_bits(self.costs[place] & !LINKS),
                );
                let lag = (x - y).abs().min(cost);
                let arrival = (lag + (cost * cost * 2.0 - lag * lag).sqrt()) * 0.5 + x.min(y);
                let time = &mut self.times[in_tile(place)];
                (gain, *time) = (gain.max(*time - arrival), time.min(arrival));
            }
            if !gain.simd_gt(WORTH_PASSING_ON).any_true() {
                break;
            }
        }
    }
}
