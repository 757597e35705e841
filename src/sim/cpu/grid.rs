//! Sorts people by cell, and by id within a cell. Twin of `shaders/grid/`.

use std::ops::Range;

use glam::Vec2;
use rayon::prelude::*;

use crate::world::World;
use crate::world::layout::{NONE, Person};
use crate::world::terrain::Terrain;

/// Lanes of the widest SIMD vector; columns are this much longer, so that a load may overshoot.
pub(super) const MOST_LANES: usize = 16;
/// x, y, velocity x and y, heading x and y, radius and panic: the start of a `Person`.
pub(super) const COLUMNS: usize = 8;
pub(super) const PANIC_COLUMN: usize = 7;
const GATHER_CHUNK: usize = 4096;

pub(super) struct Grid {
    /// By cell, its first slot; one more entry holds the total.
    starts: Vec<u32>,
    /// By slot: the person's id in the high half, and their index before sorting in the low.
    order: Vec<u64>,
    /// By slot, what neighbours read of each other.
    pub columns: [Vec<f32>; COLUMNS],
    /// By id, the index before sorting. Kept for members of groups only.
    index_of_id: Vec<u32>,
}

impl Grid {
    pub fn new(world: &World) -> Self {
        Self {
            starts: vec![0; world.terrain.cells.len() + 2],
            order: Vec::new(),
            columns: Default::default(),
            index_of_id: vec![NONE; if world.has_groups() { world.head_count() } else { 0 }],
        }
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// `cells` holds each person's cell, or `NONE` to leave them out.
    pub fn sort(&mut self, people: &[Person], cells: &[u32], in_parallel: bool) {
        // Counted two entries on and scattered through the next, each entry ends as its cell's start.
        self.starts.fill(0);
        for &cell in cells.iter().filter(|&&cell| cell != NONE) {
            self.starts[cell as usize + 2] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.order.clear();
        self.order.resize(total as usize, 0);
        for ((index, person), &cell) in
            (0..).zip(people).zip(cells).filter(|(_, cell)| **cell != NONE)
        {
            let next = &mut self.starts[cell as usize + 1];
            self.order[*next as usize] = u64::from(person.id) << 32 | u64::from(index);
            *next += 1;
            if person.group != 0 {
                self.index_of_id[person.id as usize] = index;
            }
        }
        let mut slot = 0;
        while let Some(&entry) = self.order.get(slot) {
            let end = self.starts[cells[entry as u32 as usize] as usize + 1] as usize;
            // Nearly sorted from the last step, which the standard sort is quick to see.
            self.order[slot..end].sort_unstable();
            slot = end;
        }
        self.gather(people, in_parallel);
    }

    fn gather(&mut self, people: &[Person], in_parallel: bool) {
        type Slices<'a> = (
            &'a [u64],
            &'a mut [f32],
            &'a mut [f32],
            &'a mut [f32],
            &'a mut [f32],
            &'a mut [f32],
            &'a mut [f32],
            &'a mut [f32],
            &'a mut [f32],
        );
        let fill = |(order, x, y, vx, vy, hx, hy, radius, panic): Slices| {
            for (slot, &entry) in order.iter().enumerate() {
                let person = &people[entry as u32 as usize];
                [x[slot], y[slot]] = person.position.to_array();
                [vx[slot], vy[slot]] = person.velocity.to_array();
                [hx[slot], hy[slot]] = person.heading.to_array();
                (radius[slot], panic[slot]) = (person.radius, person.panic);
            }
        };
        let [x, y, vx, vy, hx, hy, radius, panic] = self.columns.each_mut().map(|column| {
            column.resize(self.order.len() + MOST_LANES, 0.0);
            &mut column[..self.order.len()]
        });
        if in_parallel {
            let [x, y, vx, vy, hx, hy, radius, panic] =
                [x, y, vx, vy, hx, hy, radius, panic].map(|c| c.par_chunks_mut(GATHER_CHUNK));
            (self.order.par_chunks(GATHER_CHUNK), x, y, vx, vy, hx, hy, radius, panic)
                .into_par_iter()
                .for_each(fill);
        } else {
            fill((&self.order, x, y, vx, vy, hx, hy, radius, panic));
        }
    }

    /// Where the person in a slot was before sorting.
    #[inline(always)]
    pub fn index_in(&self, slot: usize) -> usize {
        self.order[slot] as u32 as usize
    }

    /// The member of a group with this id, if still there.
    pub fn find<'a>(&self, people: &'a [Person], id: u32) -> Option<&'a Person> {
        people.get(self.index_of_id[id as usize] as usize).filter(|person| person.id == id)
    }

    /// The slots of everyone in a cell and the eight around it.
    #[inline(always)]
    pub fn strips(&self, terrain: &Terrain, cell: u32) -> [Range<usize>; 3] {
        let strips = terrain.cells.get(cell as usize).map_or([0; 3], |cell| cell.strips);
        let range = |strip: u32| {
            let first = strip as usize >> 2;
            self.starts[first] as usize..self.starts[first + (strip as usize & 3)] as usize
        };
        [range(strips[0]), range(strips[1]), range(strips[2])]
    }

    /// Whether a disc touches nobody.
    pub fn is_clear(&self, terrain: &Terrain, cell: u32, centre: Vec2, radius: f32) -> bool {
        let [x, y, .., radii, _] = &self.columns;
        let mut slots = self.strips(terrain, cell).into_iter().flatten();
        slots.all(|slot| Vec2::new(x[slot], y[slot]).distance(centre) >= radius + radii[slot])
    }
}
