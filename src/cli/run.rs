//! `throng run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use super::flags::{Changes, Machine, Replacing, number};
use super::terminal::{note, print, warn_about};
use super::{announce, progress};
use crate::error::{Error, Result};
use crate::files::prepare_for;
use crate::output::checkpointer::{Checkpointer, Interval, quoted};
use crate::output::trajectory::{RATES, Request, Trajectory};
use crate::output::{RESULTS, json, text};
use crate::sim::checkpoint::is_checkpoint;
use crate::sim::{Placement, Simulation, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  throng run stadium --out results              then open results/report.html
  throng run hall.toml --seed 7 --set model.profile=design
  throng run hall.toml --trajectory hall.sqlite --fps 5
  throng run city --checkpoint city.throng      and after a break:
  throng run city --checkpoint city.throng --resume city.throng")]
pub(super) struct Arguments {
    /// A scenario file, the name of a bundled scenario, or a checkpoint to go on from
    scenario: PathBuf,
    /// Write report.html, summary.json, scenario.toml and the CSV files into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write everyone's positions over time: `.txt` for the Jülich layout, `.sqlite` for JuPedSim's
    #[arg(long, value_name = "FILE")]
    trajectory: Option<PathBuf>,
    /// Frames a second in the trajectory [default: 10]
    #[arg(long, value_name = "N", value_parser = number(RATES))]
    fps: Option<f64>,
    /// Write the whole state to this file, periodically and at the end
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Seconds of wall clock between checkpoints [default: 5, or 20 times what one takes]
    #[arg(long, value_name = "S", value_parser = number(0.0..=1e6))]
    checkpoint_every: Option<f64>,
    /// Go on from a checkpoint of the same scenario; only `--max-time` may differ
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    /// Print the summary as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    replacing: Replacing,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    machine: Machine,
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let fps = arguments.trajectory.as_ref().and(arguments.fps);
    let scenario = arguments.changes.load_for_frames(&arguments.scenario, fps)?;
    let resumed = arguments
        .resume
        .as_ref()
        .or(is_checkpoint(&arguments.scenario).then_some(&arguments.scenario));
    let request = arguments
        .trajectory
        .as_ref()
        .map(|path| Request::new(path, &scenario, arguments.fps))
        .transpose()?;
    spare_the_users_files(arguments)?;
    let options = arguments
        .machine
        .options()
        .with_maps(arguments.out.is_some() || arguments.checkpoint.is_some());
    let mut reason = String::new();
    let tell = |placement: &Placement| {
        announce::placed(placement);
        reason = placement.reason();
    };
    let mut simulation = match resumed {
        Some(file) => Simulation::resume_telling(&scenario, file, options, tell)?,
        None => Simulation::new_telling(&scenario, options, tell)?,
    };
    warn_about(&simulation.world);
    // This reads every frame of a fire, so that a damaged one does not cost the whole run.
    simulation.asets()?;
    progress::catch_interrupts();
    note(&format!(
        "Running on {}{reason}{}",
        simulation.device(),
        resumed.map_or(String::new(), |_| format!(", from {} s", simulation.time())),
    ));

    if let Some(folder) = &arguments.out {
        arguments.replacing.claim(folder, &RESULTS)?;
    }
    if let Some(file) = &arguments.checkpoint {
        prepare_for(file)?;
        if resumed.is_none_or(|resumed| !is_same_file(resumed, file)) {
            arguments.replacing.clear(file)?;
        }
    }
    for file in request
        .iter()
        .flat_map(|request| request.files(&simulation.world))
        .filter(|_| simulation.steps() == 0)
    {
        arguments.replacing.clear(&file)?;
    }
    let trajectory = request.map(|request| request.open(&simulation)).transpose()?;
    let may_be_lost = arguments.checkpoint.is_some() || simulation.is_on_hardware();
    let interval = may_be_lost.then(|| {
        arguments
            .checkpoint_every
            .map_or(Interval::Fitting, |seconds| Interval::Stated(Duration::from_secs_f64(seconds)))
    });
    let mut checkpointer = Checkpointer::new(
        scenario.name(),
        arguments.checkpoint.clone(),
        arguments.out.clone().unwrap_or_default(),
        interval,
    );
    finish(arguments, &mut simulation, trajectory, &mut checkpointer)
        .map_err(|failure| checkpointer.explain(failure))
}

/// Whatever cannot be written, the rest is still tried, and the state is kept somewhere.
fn finish(
    arguments: &Arguments,
    simulation: &mut Simulation,
    mut trajectory: Option<Trajectory>,
    checkpointer: &mut Checkpointer,
) -> Result<ExitCode> {
    checkpointer.hold_start(simulation)?;
    let stride = trajectory.as_ref().map(|trajectory| trajectory.stride);
    let bar = progress::people_bar(&simulation.world);
    let driven = progress::drive(simulation, u32::MAX, stride, &bar, |simulation| {
        trajectory.iter_mut().try_for_each(|trajectory| trajectory.record(simulation))?;
        if checkpointer.is_due() {
            trajectory.iter_mut().try_for_each(Trajectory::flush)?;
            checkpointer.keep(simulation)?;
        }
        Ok(())
    });
    bar.finish_and_clear();
    if matches!(driven, Err(Error::Device(_) | Error::Simulation(_))) {
        return driven.map(|()| ExitCode::FAILURE);
    }
    simulation.interrupt();
    let is_cut_short = run_other_profile(simulation)?;
    let summary = simulation.summary()?;
    let may_go_on = !simulation.is_everyone_out_or_fallen()
        && (arguments.checkpoint.is_some()
            || summary.status == Status::Interrupted
            || driven.is_err());
    let outcomes = [
        driven,
        print(&if arguments.json { json(&summary) } else { text::summary(&summary) }),
        trajectory.map_or(Ok(()), |trajectory| close(trajectory, may_go_on)),
        if arguments.checkpoint.is_some() { checkpointer.keep(simulation) } else { Ok(()) },
        arguments.out.iter().try_for_each(|folder| {
            simulation
                .write_results(folder)
                .map(|_| note(&format!("The report is {}", folder.join("report.html").display())))
        }),
    ];
    let outcome: Result<()> = outcomes.into_iter().collect();
    if outcome.is_err() || summary.status == Status::Interrupted {
        // If this cannot be written either, the rescue tries elsewhere.
        drop(checkpointer.keep(simulation));
        if let Some((file, time)) = checkpointer.rescue() {
            note(&format!(
                "The state at {time} s is kept. Go on with `throng run {} --out DIR`",
                quoted(&file)
            ));
        }
    }
    outcome.map(|()| {
        progress::exit_code(if is_cut_short { Status::Interrupted } else { summary.status })
    })
}

fn close(mut trajectory: Trajectory, may_go_on: bool) -> Result<()> {
    if may_go_on {
        return trajectory.flush();
    }
    for file in trajectory.finish()? {
        note(&format!("There is no {}, as nobody was on that level", file.display()));
    }
    Ok(())
}

/// For an assessment. Returns whether the user stopped it.
fn run_other_profile(simulation: &mut Simulation) -> Result<bool> {
    let Some(mut other) = simulation.start_other_profile()? else { return Ok(false) };
    note(&format!(
        "Running the {} profile too, for the assessment",
        other.world.scenario.profile.name()
    ));
    let bar = progress::people_bar(&other.world);
    progress::drive(&mut other, u32::MAX, None, &bar, |_| Ok(()))?;
    let is_cut_short = other.status() == Status::Interrupted;
    simulation.take_other_profile(other).map(|()| is_cut_short)
}

fn spare_the_users_files(arguments: &Arguments) -> Result<()> {
    let refusal = |file: &Path, help: &str| {
        Err(Error::input(format!("the results would overwrite {}", file.display()), help))
    };
    if arguments
        .out
        .as_ref()
        .is_some_and(|folder| is_same_file(&folder.join("scenario.toml"), &arguments.scenario))
    {
        return refusal(&arguments.scenario, "give `--out` another folder");
    }
    match &arguments.checkpoint {
        Some(file)
            if file.is_file()
                && is_same_file(file, &arguments.scenario)
                && !is_checkpoint(file) =>
        {
            refusal(file, "give `--checkpoint` another name")
        }
        _ => Ok(()),
    }
}
