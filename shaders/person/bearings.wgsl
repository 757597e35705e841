// Which way and how fast a person would go if alone. Twin of `src/sim/cpu/bearings.rs`.

struct Bearings {
    // False once the person has arrived or been caught, which ends their step.
    acts: bool,
    // False for those who have not started, or have nowhere to go.
    is_going: bool,
    // A stranger who sees no exit.
    is_lost: bool,
    is_frightened: bool,
    goal: vec2f,
    facing: vec2f,
    // Metres a second.
    free_speed: f32,
    // Cost of the way left.
    remaining: f32,
    // The way left as a share of the longest.
    farness: f32,
    // Metres.
    sight: f32,
    group_pull: f32,
}

// Metres a second in plan. On a flight, people's speeds are along the slope.
fn free_speed(goal: vec2f) -> f32 {
    let sheet = sheet_of(me.whereabouts);
    let haste = 1.0 + parameters.haste * me.panic;
    if !HAS_PORTALS || sheets[sheet].up_factor == 0.0 {
        return me.free_speed * haste;
    }
    let rise = dot(sheets[sheet].slope, goal);
    let stair_speeds = lookup[settings.stair_speeds + me.id];
    let millimetres = select(stair_speeds & 0xffffu, stair_speeds >> 16u, rise > 0.0);
    let factor = select(sheets[sheet].down_factor, sheets[sheet].up_factor, rise > 0.0);
    let along_slope = select(me.free_speed, f32(millimetres) * 0.001, sheets[sheet].is_stair == 1u);
    return along_slope * factor * haste / sqrt(1.0 + rise * rise);
}

fn along_wall(facing: vec2f, normal: vec2f) -> vec2f {
    return perp(normal) * select(-1.0, 1.0, perp_dot(normal, facing) >= 0.0);
}

// Straight on, and along a wall that is in the way.
fn roam(around: Surroundings) -> vec2f {
    let angle = PI * signed_unit(hash(settings.key, me.id, BEARING_HEADING, PURPOSE_BEARINGS));
    let facing = select(me.heading, vec2f(cos(angle), sin(angle)), all(me.heading == vec2f()));
    let is_blocked = around.wall_gap < WALL_BERTH && dot(facing, around.wall_normal) < 0.0;
    return select(facing, along_wall(facing, around.wall_normal), is_blocked);
}

fn is_stranger() -> bool {
    return chance(hash(settings.key, me.id, BEARING_STRANGER, PURPOSE_BEARINGS)) < parameters.strangers;
}

fn take_bearings(at: Located, around: Surroundings) -> Bearings {
    var found: Bearings;
    let is_present = state_of(me.whereabouts) == PRESENT;
    var exposed: Exposure;
    if HAS_HAZARDS && is_present {
        exposed = exposure(around.screens);
        if exposed.burns {
            fall(CAUGHT);
            return found;
        }
        if exposed.is_frightened && is_waiting() {
            me.due_step = index.step;
            set_ledger_word(me.id * ORDEAL_WORDS + ORDEAL_ALARM_STEP, index.step + 1u);
        }
    }
    found.acts = true;
    found.is_frightened = exposed.is_frightened;
    found.sight = min(parameters.visibility, SMOKE_SIGHT / max(exposed.extinction, 1e-3));
    if is_waiting() {
        return found;
    }
    let guide = guidance(at, around, 0u);
    if guide.arrived != NONE {
        if gate_state(guide.arrived) == GATE_OPEN {
            finish_leg(guide.arrived, 0u);
        }
        return Bearings();
    }
    found.goal = guide.direction;
    found.remaining = guide.remaining;
    found.is_going = guide.remaining < UNREACHABLE;
    if HAS_PANIC && is_present && route.field != NONE {
        let metres = guidance(at, around, settings.plain_fields).remaining;
        found.farness = min(metres / route.longest, 1.0);
        found.is_lost = HAS_ROAMERS && found.is_going && metres > found.sight && is_stranger();
    }
    if HAS_ROAMERS && (found.is_lost || (is_present && route.field == NONE && all(route.direction == vec2f()))) {
        found.goal = roam(around);
    }
    // A route leads round a fire by itself.
    if exposed.is_near && (route.field == NONE || found.is_lost || !found.is_going) {
        found.goal = flee(found.goal, exposed.away);
        found.is_going = true;
    }
    var together = Company(0.0, 1.0);
    if HAS_GROUPS && me.group != 0u {
        together = company(found.goal, around.blockers);
    }
    let in_smoke = max(1.0 - SMOKE_SLOWING * exposed.extinction, SLOWEST_IN_SMOKE);
    found.free_speed = free_speed(found.goal) * together.restraint * in_smoke;
    found.group_pull = together.pull;
    found.facing = select(me.heading, found.goal, all(me.heading == vec2f()));
    return found;
}

// Moves the person by their velocity, and notes their progress.
fn proceed(bearings: Bearings, leeway: f32) {
    me.remaining = bearings.remaining;
    if length(me.velocity) * settings.dt < leeway {
        me.position += me.velocity * settings.dt;
    } else {
        walk();
    }
    let made_good = min(dot(me.velocity, bearings.goal) / max(bearings.free_speed, 1e-6), 1.0);
    let progress = select(1.0, made_good, bearings.is_going);
    me.pace = max(me.pace + (progress - me.pace) * settings.pace_share, 0.0);
}
