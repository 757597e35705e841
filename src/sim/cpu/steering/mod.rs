//! One step of the `steering` model. Twin of `shaders/steering/steer.wgsl`.

mod behaviours;
mod crush;
mod flocking;
mod neighbours;
mod panic;

use fearless_simd::Simd;
use glam::Vec2;

use self::flocking::Flock;
use self::neighbours::{InSight, Neighbourhood};
use super::bearings::Bearings;
use super::step::{Scratch, Step, saturate};
use super::surroundings::Surroundings;
use super::walking::Crossing;
use crate::random::{Purpose, hash, signed_unit};
use crate::sim::backend::{FULL_RESOLVE, TOP_SPEED};
use crate::world::layout::*;
use crate::world::terrain::unit;

/// People who go through each stage of a step together. One person's step is a long chain of
/// dependent operations, and short stages let the processor overlap several chains.
const BATCH: usize = 8;

/// What is known about one person of a batch.
#[derive(Default)]
struct Mind {
    acts: bool,
    cell: u32,
    around: Surroundings,
    bearings: Bearings,
    /// From 0 to 1: how much the behaviours want the person to go the way they face.
    resolve: f32,
    in_sight: InSight,
    seen: Neighbourhood,
    flock: Flock,
}

#[derive(Default)]
pub(super) struct Minds([Mind; BATCH]);

#[inline(always)]
fn acting<'a>(
    batch: &'a mut [Person],
    minds: &'a mut [Mind],
) -> impl Iterator<Item = (&'a mut Person, &'a mut Mind)> {
    batch.iter_mut().zip(minds).filter(|(_, mind)| mind.acts)
}

impl Step<'_> {
    #[inline(always)]
    pub(super) fn steer_all<S: Simd>(&self, simd: S, moved: &mut [Person], scratch: &mut Scratch) {
        let Scratch { minds: Minds(minds), crossings, .. } = scratch;
        for batch in moved.chunks_mut(BATCH) {
            for (person, mind) in batch.iter().zip(&mut *minds) {
                mind.acts = self.acts(person);
                if mind.acts {
                    mind.cell = self.cell_of(person);
                    mind.around.survey(self, person, mind.cell);
                }
            }
            for (person, mind) in acting(batch, minds) {
                match self.take_bearings(person, &mind.around, crossings) {
                    Some(bearings) => mind.bearings = bearings,
                    None => mind.acts = false,
                }
            }
            for (person, mind) in acting(batch, minds) {
                mind.in_sight.look(simd, self, person, mind.cell, &mind.around);
            }
            for (person, mind) in acting(batch, minds) {
                mind.seen =
                    mind.in_sight.weigh(simd, self, person, &mind.bearings, &mind.around.blockers);
            }
            if self.has.flocking || self.has.custom_separation || self.has.crush {
                for (person, mind) in acting(batch, minds) {
                    mind.weigh_flock(simd, self, person);
                }
            }
            for (person, mind) in acting(batch, minds) {
                self.turn(person, mind);
            }
            for (person, mind) in acting(batch, minds) {
                self.advance(person, mind, crossings);
            }
        }
    }

    /// The share of steering that panic has not traded for cohesion.
    #[inline(always)]
    fn calm(&self, person: &Person) -> f32 {
        1.0 - self.parameters.herding * person.panic
    }

    /// The behaviours choose the direction.
    #[inline(always)]
    fn turn(&self, person: &mut Person, mind: &mut Mind) {
        let (wish, facing) = (self.blend_behaviours(person, mind), mind.bearings.facing);
        // A faint wish turns slowly, or people in a jam would spin on the spot.
        let wanted = wish / wish.length().max(FULL_RESOLVE);
        let turned = unit(facing + (wanted - facing) * self.settings.turn_share);
        person.heading = if mind.bearings.is_going { turned } else { Vec2::ZERO };
        mind.resolve = saturate(wish.dot(turned) / FULL_RESOLVE);
    }

    /// The gap ahead chooses the speed, and bodies push.
    #[inline(always)]
    fn advance(&self, person: &mut Person, mind: &Mind, crossings: &mut Vec<Crossing>) {
        let (settings, before, mut stopped) = (self.settings, person.velocity, 0.0);
        if !self.is_waiting(person) {
            let contact = mind.seen.contact * settings.contact_gain
                + mind.flock.hard_contact * settings.hard_gain;
            let unchecked =
                (person.velocity + self.effort(person, mind) + contact).clamp_length_max(TOP_SPEED);
            person.velocity = unchecked;
            self.proceed(person, &mind.bearings, mind.around.leeway, crossings);
            if self.has.crush {
                // Brushing along a wall is no load; being pressed against it is.
                stopped = unchecked.distance(person.velocity).min(contact.length());
            }
        }
        if self.has.panic && person.state() == PRESENT {
            self.update_panic(person, mind);
        }
        if self.has.crush && person.state() == PRESENT {
            self.bear_crush(person, mind, before, stopped, crossings);
        }
    }

    /// The change of velocity that is the person's own doing.
    #[inline(always)]
    fn effort(&self, person: &Person, mind: &Mind) -> Vec2 {
        let (p, bearings) = (self.parameters, &mind.bearings);
        // Whoever has turned aside on a faint wish does not stride off, however clear that way is.
        let unhindered =
            bearings.wanted_speed() * mind.resolve.max(person.heading.dot(bearings.goal));
        let mut speed = self.brake(person, mind).min(unhindered);
        if self.has.vehicle {
            speed = (unhindered + (speed - unhindered) * p.brake).min(p.max_speed);
        }
        if self.has.panic {
            // Between hard bodies, everyone's steps would add up to loads that no legs could make.
            speed *= saturate(1.0 - self.as_load(person, mind.flock.pressed) / p.stifling_load);
        }
        let mut effort = (person.heading * speed - person.velocity) * self.settings.reaction_share;
        if self.has.panic && bearings.is_going {
            effort += self.push(person, mind);
        }
        if self.has.vehicle { effort.clamp_length_max(self.settings.most_effort) } else { effort }
    }

    /// The speed that the people ahead allow.
    #[inline(always)]
    fn brake(&self, person: &Person, mind: &Mind) -> f32 {
        let (p, seen) = (self.parameters, &mind.seen);
        let temperament = signed_unit(hash(self.settings.key, person.id, 0, Purpose::TimeGap));
        let time_gap =
            p.time_gap * (1.0 + p.time_gap_spread * temperament) * (1.0 - p.urgency * person.panic);
        let creep = p.creep_speed * saturate(1.0 + seen.tightest_gap / p.squeeze);
        // Walls take up part of the ground that the density was spread over.
        let density = seen.density_ahead * (1.0 + p.wall_crowding * mind.around.enclosure);
        let crowding = 1.0 + p.crowding * (density - p.crowding_onset).max(0.0);
        (seen.headway / time_gap).max(creep) * mind.resolve / crowding
    }
}
