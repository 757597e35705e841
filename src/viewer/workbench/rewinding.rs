//! Takes a run back along its recording, and forward again through the changes that were made to it.

use std::sync::Arc;

use super::state::{Started, Workbench};
use crate::error::Result;
use crate::scenario::Scenario;
use crate::sim::checkpoint::Packed;
use crate::sim::{BackendChoice, Placement, Simulation, Status, Work};
use crate::viewer::highlights::Highlights;
use crate::viewer::recording::{Alteration, Keyframe};

/// Simulated seconds from one snapshot to the next, at least.
const SHORTEST_INTERVAL: f64 = 2.0;

impl Workbench {
    /// Takes a snapshot, if the last one lies far enough back.
    pub fn keep_keyframe(&mut self) -> Result<()> {
        let time = self.simulation.time();
        if self.recording.span().is_none_or(|[_, last]| time >= last + SHORTEST_INTERVAL) {
            let state = Packed::of(&self.simulation.snapshot()?)?;
            let (time, applied) = (self.simulation.time(), self.recording.applied);
            self.recording.keep(Keyframe { time, applied, is_on_gpu: self.is_on_gpu(), state });
        }
        Ok(())
    }

    pub(super) fn begin_recording(&mut self) -> Result<()> {
        if self.recording.span().is_none() { self.keep_keyframe() } else { Ok(()) }
    }

    /// Makes ready for steps, and returns how many may be taken before anything else is due.
    pub fn prepare_steps(&mut self) -> Result<u32> {
        self.settle()?;
        self.begin_recording()?;
        self.keep_up()?;
        let stops = self
            .recording
            .next_change()
            .map(|it| it.time)
            .into_iter()
            .chain(self.stored.iter().map(|it| it.simulated_time));
        Ok(stops.map(|time| self.steps_until(time)).min().unwrap_or(u32::MAX))
    }

    pub fn steps_until(&self, time: f64) -> u32 {
        self.simulation.world.scenario.step_at(time).saturating_sub(self.simulation.steps())
    }

    /// After steps: makes the changes again whose time has come, and holds the run to its stored results.
    pub fn keep_up(&mut self) -> Result<()> {
        self.recording.end = self.recording.end.max(self.simulation.time());
        let has_come = |bench: &Self, time: f64| {
            bench.steps_until(time) == 0 || bench.simulation.status() != Status::Running
        };
        while let Some(change) =
            self.recording.next_change().filter(|it| has_come(self, it.time)).cloned()
        {
            self.alter(&change.alteration, &change.what)?;
            self.recording.applied += 1;
        }
        if self.stored.as_ref().is_some_and(|stored| has_come(self, stored.simulated_time)) {
            let summary = self.simulation.summary()?;
            self.caveat = self.stored.take().and_then(|stored| stored.caveat(Some(&summary)));
        }
        Ok(())
    }

    /// On an error nothing has changed.
    pub(super) fn alter(&mut self, alteration: &Alteration, what: &str) -> Result<()> {
        match alteration {
            Alteration::Tune(parameters) => self.simulation.move_sliders(**parameters),
            Alteration::Amend(text) => {
                let mut scenario = self.draft.scenario_of(text)?;
                scenario.take_asides_of(&self.simulation.world.scenario);
                let amended = self.amended(&scenario, what)?;
                self.replace(Started::well(amended));
            }
            Alteration::SwitchBackend => {
                let (world, snapshot) =
                    (Arc::clone(&self.simulation.world), self.simulation.snapshot()?);
                let placement = self.placement_on(!self.is_on_gpu());
                let moved = Simulation::restored(
                    world,
                    snapshot,
                    placement.gpu.as_ref(),
                    self.options.threads,
                )?;
                self.take_up(moved, placement);
            }
        }
        Ok(())
    }

    pub(super) fn amended(&mut self, scenario: &Scenario, what: &str) -> Result<Simulation> {
        self.simulation.amended(scenario, what, self.placement.gpu.as_ref())
    }

