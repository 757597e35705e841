//! What the density ahead does to people's speed. These terms are our own. Twin of
//! `shaders/steering/queueing.wgsl`.

use fearless_simd::prelude::*;

use super::coasting::Span;
use super::constants::{
    CROWDING_AREA, NOT_FOREMOST, OWN_DENSITY, QUEUE_BAND, QUEUEING_RATIO, START_MARGIN,
    WALKING_RATIO, WEDGED_RATIO,
};
use super::steerer::Steerer;
use crate::model::lanes::{Numbers, lanes_in};
use crate::model::records::columns::{QUEUED_DISTANCE, START_DENSITY};

#[derive(Clone, Copy)]
pub(super) struct Queueing<S: Simd> {
    /// 0 for those who stand and wait, and 1 for those who go on.
    pub going_on: S::f32s,
    /// The share that is left of the speed which the gap ahead allows.
    pub speed_share: S::f32s,
}

impl<S: Simd> Steerer<'_, S> {
    #[inline(always)]
    pub(super) fn queue(&self) -> Queueing<S> {
        let (p, seen, block) = (self.step.parameters, &self.seen, self.block);
        // Walls take up part of the ground that the density was spread over.
        let per_area = block.enclosure.mul_add(p.wall_crowding, 1.0) * (1.0 / CROWDING_AREA);
        let (mut crowding, mut waiting) = (seen.crowding, S::f32s::splat(self.simd, 1.0));
        if self.step.has.streams {
            crowding += self.counterflow.crowding(p);
            waiting = self.counterflow.waiting(p, block);
        }
        let density = crowding * per_area;
        let at_start =
            self.update_start_density((seen.crowding + self.counterflow.density) * per_area);
        let accepted = (block.motivation)
            .mul_add(p.motivated_density - p.queue_density, p.queue_density)
            .max(at_start * START_MARGIN);
        let queue = seen.queue.mul_add(per_area, OWN_DENSITY) * block.panic.off_one(1.0);
        let going_on = ((accepted - queue) * (1.0 / QUEUE_BAND)).saturate();
        let crowding = (density - p.crowding_onset).max(0.0) * block.motivation.off_one(1.0);
        let fatigue = ((block.queued_distance - p.fatigue_onset) * (1.0 / p.fatigue_distance))
            .saturate()
            * block.motivation.max(block.panic).off_one(1.0);
        Queueing {
            going_on: going_on.off_one(1.0).off_one(p.brake),
            speed_share: going_on * waiting
                / (crowding.mul_add(p.crowding, 1.0) * fatigue.mul_add(p.fatigue, 1.0)),
        }
    }

    /// The share of separation that people shed to get out of an arch. Those behind wait, so
    /// nothing else would break it.
    #[inline(always)]
    pub(super) fn wriggling(&self) -> S::f32s {
        let ahead = self.seen.queue + self.counterflow.density;
        self.block.speed_ratio.off_one(1.0 / WEDGED_RATIO).saturate()
            * ahead.off_one(1.0 / NOT_FOREMOST).saturate()
            * self.step.parameters.wriggling
    }

    /// Returns the density that people started in.
    #[inline(always)]
    fn update_start_density(&self, density: S::f32s) -> S::f32s {
        let (block, is_unknown) = (self.block, self.block.start_density.simd_lt(0.0));
        // Walls are noticed only once there is a heading.
        let starts = is_unknown & block.heading.dot(block.heading).simd_gt(0.0);
        for lane in lanes_in(starts.to_bitmask() & block.moves) {
            self.step.columns.set(START_DENSITY, block.id[lane], density[lane]);
        }
        is_unknown.select(density, block.start_density)
    }

    #[inline(always)]
    pub(super) fn update_queued_distance(&self, span: &Span<S>) {
        let block = self.block;
        let queues = (block.speed_ratio - QUEUEING_RATIO)
            .off_one(1.0 / (WALKING_RATIO - QUEUEING_RATIO))
            .saturate();
        let stride = queues * block.speed_ratio * block.wanted_speed * span.seconds;
        let queued = block.queued_distance + stride;
        for lane in lanes_in(stride.simd_gt(0.0).to_bitmask() & block.moves) {
            self.step.columns.set(QUEUED_DISTANCE, block.id[lane], queued[lane]);
        }
    }
}
