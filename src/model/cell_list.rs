//! Sorts people by cell, and by id within a cell. Twin of `shaders/grid/`.
//!
//! Each task sorts a band of cells. People are still nearly in order from the last step, so a band
//! finds its own in a few runs of them.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::Vec2;
use rayon::prelude::*;

use super::lanes::MOST_LANES;
use super::records::columns::Carried;
use super::records::{NONE, Person};
use super::terrain::Terrain;

/// People whose range of cells is noted together.
const RUN: usize = 256;
/// People in a band; few enough for its work to stay in a core's own cache.
const BAND: usize = 4096;
/// A crowd in no order at all is read once for each band.
const MOST_BANDS: usize = 64;

/// Where a step left someone.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ticket {
    /// `NONE` for those who are gone.
    pub cell: u32,
    pub id: u32,
    pub carried: Carried,
}

#[derive(Default)]
struct Band {
    cells: Range<u32>,
    /// By cell, its first place in `order` and the next free one.
    places: Vec<[u32; 2]>,
    /// The person's id in the high half, and their index before sorting in the low.
    order: Vec<u64>,
}

pub(crate) struct CellList {
    /// By cell, its first slot; one more entry holds the total.
    starts: Vec<u32>,
    pub count: usize,
    /// By slot. It never shrinks, so that a slot of an earlier step can still be read.
    pub people: Vec<Person>,
    pub cells: Vec<u32>,
    pub carried: Vec<Carried>,
    /// Positions by slot, a vector longer so that a load may overshoot.
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    /// Kept for members of groups only.
    slot_of_id: Vec<AtomicU32>,
    /// By run, its lowest cell and one past its highest.
    spans: Vec<Range<u32>>,
    bands: Vec<Band>,
}

/// The part of the grid that some bands fill.
struct Share<'a> {
    first_slot: u32,
    starts: &'a mut [u32],
    people: &'a mut [Person],
    cells: &'a mut [u32],
    carried: &'a mut [Carried],
    xs: &'a mut [f32],
    ys: &'a mut [f32],
}

impl Share<'_> {
    /// After so many cells and slots.
    fn split(self, cell_count: usize, slots: usize) -> [Self; 2] {
        let Self { first_slot, starts, people, cells, carried, xs, ys } = self;
        let (starts, later_starts) = starts.split_at_mut(cell_count);
        let (people, later_people) = people.split_at_mut(slots);
        let (cells, later_cells) = cells.split_at_mut(slots);
        let (carried, later_carried) = carried.split_at_mut(slots);
        let ((xs, later_xs), (ys, later_ys)) = (xs.split_at_mut(slots), ys.split_at_mut(slots));
        let later = Self {
            first_slot: first_slot + slots as u32,
            starts: later_starts,
            people: later_people,
            cells: later_cells,
            carried: later_carried,
            xs: later_xs,
            ys: later_ys,
        };
        [Self { first_slot, starts, people, cells, carried, xs, ys }, later]
    }
}

impl Band {
    fn order(&mut self, tickets: &[Ticket], spans: &[Range<u32>]) {
        let Self { cells, places, order } = self;
        let runs = tickets.chunks(RUN).zip(spans).enumerate();
        let runs = runs.filter(|(_, (_, span))| span.start < cells.end && cells.start < span.end);
        places.clear();
        places.resize(cells.len(), [0; 2]);
        for ticket in runs.clone().flat_map(|(_, (run, _))| run) {
            if let Some([_, count]) = places.get_mut(ticket.cell.wrapping_sub(cells.start) as usize)
            {
                *count += 1;
            }
        }
        // The first entry is spare, so that every place has one before it.
        let mut total = 1;
        for place in places.iter_mut() {
            (*place, total) = ([total; 2], total + place[1]);
        }
        order.resize(total as usize, 0);
        for (number, (run, _)) in runs {
            for (index, ticket) in ((number * RUN) as u64..).zip(run) {
                let Some([first, next]) =
                    places.get_mut(ticket.cell.wrapping_sub(cells.start) as usize)
                else {
                    continue;
                };
                let (entry, mut place) = (u64::from(ticket.id) << 32 | index, *next as usize);
                *next += 1;
                // Only a newcomer to the cell is out of order. One test for both is easier to predict.
                while (place > *first as usize) & (order[place - 1] > entry) {
                    order[place] = order[place - 1];
                    place -= 1;
                }
                order[place] = entry;
            }
        }
    }

    fn count(&self) -> usize {
        self.order.len() - 1
    }
}

struct Unsorted<'a> {
    people: &'a [Person],
    tickets: &'a [Ticket],
    slot_of_id: &'a [AtomicU32],
    in_parallel: bool,
}

impl Unsorted<'_> {
    fn gather(&self, bands: &[Band], share: Share) {
        let [band] = bands else {
            let (lower, upper) = bands.split_at(bands.len() / 2);
            let slots: usize = lower.iter().map(Band::count).sum();
            let cells = upper[0].cells.start - lower[0].cells.start;
            let [below, above] = share.split(cells as usize, slots);
            let (below, above) = (|| self.gather(lower, below), || self.gather(upper, above));
            match self.in_parallel {
                true => rayon::join(below, above),
                false => (below(), above()),
            };
            return;
        };
        for (start, [first, _]) in share.starts.iter_mut().zip(&band.places) {
            *start = share.first_slot + first - 1;
        }
        let places = share
            .people
            .iter_mut()
            .zip(share.cells.iter_mut().zip(share.carried))
            .zip(share.xs.iter_mut().zip(share.ys));
        for (slot, (((person, (cell, carried)), (x, y)), &entry)) in
            (share.first_slot..).zip(places.zip(&band.order[1..]))
        {
            let index = entry as u32 as usize;
            *person = self.people[index];
            Ticket { cell: *cell, carried: *carried, .. } = self.tickets[index];
            [*x, *y] = self.people[index].position.to_array();
            if let Some(known) = self.slot_of_id.get((entry >> 32) as usize) {
                known.store(slot, Relaxed);
            }
        }
    }
}

