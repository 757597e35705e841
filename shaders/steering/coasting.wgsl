// Little changes from step to step for someone who creeps in a queue, or walks steadily in the open. They steer
// once for `model.coasting_time`, and keep their velocity in between. Twin of `src/model/steering/coasting.rs`.

// Whether the person's steering is to last for `coasting_steps`.
var<private> may_coast: bool;

// Seconds until the person steers again.
fn span() -> f32 {
    return select(1.0, f32(settings.coasting_steps), may_coast) * settings.dt;
}

// `allowed` is the speed that the people ahead leave the person, and `contact` what their bodies add.
fn decide_on_coasting(desired: DesiredVelocity, steering: vec2f, allowed: f32, contact: vec2f, clearance: f32) {
    if !HAS_COASTING || index.step % settings.coasting_steps != 0u {
        return;
    }
    // The new velocity lies between the old one and one of this speed, before any push.
    let speed = min(allowed, desired.desired_speed);
    let fastest = max(speed, length(me.velocity)) + length(contact);
    let is_queueing = me.speed_ratio < QUEUEING_RATIO;
    let creeps = is_queueing && fastest < COASTING_SPEED;
    let wanted = steering * (speed / max(length(steering), FULL_STEERING));
    let is_steady = distance(wanted, me.velocity) < STEADY && !seen.is_nearing && clearance > IN_THE_OPEN;
    let is_troubled = counterflow.lately + counterflow.density + dot(counterflow.retreat, counterflow.retreat) > 0.0;
    may_coast = desired.is_going && me.state == PRESENT && (creeps || is_steady)
        && (!is_queueing || seen.queue > NOT_FOREMOST) && length(seen.contact) < BARELY_TOUCHING && !is_troubled
        && (fastest * f32(settings.coasting_steps) * settings.dt < clearance || fastest == 0.0);
}

// Once the person has moved. A wall that has pushed them has given them a velocity that nobody has checked.
fn start_coasting(unchecked: vec2f) {
    if HAS_COASTING && may_coast && all(me.velocity == unchecked) {
        set_coasts_until(me.id, index.step + settings.coasting_steps);
    }
}
