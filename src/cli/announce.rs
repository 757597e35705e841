//! Says on standard error how the opening of a device went, and how its shaders are getting on.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::progress::BARS;
use super::terminal::note;
use crate::gpu::Gpu;
use crate::sim::Placement;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);
const BETWEEN_LINES: Duration = Duration::from_secs(5);

pub(super) fn warnings(notes: &[String]) {
    notes.iter().for_each(|text| BARS.suspend(|| note(&format!("warning: {text}"))));
}

/// For as long as the device is open. Lines serve a log as well as a terminal.
pub(super) fn shaders_of(gpu: &Gpu) {
    let compiling = Arc::downgrade(&gpu.compiling);
    std::thread::spawn(move || {
        while let Some(progress) = compiling.upgrade().map(|open| open.progress(Instant::now())) {
            progress.iter().for_each(|progress| BARS.suspend(|| note(&progress.to_string())));
            std::thread::sleep(if progress.is_some() { BETWEEN_LINES } else { BETWEEN_LOOKS });
        }
    });
}

pub(super) fn opened(gpu: &Gpu, notes: &[String]) {
    warnings(notes);
    shaders_of(gpu);
}

pub(super) fn placed(placement: &Placement) {
    warnings(&placement.notes);
    placement.gpu.iter().for_each(shaders_of);
}
