//! How panic comes and goes, and how it pushes. Twin of `shaders/steering/panic.wgsl`.

use glam::Vec2;

use super::Mind;
use crate::random::{Purpose, chance, hash};
use crate::sim::backend::{FAINTEST_PANIC, STRESS_BAND};
use crate::sim::cpu::step::{Step, saturate};
use crate::world::layout::{ORDEAL_PEAK_PANIC, ORDEAL_WORDS, Person};
use crate::world::terrain::unit;

impl Step<'_> {
    /// After Trivedi and Rao (2018).
    #[inline(always)]
    fn stress(&self, person: &Person, mind: &Mind) -> f32 {
        if self.is_waiting(person) {
            return 0.0;
        }
        let p = self.parameters;
        // A moment's halt, such as before the first step, is no cause.
        let speed = person.velocity.length().max(person.pace * mind.bearings.wanted_speed());
        let top_speed = (person.free_speed * (1.0 + p.haste)).min(p.max_speed);
        let slower = saturate((mind.flock.mean_velocity.length() - speed) / top_speed);
        let lagging = saturate(1.0 - speed / p.comfortable_speed);
        (p.far * mind.bearings.farness + p.slower * slower + p.lagging * lagging) / 3.0
    }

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

    #[inline(always)]
    pub(super) fn update_panic(&self, person: &mut Person, mind: &Mind) {
        let excess = match mind.bearings.is_frightened {
            true => 1.0,
            false => self.stress(person, mind) - self.parameters.threshold,
        };
        person.panic = match self.parameters.rule == 1.0 {
            true => self.binary_panic(person, mind.flock.worst_panic, excess > 0.0),
            false => self.graded_panic(
                person,
                mind.flock.worst_panic,
                saturate(0.5 + excess / STRESS_BAND),
            ),
        };
        self.ledger.raise_number(person.id * ORDEAL_WORDS + ORDEAL_PEAK_PANIC, person.panic);
    }

    /// Change of velocity in one step. It fades out toward free speed, and under a load that pins.
    #[inline(always)]
    pub(super) fn push(&self, person: &Person, mind: &Mind) -> Vec2 {
        let (p, calm) = (self.parameters, self.calm(person));
        // Crowds that pushed each other squarely would never get past.
        let past = mind.bearings.goal + mind.bearings.goal.perp() * p.sidestep * mind.seen.sidestep;
        let way = unit(past * calm + self.cohesion(mind, calm));
        let held_up = saturate(1.0 - person.velocity.dot(way) / mind.bearings.free_speed.max(0.01));
        let able = saturate(1.0 - person.load / p.pinning_load);
        way * (p.pushing / p.mass * self.settings.dt * person.panic * held_up * able)
    }
}
