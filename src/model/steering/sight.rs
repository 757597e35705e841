//! Lists whom each person of a block sees. Twin of `in_range` and `unhidden` in
//! `shaders/steering/neighbours.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::block::{Block, half};
use super::nearby::Nearby;
use super::streams::Streams;
use super::walls::Walls;
use crate::model::lanes::{MOST_LANES, Numbers, Pair, crosses, lanes_in};
use crate::model::person::step::Step;
use crate::model::person::surroundings::Surroundings;
use crate::model::records::{Edge, SIGHT};
use crate::model::transpose::columns;

/// Metres; where a lane with no more neighbours has one, too far off to count for anything.
pub(super) const FAR: f32 = 1e4;
/// Neighbours of each lane that are fetched together.
pub(super) const AT_A_TIME: usize = 8;

#[derive(Default)]
pub(super) struct InSight {
    nearby: Nearby,
    /// A bit for each lane who may see someone of another stream.
    pub may_meet: u64,
    /// For each lane, `room` places for the slots of its neighbours.
    slots: Vec<u32>,
    room: usize,
    /// Along x and y, of those who are in range but may be hidden.
    offsets: [Vec<f32>; 2],
    counts: [u32; MOST_LANES],
    /// Of the lane with the most.
    pub most: usize,
    /// For each lane, what a floor that wraps adds to the eye for each neighbour, up to the last such.
    shifts: [Vec<Vec2>; MOST_LANES],
    has_shifts: bool,
}

/// A neighbour of each lane, as the behaviours need them.
#[derive(Clone, Copy)]
pub(super) struct Other<S: Simd> {
    pub offset: Pair<S>,
    pub toward: Pair<S>,
    pub velocity: Pair<S>,
    pub heading: Pair<S>,
    pub panic: S::f32s,
    /// Metres: between the centres, both radii, and the difference.
    pub distance: S::f32s,
    pub bodies: S::f32s,
    pub gap: S::f32s,
    /// 1 on top of the person, 0 from the limit of sight on.
    pub nearness: S::f32s,
    /// 1 for someone of another stream who crosses one's way or comes against it.
    pub conflict: S::f32s,
    /// The share of separation that they are spared for that.
    pub relief: S::f32s,
}

impl<S: Simd> Other<S> {
    #[inline(always)]
    pub fn blank(simd: S) -> Self {
        let (pair, number) = (Pair::zero(simd), S::f32s::splat(simd, 0.0));
        Self {
            offset: pair,
            toward: pair,
            velocity: pair,
            heading: pair,
            panic: number,
            distance: number,
            bodies: number,
            gap: number,
            nearness: number,
            conflict: number,
            relief: number,
        }
    }
}

/// Stores the lanes that are kept at `count`, one after another.
#[inline(always)]
fn pack<S: Simd, V: SimdBase<S>>(vector: V, keeps: V::Mask, list: &mut [V::Element], count: usize) {
    vector.compress(keeps).store_slice(&mut list[count..count + V::LEN]);
}

impl InSight {
    /// For a new step, in which people have other slots.
    pub fn forget(&mut self) {
        self.nearby.cell = None;
    }

    #[inline(always)]
    fn make_room(&mut self, lane: usize) {
        let needed = self.counts[lane] as usize + self.nearby.count + MOST_LANES;
        if needed > self.room {
            self.grow(2 * needed);
        }
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        let mut slots = vec![0; room * MOST_LANES];
        for (new, old) in slots.chunks_mut(room).zip(self.slots.chunks(self.room.max(1))) {
            new[..old.len()].copy_from_slice(old);
        }
        (self.slots, self.room) = (slots, room);
        self.offsets.iter_mut().for_each(|offsets| offsets.resize(room, 0.0));
    }

    /// Lists all who are in range.
    #[inline(always)]
    fn look_in_the_open<S: Simd>(&mut self, simd: S, lane: usize, position: Vec2) {
        self.make_room(lane);
        let (list, mut count) = (&mut self.slots[lane * self.room..][..self.room], 0);
        self.nearby.sift(
            simd,
            position,
            #[inline(always)]
            |seen, slots, _| {
                pack(slots, seen, list, count);
                count += seen.to_bitmask().count_ones() as usize;
            },
        );
        self.counts[lane] = count as u32;
    }

    /// Adds those whom no wall hides. If `opening` is given, they are beyond it.
    #[inline(always)]
    fn look_among_walls<S: Simd>(
        &mut self,
        simd: S,
        (lane, position): (usize, Vec2),
        blockers: &[Edge],
        opening: Option<&Edge>,
    ) {
        let lanes = S::f32s::LEN;
        self.make_room(lane);
        let (list, [xs, ys]) =
            (&mut self.slots[lane * self.room..][..self.room], &mut self.offsets);
        let (mut count, mut end) = (self.counts[lane] as usize, self.counts[lane] as usize);
        let eye = position + opening.map_or(Vec2::ZERO, |edge| edge.shift);
        self.nearby.sift(
            simd,
            eye,
            #[inline(always)]
            |seen, slots, offset| {
                pack(slots, seen, list, end);
                pack(offset.x, seen, xs, end);
                pack(offset.y, seen, ys, end);
                end += seen.to_bitmask().count_ones() as usize;
            },
        );
        let (places, mut first) = (S::u32s::from_fn(simd, |lane| lane as u32), count);
        while first < end {
            let offset = Pair::<S> {
                x: S::f32s::from_slice(simd, &xs[first..first + lanes]),
                y: S::f32s::from_slice(simd, &ys[first..first + lanes]),
            };
            let mut seen = places.simd_lt((end - first) as u32);
            if let Some(opening) = opening {
                seen &= crosses(opening, position, offset);
            }
            for edge in blockers {
                seen &= !crosses(edge, position, offset);
            }
            pack(S::u32s::from_slice(simd, &list[first..first + lanes]), seen, list, count);
            (count, first) = (count + seen.to_bitmask().count_ones() as usize, first + lanes);
        }
        self.counts[lane] = count as u32;
    }

