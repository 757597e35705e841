//! `Surroundings::scan_edges` for a whole block, edge by edge. It knows only walls, which are the same to
//! everyone; whoever is near any other edge has their edges scanned alone.

use fearless_simd::prelude::*;

use super::block::Block;
use super::gathered::nodes;
use crate::model::lanes::{MOST_LANES, Numbers, Pair, lanes_in};
use crate::model::person::constants::{OCCLUDER_REACH, WALL_SLACK};
use crate::model::person::step::Step;
use crate::model::person::surroundings::Surroundings;
use crate::model::records::{END_OVERLAP, Edge, NODE_SPACING, Person, SIGHT, WALL};
use crate::model::transpose::columns;

/// Walls of one person that are tested in the lanes. Whoever faces more looks around alone.
const MOST_BLOCKERS: usize = 8;

/// A wall, with a bit for each lane from whom it may hide a neighbour, and a node of the field.
#[derive(Clone, Copy, Default)]
pub(super) struct NearWall {
    edge: u32,
    blocks: u16,
    occludes: u16,
}

/// A wall for each lane, from the person, who has it on their left. One of no length hides nobody.
#[derive(Clone, Copy)]
struct Blocker<S: Simd> {
    start: Pair<S>,
    end: Pair<S>,
    /// As `Edge::side` of the person.
    side: S::f32s,
}

/// The walls around the people of a block.
pub(super) struct Walls<'a, S: Simd> {
    /// The first `count`. The list only grows, so that adding to it needs no branch.
    near: &'a mut Vec<NearWall>,
    count: usize,
    blockers: [Blocker<S>; MOST_BLOCKERS],
    /// Of the lane with the most.
    most_blockers: usize,
}

#[inline(always)]
fn away_from<S: Simd>(simd: S, edge: &Edge, position: Pair<S>) -> (Pair<S>, S::mask32s) {
    let (along, from_start) = (edge.end - edge.start, position - Pair::splat(simd, edge.start));
    let share = from_start.dot(Pair::splat(simd, along / along.length_squared().max(1e-12)));
    let is_in_front = Pair::splat(simd, along).perp_dot(from_start).simd_ge(0.0);
    (from_start.plus(Pair::splat(simd, -along), share.saturate()), is_in_front)
}

