// Keeps small groups together. Twin of `src/model/person/group.rs`.

struct GroupForce {
    // To the left of the goal direction, from -1 to 1.
    pull: f32,
    // Share of desired speed.
    restraint: f32,
}

fn elevation(person: Person) -> f32 {
    let surface = surface_of(person.surface_and_route);
    return surfaces[surface].base_height + dot(surfaces[surface].slope, person.position);
}

// From 0 to 1. Waiting for someone who is held up would only add to what holds them up, but nobody leaves behind
// a companion who could never catch up.
fn is_worth_waiting_for(mate: Person) -> f32 {
    let is_free = (mate.speed_ratio - GROUP_SPEED_RATIO) / (1.0 - GROUP_SPEED_RATIO);
    let pace = mate.desired_speed / me.desired_speed;
    let is_slow = (GROUP_SPEED_RATIO - pace) / (GROUP_SPEED_RATIO - GROUP_SLOW_PACE);
    return saturate(max(is_free, is_slow));
}

// Our own terms: a sideways pull toward the companions in view, and a slowing of whoever leads them
// by more than `GROUP_LEAD` metres.
fn group_force(goal: vec2f, blockers: u32) -> GroupForce {
    var lead = 0.0;
    var aside = 0.0;
    var near = 0.0;
    var slowest = me.desired_speed;
    let first = me.group >> 4u;
    for (var id = first; id < first + (me.group & 15u); id++) {
        let slot = index.words[extents.slot_of_id + id];
        if id == me.id || slot >= index.present {
            continue;
        }
        let mate = person_in(slot);
        if mate.id != id || mate.state != PRESENT {
            continue;
        }
        slowest = min(slowest, mate.desired_speed);
        let offset = mate.position - me.position;
        let shares_surface = surface_of(mate.surface_and_route) == surface_of(me.surface_and_route);
        let is_near = shares_surface && length(offset) < GROUP_REACH;
        if route.field == NONE {
            lead = max(lead, select(0.0, -dot(offset, goal), is_near));
        } else if routes[route_of(mate.surface_and_route)].goals == route.goals && mate.remaining < UNREACHABLE {
            // Queues and stairs inflate what remains, so the distance bounds the lead.
            let behind = mate.remaining - me.remaining;
            let storeys = 2.0 * abs(elevation(mate) - elevation(me));
            lead = max(lead, min(behind, length(offset) + storeys) * is_worth_waiting_for(mate));
        }
        if is_near && !is_hidden(blockers, mate.position) {
            aside += perp_dot(goal, offset);
            near += 1.0;
        }
    }
    // Whoever waited on a flight would block it.
    lead = select(0.0, lead, surfaces[surface_of(me.surface_and_route)].up_factor == 0.0);
    aside /= max(near, 1.0);
    // Side by side is near enough, and whoever is held up has other worries.
    let pull = saturate(abs(aside) - 3.0 * me.radius) * sign(aside) * me.speed_ratio;
    return GroupForce(pull, clamp(2.0 - lead / GROUP_LEAD, GROUP_DAWDLE * slowest / me.desired_speed, 1.0));
}
