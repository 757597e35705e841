//! `throng run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::{Changes, Machine, note, print, progress, warn};
use crate::error::{Error, Result};
use crate::output::trajectory::{self, Trajectory};
use crate::output::{json, text};
use crate::sim::{BackendChoice, Simulation};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scenario file, or the name of a bundled scenario
    scenario: PathBuf,
    /// Write summary.json, agents.csv and scenario.toml into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write everyone's positions over time to a `.txt` file, in the Jülich layout
    #[arg(long, value_name = "FILE")]
    trajectory: Option<PathBuf>,
    /// Frames a second in the trajectory [default: 10]
    #[arg(long, value_name = "N", value_parser = frame_rate)]
    fps: Option<f64>,
    /// Print the summary as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
}

fn frame_rate(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (0.001..=1000.0).contains(rate))
        .ok_or("give a number from 0.001 to 1000")
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let scenario = arguments.changes.load(&arguments.scenario)?;
    let mut frames = None;
    if let Some(path) = &arguments.trajectory {
        trajectory::check_format(path)?;
        frames = Some((path, trajectory::steps_a_frame(&scenario, arguments.fps)?));
    }
    if let Some(folder) = &arguments.out {
        spare_the_scenario(&arguments.scenario, folder)?;
    }
    let options = arguments.machine.options();
    let mut simulation = Simulation::new(&scenario, options)?;
    warn(simulation.warnings());
    progress::catch_interrupts();
    let is_fallback =
        options.backend == BackendChoice::Auto && simulation.device_buffers().is_none();
    note(&format!(
        "Running on {}{}",
        simulation.device(),
        if is_fallback { " (no hardware GPU found)" } else { "" }
    ));
    // A folder that cannot be made should not cost a whole run.
    if let Some(folder) = &arguments.out {
        std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    }
    let mut trajectory =
        frames.map(|(path, steps)| Trajectory::create(path, &scenario, steps)).transpose()?;
    progress::drive(&mut simulation, u32::MAX, trajectory.as_mut())?;
    let summary = simulation.summary()?;
    let printed = print(&if arguments.json { json(&summary) } else { text::summary(&summary) });
    if let Some(folder) = &arguments.out {
        simulation.write_results(folder)?;
        note(&format!("Results are in {}", folder.display()));
    }
    trajectory.map(Trajectory::finish).transpose()?;
    printed.map(|()| progress::exit_code(summary.status))
}

/// The results include a `scenario.toml`, which must not replace the user's own.
fn spare_the_scenario(scenario: &Path, folder: &Path) -> Result<()> {
    let copy = folder.join("scenario.toml").canonicalize().ok();
    if copy.is_some() && copy == scenario.canonicalize().ok() {
        let message = format!("the results would overwrite {}", scenario.display());
        return Err(Error::input(message, "give `--out` another folder"));
    }
    Ok(())
}
