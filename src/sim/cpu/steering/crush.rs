//! Contact load, turbulence and injury. Twin of `shaders/steering/crush.wgsl`.

use std::f32::consts::TAU;

use glam::Vec2;

use super::Mind;
use super::flocking::Flock;
use crate::sim::backend::LOCAL_AREA;
use crate::sim::cpu::step::Step;
use crate::sim::cpu::walking::Crossing;
use crate::world::layout::*;

impl Step<'_> {
    /// Density times the variance of the velocities around, after Helbing and others (2007).
    #[inline(always)]
    fn turbulence(&self, flock: &Flock, own_velocity: Vec2) -> f32 {
        let weight = flock.local_weight + 1.0;
        let mean = (flock.local_velocity + own_velocity) / weight;
        let energy = (flock.local_energy + own_velocity.length_squared()) / weight;
        // The person in the middle is no sample of how full the ground is.
        let density = flock.local_weight / LOCAL_AREA;
        if density >= self.parameters.dense {
            density * (energy - mean.length_squared()).max(0.0)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn averaged(&self, so_far: f32, now: f32) -> f32 {
        let average = so_far + (now - so_far) * self.settings.load_share;
        // Left to decay, it would become subnormal and slow.
        if average < 1e-9 { 0.0 } else { average }
    }

    /// From changes of velocity in one step to newtons a metre of the body's circumference.
    #[inline(always)]
    pub(super) fn as_load(&self, person: &Person, pressed: f32) -> f32 {
        pressed / self.settings.dt * self.parameters.mass / (TAU * person.radius)
    }

    /// `stopped` is the velocity that walls took away in this step.
    #[inline(always)]
    pub(super) fn bear_crush(
        &self,
        person: &mut Person,
        mind: &Mind,
        own_velocity: Vec2,
        stopped: f32,
        crossings: &mut Vec<Crossing>,
    ) {
        let (p, ledger, ordeal) = (self.parameters, self.ledger, person.id * ORDEAL_WORDS);
        person.load =
            self.averaged(person.load, self.as_load(person, mind.flock.pressed + stopped));
        let so_far = ledger.number(ordeal + ORDEAL_TURBULENCE);
        let swirl = self.averaged(so_far, self.turbulence(&mind.flock, own_velocity));
        ledger.set_number(ordeal + ORDEAL_TURBULENCE, swirl);
        ledger.raise_number(ordeal + ORDEAL_PEAK_TURBULENCE, swirl);
        ledger.raise_number(ordeal + ORDEAL_PEAK_LOAD, person.load);
        if let Some(node) = self.node_under(person, &mind.around.blockers) {
            ledger.raise_number(self.ledger_list(0) + node, person.load);
            ledger.raise_number(self.ledger_list(1) + node, swirl);
        }
        if p.injury == 1.0 && person.load > p.injury_load {
            self.fall(person, INJURED, crossings);
        }
    }
}
