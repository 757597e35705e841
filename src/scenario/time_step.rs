//! The time step of a scenario that states none.

use super::model::Model;

/// Seconds: the default, and the longest that may be stated.
pub(crate) const TIME_STEP: f64 = 0.1;
/// The default where that would not do.
pub(crate) const SHORT_STEP: f64 = 0.05;

/// Whether so many seconds are a whole number of steps.
pub(crate) fn falls_on_steps(seconds: f64, dt: f64) -> bool {
    let (exact, steps) = (seconds / dt, (seconds / dt).round().max(1.0));
    (exact - steps).abs() <= 1e-6 * steps
}

/// Loads need bodies as stiff as stated, and the floor field counts a person's speed in steps.
pub(super) fn usual_step(model: Model, has_crush: bool, sample_interval: f64) -> f64 {
    let is_fine = has_crush || model == Model::FloorField;
    if is_fine || !falls_on_steps(sample_interval, TIME_STEP) { SHORT_STEP } else { TIME_STEP }
}
