// Little changes from step to step for someone who creeps in a queue, or walks steadily in the open. They steer
// once for `model.coasting_time`, and keep their velocity in between. Twin of `src/model/steering/coasting.rs`.

// Whether the person's steering is to last for `coasting_steps`, and whether they might reach a wall by then.
var<private> may_coast: bool;
var<private> nears_walls: bool;

// Seconds until the person steers again.
fn span() -> f32 {
    return select(1.0, f32(settings.coasting_steps), may_coast) * settings.dt;
}

// `allowed` is the speed that the people ahead leave the person, and `contact` what their bodies add.
fn decide_on_coasting(desired: DesiredVelocity, around: Surroundings, steering: vec2f, allowed: f32, contact: vec2f) {
    if !HAS_COASTING || index.step % settings.coasting_steps != 0u {
        return;
    }
    let speed = min(allowed * saturate(length(steering) / FULL_STEERING), desired.desired_speed);
    // The new velocity lies between the old one and one of that speed, before any push.
    let fastest = max(speed, length(me.velocity)) + length(contact);
    let is_queueing = me.speed_ratio < QUEUEING_RATIO;
    let creeps = is_queueing && fastest < COASTING_SPEED;
    let is_steady = distance(unit(steering) * speed, me.velocity) < STEADY && !seen.is_nearing && around.clearance > IN_THE_OPEN;
    let is_untroubled = (!is_queueing || seen.queue > NOT_FOREMOST) && length(seen.contact) < BARELY_TOUCHING
        && counterflow.lately + counterflow.density + dot(counterflow.retreat, counterflow.retreat) == 0.0;
    let is_clear = fastest * f32(settings.coasting_steps) * settings.dt < around.clearance;
    let may = desired.is_going && me.state == PRESENT && is_untroubled;
    // Whoever leans on a wall may want more speed than it leaves them.
    let leans = is_queueing && length(me.velocity) < COASTING_SPEED && around.clearance < TOUCHING;
    nears_walls = may && (creeps || leans) && !is_clear && around.has_only_walls && !HAS_ROAMERS;
    may_coast = (may && (creeps || is_steady) && is_clear) || nears_walls;
}

// Once the person has moved, and unless their velocity would take them into one of the `close` walls. Along a
// straight path, the distance to a segment falls no faster than at first.
fn start_coasting(close: u32) {
    if !HAS_COASTING {
        return;
    }
    let path = me.velocity * f32(settings.coasting_steps - 1u) * settings.dt;
    let walls = select(0u, close, nears_walls);
    may_coast &= !nears_walls || length(me.velocity) < COASTING_SPEED;
    for (var number = next_in(walls, 0u); number < cell.edge_count; number = next_in(walls, number + 1u)) {
        let away = me.position - closest_point(line_at(edge_index(number)), me.position);
        may_coast &= length(away) + min(dot(path, unit(away)), 0.0) >= me.radius - WALL_SLACK;
    }
    if may_coast {
        set_coasts_until(me.id, index.step + settings.coasting_steps);
    }
}

var<workgroup> acting_here: atomic<u32>;
var<workgroup> first_acting: u32;

// Steps those who need not steer, and lists the others, so that no warp of `main` is half idle. Their order in the
// list has no bearing on the result.
@compute @workgroup_size(WORKGROUP_SIZE)
fn coast(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    clear_if_stale(slot);
    if thread == 0u {
        atomicStore(&acting_here, 0u);
    }
    workgroupBarrier();
    var place = NONE;
    if slot < index.present {
        me = person_in(slot);
        let coasts = index.step % settings.coasting_steps != 0u && index.step < coasts_until_of(me.id);
        if coasts || !acts() {
            me.position += me.velocity * select(0.0, settings.dt, coasts);
            people[slot] = me;
        } else {
            place = atomicAdd(&acting_here, 1u);
        }
    }
    workgroupBarrier();
    if thread == 0u {
        let count = atomicLoad(&acting_here);
        first_acting = atomicAdd(&newly_acting[ACTING_COUNT], count);
        let groups = (first_acting + count + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
        atomicMax(&newly_acting[0], min(groups, DISPATCH_WIDTH));
        atomicMax(&newly_acting[1], (groups + DISPATCH_WIDTH - 1u) / DISPATCH_WIDTH);
    }
    workgroupBarrier();
    if place != NONE {
        atomicStore(&newly_acting[ACTING_SLOTS + first_acting + place], slot);
    }
}
