// Turns the counts into each cell's first slot, by reduce-then-scan: no workgroup ever waits for
// another, since GPUs do not promise that the other is running.

const BLOCK_CELLS = WORKGROUP_SIZE * SCAN_RUN;

var<workgroup> partial: array<u32, WORKGROUP_SIZE>;

// The sum of `value` over this thread and those before it; the total is left in `partial`'s end.
fn inclusive_sum(thread: u32, value: u32) -> u32 {
    var sum = value;
    partial[thread] = sum;
    for (var stride = 1u; stride < WORKGROUP_SIZE; stride *= 2u) {
        workgroupBarrier();
        if thread >= stride {
            sum += partial[thread - stride];
        }
        workgroupBarrier();
        partial[thread] = sum;
    }
    return sum;
}

// One more entry than there are cells, whose start is the total.
fn run_of(block: u32, thread: u32) -> vec2u {
    let first = block * BLOCK_CELLS + thread * SCAN_RUN;
    return vec2u(first, min(first + SCAN_RUN, extents.cell_count + 1u));
}

fn sum_of(run: vec2u) -> u32 {
    var sum = 0u;
    for (var cell = run.x; cell < run.y; cell++) {
        sum += atomicLoad(&counts[cell]);
    }
    return sum;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn sum_blocks(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let block = group_number(group);
    let sum = inclusive_sum(thread, sum_of(run_of(block, thread)));
    if thread == WORKGROUP_SIZE - 1u && block < extents.block_count {
        block_starts[block] = sum;
    }
}

// A single workgroup, in which each thread takes an equal run of blocks.
@compute @workgroup_size(WORKGROUP_SIZE)
fn scan_blocks(@builtin(local_invocation_index) thread: u32) {
    let share = (extents.block_count + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
    let end = min((thread + 1u) * share, extents.block_count);
    var sum = 0u;
    for (var block = thread * share; block < end; block++) {
        sum += block_starts[block];
    }
    var start = inclusive_sum(thread, sum) - sum;
    for (var block = thread * share; block < end; block++) {
        let size = block_starts[block];
        block_starts[block] = start;
        start += size;
    }
}

// Also clears the counts for the next step.
@compute @workgroup_size(WORKGROUP_SIZE)
fn scan_cells(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let block = group_number(group);
    let run = run_of(block, thread);
    let sum = sum_of(run);
    var start = inclusive_sum(thread, sum) - sum + block_starts[min(block, extents.block_count - 1u)];
    for (var cell = run.x; cell < run.y; cell++) {
        index.words[cell] = start;
        start += atomicExchange(&counts[cell], 0u);
    }
}
