// One step of the `steering` model: behaviours choose the direction, the gap ahead chooses the
// speed, and bodies push. Reads `sorted` and writes `people`. Twin of `src/sim/cpu/steering.rs`.

// Metres a second in plan. On a flight, people's speeds are along the slope.
fn free_speed(goal: vec2f) -> f32 {
    let sheet = sheet_of(me.whereabouts);
    let haste = 1.0 + parameters.haste * me.panic;
    if !HAS_PORTALS || sheets[sheet].up_factor == 0.0 {
        return me.free_speed * haste;
    }
    let rise = dot(sheets[sheet].slope, goal);
    let millimetres = select(me.stair_speeds & 0xffffu, me.stair_speeds >> 16u, rise > 0.0);
    let factor = select(sheets[sheet].down_factor, sheets[sheet].up_factor, rise > 0.0);
    let along_slope = select(me.free_speed, f32(millimetres) * 0.001, sheets[sheet].is_stair == 1u);
    return along_slope * factor * haste / sqrt(1.0 + rise * rise);
}

// Random steering to the left, which breaks the arches that form at a door.
fn sway() -> f32 {
    let period = (index.step + me.id % settings.sway_steps) / settings.sway_steps;
    let chance = signed_unit(hash(settings.key, me.id, period, PURPOSE_SWAY));
    return parameters.sway * chance * max(1.0 - me.pace, FREE_SWAY);
}

// The speed that the people ahead allow.
fn brake(resolve: f32, enclosure: f32) -> f32 {
    let temperament = signed_unit(hash(settings.key, me.id, 0u, PURPOSE_TIME_GAP));
    let time_gap = parameters.time_gap
        * (1.0 + parameters.time_gap_spread * temperament)
        * (1.0 - parameters.urgency * me.panic);
    let creep = parameters.creep_speed * saturate(1.0 + seen.tightest_gap / parameters.squeeze);
    // Walls take up part of the ground that the density was spread over.
    let density = seen.density_ahead * (1.0 + parameters.wall_crowding * enclosure);
    let crowding = 1.0 + parameters.crowding * max(density - parameters.crowding_onset, 0.0);
    return max(max(seen.headway / time_gap, creep) * resolve / crowding, parameters.pushing * me.panic);
}

fn blend_behaviours(goal: vec2f, group_pull: f32, wall_push: vec2f) -> vec2f {
    let calm = 1.0 - parameters.herding * me.panic;
    let aside = parameters.sidestep * seen.sidestep + parameters.group_cohesion * group_pull + sway();
    let apart = parameters.separation * (1.0 - parameters.urgency * me.panic);
    let excess = max(seen.reluctance * apart - MOST_RELUCTANCE * parameters.goal, 0.0);
    let own_way = goal * (parameters.goal + excess)
        + perp(goal) * aside
        + seen.separation * apart
        + seen.mean_velocity * (parameters.alignment / me.free_speed);
    let cohesion = seen.mean_offset * (parameters.cohesion + 1.0 - calm);
    let walls = wall_push * parameters.wall_avoidance;
    let deterrence = max(-dot(walls, goal) - MOST_DETERRENCE * parameters.goal, 0.0) * min(parameters.goal, 1.0);
    return own_way * calm + cohesion + walls + goal * deterrence;
}

fn steer() {
    route = routes[route_of(me.whereabouts)];
    let at = locate(sheet_of(me.whereabouts), me.position);
    cell = cell_record(at.cell);
    let around = survey();
    let guide = guidance(at, around);
    if guide.arrived != NONE {
        if gate_state(guide.arrived) == GATE_OPEN {
            finish_leg(guide.arrived, 0u);
        }
        return;
    }
    let goal = guide.direction;
    var together = Company(0.0, 1.0);
    if HAS_GROUPS && me.group != 0u {
        together = company(goal, around.blockers);
    }
    let has_route = guide.remaining < UNREACHABLE;
    let free = select(0.0, free_speed(goal) * together.restraint, has_route);
    let facing = select(me.heading, goal, all(me.heading == vec2f()));
    look(around, Outlook(goal, facing, free, settings.flocks == 1u));

    let wish = blend_behaviours(goal, together.pull, around.wall_push);
    // A faint wish turns slowly, or people in a jam would spin on the spot.
    let wanted = wish / max(length(wish), FULL_RESOLVE);
    me.heading = select(vec2f(), unit(mix(facing, wanted, settings.turn_share)), has_route);
    let resolve = saturate(dot(wish, me.heading) / FULL_RESOLVE);
    // Whoever has turned aside on a faint wish does not stride off, however clear that way is.
    let willingness = max(resolve, dot(me.heading, goal));
    let speed = min(brake(resolve, around.sides.x + around.sides.y), free * willingness);
    let driven = mix(me.velocity, me.heading * speed, settings.reaction_share);
    me.velocity = limited(driven + seen.contact * settings.contact_gain);
    me.remaining = guide.remaining;
    if length(me.velocity) * settings.dt < around.leeway {
        me.position += me.velocity * settings.dt;
    } else {
        walk();
    }
    let progress = select(1.0, min(dot(me.velocity, goal) / max(free, 1e-6), 1.0), has_route);
    me.pace = max(me.pace + (progress - me.pace) * settings.pace_share, 0.0);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot >= index.present {
        // The sort closed the gaps that leavers left; what was beyond them must not count twice.
        if slot < index.stale {
            people[slot].whereabouts = whereabouts(GONE, 0u, 0u);
        }
        return;
    }
    me = sorted[slot];
    if state_of(me.whereabouts) == LEAVING || index.step >= me.due_step {
        steer();
    }
    if state_of(me.whereabouts) == LEAVING
        && (index.step >= me.due_step || locate(sheet_of(me.whereabouts), me.position).cell == NONE) {
        me.whereabouts = whereabouts(GONE, 0u, 0u);
        atomicAdd(&tally.gone, 1u);
    }
    people[slot] = me;
    check_loops_ran();
}
