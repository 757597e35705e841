//! How people move: the records that a step works on, what all models share, and a folder for each
//! model. The Rust here is the CPU's; each part names its twin in WGSL.

pub(crate) mod biocrowds;
pub(crate) mod cell_list;
pub(crate) mod floor_field;
pub(crate) mod lanes;
pub(crate) mod pass;
pub(crate) mod person;
pub(crate) mod records;
pub(crate) mod settings;
pub(crate) mod steering;
pub(crate) mod terrain;
pub(crate) mod transpose;

use fearless_simd::Level;

use self::pass::{Chunks, Kernel};
use self::person::step::Step;
use self::steering::{SteeringScratch, Streams};
use crate::scenario::Model;

/// The files and entry points that move people on a GPU.
pub(crate) fn shaders_of(model: Model) -> (&'static [&'static str], &'static [Kernel]) {
    match model {
        Model::Steering => (steering::SHADERS, steering::KERNELS),
        Model::BioCrowds => (biocrowds::SHADERS, biocrowds::KERNELS),
        Model::FloorField => (floor_field::SHADERS, floor_field::KERNELS),
    }
}

/// Steps the people of the cell list into `chunks`, on the CPU.
pub(crate) fn step_on_cpu(
    model: Model,
    step: &Step,
    simd: Level,
    chunks: Chunks<SteeringScratch>,
    streams: &mut Streams,
) {
    match model {
        Model::Steering => steering::step(step, simd, chunks, streams),
        Model::BioCrowds => biocrowds::step(step, simd, chunks),
        Model::FloorField => floor_field::step(step, chunks),
    }
}

pub(crate) fn constants_wgsl() -> String {
    [
        records::constants_wgsl(),
        person::constants::constants_wgsl(),
        steering::constants::constants_wgsl(),
        biocrowds::markers::constants_wgsl(),
        floor_field::sites::constants_wgsl(),
    ]
    .concat()
}
