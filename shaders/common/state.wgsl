// The buffers that passes talk through. The shared structs, constants, bindings and the columns'
// accessors are generated from Rust: see `src/sim/backend/gpu/source.rs`.

// Written by the sort, read by the step.
struct Index {
    // The number of the step being taken, from 0.
    step: u32,
    // Slots of `sorted` in use.
    present: u32,
    // Slots of `people` that were in use before the sort.
    stale: u32,
    // Each cell's first slot, then the regions named in `Extents`.
    words: array<u32>,
}

// Everything that accumulates. Integer sums come out the same in any order.
struct Tally {
    failures: atomic<u32>,
    steps: atomic<u32>,
    // Slots of `people` in use.
    filled: atomic<u32>,
    entered: atomic<u32>,
    evacuated: atomic<u32>,
    gone: atomic<u32>,
    fallen: atomic<u32>,
    last_fall_step: atomic<u32>,
    // The host counts these too, and so notices work that the device dropped.
    submits: atomic<u32>,
    uploads: u32,
    // Each gate's `GateTally`, then the columns.
    words: array<atomic<u32>>,
}

// The state of solving the fields. A patch is a cell of one field.
struct Worklist {
    // Patches in the list of each turn, of four that go round.
    lengths: array<atomic<u32>, 4>,
    largest_delay: atomic<u32>,
    // With no delay as large as this, nothing is solved.
    delay_worth_solving: u32,
    // Turns for which any patch was woken. The host sizes the next solve by them.
    busy_turns: atomic<u32>,
    // By patch, whether it is awake; then a list for each colour.
    words: array<atomic<u32>>,
}

// Those who may be in a measurement area, in any order.
struct Walkers {
    count: atomic<u32>,
    list: array<Walker>,
}

// Large dispatches are folded into rows, as one dimension holds at most 65,535 workgroups.
fn group_number(group: vec3u) -> u32 {
    return group.y * DISPATCH_WIDTH + group.x;
}

fn thread_number(group: vec3u, thread: u32) -> u32 {
    return group_number(group) * WORKGROUP_SIZE + thread;
}

// The slots of one of a cell's three strips: the first, and one past the last.
fn strip_slots(strip: u32) -> vec2u {
    return vec2u(index.words[strip >> 2u], index.words[(strip >> 2u) + (strip & 3u)]);
}

// Mesa's software driver silently ends every loop once a shader has made 65,535 trips. Called last,
// this notices. Its bound is hidden from the compiler, which would otherwise unroll it.
fn check_loops_ran() {
    let bound = 2u + (extents.cell_count >> 31u);
    var trips = 0u;
    for (var bits = (1u << bound) - 1u; bits != 0u; bits >>= 1u) {
        trips++;
    }
    if trips != bound {
        atomicOr(&tally.failures, FAILED_LOOP_CUT);
    }
}
