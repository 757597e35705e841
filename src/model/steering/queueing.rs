//! What the density ahead does to people's speed. These terms are our own. Twin of
//! `shaders/steering/queueing.wgsl`.

use fearless_simd::prelude::*;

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
        let (at_start, queued) =
            self.update_queueing((seen.crowding + self.counterflow.density) * per_area);
        let accepted = (block.motivation)
            .mul_add(p.motivated_density - p.queue_density, p.queue_density)
            .max(at_start * START_MARGIN);
        let queue = seen.queue.mul_add(per_area, OWN_DENSITY) * block.panic.off_one(1.0);
        let going_on = ((accepted - queue) * (1.0 / QUEUE_BAND)).saturate();
        let crowding = (density - p.crowding_onset).max(0.0) * block.motivation.off_one(1.0);
        let fatigue = ((queued - p.fatigue_onset) * (1.0 / p.fatigue_distance)).saturate()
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

    /// Returns the density that people started in, and the metres that they have walked in queues.
    #[inline(always)]
    fn update_queueing(&self, density: S::f32s) -> (S::f32s, S::f32s) {
        let (block, columns) = (self.block, self.step.columns);
        let queues = (block.speed_ratio - QUEUEING_RATIO)
            .off_one(1.0 / (WALKING_RATIO - QUEUEING_RATIO))
            .saturate();
        let stride = queues * block.speed_ratio * block.wanted_speed * self.step.settings.dt;
        let (at_start, queued) = (block.start_density, block.queued_distance + stride);
        // Walls are noticed only once there is a heading.
        let starts = at_start.simd_lt(0.0) & block.heading.dot(block.heading).simd_gt(0.0);
        for lane in lanes_in(starts.to_bitmask() & block.moves) {
            columns.set(START_DENSITY, block.id[lane], density[lane]);
        }
        for lane in lanes_in(stride.simd_gt(0.0).to_bitmask() & block.moves) {
            columns.set(QUEUED_DISTANCE, block.id[lane], queued[lane]);
        }
        (at_start.simd_lt(0.0).select(density, at_start), queued)
    }
}
