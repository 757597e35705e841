//! What one person makes of the people in sight, a vector of neighbours at a time. Twin of
//! `shaders/steering/neighbours.wgsl`, which has the same sums in plainer form.

use fearless_simd::prelude::*;
use glam::Vec2;

use crate::sim::backend::{CROWDING_AREA, WORTH_OVERTAKING};
use crate::sim::cpu::bearings::Bearings;
use crate::sim::cpu::grid::{COLUMNS, MOST_LANES, PANIC_COLUMN};
use crate::sim::cpu::step::Step;
use crate::sim::cpu::surroundings::Surroundings;
use crate::world::layout::{Edge, Person, SIGHT};

/// Metres; stands for "nobody ahead".
const FAR: f32 = 1e3;

#[derive(Default)]
pub(super) struct Neighbourhood {
    pub separation: Vec2,
    /// How much of `separation` points back only because people mind those ahead more.
    pub reluctance: f32,
    /// To the left of the goal direction.
    pub sidestep: f32,
    /// Sum of overlaps, in metres, pointing apart.
    pub contact: Vec2,
    /// Persons a square metre.
    pub density_ahead: f32,
    /// Metres that may be walked in one time gap.
    pub headway: f32,
    /// Metres to the nearest body in the lane, negative for an overlap.
    pub tightest_gap: f32,
}

/// The neighbours in sight, packed into columns like the grid's but with offsets for positions.
#[derive(Default)]
pub(super) struct InSight {
    pub columns: [Vec<f32>; COLUMNS],
    pub count: usize,
}

/// `Edge::is_crossed`, from the origin to each of (x, y), for an edge given relative to the origin.
#[inline(always)]
fn crosses<S: Simd>(start: Vec2, end: Vec2, x: S::f32s, y: S::f32s) -> S::mask32s {
    let along = end - start;
    let own_side = along.perp_dot(-start);
    let far_side = y * along.x - x * along.y + own_side;
    let changes_side = if own_side < 0.0 { far_side.simd_ge(0.0) } else { far_side.simd_lt(0.0) };
    let (first, second) = (x * start.y - y * start.x, x * end.y - y * end.x);
    let slack = (x.abs() + y.abs()) * crate::world::layout::END_OVERLAP;
    changes_side & first.min(second).simd_le(slack) & first.max(second).simd_ge(-slack)
}

#[inline(always)]
pub(super) fn falloff<S: Simd>(simd: S, ranges: S::f32s) -> S::f32s {
    let base = (S::f32s::splat(simd, 1.0) - ranges * 0.125).max(0.0);
    let squared = base * base;
    let fourth = squared * squared;
    fourth * fourth
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, column: &[f32], first: usize) -> S::f32s {
    S::f32s::from_slice(simd, &column[first..first + S::f32s::LEN])
}

impl InSight {
    /// Adds the people around `cell` who are within sight of `eye`, through `opening` if given.
    #[inline(always)]
    fn gather<S: Simd>(
        &mut self,
        simd: S,
        step: &Step,
        cell: u32,
        eye: Vec2,
        opening: Option<[Vec2; 2]>,
    ) {
        let lanes = S::f32s::LEN;
        let strips = step.grid.strips(step.terrain, cell);
        let needed = self.count + strips[0].len() + strips[1].len() + strips[2].len() + MOST_LANES;
        if needed > self.columns[0].len() {
            self.columns.iter_mut().for_each(|column| column.resize(2 * needed, 0.0));
        }
        // Slices of one known length share a single bounds check.
        let length = step.grid.columns[0].len();
        let mut from: [&[f32]; COLUMNS] = Default::default();
        let mut to: [&mut [f32]; COLUMNS] = Default::default();
        for (column, packed) in self.columns.iter_mut().enumerate() {
            (from[column], to[column]) =
                (&step.grid.columns[column][..length], &mut packed[..needed]);
        }
        let lane = S::f32s::from_fn(simd, |lane| lane as f32);
        let mut count = self.count;
        for strip in strips {
            let mut slot = strip.start;
            while slot < strip.end {
                let x = load(simd, from[0], slot) - eye.x;
                let y = load(simd, from[1], slot) - eye.y;
                let squared = x * x + y * y;
                // No distance at all is the person themselves.
                let mut seen = squared.simd_lt(SIGHT * SIGHT)
                    & squared.simd_gt(1e-12)
                    & lane.simd_lt((strip.end - slot) as u32 as f32);
                if let Some([start, end]) = opening {
                    seen &= crosses::<S>(start, end, x, y);
                }
                x.compress(seen).store_slice(&mut to[0][count..count + lanes]);
                y.compress(seen).store_slice(&mut to[1][count..count + lanes]);
                for column in 2..COLUMNS {
                    if column < PANIC_COLUMN || step.has.panic {
                        let values = load(simd, from[column], slot);
                        values.compress(seen).store_slice(&mut to[column][count..count + lanes]);
                    }
                }
                count += seen.to_bitmask().count_ones() as usize;
                slot += lanes;
            }
        }
        self.count = count;
    }

    #[inline(always)]
    pub fn look<S: Simd>(
        &mut self,
        simd: S,
        step: &Step,
        person: &Person,
        cell: u32,
        around: &Surroundings,
    ) {
        self.count = 0;
        self.gather(simd, step, cell, person.position, None);
        for opening in &around.openings {
            let eye = person.position + opening.shift;
            let frame = [opening.start - person.position, opening.end - person.position];
            self.gather(simd, step, step.terrain.cell_at(opening.link, eye), eye, Some(frame));
        }
    }