impl CellList {
    /// `grouped` is the head count if anyone is in a group, and else zero.
    pub fn new(terrain: &Terrain, grouped: usize) -> Self {
        Self {
            starts: vec![0; terrain.cells.len() + 1],
            count: 0,
            people: Vec::new(),
            cells: Vec::new(),
            carried: Vec::new(),
            xs: Vec::new(),
            ys: Vec::new(),
            slot_of_id: (0..grouped).map(|_| NONE.into()).collect(),
            spans: Vec::new(),
            bands: Vec::new(),
        }
    }

    pub fn sort(&mut self, people: &[Person], tickets: &[Ticket], in_parallel: bool) {
        let span = |run: &[Ticket]| {
            // One past `NONE` is zero.
            let widen = |(low, end): (u32, u32), ticket: &Ticket| {
                (low.min(ticket.cell), end.max(ticket.cell.wrapping_add(1)))
            };
            let (low, end) = run.iter().fold((NONE, 0), widen);
            low..end
        };
        self.spans.clear();
        match in_parallel {
            true => {
                self.spans.par_extend(tickets.par_chunks(RUN).with_min_len(BAND / RUN).map(span))
            }
            false => self.spans.extend(tickets.chunks(RUN).map(span)),
        }
        // Bands that held equal shares of the crowd in the last step.
        let (count, cell_count) =
            ((self.cells.len() / BAND).clamp(1, MOST_BANDS), self.starts.len() - 1);
        let first_cell = |band: usize| match band {
            0 => 0,
            _ => self
                .cells
                .get(band * self.cells.len() / count)
                .copied()
                .unwrap_or(cell_count as u32),
        };
        self.bands.resize_with(count.max(self.bands.len()), Band::default);
        let bands = &mut self.bands[..count];
        for (number, band) in bands.iter_mut().enumerate() {
            band.cells = first_cell(number)..first_cell(number + 1);
        }
        match in_parallel {
            true => bands
                .par_iter_mut()
                .with_max_len(1)
                .for_each(|band| band.order(tickets, &self.spans)),
            false => bands.iter_mut().for_each(|band| band.order(tickets, &self.spans)),
        }
        let total: usize = bands.iter().map(Band::count).sum();
        self.starts[cell_count] = total as u32;
        self.count = total;
        self.people.resize(total.max(self.people.len()), Person::default());
        self.cells.resize(total, NONE);
        self.carried.resize(total, Carried::default());
        self.xs.resize(total + MOST_LANES, 0.0);
        self.ys.resize(total + MOST_LANES, 0.0);
        let Self { starts, people: sorted, cells, carried, xs, ys, slot_of_id, .. } = self;
        let share = Share { first_slot: 0, starts, people: sorted, cells, carried, xs, ys };
        Unsorted { people, tickets, slot_of_id, in_parallel }.gather(bands, share);
        debug_assert!(self.cells.is_sorted() && self.starts.is_sorted());
    }

    /// The member of a group with this id, if still there.
    pub fn find(&self, id: u32) -> Option<&Person> {
        self.people[..self.count]
            .get(self.slot_of_id[id as usize].load(Relaxed) as usize)
            .filter(|person| person.id == id)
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
        let mut near = self.strips(terrain, cell).into_iter().flat_map(|slots| &self.people[slots]);
        near.all(|other| other.position.distance(centre) >= radius + other.radius)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Stream};
    use crate::testing::{bundled, compile};

    #[test]
    fn the_sort_equals_a_plain_sort_from_any_order_and_as_people_leave() {
        let world = compile(bundled("plaza"), &["crowd.people.count=20000"]);
        let cell = |person: &Person| world.terrain.cell_at(0, person.position);
        let (mut cell_list, mut people) =
            (CellList::new(&world.terrain, 0), world.present.to_vec());
        // The bands are drawn from the last sort, so they are off after each change.
        for (kept, in_parallel) in
            [(20_000, true), (20_000, true), (13_000, false), (4100, true), (1, true), (0, true)]
        {
            Stream::new(kept, 0, Purpose::Placement).shuffle(&mut people);
            let ticket = |person: &Person| Ticket {
                cell: if person.id < kept { cell(person) } else { NONE },
                id: person.id,
                carried: Carried { stream: person.id, ..Carried::default() },
            };
            cell_list.sort(&people, &people.iter().map(ticket).collect::<Vec<_>>(), in_parallel);
            let mut expected = world.present[..kept as usize].to_vec();
            expected.sort_by_key(|person| (cell(person), person.id));
            let cells: Vec<u32> = expected.iter().map(cell).collect();
            let starts = (0..cell_list.starts.len() as u32)
                .map(|cell| cells.partition_point(|&other| other < cell) as u32);
            assert!(
                cell_list.people[..cell_list.count] == expected
                    && cell_list.cells == cells
                    && expected.iter().zip(&cell_list.carried).all(|(a, b)| a.id == b.stream)
                    && starts.eq(cell_list.starts.iter().copied())
            );
        }
    }
}
