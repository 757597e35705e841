//! The sums over neighbours that a calm evacuation does without, in a loop of their own so that it
//! does not pay for them. Twin of `shaders/steering/flocking.wgsl`.

use fearless_simd::prelude::*;

use super::block::Block;
use super::friction;
use super::neighbours::Neighbourhood;
use super::sight::Other;
use crate::model::lanes::{Numbers, Pair};
use crate::model::person::step::Step;

pub(super) struct Flock<S: Simd> {
    /// Sums of weights, and what they weigh.
    cohering: S::f32s,
    offsets: Pair<S>,
    aligning: S::f32s,
    velocities: Pair<S>,
    pub worst_panic: S::f32s,
    /// Sum of the overlaps beyond `give`, in metres, pointing apart.
    pub hard_contact: Pair<S>,
    /// The change of velocity from sliding along other bodies.
    pub friction: Pair<S>,
    /// The changes of velocity that contacts make, summed whatever their direction.
    pub pressed: S::f32s,
    /// Sums for turbulence: of weights, of velocities and of squared speeds.
    pub local_weight: S::f32s,
    pub local_velocity: Pair<S>,
    pub local_energy: S::f32s,
}

/// 1 on top of the person, and 0 from `radius` on, or if out of view.
#[inline(always)]
fn weight_within<S: Simd>(radius: f32, other: &Other<S>, is_seen: S::mask32s) -> S::f32s {
    (other.distance * other.distance).off_one(radius.powi(-2)).max(0.0).or_zero(is_seen)
}

impl<S: Simd> Flock<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        let zero = Pair::zero(simd);
        Self {
            cohering: zero.x,
            offsets: zero,
            aligning: zero.x,
            velocities: zero,
            worst_panic: zero.x,
            hard_contact: zero,
            friction: zero,
            pressed: zero.x,
            local_weight: zero.x,
            local_velocity: zero,
            local_energy: zero.x,
        }
    }

    /// Also adds to `seen` the separation, if that is not the usual one.
    #[inline(always)]
    pub fn weigh(
        &mut self,
        step: &Step,
        block: &Block<S>,
        others: &[Other<S>],
        seen: &mut Neighbourhood<S>,
    ) {
        let (p, has) = (&{ *step.parameters }, step.has);
        for other in others {
            let is_in_view = other.toward.dot(block.facing).simd_ge(step.settings.view_cosine);
            if has.custom_separation {
                let push = match p.separation_law == 1.0 {
                    true => (other.bodies / other.distance).min(1.0),
                    false => other.gap.falloff(p.separation_range),
                };
                let push = push.or_zero(is_in_view & other.distance.simd_lt(p.separation_radius));
                seen.separate(p, other, other.toward.dot(block.goal), push);
            }
            if has.flocking {
                let is_clear = other.distance.simd_lt(block.sight);
                self.cohere(other, weight_within(p.cohesion_radius, other, is_in_view & is_clear));
                self.align(other, weight_within(p.alignment_radius, other, is_in_view & is_clear));
                self.worst_panic = self.worst_panic.max(other.panic.or_zero(is_clear));
            }
            if has.crush {
                self.feel_crush(step, block, other);
            }
        }
    }

    /// Below half a weight the means fade, so that one far neighbour does not count like a flock.
    #[inline(always)]
    pub fn mean_offset(&self) -> Pair<S> {
        self.offsets * self.cohering.max(0.5).recip()
    }

    #[inline(always)]
    pub fn mean_velocity(&self) -> Pair<S> {
        self.velocities * self.aligning.max(0.5).recip()
    }

    /// Reynolds' cohesion (1987): sums toward the neighbours' mean offset, in metres.
    #[inline(always)]
    fn cohere(&mut self, other: &Other<S>, weight: S::f32s) {
        (self.cohering, self.offsets) =
            (self.cohering + weight, self.offsets.plus(other.offset, weight));
    }

    /// Reynolds' alignment (1987): sums toward the neighbours' mean velocity, in metres a second.
    #[inline(always)]
    fn align(&mut self, other: &Other<S>, weight: S::f32s) {
        (self.aligning, self.velocities) =
            (self.aligning + weight, self.velocities.plus(other.velocity, weight));
    }

    #[inline(always)]
    fn feel_crush(&mut self, step: &Step, block: &Block<S>, other: &Other<S>) {
        let overlap = (-other.gap).max(0.0);
        let hard = (overlap - step.parameters.give).max(0.0);
        self.hard_contact = self.hard_contact.plus(other.toward, -hard);
        let pressed = overlap * step.settings.contact_gain + hard * step.settings.hard_gain;
        self.pressed += pressed;
        self.friction += friction::of_body(step.parameters, block, other, pressed);
        let weight = other.nearness * other.nearness;
        self.local_weight += weight;
        self.local_velocity = self.local_velocity.plus(other.velocity, weight);
        self.local_energy += other.velocity.dot(other.velocity) * weight;
    }
}
