//! How panic comes and goes, and how it pushes. Twin of `shaders/steering/panic.wgsl`.

use fearless_simd::prelude::*;

use super::constants::{FAINTEST_PANIC, STRESS_BAND};
use super::steerer::Steerer;
use crate::model::lanes::{Numbers, Pair, lanes_in};
use crate::model::person::desired_velocity::DesiredVelocity;
use crate::model::person::step::{Step, saturate};
use crate::model::records::columns::{LOAD, PEAK_PANIC};
use crate::model::records::{PRESENT, Person};
use crate::random::{Purpose, chance, hash};

impl Step<'_> {
    /// The weighted mean of three causes, each from 0 to 1, after Trivedi and Rao (2018): being far
    /// from the exit, slower than the neighbours, and slower than is comfortable.
    #[inline(always)]
    fn stress(&self, person: &Person, desired: &DesiredVelocity, their_speed: f32) -> f32 {
        if self.is_waiting(person) {
            return 0.0;
        }
        let p = self.parameters;
        // A moment's halt, such as before the first step, is no cause.
        let speed = person.velocity.length().max(person.speed_ratio * desired.wanted_speed());
        let top_speed = (person.desired_speed * (1.0 + p.haste)).min(p.max_speed);
        let slower = saturate((their_speed - speed) / top_speed);
        let lagging = saturate(1.0 - speed / p.comfortable_speed);
        (p.far * desired.relative_distance + p.slower * slower + p.lagging * lagging) / 3.0
    }

    /// All or nothing, as published, with our rates for fading and contagion as chances in one
    /// step.
    fn binary_panic(&self, person: &Person, worst: f32, has_cause: bool) -> f32 {
        let lot = chance(hash(self.settings.key, person.id, self.number, Purpose::Mood));
        let stays = person.panic > 0.5 && lot >= self.settings.fade_share;
        let catches = person.panic <= 0.5 && worst > 0.5 && lot < self.settings.contagion_share;
        f32::from(has_cause || stays || catches)
    }

    /// Nobody catches more than a neighbour has, so contagion alone cannot keep a panic alive.
    #[inline(always)]
    fn graded_panic(&self, person: &Person, worst: f32, due: f32) -> f32 {
        let share =
            if due > person.panic { self.settings.rise_share } else { self.settings.fade_share };
        let mut level = person.panic + (due - person.panic) * share;
        level += (worst - level).max(0.0) * self.settings.contagion_share;
        if level < person.panic.min(FAINTEST_PANIC) { 0.0 } else { level }
    }
}

impl<S: Simd> Steerer<'_, S> {
    #[inline(always)]
    pub(super) fn update_panic(&self, people: &mut [Person]) {
        let (step, their_speeds) = (self.step, self.flock.mean_velocity().length());
        for lane in lanes_in(self.block.acts) {
            let (person, desired, worst) =
                (&mut people[lane], &self.scratch.desired[lane], self.flock.worst_panic[lane]);
            if person.state != PRESENT {
                continue;
            }
            let excess = match desired.is_frightened {
                true => 1.0,
                false => {
                    step.stress(person, desired, their_speeds[lane]) - step.parameters.threshold
                }
            };
            person.panic = match step.parameters.rule == 1.0 {
                true => step.binary_panic(person, worst, excess > 0.0),
                false => step.graded_panic(person, worst, saturate(0.5 + excess / STRESS_BAND)),
            };
            debug_assert!((0.0..=1.0).contains(&person.panic));
            step.columns.raise(PEAK_PANIC, person.id, person.panic.abs());
        }
    }

    /// Our own term: the change of velocity in one step from a force of `pushing` newtons. It fades
    /// out toward desired speed, and under a load that pins. Someone alone does not push, or they
    /// could wedge themselves against the end of a wall.
    #[inline(always)]
    pub(super) fn push(&self) -> Pair<S> {
        let (p, block, calm) = (self.step.parameters, self.block, self.block.calm(self.step));
        // Crowds that pushed each other squarely would never get past.
        let past = block.goal.plus(block.goal.perp(), self.sidestep());
        let way = (past * calm + self.cohesion()).unit();
        let held_up =
            (block.velocity.dot(way) / block.wanted_speed.max(0.01)).off_one(1.0).saturate();
        let load = S::f32s::from_fn(self.simd, |lane| self.step.columns.get(LOAD, block.id[lane]));
        let able = load
            .off_one(1.0 / p.pinning_load)
            .saturate()
            .or_zero(self.flock.local_weight.simd_gt(0.0));
        way * (block.panic * held_up * able * (p.pushing / p.mass * self.step.settings.dt))
    }
}
