//! Advances the clock, and does what is due between steps.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::simulation::Simulation;
use super::status::Status;
use crate::error::Result;
use crate::model::records::NONE;
use crate::model::records::columns::CHOSEN_FIELD;
use crate::scenario::GateKind;
use crate::sim::backend::interface::LONGEST_STRETCH;

impl Simulation {
    /// Takes up to `steps` steps; fewer if the run ends. How a run is divided into calls does not
    /// change its results.
    pub fn advance(&mut self, steps: u32) -> Result<Status> {
        let target = self.step.saturating_add(steps);
        while self.status == Status::Running && self.step < target {
            let first_step_at = *self.first_step_at.get_or_insert_with(Instant::now);
            let stop = self.next_stop().min(target).min(self.step + LONGEST_STRETCH);
            debug_assert!(stop > self.step, "all that was due has been done");
            self.tally = self.backend.advance(stop - self.step)?;
            debug_assert!(self.tally.evacuated + self.tally.fallen <= self.tally.entered);
            self.step = stop;
            self.between_steps()?;
            self.step_time = self.earlier_step_time + first_step_at.elapsed();
        }
        Ok(self.status)
    }

    /// Steps until everyone is out, time is up or the crowd stalls.
    pub fn run(&mut self) -> Result<Status> {
        self.advance(u32::MAX)
    }

    /// Takes one step, and returns the wall clock of each of its passes.
    pub(crate) fn time_passes(&mut self) -> Result<Vec<(&'static str, Duration)>> {
        if self.status != Status::Running {
            return Ok(Vec::new());
        }
        let passes = self.backend.time_passes()?;
        (self.tally, self.step) = (self.backend.advance(0)?, self.step + 1);
        self.between_steps().map(|()| passes)
    }

    fn sample_steps(&self) -> u32 {
        self.world.scenario.step_at(self.world.scenario.sample_interval).max(1)
    }

    /// The next step before which the host has work to do.
    fn next_stop(&self) -> u32 {
        let sample = if self.series.is_empty() {
            NONE
        } else {
            (self.step + 1).next_multiple_of(self.sample_steps())
        };
        let sample_density = if self.history.has_maps {
            (self.step + 1).next_multiple_of(self.map_steps())
        } else {
            NONE
        };
        let end = self.world.scenario.step_at(self.world.scenario.max_time);
        end.min(sample)
            .min(sample_density)
            .min(self.timetable.due())
            .min(self.refresh_due)
            .min(self.next_round(self.step + 1))
            .min(self.stall_watch.due)
    }

    pub(crate) fn is_everyone_out_or_fallen(&self) -> bool {
        (self.tally.evacuated + self.tally.fallen) as usize == self.world.head_count()
    }

    /// Ends the run if everyone is out or has fallen, at the step in which the last one did.
    pub(in crate::sim) fn ends_with_the_last_person(&mut self) -> bool {
        if !self.is_everyone_out_or_fallen() {
            return false;
        }
        let gates = self.tally.gates.iter().zip(&self.world.scenario.gates);
        let exits = gates.filter(|(_, gate)| gate.kind == GateKind::Exit).map(|(tally, _)| tally);
        let exits = exits.chain(self.history.former_exits.iter().map(|(_, tally)| tally));
        self.step = exits.map(|tally| tally.last_step).fold(self.tally.last_fall_step, u32::max);
        self.status = if self.tally.fallen == 0 { Status::Evacuated } else { Status::Stalled };
        true
    }

    pub(super) fn between_steps(&mut self) -> Result<()> {
        if self.ends_with_the_last_person() {
            return Ok(());
        }
        let world = Arc::clone(&self.world);
        if !self.series.is_empty() && self.step.is_multiple_of(self.sample_steps()) {
            let (people, fields, time) = (self.people_by_id()?, self.fields()?, self.time());
            let chosen = self.column(CHOSEN_FIELD)?;
            self.series
                .iter_mut()
                .for_each(|series| series.sample(&world, (&fields, &chosen), &people, time));
        }
        if self.history.has_maps && self.step.is_multiple_of(self.map_steps()) {
            self.sample_density()?;
        }
        let has_changed = self.timetable.due() == self.step;
        if has_changed {
            self.keep_timetable()?;
        }
        if self.refresh_due == self.step {
            self.refresh_routes()?;
        }
        if self.is_round_due() || has_changed && world.scenario.has_choice {
            self.choose_ways(has_changed || self.step == 0)?;
        }
        if self.stall_watch.due == self.step
            && self.stall_watch.look(&world, &self.tally, || self.backend.people())?
        {
            self.status = Status::Stalled;
        } else if self.step >= world.scenario.step_at(world.scenario.max_time) {
            self.status = Status::TimedOut;
        }
        Ok(())
    }
}
