// One instance for each slot of the simulation's own `people` buffer.

// Pixels. A smaller body would flicker as it moves.
const SMALLEST_RADIUS = 0.9;
// Metres.
const DOT_RADIUS = 0.05;

struct Body {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) colour: vec3f,
    // In radii, x along the heading.
    @location(1) local: vec2f,
    @location(2) @interpolate(flat) radius_in_pixels: f32,
}

// From red through yellow to blue, which people with any common colour blindness tell apart.
fn ramp(share: f32) -> vec3f {
    let low = mix(RAMP_LOW, RAMP_MIDDLE, saturate(share * 2.0));
    return mix(low, RAMP_HIGH, saturate(share * 2.0 - 1.0));
}

// By the low bits of an id, which a claim on a marker holds too.
fn own_colour(id: u32) -> vec3f {
    var palette = PALETTE;
    return palette[(id & TAG_MASK) % PALETTE_SIZE];
}

fn colour_of(velocity: vec2f, panic: f32, load: f32, id: u32, route: u32) -> vec3f {
    if view.layer == LAYER_MARKERS {
        return own_colour(id);
    }
    if view.colouring == BY_LOAD {
        return ramp(1.0 - load / view.injury_load);
    }
    if view.colouring == BY_PANIC {
        return ramp(1.0 - panic);
    }
    if view.colouring == BY_CROWD {
        var palette = PALETTE;
        return palette[routes[route].crowd % PALETTE_SIZE];
    }
    return ramp(length(velocity) / FASTEST_SHOWN);
}

@group(0) @binding(2) var<uniform> routes: array<Route, MOST_ROUTES>;

@vertex
fn person_vertex(
    @builtin(vertex_index) vertex: u32,
    // Position and velocity.
    @location(0) motion: vec4f,
    // Heading, radius and panic.
    @location(1) body: vec4f,
    @location(2) load: f32,
    // Id and whereabouts.
    @location(3) identity: vec2u,
) -> Body {
    let whereabouts = identity.y;
    let has_fallen = (whereabouts >> 30u) == FALLEN;
    // A crush would hide the map of itself.
    let is_dot = (view.layer == LAYER_LOAD || view.layer == LAYER_TURBULENCE) && !has_fallen;
    let radius = max(select(body.z, DOT_RADIUS, is_dot) * view.pixels_a_metre, SMALLEST_RADIUS);
    let local = corner_of(vertex) * (1.0 + 0.5 / radius);
    let forward = select(body.xy, vec2f(0.0, -1.0), all(body.xy == vec2f()));
    let offset = (forward * local.x + vec2f(-forward.y, forward.x) * local.y) * radius / view.pixels_a_metre;
    let position = project((whereabouts >> 16u) & 0x3fffu, motion.xy + offset);
    let colour = select(colour_of(motion.zw, body.w, load, identity.x, whereabouts & 0xffffu), FALLEN_BODY, has_fallen);
    return Body(select(HIDDEN, position, has_fallen || (whereabouts >> 30u) == PRESENT), colour, local, radius);
}

@fragment
fn person_fragment(body: Body) -> @location(0) vec4f {
    let radius = body.radius_in_pixels;
    let cover = saturate((1.0 - length(body.local)) * radius + 0.5);
    // Close up, a darker head set forward shows which way someone faces.
    let head = saturate((0.48 - distance(body.local, vec2f(0.28, 0.0))) * radius + 0.5) * saturate(radius - 3.0);
    return vec4f(body.colour * (1.0 - 0.45 * head), cover);
}
