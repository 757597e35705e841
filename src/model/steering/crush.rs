//! Contact load, turbulence and injury. Twin of `shaders/steering/crush.wgsl`.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::coasting::Span;
use super::constants::{DOSE_EXPONENT, LOCAL_AREA};
use super::steerer::Steerer;
use crate::model::lanes::{Numbers, lanes_in};
use crate::model::person::crossing::Crossing;
use crate::model::records::columns::{
    CRUSH_DOSE, LOAD, NODE_LOAD, NODE_TURBULENCE, PEAK_LOAD, PEAK_TURBULENCE, TURBULENCE,
};
use crate::model::records::{INJURED, PRESENT, Person};

#[inline(always)]
fn averaged(so_far: f32, now: f32, share: f32) -> f32 {
    let average = so_far + (now - so_far) * share;
    // Left to decay, it would become subnormal and slow.
    if average < 1e-9 { 0.0 } else { average }
}

impl<S: Simd> Steerer<'_, S> {
    /// The crowd pressure of Helbing, Johansson and Al-Abideen (2007), per square second: density
    /// times the variance of the velocities around. Rounding could make that variance negative.
    #[inline(always)]
    fn turbulence(&self) -> S::f32s {
        let (flock, own) = (&self.flock, self.block.velocity);
        let per_weight = (flock.local_weight + 1.0).recip();
        let mean = (flock.local_velocity + own) * per_weight;
        let variance = ((flock.local_energy + own.dot(own)) * per_weight - mean.dot(mean)).max(0.0);
        // The person in the middle is no sample of how full the ground is.
        let density = flock.local_weight * (1.0 / LOCAL_AREA);
        (density * variance).or_zero(density.simd_ge(self.step.parameters.dense))
    }

    /// As `Flock::pressed`, with each person's own gain. Where that differs, no body is hard.
    #[inline(always)]
    pub(super) fn pressed(&self) -> S::f32s {
        self.flock.pressed * (self.contact_gain() / self.step.settings.contact_gain)
    }

    /// From changes of velocity in one step to newtons a metre of the body's circumference, the
    /// measure of injury of Helbing, Farkas and Vicsek (2000).
    #[inline(always)]
    pub(super) fn as_load(&self, pressed: S::f32s) -> S::f32s {
        pressed * (self.step.parameters.mass / self.step.settings.dt / TAU) / self.block.radius
    }

    /// Adds `dt` seconds under a load to someone's dose, and returns that. With an `injury_time` of 0, one
    /// step over `injury_load` is a full dose.
    #[inline(always)]
    fn update_dose(&self, id: u32, load: f32, dt: f32) -> f32 {
        let (p, columns) = (self.step.parameters, self.step.columns);
        let mut dose = columns.get(CRUSH_DOSE, id);
        if load > p.injury_load {
            dose += (load / p.injury_load).powf(DOSE_EXPONENT) * (dt / p.injury_time.max(dt));
            columns.set(CRUSH_DOSE, id, dose);
        }
        dose
    }

    /// `stopped` is the velocity that walls took away in this step.
    #[inline(always)]
    pub(super) fn update_load(
        &self,
        people: &mut [Person],
        (stopped, span): (S::f32s, &Span<S>),
        crossings: &mut Vec<Crossing>,
    ) {
        let (step, p, columns) = (self.step, self.step.parameters, self.step.columns);
        let (loads, turbulences) = (self.as_load(self.pressed() + stopped), self.turbulence());
        for lane in lanes_in(self.block.acts) {
            let person = &mut people[lane];
            if person.state != PRESENT {
                continue;
            }
            let share = span.load_share[lane];
            let load = averaged(columns.get(LOAD, person.id), loads[lane], share);
            let turbulence = averaged(columns.get(TURBULENCE, person.id), turbulences[lane], share);
            columns.set(LOAD, person.id, load);
            columns.set(TURBULENCE, person.id, turbulence);
            columns.raise(PEAK_LOAD, person.id, load);
            columns.raise(PEAK_TURBULENCE, person.id, turbulence);
            if let Some(node) = step.node_under(person, &self.scratch.arounds[lane].blockers) {
                columns.raise(NODE_LOAD, node, load);
                columns.raise(NODE_TURBULENCE, node, turbulence);
            }
            if self.update_dose(person.id, load, span.seconds[lane]) >= 1.0 && p.injury == 1.0 {
                step.fall(person, INJURED, crossings);
            }
        }
    }
}
