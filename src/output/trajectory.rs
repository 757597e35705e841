//! Trajectories in the Jülich text layout, streamed to disk a frame at a time.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::sim::Simulation;

/// Frames a second.
const USUAL_RATE: f64 = 10.0;

pub(crate) struct Trajectory {
    path: PathBuf,
    file: BufWriter<File>,
    pub steps_a_frame: u32,
}

/// Frames must fall on steps, or speeds measured from them would be wrong.
pub(crate) fn steps_a_frame(scenario: &Scenario, fps: Option<f64>) -> Result<u32> {
    let exact = 1.0 / (fps.unwrap_or(USUAL_RATE) * scenario.dt);
    let steps = exact.round().max(1.0);
    match fps {
        Some(fps) if (exact - steps).abs() > 1e-6 * steps || !exact.is_finite() => {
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

pub(crate) fn check_format(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt")) {
        return Ok(());
    }
    Err(Error::input(
        format!("{} names no known trajectory format", path.display()),
        "end the name in `.txt`",
    ))
}

impl Trajectory {
    pub fn create(path: &Path, scenario: &Scenario, steps_a_frame: u32) -> Result<Self> {
        super::make_parent(path)?;
        let mut file = BufWriter::new(File::create(path).map_err(Error::writing(path))?);
        let rate = (1e9 / (f64::from(steps_a_frame) * scenario.dt)).round() / 1e9;
        // PedPy searches every comment for a frame rate and a unit, so the user's text stays out.
        let profile = scenario.profile.name();
        write!(file, "# framerate: {rate}\n# profile: {profile}\n# id frame x/m y/m z/m\n")
            .map_err(Error::writing(path))?;
        Ok(Self { path: path.to_owned(), file, steps_a_frame })
    }

    /// Writes the present moment, if a frame falls on it.
    pub fn record(&mut self, simulation: &mut Simulation) -> Result<()> {
        if !simulation.steps().is_multiple_of(self.steps_a_frame) {
            return Ok(());
        }
        let frame = simulation.steps() / self.steps_a_frame;
        for agent in simulation.agents()? {
            let [x, y, z] = agent.position.map(Millimetres::of);
            writeln!(self.file, "{} {frame} {x} {y} {z}", agent.id)
                .map_err(Error::writing(&self.path))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.file.flush().map_err(Error::writing(&self.path))
    }
}

/// Prints as metres, several times faster than a float does.
struct Millimetres(i64);

impl Millimetres {
    fn of(metres: f64) -> Self {
        Self((metres * 1000.0).round() as i64)
    }
}

impl std::fmt::Display for Millimetres {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (sign, size) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        write!(formatter, "{sign}{}.{:03}", size / 1000, size % 1000)
    }
}
