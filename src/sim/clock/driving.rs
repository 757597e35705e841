//! Advances a run in stretches of a moment each, for whoever shows its progress or may stop it.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::simulation::Simulation;
use super::status::Status;
use crate::error::{Error, Result};

const MOMENT: Duration = Duration::from_millis(150);
const LONGEST_STRETCH: u32 = 1024;

impl Simulation {
    /// Goes on for so many simulated seconds, or until `run.max_time`. The last step may end later than asked, and
    /// the next call is then shorter.
    ///
    /// A stall does not stop the clock, since the caller may have a change in mind. The status tells of one, unless a
    /// gate that the caller has closed is still closed. Once everyone is out, only [`now`](Self::now) goes on.
    pub fn advance_by(&mut self, seconds: f64) -> Result<Status> {
        self.advance_by_with(seconds, |_| ControlFlow::Continue(()))
    }

    /// As [`advance_by`](Self::advance_by). `watch` sees the run several times a second, and may pause it.
    pub fn advance_by_with(
        &mut self,
        seconds: f64,
        mut watch: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Status> {
        if seconds.is_nan() || seconds < 0.0 {
            return Err(Error::input(
                format!("a run cannot advance by {seconds} s"),
                "give 0 or more seconds",
            ));
        }
        let (scenario, earlier) = (&self.world.scenario, self.history.asked_time);
        let from = if scenario.step_of(earlier) >= self.step { earlier } else { self.time() };
        let asked = (from + seconds).min(scenario.max_time);
        let until =
            if asked < scenario.max_time { scenario.step_of(asked) } else { self.last_step() };
        while self.step < until {
            self.lift_stall();
            if self.status != Status::Running || self.take_stretch(until, &mut watch)?.is_break() {
                break;
            }
        }
        let is_paused = self.step < until && !self.is_everyone_out_or_fallen();
        self.history.asked_time = if is_paused { self.time() } else { asked };
        if self.is_held.contains(&true) {
            self.lift_stall();
        } else if self.looks_stalled && self.status == Status::Running {
            self.status = Status::Stalled;
        }
        Ok(self.status)
    }

    /// The time at which a change would take effect. It is [`time`](Self::time) but after the last person has left,
    /// when [`advance_by`](Self::advance_by) lets this alone go on.
    pub fn now(&self) -> f64 {
        self.world.scenario.time_of(self.present_step())
    }

    pub(in crate::sim) fn present_step(&self) -> u32 {
        self.world.scenario.step_of(self.history.asked_time).min(self.last_step()).max(self.step)
    }

    /// As [`run`](Self::run). `watch` sees the run several times a second, and may pause it.
    pub fn run_with(&mut self, mut watch: impl FnMut(&Self) -> ControlFlow<()>) -> Result<Status> {
        while self.status == Status::Running
            && self.take_stretch(u32::MAX, &mut watch)?.is_continue()
        {}
        Ok(self.status)
    }

    fn take_stretch(
        &mut self,
        until: u32,
        watch: &mut impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let room = self.frames.as_ref().map_or(Ok(u32::MAX), |it| it.room(self.head_count()))?;
        self.advance_a_moment(until.min(self.step.saturating_add(room)))?;
        Ok(watch(self))
    }

    /// Takes as many steps toward `until` as fill a moment of wall clock.
    pub(crate) fn advance_a_moment(&mut self, until: u32) -> Result<()> {
        let (stretch, started) = (self.stretch, Instant::now());
        let steps = stretch.min(until - self.step);
        self.advance(steps)?;
        self.stretch = match started.elapsed() < MOMENT {
            true => stretch.max(2 * steps).min(LONGEST_STRETCH),
            false => steps.div_ceil(2).max(1),
        };
        Ok(())
    }

    /// Lets a stalled run go on, if anyone is left who could move.
    pub(in crate::sim) fn lift_stall(&mut self) {
        if self.status == Status::Stalled && !self.is_everyone_out_or_fallen() {
            self.status =
                if self.step < self.last_step() { Status::Running } else { Status::TimedOut };
        }
    }
}
