//! Advances the clock, and does what is due between steps.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frames::Frame;
use super::measurement::find_walkers;
use super::simulation::Simulation;
use super::status::Status;
use crate::error::Result;
use crate::model::records::columns::CHOSEN_FIELD;
use crate::sim::backend::interface::Reading;
use crate::sim::backend::order::{Walker, Wanted};

impl Simulation {
    /// Takes up to `steps` steps; fewer if the run ends. How a run is divided into calls does not
    /// change its results.
    pub fn advance(&mut self, steps: u32) -> Result<Status> {
        self.start_steps(steps, Wanted::default())?;
        self.catch_up().map(|()| self.status)
    }

    /// Steps until everyone is out, time is up or the crowd stalls.
    pub fn run(&mut self) -> Result<Status> {
        self.advance(u32::MAX)
    }

    /// As `advance`, but a device may still be at the last steps. Only `catch_up` may follow, and after
    /// that `wanted` is at hand.
    pub(crate) fn start_steps(&mut self, steps: u32, mut wanted: Wanted) -> Result<()> {
        if steps > 0 && self.status == Status::Running {
            self.follow_switches()?;
        }
        let target = self.ordered_step().saturating_add(steps);
        while self.status == Status::Running && self.ordered_step() < target {
            self.first_step_at.get_or_insert_with(Instant::now);
            match self.next_stop(target) {
                Some(stop) if self.backend.queue().is_none() => {
                    (self.tally, self.step) = (self.backend.advance(stop - self.step)?, stop);
                    self.attend(None)?;
                }
                Some(stop) if stop == target => self.order(stop, std::mem::take(&mut wanted))?,
                Some(stop) => self.order(stop, Wanted::default())?,
                None => self.follow()?,
            }
        }
        Ok(())
    }

    /// Brings the clock to where the device is.
    pub(crate) fn catch_up(&mut self) -> Result<()> {
        while !self.ahead.is_empty() {
            self.follow()?;
        }
        Ok(())
    }

    /// Has a device send several things in one wait, before they are asked for one by one.
    pub(crate) fn fetch(&mut self, wanted: Wanted) -> Result<()> {
        self.catch_up()?;
        self.backend.queue().map_or(Ok(()), |queue| queue.fetch(wanted))
    }

    /// Takes one step, and returns the time of each of its passes.
    pub(crate) fn time_passes(&mut self) -> Result<Vec<(&'static str, Duration)>> {
        self.catch_up()?;
        if self.status != Status::Running {
            return Ok(Vec::new());
        }
        let passes = self.backend.time_passes()?;
        (self.tally, self.step) = (self.backend.advance(0)?, self.step + 1);
        self.between_steps().map(|()| passes)
    }

    fn order(&mut self, step: u32, also: Wanted) -> Result<()> {
        let (mut order, stop) = self.order_for(step);
        order.wanted.add(also);
        self.backend.queue().map_or(Ok(()), |queue| queue.send(order))?;
        self.ahead.push_back(stop);
        Ok(())
    }

    /// Moves the clock on to the oldest stop that was ordered.
    fn follow(&mut self) -> Result<()> {
        let (stop, queue) = (self.ahead.pop_front(), self.backend.queue());
        let (stop, queue) = stop.zip(queue).expect("all that was due has been done");
        let reading = queue.receive()?;
        self.tally = reading.tally.clone();
        // Orders may have gone out before the host knew that the last person was out.
        if self.status != Status::Running {
            debug_assert!(self.is_everyone_out_or_fallen());
            return Ok(());
        }
        self.step = stop.step;
        self.attend(Some(reading))
    }

    pub(crate) fn is_everyone_out_or_fallen(&self) -> bool {
        self.tally.evacuated + self.tally.fallen == self.expected() && !self.history.awaits_people
    }

    /// Everyone who has come or is yet to. Nobody enters after the alarm.
    pub(crate) fn expected(&self) -> u32 {
        if self.operations.alarm.is_some() {
            self.tally.entered
        } else {
            self.world.head_count() as u32
        }
    }

    /// Ends the run if everyone is out or has fallen, at the step in which the last one did.
    pub(in crate::sim) fn ends_with_the_last_person(&mut self) -> bool {
        if !self.is_everyone_out_or_fallen() {
            return false;
        }
        let gates = self.tally.gates.iter().zip(&self.world.scenario.gates);
        let exits = gates.filter(|(_, gate)| gate.kind.is_safety()).map(|(tally, _)| tally);
        let exits = exits.chain(self.history.former_exits.iter().map(|(_, tally)| tally));
        let alarm = self.operations.alarm.map_or(0, |time| self.world.scenario.step_of(time));
        self.step =
            exits.map(|tally| tally.last_step).fold(self.tally.last_fall_step.max(alarm), u32::max);
        self.status = if self.tally.fallen == 0 { Status::Evacuated } else { Status::Stalled };
        true
    }

