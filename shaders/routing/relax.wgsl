// One turn of solving the fields: `src/world/navigation/eikonal.rs` has the method. A dispatch tells its turn
// by its number of workgroups, modulo four, so that all turns share one pipeline and bind group.

// A cell's nodes with a rim of those around it.
const TILE_SIDE = CELL_NODES + 2u;

// The tile stays in registers only while all of its indices are constants. So the loops over it are written out, and
// their functions are called with literals.
const_assert CELL_NODES == 6u && MOST_SWEEPS % 4u == 0u;
const LAST = CELL_NODES - 1u;

var<private> tile: array<f32, TILE_SIDE * TILE_SIDE>;
var<private> tile_costs: array<u32, CELL_SIZE>;
// Zero, though no compiler can tell that it is the same in each sweep. One that could would keep all that it derives
// from the costs in registers.
var<private> disguise: u32;

fn in_tile(x: u32, y: u32) -> u32 {
    return (y + 1u) * TILE_SIDE + x + 1u;
}

fn load_node(own: u32, x: u32, y: u32) {
    tile[in_tile(x, y)] = times[own + y * CELL_NODES + x];
    tile_costs[y * CELL_NODES + x] = costs[own + y * CELL_NODES + x];
}

// With as much of each rim. `own` and `rims` are the first nodes of the cell and of those beside it.
fn load_row(own: u32, rims: vec4u, y: u32) {
    load_node(own, 0u, y);
    load_node(own, 1u, y);
    load_node(own, 2u, y);
    load_node(own, 3u, y);
    load_node(own, 4u, y);
    load_node(own, 5u, y);
    tile[in_tile(LAST, y) + 1u] = times[rims.x + y * CELL_NODES];
    tile[in_tile(0u, y) - 1u] = times[rims.y + y * CELL_NODES + LAST];
    tile[in_tile(y, LAST) + TILE_SIDE] = times[rims.z + y];
    tile[in_tile(y, 0u) - TILE_SIDE] = times[rims.w + LAST * CELL_NODES + y];
}

fn load_tile(first: u32, cell: u32) {
    // No link leads to a cell that is not there.
    let next = vec4u(beside(cell, 0u), beside(cell, 1u), beside(cell, 2u), beside(cell, 3u));
    let rims = first + select(next, vec4u(cell), next == vec4u(NONE)) * CELL_SIZE;
    let own = first + cell * CELL_SIZE;
    load_row(own, rims, 0u);
    load_row(own, rims, 1u);
    load_row(own, rims, 2u);
    load_row(own, rims, 3u);
    load_row(own, rims, 4u);
    load_row(own, rims, 5u);
}

// The first-order upwind solution of the eikonal equation |grad T| = cost at one node (Rouy and
// Tourin 1992), in metres of free walking. Capping the lag at the cost gives the one-sided case,
// and keeps the root real. Returns by how much the node's time fell.
fn update(x: u32, y: u32) -> f32 {
    let at = in_tile(x, y);
    let cost_word = tile_costs[y * CELL_NODES + x] | disguise;
    let all_around = vec4f(tile[at + 1u], tile[at - 1u], tile[at + TILE_SIDE], tile[at - TILE_SIDE]);
    let around = select(all_around, vec4f(UNKNOWN), (vec4u(cost_word) & vec4u(1u, 2u, 4u, 8u)) == vec4u());
    let least = min(around.xz, around.yw);
    let cost = bitcast<f32>(cost_word & ~LINKS);
    let lag = min(abs(least.x - least.y), cost);
    let arrival = (lag + sqrt(cost * cost * 2.0 - lag * lag)) * 0.5 + min(least.x, least.y);
    let gain = tile[at] - arrival;
    tile[at] = min(tile[at], arrival);
    return gain;
}

fn mirrored(place: u32, is_mirrored: bool) -> u32 {
    return select(place, LAST - place, is_mirrored);
}

fn sweep_row(y: u32, from_east: bool) -> f32 {
    var gain = 0.0;
    gain = max(gain, update(mirrored(0u, from_east), y));
    gain = max(gain, update(mirrored(1u, from_east), y));
    gain = max(gain, update(mirrored(2u, from_east), y));
    gain = max(gain, update(mirrored(3u, from_east), y));
    gain = max(gain, update(mirrored(4u, from_east), y));
    gain = max(gain, update(mirrored(5u, from_east), y));
    return gain;
}

