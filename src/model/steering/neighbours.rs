//! What people make of those in sight. Twin of `shaders/steering/neighbours.wgsl`.

use fearless_simd::prelude::*;

use super::block::Block;
use super::constants::{BEHIND, PAST_QUEUEING, WORTH_OVERTAKING};
use super::sight::{FAR, Other};
use crate::model::lanes::{Numbers, Pair};
use crate::model::person::step::Step;
use crate::scenario::Parameters;

#[derive(Clone, Copy)]
pub(super) struct Neighbourhood<S: Simd> {
    pub separation: Pair<S>,
    /// How much of `separation` points back only because those ahead repel more.
    pub backward_repulsion: S::f32s,
    /// To the left of the goal direction: round those who come the other way or stand, and round
    /// slower people.
    pub sidestep: S::f32s,
    pub overtaking: S::f32s,
    /// Sum of overlaps, in metres, pointing apart.
    pub contact: Pair<S>,
    /// How many there are.
    pub contacts: S::f32s,
    /// The density ahead, other streams aside, times `CROWDING_AREA`.
    pub crowding: S::f32s,
    /// The same, of those whom one queues behind.
    pub queue: S::f32s,
    /// Metres that may be walked in one time gap.
    pub headway: S::f32s,
    /// Metres to the nearest body in the lane, negative for an overlap.
    pub tightest_gap: S::f32s,
    /// The least that any gap would shrink to in the time of coasting, in metres.
    pub foreseen_gap: S::f32s,
}

/// How a neighbour stands to the person's way.
struct Encounter<S: Simd> {
    /// 1 straight along the goal direction, -1 straight behind.
    ahead: S::f32s,
    /// 1 head-on, 0 walking the same way, and a half when standing.
    oncoming: S::f32s,
    /// Metres a second by which the gap shrinks.
    closing: S::f32s,
}