impl<'a, S: Simd> Walls<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, near: &'a mut Vec<NearWall>) -> Self {
        let zero = Pair::zero(simd);
        let none = Blocker { start: zero, end: zero, side: zero.x };
        Self { near, count: 0, blockers: [none; MOST_BLOCKERS], most_blockers: 0 }
    }

    /// Returns the lanes that have to look around alone, as they have more than these walls to mind.
    #[inline(always)]
    pub fn scan(
        &mut self,
        step: &Step,
        block: &mut Block<S>,
        (people, cells): (&[Person], &[u32]),
        arounds: &mut [Surroundings; MOST_LANES],
    ) -> u64 {
        (self.count, self.most_blockers) = (0, 0);
        let mut alone = block.is_unusual;
        let mut is_hemmed_in = 0;
        if cells.iter().any(|&cell| step.terrain.cells[cell as usize].edge_count > 0) {
            self.find(step, block, cells, &mut alone);
            is_hemmed_in = self.feel(step, block, alone);
        }
        for lane in lanes_in(alone) {
            let around = &mut arounds[lane];
            around.scan_edges(step, &people[lane], cells[lane]);
            block.wall_push.set_lane(lane, around.wall_push);
            (block.enclosure[lane], block.clearance[lane]) = (around.enclosure, around.clearance);
            block.needs_more |= u64::from(!around.occluders.is_empty()) << lane;
        }
        (block.has_surroundings, block.has_only_walls) = (alone, !alone);
        alone | is_hemmed_in
    }

    /// Lists the walls that matter, and takes the clearance.
    #[inline(always)]
    fn find(&mut self, step: &Step, block: &mut Block<S>, cells: &[u32], alone: &mut u64) {
        let (simd, mut first) = (block.radius.token(), 0);
        let mut nearest = S::f32s::splat(simd, SIGHT * SIGHT);
        for run in cells.chunk_by(u32::eq) {
            let lanes = ((1 << run.len()) - 1) << first & block.acts & !*alone;
            first += run.len();
            let (in_cell, indices) =
                (S::mask32s::from_bitmask(simd, lanes), step.terrain.edge_list(run[0]));
            if self.near.len() < self.count + indices.len() {
                self.near.resize(self.count + indices.len(), NearWall::default());
            }
            for &index in indices {
                let edge = &step.terrain.edges[index as usize];
                let (away, is_in_front) = away_from(simd, edge, block.position);
                let squared = away.dot(away);
                let is_near = in_cell & squared.simd_lt(SIGHT * SIGHT);
                if edge.kind != WALL {
                    *alone |= is_near.to_bitmask();
                    continue;
                }
                nearest = is_near.select(nearest.min(squared), nearest);
                let is_close = in_cell & squared.simd_lt(OCCLUDER_REACH * OCCLUDER_REACH);
                let (blocks, occludes) =
                    ((is_near & is_in_front).to_bitmask() as u16, is_close.to_bitmask() as u16);
                self.near[self.count] = NearWall { edge: index, blocks, occludes };
                self.count += usize::from(blocks | occludes != 0);
            }
        }
        block.clearance = nearest.sqrt() - block.radius;
    }

    /// Sums the walls' push, and gives each lane its blockers. Returns the lanes that have too many.
    #[inline(always)]
    fn feel(&mut self, step: &Step, block: &mut Block<S>, alone: u64) -> u64 {
        let simd = block.radius.token();
        let (mut strongest, mut sides) = (S::f32s::splat(simd, 0.0), Pair::zero(simd));
        // Each lane's blockers, the last first, and how many there are.
        let mut counts = S::u32s::splat(simd, 0);
        let (mut indices, mut is_close) = ([counts; MOST_BLOCKERS], 0);
        for wall in &self.near[..self.count] {
            let (edge, lanes) =
                (&step.terrain.edges[wall.edge as usize], u64::from(wall.blocks) & !alone);
            is_close |= wall.occludes;
            let blocks = S::mask32s::from_bitmask(simd, lanes);
            let (away, _) = away_from(simd, edge, block.position);
            let distance = away.length();
            let (away, nearness) =
                (away * distance.max(1e-6).recip(), distance.off_one(1.0 / SIGHT));
            let strength =
                (distance - block.radius).falloff(step.settings.wall_range).or_zero(blocks);
            let beside = (block.heading.perp_dot(away) * nearness * nearness).or_zero(blocks);
            (block.wall_push, strongest) =
                (block.wall_push.plus(away, strength), strongest.max(strength));
            sides = Pair { x: sides.x.max(beside), y: sides.y.max(-beside) };

            for number in (1..MOST_BLOCKERS).rev() {
                indices[number] = blocks.select(indices[number - 1], indices[number]);
            }
            indices[0] = blocks.select(S::u32s::splat(simd, wall.edge), indices[0]);
            counts = blocks.select(counts + 1, counts);
        }
        self.most_blockers = (counts.reduce_max() as usize).min(MOST_BLOCKERS);
        for (number, (blocker, indices)) in
            (0..).zip(self.blockers[..self.most_blockers].iter_mut().zip(indices))
        {
            let [x, y, end_x, end_y, ..] = columns(simd, |lane| {
                bytemuck::cast_ref(&step.terrain.edges[indices[lane] as usize])
            });
            let start = (Pair { x, y } - block.position).or_zero(counts.simd_gt(number));
            let end =
                (Pair { x: end_x, y: end_y } - block.position).or_zero(counts.simd_gt(number));
            *blocker = Blocker { start, end, side: start.perp_dot(end) };
        }
        if is_close != 0 {
            let (_, fraction) = nodes(block.position);
            for (corner, is_hidden) in (0..).zip(&mut block.hidden_corners) {
                let node = Pair::splat(simd, glam::UVec2::new(corner & 1, corner >> 1).as_vec2());
                *is_hidden = self.hide((node - fraction).scaled(NODE_SPACING));
            }
        }
        // A curve drawn with many segments must push no harder than one drawn with few.
        block.wall_push =
            block.wall_push * (strongest / block.wall_push.length().max(strongest).max(1e-30));
        block.enclosure = sides.x + sides.y;
        let is_hemmed_in = counts.simd_gt(MOST_BLOCKERS as u32).to_bitmask();
        block.needs_more |= is_hemmed_in;
        is_hemmed_in
    }

    /// Gives some lanes their surroundings, unless they have them.
    #[inline(always)]
    pub fn list(
        &self,
        step: &Step,
        block: &mut Block<S>,
        (people, lanes): (&[Person], u64),
        arounds: &mut [Surroundings; MOST_LANES],
    ) {
        let lanes = lanes & !block.has_surroundings;
        block.has_surroundings |= lanes;
        lanes_in(lanes).for_each(|lane| arounds[lane].clear(&people[lane]));
        // Only the rarer behaviours, and those who look around alone, ask for blockers.
        let has = step.has;
        let has_use = has.groups || has.feeler || has.crush || self.most_blockers == MOST_BLOCKERS;
        let wants_blockers = if has_use { lanes } else { 0 };
        for wall in if lanes == 0 { &[] } else { &self.near[..self.count] } {
            let edge = &step.terrain.edges[wall.edge as usize];
            for lane in lanes_in(u64::from(wall.occludes) & lanes) {
                arounds[lane].occluders.push(*edge);
            }
            for lane in lanes_in(u64::from(wall.blocks) & wants_blockers) {
                arounds[lane].blockers.push(*edge);
            }
        }
    }

    /// Those of some lanes whose straight path may lead their body into a wall. Along it, the distance to a
    /// segment falls no faster than at first.
    #[inline(always)]
    pub fn stop(
        &self,
        step: &Step,
        (position, radius): (Pair<S>, S::f32s),
        path: Pair<S>,
        lanes: u64,
    ) -> u64 {
        let mut stopped = 0;
        for wall in
            self.near[..self.count].iter().filter(|wall| u64::from(wall.blocks) & lanes != 0)
        {
            let (away, _) =
                away_from(radius.token(), &step.terrain.edges[wall.edge as usize], position);
            let distance = away.length();
            let least = distance + path.dot(away).min(0.0) / distance;
            stopped |= least.simd_lt(radius - WALL_SLACK).to_bitmask() & u64::from(wall.blocks);
        }
        stopped
    }

    #[inline(always)]
    pub fn may_hide(&self) -> bool {
        self.most_blockers > 0
    }

    /// `Edge::is_crossed` for each lane's blockers, from the person to an offset from them.
    #[inline(always)]
    pub fn hide(&self, offset: Pair<S>) -> S::mask32s {
        let slack = (offset.x.abs() + offset.y.abs()) * END_OVERLAP;
        let mut is_hidden = S::mask32s::splat(slack.token(), false);
        for Blocker { start, end, side } in &self.blockers[..self.most_blockers] {
            let (first, second) = (offset.perp_dot(*start), offset.perp_dot(*end));
            is_hidden |=
                (second - first).simd_gt(*side) & first.simd_le(slack) & second.simd_ge(-slack);
        }
        is_hidden
    }
}
