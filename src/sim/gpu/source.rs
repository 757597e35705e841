//! Puts a pass's WGSL together: declarations generated from Rust, then its files.

use std::mem::offset_of;

use super::buffers::{BINDINGS, Extents};
use super::passes::{COMMON, Pass};
use crate::random::Purpose;
use crate::scenario::parameters::{Parameters, TABLE};
use crate::sim::backend::{self, GateTally, Journey, Settings};
use crate::world::World;
use crate::world::layout::{
    self, Cell, Edge, Inlet, PORTAL, Person, Record, Route, Sheet, shared_constants,
};

const fn word(bytes: usize) -> u32 {
    bytes as u32 / 4
}

shared_constants! {
    constants_wgsl;
    /// Workgroups in one row of a dispatch.
    DISPATCH_WIDTH: u32 = 32_768;
    /// Cells that one thread of the scan sums by itself.
    SCAN_RUN: u32 = 8;
    PURPOSE_SWAY: u32 = Purpose::Sway as u32;
    PURPOSE_TIME_GAP: u32 = Purpose::TimeGap as u32;
    // These records live among atomics, where they are addressed by word.
    GATE_WORDS: u32 = word(size_of::<GateTally>());
    GATE_COUNT: u32 = word(offset_of!(GateTally, count));
    GATE_FIRST_STEP: u32 = word(offset_of!(GateTally, first_step));
    GATE_LAST_STEP: u32 = word(offset_of!(GateTally, last_step));
    GATE_PASSES: u32 = word(offset_of!(GateTally, passes));
    GATE_REQUEST: u32 = word(offset_of!(GateTally, request));
    GATE_CREDIT: u32 = word(offset_of!(GateTally, credit));
    GATE_ALLOWANCE: u32 = word(offset_of!(GateTally, allowance));
    GATE_IS_OPEN: u32 = word(offset_of!(GateTally, open));
    JOURNEY_WORDS: u32 = word(size_of::<Journey>());
    JOURNEY_ENTRY_STEP: u32 = word(offset_of!(Journey, entry_step));
    JOURNEY_EXIT_STEP: u32 = word(offset_of!(Journey, exit_step));
    JOURNEY_EXIT: u32 = word(offset_of!(Journey, exit));
}

/// What is decided when the shaders are compiled, so that unused features cost nothing.
#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub workgroup_size: u32,
    pub has_portals: bool,
    pub has_groups: bool,
}

impl Variant {
    pub fn new(world: &World, workgroup_size: u32) -> Self {
        let has_portals = world.terrain.edges.iter().any(|edge| edge.kind == PORTAL);
        Self { workgroup_size, has_portals, has_groups: world.has_groups() }
    }
}

pub(super) fn records() -> Vec<Record> {
    let parameters = Record {
        name: "Parameters",
        size: size_of::<Parameters>(),
        fields: TABLE
            .iter()
            .enumerate()
            .map(|(index, parameter)| (parameter.key, "f32", 4 * index))
            .collect(),
    };
    let shared = [
        Person::record,
        Edge::record,
        Cell::record,
        Sheet::record,
        Route::record,
        Inlet::record,
        Settings::record,
        Extents::record,
    ];
    shared.iter().map(|record| record()).chain([parameters]).collect()
}

pub(super) fn of_pass(pass: &Pass, variant: Variant) -> String {
    let Variant { workgroup_size, has_portals, has_groups } = variant;
    let mut source = format!(
        "const WORKGROUP_SIZE: u32 = {workgroup_size};\nconst HAS_PORTALS = {has_portals};\nconst HAS_GROUPS = {has_groups};\n"
    );
    source.extend([layout::constants_wgsl(), backend::constants_wgsl(), constants_wgsl()]);
    source.extend(records().iter().map(Record::wgsl));
    for (binding, name, wgsl_type) in BINDINGS {
        let space = match binding {
            _ if binding.is_uniform() => "uniform",
            _ if pass.reads.contains(binding) => "storage, read",
            _ => "storage, read_write",
        };
        source +=
            &format!("@group(0) @binding({}) var<{space}> {name}: {wgsl_type};\n", *binding as u32);
    }
    source.extend(COMMON.iter().chain(pass.files).copied());
    source
}
