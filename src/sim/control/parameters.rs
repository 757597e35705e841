//! Changes a parameter of the model.

use crate::error::Result;
use crate::problem::Problems;
use crate::scenario::setting;
use crate::sim::clock::simulation::Simulation;

impl Simulation {
    /// Changes a parameter, such as `model.time_gap`, from the next step on. The run is then no longer validated.
    /// Returns the warnings that a scenario with this value would get.
    pub fn set_parameter(
        &mut self,
        key: &str,
        value: impl Into<serde_json::Value>,
    ) -> Result<Problems> {
        let setting = setting(key, value)?;
        let (parameters, warnings) = self.world.scenario.tune(self.parameters, &setting)?;
        if parameters != self.parameters {
            self.apply_parameters(parameters);
            self.history.is_tuned = true;
            self.note_edit(setting);
        }
        Ok(warnings)
    }
}
