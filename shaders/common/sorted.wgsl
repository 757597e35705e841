// `sorted` holds the people in cell order, each in four texels one above the other. Neighbours read
// only the first one or two, and threads side by side read texels side by side.

fn texel_of(slot: u32, plane: u32) -> vec2u {
    return vec2u(slot % TEXTURE_WIDTH, slot / TEXTURE_WIDTH * 4u + plane);
}

fn plane_in(slot: u32, plane: u32) -> vec4u {
    return textureLoad(sorted, texel_of(slot, plane), 0);
}

// Position and velocity.
fn motion_in(slot: u32) -> vec4f {
    return bitcast<vec4f>(plane_in(slot, 0u));
}

fn position_in(slot: u32) -> vec2f {
    return motion_in(slot).xy;
}

fn heading_in(slot: u32) -> vec2f {
    return bitcast<vec2f>(plane_in(slot, 1u).xy);
}

fn radius_in(slot: u32) -> f32 {
    return bitcast<f32>(plane_in(slot, 1u).z);
}

fn panic_in(slot: u32) -> f32 {
    return bitcast<f32>(plane_in(slot, 1u).w);
}

fn id_in(slot: u32) -> u32 {
    return plane_in(slot, 3u).x;
}

fn route_in(slot: u32) -> u32 {
    return route_of(plane_in(slot, 3u).z);
}

fn person_in(slot: u32) -> Person {
    return person_from(array(plane_in(slot, 0u), plane_in(slot, 1u), plane_in(slot, 2u), plane_in(slot, 3u)));
}
