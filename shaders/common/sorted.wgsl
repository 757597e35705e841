// `sorted` holds the people in cell order, in four planes of 16 bytes each. Neighbours read only the
// first one or two, and threads side by side read memory side by side.

// Position and velocity.
fn motion_in(slot: u32) -> vec4f {
    return bitcast<vec4f>(sorted[slot]);
}

// Heading, radius and panic.
fn body_in(slot: u32) -> vec4f {
    return bitcast<vec4f>(sorted[extents.slot_count + slot]);
}

fn person_in(slot: u32) -> Person {
    let motion = motion_in(slot);
    let body = body_in(slot);
    let gait = bitcast<vec4f>(sorted[2u * extents.slot_count + slot]);
    let record = sorted[3u * extents.slot_count + slot];
    return Person(motion.xy, motion.zw, body.xy, body.z, body.w, gait.x, gait.y, gait.z, gait.w, record.x, record.y, record.z, record.w);
}
