//! Finds room for people on a plan that has changed under them.

use glam::Vec2;

use super::occupancy::Occupancy;
use super::seating::Seating;
use super::start_area::StartArea;
use crate::error::{Error, Result};
use crate::model::floor_field::sites::site_centre;
use crate::model::records::{BARRIER_KINDS, Edge, GATE_KINDS, Person, WALL};
use crate::scenario::Model;
use crate::world::grid::venue::Venue;

/// Metres that someone may be moved.
const FURTHEST: f32 = 60.0;
/// Metres by which they may then overlap another, so that in a queue they stay near their place.
const SQUEEZE: f32 = 0.06;

/// Metres that someone who is added may stand from the place that was asked for.
pub(crate) const FURTHEST_ADDED: f32 = 2.0;

/// Points ever further from a centre, about `spacing` apart at first.
fn spiral(centre: Vec2, spacing: f32, reach: f32) -> impl Iterator<Item = Vec2> {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let radii = std::iter::successors(Some(0.0_f32), move |radius| {
        let gap = spacing.max(radius / 50.0);
        Some((radius * radius + gap * gap / std::f32::consts::PI).sqrt())
    });
    let direction = |turn: u32| glam::DVec2::from_angle(f64::from(turn) * GOLDEN_ANGLE).as_vec2();
    (0..)
        .zip(radii.take_while(move |radius| *radius <= reach))
        .map(move |(turn, radius)| centre + direction(turn) * radius)
}

impl Venue<'_> {
    fn walls_near(&self, surface: u32, position: Vec2) -> impl Iterator<Item = &Edge> {
        self.terrain
            .edges_near(self.terrain.cell_at(surface, position))
            .filter(|edge| edge.kind == WALL)
    }

    fn has_room(&self, surface: u32, position: Vec2, radius: f32) -> bool {
        let mut edges = self.terrain.edges_near(self.terrain.cell_at(surface, position));
        self.is_on_floor(surface, position)
            && edges.all(|edge| !edge.is_in(BARRIER_KINDS) || edge.distance(position) >= radius)
    }

    pub fn is_in_a_wall(&self, person: &Person) -> bool {
        // In the floor field, people may stand nearer to a wall than a body could.
        let least =
            if self.scenario.model == Model::FloorField { 0.0 } else { person.radius - 0.01 };
        !self.is_on_floor(person.surface(), person.position)
            || self
                .walls_near(person.surface(), person.position)
                .any(|wall| wall.distance(person.position) < least)
    }

    /// Moves whoever is in a wall to the nearest free place, through none of the walls of `before`.
    pub fn move_aside(&self, people: &mut [Person], before: Option<Venue>) -> Result<()> {
        let mut occupancy = Occupancy::new(self.terrain);
        let (covered, clear): (Vec<&mut Person>, Vec<&mut Person>) =
            people.iter_mut().partition(|person| self.is_in_a_wall(person));
        for person in clear.iter().filter(|_| !covered.is_empty()) {
            occupancy.add(person.surface(), person.position, person.radius);
        }
        for person in covered {
            let (surface, from, radius) = (person.surface(), person.position, person.radius);
            let before = before.filter(|before| before.is_on_floor(surface, from));
            let is_free = |to: &Vec2| {
                occupancy.overlap(surface, *to, radius) <= SQUEEZE
                    && self.has_room(surface, *to, radius)
                    && before.is_none_or(|before| before.has_clear_line(surface, from, *to))
            };
            person.position = spiral(from, 0.08, FURTHEST).find(is_free).ok_or_else(|| {
                let at = self.plan.describe(surface as usize, from);
                Error::input(
                    format!("the people at {at} would have nowhere to stand"),
                    "remove them first, or cover less of the floor",
                )
            })?;
            person.velocity = Vec2::ZERO;
            occupancy.add(surface, person.position, radius);
        }
        Ok(())
    }

    /// Stands each newcomer at the nearest free place that is on their own side of every wall and gate. In the floor
    /// field, so many `seconds` are left of the round.
    pub fn fit_in(&self, newcomers: &mut [Person], bodies: &[Person], seconds: f32) -> Result<()> {
        let start_area = self.start_area();
        let (mut occupancy, mut seating) =
            (Occupancy::new(self.terrain), Seating::new(&start_area));
        for other in bodies {
            occupancy.add(other.surface(), other.position, other.radius);
            seating.reserve(other.surface(), other.position + other.velocity * seconds);
        }
        for (index, person) in newcomers.iter_mut().enumerate() {
            let (surface, from, radius) = (person.surface(), person.position, person.radius);
            let is_on_its_side = |to: &Vec2| {
                self.is_clear_of(surface, from, *to, |edge| {
                    edge.kind == WALL || edge.is_in(GATE_KINDS)
                })
            };
            let is_free = |to: &Vec2| {
                occupancy.overlap(surface, *to, radius) == 0.0
                    && self.has_room(surface, *to, radius)
            };
            let place = match self.scenario.model {
                Model::FloorField => (seating.take_near(person, surface, from))
                    .filter(|to| to.distance(from) <= FURTHEST_ADDED && is_on_its_side(to)),
                _ => spiral(from, 0.08, FURTHEST_ADDED).filter(is_free).find(is_on_its_side),
            };
            person.position = place.ok_or_else(|| {
                let at = self.plan.describe(surface as usize, from);
                Error::input(
                    format!("there is no room within {FURTHEST_ADDED} m of position {index}, at {at}, so nobody was added"),
                    "add fewer people there, or add them later",
                )
            })?;
            occupancy.add(surface, person.position, radius);
        }
        Ok(())
    }

    /// With no routes, so that any place will do.
    fn start_area(&self) -> StartArea<'_> {
        StartArea {
            venue: *self,
            fields: &[],
            shared_fields: &[],
            legs: &[],
            serving_fields: &[],
            gate_states: self.gate_states,
        }
    }

    /// In the floor field, stands each person on a site of their own.
    pub fn seat(&self, people: &mut [Person]) {
        let start_area = self.start_area();
        let mut seating = Seating::new(&start_area);
        for person in people.iter_mut().filter(|_| self.scenario.model == Model::FloorField) {
            let centre = seating.take_near(person, person.surface(), person.position);
            (person.position, person.velocity) =
                (centre.unwrap_or(site_centre(person.position)), Vec2::ZERO);
        }
    }

    /// Places within `reach` of a centre and in sight of it, nearest first, at about two a square metre.
    #[cfg(feature = "viewer")]
    pub fn free_places(
        &self,
        surface: u32,
        centre: Vec2,
        reach: f32,
        taken: &[Person],
    ) -> impl Iterator<Item = Vec2> {
        const RADIUS: f32 = crate::scenario::DEFAULT_RADIUS as f32 + 0.03;
        let mut occupancy = Occupancy::new(self.terrain);
        for person in taken.iter().filter(|person| person.position.distance(centre) < reach + 2.0) {
            occupancy.add(person.surface(), person.position, person.radius);
        }
        spiral(centre, 0.7, reach).filter(move |&place| {
            let is_free = occupancy.overlap(surface, place, RADIUS) == 0.0
                && self.has_room(surface, place, RADIUS)
                && self.has_clear_line(surface, centre, place);
            is_free.then(|| occupancy.add(surface, place, RADIUS)).is_some()
        })
    }
}