    /// Does what is due at the present step, with no device ahead of it.
    pub(super) fn between_steps(&mut self) -> Result<()> {
        if self.backend.queue().is_none() {
            return self.attend(None);
        }
        self.order(self.step, Wanted::default())?;
        self.follow()
    }

    /// A device has taken the samples of this stop, and `reading` has them.
    fn attend(&mut self, reading: Option<Reading>) -> Result<()> {
        debug_assert!(self.tally.evacuated + self.tally.fallen <= self.tally.entered);
        if !self.ends_with_the_last_person() {
            self.take_samples(reading)?;
            self.make_changes()?;
        }
        if let Some(first_step_at) = self.first_step_at {
            self.step_time = self.earlier_step_time + first_step_at.elapsed();
        }
        Ok(())
    }

    /// Those that were taken in this step already are replaced.
    pub(in crate::sim) fn take_samples(&mut self, reading: Option<Reading>) -> Result<()> {
        let [of_areas, of_maps, takes_frame] = self.samples_at(self.step);
        let (walkers, people) = reading.map(|it| (it.walkers, it.people)).unzip();
        if of_maps {
            self.record_counts();
            if people.is_none() {
                self.backend.sample_density(true)?;
            }
        }
        if of_areas {
            self.sample_areas(walkers)?;
        }
        let is_replayed = self.history.replay.is_due(self.step);
        if !takes_frame && !is_replayed {
            return Ok(());
        }
        let people = people.map_or_else(|| self.backend.people(), Ok)?;
        if is_replayed {
            self.history.replay.record(&self.world, &people, self.step);
        }
        if let Some(frames) = self.frames.as_mut().filter(|_| takes_frame) {
            frames.add(Frame { step: self.step, evacuated: self.tally.evacuated, people });
        }
        Ok(())
    }

    /// Of the walkers that a device found, or else of the people here.
    fn sample_areas(&mut self, walkers: Option<Vec<Walker>>) -> Result<()> {
        let mut walkers = match walkers {
            Some(walkers) => walkers,
            None => {
                let (people, fields) = (self.people()?, self.fields()?);
                let chosen = self.column(CHOSEN_FIELD)?;
                find_walkers(&self.world, &self.series, (&fields, &chosen), &people)
            }
        };
        walkers.sort_unstable_by_key(|walker| walker.id);
        let time = self.time();
        self.series.iter_mut().for_each(|series| series.sample(&walkers, time));
        Ok(())
    }

    /// Does for a program's switches what follows an event.
    fn follow_switches(&mut self) -> Result<()> {
        if std::mem::take(&mut self.history.has_new_switches) {
            self.reroute()?;
            self.operate(true)?;
            if !self.ends_with_the_last_person() && self.world.scenario.has_choice {
                self.choose_ways(true)?;
            }
        }
        Ok(())
    }

    fn make_changes(&mut self) -> Result<()> {
        let world = Arc::clone(&self.world);
        let mut has_changed = self.timetable.due() == self.step;
        debug_assert!(self.ahead.is_empty() || !(has_changed || self.is_round_due()));
        if self.next_air(self.step) == self.step {
            self.renew_air()?;
        }
        if has_changed {
            self.keep_timetable()?;
        }
        if self.refresh_due == self.step {
            self.refresh_routes()?;
        }
        if has_changed || self.next_tick(self.step) == self.step {
            has_changed = self.operate(has_changed)?;
            if self.ends_with_the_last_person() {
                return Ok(());
            }
        }
        if self.is_round_due() || has_changed && world.scenario.has_choice {
            self.choose_ways(has_changed || self.step == 0)?;
        }
        let is_look_due = self.stall_watch.due == self.step;
        if is_look_due {
            self.looks_stalled =
                self.stall_watch.look(&world, &self.tally, || self.backend.people())?;
        }
        if is_look_due && self.looks_stalled {
            self.status = Status::Stalled;
        } else if self.step >= world.scenario.step_at(world.scenario.max_time) {
            self.status = Status::TimedOut;
        }
        Ok(())
    }
}
