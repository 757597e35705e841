// Sliding friction, by Coulomb's law. As an impulse that takes no more than the sliding, it is stable
// at any step. Twin of `src/model/steering/friction.rs`.

// The change of velocity from sliding along a body, whose push makes a change of `pressed`.
fn friction_of_body(other: Other, pressed: f32) -> vec2f {
    let most = pressed * tuning.sliding_friction;
    let sliding = perp_dot(other.toward, other.velocity - me.velocity);
    return perp(other.toward) * clamp(sliding * FRICTION_SHARE, -most, most);
}

// The same along a wall that bodies press one against, with a change of `contact`.
fn friction_of_wall(around: Surroundings, velocity: vec2f, contact: vec2f) -> vec2f {
    let normal = unit(around.wall_push);
    let pressed = select(0.0, max(-dot(contact, around.wall_push), 0.0), around.clearance < TOUCHING);
    let most = pressed * parameters.sliding_friction;
    return perp(normal) * -clamp(perp_dot(normal, velocity), -most, most);
}

// The share of friction that is left. People who have come to a stand wriggle; else an arch would hold for ever, as
// one of grains does.
fn friction_grip() -> f32 {
    return 1.0 - parameters.wriggling * saturate(1.0 - me.speed_ratio / STANDSTILL_RATIO);
}
