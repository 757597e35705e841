//! Changes a parameter of the model.

use serde_json::Value;

use crate::error::Result;
use crate::problem::Problems;
use crate::scenario::setting;
use crate::sim::clock::simulation::Simulation;

impl Simulation {
    /// Changes a parameter, such as `model.time_gap`, from the next step on. The run is then no longer validated.
    /// Returns the warnings that a scenario with this value would get.
    pub fn set_parameter(&mut self, key: &str, value: impl Into<Value>) -> Result<Problems> {
        self.set_parameters([(key, value)])
    }

    /// The same for several, all or none.
    pub fn set_parameters<'a>(
        &mut self,
        values: impl IntoIterator<Item = (&'a str, impl Into<Value>)>,
    ) -> Result<Problems> {
        let (mut parameters, mut warnings, mut changes) =
            (self.parameters, Problems::default(), Vec::new());
        for (key, value) in values {
            let setting = setting(key, value)?;
            let (tuned, doubts) = self.world.scenario.tune(parameters, &setting)?;
            changes.extend((tuned != parameters).then_some(setting));
            (parameters, warnings) = (tuned, warnings.joined(&doubts));
        }
        if !changes.is_empty() {
            self.apply_parameters(parameters);
            self.history.is_tuned = true;
        }
        changes.into_iter().for_each(|setting| self.note_edit(setting));
        Ok(warnings)
    }
}
