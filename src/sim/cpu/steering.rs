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
use crate::sim::backend::{FREE_SWAY, Settings, TOP_SPEED};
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

/// Working memory that lasts from step to step.
#[derive(Default)]
pub(super) struct Scratch {
    around: Surroundings,
    in_sight: InSight,
    pub crossings: Vec<Crossing>,
}

/// Close to exp(-ranges), but zero from 8 on, and the same on every device.
#[inline(always)]
pub(super) fn falloff(ranges: f32) -> f32 {
    let squared = (1.0 - ranges * 0.125).max(0.0).powi(2);
    squared * squared * (squared * squared)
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
        for (offset, (person, cell)) in moved.iter_mut().zip(cells).enumerate() {
            *person = self.people[self.grid.index_in(first_slot + offset)];
            if person.state() == LEAVING || self.number >= person.due_step {
                self.steer(simd, person, scratch);
            }
            *cell = self.terrain.cell_at(person.sheet(), person.position);
            if person.state() == LEAVING && (self.number >= person.due_step || *cell == NONE) {
                person.set_whereabouts(GONE, 0, 0);
                *cell = NONE;
                scratch.crossings.push(Crossing::Gone);
            }
        }
    }

    #[inline(always)]
    fn steer<S: Simd>(&self, simd: S, person: &mut Person, scratch: &mut Scratch) {
        let Scratch { around, in_sight, crossings } = scratch;
        let (p, settings) = (self.parameters, self.settings);
        let route = &self.terrain.routes[person.route() as usize];
        let cell = self.terrain.cell_at(person.sheet(), person.position);
        around.survey(self, person, route, cell);
        in_sight.look(simd, self, person, cell, around);

        let guidance = self.guidance(person, route, around);
        if guidance.arrived != NONE {
            if self.gate_states[guidance.arrived as usize] == GATE_OPEN {
                self.finish_leg(person, route, guidance.arrived, 0, crossings);
            }
            return;
        }
        let goal = guidance.direction;
        let company = match person.group {
            0 => Company { pull: 0.0, restraint: 1.0 },
            _ => company(self, person, route, goal, &around.blockers),
        };
        let has_route = guidance.remaining < UNREACHABLE;
        let free_speed =
            if has_route { self.free_speed(person, goal) * company.restraint } else { 0.0 };
        let facing = if person.heading == Vec2::ZERO { goal } else { person.heading };
        let seen = in_sight.weigh(
            simd,
            self,
            person,
            &Outlook { goal, facing, free_speed },
            &around.blockers,
        );

        let calm = 1.0 - p.herding * person.panic;
        let aside =
            p.sidestep * seen.sidestep + p.group_cohesion * company.pull + self.sway(person);
        let own_way = goal * p.goal
            + goal.perp() * aside
            + seen.separation * (p.separation * (1.0 - p.urgency * person.panic))
            + seen.mean_velocity * (p.alignment / person.free_speed);
        let wanted = unit(
            own_way * calm
                + seen.mean_offset * (p.cohesion + 1.0 - calm)
                + around.wall_push * p.wall_avoidance,
        );
        person.heading = if has_route {
            unit(facing + (wanted - facing) * settings.turn_share)
        } else {
            Vec2::ZERO
        };

        let speed = self.brake(person, &seen).min(free_speed);
        let mut velocity =
            person.velocity + (person.heading * speed - person.velocity) * settings.reaction_share;
        velocity += seen.contact * settings.contact_gain;
        person.velocity = velocity.clamp_length_max(TOP_SPEED);
        person.remaining = guidance.remaining;
        if person.velocity.length() * settings.dt < around.leeway {
            person.position += person.velocity * settings.dt;
        } else {
            self.walk(person, crossings);
        }
        let progress =
            if has_route { (person.velocity.dot(goal) / free_speed).min(1.0) } else { 1.0 };
        person.pace = (person.pace + (progress - person.pace) * settings.pace_share).max(0.0);
    }

    #[inline(always)]
    fn guidance(&self, person: &Person, route: &Route, around: &Surroundings) -> Guidance {
        let onward =
            Guidance { direction: person.heading, remaining: person.remaining, arrived: NONE };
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
    fn brake(&self, person: &Person, seen: &Neighbourhood) -> f32 {
        let p = self.parameters;
        let temperament = signed_unit(hash(self.settings.key, person.id, 0, Purpose::TimeGap));
        let is_on_stair = self.terrain.sheets[person.sheet() as usize].is_stair == 1;
        let time_gap = p.time_gap
            * (1.0 + p.time_gap_spread * temperament)
            * (1.0 + p.crowding * (seen.density_ahead - p.crowding_onset).max(0.0))
            * (1.0 - p.urgency * person.panic)
            * if is_on_stair { p.stair_time_gap } else { 1.0 };
        let creep = p.creep_speed * (1.0 + seen.tightest_gap / p.squeeze).clamp(0.0, 1.0);
        (seen.headway / time_gap).max(creep).max(p.pushing * person.panic)
    }
}
