// The lattice as the routing passes see it, and the lists of cells that are awake. All fields are
// solved at once: a `patch` is a cell of one field, and nodes are numbered on through the fields.

const CELL_SIZE = CELL_NODES * CELL_NODES;

fn node_count() -> u32 {
    return extents.cell_count * CELL_SIZE;
}

fn patch_count() -> u32 {
    return extents.cell_count * extents.field_count;
}

// `graph` has, for each cell, those east, west, north and south of it and its colour; then the joins;
// then for each field whether its times are kept; then each field's first seed; then the seeds.
fn beside(cell: u32, side: u32) -> u32 {
    return graph[cell * 5u + side];
}

fn colour_of(cell: u32) -> u32 {
    return graph[cell * 5u + 4u];
}

struct Join {
    ghost: u32,
    source: u32,
    cell: u32,
}

fn join_number(number: u32) -> Join {
    let at = extents.cell_count * 5u + number * 3u;
    return Join(graph[at], graph[at + 1u], graph[at + 2u]);
}

fn is_kept(field: u32) -> bool {
    return graph[extents.cell_count * 5u + extents.join_count * 3u + field] == 1u;
}

struct Seed {
    cost_word: u32,
    distance: f32,
    word: u32,
}

fn seed_of(field: u32, cost_word: u32) -> Seed {
    let firsts = extents.cell_count * 5u + extents.join_count * 3u + extents.field_count;
    let at = firsts + extents.field_count + (graph[firsts + field] + (cost_word >> 6u)) * 4u;
    return Seed(graph[at + 1u], bitcast<f32>(graph[at + 2u]), graph[at + 3u]);
}

// The next node on the same surface, for a step that a link allows.
fn adjacent(node: u32, side: u32) -> u32 {
    let cell = node / CELL_SIZE;
    let place = vec2u(node % CELL_NODES, node % CELL_SIZE / CELL_NODES);
    // One less, or one more, after a whole cell has been added.
    let step = vec2u(vec2(side == 0u, side == 2u)) + CELL_NODES - vec2u(vec2(side == 1u, side == 3u));
    let leaves = any((place + step) / CELL_NODES != vec2u(1u));
    let reached = (place + step) % CELL_NODES;
    return select(cell, beside(cell, side), leaves) * CELL_SIZE + reached.y * CELL_NODES + reached.x;
}

// `turn` is the next one of the cell's colour.
fn wake(field: u32, cell: u32, turn: u32) {
    let number = field * extents.cell_count + cell;
    if cell != NONE && atomicExchange(&worklist.words[number], 1u) == 0u {
        let place = atomicAdd(&worklist.lengths[turn % 4u], 1u);
        atomicStore(&worklist.words[(1u + turn % 2u) * patch_count() + place], number);
        if place == 0u {
            atomicAdd(&worklist.busy_turns, 1u);
        }
    }
}
