// Measures the delay that people meet at each node, and prices the nodes by it. Twin of
// `src/sim/backend/cpu/delays.rs` and `EikonalSolver::price`.

// Where a link leads, or `NONE`. Walking the links keeps a queue's delay on its own side of a wall.
fn follow(node: u32, side: u32) -> u32 {
    if node == NONE || ((cost_grids[node] >> side) & 1u) == 0u {
        return NONE;
    }
    let next = adjacent(node, side);
    if (cost_grids[next] & KIND) == OUTSIDE {
        return join_number((cost_grids[next] >> 6u) - 1u).source;
    }
    return next;
}

fn add_delay(node: u32, share: f32, delay: f32) {
    if node != NONE {
        let weight = share * CURRENT_DELAY_STEPS;
        atomicAdd(&current_delays[node], (u32(weight * delay) << 16u) | u32(weight));
    }
}

fn add_column(middle: u32, across: f32, delay: f32) {
    add_delay(middle, across, delay);
    for (var side = 2u; side < 4u; side++) {
        let near = follow(middle, side);
        add_delay(near, across * SPREAD_NEAR, delay);
        add_delay(follow(near, side), across * SPREAD_FAR, delay);
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn observe(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot >= arrayLength(&people) {
        return;
    }
    let at = nearest_node(surface_of(people[slot].surface_and_route), people[slot].position);
    let centre = node_number(at);
    if !is_inside(people[slot].state) || people[slot].speed_ratio >= UNHINDERED_SPEED_RATIO || at.cell == NONE || (cost_grids[centre] & KIND) == OUTSIDE {
        return;
    }
    // Extra seconds for each second of free walking.
    let delay = UNHINDERED_SPEED_RATIO / max(people[slot].speed_ratio, SLOWEST_SPEED_RATIO) - 1.0;
    add_column(centre, 1.0, delay);
    for (var side = 0u; side < 2u; side++) {
        let near = follow(centre, side);
        add_column(near, SPREAD_NEAR, delay);
        add_column(follow(near, side), SPREAD_FAR, delay);
    }
}

// Blends the current delays into the average. Rounding down lets an old queue be forgotten.
@compute @workgroup_size(WORKGROUP_SIZE)
fn blend(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let node = thread_number(group, thread);
    if node >= node_count() {
        return;
    }
    let current = atomicLoad(&current_delays[node]);
    let before = delays[node];
    if (current | before) == 0u {
        return;
    }
    atomicStore(&current_delays[node], 0u);
    let delay = f32(current >> 16u) / max(f32(current & 0xffffu), CURRENT_DELAY_STEPS) / DELAY_UNIT;
    let moving = min(delay, refresh.moving_delay / DELAY_UNIT);
    let averaged = min(u32(mix(f32(before >> 16u), delay - moving, refresh.share)), 0xffffu);
    let total = min(averaged + u32(moving), 0xffffu);
    delays[node] = (averaged << 16u) | total;
    if total > atomicLoad(&worklist.largest_delay) {
        atomicMax(&worklist.largest_delay, total);
    }
}

// Metres of free walking that a step from a node is worth. The cap keeps a way's total within the
// field's 16 bits for longer; the lowest bits make room for the node's links.
fn step_cost(cost_word: u32, delay: f32) -> u32 {
    let factor = f32((cost_word >> 6u) & 0xffffu) * FACTOR_UNIT;
    let hazard_cost = f32(cost_word >> 22u) * HAZARD_COST_UNIT;
    return bitcast<u32>(min((1.0 + delay + hazard_cost) * factor, HIGHEST_COST) * NODE_SPACING) & ~LINKS;
}

// Starts a solve: prices each node, forgets its time, and wakes the cells around the seeds.
@compute @workgroup_size(WORKGROUP_SIZE)
fn price(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = thread_number(group, thread);
    if number >= arrayLength(&times) || atomicLoad(&worklist.largest_delay) < worklist.delay_worth_solving {
        return;
    }
    // The times of the nodes come first, and then those passed over the joins.
    let joins = patch_count() * CELL_SIZE;
    let is_node = number < joins;
    var field = 0u;
    if extents.field_count > 1u {
        field = select(number - joins, number, is_node) / select(extents.join_count, node_count(), is_node);
    }
    if is_kept(field) {
        return;
    }
    var time = UNKNOWN;
    if is_node {
        let node = number - field * node_count();
        let cost_word = cost_grids[number];
        let weight = select(0.0, refresh.impatience * DELAY_UNIT, field < extents.delayed_fields);
        let delay = f32(delays[node] & 0xffffu) * weight;
        costs[number] = step_cost(cost_word, delay) | select(0u, cost_word & LINKS, (cost_word & KIND) == FREE);
        if (cost_word & KIND) == SEEDED {
            let seed = seed_of(field, cost_word);
            time = max(seed.distance, 0.0) / NODE_SPACING * bitcast<f32>(step_cost(seed.cost_word, delay));
            let cell = node / CELL_SIZE;
            wake(field, cell, colour_of(cell));
            for (var side = 0u; side < 4u; side++) {
                wake(field, beside(cell, side), 1u - colour_of(cell));
            }
        }
    }
    times[number] = time;
}
