// The floor field (Burstedde and others, 2001; Kirchner and Schadschneider, 2002). At the start of a
// round all choose a site at once; the winners then glide there, so that gates see them pass. Twin
// of `src/model/floor_field/hop.rs`.

fn round_time() -> f32 {
    return f32(settings.round_steps) * settings.dt;
}

struct Move {
    is_possible: bool,
    // `NONE` for a way out that ends off the grid.
    site: u32,
}

fn is_on_floor(site: u32) -> bool {
    let at = settings.adjoining_sites + site * 4u;
    return (lookup[at] & lookup[at + 1u] & lookup[at + 2u] & lookup[at + 3u]) != NONE;
}

// How far along a move each is first met, from 0 to 1; 2 if it is not.
struct Meetings {
    wall: f32,
    exit: f32,
    // To the surface `beyond`.
    portal: f32,
    beyond: u32,
    // Round a floor that wraps.
    shift: vec2f,
}

// What a move meets among the edges of a cell, from the share `entered` of the way on.
fn meetings(around: Cell, end: vec2f, entered: f32) -> Meetings {
    var met = Meetings(2.0, 2.0, 2.0, NONE, vec2f());
    for (var number = 0u; number < around.edge_count; number++) {
        let edge = edge_at(lookup[around.first_edge + number]);
        let before = abs(side(edge, me.position));
        let share = before / max(before + abs(side(edge, end)), 1e-12);
        let crosses = is_crossed(edge, me.position, end) && share >= entered;
        if is_solid(edge) {
            let grazes = distance(closest_point(edge, end), end) < SITE_MARGIN;
            met.wall = min(met.wall, select(select(2.0, 1.0, grazes), share, crosses));
        } else if crosses && route.next == NONE && ends_leg(edge) {
            met.exit = min(met.exit, share);
        } else if crosses && edge.kind == PORTAL {
            met.shift += edge.shift;
            if joins_surfaces(edge) && side(edge, end) < 0.0 {
                met.portal = share;
                met.beyond = edge.link;
            }
        }
    }
    return met;
}

fn examine(step: vec2f) -> Move {
    let end = site_centre(me.position + step * SITE_SIDE);
    var surface = surface_of(me.surface_and_route);
    var met = meetings(cell, end, 0.0);
    for (var touched = 1u; HAS_PORTALS && touched < SURFACES_A_MOVE && met.portal < min(met.wall, met.exit - SAME_MOMENT); touched++) {
        surface = met.beyond;
        met = meetings(cell_record(locate(surface, end).cell), end, met.portal - SAME_MOMENT);
    }
    let site = site_at(surface, end + met.shift);
    if met.exit < met.wall {
        return Move(true, site);
    }
    // The walls at the far end of a floor that wraps are not among the edges here.
    if site != NONE && any(met.shift != vec2f()) && (all(step != vec2f()) || !is_on_floor(site)) {
        return Move(false, site);
    }
    // A diagonal may cut the corner of a fire.
    if nears_flames(surface, end + met.shift) || nears_flames(surface_of(me.surface_and_route), (me.position + end) / 2.0) {
        return Move(false, site);
    }
    return Move(met.wall > 1.0 && site != NONE && (site_claims_of(site) & OCCUPIED) == 0u, site);
}

// The logarithm of a move's weight, against staying with no trace: kS times the gain in the static
// field, plus kD times the dynamic one (Kirchner and Schadschneider 2002), plus inertia.
fn preference(cost_word: vec2f, site: u32, goal: vec2f) -> f32 {
    let onward = dot(cost_word, me.heading);
    var trace = 0.0;
    if site != NONE {
        // One's own last step is no trail to follow.
        let own = select(0.0, settings.trace_kept, onward < -0.99);
        trace = max(trace_of(round_number(), site) - own, 0.0);
    }
    return parameters.static_weight * dot(cost_word, goal)
        + parameters.trace_weight * trace
        + select(0.0, parameters.inertia, onward > 0.99);
}

