// What one person makes of the people in sight. Twin of `src/sim/cpu/neighbours.rs`.

// Metres; stands for "nobody ahead".
const FAR = 1e3;

struct Outlook {
    goal: vec2f,
    facing: vec2f,
    free_speed: f32,
}

struct Neighbourhood {
    separation: vec2f,
    // To the left of the goal direction.
    sidestep: f32,
    // Sum of overlaps, in metres, pointing apart.
    contact: vec2f,
    // Persons a square metre.
    density_ahead: f32,
    // Metres that may be walked in one time gap.
    headway: f32,
    // Metres to the nearest body in the lane, negative for an overlap.
    tightest_gap: f32,
    mates: f32,
    mean_offset: vec2f,
    mean_velocity: vec2f,
}

var<private> seen: Neighbourhood;

// A neighbour, as the behaviours need them.
struct Other {
    offset: vec2f,
    toward: vec2f,
    velocity: vec2f,
    // Metres: both radii, and the distance less that.
    bodies: f32,
    gap: f32,
    // 1 on top of the person, 0 at the limit of sight.
    nearness: f32,
    // 1 straight along the goal direction, -1 straight behind.
    ahead: f32,
    // 1 head-on, 0 walking the same way, and a half when standing.
    oncoming: f32,
}

fn separation(other: Other) -> vec2f {
    let weight = (other.ahead + 1.0) * 0.5 * (1.0 - parameters.rear_weight) + parameters.rear_weight;
    return -other.toward * falloff(max(other.gap, 0.0) / parameters.separation_range) * weight;
}

fn sidestep(other: Other, outlook: Outlook) -> f32 {
    let closing = dot(me.velocity - other.velocity, other.toward);
    let soon = falloff(max(other.gap - closing * parameters.anticipation, 0.0) / parameters.sidestep_range);
    let slower = saturate(1.0 - dot(other.velocity, outlook.goal) / max(outlook.free_speed, 0.01));
    let in_the_way = other.oncoming + (1.0 - other.oncoming) * slower * parameters.overtaking * me.pace;
    let to_the_left = perp_dot(outlook.goal, other.offset + other.velocity * parameters.anticipation);
    let dodge = in_the_way * max(other.ahead, 0.0) * soon * min(other.nearness * 4.0, 1.0);
    return select(dodge, -dodge, to_the_left >= -RIGHT_BIAS);
}

fn watch_lane(other: Other, facing: vec2f) {
    let off_centre = abs(perp_dot(facing, other.offset)) / (other.bodies * parameters.lane_width);
    if off_centre < 1.0 && dot(other.offset, facing) > 0.0 {
        let room = max(other.gap - parameters.standing_gap, 0.0) / (1.0 - other.oncoming * parameters.oncoming_trust);
        seen.headway = min(seen.headway, room + off_centre * off_centre * parameters.shoulder_room);
        seen.tightest_gap = min(seen.tightest_gap, other.gap * (1.0 - other.oncoming) * (1.0 - off_centre));
    }
}

fn weigh(slot: u32, offset: vec2f, outlook: Outlook) {
    let squared = dot(offset, offset);
    let inverse = inverseSqrt(squared);
    var other: Other;
    other.offset = offset;
    other.toward = offset * inverse;
    other.velocity = sorted[slot].velocity;
    other.bodies = me.radius + sorted[slot].radius;
    other.gap = squared * inverse - other.bodies;
    other.nearness = 1.0 - squared / (SIGHT * SIGHT);
    other.ahead = dot(other.toward, outlook.goal);
    other.oncoming = (1.0 - dot(sorted[slot].heading, outlook.goal)) * 0.5;

    seen.separation += separation(other);
    seen.sidestep += sidestep(other, outlook);
    seen.contact += other.toward * min(other.gap, 0.0);
    seen.density_ahead += other.nearness * max(other.ahead, 0.0) / CROWDING_AREA;
    watch_lane(other, outlook.facing);
    if settings.flocks == 1u {
        seen.mates += other.nearness;
        seen.mean_offset += offset * other.nearness;
        seen.mean_velocity += other.velocity * other.nearness;
    }
}

// Weighs the people around a cell. If `opening` is a portal or window, only those seen through it.
fn look_around(centre: Cell, opening: Edge, outlook: Outlook, blockers: u32) {
    let eye = me.position + opening.shift;
    var strips = centre.strips;
    for (var row = 0; row < 3; row++) {
        let slots = strip_slots(strips[row]);
        for (var slot = slots.x; slot < slots.y; slot++) {
            let offset = sorted[slot].position - eye;
            let squared = dot(offset, offset);
            // No distance at all is the person themselves.
            if squared >= SIGHT * SIGHT || squared <= 1e-12 {
                continue;
            }
            let there = me.position + offset;
            if (opening.kind < PORTAL || is_crossed(opening, me.position, there)) && !is_hidden(blockers, there) {
                weigh(slot, offset, outlook);
            }
        }
    }
}

fn look(around: Surroundings, outlook: Outlook) {
    seen.headway = FAR;
    seen.tightest_gap = FAR;
    look_around(cell, Edge(), outlook, around.blockers);
    if HAS_PORTALS {
        let openings = around.openings;
        for (var number = next_in(openings, 0u); number < cell.edge_count; number = next_in(openings, number + 1u)) {
            let opening = edge_near(number);
            if opening.kind >= PORTAL {
                let beyond = cell_record(locate(opening.link, me.position + opening.shift).cell);
                look_around(beyond, opening, outlook, around.blockers);
            }
        }
    }
    seen.mean_offset /= max(seen.mates, 0.5);
    seen.mean_velocity /= max(seen.mates, 0.5);
}
