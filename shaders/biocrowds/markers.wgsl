// BioCrowds (Bicho and others, 2012): every marker on the floor belongs to the nearest person, who
// moves toward those of their markers that lie their way. Twin of `src/model/biocrowds/`.

struct Motion {
    weighted: vec2f,
    weight: f32,
}

var<private> motion: Motion;

// Offset from the corner of its cell.
fn marker_at(marker: u32, square: vec2u) -> vec2f {
    let bits = hash(settings.key, marker, 0u, PURPOSE_MARKER);
    let jitter = vec2f(vec2u(bits & 0xffffu, bits >> 16u)) / 65536.0;
    return (vec2f(square) + jitter) * (SIGHT / f32(settings.marker_side));
}

// Greater for the nearer person.
fn claim_on(offset: vec2f) -> u32 {
    let nearness = 1.0 - dot(offset, offset) / (SIGHT * SIGHT);
    return (u32(nearness * CLAIM_STEPS) + 1u) * (TAG_MASK + 1u) + (me.id & TAG_MASK);
}

// The two passes may round a distance differently.
fn is_mine(claim: u32, mine: u32) -> bool {
    return ((claim ^ mine) & TAG_MASK) == 0u && max(claim, mine) - min(claim, mine) <= 2u * (TAG_MASK + 1u);
}

fn is_in_view(around: Surroundings, opening: Edge, point: vec2f) -> bool {
    if HAS_PORTALS && is_in(opening, OPENING_KINDS) {
        return is_crossed(opening, me.position, point) && !is_hidden(around.blockers, point);
    }
    for (var number = next_in(around.openings, 0u); HAS_PORTALS && number < cell.edge_count; number = next_in(around.openings, number + 1u)) {
        if edge_near(number).kind == PORTAL && is_crossed(edge_near(number), me.position, point) {
            return false;
        }
    }
    return !is_hidden(around.blockers, point);
}

// Claims the markers of one cell or, once all have claimed, weighs those that were won.
fn visit_cell(at: Located, eye: vec2f, around: Surroundings, opening: Edge, goal: vec2f, is_claiming: bool) {
    let side = settings.marker_side;
    let corner = node_position(at.node - vec2i(at.within)) - eye;
    let low = vec2u(clamp((-parameters.perception - corner) * (f32(side) / SIGHT), vec2f(), vec2f(f32(side))));
    let end = vec2u(clamp((parameters.perception - corner) * (f32(side) / SIGHT) + 1.0, vec2f(), vec2f(f32(side))));
    for (var y = low.y; y < end.y; y++) {
        for (var x = low.x; x < end.x; x++) {
            let marker = (at.cell * side + y) * side + x;
            let offset = corner + marker_at(marker, vec2u(x, y));
            let metres = length(offset);
            if metres >= parameters.perception {
                continue;
            }
            let held = marker_claim_of(marker);
            let mine = claim_on(offset);
            if is_claiming {
                if mine > held && (metres < around.clearance || is_in_view(around, opening, me.position + offset)) {
                    raise_marker_claim(marker, mine);
                }
            } else if is_mine(held, mine) {
                // f = (1 + cos) / (1 + metres), after Bicho and others (2012).
                let weight = (1.0 + dot(goal, unit(offset))) / (1.0 + metres);
                motion.weighted += offset * weight;
                motion.weight += weight;
            }
        }
    }
}

fn visit_surface(surface: u32, around: Surroundings, opening: Edge, goal: vec2f, is_claiming: bool) {
    let eye = me.position + opening.shift;
    let middle = node_position(locate(surface, eye).node) + NODE_SPACING / 2.0;
    for (var near = 0u; near < 9u; near++) {
        let at = locate(surface, middle + (vec2f(vec2u(near % 3u, near / 3u)) - 1.0) * SIGHT);
        if at.cell != NONE {
            visit_cell(at, eye, around, opening, goal, is_claiming);
        }
    }
}

fn visit_markers(around: Surroundings, goal: vec2f, is_claiming: bool) {
    visit_surface(surface_of(me.surface_and_route), around, Edge(), goal, is_claiming);
    for (var number = next_in(around.openings, 0u); HAS_PORTALS && number < cell.edge_count; number = next_in(around.openings, number + 1u)) {
        let opening = edge_near(number);
        if is_in(opening, OPENING_KINDS) {
            // Nothing beyond an opening is within clearance.
            var beyond = around;
            beyond.clearance = 0.0;
            visit_surface(opening.link, beyond, opening, goal, is_claiming);
        }
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn release(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let marker = thread_number(group, thread);
    if marker < settings.places {
        set_marker_claim(marker, 0u);
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn claim(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot < index.present {
        me = person_in(slot);
        locate_me();
        visit_markers(scan_edges(), vec2f(), true);
        check_loops_ran();
    }
}

fn act() {
    let at = locate_me();
    let around = scan_edges();
    let desired = desired_velocity(at, around);
    if !desired.acts || is_waiting() {
        return;
    }
    // Without jostling, a pattern of markers or a crowd that comes the other way holds people for ever.
    let stuck = (1.0 - me.speed_ratio) * (1.0 - me.speed_ratio);
    let turn = radians(parameters.jostle) * noise() * stuck * stuck + parameters.group_cohesion * desired.group_pull;
    visit_markers(around, desired.goal * cos(turn) + perp(desired.goal) * sin(turn), false);
    // The mean lies among the person's own markers, and `approach_time` is at least a step.
    // Whoever won none has no weight, and stands.
    let mean = motion.weighted / max(motion.weight, 1e-6);
    let speed = min(desired.desired_speed, length(mean) / parameters.approach_time);
    me.velocity = select(vec2f(), unit(mean) * speed, desired.is_going);
    me.heading = select(vec2f(), unit(mix(desired.facing, desired.goal + unit(mean), settings.turn_share)), desired.is_going);
    // Whoever goes to and fro between two goals is stuck, however well they follow each.
    var onward = desired;
    onward.goal = desired.facing;
    move_on(around.clearance);
    note_progress(onward, settings.speed_ratio_share);
}
