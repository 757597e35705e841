// `sorted` holds the people in cell order, in four planes of 16 bytes each. Neighbours read only the
// first one or two, and threads side by side read memory side by side.

// Position and velocity.
fn motion_in(slot: u32) -> vec4f {
    return bitcast<vec4f>(sorted[slot]);
}

// A driver may load a whole plane to give a part of it, so these parts of a `Person` are read by their words.
fn position_in(slot: u32) -> vec2f {
    return bitcast<vec2f>(vec2u(sorted[slot].x, sorted[slot].y));
}

fn heading_in(slot: u32) -> vec2f {
    return bitcast<vec2f>(vec2u(sorted[extents.slot_count + slot].x, sorted[extents.slot_count + slot].y));
}

fn radius_in(slot: u32) -> f32 {
    return bitcast<f32>(sorted[extents.slot_count + slot].z);
}

fn panic_in(slot: u32) -> f32 {
    return bitcast<f32>(sorted[extents.slot_count + slot].w);
}

fn id_in(slot: u32) -> u32 {
    return sorted[3u * extents.slot_count + slot].x;
}

fn route_in(slot: u32) -> u32 {
    return route_of(sorted[3u * extents.slot_count + slot].z);
}

fn person_in(slot: u32) -> Person {
    let count = extents.slot_count;
    return person_from(array(sorted[slot], sorted[count + slot], sorted[2u * count + slot], sorted[3u * count + slot]));
}