    fn placement_on(&self, is_on_gpu: bool) -> Placement {
        let backend = if is_on_gpu { BackendChoice::Gpu } else { BackendChoice::Cpu };
        let placement = Placement::beside(
            &self.gpu,
            self.options.with_backend(backend),
            Work::of(&self.simulation.world.scenario),
        );
        Placement {
            why_cpu: self.placement.why_cpu.filter(|_| is_on_gpu == self.is_on_gpu()),
            ..placement
        }
    }

    /// The same scenario at another time, or on another backend.
    fn take_up(&mut self, simulation: Simulation, placement: Placement) {
        if placement.gpu.is_some() != self.is_on_gpu() {
            self.options.backend =
                if self.is_on_gpu() { BackendChoice::Cpu } else { BackendChoice::Gpu };
        }
        (self.simulation, self.placement, self.generation) =
            (simulation, placement, self.generation + 1);
    }

    /// Finds them anew, unless the run has gone back or stood still.
    pub fn renew_highlights(&mut self) -> Result<bool> {
        let now = Some((self.generation, self.simulation.steps()));
        let is_due = self.highlights.1 != now && !self.is_rewound();
        if is_due {
            self.simulation.catch_up()?;
            self.highlights =
                (Arc::new(Highlights::of(&mut self.simulation, &self.recording.changes)?), now);
        }
        Ok(is_due)
    }

    /// Takes up the snapshot from which `time` is nearest, unless it is nearer from where the run is.
    pub fn approach(&mut self, time: f64) -> Result<()> {
        self.keep_up()?;
        let now = self.simulation.time();
        if self
            .recording
            .keyframe_for(time)
            .is_none_or(|keyframe| keyframe.time <= now && now <= time)
        {
            return Ok(());
        }
        self.renew_highlights()?;
        self.furthest = self.whole_curves();
        self.restore(time, None)
    }

    /// `is_same_plan` is for when the changes no longer tell.
    pub(super) fn restore(&mut self, time: f64, is_same_plan: Option<bool>) -> Result<()> {
        let Some(keyframe) = self.recording.keyframe_for(time) else { return Ok(()) };
        let (snapshot, applied, placement) =
            (keyframe.state.unpacked()?, keyframe.applied, self.placement_on(keyframe.is_on_gpu));
        let (gpu, threads) = (placement.gpu.as_ref(), self.options.threads);
        if is_same_plan
            .unwrap_or_else(|| self.recording.has_same_plan([applied, self.recording.applied]))
        {
            let simulation =
                Simulation::restored(Arc::clone(&self.simulation.world), snapshot, gpu, threads)?;
            self.take_up(simulation, placement);
        } else {
            let mut scenario = self.draft.scenario_of(&snapshot.scenario)?;
            scenario.take_asides_of(&self.simulation.world.scenario);
            let Started(simulation, _, findings) =
                Started::well(Simulation::resumed(&scenario, snapshot, gpu, threads)?);
            self.take_up(simulation, placement);
            self.findings = findings.into();
        }
        self.recording.applied = applied;
        self.keep_up()
    }

    /// Takes up to `most` steps toward a time, and returns whether it has come as near as it will.
    pub fn step_toward(&mut self, time: f64, most: u32) -> Result<bool> {
        let steps = self.prepare_steps()?.min(self.steps_until(time)).min(most);
        self.simulation.advance(steps)?;
        self.keep_up()?;
        Ok(self.steps_until(time) == 0 || self.simulation.status() != Status::Running)
    }

    /// Goes on until the run has had every change, if it has gone back to before one.
    pub fn pass_all_changes(&mut self) -> Result<()> {
        let last =
            self.recording.next_change().and(self.recording.changes.last()).map(|it| it.time);
        last.map_or(Ok(()), |time| self.seek(time))
    }

    /// All the way, however long that takes.
    pub fn seek(&mut self, time: f64) -> Result<()> {
        self.approach(time)?;
        while !self.step_toward(time, u32::MAX)? {}
        Ok(())
    }
}
