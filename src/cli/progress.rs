//! Drives a simulation under a progress bar, until it ends or the user presses Ctrl-C.

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::Result;
use crate::sim::{Simulation, Status};

const INTERRUPTED: u8 = 130;
const STALLED: u8 = 3;

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Through it, a thread that has no bar can print above whichever is shown.
pub(super) static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// The bar draws on standard error, and only if that is a terminal.
pub(super) fn bar(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    BARS.add(ProgressBar::new(length))
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}

pub(super) fn people_bar(world: &crate::world::World) -> ProgressBar {
    bar(
        world.head_count() as u64,
        "[{wide_bar}] {human_pos} of {human_len} out at {msg}, {elapsed} so far",
    )
}

/// From now on Ctrl-C, or a scheduler's signal, ends `drive` with the results so far, and a second one ends the process.
pub(super) fn catch_interrupts() {
    // A hang-up is left alone, so that `nohup` works.
    for signal in [SIGINT, SIGTERM] {
        let is_set = || Arc::clone(&IS_INTERRUPTED);
        // Without the handlers Ctrl-C still stops the run, only without results.
        drop(
            flag::register_conditional_shutdown(signal, INTERRUPTED.into(), is_set())
                .and_then(|_| flag::register(signal, is_set())),
        );
    }
}

pub(super) fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

/// Runs up to the step `until`. `visit` is called several times a second, and at each multiple of `stride`.
pub(super) fn drive(
    simulation: &mut Simulation,
    until: u32,
    stride: Option<u32>,
    bar: &ProgressBar,
    mut visit: impl FnMut(&mut Simulation) -> Result<()>,
) -> Result<()> {
    loop {
        let step = simulation.steps();
        let next_visit = stride.map_or(u32::MAX, |stride| (step + 1).next_multiple_of(stride));
        visit(simulation)?;
        if is_interrupted() {
            simulation.interrupt();
        }
        if simulation.status() != Status::Running || step >= until {
            return Ok(());
        }
        simulation.advance_a_moment(until.min(next_visit))?;
        bar.set_position(simulation.tally.evacuated.into());
        bar.set_message(format!("{:.0} s", simulation.time()));
    }
}

pub(super) fn exit_code(status: Status) -> ExitCode {
    match status {
        Status::Stalled => STALLED.into(),
        Status::Interrupted => INTERRUPTED.into(),
        _ => ExitCode::SUCCESS,
    }
}
