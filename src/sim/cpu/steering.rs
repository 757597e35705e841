//! One step of the `steering` model for one person. Twin of `shaders/steering/steer.wgsl`.

use fearless_simd::Simd;
use glam::Vec2;

use super::grid::Grid;
use super::group::{Company, company};
use super::neighbours::{InSight, Neighbourhood, Outlook};
use super::surroundings::Surroundings;
use super::walking::Crossing;
use crate::random::{Purpose, hash, signed_unit};
use crate::scenario::Parameters;
use crate::sim::backend::{
    FREE_SWAY, FULL_RESOLVE, MOST_DETERRENCE, MOST_RELUCTANCE, Settings, TOP_SPEED,
};
use crate::world::layout::*;
use crate::world::terrain::{Guidance, Terrain, unit};

/// All that a step reads.
pub(super) struct Step<'a> {
    pub terrain: &'a Terrain,
    pub fields: &'a [u32],
    pub gate_states: &'a [u32],
    pub parameters: &'a Parameters,
    pub settings: &'a Settings,
    pub grid: &'a Grid,
    pub people: &'a [Person],
    pub number: u32,
}

/// People who go through each stage of a step together. One person's step is a long chain of
/// dependent operations, and short stages let the processor overlap several chains.
const BATCH: usize = 8;

/// What is known about one person of a batch.
#[derive(Default)]
struct Mind {
    is_moving: bool,
    cell: u32,
    around: Surroundings,
    outlook: Outlook,
    /// Metres of the way left.
    remaining: f32,
    group_pull: f32,
    /// From 0 to 1: how much the behaviours want the person to go the way they face.
    resolve: f32,
    in_sight: InSight,
    seen: Neighbourhood,
}

/// Working memory that lasts from step to step.
#[derive(Default)]
pub(super) struct Scratch {
    minds: [Mind; BATCH],
    pub crossings: Vec<Crossing>,
}

/// Close to exp(-ranges), but zero from 8 on, and the same on every device.
#[inline(always)]
pub(super) fn falloff(ranges: f32) -> f32 {
    let squared = (1.0 - ranges * 0.125).max(0.0).powi(2);
    squared * squared * (squared * squared)
}

#[inline(always)]
fn moving<'a>(
    batch: &'a mut [Person],
    minds: &'a mut [Mind],
) -> impl Iterator<Item = (&'a mut Person, &'a mut Mind)> {
    batch.iter_mut().zip(minds).filter(|(_, mind)| mind.is_moving)
}

