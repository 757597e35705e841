// How panic comes and goes, and how it pushes. Twin of `src/model/steering/panic.rs`.

// The weighted mean of three causes, each from 0 to 1, after Trivedi and Rao (2018): being far from
// the exit, slower than the neighbours, and slower than is comfortable.
fn stress(desired: DesiredVelocity) -> f32 {
    if is_waiting() {
        return 0.0;
    }
    // A moment's halt, such as before the first step, is no cause.
    let speed = max(length(me.velocity), select(0.0, me.speed_ratio * desired.desired_speed, desired.is_going));
    let top_speed = min(me.desired_speed * (1.0 + parameters.haste), parameters.max_speed);
    let slower = saturate((length(seen.mean_velocity) - speed) / top_speed);
    let lagging = saturate(1.0 - speed / parameters.comfortable_speed);
    return (parameters.far * desired.relative_distance + parameters.slower * slower + parameters.lagging * lagging) / 3.0;
}

// All or nothing, as published, with our rates for fading and contagion as chances in one step.
fn binary_panic(has_cause: bool) -> f32 {
    let lot = chance(hash(settings.key, me.id, index.step, PURPOSE_MOOD));
    let stays = me.panic > 0.5 && lot >= settings.fade_share;
    let catches = me.panic <= 0.5 && seen.worst_panic > 0.5 && lot < settings.contagion_share;
    return f32(has_cause || stays || catches);
}

// Nobody catches more than a neighbour has, so contagion alone cannot keep a panic alive.
fn graded_panic(due: f32) -> f32 {
    var level = mix(me.panic, due, select(settings.fade_share, settings.rise_share, due > me.panic));
    level += max(seen.worst_panic - level, 0.0) * settings.contagion_share;
    return select(level, 0.0, level < min(me.panic, FAINTEST_PANIC));
}

fn update_panic(desired: DesiredVelocity) {
    let excess = select(stress(desired) - parameters.threshold, 1.0, desired.is_frightened);
    if parameters.rule == 1.0 {
        me.panic = binary_panic(excess > 0.0);
    } else {
        me.panic = graded_panic(saturate(0.5 + excess / STRESS_BAND));
    }
    raise_peak_panic(me.id, abs(me.panic));
}

// Our own term: the change of velocity in one step from a force of `pushing` newtons. It fades out
// toward desired speed, and under a load that pins. Someone alone does not push, or they could wedge
// themselves against the end of a wall.
fn push(desired: DesiredVelocity, calm: f32) -> vec2f {
    // Crowds that pushed each other squarely would never get past.
    let past = desired.goal + perp(desired.goal) * all_sidestep(desired.goal);
    let way = unit(past * calm + cohesion(calm));
    let held_up = saturate(1.0 - dot(me.velocity, way) / max(desired.desired_speed, 0.01));
    let able = saturate(1.0 - load_of(me.id) / parameters.pinning_load) * f32(seen.local_weight > 0.0);
    return way * (parameters.pushing / parameters.mass * settings.dt * me.panic * held_up * able);
}
