//! The passes of a step, in order, with the files and buffers of each.

use super::buffers::Binding::{self, *};

/// How many threads a pass needs.
#[derive(Clone, Copy)]
pub(super) enum Threads {
    Slots,
    ScanBlocks,
    OneWorkgroup,
    Gates,
    Inlets,
}

pub(super) struct Pass {
    pub name: &'static str,
    pub entry_point: &'static str,
    pub files: &'static [&'static str],
    pub threads: Threads,
    /// Storage buffers; every pass has all the uniform ones.
    pub reads: &'static [Binding],
    pub writes: &'static [Binding],
}

macro_rules! shaders {
    ($($path:literal),*) => { &[$(include_str!(concat!("../../../shaders/", $path, ".wgsl"))),*] };
}

/// In front of every pass, after the generated declarations.
pub(super) const COMMON: &[&str] =
    shaders!["common/state", "common/random", "common/segment", "common/terrain"];

const fn pass(
    name: &'static str,
    files: &'static [&'static str],
    threads: Threads,
    reads: &'static [Binding],
    writes: &'static [Binding],
) -> Pass {
    Pass { name, entry_point: "main", files, threads, reads, writes }
}

const fn scan(name: &'static str, threads: Threads) -> Pass {
    Pass {
        entry_point: name,
        ..pass(name, shaders!["grid/scan"], threads, &[], &[Counts, BlockStarts, Index])
    }
}

const STEERING: &[&str] = shaders![
    "steering/surroundings",
    "steering/guidance",
    "steering/neighbours",
    "steering/group",
    "steering/tallies",
    "steering/walking",
    "steering/steer"
];

pub(super) const PASSES: &[Pass] = &[
    pass(
        "count",
        shaders!["grid/count"],
        Threads::Slots,
        &[People, Lookup],
        &[Counts, Tickets, Tally],
    ),
    scan("sum_blocks", Threads::ScanBlocks),
    scan("scan_blocks", Threads::OneWorkgroup),
    scan("scan_cells", Threads::ScanBlocks),
    pass("scatter", shaders!["grid/scatter"], Threads::Slots, &[People, Tickets, Index], &[Ids]),
    pass(
        "reorder",
        shaders!["grid/reorder"],
        Threads::Slots,
        &[People, Tickets, Ids],
        &[Sorted, Index, Tally],
    ),
    pass("tick", shaders!["grid/tick"], Threads::Gates, &[], &[Index, Tally]),
    pass(
        "steer",
        STEERING,
        Threads::Slots,
        &[Sorted, Index, Lookup, Cells, Edges, Fields],
        &[People, Tally],
    ),
    pass(
        "admit",
        shaders!["grid/admit"],
        Threads::Inlets,
        &[Sorted, Index, Lookup, Cells, Queued],
        &[People, Inlets, Tally],
    ),
];
