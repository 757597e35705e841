// Lists the people who may be in a measurement area. Twin of `find_walkers` in `src/sim/clock/measurement.rs`.

// As `Terrain::read_field`, with nothing in the way.
fn direction_at(field: u32, at: Located, position: vec2f) -> vec2f {
    let first = field + at.cell * PATCH_WORDS + at.within.y * PATCH_SIDE + at.within.x;
    let fraction = in_nodes(position) - vec2f(at.node);
    var direction = vec2f();
    for (var node = 0u; node < 4u; node++) {
        let offset = vec2u(node & 1u, node >> 1u);
        let word = fields[first + offset.y * PATCH_SIDE + offset.x];
        if word >> 16u != AT_GOAL && word >> 16u < NO_ROUTE {
            let nearness = 1.0 - abs(fraction - vec2f(offset));
            direction += (nearness.x * nearness.y + 1e-4) * unpack4x8snorm(word).xy * 127.0;
        }
    }
    return unit(direction);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn find_walkers(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot >= arrayLength(&people) || !is_inside(people[slot].state) {
        return;
    }
    let person = people[slot];
    let surface = surface_of(person.surface_and_route);
    let at = locate(surface, person.position);
    if at.cell == NONE || any(person.position < area_boxes[at.cell].xy) || any(person.position > area_boxes[at.cell].zw) {
        return;
    }
    let route = route_of(person.surface_and_route);
    var field = routes[route].field;
    if HAS_CHOICE && chosen_field_of(person.id) < SEARCHING {
        field = chosen_field_of(person.id);
    }
    var direction = routes[route].direction;
    if field != NONE {
        direction = direction_at(field, at, person.position);
    }
    walkers.list[atomicAdd(&walkers.count, 1u)] = Walker(person.position, person.velocity, direction, person.id, surface);
}
