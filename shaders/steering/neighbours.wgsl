// What one person makes of the people in sight. Twin of `src/model/steering/neighbours.rs`.

// Metres; stands for "nobody ahead".
const FAR = 1e3;

struct Outlook {
    goal: vec2f,
    facing: vec2f,
    desired_speed: f32,
    // Metres; in smoke, less than the reach of the behaviours.
    sight: f32,
    // As a share of both radii.
    lane_width: f32,
    // False for someone who has not moved yet, or has nowhere to go.
    has_heading: bool,
}

struct Neighbourhood {
    separation: vec2f,
    // How much of `separation` points back only because those ahead repel more.
    backward_repulsion: f32,
    // To the left of the goal direction: round those who come the other way or stand, and round
    // slower people.
    sidestep: f32,
    overtaking: f32,
    // Sum of overlaps, in metres, pointing apart. What is beyond `give` counts for more.
    contact: vec2f,
    // How many there are.
    contacts: u32,
    // The density ahead, other streams aside, times `CROWDING_AREA`.
    crowding: f32,
    // The same, of those whom one queues behind.
    queue: f32,
    // Metres that may be walked in one time gap.
    headway: f32,
    // Metres to the nearest body in the lane, negative for an overlap.
    tightest_gap: f32,
    // Whether any gap would close in the time of coasting.
    is_nearing: bool,
    // Sums of weights, and what they weigh.
    cohering: f32,
    mean_offset: vec2f,
    aligning: f32,
    mean_velocity: vec2f,
    worst_panic: f32,
    // The change of velocity from sliding along other bodies.
    friction: vec2f,
    // The changes of velocity that contacts make, summed whatever their direction.
    pressed: f32,
    // Sums for turbulence: of weights, of velocities and of squared speeds.
    local_weight: f32,
    local_velocity: vec2f,
    local_energy: f32,
}

var<private> seen: Neighbourhood;
// Copies of `parameters` and `settings`, for compilers that would load them anew for every neighbour.
var<private> tuning: Parameters;
var<private> derived: Settings;

// A neighbour, as the behaviours need them.
struct Other {
    offset: vec2f,
    toward: vec2f,
    velocity: vec2f,
    heading: vec2f,
    // Metres a second by which the gap shrinks.
    closing: f32,
    // Metres: between the centres, both radii, and the difference.
    distance: f32,
    bodies: f32,
    gap: f32,
    // 1 on top of the person, 0 at the limit of sight.
    nearness: f32,
    // 1 straight along the goal direction, -1 straight behind.
    ahead: f32,
    // 1 head-on, 0 walking the same way, and a half when standing.
    oncoming: f32,
    // 1 for someone of another stream who crosses one's way or comes against it.
    conflict: f32,
    // The share of separation that they are spared for that.
    relief: f32,
}

// Repulsion that falls off exponentially with the gap, and is weaker from behind, after Helbing and
// Molnar (1995). It is a weight with no unit, and 1 at contact: overlap is left to the body force.
fn separate(other: Other, outlook: Outlook) {
    var push = falloff(max(other.gap, 0.0) / tuning.separation_range);
    if HAS_CUSTOM_SEPARATION {
        push = custom_push(other, outlook, push);
    }
    push *= 1.0 - other.relief;
    let front_bias = other.ahead * 0.5 * (1.0 - tuning.rear_weight);
    seen.separation -= other.toward * push * (front_bias + 0.5 * (1.0 + tuning.rear_weight));
    seen.backward_repulsion += push * front_bias * other.ahead;
}

// Someone's progress, as a share of the person's desired speed.
fn pace_of(other: Other, outlook: Outlook) -> f32 {
    return dot(other.velocity, outlook.goal) / max(outlook.desired_speed, 0.01);
}

// 1 for someone who stands with their back to the person. Two who face each other, as at a door, would
// wait for each other for ever.
fn queues_ahead(other: Other, outlook: Outlook) -> f32 {
    return saturate(1.0 - pace_of(other, outlook) / PAST_QUEUEING) * saturate(dot(other.heading, other.toward) / BEHIND);
}

// Our own term, fitted to two-way corridors: a weight with no unit, to the left of the goal. It
// grows as the gap that is foreseen `anticipation` seconds ahead shrinks, and fades toward the
// limit of sight, so that nobody appears with a jolt.
fn sidestep(other: Other, outlook: Outlook) -> f32 {
    let soon = falloff(max(other.gap - other.closing * tuning.anticipation, 0.0) / tuning.sidestep_range);
    let to_the_left = perp_dot(outlook.goal, other.offset + other.velocity * tuning.anticipation);
    let on_course = max(1.0 - abs(to_the_left) / (other.bodies + tuning.passing_room), 0.0);
    let dodge = on_course * max(other.ahead, 0.0) * soon * min(other.nearness * 4.0, 1.0);
    return select(dodge, -dodge, to_the_left >= -tuning.keep_right * other.oncoming);
}

