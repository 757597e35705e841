//! How often frames are taken.

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::scenario::time_step::falls_on_steps;

/// Frames a second.
const USUAL_RATE: f64 = 10.0;
pub(crate) const RATES: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

/// Frames a second.
pub(super) fn rate_of(scenario: &Scenario, steps_a_frame: u32) -> f64 {
    (1e9 / (f64::from(steps_a_frame) * scenario.dt)).round() / 1e9
}

/// Frames must fall on steps, or speeds measured from them would be wrong.
pub(super) fn steps_a_frame(scenario: &Scenario, fps: Option<f64>) -> Result<u32> {
    let exact = 1.0 / (fps.unwrap_or(USUAL_RATE) * scenario.dt);
    let steps = exact.round().max(1.0);
    match fps {
        Some(fps) if !falls_on_steps(1.0 / fps, scenario.dt) => {
            let fitting_dt = 1.0 / (fps * exact.ceil());
            Err(Error::input(
                format!("{fps} frames a second do not fall on steps of {} s", scenario.dt),
                format!(
                    "use `--fps {}`, or `--set run.dt={fitting_dt}`",
                    1.0 / (steps * scenario.dt)
                ),
            ))
        }
        _ => Ok(steps as u32),
    }
}