// Adding this to each logarithm makes the greatest a draw in proportion to the weights (the
// Gumbel-max trick). The clamp keeps both logarithms finite.
fn gumbel(option: u32) -> f32 {
    let bits = mix_bits(hash(settings.key, me.id, round_number(), PURPOSE_HOP) + option);
    return -log(-log(clamp(chance(bits), 1e-7, 0.99999)));
}

fn choose(goal: vec2f) {
    var best = preference(vec2f(), site_at(surface_of(me.surface_and_route), me.position), goal) + gumbel(8u);
    var chosen = NONE;
    var site = NONE;
    for (var direction = 0u; direction < 8u; direction++) {
        let option = examine(move_in(direction));
        if option.is_possible {
            let score = preference(unit(move_in(direction)), option.site, goal) + gumbel(direction);
            if score > best {
                best = score;
                chosen = direction;
                site = option.site;
            }
        }
    }
    me.speed_ratio *= 1.0 - HOP_SPEED_RATIO_SHARE;
    if chosen == NONE {
        return;
    }
    me.velocity = move_in(chosen) * (SITE_SIDE / round_time());
    me.speed_ratio += select(0.0, HOP_SPEED_RATIO_SHARE, dot(unit(me.velocity), goal) > 0.5 || all(goal == vec2f()));
    set_claimed_site(me.id, site);
    if site != NONE {
        set_bits_of_site_claims(site, 1u << chosen);
    }
}

fn act() {
    if index.step % settings.round_steps != 0u || me.state != PRESENT {
        return;
    }
    me.velocity = vec2f();
    let at = locate_me();
    let desired = desired_velocity(at, scan_edges());
    if !desired.acts || is_waiting() {
        return;
    }
    me.remaining = desired.remaining;
    var owed = max(metres_owed_of(me.id) - desired.desired_speed * round_time(), -SITE_SIDE);
    if owed <= 0.0 {
        owed += SITE_SIDE;
        choose(desired.goal);
    }
    set_metres_owed(me.id, owed);
}

// Of several who claimed a site, friction stops all or one wins by lot. Each came from a direction
// of their own.
fn wins(site: u32) -> bool {
    var claims = site_claims_of(site) & (OCCUPIED - 1u);
    let rivals = countOneBits(claims);
    let lot = hash(settings.key, site, round_number(), PURPOSE_CONFLICT);
    for (var passed = mix_bits(lot) % max(rivals, 1u); passed > 0u; passed--) {
        claims &= claims - 1u;
    }
    let is_drawn = all(move_in(firstTrailingBit(claims)) == sign(me.velocity));
    return is_drawn && (rivals == 1u || chance(lot) >= parameters.friction);
}

fn set_off() {
    let site = claimed_site_of(me.id);
    if site != NONE && !wins(site) {
        me.velocity = vec2f();
        me.speed_ratio = max(me.speed_ratio - HOP_SPEED_RATIO_SHARE, 0.0);
        return;
    }
    me.heading = unit(me.velocity);
    // A diagonal takes longer.
    set_metres_owed(me.id, metres_owed_of(me.id) + length(me.velocity) * round_time() - SITE_SIDE);
    let vacated = site_at(surface_of(me.surface_and_route), me.position);
    set_trace(vacated, trace_of(round_number(), vacated) + 1.0);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn hop(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let slot = thread_number(group, thread);
    if slot >= index.present || people[slot].state != PRESENT || all(people[slot].velocity == vec2f()) {
        return;
    }
    me = people[slot];
    let phase = index.step % settings.round_steps;
    if phase == 0u {
        set_off();
    }
    let start = me;
    let end = me.position + me.velocity * settings.dt;
    locate_me();
    take_stride(select(end, site_centre(end), phase + 1u == settings.round_steps));
    if me.state == LEAVING {
        // What is beyond the exit may be off the grid.
        me.position = start.position;
        me.surface_and_route = start.surface_and_route;
    }
    people[slot] = me;
    check_loops_ran();
}