// Whether a sweep changes anything.
fn sweep(number: u32, from_east: bool, from_north: bool) -> bool {
    disguise = (extents.cell_count + number) >> 31u;
    var gain = 0.0;
    gain = max(gain, sweep_row(mirrored(0u, from_north), from_east));
    gain = max(gain, sweep_row(mirrored(1u, from_north), from_east));
    gain = max(gain, sweep_row(mirrored(2u, from_north), from_east));
    gain = max(gain, sweep_row(mirrored(3u, from_north), from_east));
    gain = max(gain, sweep_row(mirrored(4u, from_north), from_east));
    gain = max(gain, sweep_row(mirrored(5u, from_north), from_east));
    return gain > WORTH_PASSING_ON;
}

// Sweeps from each corner in turn, until one changes nothing (fast sweeping, Zhao 2005).
fn settle() {
    for (var swept = 0u; swept < MOST_SWEEPS; swept += 4u) {
        let goes_on = sweep(swept, false, false) && sweep(swept + 1u, true, false)
            && sweep(swept + 2u, true, true) && sweep(swept + 3u, false, true);
        if !goes_on {
            break;
        }
    }
}

// Returns by how much the node's time has fallen, for each border that it is on: east, west, north and south.
fn store_node(own: u32, x: u32, y: u32) -> vec4f {
    let node = own + y * CELL_NODES + x;
    let gain = times[node] - tile[in_tile(x, y)];
    times[node] = tile[in_tile(x, y)];
    return select(vec4f(), vec4f(gain), vec4(x == LAST, x == 0u, y == LAST, y == 0u));
}

fn store_row(own: u32, y: u32) -> vec4f {
    var gains = vec4f();
    gains = max(gains, store_node(own, 0u, y));
    gains = max(gains, store_node(own, 1u, y));
    gains = max(gains, store_node(own, 2u, y));
    gains = max(gains, store_node(own, 3u, y));
    gains = max(gains, store_node(own, 4u, y));
    gains = max(gains, store_node(own, 5u, y));
    return gains;
}

fn store_tile(own: u32) -> vec4f {
    var gains = vec4f();
    gains = max(gains, store_row(own, 0u));
    gains = max(gains, store_row(own, 1u));
    gains = max(gains, store_row(own, 2u));
    gains = max(gains, store_row(own, 3u));
    gains = max(gains, store_row(own, 4u));
    gains = max(gains, store_row(own, 5u));
    return gains;
}

fn relax_patch(number: u32, turn: u32) {
    let field = number / extents.cell_count;
    let cell = number - field * extents.cell_count;
    load_tile(field * node_count(), cell);
    settle();
    let gains = store_tile(number * CELL_SIZE);
    atomicStore(&worklist.words[number], 0u);
    for (var side = 0u; side < 4u; side++) {
        if gains[side] > WORTH_PASSING_ON {
            wake(field, beside(cell, side), turn + 1u);
        }
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn relax(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32, @builtin(num_workgroups) groups: vec3u) {
    let turn = groups.x % 4u;
    if group.x == 0u && thread == 0u {
        atomicStore(&worklist.lengths[(turn + 2u) % 4u], 0u);
    }
    // Few cells are awake. Dealing them to the workgroups a warp at a time keeps all cores busy.
    let warp = min(32u, WORKGROUP_SIZE);
    let first = (thread / warp * groups.x + group.x) * warp + thread % warp;
    for (var place = first; place < atomicLoad(&worklist.lengths[turn]); place += groups.x * WORKGROUP_SIZE) {
        relax_patch(atomicLoad(&worklist.words[(1u + turn % 2u) * patch_count() + place]), turn);
    }
    check_loops_ran();
}

// Before a turn, passes times from surface to surface into the cells of its colour.
@compute @workgroup_size(WORKGROUP_SIZE)
fn cross_joins(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let turn = groups.x % 4u;
    for (var number = id.x; number < extents.join_count * extents.field_count; number += groups.x * WORKGROUP_SIZE) {
        let field = number / extents.join_count;
        let join = join_number(number - field * extents.join_count);
        let time = times[field * node_count() + join.source];
        let passed = patch_count() * CELL_SIZE + number;
        if colour_of(join.cell) == turn % 2u && time < times[passed] - WORTH_PASSING_ON {
            times[passed] = time;
            times[field * node_count() + join.ghost] = time;
            wake(field, join.cell, turn);
        }
    }
}