    /// Which of the neighbours from `first` on no wall hides, and their offsets.
    #[inline(always)]
    pub fn unhidden<S: Simd>(
        &self,
        simd: S,
        first: usize,
        person: &Person,
        blockers: &[Edge],
    ) -> (S::mask32s, S::f32s, S::f32s) {
        let (lane, one) = (S::f32s::from_fn(simd, |lane| lane as f32), S::f32s::splat(simd, 1.0));
        let mut seen = lane.simd_lt((self.count - first) as u32 as f32);
        // Spare lanes hold leftovers, which must stay finite.
        let x = seen.select(load(simd, &self.columns[0], first), one);
        let y = seen.select(load(simd, &self.columns[1], first), one);
        for edge in blockers {
            seen &= !crosses::<S>(edge.start - person.position, edge.end - person.position, x, y);
        }
        (seen, x, y)
    }

    #[inline(always)]
    pub fn weigh<S: Simd>(
        &self,
        simd: S,
        step: &Step,
        person: &Person,
        bearings: &Bearings,
        blockers: &[Edge],
    ) -> Neighbourhood {
        let (p, Bearings { goal, facing, .. }, free_speed) =
            (step.parameters, bearings, bearings.wanted_speed());
        let (zero, one, far) =
            (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, 1.0), S::f32s::splat(simd, FAR));
        let [mut apart_x, mut apart_y, mut sidestep, mut contact_x, mut contact_y, mut crowding] =
            [zero; 6];
        let [mut headway, mut tightest, mut reluctance] = [far, far, zero];
        let mut first = 0;
        while first < self.count {
            let (seen, x, y) = self.unhidden(simd, first, person, blockers);
            let (vx, vy) =
                (load(simd, &self.columns[2], first), load(simd, &self.columns[3], first));
            let (hx, hy) =
                (load(simd, &self.columns[4], first), load(simd, &self.columns[5], first));
            let bodies = load(simd, &self.columns[6], first) + person.radius;
            let squared = x * x + y * y;
            let distance = squared.sqrt();
            let inverse = one / distance;
            let (ux, uy, gap) = (x * inverse, y * inverse, distance - bodies);
            let nearness = seen.select(one - squared * (1.0 / (SIGHT * SIGHT)), zero);
            let ahead = ux * goal.x + uy * goal.y;
            let oncoming = (one - hx * goal.x - hy * goal.y) * 0.5;

            let push = seen.select(falloff(simd, gap.max(0.0) * (1.0 / p.separation_range)), zero);
            let front_bias = ahead * (0.5 * (1.0 - p.rear_weight));
            let apart = push * (front_bias + 0.5 * (1.0 + p.rear_weight));
            reluctance += push * front_bias * ahead;
            (apart_x, apart_y) = (apart_x - ux * apart, apart_y - uy * apart);

            let closing = (-vx + person.velocity.x) * ux + (-vy + person.velocity.y) * uy;
            let soon =
                falloff(simd, (gap - closing * p.anticipation).max(0.0) * (1.0 / p.sidestep_range));
            let slower = ((one - (vx * goal.x + vy * goal.y) * (1.0 / free_speed.max(0.01)))
                * (1.0 / WORTH_OVERTAKING))
                .max(0.0)
                .min(1.0);
            let in_the_way =
                oncoming + (one - oncoming) * slower * (p.overtaking * person.pace.powi(4));
            let to_the_left =
                (y + vy * p.anticipation) * goal.x - (x + vx * p.anticipation) * goal.y;
            let on_course = (one - to_the_left.abs() / (bodies + p.passing_room)).max(0.0);
            let dodge = in_the_way * on_course * ahead.max(0.0) * soon * (nearness * 4.0).min(1.0);
            sidestep += to_the_left.simd_ge(oncoming * -p.keep_right).select(-dodge, dodge);

            let overlap = seen.select(gap.min(0.0), zero);
            (contact_x, contact_y) = (contact_x + ux * overlap, contact_y + uy * overlap);
            crowding += nearness * ahead.max(0.0);

            let off_centre = (y * facing.x - x * facing.y).abs() / (bodies * p.lane_width);
            let in_lane =
                seen & off_centre.simd_lt(1.0) & (x * facing.x + y * facing.y).simd_gt(0.0);
            let pulling_away = (-closing).max(0.0) * p.lead_trust;
            let room = (gap + pulling_away - p.standing_gap).max(0.0)
                / (one - oncoming * p.oncoming_trust)
                + off_centre * off_centre * p.shoulder_room;
            headway = headway.min(in_lane.select(room, far));
            tightest =
                tightest.min(in_lane.select(gap * (one - oncoming) * (one - off_centre), far));

            first += S::f32s::LEN;
        }
        Neighbourhood {
            separation: Vec2::new(apart_x.reduce_sum(), apart_y.reduce_sum()),
            reluctance: reluctance.reduce_sum(),
            sidestep: sidestep.reduce_sum(),
            contact: Vec2::new(contact_x.reduce_sum(), contact_y.reduce_sum()),
            density_ahead: crowding.reduce_sum() / CROWDING_AREA,
            headway: headway.reduce_min(),
            tightest_gap: tightest.reduce_min(),
        }
    }
}