// The headway, in metres, to the nearest body in one's lane, as in the collision-free speed model
// (Tordeux, Chraibi and Seyfried 2016). The credits for someone who pulls away, comes the other way
// or is at the lane's edge are ours. `oncoming_trust` is under 1, so the divisor is never zero.
fn watch_lane(other: Other, outlook: Outlook) {
    let facing = outlook.facing;
    let off_centre = abs(perp_dot(facing, other.offset)) / (other.bodies * outlook.lane_width);
    if off_centre < 1.0 && dot(other.offset, facing) > 0.0 {
        let pulling_away = max(-other.closing, 0.0) * tuning.lead_trust;
        let room = max(other.gap + pulling_away - tuning.standing_gap, 0.0) / (1.0 - other.oncoming * tuning.oncoming_trust);
        seen.headway = min(seen.headway, room + off_centre * off_centre * tuning.shoulder_room);
        let firmness = max(1.0 - other.oncoming, other.conflict * 0.5);
        seen.tightest_gap = min(seen.tightest_gap, other.gap * firmness * (1.0 - off_centre));
    }
}

fn weigh(slot: u32, eye: vec2f, outlook: Outlook) {
    let motion = motion_in(slot);
    let heading = heading_in(slot);
    let radius = radius_in(slot);
    // Late starters, who have no heading, and those who edge past them make room for each other.
    if HAS_SQUEEZING && is_squeezing && all(heading == vec2f()) == outlook.has_heading {
        return;
    }
    let offset = motion.xy - eye;
    let squared = dot(offset, offset);
    let inverse = inverseSqrt(squared);
    var other: Other;
    other.offset = offset;
    other.toward = offset * inverse;
    other.velocity = motion.zw;
    other.heading = heading;
    other.bodies = me.radius + radius;
    other.distance = squared * inverse;
    other.gap = other.distance - other.bodies;
    other.nearness = 1.0 - squared / (SIGHT * SIGHT);
    other.ahead = dot(other.toward, outlook.goal);
    if HAS_STREAMS {
        meet(slot, &other, outlook);
    }

    // In this order, fewer of the neighbour's numbers are needed at once.
    separate(other, outlook);
    seen.contact += other.toward * min(other.gap, 0.0);
    seen.contacts += u32(other.gap < 0.0);
    let weight = other.nearness * max(other.ahead, 0.0) * (1.0 - other.conflict);
    seen.crowding += weight;
    seen.queue += weight * queues_ahead(other, outlook);
    if HAS_FLOCKING {
        cohere(other, outlook);
        align(other, outlook);
    }
    if HAS_PANIC && other.distance < outlook.sight {
        seen.worst_panic = max(seen.worst_panic, panic_in(slot));
    }
    if HAS_CRUSH {
        feel_crush(other);
    }
    other.closing = dot(me.velocity - other.velocity, other.toward);
    seen.is_nearing |= other.gap - other.closing * f32(derived.coasting_steps) * derived.dt <= 0.0;
    other.oncoming = (1.0 - dot(heading, outlook.goal)) * 0.5;
    let dodge = sidestep(other, outlook);
    seen.sidestep += dodge * other.oncoming;
    seen.overtaking += dodge * (1.0 - other.oncoming) * saturate((1.0 - pace_of(other, outlook)) / WORTH_OVERTAKING);
    watch_lane(other, outlook);
}

// Some of the people around a cell: in each of its three strips, a bit for each of 32 slots.
struct Batch {
    first: vec3u,
    members: vec3u,
    is_last: bool,
}

// Takes the first member out of a batch, and returns their slot.
fn take_member(batch: ptr<function, Batch>) -> u32 {
    let left = (*batch).members;
    let first = (*batch).first;
    let is_below = left.x != 0u;
    let is_above = (left.x | left.y) == 0u;
    let members = select(select(left.y, left.z, is_above), left.x, is_below);
    (*batch).members = select(left, left & (left - 1u), vec3(true, !is_below, is_above));
    return select(select(first.y, first.z, is_above), first.x, is_below) + firstTrailingBit(members);
}

// Two thirds of a strip are out of range. Sifting them out first keeps the threads of a warp busy
// in the costly loop that follows.
fn in_range(first: u32, end: u32, eye: vec2f) -> u32 {
    var near = 0u;
    for (var slot = first; slot < min(end, first + 32u); slot++) {
        let offset = position_in(slot) - eye;
        let squared = dot(offset, offset);
        // No distance at all is the person themselves.
        near |= u32((squared < SIGHT * SIGHT) & (squared > 1e-12)) << (slot - first);
    }
    return near;
}

// Those in range, of the people who follow the first `skipped` in each strip around a cell.
fn batch_around(centre: u32, skipped: u32, eye: vec2f) -> Batch {
    let strips = cell_record(centre).strips;
    let below = strip_slots(strips[0]);
    let level = strip_slots(strips[1]);
    let above = strip_slots(strips[2]);
    let first = vec3u(below.x, level.x, above.x) + skipped;
    let ends = vec3u(below.y, level.y, above.y);
    let near = vec3u(in_range(first.x, ends.x, eye), in_range(first.y, ends.y, eye), in_range(first.z, ends.z, eye));
    return Batch(first, near, all(first + 32u >= ends));
}

