//! The simulation's buffers as the shaders see them: their names, types and headers.

use bytemuck::{Pod, Zeroable};

use crate::wgsl::{shared_constants, shared_record};

shared_constants! {
    constants_wgsl;
    /// Workgroups in one row of a dispatch.
    DISPATCH_WIDTH: u32 = 32_768;
    /// Cells that one thread of the scan sums by itself.
    SCAN_RUN: u32 = 8;
    /// Texels in a full row of a texture: WebGPU's default limit.
    TEXTURE_WIDTH: u32 = 8192;
    /// Words of `acting`: after the three sizes of an indirect dispatch, how many people act and their slots.
    ACTING_COUNT: u32 = 3;
    ACTING_SLOTS: u32 = 4;
}

macro_rules! bindings {
    ($($binding:ident => $name:ident: $wgsl:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum Binding { $($binding,)* }

        pub(super) const BINDINGS: &[(Binding, &str, &str)] = &[$((Binding::$binding, stringify!($name), $wgsl),)*];
    };
}

bindings! {
    Parameters => parameters: "Parameters",
    Settings => settings: "Settings",
    Extents => extents: "Extents",
    ColumnStarts => column_starts: "ColumnStarts",
    Refresh => refresh: "Refresh",
    Surfaces => surfaces: "array<Surface, MOST_SURFACES>",
    Routes => routes: "array<Route, MOST_ROUTES>",
    Lookup => lookup: "array<u32>",
    Cells => cells: "array<Cell>",
    Fields => fields: "array<u32>",
    People => people: "array<Person>",
    Queued => queued: "array<Person>",
    Inlets => inlets: "array<Inlet>",
    Counts => counts: "array<atomic<u32>>",
    BlockStarts => block_starts: "array<u32>",
    Tickets => tickets: "array<vec2u>",
    Ids => ids: "array<u32>",
    Acting => acting: "array<u32>",
    NewlyActing => newly_acting: "array<atomic<u32>>",
    Index => index: "Index",
    Tally => tally: "Tally",
    CostGrid => cost_grids: "array<u32>",
    Graph => graph: "array<u32>",
    CurrentDelays => current_delays: "array<atomic<u32>>",
    Delays => delays: "array<u32>",
    Costs => costs: "array<u32>",
    Times => times: "array<f32>",
    Worklist => worklist: "Worklist",
    MapCells => map_cells: "array<MapCell>",
    AreaBoxes => area_boxes: "array<vec4f>",
    Walkers => walkers: "Walkers",
    Edges => edges: "texture_2d<u32>",
    Sorted => sorted: "texture_2d<u32>",
    NewlySorted => newly_sorted: "texture_storage_2d<rgba32uint, write>",
}

impl Binding {
    pub fn is_uniform(self) -> bool {
        self <= Self::Routes
    }

    pub fn is_texture(self) -> bool {
        self >= Self::Edges
    }
}

shared_record! {
    /// Sizes, and where the regions start within `Index::words`.
    struct Extents {
        cell_count: u32,
        block_count: u32,
        gate_count: u32,
        inlet_count: u32,
        gate_states: u32,
        slot_of_id: u32,
        field_count: u32,
        /// The first so many fields count delays.
        delayed_fields: u32,
        join_count: u32,
        slot_count: u32,
    }
}

/// The start of the shaders' `Tally`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct TallyHeader {
    pub failures: u32,
    pub steps: u32,
    pub filled: u32,
    pub entered: u32,
    pub evacuated: u32,
    pub gone: u32,
    pub fallen: u32,
    pub last_fall_step: u32,
    pub submits: u32,
    pub uploads: u32,
}

/// Bytes before the `words` of the shaders' `Index`.
pub(super) const INDEX_HEADER: u64 = 12;

/// Bytes before the `list` of the shaders' `Walkers`.
pub(super) const WALKERS_HEADER: usize = 8;

/// Where a word of `Tally::words` is, in bytes.
pub(super) fn tally_offset(word: u32) -> u64 {
    size_of::<TallyHeader>() as u64 + 4 * u64::from(word)
}

/// The start of the shaders' `Worklist`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct WorklistHeader {
    pub lengths: [u32; 4],
    pub largest_delay: u32,
    pub delay_worth_solving: u32,
    pub busy_turns: u32,
}
