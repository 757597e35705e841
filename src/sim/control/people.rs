//! Adds people.

use std::ops::Range;
use std::sync::Arc;

use super::edits::people;
use crate::error::{Error, Result};
use crate::model::records::columns::Columns;
use crate::model::records::{LEAVING, Person};
use crate::problem::suggest;
use crate::scenario::{Level, Scenario};
use crate::sim::choice::traveller::mean_paces;
use crate::sim::clock::simulation::{Simulation, backend_for};
use crate::world::{Entrants, World};

/// People to add to a run. They join one of its crowds, and are drawn from its speeds, sizes, delays and exits. A crowd
/// with `count = 0` describes people who are not there at the start.
///
/// ```
/// let latecomers = throng::Newcomers::at([[2.0, 3.0], [2.5, 3.0]]).of_crowd("visitors").on_level(1.0);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Newcomers {
    places: Vec<[f64; 2]>,
    level: f64,
    crowd: Option<String>,
}

impl Newcomers {
    /// One person at each x and y, on level 0.
    pub fn at(places: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { places: places.into_iter().collect(), level: 0.0, crowd: None }
    }

    /// On the floor of this level.
    pub fn on_level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// It has to be named if the scenario has several.
    pub fn of_crowd(self, name: impl Into<String>) -> Self {
        Self { crowd: Some(name.into()), ..self }
    }

    fn crowd_in(&self, scenario: &Scenario) -> Result<usize> {
        let names = || scenario.crowds.iter().map(|crowd| crowd.name.as_str());
        match (&self.crowd, scenario.crowds.len()) {
            (_, 0) => Err(Error::input(
                "there is no crowd to add people to",
                "give the scenario a `[[crowd]]` with `positions = []`",
            )),
            (None, 1) => Ok(0),
            (None, _) => {
                Err(Error::input("name the crowd that these people join", suggest("", names())))
            }
            (Some(name), _) => names().position(|own| own == name).ok_or_else(|| {
                Error::input(format!("there is no crowd named \"{name}\""), suggest(name, names()))
            }),
        }
    }
}

impl Simulation {
    /// Adds people, all or none, and returns their ids. Whoever's place is taken stands at the nearest free one, up to
    /// 2 m away. A run in which everyone was out goes on, from [`now`](Self::now).
    pub fn add_people(&mut self, newcomers: &Newcomers) -> Result<Range<u32>> {
        let (crowd, first) = (newcomers.crowd_in(&self.world.scenario)?, self.head_count());
        if !Level::RANGE.contains(&newcomers.level) {
            return Err(Error::input(
                format!("there is no level {}", newcomers.level),
                "give the `level` of a floor",
            ));
        }
        if newcomers.places.is_empty() {
            return Ok(first..first);
        }
        let (places, step) =
            ((Level::new(newcomers.level), &newcomers.places[..]), self.present_step());
        let (has_ended, mut bodies) = (self.is_everyone_out_or_fallen(), Vec::new());
        let (min, max) = self.world.surroundings_of(&newcomers.places);
        let mut look = |person: &mut Person| {
            let is_near = person.position.cmpgt(min).all() && person.position.cmplt(max).all();
            bodies.extend((is_near && !(has_ended && person.state == LEAVING)).then_some(*person));
            false
        };
        self.backend.change_bodies(&mut look, &[])?;
        let drawn = self.world.newcomers(crowd, places, &bodies, step)?;
        let joined = if has_ended { self.go_on_until(step) } else { Ok(()) }
            .and_then(|()| self.join(&drawn));
        self.history.awaits_people = false;
        joined.and_then(|()| self.retake_frame())?;
        let name = &self.world.scenario.crowds[crowd].name;
        self.note_edit(format!("add {} to {name}", people(drawn.people.len())));
        Ok(first..self.head_count())
    }

    /// Takes the steps that have passed since the run ended, so that its samples and its timetable have no gap.
    fn go_on_until(&mut self, step: u32) -> Result<()> {
        self.history.awaits_people = true;
        // A backend may have gone on past the end.
        self.recompile(self.world.scenario.control.clone(), &[])?;
        // A run takes none in the step in which it ends.
        self.take_samples(None)?;
        while self.step < step {
            self.lift_stall();
            self.advance(step - self.step)?;
        }
        Ok(())
    }

    fn join(&mut self, drawn: &Entrants) -> Result<()> {
        if let Some((world, rows)) = self.world.with_newcomers(drawn, self.step) {
            return self.grow(Arc::new(world), &drawn.people, &rows);
        }
        let mut control = self.world.scenario.control.clone();
        control.additions.push(drawn.addition);
        self.recompile(control, &drawn.people)
    }

    /// So that a trajectory starts where its person was put, if a frame falls on this step.
    fn retake_frame(&mut self) -> Result<()> {
        let step = self.step;
        let is_due = self.frames.as_ref().is_some_and(|it| step.is_multiple_of(it.interval));
        if let Some((frame, frames)) =
            is_due.then(|| self.frame_at(step)).transpose()?.zip(self.frames.as_mut())
        {
            frames.add(frame);
        }
        Ok(())
    }

    fn grow(&mut self, world: Arc<World>, people: &[Person], rows: &Columns) -> Result<()> {
        if !self.backend.grow(&world, people, rows) {
            let mut state = self.backend.state()?;
            state.people.extend(people);
            state.columns.append(rows);
            state.tally.entered += people.len() as u32;
            let mut backend = backend_for(&world, self.gpu.as_ref(), &self.workers)?;
            backend.set_parameters(&self.parameters);
            if self.costs_renewed.is_some() {
                backend.set_cost_grids(Arc::clone(&self.cost_grids));
            }
            backend.set_state(state)?;
            self.backend = backend;
        }
        self.tally.entered += people.len() as u32;
        self.last_start =
            people.iter().map(|person| person.due_step).fold(self.last_start, u32::max);
        self.stall_watch.progress_until = self.stall_watch.progress_until.max(self.last_start);
        (self.paces, self.operated_columns, self.world) = (mean_paces(&world), None, world);
        // Nobody who awaits the alarm or has an itinerary may set off for the exits meanwhile.
        self.operate(false).map(drop)
    }
}