impl<S: Simd> Neighbourhood<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        let zero = Pair::zero(simd);
        Self {
            separation: zero,
            backward_repulsion: zero.x,
            sidestep: zero.x,
            overtaking: zero.x,
            contact: zero,
            contacts: zero.x,
            crowding: zero.x,
            queue: zero.x,
            headway: zero.x + FAR,
            tightest_gap: zero.x + FAR,
            foreseen_gap: zero.x + FAR,
        }
    }

    /// Without `STREAMS`, the terms for other streams are compiled away.
    #[inline(always)]
    pub fn weigh<const STREAMS: bool>(
        &mut self,
        simd: S,
        step: &Step,
        block: &Block<S>,
        others: &[Other<S>],
    ) {
        let (p, has_usual_separation, mut seen) =
            (&{ *step.parameters }, !step.has.custom_separation, *self);
        let per_speed = block.goal * block.wanted_speed.max(0.01).recip();
        let lane_width = block.motivation.off_one(1.0 - p.motivated_lane_width) * p.lane_width;
        let zero = S::f32s::splat(simd, 0.0);
        let coasting_time = step.settings.coasting_steps as f32 * step.settings.dt;
        for other in others {
            let other =
                &if STREAMS { *other } else { Other { conflict: zero, relief: zero, ..*other } };
            let met = Encounter::<S> {
                ahead: other.toward.dot(block.goal),
                oncoming: other.heading.dot(block.goal).mul_add(-0.5, 0.5),
                closing: (block.velocity - other.velocity).dot(other.toward),
            };
            if has_usual_separation {
                seen.separate(p, other, met.ahead, other.gap.falloff(p.separation_range));
            }
            let pace = other.velocity.dot(per_speed);
            let slower = (pace.off_one(1.0) * (1.0 / WORTH_OVERTAKING)).saturate();
            let dodge = sidestep(p, other, &met, block.goal);
            seen.sidestep = dodge.mul_add(met.oncoming, seen.sidestep);
            seen.overtaking = dodge.mul_add(met.oncoming.off_one(1.0) * slower, seen.overtaking);
            seen.contact = seen.contact.plus(other.toward, other.gap.min(0.0));
            seen.contacts += (zero + 1.0).or_zero(other.gap.simd_lt(0.0));
            seen.foreseen_gap =
                seen.foreseen_gap.min(met.closing.mul_add(-coasting_time, other.gap));
            let weight = other.nearness * met.ahead.max(0.0) * other.conflict.off_one(1.0);
            seen.crowding += weight;
            seen.queue = weight.mul_add(queues_ahead(other, pace), seen.queue);
            seen.watch_lane(p, other, &met, block.facing, lane_width);
        }
        *self = seen;
    }

    /// Repulsion that falls off exponentially with the gap, and is weaker from behind, after
    /// Helbing and Molnar (1995). It is a weight with no unit, and 1 at contact: overlap is left to
    /// the body force.
    #[inline(always)]
    pub fn separate(&mut self, p: &Parameters, other: &Other<S>, ahead: S::f32s, push: S::f32s) {
        let push = push * other.relief.off_one(1.0);
        let front_bias = push * ahead * (0.5 * (1.0 - p.rear_weight));
        self.separation = self
            .separation
            .plus(other.toward, push.mul_sub(-0.5 * (1.0 + p.rear_weight), front_bias));
        self.backward_repulsion = front_bias.mul_add(ahead, self.backward_repulsion);
    }

    /// The headway, in metres, to the nearest body in one's lane, as in the collision-free speed
    /// model (Tordeux, Chraibi and Seyfried 2016). The credits for someone who pulls away, comes
    /// the other way or is at the lane's edge are ours. `oncoming_trust` is under 1, so the divisor
    /// is never zero.
    #[inline(always)]
    fn watch_lane(
        &mut self,
        p: &Parameters,
        other: &Other<S>,
        met: &Encounter<S>,
        facing: Pair<S>,
        lane_width: S::f32s,
    ) {
        let off_centre = facing.perp_dot(other.offset).abs() / (other.bodies * lane_width);
        let in_lane = off_centre.simd_lt(1.0) & other.offset.dot(facing).simd_gt(0.0);
        let foreseen =
            met.closing.min(0.0).mul_add(-p.lead_trust, other.gap - p.standing_gap).max(0.0);
        let room = (off_centre * off_centre)
            .mul_add(p.shoulder_room, foreseen / met.oncoming.off_one(p.oncoming_trust));
        let firmness = met.oncoming.off_one(1.0).max(other.conflict * 0.5);
        let tightness = other.gap * firmness * off_centre.off_one(1.0);
        self.headway = in_lane.select(self.headway.min(room), self.headway);
        self.tightest_gap = in_lane.select(self.tightest_gap.min(tightness), self.tightest_gap);
    }
}

/// 1 for someone who stands with their back to the person. Two who face each other, as at a door,
/// would wait for each other for ever. `pace` is their progress, as a share of the person's desired speed.
#[inline(always)]
fn queues_ahead<S: Simd>(other: &Other<S>, pace: S::f32s) -> S::f32s {
    pace.off_one(1.0 / PAST_QUEUEING).saturate()
        * (other.heading.dot(other.toward) * (1.0 / BEHIND)).saturate()
}

/// Our own term, fitted to two-way corridors: a weight with no unit, to the left of the goal. It
/// grows as the gap that is foreseen `anticipation` seconds ahead shrinks, and fades toward the
/// limit of sight, so that nobody appears with a jolt.
#[inline(always)]
fn sidestep<S: Simd>(
    p: &Parameters,
    other: &Other<S>,
    met: &Encounter<S>,
    goal: Pair<S>,
) -> S::f32s {
    let soon = met.closing.mul_add(-p.anticipation, other.gap).falloff(p.sidestep_range);
    let to_the_left =
        goal.perp_dot(other.velocity).mul_add(p.anticipation, goal.perp_dot(other.offset));
    let on_course = (to_the_left.abs() / (other.bodies + p.passing_room)).off_one(1.0).max(0.0);
    let dodge = on_course * (met.ahead.max(0.0) * soon) * (other.nearness * 4.0).min(1.0);
    to_the_left.simd_ge(met.oncoming * -p.keep_right).select(-dodge, dodge)
}
