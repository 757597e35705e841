// Measures the density at each square of the maps. Twin of `src/sim/cpu/survey.rs`.

fn is_hidden(cell: Cell, eye: vec2f, other: vec2f) -> bool {
    for (var number = 0u; number < cell.edge_count; number++) {
        let edge = edges[lookup[cell.first_edge + number]];
        let is_door = edge.kind == GATE_LINE && edge.link < settings.end_door;
        if (edge.kind == WALL || edge.kind == EXIT_DOOR || edge.kind == PORTAL || is_door) && is_crossed(edge, eye, other) {
            return true;
        }
    }
    return false;
}

fn measure(number: u32, is_recorded: bool) {
    if number >= extents.cell_count * SQUARES_PER_CELL || squares[number].area == 0.0 {
        return;
    }
    let cell = cells[number / SQUARES_PER_CELL];
    let eye = squares[number].position;
    var strips = cell.strips;
    var people = 0.0;
    var held_up = 0.0;
    var is_occupied = false;
    for (var row = 0; row < 3; row++) {
        let slots = strip_slots(strips[row]);
        for (var slot = slots.x; slot < slots.y; slot++) {
            let offset = motion_in(slot).xy - eye;
            let nearness = 1.0 - dot(offset, offset) / (SIGHT * SIGHT);
            if nearness <= 0.0 {
                continue;
            }
            let person = person_in(slot);
            let state = state_of(person.whereabouts);
            if state == LEAVING || is_hidden(cell, eye, person.position) {
                continue;
            }
            people += nearness * nearness;
            held_up += select(0.0, nearness * nearness * (1.0 - person.pace), state == PRESENT);
            is_occupied |= dot(offset, offset) < SQUARE_SIDE * SQUARE_SIDE;
        }
    }
    var square = squares[number];
    square.density = people * square.per_area;
    if is_recorded && people > 0.0 {
        square.peak = max(square.peak, square.density);
        square.sum += square.density;
        square.sum_of_squares += square.density * square.density;
        square.held_up += held_up * square.per_area;
        square.congested += u32(square.density > CONGESTED);
        square.occupied_until = select(square.occupied_until, atomicLoad(&tally.steps) + 1u, is_occupied);
    }
    squares[number] = square;
    check_loops_ran();
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn survey(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    measure(thread_number(group, thread), true);
}

// For the picture alone.
@compute @workgroup_size(WORKGROUP_SIZE)
fn glance(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    measure(thread_number(group, thread), false);
}