impl Step<'_> {
    /// Steps the people from `first_slot` on into `moved`, and notes their new cells.
    #[inline(always)]
    pub fn steer_all<S: Simd>(
        &self,
        simd: S,
        first_slot: usize,
        moved: &mut [Person],
        cells: &mut [u32],
        scratch: &mut Scratch,
    ) {
        let Scratch { minds, crossings } = scratch;
        for (slot, person) in (first_slot..).zip(&mut *moved) {
            *person = self.people[self.grid.index_in(slot)];
        }
        for batch in moved.chunks_mut(BATCH) {
            for (person, mind) in batch.iter().zip(&mut *minds) {
                mind.is_moving = person.state() == LEAVING || self.number >= person.due_step;
                if mind.is_moving {
                    mind.cell = self.terrain.cell_at(person.sheet(), person.position);
                    mind.around.survey(self, person, self.route(person), mind.cell);
                }
            }
            for (person, mind) in moving(batch, minds) {
                self.orient(person, mind, crossings);
            }
            for (person, mind) in moving(batch, minds) {
                mind.in_sight.look(simd, self, person, mind.cell, &mind.around);
            }
            for (person, mind) in moving(batch, minds) {
                mind.seen =
                    mind.in_sight.weigh(simd, self, person, &mind.outlook, &mind.around.blockers);
            }
            for (person, mind) in moving(batch, minds) {
                self.turn(person, mind);
            }
            for (person, mind) in moving(batch, minds) {
                self.advance(person, mind, crossings);
            }
        }
        for (person, cell) in moved.iter_mut().zip(cells) {
            *cell = self.terrain.cell_at(person.sheet(), person.position);
            if person.state() == LEAVING && (self.number >= person.due_step || *cell == NONE) {
                person.set_whereabouts(GONE, 0, 0);
                *cell = NONE;
                crossings.push(Crossing::Gone);
            }
        }
    }

    #[inline(always)]
    pub fn route(&self, person: &Person) -> &Route {
        &self.terrain.routes[person.route() as usize]
    }

    /// Finds which way and how fast the person would go if alone.
    #[inline(always)]
    fn orient(&self, person: &mut Person, mind: &mut Mind, crossings: &mut Vec<Crossing>) {
        let route = self.route(person);
        let Guidance { direction: goal, remaining, arrived } =
            self.guidance(person, route, &mind.around);
        if arrived != NONE {
            if self.gate_states[arrived as usize] == GATE_OPEN {
                self.finish_leg(person, route, arrived, 0, crossings);
            }
            mind.is_moving = false;
            return;
        }
        let company = match person.group {
            0 => Company { pull: 0.0, restraint: 1.0 },
            _ => company(self, person, route, goal, &mind.around.blockers),
        };
        let free_speed = if remaining < UNREACHABLE {
            self.free_speed(person, goal) * company.restraint
        } else {
            0.0
        };
        let facing = if person.heading == Vec2::ZERO { goal } else { person.heading };
        (mind.outlook, mind.remaining, mind.group_pull) =
            (Outlook { goal, facing, free_speed }, remaining, company.pull);
    }

    /// The behaviours choose the direction.
    #[inline(always)]
    fn turn(&self, person: &mut Person, mind: &mut Mind) {
        let (p, seen, Outlook { goal, facing, .. }) = (self.parameters, &mind.seen, mind.outlook);
        let calm = 1.0 - p.herding * person.panic;
        let aside =
            p.sidestep * seen.sidestep + p.group_cohesion * mind.group_pull + self.sway(person);
        let separation = p.separation * (1.0 - p.urgency * person.panic);
        let excess = (seen.reluctance * separation - MOST_RELUCTANCE * p.goal).max(0.0);
        let own_way = goal * (p.goal + excess)
            + goal.perp() * aside
            + seen.separation * separation
            + seen.mean_velocity * (p.alignment / person.free_speed);
        let cohesion = seen.mean_offset * (p.cohesion + 1.0 - calm);
        let walls = mind.around.wall_push * p.wall_avoidance;
        let deterrence = (-walls.dot(goal) - MOST_DETERRENCE * p.goal).max(0.0) * p.goal.min(1.0);
        let wish = own_way * calm + cohesion + walls + goal * deterrence;
        // A faint wish turns slowly, or people in a jam would spin on the spot.
        let wanted = wish / wish.length().max(FULL_RESOLVE);
        let turned = unit(facing + (wanted - facing) * self.settings.turn_share);
        person.heading = if mind.remaining < UNREACHABLE { turned } else { Vec2::ZERO };
        mind.resolve = (wish.dot(turned) / FULL_RESOLVE).clamp(0.0, 1.0);
    }

    /// The gap ahead chooses the speed, and bodies push.
    #[inline(always)]
    fn advance(&self, person: &mut Person, mind: &Mind, crossings: &mut Vec<Crossing>) {
        let (settings, Outlook { goal, free_speed, .. }) = (self.settings, mind.outlook);
        // Whoever has turned aside on a faint wish does not stride off, however clear that way is.
        let willingness = mind.resolve.max(person.heading.dot(goal));
        let wanted = person.heading * self.brake(person, mind).min(free_speed * willingness);
        let driven = person.velocity + (wanted - person.velocity) * settings.reaction_share;
        person.velocity =
            (driven + mind.seen.contact * settings.contact_gain).clamp_length_max(TOP_SPEED);
        person.remaining = mind.remaining;
        if (person.velocity * settings.dt).length_squared()
            < mind.around.leeway * mind.around.leeway.abs()
        {
            person.position += person.velocity * settings.dt;
        } else {
            self.walk(person, crossings);
        }
        let progress =
            if free_speed > 0.0 { (person.velocity.dot(goal) / free_speed).min(1.0) } else { 1.0 };
        person.pace = (person.pace + (progress - person.pace) * settings.pace_share).max(0.0);
    }

    #[inline(always)]
    fn guidance(&self, person: &Person, route: &Route, around: &Surroundings) -> Guidance {
        let onward =
            Guidance { direction: around.onward, remaining: person.remaining, arrived: NONE };
        if person.state() == LEAVING {
            return onward;
        }
        if route.field == NONE {
            return Guidance { direction: route.direction, ..onward };
        }
        let field = &self.fields[route.field as usize..];
        let guidance =
            self.terrain.read_field(field, person.sheet(), person.position, &around.screens);
        if guidance.remaining < 0.0 {
            Guidance { arrived: guidance.arrived, ..onward }
        } else {
            guidance
        }
    }

    /// Metres a second in plan. On a flight, people's speeds are along the slope.
    #[inline(always)]
    fn free_speed(&self, person: &Person, goal: Vec2) -> f32 {
        let sheet = &self.terrain.sheets[person.sheet() as usize];
        let haste = 1.0 + self.parameters.haste * person.panic;
        if sheet.up_factor == 0.0 {
            return person.free_speed * haste;
        }
        let rise = sheet.slope.dot(goal);
        let (millimetres, factor) = match rise > 0.0 {
            true => (person.stair_speeds >> 16, sheet.up_factor),
            false => (person.stair_speeds & 0xffff, sheet.down_factor),
        };
        let along_slope =
            if sheet.is_stair == 1 { millimetres as f32 * 0.001 } else { person.free_speed };
        along_slope * factor * haste / (1.0 + rise * rise).sqrt()
    }

    /// Random steering to the left, which breaks the arches that form at a door.
    #[inline(always)]
    fn sway(&self, person: &Person) -> f32 {
        let period =
            (self.number + person.id % self.settings.sway_steps) / self.settings.sway_steps;
        let chance = signed_unit(hash(self.settings.key, person.id, period, Purpose::Sway));
        self.parameters.sway * chance * (1.0 - person.pace).max(FREE_SWAY)
    }

    /// The speed that the people ahead allow.
    #[inline(always)]
    fn brake(&self, person: &Person, mind: &Mind) -> f32 {
        let (p, seen) = (self.parameters, &mind.seen);
        let temperament = signed_unit(hash(self.settings.key, person.id, 0, Purpose::TimeGap));
        let time_gap =
            p.time_gap * (1.0 + p.time_gap_spread * temperament) * (1.0 - p.urgency * person.panic);
        let creep = p.creep_speed * (1.0 + seen.tightest_gap / p.squeeze).clamp(0.0, 1.0);
        // Walls take up part of the ground that the density was spread over.
        let density = seen.density_ahead * (1.0 + p.wall_crowding * mind.around.enclosure);
        let crowding = 1.0 + p.crowding * (density - p.crowding_onset).max(0.0);
        ((seen.headway / time_gap).max(creep) * mind.resolve / crowding)
            .max(p.pushing * person.panic)
    }
}
