//! The passes of a step, in order, with the files and buffers of each.

use super::bindings::Binding::{self, *};
use crate::model::settings::Features;
use crate::model::{person, shaders_of};
use crate::scenario::Model;
use crate::wgsl::shaders;

/// How many threads a pass needs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Threads {
    Slots,
    /// Those whom `coast` has listed. The device knows how many they are.
    Acting,
    ScanBlocks,
    OneWorkgroup,
    Gates,
    Inlets,
    /// Markers or sites.
    Places,
    Nodes,
    /// The nodes and joins of every field.
    Times,
    FieldWords,
    MapCells,
}

type Files = &'static [&'static str];

#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub name: &'static str,
    pub entry_point: &'static str,
    /// Those that several passes share, and its own.
    pub files: [Files; 2],
    pub threads: Threads,
    pub is_once_a_round: bool,
    /// Storage buffers; every pass has all the uniform ones.
    pub reads: &'static [Binding],
    pub writes: &'static [Binding],
}

/// In front of every pass, after the generated declarations.
pub(super) const COMMON: &[&str] = shaders![
    "common/state",
    "common/person",
    "common/random",
    "common/segment",
    "common/terrain",
    "common/edges",
    "common/sorted"
];

const fn pass(
    name: &'static str,
    files: Files,
    threads: Threads,
    reads: &'static [Binding],
    writes: &'static [Binding],
) -> Pass {
    Pass {
        name,
        entry_point: "main",
        files: [&[], files],
        threads,
        is_once_a_round: false,
        reads,
        writes,
    }
}

/// One of several in its file, where the entry point has the name of the pass.
const fn entry(
    name: &'static str,
    files: Files,
    threads: Threads,
    reads: &'static [Binding],
    writes: &'static [Binding],
) -> Pass {
    Pass { entry_point: name, ..pass(name, files, threads, reads, writes) }
}

const fn scan(name: &'static str, threads: Threads) -> Pass {
    entry(name, shaders!["grid/scan"], threads, &[], &[Counts, BlockStarts, Index])
}

pub(super) const SORT: &[Pass] = &[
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
        &[NewlySorted, Index, Tally],
    ),
    // Last, as sampling the density sorts without it.
    pass("tick", shaders!["grid/tick"], Threads::Gates, &[], &[Index, NewlyActing, Tally]),
];

/// The passes that move people, after the sort.
pub(super) fn moving(model: Model, features: Features) -> impl Iterator<Item = Pass> {
    let (own_files, kernels) = shaders_of(model);
    let files = [person::SHADERS, own_files];
    let writes = &[People, NewlyActing, Tally];
    let coast = Pass { files, ..entry("coast", &[], Threads::Slots, &[Sorted, Index], writes) };
    let by_person = if features.coasting { Threads::Acting } else { Threads::Slots };
    let own = kernels.iter().map(move |kernel| Pass {
        name: kernel.name,
        entry_point: kernel.entry_point,
        files,
        threads: if kernel.is_by_place { Threads::Places } else { by_person },
        is_once_a_round: kernel.is_once_a_round,
        reads: &[Sorted, Acting, Index, Lookup, Cells, Edges, Fields],
        writes: &[People, Tally],
    });
    features.coasting.then_some(coast).into_iter().chain(own)
}

/// Last, if there is an inflow.
pub(super) const INFLOW: &[Pass; 2] = &[inflow("admit"), inflow("divert")];

const fn inflow(name: &'static str) -> Pass {
    let reads = &[Sorted, Index, Lookup, Cells, Queued];
    entry(name, shaders!["grid/admit"], Threads::Inlets, reads, &[People, Inlets, Tally])
}

/// After a sort, for the picture alone or else for the maps.
pub(super) const DENSITY: &[Pass; 2] =
    &[sample_density("measure_present_density"), sample_density("sample_density")];

const fn sample_density(name: &'static str) -> Pass {
    let (files, reads): (Files, _) =
        (shaders!["maps/density"], &[Sorted, Index, Lookup, Cells, Edges]);
    entry(name, files, Threads::MapCells, reads, &[MapCells, Tally])
}

pub(super) const FIND_WALKERS: &Pass = &entry(
    "find_walkers",
    shaders!["maps/areas"],
    Threads::Slots,
    &[People, Lookup, Fields, AreaBoxes],
    &[Walkers, Tally],
);

/// Last in every submit.
pub(super) const COUNT_SUBMIT: &Pass =
    &entry("count_submit", shaders!["grid/tick"], Threads::OneWorkgroup, &[], &[Tally]);

// The passes that refresh the fields.
const DELAYS: Files = shaders!["routing/graph", "routing/delays"];
const TURNS: Files = shaders!["routing/graph", "routing/relax"];

pub(super) const OBSERVE: &Pass =
    &entry("observe", DELAYS, Threads::Slots, &[People, Lookup, CostGrid, Graph], &[CurrentDelays]);
pub(super) const BLEND: &Pass =
    &entry("blend", DELAYS, Threads::Nodes, &[], &[CurrentDelays, Delays, Worklist]);
pub(super) const PRICE: &Pass =
    &entry("price", DELAYS, Threads::Times, &[CostGrid, Graph], &[Delays, Costs, Times, Worklist]);
/// These two are dispatched with a size of their own.
pub(super) const CROSS_JOINS: &Pass =
    &entry("cross_joins", TURNS, Threads::OneWorkgroup, &[Graph], &[Times, Worklist]);
pub(super) const RELAX: &Pass =
    &entry("relax", TURNS, Threads::OneWorkgroup, &[Graph, Costs], &[Times, Worklist, Tally]);
pub(super) const PUBLISH: &Pass = &entry(
    "publish",
    shaders!["routing/graph", "routing/publish"],
    Threads::FieldWords,
    &[CostGrid, Graph, Times],
    &[Fields],
);

#[cfg(any(test, feature = "internals"))]
pub(super) const ROUTING: [&Pass; 6] = [OBSERVE, BLEND, PRICE, CROSS_JOINS, RELAX, PUBLISH];
