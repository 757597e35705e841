//! Claims the markers beyond openings, and follows all that were won. Twin of `shaders/biocrowds/markers.wgsl`.

use glam::{IVec2, UVec2, Vec2};

use super::claims::{claim_on, is_held_by};
use super::markers::{TAG_MASK, marker_at};
use crate::model::lanes::bits_in;
use crate::model::pass::Scratch;
use crate::model::person::desired_velocity::DesiredVelocity;
use crate::model::person::step::Step;
use crate::model::person::surroundings::Surroundings;
use crate::model::records::columns::MARKER_CLAIM;
use crate::model::records::*;
use crate::model::terrain::{node_below, node_position, unit};

impl Step<'_> {
    /// Calls `visit` with each marker within perception whose claim `is_wanted`: its number and its
    /// offset. They lie beyond `opening`, or else on the person's own surface.
    #[inline(always)]
    fn visit_markers(
        &self,
        (person, opening): (&Person, Option<&Edge>),
        is_wanted: impl Fn(u32) -> bool,
        mut visit: impl FnMut(u32, Vec2),
    ) {
        let (side, reach) = (self.settings.marker_side, self.parameters.perception);
        let (surface, shift) =
            opening.map_or((person.surface(), Vec2::ZERO), |edge| (edge.link, edge.shift));
        let eye = person.position + shift;
        let [first, last] = [-reach, reach]
            .map(|bound| node_below(eye + bound).div_euclid(IVec2::splat(CELL_NODES as i32)));
        for square in
            (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| IVec2::new(x, y)))
        {
            let (cell, _) = self.terrain.locate_node(surface, square * CELL_NODES as i32);
            if cell == NONE {
                continue;
            }
            let corner = node_position(square * CELL_NODES as i32) - eye;
            let [low, end] = [(-reach, 0.0), (reach, 1.0)].map(|(bound, beyond)| {
                (((bound - corner.y) * (side as f32 / SIGHT) + beyond) as u32).min(side)
            });
            // Whole rows, as few of their markers are wanted and to sift them takes no branch.
            for start in (low * side..end * side).step_by(u64::BITS as usize) {
                let first = cell * side * side + start;
                let count = (end * side - start).min(u64::BITS);
                let claims = self.columns.run(MARKER_CLAIM, first..first + count);
                let wanted =
                    claims.rev().fold(0, |bits, claim| bits << 1 | u64::from(is_wanted(claim)));
                for index in bits_in(wanted).map(|bit| start + bit) {
                    let square = UVec2::new(index % side, index / side);
                    let (marker, place) = marker_at(self.settings.key, side, cell, square);
                    if (corner + place).length_squared() < reach * reach {
                        visit(marker, corner + place);
                    }
                }
            }
        }
    }

    /// Once those on the markers' own surface have claimed.
    pub(super) fn claim_beyond_openings(&self, people: &[Person], around: &mut Surroundings) {
        for person in people {
            around.scan_edges(self, person, self.cell_of(person));
            for opening in &around.openings {
                self.visit_markers(
                    (person, Some(opening)),
                    |_| true,
                    |marker, offset| {
                        let is_crossed = |edge: &Edge| {
                            edge.is_crossed(person.position, person.position + offset)
                        };
                        if is_crossed(opening) && !around.blockers.iter().any(is_crossed) {
                            self.columns.raise(MARKER_CLAIM, marker, claim_on(person, offset));
                        }
                    },
                );
            }
        }
    }

    pub(super) fn follow_markers<T>(&self, moved: &mut [Person], scratch: &mut Scratch<T>) {
        let (p, Scratch { around, crossings, .. }) = (self.parameters, scratch);
        for person in moved.iter_mut().filter(|person| self.acts(person)) {
            around.scan_edges(self, person, self.cell_of(person));
            let desired = self.desired_velocity(person, around, crossings);
            let Some(desired) = desired.filter(|_| !self.is_waiting(person)) else { continue };
            // Without jostling, a pattern of markers or a crowd that comes the other way holds people for ever.
            let jostle =
                p.jostle.to_radians() * self.noise(person) * (1.0 - person.speed_ratio).powi(4);
            let goal = Vec2::from_angle(jostle + p.group_cohesion * desired.group_pull)
                .rotate(desired.goal);
            let (mut weighted, mut total) = (Vec2::ZERO, 0.0_f32);
            let has_own_tag = |held: u32| (held ^ person.id) & TAG_MASK == 0;
            for opening in [None].into_iter().chain(around.openings.iter().map(Some)) {
                self.visit_markers((person, opening), has_own_tag, |marker, offset| {
                    if is_held_by(self.columns.get(MARKER_CLAIM, marker), claim_on(person, offset))
                    {
                        // f = (1 + cos) / (1 + metres), after Bicho and others (2012).
                        let weight = (1.0 + goal.dot(unit(offset))) / (1.0 + offset.length());
                        (weighted, total) = (weighted + offset * weight, total + weight);
                    }
                });
            }
            // The mean lies among the person's own markers, and `approach_time` is at least a step.
            // Whoever won none has no weight, and stands.
            let mean = weighted / total.max(1e-6);
            person.velocity =
                unit(mean) * desired.wanted_speed().min(mean.length() / p.approach_time);
            let turned =
                unit(desired.facing.lerp(desired.goal + unit(mean), self.settings.turn_share));
            person.heading = if desired.is_going { turned } else { Vec2::ZERO };
            // Whoever goes to and fro between two goals is stuck, however well they follow each.
            self.proceed(
                person,
                &DesiredVelocity { goal: desired.facing, ..desired },
                around.clearance,
                crossings,
            );
        }
    }
}
