//! The behaviours that need no neighbours, and the blending of all. Twin of
//! `shaders/steering/behaviours.wgsl`.

use std::f32::consts::PI;

use glam::Vec2;

use super::Mind;
use crate::random::{Purpose, hash, signed_unit};
use crate::sim::backend::*;
use crate::sim::cpu::bearings::along_wall;
use crate::sim::cpu::step::{Step, saturate};
use crate::world::layout::*;
use crate::world::terrain::unit;

/// What is left of the budget; `None` when the behaviours are weighted.
struct Budget(Option<f32>);

impl Budget {
    /// As much of a behaviour as it still allows.
    #[inline(always)]
    fn draw(&mut self, behaviour: Vec2) -> Vec2 {
        let Some(unspent) = &mut self.0 else { return behaviour };
        let granted = behaviour.length().min(*unspent);
        *unspent -= granted;
        unit(behaviour) * granted
    }
}

/// Whoever sees no exit goes with their neighbours or, when alone, feels their way along a wall.
fn follow(mind: &Mind) -> Vec2 {
    let (normal, gap) = (mind.around.wall_normal, mind.around.wall_gap);
    if mind.flock.mean_velocity.length() > WORTH_FOLLOWING {
        return unit(mind.flock.mean_velocity);
    }
    along_wall(mind.bearings.facing, normal) + normal * (WALL_BERTH - gap)
}

impl Step<'_> {
    /// The draws are in the order of priority.
    #[inline(always)]
    pub(super) fn blend_behaviours(&self, person: &Person, mind: &Mind) -> Vec2 {
        let (p, seen, bearings) = (self.parameters, &mind.seen, &mind.bearings);
        let (goal, calm, is_present) =
            (bearings.goal, self.calm(person), person.state() == PRESENT);
        let mut budget = Budget(self.has.priority.then_some(p.budget));
        let mut avoidance = mind.around.wall_push * p.wall_avoidance;
        if self.has.feeler {
            avoidance +=
                self.avoid_obstacles(person, &mind.around.blockers, bearings.facing) * p.feeler;
        }
        let walls = budget.draw(avoidance * calm);
        let apart = p.separation * (1.0 - p.urgency * person.panic);
        let separation = budget.draw(seen.separation * apart * calm);
        let aside =
            p.sidestep * seen.sidestep + p.group_cohesion * bearings.group_pull + self.sway(person);
        let dodge = budget.draw(goal.perp() * aside * calm);
        let excess = (seen.reluctance * apart - MOST_RELUCTANCE * p.goal).max(0.0);
        let mut purpose = goal * (p.goal + excess);
        if bearings.is_lost {
            purpose += follow(mind) * p.following;
        } else if self.has.seeking && is_present {
            purpose += self.seek(person) * p.seek;
        }
        let mut wish = budget.draw(purpose * calm) + dodge + separation;
        if self.has.flocking {
            wish +=
                budget.draw(mind.flock.mean_velocity * (p.alignment / person.free_speed) * calm);
            wish += budget.draw(self.cohesion(mind, calm));
        }
        if self.has.wandering && is_present {
            wish += budget.draw(self.wander(person, bearings.facing) * p.wander * calm);
        }
        let deterrence = (-walls.dot(goal) - MOST_DETERRENCE * p.goal).max(0.0) * p.goal.min(1.0);
        wish + walls + goal * deterrence
    }

    #[inline(always)]
    pub(super) fn cohesion(&self, mind: &Mind, calm: f32) -> Vec2 {
        mind.flock.mean_offset * (self.parameters.cohesion + 1.0 - calm)
    }

    /// Random steering to the left, which breaks the arches that form at a door.
    #[inline(always)]
    fn sway(&self, person: &Person) -> f32 {
        self.parameters.sway * self.whim(person) * (1.0 - person.pace).max(FREE_SWAY)
    }

    /// Toward a point that drifts on a circle held ahead.
    fn wander(&self, person: &Person, facing: Vec2) -> Vec2 {
        let steps = self.settings.wander_steps;
        let tick = self.number + person.id % steps;
        let [before, after] = [0, 1].map(|later| {
            signed_unit(hash(self.settings.key, person.id, tick / steps + later, Purpose::Wander))
        });
        let angle = PI * (before + (after - before) * (tick % steps) as f32 / steps as f32);
        unit(facing + Vec2::from_angle(angle).rotate(facing) * self.parameters.wander_circle)
    }

    /// Toward the nearest point of an open goal on this sheet where the body fits through.
    fn seek(&self, person: &Person) -> Vec2 {
        let list =
            &self.terrain.lookup[(self.route(person).goals + self.settings.gate_words) as usize..];
        let here =
            list[1..][..2 * list[0] as usize].chunks(2).filter(|entry| entry[0] == person.sheet());
        let offsets = here
            .map(|entry| &self.terrain.edges[entry[1] as usize])
            .filter(|edge| self.gate_states[edge.link as usize] != GATE_CLOSED)
            .map(|edge| {
                let along = edge.end - edge.start;
                let inset = along * (person.radius / along.length().max(1e-6)).min(0.5);
                let passable = Edge { start: edge.start + inset, end: edge.end - inset, ..*edge };
                passable.closest_point(person.position) - person.position
            });
        let nearest = offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        unit(nearest.unwrap_or_default())
    }

    /// Sideways from the first wall that a body-wide feeler meets, and harder the nearer it is.
    fn avoid_obstacles(&self, person: &Person, blockers: &[Edge], facing: Vec2) -> Vec2 {
        let reach = (person.radius + self.parameters.agility * person.velocity.length()).min(SIGHT);
        let half_width = person.radius - 2.0 * WALL_SLACK;
        let mut first = Vec2::new(reach, 0.0);
        for edge in blockers {
            // x is ahead, and y to the left.
            let [start, end] = [edge.start, edge.end]
                .map(|point| point - person.position)
                .map(|offset| Vec2::new(facing.dot(offset), facing.perp_dot(offset)));
            if start.y.min(end.y) > half_width || start.y.max(end.y) < -half_width {
                continue;
            }
            let across = if (end.y - start.y).abs() < 1e-6 { 1e-6 } else { end.y - start.y };
            let [right, left] = [-half_width, half_width]
                .map(|y| start.lerp(end, saturate((y - start.y) / across)));
            // Met squarely, a wall counts as on the left, so that everyone turns right.
            let met = if left.x <= right.x + 1e-4 { left } else { right };
            if left.x.max(right.x) > 0.0 && met.x < first.x {
                first = met;
            }
        }
        facing.perp() * if first.y >= 0.0 { -1.0 } else { 1.0 } * saturate(1.0 - first.x / reach)
    }
}