    /// For those not in `alone`, it lists the hidden too, and leaves them to `fetch`.
    #[inline(always)]
    pub fn look<S: Simd>(
        &mut self,
        (step, streams): (&Step, &Streams),
        block: &Block<S>,
        cells: &[u32],
        (alone, arounds): (u64, &[Surroundings; MOST_LANES]),
    ) {
        let simd = block.radius.token();
        (self.counts, self.may_meet) = ([0; MOST_LANES], 0);
        if std::mem::take(&mut self.has_shifts) {
            self.shifts.iter_mut().for_each(Vec::clear);
        }
        for lane in lanes_in(block.acts) {
            let position = block.position.lane(lane);
            self.nearby.turn_to(simd, step, streams, cells[lane]);
            self.may_meet |= u64::from(self.nearby.is_mixed) << lane;
            if alone >> lane & 1 == 0 {
                self.look_in_the_open(simd, lane, position);
                continue;
            }
            let Surroundings { blockers, openings, .. } = &arounds[lane];
            self.look_among_walls(simd, (lane, position), blockers, None);
            for opening in openings {
                let (before, beyond) = (
                    self.counts[lane],
                    step.terrain.cell_at(opening.link, position + opening.shift),
                );
                self.nearby.turn_to(simd, step, streams, beyond);
                self.may_meet |= u64::from(step.has.streams) << lane;
                self.look_among_walls(simd, (lane, position), blockers, Some(opening));
                if opening.shift != Vec2::ZERO {
                    self.shifts[lane].resize(before as usize, Vec2::ZERO);
                    self.shifts[lane].resize(self.counts[lane] as usize, opening.shift);
                    self.has_shifts = true;
                }
            }
        }
        self.most = self.counts.into_iter().fold(0, u32::max) as usize;
    }

    #[inline(always)]
    pub fn slot(&self, lane: usize, number: usize) -> usize {
        self.slots[lane * self.room + number] as usize
    }

    /// The word that a list by slot has for each lane's neighbour with this number.
    #[inline(always)]
    pub fn words<S: Simd>(&self, simd: S, by_slot: &[u32], number: usize) -> S::u32s {
        S::u32s::from_fn(simd, |lane| by_slot[self.slot(lane, number)])
    }

    /// Fills `others` with each lane's neighbours from number `first` on, and returns as many as there
    /// are. Doing this apart from the behaviours keeps the chains of dependent operations short.
    #[inline(always)]
    pub fn fetch<'a, S: Simd>(
        &self,
        simd: S,
        step: &Step,
        (block, walls): (&Block<S>, &Walls<S>),
        first: usize,
        others: &'a mut [Other<S>; AT_A_TIME],
    ) -> &'a mut [Other<S>] {
        // Past its count, a lane's list holds older slots, which are still within the grid.
        let (people, mut slots) = (&step.cell_list.people[..], [[0; AT_A_TIME]; MOST_LANES]);
        for (lane, slots) in slots.iter_mut().enumerate().take(S::f32s::LEN) {
            slots.copy_from_slice(&self.slots[lane * self.room + first..][..AT_A_TIME]);
        }
        let (counts, others) = (
            S::u32s::from_slice(simd, &self.counts[..S::f32s::LEN]),
            &mut others[..AT_A_TIME.min(self.most - first)],
        );
        for (number, other) in others.iter_mut().enumerate() {
            let [x, y, velocity_x, velocity_y, heading_x, heading_y, radius, panic] =
                columns(simd, |lane| half(&people[slots[lane][number] as usize], 0));
            let mut is_there = counts.simd_gt((first + number) as u32);
            if block.is_squeezing != 0 {
                // Late starters, who have no heading, and those who edge past them make room for each other.
                let stays = |heading: Pair<S>| heading.dot(heading).simd_eq(0.0);
                let is_unlike = stays(Pair { x: heading_x, y: heading_y }) ^ stays(block.heading);
                is_there &= !(is_unlike & S::mask32s::from_bitmask(simd, block.is_squeezing));
            }
            let offset = Pair { x, y } - block.position;
            if walls.may_hide() {
                is_there &= !walls.hide(offset);
            }
            other.offset =
                Pair { x: is_there.select(offset.x, S::f32s::splat(simd, FAR)), ..offset };
            (other.velocity, other.heading) =
                (Pair { x: velocity_x, y: velocity_y }, Pair { x: heading_x, y: heading_y });
            (other.bodies, other.panic) = (radius + block.radius, panic);
        }
        if self.has_shifts {
            for (lane, shifts) in self.shifts.iter().enumerate().take(S::f32s::LEN) {
                for (other, shift) in others.iter_mut().zip(shifts.iter().skip(first)) {
                    other.offset.set_lane(lane, other.offset.lane(lane) - *shift);
                }
            }
        }
        for other in &mut *others {
            let squared = other.offset.dot(other.offset);
            other.distance = squared.sqrt();
            (other.toward, other.gap) =
                (other.offset * other.distance.recip(), other.distance - other.bodies);
            other.nearness = squared.off_one(1.0 / (SIGHT * SIGHT)).max(0.0);
        }
        others
    }
}
