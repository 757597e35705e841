//! Advances a run in stretches of a moment each, for whoever shows its progress or may stop it.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::simulation::Simulation;
use super::status::Status;
use crate::error::{Error, Result};

const MOMENT: Duration = Duration::from_millis(150);
const LONGEST_STRETCH: u32 = 1024;

impl Simulation {
    /// Goes on for so many simulated seconds; for fewer only if everyone is out or `run.max_time` has come.
    ///
    /// A stall does not stop the clock, since the caller may have a change in mind. The status tells of one, unless a
    /// gate that the caller has closed is still closed. What is left over of a step counts toward the next call.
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
        let asked = self.time() - self.pacing.lead + seconds;
        let until = self.world.scenario.step_at(asked);
        while self.step < until {
            self.lift_stall();
            if self.status != Status::Running || self.take_stretch(until, &mut watch)?.is_break() {
                break;
            }
        }
        self.pacing.lead = (self.time() - asked).max(0.0);
        if self.is_held.contains(&true) {
            self.lift_stall();
        } else if self.looks_stalled && self.status == Status::Running {
            self.status = Status::Stalled;
        }
        Ok(self.status)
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
        let (stretch, started) = (self.pacing.stretch.max(1), Instant::now());
        let steps = stretch.min(until - self.step);
        self.advance(steps)?;
        self.pacing.stretch = match started.elapsed() < MOMENT {
            true => stretch.max(2 * steps).min(LONGEST_STRETCH),
            false => steps.div_ceil(2),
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