// Where there are portals the eye may be elsewhere, and only that stays in registers.
fn own_position() -> vec2f {
    if HAS_PORTALS {
        return position_in(disguised_slot());
    }
    return me.position;
}

// An edge's start (xy) and end (zw), from the person.
fn relative(edge: Edge) -> vec4f {
    let position = own_position();
    return vec4f(edge.start - position, edge.end - position);
}

// As `is_crossed`, for a `relative` edge and a path from the person.
fn hides(edge: vec4f, path: vec2f) -> bool {
    let own_side = perp_dot(edge.xy, edge.zw - edge.xy);
    let first = perp_dot(path, edge.xy);
    let second = perp_dot(path, edge.zw);
    let slack = END_OVERLAP * (abs(path.x) + abs(path.y));
    let changes_side = (own_side < 0.0) != (first - second + own_side < 0.0);
    return changes_side & (min(first, second) <= slack) & (max(first, second) >= -slack);
}

// The members of one strip whom either of two edges hides. More edges at a time would save loads, but
// cost registers.
fn behind_in_strip(pair: mat2x4f, first: u32, members: u32, eye: vec2f) -> u32 {
    var found = 0u;
    for (var left = members; left != 0u; left &= left - 1u) {
        let bit = firstTrailingBit(left);
        let path = position_in(first + bit) - eye;
        found |= u32(hides(pair[0], path) | hides(pair[1], path)) << bit;
    }
    return found;
}

// The members of a batch whom neither of two edges hides.
fn clear_of(pair: mat2x4f, batch: Batch, eye: vec2f) -> vec3u {
    var members = batch.members;
    members.x ^= behind_in_strip(pair, batch.first.x, members.x, eye);
    members.y ^= behind_in_strip(pair, batch.first.y, members.y, eye);
    members.z ^= behind_in_strip(pair, batch.first.z, members.z, eye);
    return members;
}

// Takes the first out of a set of the edges from number `first` on, as a `relative` edge. An empty set
// gives one of no length, which hides nobody.
fn take_edge(first: u32, left: ptr<function, u32>) -> vec4f {
    var found = vec4f();
    if *left != 0u {
        found = relative(line_at(edge_index(first + firstTrailingBit(*left))));
        *left &= *left - 1u;
    }
    return found;
}

// Exactly those of a set, among the 32 edges from number `first` on, that block sight.
fn blockers_from(first: u32, blockers: u32) -> u32 {
    var found = blockers;
    for (var left = select(0u, blockers, cell.edge_count > 32u); left != 0u; left &= left - 1u) {
        let bit = firstTrailingBit(left);
        // Only this test needs the person's state and route, and few cells have so many edges.
        recall_me();
        if first + bit >= cell.edge_count || !blocks_sight(edge_near(first + bit)) {
            found ^= 1u << bit;
        }
    }
    return found;
}

fn unhidden(blockers: u32, start: Batch, eye: vec2f) -> Batch {
    var batch = start;
    for (var first = 0u; first < cell.edge_count; first += 32u) {
        var left = blockers_from(first, blockers);
        while left != 0u {
            batch.members = clear_of(mat2x4f(take_edge(first, &left), take_edge(first, &left)), batch, eye);
        }
    }
    return batch;
}

// Weighs the people around a cell. Unless `opening` is `NONE`, only those seen through the edge of that
// number.
fn look_around(centre: u32, opening: u32, eye: vec2f, outlook: Outlook, blockers: u32) {
    for (var skipped = 0u; ; skipped += 32u) {
        var batch = batch_around(centre, skipped, eye);
        if HAS_PORTALS && opening != NONE {
            batch.members ^= clear_of(mat2x4f(relative(line_at(edge_index(opening))), vec4f()), batch, eye);
        }
        batch = unhidden(blockers, batch, eye);
        tuning = parameters;
        derived = settings;
        while any(batch.members != vec3u()) {
            weigh(take_member(&batch), eye, outlook);
        }
        if batch.is_last {
            break;
        }
    }
}

fn look(own_cell: u32, around: Surroundings, outlook: Outlook) {
    seen.headway = FAR;
    seen.tightest_gap = FAR;
    // One call serves the person's own surface and each opening, since every call is compiled anew.
    var centre = own_cell;
    var number = NONE;
    var eye = me.position;
    loop {
        look_around(centre, number, eye, outlook, around.blockers);
        number = next_in(around.openings, number + 1u);
        if !HAS_PORTALS || number >= cell.edge_count {
            break;
        }
        let opening = edge_near(number);
        eye = own_position() + opening.shift;
        centre = NONE;
        if is_in(opening, OPENING_KINDS) {
            centre = locate(opening.link, eye).cell;
        }
    }
    // Below half a weight the means fade, so that one far neighbour does not count like a flock.
    seen.mean_offset /= max(seen.cohering, 0.5);
    seen.mean_velocity /= max(seen.aligning, 0.5);
}
