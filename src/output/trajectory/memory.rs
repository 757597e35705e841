//! Trajectories that are kept in memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::passes::Passes;
use super::rate::{RATES, rate_of, steps_a_frame};
use super::rows::{FRAMES_AFTER_EXIT, Rows};
use super::walkable::walkable_area;
use crate::error::{Error, Result};
use crate::import::wkt;
use crate::scenario::Crowd;
use crate::sim::{Frame, Frames, Simulation};

/// The rows that `throng run --trajectory` writes, by frame and then by id. The lists are equally long.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trajectories {
    /// Frames a second.
    pub frame_rate: f64,
    /// On a floor that wraps, each pass of a person adds 100,000,000.
    pub ids: Vec<i64>,
    /// From 0 at the start of the run.
    pub frames: Vec<u32>,
    /// Metres: x, y and elevation.
    pub positions: Vec<[f64; 3]>,
    /// As [`Storey::level`](crate::Storey::level).
    pub storeys: Vec<i32>,
    /// By storey, one polygon in WKT that holds all of its rows.
    pub walkable_areas: BTreeMap<i32, String>,
}

impl Simulation {
    /// Keeps everyone's position so many times a second from now on, in place of any kept so far. Frames must
    /// [fall on steps](crate::Scenario::for_frame_rate). Each position takes 64 bytes, and
    /// [`advance_by`](Self::advance_by) and [`run_with`](Self::run_with) refuse to go past 40 million.
    pub fn keep_trajectories(&mut self, fps: f64) -> Result<()> {
        if !RATES.contains(&fps) {
            let help = format!("give a number from {} to {}", RATES.start(), RATES.end());
            return Err(Error::input(format!("there cannot be {fps} frames a second"), help));
        }
        let interval = steps_a_frame(&self.world.scenario, Some(fps))?;
        let first = self
            .steps()
            .is_multiple_of(interval)
            .then(|| self.frame_at(self.steps()))
            .transpose()?;
        self.frames = Some(Frames { interval, taken: Vec::from_iter(first) });
        Ok(())
    }

    /// Those so far; `None` unless they are kept.
    pub fn trajectories(&mut self) -> Result<Option<Trajectories>> {
        let Some(frames) = self.frames.take() else { return Ok(None) };
        let trajectories = self.trajectories_of(&frames);
        self.frames = Some(frames);
        trajectories.map(Some)
    }

    fn trajectories_of(&mut self, Frames { interval, taken }: &Frames) -> Result<Trajectories> {
        let world = Arc::clone(&self.world);
        let (frame_rate, storeys) = (rate_of(&world.scenario, *interval), world.storeys());
        let area = |(panel, &storey)| (storey, wkt::text_of(&walkable_area(&world, panel)));
        let walkable_areas = (0..).zip(&storeys).map(area).collect();
        let mut all = Trajectories { frame_rate, walkable_areas, ..Trajectories::default() };

        // The frames in which the last walk out.
        let count = if self.is_everyone_out_or_fallen() { FRAMES_AFTER_EXIT } else { 0 };
        let steps =
            (self.steps().div_ceil(*interval)..).take(count as usize).map(|it| it * interval);
        let is_new = |step: &u32| taken.last().is_none_or(|last| last.step < *step);
        let last: Vec<Frame> =
            steps.filter(is_new).map(|step| self.frame_at(step)).collect::<Result<_>>()?;

        // People may yet be added, and an id must mean the same in each call.
        let passes = Passes::new(&world, Crowd::MOST_PEOPLE, 1.0 / frame_rate, || Ok(Vec::new()))?;
        let mut rows = Rows::new(&world, *interval, passes);
        for frame in taken.iter().chain(&last) {
            for row in rows.at(self, frame)? {
                all.ids.push(row.id as i64);
                all.frames.push(frame.step / interval);
                all.positions.push(row.place);
                all.storeys
                    .push(storeys[world.terrain.surfaces[row.surface as usize].panel as usize]);
            }
        }
        Ok(all)
    }
}
