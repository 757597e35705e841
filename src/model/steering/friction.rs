//! Sliding friction, by Coulomb's law. As an impulse that takes no more than the sliding, it is stable
//! at any step. Twin of `shaders/steering/friction.wgsl`.

use fearless_simd::prelude::*;

use super::block::Block;
use super::constants::{FRICTION_SHARE, STANDSTILL_RATIO, TOUCHING};
use super::sight::Other;
use crate::model::lanes::{Numbers, Pair};
use crate::scenario::Parameters;

/// The change of velocity from sliding along a body, whose push makes a change of `pressed`.
#[inline(always)]
pub(super) fn of_body<S: Simd>(
    p: &Parameters,
    block: &Block<S>,
    other: &Other<S>,
    pressed: S::f32s,
) -> Pair<S> {
    let (sliding, most) =
        (other.toward.perp_dot(other.velocity - block.velocity), pressed * p.sliding_friction);
    other.toward.perp() * (sliding * FRICTION_SHARE).max(-most).min(most)
}

/// The same along a wall that bodies press one against, with a change of `contact`.
#[inline(always)]
pub(super) fn of_wall<S: Simd>(
    p: &Parameters,
    block: &Block<S>,
    velocity: Pair<S>,
    contact: Pair<S>,
) -> Pair<S> {
    let (normal, touches) = (block.wall_push.unit(), block.clearance.simd_lt(TOUCHING));
    let most = (-contact.dot(block.wall_push)).max(0.0).or_zero(touches) * p.sliding_friction;
    normal.perp() * -normal.perp_dot(velocity).max(-most).min(most)
}

/// The share of friction that is left. People who have come to a stand wriggle; else an arch would hold
/// for ever, as one of grains does.
#[inline(always)]
pub(super) fn grip<S: Simd>(p: &Parameters, block: &Block<S>) -> S::f32s {
    block.speed_ratio.off_one(1.0 / STANDSTILL_RATIO).saturate().off_one(p.wriggling)
}
