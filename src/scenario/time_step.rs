//! The time step of a scenario.

use super::checked::Scenario;
use super::model::Model;
use super::parameters::STABLE_CONTACT;

/// Seconds: the default, and the longest that may be stated.
pub(crate) const TIME_STEP: f64 = 0.1;
/// The default where that would not do.
pub(crate) const SHORT_STEP: f64 = 0.05;

/// Whether so many seconds are a whole number of steps.
pub(crate) fn falls_on_steps(seconds: f64, dt: f64) -> bool {
    let (exact, steps) = (seconds / dt, (seconds / dt).round().max(1.0));
    (exact - steps).abs() <= 1e-6 * steps
}

impl Scenario {
    /// Panic needs stiff bodies, and so do crowds that squeeze past each other. The floor field rounds its
    /// hops to whole steps.
    pub(super) fn needs_short_step(&self) -> bool {
        self.has_panic || self.model == Model::FloorField || self.has_streams_if(false)
    }

    /// Once all else is read. Pushing divides the step until hard bodies are stable.
    pub(super) fn set_time_step(&mut self, written: Option<f64>) {
        let is_short = self.needs_short_step() || !falls_on_steps(self.sample_interval, TIME_STEP);
        self.stated_dt = written.unwrap_or(if is_short { SHORT_STEP } else { TIME_STEP });
        let stable = f64::from((STABLE_CONTACT / self.parameters.hardness).sqrt());
        let pushes = self.has_panic && self.parameters.pushing > 0.0;
        self.dt = self.stated_dt / if pushes { (self.stated_dt / stable).ceil() } else { 1.0 };
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;
    use crate::{BackendChoice, Options, Scenario, Simulation};

    const ROOM: &str = "floor = [{ rect = [0, 0, 9, 9] }]
        exit = [{ line = [[0, 1], [0, 3]] }]
        area = [{ rect = [0, 0, 4, 4] }]
        crowd = [{ positions = [[8, 8]] }]";

    #[test]
    fn a_stated_step_is_kept_and_the_default_is_short_only_where_it_must_be() {
        for (setting, dt) in [
            ("run.seed=1", 0.1),
            ("model.kind=biocrowds", 0.1),
            ("run.sample_interval=0.3", 0.1),
            ("run.dt=0.05", 0.05),
            ("run.dt=0.02", 0.02),
            ("model.kind=floor-field", 0.05),
            ("crush={}", 0.1),
            (
                "crowd=[{ positions = [[8, 8]] }, { positions = [[1, 8]], direction = [1, 0] }]",
                0.05,
            ),
            ("run.sample_interval=0.25", 0.05),
            ("panic={}", 0.05 / 3.0),
        ] {
            assert_eq!(Scenario::parse(ROOM, &[setting]).unwrap().dt, dt, "{setting}");
        }
    }

    #[test]
    fn a_checkpoint_from_another_default_step_goes_on_with_its_own() {
        let folder = tempfile::tempdir().unwrap();
        let (file, mut simulation) = (folder.path().join("state"), on_cpu(ROOM, &["run.dt=0.05"]));
        simulation.advance(21).unwrap();
        simulation.save_checkpoint(&file).unwrap();
        let resume = |settings: &[&str]| {
            let options = Options::default().with_backend(BackendChoice::Cpu);
            Simulation::resume(&Scenario::parse(ROOM, settings).unwrap(), &file, options)
        };
        let mut resumed = resume(&[]).unwrap();
        resumed.advance(2).unwrap();
        assert_eq!(resumed.time(), 1.15);
        assert_says(&resume(&["run.dt=0.1"]).err().unwrap().to_string(), &["run.dt = 0.05"]);
    }
}
