//! People whom a program adds to a run.

use std::sync::Arc;

use glam::Vec2;

use super::compiled::World;
use super::geometry::gap_blockers::clearance_for;
use super::population::displacement::FURTHEST_ADDED;
use super::population::traits;
use crate::error::{Error, Result};
use crate::model::floor_field::sites;
use crate::model::records::columns::{Columns, ENTRY_STEP};
use crate::model::records::{Person, SIGHT};
use crate::problem::suggest;
use crate::scenario::{Addition, Crowd, Level, Model};

/// They are drawn and placed, and have numbers for ids.
pub(crate) struct Entrants {
    pub addition: Addition,
    pub people: Vec<Person>,
    /// As `World::drawn`, for them alone.
    drawn: Columns,
}

impl World {
    /// The corners of a box, beyond which nobody is in the way of people who are added at some places.
    pub fn surroundings_of(&self, places: &[[f64; 2]]) -> (Vec2, Vec2) {
        let (reach, places) =
            (FURTHEST_ADDED + SIGHT, places.iter().map(|&at| self.plan.to_local(at.into())));
        places.fold((Vec2::MAX, Vec2::MIN), |(min, max), at| {
            (min.min(at - reach), max.max(at + reach))
        })
    }

    /// People of a crowd who come at a step. Each stands at their place or, if `bodies` are in the way, beside it.
    pub fn newcomers(
        &self,
        crowd: usize,
        (level, places): (Level, &[[f64; 2]]),
        bodies: &[Person],
        step: u32,
    ) -> Result<Entrants> {
        let (scenario, additions) = (&self.scenario, &self.scenario.control.additions);
        let first: u32 =
            self.crowd_sizes.iter().copied().chain(additions.iter().map(|it| it.count)).sum();
        if first as usize + places.len() > Crowd::MOST_PEOPLE {
            return Err(Error::input(
                "these are too many people",
                format!("the limit is {} in all", Crowd::MOST_PEOPLE),
            ));
        }
        let Crowd { name, exits, direction, .. } = &scenario.crowds[crowd];
        if exits.is_empty() && direction.is_none() {
            return Err(Error::input(
                format!("crowd \"{name}\" has no exit"),
                "add an `[[exit]]`, or give the crowd a `direction`",
            ));
        }
        let surface = self.plan.surface_of(level).ok_or_else(|| {
            let floors = self.plan.walkable_areas.iter().filter(|area| area.flight.is_none());
            let levels = Vec::from_iter(floors.map(|area| area.level.to_string()));
            Error::input(
                format!("level {level} has no floor"),
                suggest("", levels.iter().map(String::as_str)),
            )
        })? as u32;
        let addition = Addition { crowd, count: places.len() as u32 };
        let mut drawn = Columns::default();
        let mut people = traits::draw_added(scenario, addition, first, &mut drawn);
        self.give_routes(crowd, &mut people);
        let (min, max) = self.plan.bounds();
        for (index, (person, &[x, y])) in people.iter_mut().zip(places).enumerate() {
            let position: Vec2 = self.plan.to_local((x, y).into());
            let is_near = position.cmpge(min).all() && position.cmple(max).all();
            if !is_near || !self.venue().is_on_floor(surface, position) {
                return Err(Error::input(
                    format!("position {index}, ({x}, {y}), is not on the floor of level {level}"),
                    "move it clear of walls and obstacles",
                ));
            }
            person.place(surface, position);
            person.due_step += step;
        }
        self.venue().fit_in(&mut people, bodies, self.rest_of_round(step))?;
        Ok(Entrants { addition, people, drawn })
    }

    /// The world with them in it, and their rows of the columns; `None` if it has to be compiled anew for them.
    pub fn with_newcomers(&self, newcomers: &Entrants, step: u32) -> Option<(Self, Columns)> {
        let Entrants { addition, people, drawn } = newcomers;
        let [least, most] = self.clearances[addition.crowd];
        let has_routes = |person: &Person| (least..=most).contains(&clearance_for(person.radius));
        // The floor field's rounds are as long as its fastest walker allows.
        let shortens_rounds = |person: &Person| {
            sites::steps_to_cross(&self.scenario, person.desired_speed) < self.round_steps
        };
        if self.scenario.model == Model::FloorField && people.iter().any(shortens_rounds)
            || self.full_initial_agents.is_some()
            || !people.iter().all(has_routes)
        {
            return None;
        }
        let mut world =
            Self { present: Arc::new([&self.present[..], people].concat()), ..self.clone() };
        world.scenario.control.additions.push(*addition);
        world.drawn.append(drawn);
        let mut rows = Columns::new(&self.scenario, people.len(), 0);
        rows.overlay(drawn);
        rows.get_mut(ENTRY_STEP).fill(step);
        Some((world, rows))
    }
}
