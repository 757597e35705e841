//! Runs a validation scenario over seeds, and measures it.

use std::sync::Arc;

use rayon::prelude::*;

use super::statistics::{mean, middle_rate};
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::scenario::{Scenario, bundled};
use crate::sim::clock::measurement::Sample;
use crate::sim::{Simulation, Status};
use crate::world::World;

#[derive(Clone)]
pub(crate) struct Rig {
    /// `None` for the CPU backend.
    pub gpu: Option<Gpu>,
    pub first_seed: u64,
    pub seeds: u64,
    /// The user's `--set`, which a case's own settings follow.
    pub overrides: Vec<String>,
}

/// Overrides, written like `format!`.
macro_rules! set {
    ($($setting:literal),* $(,)?) => { &[$(format!($setting)),*] };
}
pub(super) use set;

impl Rig {
    pub(super) fn with_seeds(&self, seeds: u64) -> Self {
        Self { seeds, ..self.clone() }
    }

    pub(super) fn with_setting(&self, setting: &str) -> Self {
        Self { overrides: [&self.overrides[..], &[setting.to_owned()]].concat(), ..self.clone() }
    }

    /// What `measure` makes of a fresh simulation, for each seed.
    pub(super) fn each<T: Send>(
        &self,
        name: &str,
        settings: &[String],
        measure: impl Fn(&mut Simulation) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.each_with(name, settings, |_| (), measure)
    }

    /// The same, after a change that no setting can make.
    pub(super) fn each_with<T: Send>(
        &self,
        name: &str,
        settings: &[String],
        change: impl Fn(&mut World) + Sync,
        measure: impl Fn(&mut Simulation) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let text = bundled::text(&format!("validation/{name}"))
            .or(bundled::text(name))
            .unwrap_or_default();
        let run = |seed: u64| {
            let seed = format!("run.seed={seed}");
            let overrides: Vec<&str> =
                self.overrides.iter().chain(settings).chain([&seed]).map(String::as_str).collect();
            let mut world = World::compile(&Scenario::parse(text, &overrides)?)?;
            change(&mut world);
            measure(&mut Simulation::on(Arc::new(world), self.gpu.as_ref(), 1)?).map_err(|cause| {
                Error::Simulation(format!("in `{name}` with {}: {cause}", overrides.join(", ")))
            })
        };
        (self.first_seed..self.first_seed + self.seeds).into_par_iter().map(run).collect()
    }

    pub(super) fn mean(
        &self,
        name: &str,
        settings: &[String],
        measure: impl Fn(&mut Simulation) -> Result<f64> + Sync,
    ) -> Result<f64> {
        self.each(name, settings, measure).map(mean)
    }
}

/// Runs to the end; NaN unless everyone left.
pub(super) fn evacuation_time(simulation: &mut Simulation) -> Result<f64> {
    Ok(if simulation.run()? == Status::Evacuated { simulation.time() } else { f64::NAN })
}

/// Runs to the end: when each person left, by id. All NaN unless everyone did.
pub(super) fn exit_times(simulation: &mut Simulation) -> Result<Vec<f64>> {
    let (is_finished, world) = (simulation.run()? == Status::Evacuated, simulation.world.clone());
    let time = |step| if is_finished { world.scenario.time_of(step) } else { f64::NAN };
    Ok(simulation.entries_and_exits()?.iter().map(|times| time(times.exit_step)).collect())
}

/// Runs to the end: persons a second while the middle 80 % leave.
pub(super) fn middle_flow(simulation: &mut Simulation) -> Result<f64> {
    exit_times(simulation).map(middle_rate)
}

/// What a gate saw. All NaN unless everyone left.
pub(super) struct Passed {
    pub count: f64,
    pub last: f64,
    pub flow: f64,
}

/// Runs to the end, and reads an exit or counter.
pub(super) fn passed(simulation: &mut Simulation, gate: &str) -> Result<Passed> {
    let is_finished = simulation.run()? == Status::Evacuated;
    let summary = simulation.summary()?;
    let passage = summary.counters.get(gate).or(summary.exits.get(gate)).filter(|_| is_finished);
    Ok(Passed {
        count: passage.map_or(f64::NAN, |passage| passage.count.into()),
        last: passage.and_then(|passage| passage.last).unwrap_or(f64::NAN),
        flow: passage.and_then(|passage| passage.flow).unwrap_or(f64::NAN),
    })
}

/// Steps on until `time`, or the end of the run.
pub(super) fn run_until(simulation: &mut Simulation, time: f64) -> Result<Status> {
    simulation.advance(simulation.world.scenario.step_at(time).saturating_sub(simulation.steps()))
}

/// The mean speed along the route of all the people in the samples from `time` on.
pub(super) fn speed_since(samples: &[Sample], time: f64) -> f64 {
    let late = || samples.iter().filter(|sample| sample.time >= time);
    let distance: f64 =
        late().filter_map(|sample| Some(sample.speeds?[1] * f64::from(sample.people))).sum();
    distance / late().map(|sample| f64::from(sample.people)).sum::<f64>()
}

/// The result of `measure` for each of some values.
pub(super) fn sweep<V: Copy + Sync, T: Send>(
    values: &[V],
    measure: impl Fn(V) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    values.par_iter().with_max_len(1).map(|&value| measure(value)).collect()
}
