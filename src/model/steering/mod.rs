//! The `steering` model: behaviours choose the direction, the gap ahead chooses the speed, and
//! bodies push. Twin of `shaders/steering/`.

mod behaviours;
mod block;
mod coasting;
pub(crate) mod constants;
mod counterflow;
mod crush;
mod flocking;
mod friction;
mod gathered;
mod nearby;
mod neighbours;
mod panic;
mod queueing;
mod sight;
mod steer;
mod steerer;
mod streams;
mod walls;

use fearless_simd::{Level, dispatch};

pub(crate) use self::steer::SteeringScratch;
pub(crate) use self::streams::Streams;

use super::pass::{Chunks, Kernel};
use super::person::step::Step;
use crate::wgsl::shaders;

pub(super) const SHADERS: &[&str] = shaders![
    "steering/neighbours",
    "steering/counterflow",
    "steering/coasting",
    "steering/queueing",
    "steering/friction",
    "steering/flocking",
    "steering/behaviours",
    "steering/panic",
    "steering/crush",
    "steering/steer"
];
pub(super) const KERNELS: &[Kernel] = &[Kernel::new("steer", "main")];

pub(super) fn step(
    step: &Step,
    simd: Level,
    mut chunks: Chunks<SteeringScratch>,
    streams: &mut Streams,
) {
    if step.has.streams {
        streams.read(step, chunks.in_parallel);
    }
    chunks.for_each(&|chunk| dispatch!(simd, simd => step.steer_all(simd, chunk, streams)));
}
