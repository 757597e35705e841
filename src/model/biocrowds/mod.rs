//! BioCrowds (Bicho and others, 2012): every marker on the floor belongs to the nearest person, who
//! moves toward those of their markers that lie their way.

mod claims;
pub(crate) mod markers;
mod step;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::pass::{Chunk, Chunks, Kernel};
use super::person::step::Step;
use super::terrain::CellOrigin;
use crate::wgsl::shaders;

pub(super) const SHADERS: &[&str] = shaders!["biocrowds/markers"];
pub(super) const KERNELS: &[Kernel] = &[
    Kernel { is_by_place: true, ..Kernel::new("release", "release") },
    Kernel::new("claim", "claim"),
    Kernel::new("follow markers", "main"),
];

/// Cells in one parallel task.
const CELLS_A_TASK: usize = 256;

pub(super) fn step<T: Send>(step: &Step, simd: Level, mut chunks: Chunks<T>) {
    let claim = |(task, origins): (usize, &[CellOrigin])| {
        dispatch!(simd, simd => step.claim_cells(simd, (task * CELLS_A_TASK) as u32, origins));
    };
    match chunks.in_parallel {
        true => step.origins.par_chunks(CELLS_A_TASK).enumerate().for_each(claim),
        false => claim((0, step.origins)),
    }
    if step.has.portals {
        chunks.for_each(&|Chunk { first_slot, people, scratch, .. }| {
            step.fetch(first_slot, people);
            step.claim_beyond_openings(people, &mut scratch.around);
        });
    }
    chunks.for_each(&|Chunk { first_slot, people, tickets, scratch }| {
        step.fetch(first_slot, people);
        step.follow_markers(people, scratch);
        step.file_all(people, tickets, &mut scratch.crossings);
    });
}
