//! The sums over neighbours that a calm evacuation does without, in a loop of their own so that it
//! does not pay for them. Twin of `shaders/steering/flocking.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::Mind;
use super::neighbours::{falloff, load};
use crate::sim::cpu::grid::PANIC_COLUMN;
use crate::sim::cpu::step::Step;
use crate::world::layout::{Person, SIGHT};

#[derive(Default)]
pub(super) struct Flock {
    pub mean_offset: Vec2,
    pub mean_velocity: Vec2,
    pub worst_panic: f32,
    /// Sum of the overlaps beyond `give`, in metres, pointing apart.
    pub hard_contact: Vec2,
    /// The changes of velocity that contacts make, summed whatever their direction.
    pub pressed: f32,
    /// Sums for turbulence: of weights, of velocities and of squared speeds.
    pub local_weight: f32,
    pub local_velocity: Vec2,
    pub local_energy: f32,
}

impl Mind {
    #[inline(always)]
    pub(super) fn weigh_flock<S: Simd>(&mut self, simd: S, step: &Step, person: &Person) {
        let (p, settings, columns) = (step.parameters, step.settings, &self.in_sight.columns);
        let (goal, facing) = (self.bearings.goal, self.bearings.facing);
        let (zero, one) = (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, 1.0));
        let [mut apart_x, mut apart_y, mut reluctance, mut worst_panic] = [zero; 4];
        let [
            mut cohering,
            mut offset_x,
            mut offset_y,
            mut aligning,
            mut velocity_x,
            mut velocity_y,
        ] = [zero; 6];
        let [mut hard_x, mut hard_y, mut pressed, mut local, mut local_x, mut local_y, mut energy] =
            [zero; 7];
        let mut first = 0;
        while first < self.in_sight.count {
            let (seen, x, y) = self.in_sight.unhidden(simd, first, person, &self.around.blockers);
            let (vx, vy) = (load(simd, &columns[2], first), load(simd, &columns[3], first));
            let bodies = load(simd, &columns[6], first) + person.radius;
            let squared = x * x + y * y;
            let distance = squared.sqrt();
            let inverse = one / distance;
            let (ux, uy, gap) = (x * inverse, y * inverse, distance - bodies);
            let in_view = seen & (ux * facing.x + uy * facing.y).simd_ge(settings.view_cosine);
            if step.has.custom_separation {
                let push = match p.separation_law == 1.0 {
                    true => (bodies * inverse).min(1.0),
                    false => falloff(simd, gap.max(0.0) * (1.0 / p.separation_range)),
                };
                let push = (in_view & distance.simd_lt(p.separation_radius)).select(push, zero);
                let ahead = ux * goal.x + uy * goal.y;
                let front_bias = ahead * (0.5 * (1.0 - p.rear_weight));
                let apart = push * (front_bias + 0.5 * (1.0 + p.rear_weight));
                reluctance += push * front_bias * ahead;
                (apart_x, apart_y) = (apart_x - ux * apart, apart_y - uy * apart);
            }
            if step.has.flocking {
                let is_clear = distance.simd_lt(self.bearings.sight);
                let cohesion = (one - squared * p.cohesion_radius.powi(-2)).max(0.0);
                let cohesion = (in_view & is_clear).select(cohesion, zero);
                let alignment = (one - squared * p.alignment_radius.powi(-2)).max(0.0);
                let alignment = (in_view & is_clear).select(alignment, zero);
                (cohering, aligning) = (cohering + cohesion, aligning + alignment);
                (offset_x, offset_y) = (offset_x + x * cohesion, offset_y + y * cohesion);
                (velocity_x, velocity_y) =
                    (velocity_x + vx * alignment, velocity_y + vy * alignment);
                if step.has.panic {
                    let panic = load(simd, &columns[PANIC_COLUMN], first);
                    worst_panic = worst_panic.max((seen & is_clear).select(panic, zero));
                }
            }
            if step.has.crush {
                let overlap = seen.select((-gap).max(0.0), zero);
                let hard = (overlap - p.give).max(0.0);
                (hard_x, hard_y) = (hard_x - ux * hard, hard_y - uy * hard);
                pressed += overlap * settings.contact_gain + hard * settings.hard_gain;
                let nearness = seen.select(one - squared * (1.0 / (SIGHT * SIGHT)), zero);
                let weight = nearness * nearness;
                (local, energy) = (local + weight, energy + (vx * vx + vy * vy) * weight);
                (local_x, local_y) = (local_x + vx * weight, local_y + vy * weight);
            }
            first += S::f32s::LEN;
        }
        if step.has.custom_separation {
            self.seen.separation = Vec2::new(apart_x.reduce_sum(), apart_y.reduce_sum());
            self.seen.reluctance = reluctance.reduce_sum();
        }
        self.flock = Flock {
            mean_offset: Vec2::new(offset_x.reduce_sum(), offset_y.reduce_sum())
                / cohering.reduce_sum().max(0.5),
            mean_velocity: Vec2::new(velocity_x.reduce_sum(), velocity_y.reduce_sum())
                / aligning.reduce_sum().max(0.5),
            worst_panic: worst_panic.reduce_max(),
            hard_contact: Vec2::new(hard_x.reduce_sum(), hard_y.reduce_sum()),
            pressed: pressed.reduce_sum(),
            local_weight: local.reduce_sum(),
            local_velocity: Vec2::new(local_x.reduce_sum(), local_y.reduce_sum()),
            local_energy: energy.reduce_sum(),
        };
    }
}
